"""A fresh clone works with the Python and the Git that people have."""

import re
import subprocess
from importlib.metadata import metadata
from pathlib import Path

import pytest
from packaging.specifiers import SpecifierSet

ROOT = Path(__file__).parents[1]


@pytest.mark.parametrize(
    "name", ["requirements.txt", pytest.param("requirements-lab.txt", marks=pytest.mark.site)]
)
def test_every_pin_admits_the_lowest_python_that_the_readme_names(name):
    (lowest,) = re.findall(r"Python (3\.\d+) to", (ROOT / "README.md").read_text("utf-8"))
    pins = dict(re.findall(r"^([\w.-]+)==(\S+)", (ROOT / name).read_text("utf-8"), re.MULTILINE))
    installed = {package: metadata(package) for package in pins}
    assert {package: own["Version"] for package, own in installed.items()} == pins
    needs = {package: own.get("Requires-Python", "") for package, own in installed.items()}
    assert [package for package in pins if f"{lowest}.0" not in SpecifierSet(needs[package])] == []


def test_a_checkout_with_autocrlf_keeps_its_line_ends(tmp_path):
    if not (ROOT / ".git").exists():
        pytest.skip("this is no Git checkout")
    names = [".ci/run", ".binder/postBuild", "Makefile", "book/table1.md"]
    command = ["git", "-c", "core.autocrlf=true", "checkout-index", f"--prefix={tmp_path}/", *names]
    subprocess.run(command, cwd=ROOT, check=True)
    assert [name for name in names if b"\r" in (tmp_path / name).read_bytes()] == []
