"""Tables whose columns have names and types: DataFrames, Arrow's tables and their files."""

import re
from collections import Counter
from collections.abc import Callable, Iterator

import numpy as np
import pandas as pd
import pyarrow as pa

from renbi.reading.arrow import (
    TEXT,
    Column,
    as_text,
    cell_text,
    holds_lists,
    is_coded,
    unusable,
    whole,
)
from renbi.reading.faults import Fault, NoRows
from renbi.reading.hints import Hints
from renbi.reading.names import are_numbered, candidates, names_a_moment, names_both_ids
from renbi.reading.table import SAMPLE_ROWS, Head, Record, Table

_UNNAMED = "__index_level"  # as pandas stores an index that has no name
_LISTS = list | tuple | set | np.ndarray


class TypedTable(Table):
    """`start` has the first cells of each column, and `load` gives some columns whole."""

    def __init__(
        self, names: list[str], start: list[list], load: Callable[[list[int]], list[Column]]
    ) -> None:
        if not start or not len(start[0]):
            raise NoRows("it holds no rows")
        self._load = load
        self.integers = {at for at, cells in enumerate(start) if _are_integers(cells)}
        self._names = ["" if names[0] == "Unnamed: 0" else names[0], *names[1:]]
        self.has_header = self._names != [str(column) for column in range(len(names))]
        self._sample = [list(map(cell_text, row)) for row in zip(*start, strict=True)]
        self._header = [(0, self._names)] if self.has_header else []
        self.opening = [*self._header, *enumerate(self._sample, 1)]

    def head(self, hints: Hints) -> Head:
        if self.has_header and not are_numbered(self._names):
            return Head(self._names, self._sample)
        return Head(None, self._sample, indexed=bool(self.has_header))

    def columns(
        self, head: Head, wanted: list[int], needed: int, dropped: Counter
    ) -> tuple[np.ndarray, list[Column]]:
        cells = list(map(_plain, self._load(wanted or [0])))
        return np.arange(1, len(cells[0]) + 1, dtype=np.int32), cells[: len(wanted)]

    def records(self) -> Iterator[Record]:
        yield from self._header
        loaded = self._load(list(range(len(self._names))))
        if any(pa.types.is_struct(cells.type) for cells in loaded):
            raise Fault("its columns must hold plain text or numbers, or lists of them")
        columns = [cells.to_pylist() for cells in loaded]
        for number, row in enumerate(zip(*columns, strict=True), 1):
            lists = (cell if isinstance(cell, list) else [cell] for cell in row)
            yield number, [cell_text(cell) for own in lists for cell in own] or [""]


def _are_integers(cells: list) -> bool:
    lists = (cell if isinstance(cell, _LISTS) else [cell] for cell in cells if cell is not None)
    return pd.api.types.infer_dtype([cell for own in lists for cell in own]) == "integer"


def _plain(cells: Column) -> Column:
    """Arrow's kernels take neither categories nor Polars's views of text."""
    if is_coded(cells):
        cells = whole(cells)
        return _plain(cells.dictionary).take(cells.indices)
    if holds_lists(cells) and not pa.types.is_nested(cells.type.value_type):
        cells = whole(cells).cast(pa.large_list(cells.type.value_field))
        return pa.LargeListArray.from_arrays(cells.offsets, _plain(cells.values))
    return as_text(cells) if cells.type in (pa.string_view(), pa.binary_view()) else cells


