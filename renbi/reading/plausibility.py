"""Refuse a table whose columns seem to have the wrong roles. Naming the columns gets past it."""

import re

from renbi.reading.columns import Columns
from renbi.reading.faults import Fault, as_typed, listed
from renbi.reading.hints import Hints
from renbi.reading.log import Log, never_vary
from renbi.reading.names import item_columns
from renbi.reading.table import Head

_OFTEN_EMPTY = 0.05  # of the rows that have a user
_FULL = 0.95  # of a column's first cells
_FEWEST_ITEMS = 5  # fewer show no pattern


def refuse_wrong_roles(log: Log, columns: Columns, hints: Hints) -> None:
    if columns.by_position and hints.item_separator is None:
        _refuse_wrong_order(log, columns)
    if hints.item_column is None:
        _refuse_empty_items(log, columns.head, columns.at)
        _refuse_unshared_items(log, columns.head, columns.at["item"])


def _flag(head: Head, column: int) -> str:
    return f"--item-column {as_typed(head.name(column) or str(column + 1))}"


def _refuse_empty_items(log: Log, head: Head, at: dict[str, int]) -> None:
    empty = log.dropped["with no item"]
    total = empty + len(log)
    for column in item_columns(head.names or []):
        is_full = len(head.filled(column)) >= _FULL * len(head.sample)
        if empty > _OFTEN_EMPTY * total and is_full and column not in (at["user"], at["item"]):
            raise Fault(
                f"{head.label(at['item'])} is empty in {empty:,} of {total:,} rows: to keep them, "
                f"pass {_flag(head, column)}, or else confirm with {_flag(head, at['item'])}"
            )


def _refuse_unshared_items(log: Log, head: Head, item: int) -> None:
    users, items = log.ids["user"], log.ids["item"]
    are_enough = len(items.categories) >= _FEWEST_ITEMS and len(users.categories) > 1
    if are_enough and never_vary(users.codes, within=items.codes):
        others = [column for column in item_columns(head.names or []) if column != item]
        advice = _flag(head, others[0]) if others else "another --item-column"
        raise Fault(
            f"no item has two users, so nothing can be learned. Perhaps {head.label(item)} numbers "
            f"the rows: if so, try {advice}, or else confirm with {_flag(head, item)}"
        )


def _refuse_wrong_order(log: Log, columns: Columns) -> None:
    """The counts may speak against columns that were taken by their position alone."""
    user, item = columns.at["user"] + 1, columns.at["item"] + 1
    first = columns.head.sample[0]
    users, items = (len(log.ids[role].categories) for role in ("user", "item"))
    are_amazons = users and all(
        re.fullmatch(r"B0\w{8}", i) for i in log.ids["user"].categories[-20:]
    )
    # Real catalogues outnumber their users too, but then their items mostly have several rows.
    most_items_per_user = 3 if len(log) < 3 * items else 20
    if len(log) > 6 and first[2:] == [str(len(log) - 1)]:
        cause = f"{listed(first)} may give the table's size: if so, pass --skip-lines"
    elif are_amazons or items >= max(10, users * most_items_per_user):
        cause = (
            f"with {users:,} users and {items:,} items, the columns may be swapped: if so, pass "
            f"--user-column {item} --item-column {user}"
        )
    elif users == len(log) >= 6 and len(first) > 2:
        cause = (
            f"no user has two rows, so column {user} may number the rows or hold times: "
            "if so, pass --user-column and --item-column"
        )
    else:
        return
    raise Fault(f"{cause}, or else confirm with --user-column {user} --item-column {item}")
