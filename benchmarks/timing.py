"""Take times: in this process, or in a fresh one."""

import subprocess
import sys
import time
from collections.abc import Callable
from functools import cache
from pathlib import Path
from typing import Any

import numpy as np

ROOT = Path(__file__).parents[1]
ROUNDS = 5
ENOUGH_SECONDS = 6


def timed(*contenders: Callable[[], Any]) -> list[tuple[float, Any]]:
    """Each one's median seconds and result. They take turns, so that noise reaches all alike.

    A slow one stops early. The first round is a warm-up, unless it is the only one.
    """
    times: list[list[float]] = [[] for _ in contenders]
    results: list[Any] = [None] * len(contenders)
    for _ in range(ROUNDS + 1):
        for number, (contender, seconds) in enumerate(zip(contenders, times, strict=True)):
            if sum(seconds[1:]) < ENOUGH_SECONDS and sum(seconds[:1]) < ENOUGH_SECONDS:
                time.sleep(0.1)  # the last contender's threads may still be spinning
                start = time.perf_counter()
                results[number] = contender()
                seconds.append(time.perf_counter() - start)
    medians = [float(np.median(seconds[1:] or seconds)) for seconds in times]
    return list(zip(medians, results, strict=True))


def in_fresh_process(*words: object) -> dict[str, float]:
    """The seconds and peak gigabytes that `job.py` reports."""
    _compile()
    return _job(*words)


@cache
def _compile() -> None:
    _job("compile")


def _job(*words: object) -> dict[str, float]:
    line = [sys.executable, "-m", "benchmarks.job", *map(str, words)]
    seconds, peak = map(float, subprocess.check_output(line, cwd=ROOT).split())
    return {"seconds": seconds, "peak_gb": peak}
