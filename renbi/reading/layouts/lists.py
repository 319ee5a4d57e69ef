"""Lists and baskets: a line holds all the items of one user."""

import numpy as np
import pyarrow as pa

from renbi.reading.common.column_names import candidates
from renbi.reading.common.hints import Hints
from renbi.reading.formats.header import Record
from renbi.reading.formats.table import Batch, Table
from renbi.reading.layouts.columns import locate
from renbi.reading.layouts.recognition import begin_with_counts, has_header
from renbi.reading.layouts.selection import Selection


def select_lists(table: Table, hints: Hints, prefix: str) -> Selection:
    """A basket's user is its line's number, after the `prefix` that tells parts apart."""
    rows = table.sample()
    headed = has_header(table, hints)
    names = rows[0] if headed else None
    if hints.layout == "baskets":
        user = None
        has_index = names is not None and not names[0]
        start = 1 if has_index or begin_with_counts(rows[1:] if headed else rows) else 0
    elif hints.user_column:
        user = locate("--user-column", str(hints.user_column), names, len(rows[0]))
        start = user + 1
    else:
        user = next(iter(candidates("user", names or [])), 0)
        start = user + 1
    without_items: list[str] = []
    blanks = {"", *hints.markers}

    def batch(chunk: list[Record]) -> Batch:
        users = [
            f"{prefix}{line}" if user is None else "".join(cells[user:start]).removesuffix(":")
            for line, cells in chunk
        ]
        items = [[c for c in cells[start:] if c not in blanks] or [""] for _, cells in chunk]
        without_items.extend(name for name, own in zip(users, items, strict=True) if not own[0])
        owners = np.repeat(np.arange(len(chunk)), list(map(len, items)))
        return np.array([line for line, _ in chunk])[owners], {
            "user": pa.array(users, pa.string()).take(owners),
            "item": pa.array(items, pa.list_(pa.string())).flatten(),
        }

    batches = map(batch, table.chunks(skip=int(headed)))
    spare = {"user": without_items}
    if user is None:
        report = f"baskets, user = line number, items from column {start + 1} on"
        return Selection(batches, {"item": start}, report, spare)
    report = f"lists, user = column {start}, items after it"
    return Selection(batches, {"user": user, "item": start}, report, spare)
