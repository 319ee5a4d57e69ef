"""Text tables. Arrow parses the regular blocks; the others go line by line."""

import re
from collections import Counter
from collections.abc import Iterator
from dataclasses import replace
from itertools import chain, islice

import numpy as np
import pyarrow as pa
import pyarrow.compute as pc
from pyarrow import csv

from renbi.reading.columns import Columns, choose_columns
from renbi.reading.decoding import Block, Text
from renbi.reading.dialect import find_delimiter, parser_mark, records
from renbi.reading.faults import Fault, listed, quoted
from renbi.reading.gathering import Batch, batch_of, gather
from renbi.reading.header import SAMPLE_ROWS, Head, filled_width, find_head, is_comment
from renbi.reading.hints import Hints
from renbi.reading.packing import File
from renbi.reading.rows import Rows


def read_delimited(file: File, hints: Hints, with_times: bool) -> Rows:
    text = Text(file, hints.encoding)
    head, delimiter = _survey(text, hints)
    columns = choose_columns(head, hints, with_times)
    dropped: Counter = Counter()
    blocks = _from_line(text, head.first_line)
    batches = (
        _regular(block, delimiter, head, columns)
        or _irregular(block, blocks, delimiter, head, columns, dropped)
        for block in blocks
    )
    rows = gather(batches, head, columns, hints.decimal, dropped)
    return replace(rows, columns=rows.columns + ", taken as Windows-1252" * text.guessed)


def _from_line(text: Text, first: int) -> Iterator[Block]:
    for number, lines in text.blocks():
        if lines.isspace():
            continue
        if number >= first:
            yield number, lines
        elif number + lines.count("\n") > first:
            yield first, lines.split("\n", first - number)[-1]


def _survey(text: Text, hints: Hints) -> tuple[Head, str]:
    blocks = _from_line(text, (hints.skip_lines or 0) + 1)
    number, start = next(blocks, (1, ""))
    if re.match(r'\s*(\[\s*)?\{\s*"|\s*<(\?xml|!doctype|html)|version https:', start, re.I):
        raise Fault(
            f"{quoted(start, 30)} does not begin a table: give CSV, Parquet or xlsx", number
        )
    delimiter = hints.delimiter
    if declared := re.match(r'"?sep=(.)"?[,;\t]*\n', start, re.I):  # Excel's own first line
        delimiter = delimiter or declared[1]
        number, start = number + 1, start[declared.end() :]
    opening = [(number, start), *islice(blocks, 1)]  # the first block may be only a line or two
    lines = "".join(lines for _, lines in opening).lstrip().split("\n", SAMPLE_ROWS)[:-1]
    delimiter = delimiter or find_delimiter(lines)
    ahead = chain(opening, blocks)
    every = (records(block, ahead, delimiter) for block in islice(ahead, 2))
    return find_head(list(islice(chain.from_iterable(every), SAMPLE_ROWS)), hints), delimiter


def _regular(block: Block, delimiter: str, head: Head, columns: Columns) -> Batch | None:
    """The block, if each line is one whole row. Then Arrow reads it just as `records` would."""
    number, text = block
    mark = parser_mark(delimiter)
    if mark != delimiter:
        if mark in text or '"' in text:
            return None
        text = text.replace(delimiter, mark)
    data = text.encode()
    code = rf"\x{ord(mark):02x}"
    doubtful = rf'(?m)^[ "]*(#+|%+|//)[\s"{code}]'
    if delimiter == " ":
        doubtful += r"|^ | $|  |[^\n -~]"
    if (delimiter == " " or any(sign in text for sign in "#%/")) and _matches(data, doubtful):
        return None
    cell = rf'("([^"\n]|"")*"|[^"\n{code}]*)'
    if '"' in text and not _matches(data, rf"^({cell}[{code}\n])*$"):
        return None
    names = [str(column) for column in range(len(head.names or head.sample[0]))]
    wanted = [names[at] for at in columns.at.values()]
    try:
        table = csv.read_csv(
            pa.BufferReader(data),
            csv.ReadOptions(column_names=names, use_threads=False, block_size=len(data) + 1),
            csv.ParseOptions(delimiter=mark, ignore_empty_lines=False),
            csv.ConvertOptions(
                column_types=dict.fromkeys(wanted, pa.string()), include_columns=wanted
            ),
        )
    except pa.ArrowInvalid:
        return None
    cells = {
        role: pc.utf8_trim_whitespace(column.combine_chunks())
        for role, column in zip(columns.at, table.columns, strict=True)
    }
    lines = np.arange(number, number + len(table))
    if (nameless := pc.equal(cells["user"], "")).true_count:
        # Blank lines are not rows, so they are not counted among those dropped.
        every_line = pc.split_pattern(pa.array([text[:-1]]), "\n").values
        blank = pc.match_substring_regex(every_line, rf'^[\s"{code}]*$')
        keep = pc.invert(pc.and_(nameless, blank))
        cells = {role: column.filter(keep) for role, column in cells.items()}
        lines = lines[keep.to_numpy(zero_copy_only=False)]
    return lines, cells


def _matches(data: bytes, pattern: str) -> bool:
    return pc.match_substring_regex(pa.scalar(data), pattern).as_py()


def _irregular(
    block: Block,
    later: Iterator[Block],
    delimiter: str,
    head: Head,
    columns: Columns,
    dropped: Counter,
) -> Batch:
    width = len(head.names or head.sample[0])
    user, item = columns.at["user"], columns.at["item"]
    needed = max(user, item, columns.at.get("rating", 0)) + 1
    kept = []
    for line, cells in records(block, later, delimiter):
        if is_comment(cells, width):
            dropped["in comments"] += 1
            continue
        if len(cells) != width:
            if len(cells) < needed or filled_width(cells) > width:
                raise Fault(
                    f"expected {width} cells but found {len(cells)} ({listed(cells)}): correct "
                    f"the line, quote any cell that holds {delimiter!r} (a decimal comma, say), "
                    "or pass --delimiter or --skip-lines",
                    line,
                )
            cells += [""] * (width - len(cells))
        if "\n" in cells[user] or "\n" in cells[item]:
            raise Fault("a quote opens here and takes the next line into an id: close it", line)
        kept.append((line, cells))
    return batch_of(kept, columns)
