"""Download a wheel from the user's package index, and install nothing."""

import re
import shutil
import subprocess
import sys
import sysconfig
import tempfile
from importlib.util import find_spec
from pathlib import Path

from renbi.reading.common.faults import Fault, quoted


def _pip() -> list[str]:
    """This environment's pip. Those made by uv have none, but Python itself carries a copy."""
    if find_spec("pip"):
        return [sys.executable, "-m", "pip"]
    bundled = Path(sysconfig.get_path("stdlib"), "ensurepip", "_bundled")
    for folder in (bundled, sysconfig.get_config_var("WHEEL_PKG_DIR") or bundled):
        for wheel in Path(folder).glob("pip-*.whl"):
            return [sys.executable, str(wheel / "pip")]
    for name, *arguments in (["pip3"], ["uv", "tool", "run", "pip"]):
        if program := shutil.which(name):
            return [program, *arguments]
    raise Fault("there is neither pip nor uv: install one")


def download_wheel(requirement: str) -> bytes:
    command = [*_pip(), "download", "-vv", "--no-deps", "--only-binary", ":all:", "--no-input"]
    command += ["--disable-pip-version-check", "--retries", "1", requirement]
    with tempfile.TemporaryDirectory() as folder:
        try:
            # In an empty folder, so that no pip.py of the working directory is run.
            done = subprocess.run(command, cwd=folder, capture_output=True, timeout=120)
        except subprocess.TimeoutExpired:
            raise Fault("no answer in two minutes") from None
        for wheel in Path(folder).glob("*.whl"):
            return wheel.read_bytes()
    # pip ends on "no matching distribution" whatever went wrong. Only its log has the cause.
    log = (done.stdout + done.stderr).decode(errors="replace").strip()
    if causes := re.findall(r"Could not fetch URL \S+ (.*) - skipping", log):
        cause = re.sub(r".*Caused by | for url: \S+|<[^>]*>", "", causes[-1])
        raise Fault(f"the package index or a proxy did not serve it: {quoted(cause, 200)}")
    raise Fault(quoted(log.rpartition("\n")[2], 160))
