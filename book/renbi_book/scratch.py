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
_CLOCK_ERROR = 2  # seconds, in a process's time of birth


@contextmanager
def folder(parent: Path | None = None) -> Iterator[Path]:
    """A new folder in `parent`, or among the system's temporary files."""
    sweep(parent or Path(tempfile.gettempdir()))
    with tempfile.TemporaryDirectory(prefix=f".renbi-{os.getpid()}-", dir=parent) as name:
        yield Path(name)


def sweep(parent: Path) -> None:
    """Remove the folders whose owners have ended."""
    for path in parent.glob(".renbi-*"):
        name = _NAME.fullmatch(path.name)
        with suppress(OSError, psutil.AccessDenied):  # another user's, or gone meanwhile
            if name and not _could_have_made(int(name[1]), path):
                shutil.rmtree(path)


def _could_have_made(pid: int, path: Path) -> bool:
    """Ids are used again, so the process must also be older than the folder."""
    try:
        return psutil.Process(pid).create_time() < path.lstat().st_mtime + _CLOCK_ERROR
    except psutil.NoSuchProcess:
        return False
