"""Lists and baskets: a row holds all the items of one user."""

from itertools import islice

import numpy as np
import pyarrow as pa

from renbi.reading.arrow import TEXT, joined
from renbi.reading.cells import is_number
from renbi.reading.columns import locate
from renbi.reading.faults import NoRows
from renbi.reading.hints import Hints
from renbi.reading.log import Piece
from renbi.reading.names import are_a_series, are_numbered, candidates, is_surely_a_name, plain
from renbi.reading.table import COMMENT, Head, Table, filled_width


def of_lists(table: Table, hints: Hints, prefix: str) -> Piece:
    """A basket's user is its row's number, after the `prefix` that tells parts apart."""
    rows = [cells for _, cells in table.sample()]
    said = hints.header if table.has_header is None else table.has_header
    headed = _is_header(rows[0], rows[1:]) if said is None else said
    names = rows[0] if headed else None
    if hints.layout == "baskets":
        has_index = names is not None and not names[0]
        start = int(has_index or _begin_with_counts(rows[headed:]))
        origins = {"item": start}
        report = f"baskets, user = line number, items from column {start + 1} on"
    else:
        start = 1 + next(iter(candidates("user", names or [])), 0)
        if hints.user_column:
            start = 1 + locate("--user-column", str(hints.user_column), Head(names, rows))
        origins = {"user": start - 1, "item": start}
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
    cells = {"user": pa.array(users, TEXT).dictionary_encode(), "item": joined(lists)}
    return Piece(np.array(numbers), cells, report, table.integer_roles(origins))


def _is_header(first: list[str], below: list[list[str]]) -> bool:
    """Whether the first row holds names, such as `user,item 1,item 2`."""
    cells = {cell for row in below for cell in row} - {""}
    if are_numbered(first):
        return not first[0] or not any(map(is_number, cells))
    if any(map(is_number, first)) or cells & set(first):
        return False
    return (
        any(are_a_series(first[skip:], cells) for skip in (0, 1))
        or any(map(is_surely_a_name, first))
        or plain(first[0]) in ("items", "products", "basket", "transaction")
        or (bool(cells) and all(map(is_number, cells)))
    )


def _begin_with_counts(rows: list[list[str]]) -> bool:
    """Whether each basket first says how many items it has, as CiteULike's do."""
    sizes = [str(filled_width(cells) - 1) for cells in rows]
    return len(set(sizes)) > 2 and sizes == [cells[0] for cells in rows]
