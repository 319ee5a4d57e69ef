"""The files that a chapter's results may rest on, and whether they have changed."""

import hashlib
import os
import re
import sys
from collections.abc import Iterable
from functools import cache
from pathlib import Path
from typing import Any

import renbi
from renbi.reading.datasets import movielens
from renbi.reading.faults import blaming
from renbi.reading.folders import files_of
from renbi_book.inputs import contents, sources

Stamps = dict[Path, tuple[int, ...]]

_NO_INPUTS = {".md", ".ipynb", ".rst", ".bib", ".pdf", ".png", ".svg", ".pyc", ".nbc", ".nbi"}
_QUOTED = re.compile(r"""(["'])([^"'\n]+)\1""")


def _package(root: Path) -> Path:
    """A chapter runs in the book's folder, so a package that lies there hides an installed one."""
    beside = root / "book" / "renbi_book"
    return beside if beside.is_dir() else sources.PACKAGE


def _inputs_in(folder: Path) -> list[Path]:
    return [path for path in contents.visible_files(folder) if path.suffix not in _NO_INPUTS]


def presenters(root: Path) -> dict[str, Path]:
    """By chapter. Only the book's own chapters have one."""
    paths = sorted((_package(root) / "chapters").glob("[!_]*.py"))
    return {path.stem.replace("_", "-"): path for path in paths}


def shared_code_and_data(root: Path) -> list[Path]:
    folders = (Path(renbi.__file__).parent, _package(root), root / "data")
    of_one_chapter = set(presenters(root).values())
    return [path for folder in folders for path in _inputs_in(folder) if path not in of_one_chapter]


def readers_files(root: Path) -> list[Path]:
    """Whatever else lies under `book/`, and is no page, picture or style."""
    ours = {_package(root), root / "book" / "_static"}
    return [path for path in _inputs_in(root / "book") if ours.isdisjoint(path.parents)]


def named_in(code: str, root: Path) -> list[Path]:
    """The presenters that a chapter's code imports, and any file that it names in quotes."""
    words = set(re.findall(r"\w+", " ".join(re.findall(r"renbi_book\.chapters.*", code))))
    imported = [path for path in presenters(root).values() if path.stem in words]
    quoted = (root / "book" / text for _, text in _QUOTED.findall(code))
    return imported + [path for path in quoted if os.path.isfile(path)]  # noqa: PTH113  (any text)


def of_data_set(source: Any) -> list[Path]:
    """The files that are read for it, and its folders, whose names may hold a column."""
    if not isinstance(source, str | os.PathLike) or source in ("", movielens.NAME):
        return []
    top = Path(source if Path(source).exists() else Path(source).expanduser()).absolute()
    if not top.exists():
        return []  # a set that has a name is checked whenever it is read
    with blaming(top.name):
        files = files_of(top)
    folders = {folder for file in files for folder in file.parents if top in folder.parents}
    return [*files, *sorted(folders)]


def libraries() -> dict[str, Path]:
    """Each installed library's folder of metadata, whose name holds its version.

    The first on the path wins, as it does in an import.
    """
    found: dict[str, Path] = {}
    for place in filter(None, sys.path):
        for folder in sorted(Path(place).glob("*.*-info")):
            found.setdefault(folder.name.partition("-")[0].lower(), folder)
    return found


def stamps(paths: Iterable[Path]) -> Stamps:
    """An edit that was undone leaves a file's checksum as it was, but not its times."""
    return {path: _stamp(path) for path in paths if path.exists()}


def _stamp(path: Path) -> tuple[int, ...]:
    target, link = path.stat(), path.lstat()
    return target.st_size, target.st_mtime_ns, target.st_ctime_ns, link.st_ctime_ns


def checksum(paths: Iterable[Path]) -> str:
    """One SHA-256 of the files' contents. The same files give the same wherever they lie."""
    files = [(path.name, _sha256(path, _stamp(path))) for path in paths if path.is_file()]
    return hashlib.sha256(repr(files).encode()).hexdigest()


@cache
def _sha256(path: Path, stamp: tuple[int, ...]) -> str:
    with path.open("rb") as file:
        return hashlib.file_digest(file, "sha256").hexdigest()
