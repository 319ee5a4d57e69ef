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

from renbi.reading.common.faults import RARE, Fault, doubt, listed, quoted
from renbi.reading.common.hints import Hints
from renbi.reading.files.decoding import Block, Text
from renbi.reading.formats.delimiters import find_delimiter, parser_mark, records
from renbi.reading.formats.header import SAMPLE_ROWS, Head, Record, filled_width, is_comment
from renbi.reading.formats.table import Batch, Table, batch_of


class TextTable(Table):
    delimiter: str

    def __init__(self, text: Text, hints: Hints, keys: dict[str, str]) -> None:
        """`keys` are further columns, with one value for the whole file."""
        self._text, self._keys = text, keys
        blocks = text.from_line((hints.skip_lines or 0) + 1)
        self._first_line, start = next(blocks, (1, ""))
        declared = re.match(r'"?sep=(.)"?[,;\t]*\n', start, re.I)  # Excel's own first line
        if declared:
            self._first_line, start = self._first_line + 1, start[declared.end() :]
        opening = [(self._first_line, start), *islice(blocks, 1)]  # the first may be very short
        lines = "".join(lines for _, lines in opening).lstrip().split("\n", SAMPLE_ROWS)[:-1]
        self.delimiter = hints.delimiter or (declared[1] if declared else "")
        self.delimiter = self.delimiter or find_delimiter(
            "\n".join(lines), ragged=hints.layout in ("lists", "baskets")
        )
        ahead = chain(opening, blocks)
        every = (records(block, ahead, self.delimiter) for block in islice(ahead, 2))
        self.opening = list(islice(chain.from_iterable(every), SAMPLE_ROWS))

    def records(self) -> Iterator[Record]:
        blocks = self._text.from_line(self._first_line)
        return chain.from_iterable(records(block, blocks, self.delimiter) for block in blocks)

    def head(self, hints: Hints) -> Head:
        head = super().head(hints)
        keys = self._keys_beside(head)
        sample = [[*cells, *keys.values()] for cells in head.sample]
        return replace(
            head, names=head.names and [*head.names, *keys], sample=sample, added=len(keys)
        )

    def _keys_beside(self, head: Head) -> dict[str, str]:
        own = (head.names or [])[: head.own_width]
        return {name: value for name, value in self._keys.items() if name not in own}

    def batches(self, head: Head, at: dict[str, int], dropped: Counter) -> Iterator[Batch]:
        width = head.own_width
        own = {role: column for role, column in at.items() if column < width}
        if not own.keys() >= {"user", "item"}:
            raise Fault("its folders hold the users or the items: write the parts as Parquet")
        added = list(self._keys_beside(head).values())
        blocks = self._text.from_line(head.first_line)
        broken: list[tuple[int, str]] = []
        whole = 0
        for block in blocks:
            lines, cells = _regular(block, self.delimiter, width, own) or batch_of(
                _irregular(records(block, blocks, self.delimiter), width, own, dropped, broken), own
            )
            whole += len(lines)
            if len(lines):
                for role in at.keys() - own.keys():
                    cells[role] = pa.repeat(added[at[role] - width], len(lines))
                yield lines, cells
        if broken:
            _judge_line_breaks(broken, whole)
            dropped["with a line break in an id"] += len(broken)


def _judge_line_breaks(broken: list[tuple[int, str]], whole: int) -> None:
    """Two stray quotes can swallow many rows, so it is the breaks that must be rare."""
    line, first = broken[0]
    total = whole + len(broken)
    cause = (
        f"the id {quoted(first)} has a line break within its quotes "
        f"({len(broken):,} of {total:,} rows)"
    )
    if sum(label.count("\n") for _, label in broken) > RARE * total:
        raise Fault(
            f"{cause}: remove the break or a stray quote, or choose other columns with "
            "--user-column and --item-column",
            line,
        )
    doubt(f"in line {line}, {cause}: such rows are left out")


def _regular(block: Block, delimiter: str, width: int, at: dict[str, int]) -> Batch | None:
    """The block, if each line is one whole row. Then Arrow reads it just as `records` would."""
    number, text = block
    mark = parser_mark(delimiter)
    if mark != delimiter:
        if mark in text or '"' in text:
            return None
        text = text.replace(delimiter, mark)
    data = text.encode()
    if not _is_plain(data, mark):
        return None
    names = [str(column) for column in range(width)]
    wanted = [names[column] for column in at.values()]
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
        for role, column in zip(at, table.columns, strict=True)
    }
    lines = np.arange(number, number + len(table))
    if (nameless := pc.equal(cells["user"], "")).true_count:
        # Blank lines are not rows, so they are not counted among those dropped.
        every_line = pc.split_pattern(pa.array([text[:-1]]), "\n").values
        blank = pc.match_substring_regex(every_line, rf'^[\s"\x{ord(mark):02x}]*$')
        keep = pc.invert(pc.and_(nameless, blank))
        cells = {role: column.filter(keep) for role, column in cells.items()}
        lines = lines[keep.to_numpy(zero_copy_only=False)]
    return lines, cells


def _is_plain(data: bytes, mark: str) -> bool:
    """Whether the lines are free of comments, uneven spaces, and quotes that span or stray."""
    code = rf"\x{ord(mark):02x}"
    comment = rf'(?m)^[ "]*(#+|%+|//)[\s"{code}]'
    if mark == " " and _matches(data, comment + r"|^ | $|  |[^\n -~]"):
        return False
    if any(sign in data for sign in (b"#", b"%", b"/")) and _matches(data, comment):
        return False
    cell = rf'("([^"\n]|"")*"|[^"\n{code}]*)'
    return b'"' not in data or _matches(data, rf"^({cell}[{code}\n])*$")


def _matches(data: bytes, pattern: str) -> bool:
    return pc.match_substring_regex(pa.scalar(data), pattern).as_py()


def _irregular(
    block: Iterator[Record],
    width: int,
    at: dict[str, int],
    dropped: Counter,
    broken: list[tuple[int, str]],
) -> list[Record]:
    """The rows. An id that holds a line break goes to `broken` instead, with its line."""
    user, item = at["user"], at["item"]
    needed = max(user, item, at.get("rating", 0)) + 1
    kept = []
    for line, cells in block:
        if is_comment(cells, width):
            dropped["in comments"] += 1
            continue
        if len(cells) != width:
            if len(cells) < needed or filled_width(cells) > width:
                raise Fault(
                    f"expected {width} cells but found {len(cells)} ({listed(cells)}): correct "
                    "the line, quote any cell that holds the delimiter (a decimal comma, say), "
                    "or pass --delimiter, --skip-lines or --layout",
                    line,
                )
            cells += [""] * (width - len(cells))
        if "\n" in cells[user] or "\n" in cells[item]:
            broken.append((line, cells[user] if "\n" in cells[user] else cells[item]))
        else:
            kept.append((line, cells))
    return kept
