"""Lists and baskets: a row holds all the items of one user."""

from itertools import islice

import numpy as np
import pyarrow as pa

from renbi.reading.arrow import TEXT, joined
from renbi.reading.columns import locate
from renbi.reading.faults import NoRows
from renbi.reading.hints import Hints
from renbi.reading.layouts import begin_with_counts, has_header
from renbi.reading.log import Piece
from renbi.reading.names import candidates
from renbi.reading.table import COMMENT, Head, Table


def of_lists(table: Table, hints: Hints, prefix: str) -> Piece:
    """A basket's user is its row's number, after the `prefix` that tells parts apart."""
    rows = [cells for _, cells in table.sample()]
    headed = has_header(table, hints)
    names = rows[0] if headed else None
    if hints.layout == "baskets":
        has_index = names is not None and not names[0]
        start = int(has_index or begin_with_counts(rows[headed:]))
        report = f"baskets, user = line number, items from column {start + 1} on"
    else:
        start = 1 + next(iter(candidates("user", names or [])), 0)
        if hints.user_column:
            start = 1 + locate("--user-column", str(hints.user_column), Head(names, rows))
        report = f"lists, user = column {start}, items after it"
    blanks = {"", *hints.markers}
    records = (record for record in table.records() if not COMMENT.match(record[1][0]))
    numbers, users, lists = [], [], []
    body = islice(records, headed, None)
    while chunk := list(islice(body, 1000)):
        own = [[cell for cell in cells[start:] if cell not in blanks] or [""] for _, cells in chunk]
        lists.append(pa.array(own, pa.list_(TEXT)))
        numbers += [number for number, _ in chunk]
        users += ["".join(cells[start - 1 : start]).removesuffix(":") for _, cells in chunk]
    if not numbers:
        raise NoRows("it holds a header and no rows")
    if hints.layout == "baskets":
        users = [f"{prefix}{number}" for number in numbers]
    cells = {"user": pa.array(users, TEXT), "item": joined(lists)}
    origin = {"item": start} if hints.layout == "baskets" else {"user": start - 1, "item": start}
    return Piece(np.array(numbers), cells, report, origin, {"user": cells["user"]})
