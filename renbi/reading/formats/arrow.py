"""Tables that Arrow reads: Parquet, Feather, JSON Lines, and those of other libraries."""

import json
import os
from collections.abc import Callable, Iterable, Iterator
from itertools import islice
from typing import Any

import pandas as pd
import pyarrow as pa

from renbi.reading.common.column_names import candidates
from renbi.reading.common.faults import Fault
from renbi.reading.files.decoding import Block, Text
from renbi.reading.files.unpacking import File, check_size, opened
from renbi.reading.formats.dataframes import BATCH_ROWS, FrameTable, place_of_index, with_index
from renbi.reading.formats.header import COMMENT, SAMPLE_ROWS

_BYTES_PER_ROW = 16  # two codes and a rating
_UNNAMED = "__index_level"  # as pandas stores an index that has no name

Loader = Callable[[list[str] | None], Iterator[pd.DataFrame]]  # None asks for a first look at all


def _without_views(kind: pa.DataType) -> pa.DataType:
    """Polars keeps text in views, which Arrow cannot hand to pandas from within a list."""
    if pa.types.is_string_view(kind):
        return pa.large_string()
    if pa.types.is_binary_view(kind):
        return pa.large_binary()
    if pa.types.is_dictionary(kind):
        return pa.dictionary(pa.int32(), _without_views(kind.value_type))
    if pa.types.is_large_list(kind) or pa.types.is_list(kind) or pa.types.is_fixed_size_list(kind):
        return pa.large_list(_without_views(kind.value_type))
    if pa.types.is_struct(kind):
        return pa.struct([field.with_type(_without_views(field.type)) for field in kind])
    return kind


def _framed(table: pa.Table | pa.RecordBatch) -> pd.DataFrame:
    if "_view" in str(table.schema.types):
        table = table.cast(pa.schema(f.with_type(_without_views(f.type)) for f in table.schema))
    # Plain conversion would round long ids to floats in a column with gaps.
    exact = {pa.int64(): pd.Int64Dtype(), pa.uint64(): pd.UInt64Dtype()}
    return table.replace_schema_metadata().to_pandas(types_mapper=exact.get)


def _index_of(
    schema: pa.Schema, rows: int | None, layout: str | None
) -> pd.RangeIndex | str | None:
    """The index that pandas stored: a column's name, or a range, of which it keeps the bounds."""
    try:
        (index,) = schema.pandas_metadata["index_columns"]
        if isinstance(index, dict):
            index = pd.RangeIndex(index["start"], index["stop"], index["step"], name=index["name"])
    except (TypeError, KeyError, ValueError):  # pandas did not write it, or it has several levels
        return None
    labels_rows = layout in ("matrix", "lists")
    if isinstance(index, pd.RangeIndex):
        holds_ids = any(candidates(role, [str(index.name)]) for role in ("user", "item"))
        return index if rows in (None, len(index)) and (labels_rows or holds_ids) else None
    is_a_plain_column = not labels_rows and not str(index).startswith(_UNNAMED)
    return index if index in schema.names and not is_a_plain_column else None


def _indexed(batches: Iterable[Any], index: pd.RangeIndex | str | None) -> Iterator[pd.DataFrame]:
    for frame in map(_framed, batches):
        if isinstance(index, str):
            frame = frame.set_index(index).rename_axis(
                None if index.startswith(_UNNAMED) else index
            )
        elif index is not None and len(index) >= len(frame):
            frame.index, index = index[: len(frame)], index[len(frame) :]
        yield frame.drop(columns=[name for name in frame if name.startswith(_UNNAMED)])


def _to_read(schema: pa.Schema, names: list[str] | None, index: object) -> list[str]:
    stored = index if isinstance(index, str) else None
    return [name for name in schema.names if names is None or name in (*names, stored)]


def frame_of(table: Any, layout: str | None) -> pd.DataFrame:
    if isinstance(table, pd.DataFrame | pd.Series):
        return pd.DataFrame(table)
    try:
        table = pa.table(table)
        return next(_indexed([table], _index_of(table.schema, len(table), layout)))
    except (pa.ArrowException, TypeError, ValueError):
        raise Fault("it is not a table: give one with a user column and an item column") from None


