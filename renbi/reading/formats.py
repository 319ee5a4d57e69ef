"""Tell a file's format by its content, and open it or name it."""

import json
import re
from collections.abc import Callable, Iterator
from functools import partial
from itertools import islice
from pathlib import Path
from typing import TextIO

import pandas as pd
import pyarrow as pa

from renbi.reading.arrow import Column, joined
from renbi.reading.delimited import TextTable
from renbi.reading.faults import Fault, doubt, quoted
from renbi.reading.files import check_size, first_bytes
from renbi.reading.hints import Hints
from renbi.reading.table import COMMENT, SAMPLE_ROWS, Table
from renbi.reading.text import blocks, guess_encoding
from renbi.reading.typed import TypedTable, of_arrow, of_series
from renbi.reading.workbooks import open_sheet

_BYTES_PER_ROW = 16  # two codes and a rating
_UNREAD_BYTES = {
    "packed with 7z, RAR, zstd or LZ4": rb"7z\xbc\xaf|Rar!\x1a|\x28\xb5\x2f\xfd|\x04\x22\x4d\x18",
    "a SQLite database": rb"SQLite format 3",
    "a NumPy file or a pickle": rb"\x93NUMPY|\x80[\x02-\x05]",
    "HDF5, MATLAB or R data": rb"\x89HDF|MATLAB \d\.\d MAT|RD[XA]\d\n|X\n\0\0",
    "ORC, Avro or Feather 1": rb"ORC[\0-\x08\n\x11]|Obj\x01|FEA1\0",
    "a PDF document": rb"%PDF-",
}
_UNREAD_TEXT = {
    "a Pajek network": r"\*(vertices\s+\d|network\b)",
    "sparse ARFF": r"@relation\b(?s:.*?)\n@data\s*(%.*\s*)*+\{",
    "a GML or DOT graph": r"(creator .*\s+)?(strict )?(di)?graph\s*(\S+\s*)?[\[{]\s",
    "LIBSVM data": r"\S+( (qid|\d+):[-\d.e]+){2,} *\n",
    "XML or HTML": r"<(\?xml|!doctype|html|graphml|gexf)",
    "a SQL dump": r"(--.*\s*)*+(/\*!\d|create table\b|insert into\b)",
    "a Git LFS pointer": r"version https:",
    "JSON with other than one object a line": r'\[\s*[\[{]|[\[{]\s*\n|\[("|[-\d]+,).*\],?\n',
    "Python's notation, not JSON": r"\{'",
}
_COMMENTS = r"\s*+(?:(?:[%#]|//).*\s*)*+"


def open_table(path: Path, hints: Hints) -> Table:
    start = first_bytes(path)
    if start.startswith(b"PAR1\x15"):
        return _parquet(path, hints)
    if start.startswith((b"ARROW1\0", b"\xff\xff\xff\xff")):
        return _feather(path, hints)
    if start.startswith((b"PK\3\4", b"\xd0\xcf\x11\xe0")):
        return open_sheet(path, hints)
    _refuse([kind for kind, mark in _UNREAD_BYTES.items() if re.match(mark, start)])
    with path.open("rb") as raw:
        encoding, word = (hints.encoding, "") if hints.encoding else guess_encoding(raw)
    opener = partial(path.open, encoding=encoding)
    with opener() as stream:
        lines = next(blocks(stream, hints.skip_lines or 0), "")
    body = re.sub(_COMMENTS, "", lines, count=1)
    _refuse([kind for kind, mark in _UNREAD_TEXT.items() if re.match(mark, body, re.I)])
    is_json = re.match(r'\{\s*"', body)
    table = _json_lines(opener, lines, hints) if is_json else TextTable(opener, hints)
    if not hints.encoding and not encoding.startswith("utf-8"):
        table.remark = f"read as {encoding}" + (f" with words like {quoted(word)}" if word else "")
        if not encoding.startswith("utf"):
            doubt(f"it is {table.remark}: if that is garbled, pass --encoding")
    return table


def _refuse(kinds: list[str]) -> None:
    if kinds:
        raise Fault(
            f"this is {kinds[0]}, which renbi does not read: give CSV, JSON Lines, Parquet, "
            "Feather, xlsx or Matrix Market"
        )


def _parquet(path: Path, hints: Hints) -> Table:
    from pyarrow.parquet import ParquetFile

    with ParquetFile(path) as file:
        check_size(file.metadata.num_rows * _BYTES_PER_ROW, path.stat().st_size)
        schema = file.schema_arrow
        start = pa.Table.from_batches(islice(file.iter_batches(SAMPLE_ROWS), 1), schema)

    def load(wanted: list[int]) -> pa.Table:
        names = [schema.names[at] for at in wanted]
        with ParquetFile(path) as file:
            return file.read(names, use_threads=False).select(names)

    return of_arrow(start, load, hints)


def _feather(path: Path, hints: Hints) -> Table:
    def batches() -> Iterator[pa.RecordBatch]:
        with pa.OSFile(str(path)) as stream:
            if first_bytes(path).startswith(b"ARROW1"):
                reader = pa.ipc.open_file(stream)
                stored = map(reader.get_batch, range(reader.num_record_batches))
            else:
                stored = pa.ipc.open_stream(stream)
            size = 0
            for batch in filter(len, stored):
                size += batch.get_total_buffer_size()
                check_size(size, stream.size())
                batch.validate(full=True)  # Arrow trusts the file's offsets, and would crash
                yield batch

    def load(wanted: list[int]) -> pa.Table:
        return pa.Table.from_batches(batch.select(wanted) for batch in batches())

    return of_arrow(pa.table(next(batches(), {})), load, hints)


def _json_lines(opener: Callable[[], TextIO], lines: str, hints: Hints) -> Table:
    skipped = hints.skip_lines or 0
    start = list(islice(_objects(lines, skipped + 1), SAMPLE_ROWS))
    names = list(dict.fromkeys(name for row in start for name in row))

    def load(wanted: list[int]) -> list[Column]:
        pieces = []
        line = skipped + 1
        with opener() as stream:
            for text in blocks(stream, skipped):
                pieces.append(_fields(text, line, [names[at] for at in wanted]))
                line += text.count("\n")
        return [joined(column) for column in zip(*pieces, strict=True)]

    return TypedTable(names, [[row.get(name) for row in start] for name in names], load)


def _fields(text: str, line: int, names: list[str]) -> list[Column]:
    from pyarrow.json import ParseOptions, ReadOptions, read_json

    start = list(islice(_objects(text, line), 200))
    try:
        # Arrow is given the types, or it would turn ids that resemble dates into dates.
        kinds = pa.schema((name, pa.array([row.get(name) for row in start]).type) for name in names)
        data = text.encode()
        reading = ReadOptions(use_threads=False, block_size=len(data) + 1)
        parsing = ParseOptions(kinds, unexpected_field_behavior="ignore")
        return read_json(pa.BufferReader(data), reading, parsing).columns
    except (pa.ArrowException, OverflowError, UnicodeError):
        # Arrow refuses comments, and a field whose type changes, as from 7 to "guest".
        frame = pd.DataFrame(list(_objects(text, line)), columns=names, dtype=object)
        return [of_series(frame[name]) for name in names]


def _objects(text: str, first_line: int) -> Iterator[dict]:
    for number, line in enumerate(re.finditer(".*\n", text), first_line):
        if line[0].isspace() or COMMENT.match(line[0]):
            continue
        try:
            value = json.loads(line[0])
        except (ValueError, RecursionError):
            value = None
        if not isinstance(value, dict):
            raise Fault("JSON Lines has one whole object on each line, and this is none", number)
        yield value
