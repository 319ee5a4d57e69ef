"""How much memory a job may use."""

import math
import os
from collections.abc import Iterator
from contextlib import contextmanager
from contextvars import ContextVar

import psutil

from renbi.errors import RenbiError
from renbi.runtime import cgroups

_SHARE_FOR_BLOCKS = 0.5  # of the free memory; the rest is for their results
_process_limit: ContextVar[float] = ContextVar("process_limit", default=math.inf)


def budget() -> float:
    """Bytes that a job may take: what is free under every limit, or RENBI_MEMORY gigabytes."""
    process = psutil.Process()
    used = process.memory_info()
    limits = [
        psutil.virtual_memory().available,
        cgroups.free_memory(used.rss),
        _process_limit.get() - used.rss,
    ]
    if hasattr(psutil, "RLIMIT_AS") and (addresses := process.rlimit(psutil.RLIMIT_AS)[0]) > 0:
        limits.append(addresses - used.vms)  # ulimit -v
    if setting := os.environ.get("RENBI_MEMORY"):
        if not setting.replace(".", "", 1).isdecimal():
            raise RenbiError(f"RENBI_MEMORY must be a number of gigabytes, not {setting!r}")
        limits.append(float(setting) * 1e9)
    return max(min(limits), 0)


@contextmanager
def within(limit: float) -> Iterator[None]:
    """Plan as if this whole process could have only `limit` bytes."""
    token = _process_limit.set(limit)
    try:
        yield
    finally:
        _process_limit.reset(token)


def require(needed: float, job: str, advice: str) -> float:
    """Refuse a job that cannot fit, before it starts. Otherwise return the budget."""
    if needed > (free := budget()):
        raise RenbiError(
            f"{job} needs about {needed / 1e9:,.3g} GB of memory, "
            f"and {free / 1e9:,.3g} GB is available; {advice}"
        )
    return free


def blocks_at_once(block_bytes: int, label: str, most: int) -> int:
    """How many blocks to work on together: short of memory, a job slows down and does not fail."""
    if not block_bytes:
        return most
    free = require(block_bytes, label, "free some, or use a smaller network")
    fitting = int(_SHARE_FOR_BLOCKS * free / block_bytes)
    return max(min(fitting, most), 1)