def stored_table(load: Loader, keys: dict[str, str], layout: str | None) -> FrameTable:
    """`keys` are further columns, with one value for the whole file."""
    start = next(load(None), pd.DataFrame())
    place = place_of_index(start, layout)
    start = with_index(start, place)
    keys = {name: value for name, value in keys.items() if name not in start}
    names = [*start.columns, *keys]

    def parts(columns: list[int]) -> Iterator[pd.DataFrame]:
        chosen = [names[column] for column in columns]
        for part in load([name for name in chosen if name not in keys] or names[:1]):
            yield with_index(part, place).assign(**keys)[chosen]

    table = FrameTable(start.assign(**keys), parts)
    table.index_column = 0 if place == "first" else None
    return table


def parquet_frames(
    file: File, layout: str | None, names: list[str] | None
) -> Iterator[pd.DataFrame]:
    from pyarrow.parquet import ParquetFile

    with opened(file) as stream:
        table = ParquetFile(stream)
        check_size(table.metadata.num_rows * _BYTES_PER_ROW, stream.seek(0, os.SEEK_END))
        index = _index_of(table.schema_arrow, table.metadata.num_rows, layout)
        wanted = _to_read(table.schema_arrow, names, index)
        yield from _indexed(
            table.iter_batches(BATCH_ROWS if names else SAMPLE_ROWS, None, wanted), index
        )


def feather_frames(
    file: File, layout: str | None, names: list[str] | None
) -> Iterator[pd.DataFrame]:
    with opened(file) as stream:
        packed = stream.seek(0, os.SEEK_END)
        stream.seek(0)
        if stream.read(6) == b"ARROW1":
            reader = pa.ipc.open_file(stream)
            batches = map(reader.get_batch, range(reader.num_record_batches))
        else:
            stream.seek(0)
            batches = reader = pa.ipc.open_stream(stream)
        index = _index_of(reader.schema, None, layout)
        wanted = _to_read(reader.schema, names, index)
        sound = _checked(batches, packed)
        yield from _indexed((b.select(wanted) if names else b[:SAMPLE_ROWS] for b in sound), index)


def _checked(batches: Iterable[pa.RecordBatch], packed: int) -> Iterator[pa.RecordBatch]:
    unpacked = 0
    for batch in filter(len, batches):
        check_size(unpacked := unpacked + batch.get_total_buffer_size(), packed)
        batch.validate(full=True)  # Arrow trusts the file's offsets otherwise
        yield batch


def json_frames(text: Text, first_line: int, names: list[str] | None) -> Iterator[pd.DataFrame]:
    for block in text.from_line(first_line):
        start = list(islice(_objects(block), SAMPLE_ROWS))
        if names is None:
            yield pd.DataFrame(start, dtype=object)
            continue
        try:
            yield _parsed(block[1].encode(), start, names)
        except (pa.ArrowException, OverflowError, UnicodeError):  # a field changes its type
            yield pd.DataFrame(list(_objects(block)), columns=names, dtype=object)


def _parsed(data: bytes, start: list[dict], names: list[str]) -> pd.DataFrame:
    from pyarrow.json import ParseOptions, ReadOptions, read_json

    # Arrow is given the types, or it would turn ids that resemble dates into dates.
    schema = pa.schema((name, pa.array([row.get(name) for row in start]).type) for name in names)
    reading = ReadOptions(use_threads=False, block_size=len(data) + 1)
    return _framed(read_json(pa.BufferReader(data), reading, ParseOptions(schema, False, "ignore")))


def _objects(block: Block) -> Iterator[dict]:
    for number, line in enumerate(block[1].split("\n"), block[0]):
        try:
            value = json.loads(line) if line.strip() and not COMMENT.match(line) else None
        except (ValueError, RecursionError):
            value = line
        if isinstance(value, dict):
            yield value
        elif value is not None:
            raise Fault("JSON Lines has one whole object on each line, and this is none", number)
