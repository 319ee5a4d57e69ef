"""Tables that Arrow reads: Parquet, Feather, JSON Lines, and those of other libraries."""

import json
import os
from collections.abc import Callable, Iterator
from itertools import islice
from typing import Any

import pandas as pd
import pyarrow as pa

from renbi.reading.common.faults import Fault
from renbi.reading.files.decoding import Block, Text
from renbi.reading.files.unpacking import File, check_size, opened
from renbi.reading.formats.dataframes import BATCH_ROWS, FrameTable
from renbi.reading.formats.header import COMMENT, SAMPLE_ROWS

_BYTES_PER_ROW = 16  # two codes and a rating

Loader = Callable[[list[str] | None], Iterator[pd.DataFrame]]  # None asks for a first look at all


def _framed(table: pa.Table | pa.RecordBatch) -> pd.DataFrame:
    # Plain conversion would round long ids to floats in a column with gaps.
    exact = {pa.int64(): pd.Int64Dtype(), pa.uint64(): pd.UInt64Dtype()}
    return table.replace_schema_metadata().to_pandas(types_mapper=exact.get)


def _without_index(frame: pd.DataFrame, layout: str | None) -> pd.DataFrame:
    """pandas stores an unnamed index as a column. Only in a matrix does it hold ids."""
    stored = [name for name in frame if name.startswith("__index_level")]
    return frame if layout == "matrix" else frame.drop(columns=stored)


def frame_of(table: Any, layout: str | None) -> pd.DataFrame:
    if isinstance(table, pd.DataFrame | pd.Series):
        return pd.DataFrame(table)
    try:
        return _without_index(_framed(pa.table(table)), layout)
    except (pa.ArrowException, TypeError, ValueError):
        raise Fault("it is not a table: give one with a user column and an item column") from None


def stored_table(load: Loader, keys: dict[str, str], layout: str | None) -> FrameTable:
    """`keys` are further columns, with one value for the whole file."""
    start = _without_index(next(load(None), pd.DataFrame()), layout)
    keys = {name: value for name, value in keys.items() if name not in start}
    names = [*start.columns, *keys]

    def parts(columns: list[int]) -> Iterator[pd.DataFrame]:
        chosen = [names[column] for column in columns]
        for part in load([name for name in chosen if name not in keys] or names[:1]):
            yield part.assign(**keys)[chosen]

    return FrameTable(start.assign(**keys), parts)


def parquet_frames(file: File, names: list[str] | None) -> Iterator[pd.DataFrame]:
    from pyarrow.parquet import ParquetFile

    with opened(file) as stream:
        table = ParquetFile(stream)
        check_size(table.metadata.num_rows * _BYTES_PER_ROW, stream.seek(0, os.SEEK_END))
        yield from map(
            _framed, table.iter_batches(BATCH_ROWS if names else SAMPLE_ROWS, None, names)
        )


def feather_frames(file: File, names: list[str] | None) -> Iterator[pd.DataFrame]:
    with opened(file) as stream:
        packed, unpacked = stream.seek(0, os.SEEK_END), 0
        stream.seek(0)
        if stream.read(6) == b"ARROW1":
            reader = pa.ipc.open_file(stream)
            batches = map(reader.get_batch, range(reader.num_record_batches))
        else:
            stream.seek(0)
            batches = pa.ipc.open_stream(stream)
        for batch in filter(len, batches):
            check_size(unpacked := unpacked + batch.nbytes, packed)
            batch.validate(full=True)  # Arrow trusts the file's offsets otherwise
            yield _framed(batch.select(names) if names else batch[:SAMPLE_ROWS])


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
