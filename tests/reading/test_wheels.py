"""A real pip, against a package index and a proxy on loopback."""

import base64
import io
import os
import threading
import zipfile
from http.server import BaseHTTPRequestHandler, ThreadingHTTPServer

import pytest

from renbi.reading.datasets import wheels
from renbi.reading.faults import Fault

NAME = "sample-1.0-py3-none-any.whl"


def a_wheel():
    stream = io.BytesIO()
    with zipfile.ZipFile(stream, "w") as archive:
        about = "sample-1.0.dist-info"
        archive.writestr(f"{about}/METADATA", "Metadata-Version: 2.1\nName: sample\nVersion: 1.0\n")
        archive.writestr(f"{about}/WHEEL", "Wheel-Version: 1.0\nTag: py3-none-any\n")
    return stream.getvalue()


WHEEL = a_wheel()


class Handler(BaseHTTPRequestHandler):
    def do_GET(self):
        pages = {"/open/sample/": f'<a href="/{NAME}">{NAME}</a>'.encode(), f"/{NAME}": WHEEL}
        if self.headers["Authorization"] == f"Basic {base64.b64encode(b'ann:sesame').decode()}":
            pages["/private/sample/"] = pages["/open/sample/"]
        refusal = 401 if self.path.startswith("/private") else 403
        self.send_response(200 if self.path in pages else refusal)
        self.send_header("Content-Type", "text/html")
        self.end_headers()
        self.wfile.write(pages.get(self.path, b""))

    do_CONNECT = do_GET


@pytest.fixture
def address(monkeypatch):
    for name in list(os.environ):
        if name.startswith("PIP_") or name.lower().endswith("_proxy"):
            monkeypatch.delenv(name)
    monkeypatch.setenv("PIP_CONFIG_FILE", os.devnull)
    monkeypatch.setenv("PIP_NO_CACHE_DIR", "1")
    monkeypatch.setenv("PIP_RETRIES", "0")
    with ThreadingHTTPServer(("127.0.0.1", 0), Handler) as server:
        threading.Thread(target=server.serve_forever, args=[0.01], daemon=True).start()
        yield f"127.0.0.1:{server.server_port}"
        server.shutdown()


def test_without_pip_pythons_own_copy_is_used(address, monkeypatch):
    pytest.importorskip("ensurepip")
    monkeypatch.setattr(wheels, "find_spec", lambda name: None)
    monkeypatch.setenv("PATH", "")
    monkeypatch.setenv("PIP_INDEX_URL", f"http://{address}/open")
    assert wheels.download_wheel("sample==1.0") == WHEEL


@pytest.mark.parametrize("scheme", ["http", "https"])
def test_a_refusal_is_named(address, monkeypatch, scheme):
    monkeypatch.setenv("PIP_INDEX_URL", f"{scheme}://{address}/open")
    monkeypatch.setenv("PIP_PROXY", f"http://{address}")
    with pytest.raises(Fault, match=r"a proxy did not serve it: .*403.*Forbidden"):
        wheels.download_wheel("sample==1.0")


def test_a_relative_folder_of_wheels_is_found(address, monkeypatch, tmp_path):
    (tmp_path / "wheels").mkdir()
    (tmp_path / "wheels" / NAME).write_bytes(WHEEL)
    (tmp_path / "pip.py").write_text("raise SystemExit('this must not run')")
    monkeypatch.chdir(tmp_path)
    monkeypatch.setenv("PIP_NO_INDEX", "1")
    monkeypatch.setenv("PIP_FIND_LINKS", "wheels")
    assert wheels.download_wheel("sample==1.0") == WHEEL
    assert sorted(path.name for path in tmp_path.iterdir()) == ["pip.py", "wheels"]


KEYRING = """
from types import SimpleNamespace
def get_credential(url, username):
    return SimpleNamespace(username="ann", password="sesame")
"""


def test_a_login_comes_from_the_keyring_or_is_missed_at_once(address, monkeypatch, tmp_path):
    (tmp_path / "keyring.py").write_text(KEYRING)
    monkeypatch.setenv("PYTHONPATH", str(tmp_path))
    monkeypatch.setenv("PIP_INDEX_URL", f"http://{address}/private")
    assert wheels.download_wheel("sample==1.0") == WHEEL
    monkeypatch.delenv("PYTHONPATH")  # and with it the keyring
    with pytest.raises(Fault, match="asks for a login"):
        wheels.download_wheel("sample==1.0")


def test_a_python_without_any_pip(monkeypatch, tmp_path):
    monkeypatch.setattr(wheels, "find_spec", lambda name: None)
    monkeypatch.setattr("sysconfig.get_path", lambda name: str(tmp_path))
    monkeypatch.setattr("sysconfig.get_config_var", lambda name: None)
    with pytest.raises(Fault, match="there is no pip"):
        wheels.download_wheel("sample==1.0")
