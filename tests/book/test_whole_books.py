"""Whole builds, which take minutes each."""

import os
import subprocess
import sys
import sysconfig
import venv

import pytest

from renbi_book.inputs import sources

pytestmark = pytest.mark.slow


def run(*command, **options):
    subprocess.run([str(word) for word in command], check=True, **options)


@pytest.mark.parametrize(
    "source", [sources.ROOT, f"git+{sources.ROOT.as_uri()}"], ids=["folder", "git"]
)
def test_an_installed_wheel_builds_the_book_for_a_small_hostile_file(source, shop, tmp_path):
    run(sys.executable, "-m", "pip", "wheel", "--no-deps", "-w", tmp_path, source)
    venv.create(tmp_path / "env", with_pip=True)
    python = tmp_path / "env/bin/python"
    run(python, "-m", "pip", "install", "--no-deps", *tmp_path.glob("*.whl"))
    # Borrow the dependencies. A path file is not followed further, so the checkout stays unseen.
    (packages,) = (tmp_path / "env/lib").glob("*/site-packages")
    (packages / "borrowed.pth").write_text(sysconfig.get_path("purelib"))
    run(python, "-m", "renbi", "book", "-p", "dataset", shop.name, "-p", "runs", 1, cwd=tmp_path)

    html = tmp_path / "_build/html"
    table = (html / "book/table1.html").read_text("utf-8")
    assert "shop <span>&#36;</span>1 &lt;i&gt;.csv, which is not the paper" in table
    assert "<small>paper" not in table
    assert "they had runs = 5" in (html / "book/netflix.html").read_text("utf-8")
    checks = ["-m", "site", "-k", "loads_whole or every_figure"]
    environment = os.environ | {"RENBI_SITE": str(html)}
    run(sys.executable, "-m", "pytest", *checks, cwd=sources.ROOT, env=environment)
