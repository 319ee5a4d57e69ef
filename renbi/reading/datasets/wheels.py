"""Download a wheel from the index that pip's settings name, and install nothing."""

import re
import subprocess
import sys
import sysconfig
import tempfile
from importlib.util import find_spec
from pathlib import Path

from renbi.reading.faults import Fault, quoted


def _pip() -> list[str]:
    """This environment's pip. Those made by uv have none, but Python itself carries a copy."""
    if find_spec("pip"):
        return [sys.executable, "-P", "-m", "pip"]  # -P: never a pip.py of the working directory
    bundled = Path(sysconfig.get_path("stdlib"), "ensurepip", "_bundled")
    for folder in (bundled, sysconfig.get_config_var("WHEEL_PKG_DIR") or bundled):
        for wheel in Path(folder).glob("pip-*.whl"):
            return [sys.executable, str(wheel / "pip")]
    raise Fault("there is no pip: install it")


def download_wheel(requirement: str) -> bytes:
    """pip runs as it would for the user, in their working directory, but nobody answers it."""
    command = [*_pip(), "download", "-vv", "--no-deps", "--only-binary", ":all:"]
    command += ["--disable-pip-version-check", requirement]
    with tempfile.TemporaryDirectory() as folder:
        try:
            done = subprocess.run(
                [*command, "--dest", folder],
                stdin=subprocess.DEVNULL,  # and not --no-input, which turns off the keyring
                capture_output=True,
                timeout=120,
            )
        except subprocess.TimeoutExpired:
            raise Fault("no answer in two minutes") from None
        for wheel in Path(folder).glob("*.whl"):
            return wheel.read_bytes()
    # pip ends on "no matching distribution" whatever went wrong. Only its log has the cause.
    log = (done.stdout + done.stderr).decode(errors="replace").strip()
    if asking := re.search(r"User for (\S+):", log):
        raise Fault(f"{quoted(asking[1], 80)} asks for a login, and pip's settings give none")
    if causes := re.findall(r"Could not fetch URL \S+ (.*) - skipping", log):
        cause = re.sub(r".*Caused by | for url: \S+|<[^>]*>", "", causes[-1])
        raise Fault(f"the package index or a proxy did not serve it: {quoted(cause, 200)}")
    raise Fault(quoted(log.rpartition("\n")[2], 160))
