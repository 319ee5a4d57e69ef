"""Linux's limits on this process's memory: a container's, a batch job's or a service's."""

import math
from collections.abc import Iterator
from pathlib import Path, PurePosixPath

_MEMBERSHIP = Path("/proc/self/cgroup")
_ROOT = Path("/sys/fs/cgroup")
_NO_LIMIT = 2**60  # cgroup v1 writes a huge number where v2 writes "max"


def free_memory(own_use: int) -> float:
    """Bytes left under the tightest limit."""
    free = math.inf
    for group in _groups():
        for name in ("memory.max", "memory.high", "memory.limit_in_bytes"):
            limit = _read(group / name)
            if limit.isdigit() and int(limit) < _NO_LIMIT:
                free = min(free, int(limit) - _held(group, own_use))
    return free


def _held(group: Path, own_use: int) -> int:
    """Bytes that will not give way. Cached files do, but not those of a tmpfs, which are shmem."""
    words = _read(group / "memory.stat").split()
    counts = dict(zip(words[::2], words[1::2], strict=False))
    # cgroup v1 adds up the inner groups under "total_", as v2 does under the plain names.
    programs = counts.get("total_rss") or counts.get("anon") or own_use
    tmpfs = counts.get("total_shmem") or counts.get("shmem") or 0
    return int(programs) + int(tmpfs)


def _groups() -> Iterator[Path]:
    """The folders of this process's group and of all that enclose it, in cgroup v1 and v2."""
    yield from (_ROOT, _ROOT / "memory")
    for line in _read(_MEMBERSHIP).splitlines():
        _, controllers, path = line.split(":", 2)
        if not controllers or "memory" in controllers.split(","):
            parts = PurePosixPath(path).parts[1:]
            for depth in range(len(parts)):
                yield _ROOT.joinpath(controllers, *parts[: depth + 1])


def _read(path: Path) -> str:
    try:
        return path.read_text("utf-8", "surrogateescape").strip()
    except OSError:
        return ""
