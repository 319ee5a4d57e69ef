"""Tables whose columns have types, by way of DataFrames."""

from collections import Counter
from collections.abc import Callable, Iterable, Iterator

import numpy as np
import pandas as pd
import pyarrow as pa
import pyarrow.compute as pc

from renbi.reading.common.column_names import (
    are_numbered,
    candidates,
    names_a_moment,
    names_both_ids,
)
from renbi.reading.common.faults import Fault, NoRows
from renbi.reading.common.hints import Hints
from renbi.reading.formats.header import SAMPLE_ROWS, Head, Record
from renbi.reading.formats.table import Batch, Table, is_kind

BATCH_ROWS = 2**20


def cell_text(value: object) -> str:
    """A cell as text, in which 196.0 is 196. A float too long to be exact keeps its exponent."""
    if isinstance(value, float | np.floating) and value.is_integer():
        # 2**53 + 1 is stored as 2**53, and in single precision 2**24 + 1 as 2**24.
        is_exact = abs(float(value)) < (2**24 if isinstance(value, np.float32) else 2**53)
        return str(int(value)) if is_exact else f"{value:.15e}"
    return value.decode(errors="backslashreplace") if isinstance(value, bytes) else str(value)


def _texts(column: pd.Series) -> pa.Array:
    try:
        if column.dtype.kind in "iu" or isinstance(column.dtype, pd.StringDtype):
            cells = pa.chunked_array(pa.array(column)).combine_chunks()
            return cells.cast(pa.large_string()).fill_null("")
        codes, values = pd.factorize(column)
        if column.dtype.kind == "f":
            values = np.asarray(values)  # an Index would hand them out in double precision
        return pa.array([*map(cell_text, values), ""]).take(codes % (len(values) + 1))
    except (TypeError, UnicodeError, NotImplementedError):
        raise Fault(f"the column {column.name!r} must hold plain text or numbers") from None


def _holds_lists(column: pd.Series) -> bool:
    first = column.dropna().head(1) if column.dtype.kind == "O" else []
    return any(isinstance(cell, list | tuple | set | np.ndarray) for cell in first)


def _cells(role: str, column: pd.Series) -> pa.Array:
    if role == "item" and _holds_lists(column):
        items = column.reset_index(drop=True).explode()
        ends = np.bincount(items.index).cumsum()
        return pa.ListArray.from_arrays(np.append(0, ends), _texts(items))
    if role == "rating" and column.dtype.kind in "biuf":
        # By way of text, so that a 32-bit 3.7 does not fall short of a threshold of 3.7.
        if column.dtype.kind == "f" and column.dtype.itemsize == 4:
            return pa.array(column.to_numpy("f4", na_value=np.nan)).cast(pa.string()).cast("f8")
        return pa.array(column.to_numpy(float, na_value=np.nan))
    if role in ("title", "quantity") or is_kind(role):
        try:
            return _texts(column)
        except Fault:  # they may hold lists, and no link depends on them
            return pa.repeat("", len(column))
    return _times(column) if role in ("time", "clock") else _texts(column)


def _times(column: pd.Series) -> pa.Array:
    if column.dtype.kind == "m":
        column = column.dt.total_seconds()
    if column.dtype.kind in "iuf":
        return pa.array(column.to_numpy(float, na_value=np.nan))
    if column.dtype.kind == "M" or pd.api.types.infer_dtype(column) in ("date", "datetime"):
        moments = pd.to_datetime(column, utc=True, errors="coerce", cache=False)
        return pa.array(moments.dt.tz_localize(None).to_numpy("M8[us]"))
    texts = _texts(column.astype(str) if column.dtype == object else column)
    return pc.utf8_trim_whitespace(texts)


