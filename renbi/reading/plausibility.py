"""Once a table of rows is read: is this what a log of choices looks like?

Nothing here changes what was read. Each warning names the flag that settles it.
"""

import re
from collections.abc import Iterator
from itertools import pairwise

import numpy as np

from renbi.reading.common.cells import MISSING, is_missing, share
from renbi.reading.common.column_names import item_columns, plain
from renbi.reading.common.faults import listed, quoted
from renbi.reading.common.hints import Hints
from renbi.reading.common.rows import Rows
from renbi.reading.layouts.rows import RowLayout
from renbi.reading.values.gatherer import NO_ITEM, Gatherer
from renbi.reading.values.titles import Conflict

_OFTEN_EMPTY = 0.05  # of the rows that have a user
_FULL = 0.95  # of a column's first cells
_OFTEN_RETITLED = 0.1  # of the titled rows; a shop that renames some products stays far below
_FEWEST_ROWS = 5  # fewer show no pattern

_BUSIEST = 20  # users whose names are looked at
_GUEST = re.compile(r"(guest|anonymous|walkin|unknown|unregistered)(user|customer|checkout)?")
_PLACEHOLDER = re.compile(r"(0+|-1|9{3,})(\.0)?")
_PLACEHOLDERS_LEAD = 3  # times the rows of the next user
_ANY_IDS_LEAD = 10
_ANY_IDS_SHARE = 0.05  # of all rows


def implausibilities(
    rows: Rows, gatherer: Gatherer, layout: RowLayout, hints: Hints
) -> tuple[str, ...]:
    return (
        *_empty_items(rows, layout, hints),
        *_unshared_items(rows, layout),
        *_returns(gatherer.returns, len(rows.users), layout),
        *_guests(rows),
        *_conflicting_titles(gatherer.conflict, layout),
    )


def fuller_item_column(layout: RowLayout) -> str | None:
    """The name of another column that names items, if it is nearly always filled in."""
    head = layout.head
    for column in _other_item_columns(layout):
        if head.names and share(not is_missing(row[column]) for row in head.sample) >= _FULL:
            return head.names[column]
    return None


def _other_item_columns(layout: RowLayout) -> list[int]:
    ids = layout.columns.at["user"], layout.columns.at["item"]
    return [column for column in item_columns(layout.head.names or []) if column not in ids]


def _flag(role: str, name: str) -> str:
    return f"--{role}-column {_as_typed(name)}"


def _as_typed(text: str) -> str:
    return text if re.fullmatch(r"[\w.-]{1,60}", text) else quoted(text)


def _empty_items(rows: Rows, layout: RowLayout, hints: Hints) -> Iterator[str]:
    if hints.item_column is not None or not layout.head.names:
        return
    empty = rows.dropped.get(NO_ITEM, 0)
    total = empty + len(rows.items)
    if empty < _OFTEN_EMPTY * total or not (fuller := fuller_item_column(layout)):
        return
    name = layout.head.names[layout.columns.at["item"]]
    yield (
        f"{quoted(name)} is empty in {empty:,} of {total:,} rows, which are left out: to keep "
        f"them, pass {_flag('item', fuller)}, or else confirm with {_flag('item', name)}"
    )


def _unshared_items(rows: Rows, layout: RowLayout) -> Iterator[str]:
    if len(rows.users) < _FEWEST_ROWS or len(rows.users.categories) < 2:
        return
    some_user = np.empty(len(rows.items.categories), rows.users.codes.dtype)
    some_user[rows.items.codes] = rows.users.codes
    if (some_user[rows.items.codes] != rows.users.codes).any():
        return
    head = layout.head
    advice = "name the items' column with --item-column"
    for column in _other_item_columns(layout):
        if head.names and len(set(cells := head.filled(column))) < len(cells):
            advice = f"if so, try {_flag('item', head.names[column])}"
            break
    yield (
        "no item has two users, so nothing can be learned. "
        f"Perhaps {head.label(layout.columns.at['item'])} numbers the rows: {advice}"
    )


def _returns(returns: int, total: int, layout: RowLayout) -> Iterator[str]:
    if returns and layout.head.names:
        name = layout.head.names[layout.columns.at["quantity"]]
        yield (
            f"{quoted(name)} is zero or negative in {returns:,} of {total:,} rows, which count as "
            f"purchases: if they are returns, pass {_flag('rating', name)}, or else "
            "--rating-column none"
        )


def _guests(rows: Rows) -> Iterator[str]:
    """A busy user who is named as a guest, or one who has far more rows than anybody else."""
    counts = np.bincount(rows.users.codes)
    busiest = np.argsort(-counts, kind="stable")[:_BUSIEST]
    for code, next_code in pairwise(busiest):
        user = str(rows.users.categories[code])
        lead = counts[code] / max(counts[next_code], 1) if code == busiest[0] else 0
        if _GUEST.fullmatch(plain(user)):
            stands_out = True
        elif _PLACEHOLDER.fullmatch(user) or user.casefold() in MISSING:
            stands_out = lead >= _PLACEHOLDERS_LEAD
        else:
            stands_out = lead >= _ANY_IDS_LEAD and counts[code] >= _ANY_IDS_SHARE * len(rows.users)
        if stands_out and counts[code] >= _FEWEST_ROWS:
            yield (
                f"the user {quoted(user)} has {counts[code]:,} of {len(rows.users):,} rows: if "
                f"that stands for all the guests, {_how_to_drop(user, rows)}"
            )


def _how_to_drop(user: str, rows: Rows) -> str:
    # Beside ratings, --missing takes a whole number for a rating alone.
    marker = f"{user}.0" if rows.ratings is not None and user.isdecimal() else user
    advice = f"pass --missing {_as_typed(marker)}"
    is_a_rating = rows.ratings is not None and user.isdecimal() and float(user) in rows.ratings
    if is_a_rating or user in rows.items.categories:
        return f"empty those cells, or {advice}, which also drops such an item or rating"
    return advice


def _conflicting_titles(conflict: Conflict | None, layout: RowLayout) -> Iterator[str]:
    if conflict and conflict.share >= _OFTEN_RETITLED:
        column = layout.head.label(layout.columns.at["title"])
        yield (
            f"the item {quoted(conflict.item)} has two titles or more ({listed(conflict.titles)}), "
            f"and {conflict.share:.0%} of the rows differ from their item's commonest title, which "
            f"is taken: check that {column} names the items, or choose them with --item-column"
        )
