"""Tell what kind of source was given, and hand it to its reader."""

import os
from collections.abc import Iterator
from contextlib import ExitStack, contextmanager
from dataclasses import replace
from pathlib import Path
from typing import Any

import numpy as np
import pandas as pd
from scipy.sparse import issparse

from renbi.errors import RenbiError
from renbi.reading import movielens
from renbi.reading.catalogues import catalogue_beside, with_catalogue
from renbi.reading.delimited import read_delimited
from renbi.reading.faults import Fault, blaming, quoted, shown
from renbi.reading.folders import ratings_in
from renbi.reading.frames import read_frame, read_matrix, read_parquet
from renbi.reading.hints import Hints
from renbi.reading.netflix import begins_as_netflix, sample_netflix
from renbi.reading.packing import File, first_bytes, on_disk, open_zip, opened
from renbi.reading.rows import Rows
from renbi.reading.workbooks import is_workbook, read_workbook

_NO_HINTS = Hints()


def read(source: Any, hints: Hints = _NO_HINTS, *, with_times: bool = False, seed: int = 0) -> Rows:
    """Read a named data set, a file, a folder, "-" (standard input), a DataFrame or a matrix.

    `seed` draws the sample of the Netflix Prize files.
    """
    if isinstance(source, pd.DataFrame):
        with blaming("DataFrame", "row"):
            return replace(read_frame(source, hints, with_times), name="DataFrame")
    if isinstance(source, np.ndarray) or issparse(source):
        with blaming("matrix"):
            return read_matrix(source)
    if _is(source, movielens.NAME):
        ratings, catalogue = movielens.movielens_files()
        with blaming(source):
            rows = with_catalogue(read_delimited(ratings, hints, with_times), catalogue)
        threshold = None if rows.ratings is None else 3
        report = "user, item, rating" if hints == _NO_HINTS else rows.columns
        return replace(rows, name=source, min_rating=threshold, columns=report)
    path = None if _is(source, "-") else _path(source)
    name = "standard input" if path is None else shown(Path(os.path.abspath(path)).name)  # noqa: PTH100
    with blaming(name), on_disk(path) as stored, _files(stored) as files:
        inner = name if files[0] == stored else f"{name}/{files[0].name}"
        if _are_netflix(files):
            rows = sample_netflix(files, with_times, seed)
        else:
            with blaming(inner):
                rows = _read_file(files[0], hints, with_times)
        return replace(with_catalogue(rows, catalogue_beside(files[0])), name=name)


def checksum(source: Any) -> str:
    """SHA-256 of a named data set's u.data, of a file, or of the files read from a folder."""
    if _is(source, movielens.NAME):
        movielens.movielens_files()
        return movielens.RATINGS_SHA256
    path = _path(source)
    with blaming(path.name):
        if path.is_file():
            return movielens.sha256([path])
        if not path.is_dir():
            raise Fault("a pipe can be read only once, so it has no checksum: save it to a file")
        files = ratings_in(path)
        catalogue = catalogue_beside(files[0])
        return movielens.sha256(files if catalogue is None else [*files, catalogue])


def is_netflix_prize(source: Any) -> bool:
    """Whether `read` would draw a sample from this file or folder. A pipe is left unread."""
    try:
        path = _path(source)
        with blaming(path.name):
            if not (path.is_file() or path.is_dir()):
                return False
            with _files(path) as files:
                return _are_netflix(files)
    except RenbiError:
        return False


def _is(source: Any, name: str) -> bool:
    return isinstance(source, str) and source == name


def _path(source: Any) -> Path:
    if not isinstance(source, str | os.PathLike):
        raise RenbiError(
            f"cannot read a {type(source).__name__}: give {movielens.NAME!r}, a path, "
            "a DataFrame or a users-by-items matrix"
        )
    try:
        path = Path(os.fsdecode(source))
        path = path if path.exists() else path.expanduser()
        if source != "" and path.exists():
            return path
    except (OSError, RuntimeError, ValueError):
        pass
    raise RenbiError(
        f"found no file or folder {quoted(source, 300)}; the one named data set is {movielens.NAME}"
    )


@contextmanager
def _files(path: Path) -> Iterator[list[File]]:
    """The files that hold the ratings: the path itself, or those in a folder or an archive."""
    with ExitStack() as stack:
        files: list[File] = ratings_in(path) if path.is_dir() else [path]
        if first_bytes(files[0]).startswith((b"PK\3\4", b"PK\5\6")):
            archive = open_zip(stack.enter_context(opened(files[0])))
            if not is_workbook(archive.root):
                files = ratings_in(archive)
        yield files


def _are_netflix(files: list[File]) -> bool:
    return len(files) > 1 or begins_as_netflix(files[0])


def _read_file(file: File, hints: Hints, with_times: bool) -> Rows:
    start = first_bytes(file)
    if start.startswith(b"PAR1\x15"):
        return read_parquet(file, hints, with_times)
    if start.startswith((b"PK\3\4", b"\xd0\xcf\x11\xe0")):
        return read_workbook(file, hints, with_times)
    return read_delimited(file, hints, with_times)