class FrameTable(Table):
    """`start` has the first rows, and `parts` gives every row of the columns asked for."""

    def __init__(
        self, start: pd.DataFrame, parts: Callable[[list[int]], Iterable[pd.DataFrame]]
    ) -> None:
        if start.empty:
            raise NoRows("it holds no rows")
        self._parts = parts
        names = [cell_text(name) for name in start.columns]
        self._names = ["" if names[0] == "Unnamed: 0" else names[0], *names[1:]]
        self.has_header = self._names != [str(column) for column in range(len(names))]
        start = start.head(min(SAMPLE_ROWS, 30 + 50_000 // len(names))).astype(object)
        grid = start.where(start.notna(), "").to_numpy()
        self._sample = [list(map(cell_text, row)) for row in grid]
        self._header = [(0, self._names)] if self.has_header else []
        self.opening = [*self._header, *enumerate(self._sample, 1)]

    def head(self, hints: Hints) -> Head:
        if self.has_header and not are_numbered(self._names):
            return Head(self._names, self._sample)
        return Head(None, self._sample, indexed=bool(self.has_header))

    def records(self) -> Iterator[Record]:
        yield from self._header
        first = 1
        for part in self._parts(list(range(len(self._names)))):
            columns = [_cells("item", column) for _, column in part.items()]
            rows = zip(*(cells.to_numpy(zero_copy_only=False) for cells in columns), strict=True)
            nested = any(pa.types.is_list(cells.type) for cells in columns)
            yield from enumerate(
                (np.hstack(r).tolist() if nested else list(r) for r in rows), first
            )
            first += len(part)

    def batches(self, head: Head, at: dict[str, int], dropped: Counter) -> Iterator[Batch]:
        first = 1
        columns = list(dict.fromkeys(at.values()))  # one may have several roles
        for part in self._parts(columns):
            cells = {role: _cells(role, part.iloc[:, columns.index(at[role])]) for role in at}
            yield np.arange(first, first + len(part)), cells
            first += len(part)


class HeldFrame(FrameTable):
    """A DataFrame in memory."""

    def __init__(self, frame: pd.DataFrame, hints: Hints) -> None:
        if frame.columns.nlevels > 1 and hints.layout == "matrix":
            frame = frame.set_axis(frame.columns.get_level_values(-1), axis=1)
        self._labels = frame.columns
        place = place_of_index(frame, hints.layout)
        self.index_column = 0 if place == "first" else None
        self._frame = frame = with_index(frame, place)
        starts = range(0, len(frame), BATCH_ROWS)
        super().__init__(frame, lambda at: (frame.iloc[s : s + BATCH_ROWS, at] for s in starts))

    def holds_integers(self, column: int | None) -> bool:
        held = self._labels if column is None else self._frame.iloc[:, column]
        if isinstance(held.dtype, pd.CategoricalDtype):
            held = held.dtype.categories
        elif column is not None and _holds_lists(held):
            held = held.explode()
        return pd.api.types.infer_dtype(held) == "integer"


def is_pivot(frame: pd.DataFrame) -> bool:
    """pandas's pivots and crosstabs name both of their axes."""
    names = [str(name) for name in (frame.index.name, *frame.columns)]
    return bool(frame.index.name and frame.columns.names[-1]) and not names_both_ids(names)


def place_of_index(frame: pd.DataFrame, layout: str | None) -> str | None:
    """An index of ids is the "first" column, and one of times the "last". Others do not count."""
    names = [cell_text(name) for name in frame.columns]
    if _index_holds_ids(frame, names, layout):
        return "first"
    is_timed = frame.index.dtype.kind == "M" or names_a_moment(str(frame.index.name))
    return "last" if is_timed and names_both_ids(names) and frame.index.name not in names else None


def with_index(frame: pd.DataFrame, place: str | None) -> pd.DataFrame:
    """The frame with text for names, and with its index among the columns at that place."""
    names = [cell_text(name) for name in frame.columns]
    frame = frame.set_axis(range(len(names)), axis=1)
    if place == "first":
        names = ["" if name is None else cell_text(name) for name in frame.index.names] + names
        frame = frame.reset_index(allow_duplicates=True)
    elif place == "last":
        names.append(str(frame.index.name or "index"))
        frame = frame.assign(index=frame.index)
    return frame.set_axis(names, axis=1)


def _index_holds_ids(frame: pd.DataFrame, names: list[str], layout: str | None) -> bool:
    if layout == "baskets" or names_both_ids(names) or frame.empty:
        return False
    if any(frame.index.names):
        return True
    if layout == "matrix" and not candidates("user", names):
        unlabelled = frame.index.equals(pd.RangeIndex(len(frame)))
        return not unlabelled and frame.dtypes.iloc[0].kind in "biuf"
    return layout == "lists" and frame.index.dtype.kind == "O"
