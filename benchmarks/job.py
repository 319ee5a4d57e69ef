"""One job in a process of its own. Prints seconds and peak GB."""

import logging
import sys
import time
from collections.abc import Callable
from functools import partial
from importlib import import_module
from pathlib import Path

import numpy as np
from scipy.sparse import load_npz, random_array

import renbi
from benchmarks.speed import SPARSE_LENGTH, our_lists, truncated_p3alpha
from benchmarks.timing import timed
from renbi.cli import main


def lists(method: str, links: str) -> float:
    """Fit, and list for every user. `method` is a class of renbi, or else "similaripy"."""
    network = renbi.load(load_npz(links))
    if method == "similaripy":
        import_module("similaripy")  # before the clock starts
        job = partial(truncated_p3alpha, network, SPARSE_LENGTH)
    else:
        job = partial(our_lists, getattr(renbi, method)(), network, SPARSE_LENGTH)
    ((seconds, _),) = timed(lambda: job().shape)
    return seconds


def compile_kernels() -> float:
    """Take each route once, on synthetic networks just large enough for single precision."""
    for shape, density in ((8000, 1500), 0.1), ((6000, 9000), 0.004), ((200, 2000), 0.01):
        links = random_array(shape, density=density, rng=np.random.default_rng(0))
        train, probe = renbi.split(renbi.load(links))
        for model in renbi.NBI(), renbi.RENBI():
            renbi.evaluate(model.fit(train), probe)
            model.recommend_all()
            model.recommend_all(100)
            model.recommend_all(only=range(50))
    return 0


def command(*words: str) -> float:
    start = time.perf_counter()
    if status := main(words):
        sys.exit(status)
    return time.perf_counter() - start


if __name__ == "__main__":
    logging.disable()
    job, *words = sys.argv[1:]
    jobs: dict[str, Callable[..., float]] = {"lists": lists, "compile": compile_kernels}
    seconds = jobs.get(job, partial(command, job))(*words)
    # A parent's view of its child's peak would count the parent's own memory.
    peak = Path("/proc/self/status").read_text().split("VmHWM:")[1].split()[0]
    print(seconds, int(peak) * 1024 / 1e9)
