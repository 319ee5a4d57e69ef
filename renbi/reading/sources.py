"""Tell what kind of source was given, and hand it to its reader."""

import os
import re
from collections.abc import Iterator
from contextlib import ExitStack, contextmanager
from dataclasses import replace
from functools import partial
from pathlib import Path
from typing import Any

import numpy as np
import pandas as pd
from scipy.sparse import issparse

from renbi.errors import RenbiError
from renbi.reading.common.faults import blaming, quoted, shown
from renbi.reading.common.hints import Hints
from renbi.reading.common.rows import Rows
from renbi.reading.datasets import movielens
from renbi.reading.datasets.netflix import begins_as_netflix, sample_netflix
from renbi.reading.datasets.titles import catalogue_beside, with_catalogue
from renbi.reading.files.folders import NETFLIX, ratings_in
from renbi.reading.files.unpacking import (
    File,
    first_bytes,
    is_tar,
    on_disk,
    open_zip,
    opened,
    untarred,
)
from renbi.reading.formats.arrays import holds_rows, read_matrix
from renbi.reading.formats.arrow import frame_of
from renbi.reading.formats.dataframes import HeldFrame, is_pivot
from renbi.reading.formats.workbooks import is_workbook
from renbi.reading.layouts.columns import refuse_column_hints
from renbi.reading.pipeline import read_files, read_parts
from renbi.reading.values.markers import doubt_marker

_NO_HINTS = Hints()
_MOST_ARCHIVES = 3  # one inside another


def read(source: Any, hints: Hints = _NO_HINTS, *, with_times: bool = False, seed: int = 0) -> Rows:
    """Read a named data set, a file, a folder, "-" (standard input), a table or a matrix.

    `seed` draws the sample of the Netflix Prize files.
    """
    rows = _read(source, hints, with_times, seed)
    if rows.ratings is not None and hints.missing is None:
        with blaming(rows.name):
            doubt_marker(rows.ratings)
    return replace(rows, titles={}) if hints.drops_titles else rows


def _read(source: Any, hints: Hints, with_times: bool, seed: int) -> Rows:
    if isinstance(source, np.ndarray) or issparse(source):
        with blaming("matrix"):
            if not holds_rows(source, hints):
                refuse_column_hints(hints, "a matrix")
                return read_matrix(source, hints.missing)
            return _read_held("array", pd.DataFrame(source), hints, with_times)
    if isinstance(source, pd.DataFrame | pd.Series) or hasattr(source, "__arrow_c_stream__"):
        return _read_held(type(source).__name__, source, hints, with_times)
    if _is(source, movielens.NAME):
        return _read_movielens(hints, with_times)
    path = None if _is(source, "-") else _path(source)
    name = "standard input" if path is None else shown(Path(os.path.abspath(path)).name)  # noqa: PTH100
    with blaming(name), on_disk(path) as stored, _files(stored) as (files, catalogue):
        if _are_netflix(files):
            refuse_column_hints(hints, "the Netflix Prize files")
            rows = sample_netflix(files, with_times, seed)
        else:
            rows = read_files(_named(files, name, stored), hints, with_times)
        return replace(with_catalogue(rows, catalogue, hints.encoding), name=name)


def _read_movielens(hints: Hints, with_times: bool) -> Rows:
    ratings, catalogue = movielens.movielens_files()
    with blaming(movielens.NAME):
        rows = with_catalogue(read_files({movielens.NAME: ratings}, hints, with_times), catalogue)
    threshold = None if rows.ratings is None else 3
    report = "user, item, rating" if hints == _NO_HINTS else rows.columns
    return replace(rows, name=movielens.NAME, min_rating=threshold, columns=report)


def _read_held(name: str, table: Any, hints: Hints, with_times: bool) -> Rows:
    with blaming(name, "row"):
        frame = frame_of(table, hints.layout)
        if is_pivot(frame) and not hints.layout and not hints.named_columns:
            hints = replace(hints, layout="matrix")
        rows = read_parts([(name, partial(HeldFrame, frame))], hints, with_times, "row")
    return replace(rows, name=name)


def _named(files: list[File], name: str, given: Path) -> dict[str, File]:
    """The files, by the names that messages give them."""
    if len(files) == 1:
        return {name if files[0] == given else f"{name}/{files[0].name}": files[0]}
    paths = [Path(str(file)) for file in files]
    top = os.path.commonpath(paths)
    names = [f"{name}/{path.relative_to(top).as_posix()}" for path in paths]
    return dict(zip(names, files, strict=True))


def _is(source: Any, name: str) -> bool:
    return isinstance(source, str) and source == name


def _path(source: Any) -> Path:
    if not isinstance(source, str | os.PathLike):
        kind = f"{type(source).__module__.partition('.')[0]}.{type(source).__name__}"
        raise RenbiError(
            f"cannot read a {kind.removeprefix('builtins.')}: give {movielens.NAME!r}, a path, "
            "a pandas or Polars DataFrame, an Arrow table or a users-by-items matrix"
        )
    try:
        path = Path(os.fsdecode(source))
        path = path if path.exists() else path.expanduser()
        if source != "" and path.exists():
            return path
    except (OSError, RuntimeError, ValueError):
        pass
    raise RenbiError(
        f"found no file or folder {quoted(source, 300)}. renbi itself knows only {movielens.NAME} "
        "by name. To get another of the book's sets, such as steam, run `renbi data steam`, which "
        'prints its path, or call renbi_book.data.load("steam")'
    )


@contextmanager
def _files(path: Path) -> Iterator[tuple[list[File], File | None]]:
    """The files with the ratings, from within any folder or archive, and the file of titles."""
    with ExitStack() as stack:
        files: list[File] = ratings_in(path) if path.is_dir() else [path]
        catalogue = catalogue_beside(files[0])
        with opened(files[0]) as outermost:
            packed = outermost.seek(0, os.SEEK_END)
        for _ in range(_MOST_ARCHIVES):
            if len(files) > 1 or (archive := _archive(files[0], packed, stack)) is None:
                break
            files = ratings_in(archive)
            catalogue = catalogue_beside(files[0]) or catalogue
        yield files, catalogue


def _archive(file: File, packed: int, stack: ExitStack) -> File | None:
    """The file as a folder, if it is an archive."""
    if first_bytes(file).startswith((b"PK\3\4", b"PK\5\6")):
        archive = open_zip(stack.enter_context(opened(file)))
        return None if is_workbook(archive.root) else archive
    return stack.enter_context(untarred(file, packed)) if is_tar(file) else None


def _are_netflix(files: list[File]) -> bool:
    is_named = any(re.match(pattern, files[0].name) for pattern in NETFLIX)
    return (is_named and len(files) > 1) or begins_as_netflix(files[0])
