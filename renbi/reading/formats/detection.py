"""Tell a file's format by its content, and open it or name it."""

import re
from functools import partial

from renbi.reading.common.column_names import candidates
from renbi.reading.common.faults import Fault, listed
from renbi.reading.common.hints import Hints
from renbi.reading.files.decoding import Text
from renbi.reading.files.unpacking import byte_blocks, first_bytes
from renbi.reading.formats.arrow import feather_frames, json_frames, parquet_frames, stored_table
from renbi.reading.formats.delimited import TextTable
from renbi.reading.formats.table import Table
from renbi.reading.formats.workbooks import Sheet

_UNREAD_BYTES = {
    "packed with 7z, RAR, zstd or LZ4": rb"7z\xbc\xaf|Rar!\x1a|\x28\xb5\x2f\xfd|\x04\x22\x4d\x18",
    "a packed Parquet or Feather file": rb"PAR1\x15|ARROW1\0",
    "a SQLite database": rb"SQLite format 3",
    "a NumPy file": rb"\x93NUMPY",
    "a pickle": rb"\x80[\x02-\x05]",
    "HDF5 or MATLAB data": rb"\x89HDF|MATLAB \d\.\d MAT",
    "R data": rb"RD[XA]\d\n|X\n\0\0",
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


def open_table(text: Text, keys: dict[str, str], hints: Hints) -> Table:
    file, start = text.file, first_bytes(text.file)
    if start.startswith(b"PAR1\x15"):
        return stored_table(partial(parquet_frames, file, hints.layout), keys, hints.layout)
    if start.startswith((b"ARROW1\0", b"\xff\xff\xff\xff")):
        return stored_table(partial(feather_frames, file, hints.layout), keys, hints.layout)
    if start.startswith((b"PK\3\4", b"\xd0\xcf\x11\xe0")):
        return Sheet(file, hints)
    start = next(byte_blocks(file, 32), b"")
    unread = [kind for kind, mark in _UNREAD_BYTES.items() if re.match(mark, start)]
    first_line = (hints.skip_lines or 0) + 1
    lines = "" if unread else next(text.from_line(first_line), (1, ""))[1]
    unread += [
        kind
        for kind, mark in _UNREAD_TEXT.items()
        if re.match(_COMMENTS + f"(?:{mark})", lines, re.I)
    ]
    if unread:
        raise Fault(
            f"this is {unread[0]}, which renbi does not read: give CSV, JSON Lines, Parquet, "
            "Feather, xlsx or Matrix Market"
        )
    if re.match(_COMMENTS + r'\{\s*"', lines):
        return stored_table(partial(json_frames, text, first_line), keys, hints.layout)
    if any(candidates(role, list(keys)) for role in ("user", "item", "rating")):
        raise Fault(f"its folders hold the columns {listed(keys)}: write the parts as Parquet")
    return TextTable(text, hints, keys)
