"""What every format offers: its first rows as text, and then any of its columns whole."""

import re
from abc import ABC, abstractmethod
from collections import Counter
from collections.abc import Iterator, Mapping, Set
from dataclasses import dataclass
from typing import Any

import numpy as np

from renbi.reading.arrow import Column
from renbi.reading.cells import is_missing
from renbi.reading.faults import NoRows, quoted
from renbi.reading.hints import Hints
from renbi.reading.names import names_an_id

SAMPLE_ROWS = 1000
COMMENT = re.compile(r"(#+|%+|//)(\s|$)")  # "#1" may be an id; "# 1" is not
_MOST_LISTED = 12  # columns

Record = tuple[int, list[str]]  # a row's number, as a spreadsheet shows it, and its cells


@dataclass(frozen=True)
class Head:
    names: list[str] | None
    sample: list[list[str]]  # the first rows of data, all of one width
    first_row: int = 1  # of data
    above: int = 0  # rows of titles and comments
    indexed: bool = False  # the first column is pandas's index
    added: int = 0  # how many columns, at the end, come from the names of folders

    @property
    def width(self) -> int:
        return len(self.names or self.sample[0])

    @property
    def own_width(self) -> int:
        return self.width - self.added

    def filled(self, column: int) -> list[str]:
        """The column's cells in the sample, less those that are missing."""
        return [row[column] for row in self.sample if not is_missing(row[column])]

    def name(self, column: int) -> str:
        return self.names[column] if self.names else ""

    def label(self, column: int) -> str:
        return quoted(self.names[column]) if self.names else f"column {column + 1}"

    def in_words(self) -> str:
        """The columns, each with a value. If they are too many to show, likely ids come first."""
        columns = list(range(self.width))
        if self.width > _MOST_LISTED:
            columns.sort(key=lambda column: not names_an_id(self.name(column)))
        shown = [
            f"{self.label(column)} ({quoted(next(iter(self.filled(column)), ''), 20)})"
            for column in columns[:_MOST_LISTED]
        ]
        return ", ".join(shown) + (", ..." if self.width > _MOST_LISTED else "")


class Table(ABC):
    opening: list[Record]  # the first records that are not blank
    has_header: bool | None = None  # where the format itself says so
    delimiter: str | None = None
    remark = ""  # for the report, such as the sheet or the encoding
    integers: Set[int | None] = frozenset()  # the columns that hold them; None is the header
    has_index = False  # pandas's, as its first column
    sparse: Mapping[int, Any] = {}  # pandas's sparse columns, which a matrix reads as they are

    @abstractmethod
    def head(self, hints: Hints) -> Head:
        """Its header and first rows, if it has a user and an item in each row."""

    @abstractmethod
    def columns(
        self, head: Head, wanted: list[int], needed: int, dropped: Counter
    ) -> tuple[np.ndarray, list[Column]]:
        """The number of each row below the head, and the wanted columns.

        A row with fewer than `needed` cells is an error. Other rows that are left out are counted.
        """

    @abstractmethod
    def records(self) -> Iterator[Record]:
        """Every record that is not blank, for lines of any length."""

    def integer_roles(self, columns: Mapping[str, int | None]) -> list[str]:
        return [role for role, column in columns.items() if column in self.integers]

    def sample(self) -> list[Record]:
        """Enough of the first records to judge the shape."""
        if not (records := [own for own in self.opening if not COMMENT.match(own[1][0])]):
            raise NoRows("it holds no rows")
        return records[: max(30, 20_000 * len(records) // sum(len(own[1]) for own in records))]


def filled_width(cells: list[str]) -> int:
    return max((column + 1 for column, cell in enumerate(cells) if cell), default=0)


def is_comment(cells: list[str], width: int) -> bool:
    marked = cells[0].startswith(("#", "%"))
    return bool(COMMENT.match(cells[0])) or (marked and len(cells) != width)


def squared(rows: list[list[str]], width: int) -> list[list[str]]:
    return [(cells + [""] * width)[:width] for cells in rows]
