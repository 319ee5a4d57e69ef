"""The compiled kernels after an upgrade, after damage to their cache, and with another Numba."""

import errno
import logging
import os
import shutil
import subprocess
import sys
from pathlib import Path

import numba
import pytest
from numba.core import caching as numbas

import renbi
from renbi.engine import caching, compiling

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
    compiling._warn_once.cache_clear()
    compiling._announce.cache_clear()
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

    monkeypatch.setattr(caching._CheckedFiles, "_open_for_write", full)
    assert not loads_from_the_cache()
    assert "set NUMBA_CACHE_DIR" in caplog.text


def test_numba_stays_off_for_other_code(cache, monkeypatch):
    monkeypatch.setattr(numba.config, "DISABLE_JIT", True)
    loads_from_the_cache()
    assert numba.njit(double) is double


def test_compiling_is_announced_once_and_loading_never(cache, caplog):
    caplog.set_level(logging.INFO, "renbi")
    compiling.kernel(double)(0.5)
    loads_from_the_cache()
    (notice,) = caplog.messages
    assert notice.startswith("compiling")
    compiling._announce.cache_clear()
    assert loads_from_the_cache()
    assert caplog.messages == [notice]


@pytest.mark.parametrize("terminal", [True, False])
def test_a_program_on_a_terminal_hears_of_compiling_unasked(cache, monkeypatch, caplog, terminal):
    monkeypatch.setattr(sys.stderr, "isatty", lambda: terminal)
    loads_from_the_cache()
    assert ("compiling" in caplog.text) == terminal


def with_a_new_argument(self, *_, new):
    pass


@pytest.mark.parametrize(
    ("owner", "name"),
    [
        (numbas.IndexDataCacheFile, "__init__"),
        (numbas.IndexDataCacheFile, "save"),
        (numbas.Cache, "__init__"),
        (numbas.Cache, "load_overload"),
        (numbas.Cache, "save_overload"),
    ],
)
def test_a_changed_method_of_numba_costs_only_the_cache(cache, monkeypatch, caplog, owner, name):
    monkeypatch.setattr(owner, name, with_a_new_argument)
    assert not loads_from_the_cache()
    assert not loads_from_the_cache()
    (notice,) = caplog.messages
    assert f"does not work with Numba {numba.__version__}" in notice


def test_numbas_unchecked_files_are_never_used(cache, monkeypatch):
    start = numbas.Cache.__init__

    def with_another_name(self, function):
        start(self, function)
        self._files = vars(self).pop("_cache_file")

    monkeypatch.setattr(numbas.Cache, "__init__", with_another_name)
    assert not loads_from_the_cache()
    assert not list(cache.rglob("*.nb?"))


def test_a_kernels_own_fault_is_not_blamed_on_the_cache(cache, caplog):
    with pytest.raises(numba.TypingError):
        compiling.kernel(double)(None)
    assert "cannot be saved" not in caplog.text


FIGURE_1_WITHOUT_PRIVATE_NAMES = """
import numpy
from numba.core import caching, cpu
import numba
numba.njit(lambda: 0)()  # Numba's own modules now hold what they need
del caching.FunctionCache, caching.IndexDataCacheFile, cpu.CPUTargetOptions
import renbi
links = numpy.array([[0, 1, 1, 1], [1, 0, 0, 1], [1, 0, 1, 1]]).T
print(*renbi.NBI().fit(renbi.load(links)).recommend(1)["score"])
"""


def test_it_runs_if_numbas_private_names_are_gone():
    line = [sys.executable, "-c", FIGURE_1_WITHOUT_PRIVATE_NAMES]
    done = subprocess.run(line, capture_output=True, text=True, check=True)
    assert list(map(float, done.stdout.split())) == pytest.approx([5 / 18, 1 / 9])
    assert done.stderr.count("cannot be saved") == 1
