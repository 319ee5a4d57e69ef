"""Folders for work in progress, which a later build removes if this one is killed."""

import os
import re
import shutil
import tempfile
from collections.abc import Iterator
from contextlib import contextmanager, suppress
from pathlib import Path

import psutil

_NAME = re.compile(r"\.renbi-(\d+)-\w{8}")  # with its owner's process id
_in_use: set[str] = set()  # the names of this process's folders


@contextmanager
def folder(parent: Path | None = None) -> Iterator[Path]:
    """A new folder in `parent`, or among the system's temporary files."""
    sweep(parent or Path(tempfile.gettempdir()))
    with tempfile.TemporaryDirectory(prefix=f".renbi-{os.getpid()}-", dir=parent) as name:
        _in_use.add(Path(name).name)
        yield Path(name)


def sweep(parent: Path) -> None:
    """Remove the folders whose owners have ended."""
    for path in parent.glob(".renbi-*"):
        name = _NAME.fullmatch(path.name)
        with suppress(OSError):  # another user's, or gone meanwhile
            if name and not _may_be_in_use(int(name[1]), path):
                shutil.rmtree(path)


def _may_be_in_use(pid: int, path: Path) -> bool:
    """It asks no clock, which may jump. In a container, each build may have the same id."""
    return path.name in _in_use if pid == os.getpid() else psutil.pid_exists(pid)
