"""The compiled kernels after an upgrade, after damage to their cache, and with Numba turned off."""

import errno
import os
import shutil
import subprocess
import sys
from pathlib import Path

import numba
import pytest

import renbi
from renbi.engine import compiling

DOUBLE_A_ROW = """
import numpy
from renbi.engine.spreading import Sums, gather
tile = numpy.full((2, 16), 3.0)
gather(Sums(numpy.arange(2), numpy.arange(1), numpy.full(1, 2.0)), tile, tile[1:], False)
print(tile[1, 0])
"""


def test_an_upgrade_of_a_file_that_kernels_call_renews_them(tmp_path):
    ignored = shutil.ignore_patterns("__pycache__")
    shutil.copytree(Path(renbi.__file__).parent, tmp_path / "renbi", ignore=ignored)

    def result():
        environment = os.environ | {"NUMBA_DISABLE_JIT": "1"}  # it must not matter
        line = [sys.executable, "-B", "-c", DOUBLE_A_ROW]
        return float(subprocess.check_output(line, cwd=tmp_path, env=environment))

    assert result() == 3 * 2
    lanes = tmp_path / "renbi" / "engine" / "lanes.py"
    lanes.write_text(lanes.read_text("utf-8").replace("builder.fmul", "builder.fadd"), "utf-8")
    assert result() == 3 + 2


def double(x):
    return 2 * x


def loads_from_the_cache():
    kernel = compiling.kernel(double)
    assert kernel(4) == 8
    return bool(kernel.stats.cache_hits)


@pytest.fixture
def cache(tmp_path, monkeypatch):
    monkeypatch.setattr(numba.config, "CACHE_DIR", str(tmp_path))
    return tmp_path


def with_a_flipped_byte(content):
    middle = len(content) // 2
    return content[:middle] + bytes([content[middle] ^ 255]) + content[middle + 1 :]


@pytest.mark.parametrize("suffix", ["nbi", "nbc"])
@pytest.mark.parametrize("damage", [lambda _: b"", lambda old: old[:99], with_a_flipped_byte])
def test_a_damaged_cache_file_is_written_again(cache, suffix, damage):
    loads_from_the_cache()
    (file,) = cache.rglob(f"*.{suffix}")
    file.write_bytes(damage(file.read_bytes()))
    assert not loads_from_the_cache()
    assert loads_from_the_cache()


def test_a_full_disk_is_only_a_warning(cache, monkeypatch, caplog):
    def full(*_):
        raise OSError(errno.ENOSPC, "No space left on device")

    compiling._warn_once.cache_clear()
    monkeypatch.setattr(compiling._CheckedFiles, "_open_for_write", full)
    assert not loads_from_the_cache()
    assert "set NUMBA_CACHE_DIR" in caplog.text


def test_numba_stays_off_for_other_code(cache, monkeypatch):
    monkeypatch.setattr(numba.config, "DISABLE_JIT", True)
    loads_from_the_cache()
    assert numba.njit(double) is double
