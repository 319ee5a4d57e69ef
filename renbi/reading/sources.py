"""Tell what kind of source was given, and hand it to its reader."""

import os
from dataclasses import replace
from functools import partial
from pathlib import Path
from typing import Any

import numpy as np
import pandas as pd
import pyarrow as pa
from scipy.sparse import issparse

from renbi.errors import RenbiError
from renbi.reading.arrays import holds_rows, read_matrix, read_matrix_market
from renbi.reading.columns import refuse_column_hints
from renbi.reading.datasets import movielens
from renbi.reading.datasets.catalogues import with_catalogue
from renbi.reading.datasets.netflix import are_netflix, sample_netflix
from renbi.reading.faults import Fault, blaming, quoted, shown
from renbi.reading.files import Part, first_bytes, unpacked
from renbi.reading.formats import open_table
from renbi.reading.gathering import Parts, gather
from renbi.reading.hints import Hints
from renbi.reading.names import names_both_ids
from renbi.reading.ratings import refuse_marker
from renbi.reading.rows import Rows
from renbi.reading.sifting import rows_of
from renbi.reading.typed import of_arrow, of_frame

_NO_HINTS = Hints()


def read(source: Any, hints: Hints = _NO_HINTS, *, with_times: bool = False, seed: int = 0) -> Rows:
    """Read a named data set, a file, a folder, "-" (standard input), a table or a matrix.

    `seed` draws the sample of the Netflix Prize files.
    """
    is_array = isinstance(source, np.ndarray) or issparse(source)
    if (
        is_array
        or isinstance(source, pd.DataFrame | pd.Series)
        or hasattr(source, "__arrow_c_stream__")
    ):
        name = "matrix" if is_array else type(source).__name__
        with blaming(name):
            rows = _read_held(name, source, hints, with_times)
    elif _is(source, movielens.NAME):
        name = movielens.NAME
        rows = _read_path(name, movielens.ratings_file(), hints, with_times, seed)
        report = "user, item, rating" if hints == _NO_HINTS else rows.columns
        rows = replace(rows, min_rating=None if rows.ratings is None else 3, columns=report)
    else:
        path = None if _is(source, "-") else _path(source)
        name = "standard input" if path is None else shown(Path(os.path.abspath(path)).name)  # noqa: PTH100
        rows = _read_path(name, path, hints, with_times, seed)
    if rows.ratings is not None and hints.missing is None:
        with blaming(name):
            refuse_marker(rows.ratings, bool(rows.stars))
    return replace(rows, name=name, titles={} if hints.drops_titles else rows.titles)


def _read_path(name: str, path: Path | None, hints: Hints, with_times: bool, seed: int) -> Rows:
    with blaming(name), unpacked(path, name) as (files, catalogue):
        if are_netflix(files):
            refuse_column_hints(hints, "the Netflix Prize files")
            rows = sample_netflix(files, with_times, seed)
        elif _is_matrix_market(files) and not hints.skip_lines:
            refuse_column_hints(hints, "a matrix")
            rows = read_matrix_market(files[0].path, hints)
        else:
            parts: Parts = {own.name: (partial(open_table, own.path), own.keys) for own in files}
            rows = rows_of(gather(parts, hints, with_times))
        return with_catalogue(rows, catalogue, hints.encoding) if catalogue else rows


def _is_matrix_market(files: list[Part]) -> bool:
    banner = first_bytes(files[0].path)[:64].replace(b"\0", b"").lower()
    return len(files) == 1 and b"%%matrixmarket" in banner


def _read_held(name: str, source: Any, hints: Hints, with_times: bool) -> Rows:
    if isinstance(source, np.ndarray) or issparse(source):
        if not holds_rows(source, hints):
            refuse_column_hints(hints, "a matrix")
            return read_matrix(source, hints.missing)
    elif not isinstance(source, pd.DataFrame | pd.Series):
        try:
            table = pa.table(source)
        except (pa.ArrowException, TypeError, ValueError):
            raise Fault("it is not a table: give one with a user and an item in each row") from None
        opener = partial(of_arrow, table, table.select)
        return rows_of(gather({name: (opener, {})}, hints, with_times, is_held=True))
    frame = pd.DataFrame(source)
    if _is_pivot(frame) and not hints.layout and not hints.named_columns:
        hints = replace(hints, layout="matrix")
    if hints.layout == "matrix":
        frame = frame.set_axis(frame.columns.get_level_values(-1), axis=1)
    return rows_of(gather({name: (partial(of_frame, frame), {})}, hints, with_times, is_held=True))


def _is_pivot(frame: pd.DataFrame) -> bool:
    """pandas's pivots and crosstabs name both of their axes."""
    names = [str(name) for name in (frame.index.name, *frame.columns)]
    return bool(frame.index.name and frame.columns.names[-1]) and not names_both_ids(names)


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
