"""Tables whose columns have types: DataFrames, Parquet files and matrices."""

import os
from collections import Counter
from collections.abc import Iterator
from dataclasses import replace
from typing import Any

import numpy as np
import pandas as pd
import pyarrow as pa

from renbi.reading.columns import Columns, choose_columns
from renbi.reading.faults import Fault
from renbi.reading.gathering import Batch, gather
from renbi.reading.header import SAMPLE_ROWS, Head
from renbi.reading.hints import Hints
from renbi.reading.names import names_both_ids
from renbi.reading.packing import File, check_size, opened
from renbi.reading.rows import Rows

_BATCH_ROWS = 2**20
_BYTES_PER_ROW = 16  # two codes and a rating


def cell_text(value: object) -> str:
    """A cell as text, in which 196.0 is 196. A float too long to be exact keeps its exponent."""
    if isinstance(value, float | np.floating) and value.is_integer():
        return str(int(value)) if abs(float(value)) <= 2**53 else f"{value:.15e}"
    return value.decode(errors="backslashreplace") if isinstance(value, bytes) else str(value)


def _texts(column: pd.Series) -> pa.Array:
    try:
        if column.dtype.kind in "iu" or isinstance(column.dtype, pd.StringDtype):
            cells = pa.chunked_array(pa.array(column)).combine_chunks()
            return cells.cast(pa.large_string()).fill_null("")
        codes, values = pd.factorize(column)
        return pa.array([*map(cell_text, values), ""]).take(codes % (len(values) + 1))
    except (TypeError, UnicodeError, NotImplementedError):
        raise Fault(f"the column {column.name!r} must hold plain text or numbers") from None


def _cells(role: str, column: pd.Series) -> pa.Array:
    if role == "rating" and column.dtype.kind in "biuf":
        # By way of text, so that a 32-bit 3.7 does not fall short of a threshold of 3.7.
        if column.dtype.kind == "f" and column.dtype.itemsize == 4:
            return pa.array(column.to_numpy("f4", na_value=np.nan)).cast(pa.string()).cast("f8")
        return pa.array(column.to_numpy(float, na_value=np.nan))
    if role == "time" and column.dtype.kind in "iuf":
        return pa.array(column.to_numpy(float, na_value=np.nan))
    if role == "time" and column.dtype.kind == "M":
        since = pd.to_datetime(column, utc=True) - pd.Timestamp(0, tz="UTC")
        return _cells(role, since.dt.total_seconds())
    return _texts(column)


def _head(frame: pd.DataFrame) -> Head:
    if frame.empty:
        raise Fault("it holds no rows")
    start = frame.head(SAMPLE_ROWS).astype(object)
    sample = [list(map(cell_text, row)) for row in start.where(start.notna(), "").to_numpy()]
    names = [str(name) for name in frame.columns]
    numbered = names == [str(column) for column in range(len(names))]
    return Head(None if numbered else names, sample)


def _batches(parts: Iterator[pd.DataFrame], columns: Columns) -> Iterator[Batch]:
    """Batches from frames that hold just the chosen columns, in the order of their roles."""
    first = 1
    for part in parts:
        cells = {role: _cells(role, part.iloc[:, at]) for at, role in enumerate(columns.at)}
        yield np.arange(first, first + len(part)), cells
        first += len(part)


def read_frame(frame: pd.DataFrame, hints: Hints, with_times: bool) -> Rows:
    if any(frame.index.names) and not names_both_ids(list(map(str, frame.columns))):
        frame = frame.reset_index(allow_duplicates=True)
    head = _head(frame)
    columns = choose_columns(head, hints, with_times)
    chosen = frame.iloc[:, list(columns.at.values())]
    parts = (chosen.iloc[at : at + _BATCH_ROWS] for at in range(0, len(frame), _BATCH_ROWS))
    rows = gather(_batches(parts, columns), head, columns, hints.decimal, Counter())
    return replace(
        rows,
        users=_as_held(rows.users, frame.iloc[:, columns.at["user"]]),
        items=_as_held(rows.items, frame.iloc[:, columns.at["item"]]),
    )


def _as_held(ids: pd.Categorical, column: pd.Series) -> pd.Categorical:
    """Give back as integers the ids that came as integers."""
    held = column.cat.categories if isinstance(column.dtype, pd.CategoricalDtype) else column
    if pd.api.types.infer_dtype(held) != "integer":
        return ids
    return ids.rename_categories(pd.Index([int(label) for label in ids.categories.tolist()]))


def read_parquet(file: File, hints: Hints, with_times: bool) -> Rows:
    from pyarrow.parquet import ParquetFile

    def framed(batch: pa.RecordBatch) -> pd.DataFrame:
        # Plain conversion would round long ids to floats in a column with gaps.
        exact = {pa.int64(): pd.Int64Dtype(), pa.uint64(): pd.UInt64Dtype()}
        return batch.replace_schema_metadata().to_pandas(types_mapper=exact.get)

    with opened(file) as stream:
        table = ParquetFile(stream)
        check_size(table.metadata.num_rows * _BYTES_PER_ROW, stream.seek(0, os.SEEK_END))
        names = [name for name in table.schema_arrow.names if not name.startswith("__index_level")]
        start = next(table.iter_batches(SAMPLE_ROWS, columns=names), None)
        head = _head(pd.DataFrame() if start is None else framed(start))
        columns = choose_columns(head, hints, with_times)
        chosen = [names[at] for at in columns.at.values()]
        parts = (framed(part)[chosen] for part in table.iter_batches(_BATCH_ROWS, columns=chosen))
        return gather(_batches(parts, columns), head, columns, hints.decimal, Counter())


def read_matrix(matrix: Any) -> Rows:
    from scipy.sparse import coo_array

    if matrix.ndim != 2 or matrix.dtype.kind not in "biuf":
        raise Fault(
            f"expected users by items, in numbers, not {matrix.ndim} dimensions of {matrix.dtype}"
        )
    if isinstance(matrix, np.ndarray):
        matrix = np.ma.filled(matrix.astype(float), 0)
    stored = coo_array(matrix)
    rated = ~np.isnan(stored.data)  # NaN is how a pivoted table says "not rated"
    if np.isinf(stored.data).any():
        raise Fault("it holds an infinite rating")
    return Rows(
        name="matrix",
        users=pd.Categorical.from_codes(stored.row[rated], pd.RangeIndex(stored.shape[0])),
        items=pd.Categorical.from_codes(stored.col[rated], pd.RangeIndex(stored.shape[1])),
        ratings=stored.data[rated].astype(float),
        columns="user = row, item = column, rating = value",
        dropped={} if rated.all() else {"holding NaN": int((~rated).sum())},
    )
