"""Lists and baskets: a line holds all the items of one user."""

import numpy as np
import pyarrow as pa

from renbi.reading.common.column_names import candidates
from renbi.reading.common.hints import Hints
from renbi.reading.formats.header import Record
from renbi.reading.formats.table import Batch, Origin, Table
from renbi.reading.layouts.columns import locate
from renbi.reading.layouts.recognition import begin_with_counts, has_header
from renbi.reading.values.gatherer import Gatherer


def add_lists(table: Table, hints: Hints, gatherer: Gatherer, prefix: str) -> tuple[Origin, str]:
    """A basket's user is its line's number, after the `prefix` that tells parts apart."""
    rows, headed = table.sample(), has_header(table, hints)
    names, user = rows[0] if headed else None, None
    if hints.layout == "baskets":
        start = int(begin_with_counts(rows[headed:]) or (headed and not rows[0][0]))
    elif hints.user_column:
        start = 1 + (user := locate("user", str(hints.user_column), names, len(rows[0])))
    else:
        start = 1 + (user := (candidates("user", names or []) or [0])[0])

    def batch(chunk: list[Record]) -> Batch:
        users = [
            f"{prefix}{line}" if user is None else "".join(cells[user:start]).removesuffix(":")
            for line, cells in chunk
        ]
        items = [list(filter(None, cells[start:])) or [""] for _, cells in chunk]
        gatherer.spare["user"] += [
            u for u, own in zip(users, items, strict=True) if u and not own[0]
        ]
        owners = np.repeat(np.arange(len(chunk)), list(map(len, items)))
        return np.array([line for line, _ in chunk])[owners], {
            "user": pa.array(users, pa.string()).take(owners),
            "item": pa.array(items, pa.list_(pa.string())).flatten(),
        }

    gatherer.add(map(batch, table.chunks(headed)))
    if user is None:
        return {"item": start}, f"baskets, user = line number, items from column {start + 1} on"
    return {"user": user, "item": start}, f"lists, user = column {start}, items after it"
