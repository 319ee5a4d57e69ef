"""Tables whose columns have names and types: DataFrames, Arrow's tables and their files."""

from collections import Counter
from collections.abc import Callable, Iterator
from typing import Any

import numpy as np
import pandas as pd
import pyarrow as pa

from renbi.reading.arrow import TEXT, Column, as_text, cell_text, whole
from renbi.reading.faults import Fault, NoRows
from renbi.reading.hints import Hints
from renbi.reading.names import are_numbered, candidates, names_a_moment, names_both_ids
from renbi.reading.table import SAMPLE_ROWS, Head, Record, Table

_UNNAMED = "__index_level"  # as pandas stores an index that has no name


class TypedTable(Table):
    """`start` has the first cells of each column, and `load` gives some columns whole."""

    def __init__(
        self, names: list[str], start: list[list], load: Callable[[list[int]], list[Column]]
    ) -> None:
        if not start or not len(start[0]):
            raise NoRows("it holds no rows")
        self._load = load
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
        columns = [whole(cells).to_pylist() for cells in self._load(list(range(len(self._names))))]
        for number, row in enumerate(zip(*columns, strict=True), 1):
            lists = (cell if isinstance(cell, list) else [cell] for cell in row)
            yield number, [cell_text(cell) for own in lists for cell in own] or [""]


def _plain(cells: Column) -> Column:
    """Arrow's kernels take neither categories nor Polars's views of text."""
    if pa.types.is_dictionary(cells.type):
        cells = whole(cells)
        return _plain(cells.dictionary).take(cells.indices)
    return cells.cast(TEXT) if cells.type == pa.string_view() else cells


