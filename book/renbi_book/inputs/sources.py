"""Where the files are that a result may rest on, and their checksums."""

import hashlib
import os
import sys
import time
from functools import cache
from pathlib import Path
from typing import Any

import renbi
from renbi.reading.common.faults import blaming
from renbi.reading.datasets import movielens
from renbi.reading.datasets.titles import catalogue_beside
from renbi.reading.files.folders import ratings_in

PACKAGE = Path(__file__).resolve().parents[1]
ROOT = PACKAGE / "_source" if (PACKAGE / "_source").is_dir() else PACKAGE.parents[1]
DATA = ROOT / "data"
_SETTLED = 2  # seconds; a file's times may be too coarse to tell two writes within that apart


def file_checksum(path: Path) -> str:
    status = path.stat()
    if time.time() - max(status.st_mtime, status.st_ctime) < _SETTLED:
        return _sha256(path)
    return _known_sha256(path, status.st_ino, status.st_mtime_ns, status.st_ctime_ns)


def _sha256(path: Path) -> str:
    with path.open("rb") as file:
        return hashlib.file_digest(file, "sha256").hexdigest()


@cache
def _known_sha256(path: Path, *version: int) -> str:
    return _sha256(path)


def checksums() -> dict[Path, str]:
    """The SHA-256 of each file that a result may rest on: the module, the book's code and data."""
    paths = [*Path(renbi.__file__).parent.rglob("*.py"), *DATA.rglob("*")]
    for pattern in ("*.py", "*.js", "*.css"):
        paths += PACKAGE.rglob(pattern)
    return {path: file_checksum(path) for path in paths if path.is_file() and path.suffix != ".md"}


def code_checksum() -> str:
    """One checksum for all of those."""
    return hashlib.sha256("".join(sorted(checksums().values())).encode()).hexdigest()


def data_paths(source: Any) -> list[Path]:
    """The files that are read for a data set, and its folders, whose names may hold a column."""
    if not isinstance(source, str | os.PathLike) or source in ("", movielens.NAME):
        return []  # MovieLens-100K is checked whenever it is read
    top = Path(source if Path(source).exists() else Path(source).expanduser()).absolute()
    if not top.exists():
        return []
    with blaming(top.name):
        files: Any = ratings_in(top) if top.is_dir() else [top]
    folders = {folder for file in files for folder in file.parents if folder.is_relative_to(top)}
    catalogue = [catalogue_beside(files[0])]
    return [*files, *filter(None, catalogue), *sorted(folders)]


def libraries() -> dict[str, Path]:
    """Each installed library's folder of metadata, whose name holds its version.

    The first on the path wins, as it does in an import.
    """
    found: dict[str, Path] = {}
    for place in filter(None, sys.path):
        for folder in sorted(Path(place).glob("*.*-info")):
            found.setdefault(folder.name.partition("-")[0].lower(), folder)
    return found