def sample_size(width: int) -> int:
    return min(SAMPLE_ROWS, 30 + 50_000 // max(width, 1))


def of_arrow(start: pa.Table, load: Callable[[list[int]], pa.Table], hints: Hints) -> TypedTable:
    """`start` has the first rows. What needs pandas's index goes by way of pandas."""
    by_pandas = (start.schema.metadata or {}).get(b"pandas", b"")
    has_named_range = re.search(rb'"kind": "range", "name": "', by_pandas)
    if by_pandas and (has_named_range or hints.layout in ("matrix", "lists")):
        everything = load(list(range(start.num_columns)))
        try:
            frame = everything.to_pandas(types_mapper=pd.ArrowDtype)
        except (KeyError, TypeError, ValueError):
            raise Fault("pandas's notes in it are damaged: get a whole copy") from None
        return of_frame(frame, hints)
    kept = [
        at
        for at, field in enumerate(start.schema)
        if not field.name.startswith(_UNNAMED) or pa.types.is_timestamp(field.type)
    ]
    start = start.select(kept)[: sample_size(len(kept))]
    names = ["index" if name.startswith(_UNNAMED) else name for name in start.column_names]
    first = [
        (as_text(own) if pa.types.is_temporal(own.type) else own).to_pylist()
        for own in start.columns
    ]
    return TypedTable(names, first, lambda wanted: load([kept[at] for at in wanted]).columns)


def _leaves_out_blanks(kind: object) -> bool:
    """Whether a column of this type stores neither its zeros nor its gaps."""
    return isinstance(kind, pd.SparseDtype) and (pd.isna(kind.fill_value) or not kind.fill_value)


def of_frame(frame: pd.DataFrame, hints: Hints) -> TypedTable:
    labels = frame.columns.tolist()
    names = list(map(cell_text, labels))
    has_index = _index_holds_ids(frame, hints.layout)
    is_timed = frame.index.dtype.kind == "M" or names_a_moment(str(frame.index.name))
    frame = frame.set_axis(range(len(names)), axis=1)
    if has_index:
        names = [*map(cell_text, frame.index.names), *names]
        frame = frame.reset_index(allow_duplicates=True)
    elif is_timed and names_both_ids(names) and frame.index.name not in names:
        names.append(str(frame.index.name or "index"))
        frame = frame.assign(index=frame.index)
    start = frame.head(sample_size(len(names))).to_numpy(object, copy=True)
    start[pd.isna(start)] = None
    table = TypedTable(
        names,
        start.T.tolist(),
        lambda wanted: [of_series(frame.iloc[:, at]) for at in wanted],
    )
    table.has_index = has_index
    if any(map(_leaves_out_blanks, set(frame.dtypes))):
        columns = enumerate(cells.array for _, cells in frame.items())
        table.sparse = {at: cells for at, cells in columns if _leaves_out_blanks(cells.dtype)}
    if _are_integers(labels):
        table.integers |= {None}
    return table


def _index_holds_ids(frame: pd.DataFrame, layout: str | None) -> bool:
    names = [cell_text(name) for name in frame.columns]
    if layout == "baskets" or names_both_ids(names) or frame.empty:
        return False
    if any(frame.index.names):
        return True
    if layout == "matrix" and not candidates("user", names):
        unlabelled = frame.index.equals(pd.RangeIndex(len(frame)))
        return not unlabelled and frame.dtypes.iloc[0].kind in "biuf"
    return layout == "lists" and frame.index.dtype.kind == "O"


def of_series(cells: pd.Series) -> Column:
    """Arrow wants one type in a column, where Python's objects may be 196, 196.0 and "196"."""
    if isinstance(cells.dtype, pd.SparseDtype):
        cells = cells.sparse.to_dense()
    try:
        if cells.dtype != object and not isinstance(cells.dtype, pd.CategoricalDtype):
            return pa.array(cells)
        if any(isinstance(cell, _LISTS) for cell in cells.dropna().head(1)):
            items = cells.reset_index(drop=True).explode()
            ends = np.append(0, np.bincount(items.index).cumsum())
            return pa.ListArray.from_arrays(ends, whole(of_series(items)))
        codes, values = pd.factorize(cells)
        return pa.array(map(cell_text, values), TEXT).take(pa.array(codes, mask=codes < 0))
    except (pa.ArrowException, TypeError, UnicodeError):
        return unusable(len(cells))