def sample_size(width: int) -> int:
    return min(SAMPLE_ROWS, 30 + 50_000 // max(width, 1))


def of_arrow(start: pa.Table, load: Callable[[list[int]], pa.Table], hints: Hints) -> TypedTable:
    """`start` has the first rows. What needs pandas's index goes by way of pandas."""
    indexes = (start.schema.pandas_metadata or {}).get("index_columns", [])
    has_named_range = any(isinstance(index, dict) and index.get("name") for index in indexes)
    if indexes and (has_named_range or hints.layout in ("matrix", "lists")):
        everything = load(list(range(start.num_columns)))
        return of_frame(frame_of(everything), hints)
    kept = [
        at
        for at, field in enumerate(start.schema)
        if not field.name.startswith(_UNNAMED) or pa.types.is_timestamp(field.type)
    ]
    start = start.select(kept)[: sample_size(len(kept))]
    names = ["index" if name.startswith(_UNNAMED) else name for name in start.column_names]
    first = [
        own.to_pylist() if pa.types.is_nested(own.type) else as_text(own).to_pylist()
        for own in start.columns
    ]
    return TypedTable(names, first, lambda wanted: load([kept[at] for at in wanted]).columns)


def frame_of(table: pa.Table) -> pd.DataFrame:
    """With the index that pandas stored. Plain conversion would round long ids beside gaps."""
    table = table.cast(pa.schema(map(_without_views, table.schema), table.schema.metadata))
    return table.to_pandas(types_mapper=pd.ArrowDtype)


def _without_views(field: pa.Field) -> pa.Field:
    """Polars keeps text in views, which pandas and most of Arrow's kernels do not take."""
    kind = field.type
    if pa.types.is_string_view(kind):
        return field.with_type(TEXT)
    if pa.types.is_dictionary(kind):
        values = _without_views(field.with_type(kind.value_type)).type
        return field.with_type(pa.dictionary(pa.int32(), values))
    if hasattr(kind, "value_field"):
        return field.with_type(pa.large_list(_without_views(kind.value_field)))
    return field


def is_sparse(frame: pd.DataFrame) -> bool:
    """Whether all its columns leave out just their zeros or gaps."""
    return not frame.empty and all(
        isinstance(kind, pd.SparseDtype) and (pd.isna(kind.fill_value) or not kind.fill_value)
        for kind in set(frame.dtypes)
    )


def of_frame(frame: pd.DataFrame, hints: Hints) -> TypedTable:
    names = [cell_text(name) for name in frame.columns]
    has_index = index_holds_ids(frame, hints.layout)
    is_timed = frame.index.dtype.kind == "M" or names_a_moment(str(frame.index.name))
    frame = frame.set_axis(range(len(names)), axis=1)
    if has_index:
        names = [*map(cell_text, frame.index.names), *names]
        frame = frame.reset_index(allow_duplicates=True)
    elif is_timed and names_both_ids(names) and frame.index.name not in names:
        names.append(str(frame.index.name or "index"))
        frame = frame.assign(index=frame.index)
    start = frame.head(sample_size(len(names))).astype(object)
    table = TypedTable(
        names,
        start.where(start.notna(), None).to_numpy().T.tolist(),
        lambda wanted: [of_series(frame.iloc[:, at], names[at]) for at in wanted],
    )
    table.has_index = has_index
    return table


def index_holds_ids(frame: pd.DataFrame, layout: str | None) -> bool:
    names = [cell_text(name) for name in frame.columns]
    if layout == "baskets" or names_both_ids(names) or frame.empty:
        return False
    if any(frame.index.names):
        return True
    if layout == "matrix" and not candidates("user", names):
        unlabelled = frame.index.equals(pd.RangeIndex(len(frame)))
        return not unlabelled and frame.dtypes.iloc[0].kind in "biuf"
    return layout == "lists" and frame.index.dtype.kind == "O"


def of_series(cells: pd.Series, name: str) -> Column:
    """Arrow wants one type in a column, where Python's objects may be 196, 196.0 and "196"."""
    try:
        if isinstance(cells.dtype, pd.CategoricalDtype):
            codes = cells.cat.codes.to_numpy()
            values = of_series(cells.cat.categories.to_series(), name)
            return values.take(pa.array(codes, mask=codes < 0))
        if isinstance(cells.dtype, pd.SparseDtype):
            cells = cells.sparse.to_dense()
        if cells.dtype != object or pd.api.types.infer_dtype(cells) == "string":
            return pa.array(cells)
        return _of_objects(cells, name)
    except (pa.ArrowException, TypeError, UnicodeError):
        raise Fault(f"the column {name!r} must hold plain text or numbers") from None


def _of_objects(cells: pd.Series, name: str) -> Column:
    first: Any = cells.dropna().head(1)
    if any(isinstance(cell, list | tuple | set | np.ndarray) for cell in first):
        items = cells.reset_index(drop=True).explode()
        ends = np.append(0, np.bincount(items.index).cumsum())
        return pa.ListArray.from_arrays(ends, whole(of_series(items, name)))
    if any(isinstance(cell, dict) for cell in first):
        return pa.nulls(len(cells), pa.struct([]))
    codes, values = pd.factorize(cells)
    are_integers = values.inferred_type == "integer" and max(map(abs, values)) < 2**63
    distinct = pa.array(values) if are_integers else pa.array(map(cell_text, values), TEXT)
    return distinct.take(pa.array(codes, mask=codes < 0))


def holds_integers(frame: pd.DataFrame, layout: str | None, column: int | None) -> bool:
    """Whether the caller holds this column of `of_frame`, or for None the names, as integers."""
    levels = frame.index.nlevels if index_holds_ids(frame, layout) else 0
    if column is None:
        held = frame.columns
    elif column < levels:
        held = frame.index.get_level_values(column)
    else:
        held = frame.iloc[:, min(column - levels, frame.shape[1] - 1)]
        if held.dtype == object:
            held = held.head(SAMPLE_ROWS).explode()
    if isinstance(held.dtype, pd.CategoricalDtype):
        held = held.dtype.categories
    return pd.api.types.infer_dtype(held) == "integer"
