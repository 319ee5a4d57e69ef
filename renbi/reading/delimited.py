"""Text tables, which Arrow parses a block at a time, so that only the wanted columns are kept."""

import csv
import io
import re
from collections import Counter
from collections.abc import Callable, Iterator
from itertools import islice
from typing import TextIO

import numpy as np
import pyarrow as pa
import pyarrow.compute as pc
from pyarrow import csv as arrow_csv

from renbi.reading.arrow import Column, matching
from renbi.reading.dialect import Quotes, find_delimiter, single_spaced
from renbi.reading.faults import Fault, listed
from renbi.reading.header import find_head
from renbi.reading.hints import Hints
from renbi.reading.table import (
    COMMENT,
    SAMPLE_ROWS,
    Head,
    Record,
    Table,
    filled_width,
    is_comment,
    squared,
)
from renbi.reading.text import blocks
from renbi.runtime import memory
from renbi.runtime.progress import progress

_STAND_IN = "\x1f"  # parsers split at one ASCII character only
_LONGEST_CELL = 10_000  # lines
_ANY_SIZE = 2**28  # bytes of cells that are read without asking whether more will fit


class TextTable(Table):
    delimiter: str

    def __init__(self, opener: Callable[[], TextIO], hints: Hints) -> None:
        self._opener = opener
        self._skipped = hints.skip_lines or 0
        with opener() as stream:
            lines = next(blocks(stream, self._skipped), "")
        if declared := re.match(r'(?i)"?sep=(.)"?[,;\t]*\n', lines):  # Excel's own first line
            self._skipped += 1
        start = "\n".join(lines.lstrip().split("\n", SAMPLE_ROWS)[:-1])
        self.delimiter = hints.delimiter or (declared[1] if declared else "")
        self.delimiter = self.delimiter or find_delimiter(
            start, ragged=hints.layout in ("lists", "baskets")
        )
        is_one_byte = len(self.delimiter) == 1 and self.delimiter.isascii()
        self._mark = self.delimiter if is_one_byte else _STAND_IN
        csv.field_size_limit(2**31 - 1)
        self.opening = list(islice(self.records(), SAMPLE_ROWS))

    def _blocks(self) -> Iterator[str]:
        """Whole records of plain CSV."""
        quotes = Quotes(self._mark)
        line = self._skipped + 1
        with self._opener() as stream:
            for text in map(self._marked, blocks(stream, self._skipped)):
                if not quotes.are_sound(text):
                    if quotes.end_open(text):
                        text += self._marked(_rest_of_record(stream))
                    text = text if quotes.are_sound(text) else quotes.mended(text, line)
                line += text.count("\n")
                yield text

    def _marked(self, text: str) -> str:
        if self.delimiter == " ":
            return single_spaced(text)
        return text if self._mark == self.delimiter else text.replace(self.delimiter, self._mark)

    def _split(self, text: str) -> Iterator[list[str]]:
        for cells in csv.reader(io.StringIO(text), delimiter=self._mark):
            if self._mark == _STAND_IN:
                cells = [cell.replace(_STAND_IN, self.delimiter) for cell in cells]
            yield list(map(str.strip, cells))

    def records(self) -> Iterator[Record]:
        rows = (cells for text in self._blocks() for cells in self._split(text))
        return (record for record in enumerate(rows, self._skipped + 1) if any(record[1]))

    def head(self, hints: Hints) -> Head:
        return find_head(self.opening, hints)

    def columns(
        self, head: Head, wanted: list[int], needed: int, dropped: Counter
    ) -> tuple[np.ndarray, list[Column]]:
        tables = []
        first = self._skipped + 1
        size = 0
        has_quotes = False
        with progress(None, "reading", "rows") as bar:
            for text in self._blocks():
                table, count = self._parsed(text, first, head, wanted, needed, dropped)
                tables.append(table)
                first += count
                has_quotes = has_quotes or '"' in text
                bar.update(count)
                if (size := size + table.nbytes) > _ANY_SIZE:
                    memory.require(size, "reading on", "use a part of the rows")
        table = pa.concat_tables(tables)
        cells = [table[str(column)] for column in wanted]
        if self._mark == _STAND_IN and has_quotes:  # only within them can a cell hold the mark
            cells = [pc.replace_substring(own, _STAND_IN, self.delimiter) for own in cells]
        return table["row"].to_numpy(), cells

    def _parsed(
        self, text: str, first: int, head: Head, wanted: list[int], needed: int, dropped: Counter
    ) -> tuple[pa.Table, int]:
        """A block's rows of data, with their numbers, and how many records it had."""
        misfits: dict[int, str] = {}

        def set_aside(row: arrow_csv.InvalidRow) -> str:
            misfits[row.number - 1] = row.text
            return "skip"

        data = text.encode()
        may_comment = any(sign in data for sign in (b"#", b"%", b"//"))
        names = [str(column) for column in range(head.own_width)]
        kept = [names[column] for column in sorted({*wanted, 0} if may_comment else wanted)]
        table = arrow_csv.read_csv(
            pa.BufferReader(data),
            arrow_csv.ReadOptions(column_names=names, use_threads=False, block_size=len(data) + 1),
            arrow_csv.ParseOptions(
                delimiter=self._mark,
                newlines_in_values=True,
                ignore_empty_lines=False,
                invalid_row_handler=set_aside,
            ),
            arrow_csv.ConvertOptions(
                check_utf8=False,
                column_types=dict.fromkeys(kept, pa.string()),
                include_columns=kept,
            ),
        )
        count = len(table) + len(misfits)
        numbers = first + np.delete(np.arange(count, dtype=np.int32), list(misfits))
        table = table.append_column("row", pa.array(numbers))
        keep = numbers >= head.first_row
        if may_comment:
            comments = keep & matching(table["0"], rf"^\s*{COMMENT.pattern}")
            dropped["in comments"] += int(comments.sum())
            keep &= ~comments
        table = table if keep.all() else table.filter(keep)
        records = zip(misfits, self._split("\n".join(misfits.values())), strict=True)
        below = [(first + at, cells) for at, cells in records if first + at >= head.first_row]
        if ragged := _fitting(below, head.own_width, needed, dropped):
            rows = squared([cells for _, cells in ragged], head.own_width)
            extra = {name: [row[int(name)] for row in rows] for name in kept}
            extra_table = pa.table({**extra, "row": [row for row, _ in ragged]}, table.schema)
            table = pa.concat_tables([table, extra_table]).sort_by("row")
        return table.select([*map(str, wanted), "row"]), count


def _rest_of_record(stream: TextIO) -> str:
    """The lines up to the one that closes a quoted cell."""
    lines = []
    for line in islice(stream, _LONGEST_CELL):
        lines.append(line.removesuffix("\n") + "\n")
        if line.count('"') % 2:
            break
    return "".join(lines)


def _fitting(records: list[Record], width: int, needed: int, dropped: Counter) -> list[Record]:
    """Of the records with too few or too many cells, those that lack nothing that matters."""
    kept = []
    for row, cells in records:
        if not any(cells):
            continue
        if is_comment(cells, width):
            dropped["in comments"] += 1
        elif len(cells) < needed or filled_width(cells) > width:
            raise Fault(
                f"expected {width} cells but found {len(cells)} ({listed(cells)}): correct "
                "the row, quote any cell that holds the delimiter (a decimal comma, say), "
                "or pass --delimiter, --skip-lines or --layout",
                row,
            )
        else:
            kept.append((row, cells))
    return kept
