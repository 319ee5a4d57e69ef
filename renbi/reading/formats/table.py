"""What every format of table offers, so that columns and layouts are worked out in one place."""

from collections import Counter
from collections.abc import Iterator
from itertools import islice

import numpy as np
import pyarrow as pa

from renbi.reading.common.faults import NoRows
from renbi.reading.common.hints import Hints
from renbi.reading.formats.header import COMMENT, Head, Record, find_head

Batch = tuple[np.ndarray, dict[str, pa.Array]]  # each row's line, and the cells of each role

_CHUNK_CELLS = 2**18


def is_kind(role: str) -> bool:
    """Several columns may say what happened in a row. Their roles are "kind 3" and the like."""
    return role.startswith("kind ")


def batch_of(records: list[Record], at: dict[str, int]) -> Batch:
    cells = {role: pa.array([row[at[role]] for _, row in records], pa.string()) for role in at}
    return np.array([line for line, _ in records], np.int64), cells


class Table:
    opening: list[Record]  # the first records
    has_header: bool | None = None  # where the format itself says so
    index_column: int | None = None  # where pandas's index stands, if it labels the rows
    delimiter: str | None = None
    place = ""  # in its file, for the report

    def records(self) -> Iterator[Record]:
        """Every record that is not blank, the header too."""
        raise NotImplementedError

    def sample(self) -> list[list[str]]:
        """Enough of the first rows to judge the shape."""
        if not (rows := [cells for _, cells in self.opening if not COMMENT.match(cells[0])]):
            raise NoRows("it holds no rows")
        return rows[: max(30, 20_000 * len(rows) // sum(map(len, rows)))]

    def chunks(self, skip: int) -> Iterator[list[Record]]:
        """The records, less comments and the first `skip`, some at a time."""
        records = (record for record in self.records() if not COMMENT.match(record[1][0]))
        chunk, size = [], 0
        for record in islice(records, skip, None):
            chunk.append(record)
            if (size := size + len(record[1])) > _CHUNK_CELLS:
                yield chunk
                chunk, size = [], 0
        if chunk:
            yield chunk

    def head(self, hints: Hints) -> Head:
        return find_head(self.opening, hints)

    def batches(self, head: Head, at: dict[str, int], dropped: Counter) -> Iterator[Batch]:
        """The cells below the head, from the column of each role."""
        below = [record for record in self.records() if record[0] >= head.first_line]
        body = [record for record in below if not COMMENT.match(record[1][0])]
        dropped["in comments"] += len(below) - len(body)
        yield batch_of(body, at)

    def holds_integers(self, column: int | None) -> bool:
        """Whether the caller holds this column, or for None the columns' names, as integers."""
        return False
