"""Locked-down, limited, forked and Windows-like machines."""

import io
import math
import os
import shutil
import subprocess
import sys
from pathlib import Path

import numpy as np
import pytest
from threadpoolctl import ThreadpoolController

import renbi
from renbi.cli import main
from renbi.runtime import cgroups, cores, memory


def python(*words, folder=None, **variables):
    line, environment = [sys.executable, *map(str, words)], os.environ | variables
    return subprocess.run(
        line, cwd=folder, env=environment, capture_output=True, text=True, timeout=120
    )


def test_it_runs_with_nowhere_to_save_compiled_code(tmp_path):
    # Permissions would not stop root, so a file stands where each folder would have to be.
    ignored = shutil.ignore_patterns("__pycache__")
    shutil.copytree(Path(renbi.__file__).parent, tmp_path / "renbi", ignore=ignored)
    (blocked := tmp_path / "renbi" / "engine" / "__pycache__").touch()
    nowhere = dict.fromkeys(["HOME", "XDG_CACHE_HOME", "NUMBA_CACHE_DIR"], str(blocked / "home"))
    program = "import numpy, renbi; print(renbi.NBI().fit(renbi.load(numpy.tri(2))).explain(0, 1))"
    done = python("-c", program, folder=tmp_path, **nowhere)
    assert "0.25" in done.stdout
    assert done.stderr.count("set NUMBA_CACHE_DIR") == 1


def test_no_threads_is_a_short_error_before_numba_loads(shop):
    done = python("-m", "renbi", "recommend", shop, NUMBA_NUM_THREADS="0")
    assert done.stderr == "renbi: NUMBA_NUM_THREADS must be a whole number from 1, not '0'\n"


@pytest.mark.parametrize("setting", ["0", "-1", "1.5", "many"])
def test_a_bad_thread_count_is_named(monkeypatch, setting):
    monkeypatch.setenv("NUMBA_NUM_THREADS", setting)
    with pytest.raises(renbi.RenbiError, match="NUMBA_NUM_THREADS must be"):
        cores.threads()


GROUPS = {
    "a container": (
        "0::/",
        {"memory.max": "3000", "memory.stat": "anon 1000\nfile 1900"},
    ),
    "a container with files in a tmpfs": (
        "0::/",
        {"memory.max": "3000", "memory.stat": "anon 400\nfile 1900\nshmem 600"},
    ),
    "a tmpfs in cgroup v1": (
        "4:memory:/\n3:cpu:/",
        {
            "memory/memory.limit_in_bytes": "3000",
            "memory/memory.stat": "shmem 0\ntotal_cache 1900\ntotal_rss 400\ntotal_shmem 600",
        },
    ),
    "a step of a batch job": (
        "0::/slurm/job/step",
        {
            "slurm/memory.max": "90000000000",
            "slurm/job/memory.max": "3000",
            "slurm/job/memory.stat": "anon 1000",
            "slurm/job/step/memory.max": "max",
        },
    ),
    "a throttled service": (
        "0::/a:b.service",
        {
            "a:b.service/memory.high": "2500",
            "a:b.service/memory.stat": "anon 500",
        },
    ),
    "cgroup v1": (
        "4:memory:/job/step\n3:cpu,cpuacct:/job/step",
        {
            "memory/job/memory.limit_in_bytes": "3000",
            "memory/job/memory.stat": "rss 0\ntotal_rss 1000",
            "memory/job/step/memory.limit_in_bytes": "9223372036854771712",
        },
    ),
}


@pytest.fixture
def groups(tmp_path, monkeypatch):
    monkeypatch.setattr(cgroups, "_ROOT", tmp_path)
    monkeypatch.setattr(cgroups, "_MEMBERSHIP", tmp_path / "membership")
    return tmp_path


@pytest.mark.parametrize("name", GROUPS)
def test_the_tightest_enclosing_limit_holds(groups, name):
    membership, files = GROUPS[name]
    for path, text in {"membership": membership, **files}.items():
        (groups / path).parent.mkdir(parents=True, exist_ok=True)
        (groups / path).write_text(text + "\n")
    assert memory.budget() == 2000


def test_without_groups_the_machine_is_the_limit(groups):
    assert cgroups.free_memory(0) == math.inf


def test_the_threads_are_the_cores_that_joblib_counts_unless_they_are_set(monkeypatch):
    monkeypatch.delenv("NUMBA_NUM_THREADS", raising=False)
    monkeypatch.setenv("LOKY_MAX_CPU_COUNT", "1")
    assert cores.threads() == 1
    monkeypatch.setenv("NUMBA_NUM_THREADS", "3")
    assert cores.threads() == 3


@pytest.mark.skipif(sys.platform != "linux", reason="needs RLIMIT_AS")
def test_a_limit_on_addresses_lowers_the_budget():
    limit = "import resource; resource.setrlimit(resource.RLIMIT_AS, (10**9, 10**9))"
    done = python("-c", f"{limit}; from renbi.runtime.memory import budget; print(budget())")
    assert 0 < float(done.stdout) < 10**9


def test_ials_scores_and_explains_on_one_blas_thread(medium, monkeypatch):
    model, seen, solve = renbi.IALS(4, iterations=1).fit(medium[0]), set(), np.linalg.solve
    blas = ThreadpoolController().select(user_api="blas")

    def blas_threads():
        return {library["num_threads"] for library in blas.info()}

    monkeypatch.setattr(np.linalg, "solve", lambda *a: seen.update(blas_threads()) or solve(*a))
    with blas.limit(limits=2):
        model.recommend(1), model.explain(1, 0), model.recommend_all()
        assert (seen, blas_threads()) == ({1}, {2})


FORKING = """
import os, signal, numpy, renbi
fit = lambda: renbi.IALS(2, iterations=1).fit(renbi.load(numpy.tri(40))).scoring.factors
before = fit()
if not os.fork():
    signal.alarm(30)
    print(numpy.array_equal(fit(), before), flush=True)
    os._exit(0)
os.wait()
"""


@pytest.mark.skipif(not hasattr(os, "fork"), reason="needs fork")
def test_ials_fits_again_in_a_forked_child():
    assert python("-c", FORKING, NUMBA_NUM_THREADS="2").stdout == "True\n"


@pytest.mark.parametrize("command", ["recommend", "evaluate --method nbi"])
def test_csv_lines_end_the_same_on_a_windows_stream(shop, monkeypatch, command):
    raw = io.BytesIO()
    monkeypatch.setattr(sys, "stdout", io.TextIOWrapper(raw, "cp1252", newline="\r\n"))
    assert main([*command.split(), str(shop), "--format", "csv"]) == 0
    written = raw.getvalue()
    assert written.count(b"\r") == written.count(b"\r\n") == written.count(b"\n") > 1
