"""Once a table of rows is read: is this what a log of choices looks like?

Nothing here changes what was read. Each warning names the flag that settles it.
"""

import re
from collections import Counter
from collections.abc import Iterator
from dataclasses import replace

import numpy as np
import pandas as pd

from renbi.network import adjacency
from renbi.reading.arrow import coded, distinct, matching
from renbi.reading.cells import entry_of, is_event, is_missing, is_number, is_truth, share
from renbi.reading.columns import Columns
from renbi.reading.faults import as_typed, doubt, listed, quoted
from renbi.reading.hints import Hints
from renbi.reading.log import Log
from renbi.reading.names import (
    is_a_better_rating,
    item_columns,
    names_a_kind,
    names_an_opinion,
    plain,
    tells_of_failure,
)
from renbi.reading.rows import Rows
from renbi.reading.table import Head
from renbi.reading.titles import Conflict

_OFTEN_EMPTY = 0.05  # of the rows that have a user
_FULL = 0.95  # of a column's first cells
_OFTEN_RETITLED = 0.1  # of the titled rows; a shop that renames some products stays far below
_FEWEST_ROWS = 5  # fewer show no pattern
_FEWEST_AGREEMENTS = 4  # of a user's rating with an item's first; fewer happen by chance
_MANY_USERS = 0.05  # of all users
_KINDS_SHOWN = 6
_NOT_POSITIVE = r"^[-−(].*[0-9]|^0+([.,]0*)?([eE].*)?$|[0-9]-$"  # also (1) and 1-, for -1
_PURCHASE = re.compile("purchase|buy|bought|order|transaction", re.I)

_USABLE_NAME = re.compile(r"[^\W\d][^=]*(?<![!<>~^*\s])")  # no number, flag or comparison

_BUSIEST = 20  # ids whose names are looked at
_GUEST = re.compile(r"(guest|anonymous|walkin|unknown|unregistered)(user|customer|checkout)?")
_NO_ITEM = re.compile(r"(unknown|undefined|unspecified|notset|missing|noitem)(item|product|sku)?")
_PLACEHOLDER = re.compile(r"(0+|-1|9{3,})(\.0)?")
_PLACEHOLDERS_LEAD = 3  # times the rows of the next user
_ANY_IDS_LEAD = 10
_ANY_IDS_SHARE = 0.05  # of all rows


def with_doubts(
    rows: Rows, log: Log, columns: Columns, hints: Hints, conflict: Conflict | None
) -> Rows:
    of_ratings: list[str] = []
    of_default_rule: list[str] = []
    if hints.rating_column is None:  # one flag settles all of these, so the first is enough
        of_ratings = [*_unread_ratings(columns), *_ratings_of_items(rows, columns)][:1]
        of_default_rule = [] if of_ratings else list(_users_without_links(rows, columns))
    kinds = [role for role in log.cells if role.startswith("kind")]
    doubts = (
        *rows.doubts,
        *(text for role in kinds for text in _mixed_kinds(log, role, columns)),
        *_empty_items(rows, columns, hints),
        *_unshared_items(rows, columns),
        *_returns(log, columns),
        *of_ratings,
        *_placeholders(rows.users, "user", columns),
        *_placeholders(rows.items, "item", columns),
        *_conflicting_titles(conflict, columns, hints),
        *_absent_titles(rows, columns, hints),
    )
    return replace(rows, doubts=doubts, doubts_of_default_rule=tuple(of_default_rule))


def fuller_item_column(columns: Columns) -> str | None:
    """The name of another column that names items, if it is nearly always filled in."""
    head = columns.head
    for column in _other_item_columns(columns):
        if len(head.filled(column)) >= _FULL * len(head.sample):
            return head.name(column)
    return None


def _other_item_columns(columns: Columns) -> list[int]:
    ids = columns.at["user"], columns.at["item"]
    return [column for column in item_columns(columns.head.names or []) if column not in ids]


def _flag(role: str, name: str) -> str:
    return f"--{role}-column {as_typed(name)}"


def _name(columns: Columns, column: int) -> str:
    """The column's name if a flag would find it by that, and else its number."""
    names = columns.head.names
    if names and names.count(name := names[column]) == 1 and _USABLE_NAME.fullmatch(name):
        return name
    return str(column + 1)


def _label(columns: Columns, role: str) -> str:
    return columns.head.label(columns.at[role])


def _confirmation(columns: Columns, role: str) -> str:
    return f"or else confirm with {_flag(role, _name(columns, columns.at[role]))}"


def _where(columns: Columns, role: str, sign: str, value: str) -> str:
    return "--where " + as_typed(_name(columns, columns.at[role]) + sign + value)


def _mixed_kinds(log: Log, role: str, columns: Columns) -> Iterator[str]:
    """Views beside purchases, or failed orders beside any others, such as shipped and delivered."""
    name = _label(columns, role)
    kinds = Counter(coded(log.cells[role]).value_counts().to_dict())
    ranked = [kind for kind, _ in kinds.most_common() if not is_missing(kind)]
    failed = list(filter(tells_of_failure, ranked))
    if tells_of_failure(name):  # as in is_refunded
        failed = [kind for kind in ranked if entry_of(kind) == "1"]
    are_events = names_a_kind(name) or share(map(is_event, ranked)) > 0.5
    if are_events and len({kind.lower() for kind in ranked}) > 1:
        example = next(filter(_PURCHASE.match, ranked), ranked[0])
        advice = f"name each kind that counts, as in {_where(columns, role, '=', example)}"
    elif failed:
        flags = " ".join(_where(columns, role, "!=", kind) for kind in failed[:_KINDS_SHOWN])
        advice = f"to leave out what was not bought, pass {flags}"
    else:
        return
    counts = ", ".join(f"{kinds[kind]:,} {quoted(kind)}" for kind in ranked[:_KINDS_SHOWN])
    more = ", ..." if len(ranked) > _KINDS_SHOWN else ""
    yield f"{name} has several kinds of row ({counts}{more}), and all are read alike: {advice}"


def _unread_ratings(columns: Columns) -> Iterator[str]:
    head, taken = columns.head, columns.at.get("rating")
    for column in columns.unread:
        if not _holds_opinions(head, column):
            continue
        if taken is None:
            other = "none"
        elif head.names and is_a_better_rating(head.names[column], head.names[taken]):
            other = _name(columns, taken)
        else:
            continue
        yield (
            f"{head.label(column)} is not read, but may say what each user thought of the item: "
            f"if so, pass {_flag('rating', _name(columns, column))}, "
            f"or else {_flag('rating', other)}"
        )


def _holds_opinions(head: Head, column: int) -> bool:
    if head.names and not names_an_opinion(head.names[column]):
        return False
    cells = head.filled(column)
    if not head.names:
        return len(set(cells)) == 2 and all(map(is_truth, cells))
    return bool(cells) and all(is_truth(cell) or is_number(cell) for cell in cells)


def _ratings_of_items(rows: Rows, columns: Columns) -> Iterator[str]:
    """A product's mean rating, or its shipping weight, is the same for all its users."""
    if rows.ratings is None:
        return
    rated = ~np.isnan(rows.ratings)
    items, ratings = rows.items.codes[rated], rows.ratings[rated]
    own = np.empty(len(rows.items.categories))
    own[items] = ratings
    if (own[items] != ratings).any() or (ratings == ratings[:1]).all():
        return
    shape = len(own), len(rows.users.categories)
    raters = np.diff(adjacency(items, rows.users.codes[rated], shape).indptr)
    shared = raters > 1
    if (raters[shared] - 1).sum() >= _FEWEST_AGREEMENTS and len(np.unique(own[shared])) > 1:
        yield (
            f"the rating in {_label(columns, 'rating')} never varies within an item, so it seems "
            "to describe the item and not a user's opinion: pass --rating-column none, "
            + _confirmation(columns, "rating")
        )


def _users_without_links(rows: Rows, columns: Columns) -> Iterator[str]:
    """Some logs write 0 or -1 for "seen, but not rated". On a scale of 0 to 1, 0 means "no"."""
    if rows.ratings is None or not (failing := rows.ratings <= 0).any():
        return
    if np.nanmin(rows.ratings) == 0 and np.nanmax(rows.ratings) == 1:
        return
    users = len(rows.users.categories)
    is_lost = np.bincount(rows.users.codes[~failing], minlength=users) == 0
    lost = is_lost.sum()
    is_one_dislike = is_lost[rows.users.codes].sum() == 1
    if lost >= _MANY_USERS * users and not is_one_dislike and not rows.zero_is_blank():
        yield (
            f"{lost:,} of {users:,} users lost every row, since their {_label(columns, 'rating')} "
            'is never positive: if such values mean "not rated", pass --rating-column none, '
            + _confirmation(columns, "rating")
        )


def _empty_items(rows: Rows, columns: Columns, hints: Hints) -> Iterator[str]:
    if hints.item_column is not None or not columns.head.names:
        return
    empty = rows.dropped.get("with no item", 0)
    total = empty + len(rows.items)
    if empty < _OFTEN_EMPTY * total or not (fuller := fuller_item_column(columns)):
        return
    name = columns.head.names[columns.at["item"]]
    yield (
        f"{quoted(name)} is empty in {empty:,} of {total:,} rows, which are left out: to keep "
        f"them, pass {_flag('item', fuller)}, {_confirmation(columns, 'item')}"
    )


def _unshared_items(rows: Rows, columns: Columns) -> Iterator[str]:
    if len(rows.users) < _FEWEST_ROWS or len(rows.users.categories) < 2:
        return
    some_user = np.empty(len(rows.items.categories), rows.users.codes.dtype)
    some_user[rows.items.codes] = rows.users.codes
    if (some_user[rows.items.codes] != rows.users.codes).any():
        return
    head = columns.head
    advice = "name the items' column with --item-column"
    for column in _other_item_columns(columns):
        if head.names and len(set(cells := head.filled(column))) < len(cells):
            advice = f"if so, try {_flag('item', head.names[column])}"
            break
    yield (
        "no item has two users, so nothing can be learned. "
        f"Perhaps {_label(columns, 'item')} numbers the rows: {advice}"
    )


def _returns(log: Log, columns: Columns) -> Iterator[str]:
    if "quantity" not in log.cells:
        return
    quantities = coded(log.cells["quantity"])
    if returns := matching(distinct(quantities), _NOT_POSITIVE)[quantities.codes].sum():
        name = columns.head.name(columns.at["quantity"])
        yield (
            f"{quoted(name)} is zero or negative in {returns:,} of {len(log):,} rows, which count "
            f"as purchases: if they are returns, pass {_flag('rating', name)}, which drops them, "
            "though a returned purchase stays a link. If not, pass --rating-column none"
        )


def _placeholders(ids: pd.Categorical, role: str, columns: Columns) -> Iterator[str]:
    """A busy id that stands for none, or a user who has far more rows than anybody else."""
    counts = np.bincount(ids.codes)
    busiest = np.argsort(-counts, kind="stable")[:_BUSIEST]
    for code in busiest:
        label = str(ids.categories[code])
        is_first = code == busiest[0] and len(busiest) > 1
        lead = counts[code] / max(counts[busiest[1]], 1) if is_first else 0
        if role == "item":  # a best-seller may lead by any margin, and may be number 0
            stands_out = is_missing(label) or bool(_NO_ITEM.fullmatch(plain(label)))
        elif _GUEST.fullmatch(plain(label)):
            stands_out = True
        elif _PLACEHOLDER.fullmatch(label) or is_missing(label):
            stands_out = lead >= _PLACEHOLDERS_LEAD
        else:
            stands_out = lead >= _ANY_IDS_LEAD and counts[code] >= _ANY_IDS_SHARE * len(ids)
        if stands_out and counts[code] >= _FEWEST_ROWS:
            meaning = "all the guests" if role == "user" else "no item"
            yield (
                f"the {role} {quoted(label)} has {counts[code]:,} of {len(ids):,} rows: if that "
                f"stands for {meaning}, pass {_where(columns, role, '!=', label)}"
            )


def _conflicting_titles(conflict: Conflict | None, columns: Columns, hints: Hints) -> Iterator[str]:
    if hints.title_column is None and conflict and conflict.share >= _OFTEN_RETITLED:
        or_items = (
            ". If the items are wrong, pass --item-column" if hints.item_column is None else ""
        )
        yield (
            f"the item {quoted(conflict.item)} has two titles or more ({listed(conflict.titles)}), "
            f"and {conflict.share:.0%} of the rows differ from their item's commonest title, which "
            f"is taken: if {_label(columns, 'title')} does not name the items, pass "
            f"--title-column none, {_confirmation(columns, 'title')}{or_items}"
        )


def _absent_titles(rows: Rows, columns: Columns, hints: Hints) -> Iterator[str]:
    if hints.title_column is not None and not hints.drops_titles and not rows.titles:
        yield (
            f"{_label(columns, 'title')} gives no titles: --title-column needs "
            "text in rows that have one item each"
        )


def doubt_order(rows: Rows, columns: Columns) -> None:
    """Warn if the counts speak against columns that were taken by their position alone."""
    user, item = columns.at["user"], columns.at["item"]
    first = columns.head.sample[0]
    users, items = len(rows.users.categories), len(rows.items.categories)
    count = len(rows.users)
    are_amazons = all(re.fullmatch(r"B0\w{8}", str(i)) for i in rows.users.categories[-20:])
    # Real catalogues outnumber their users too, but then their items mostly have several rows.
    most_items_per_user = 3 if count < 3 * items else 20
    if count > 6 and first[2:] == [str(count - 1)]:
        doubt(f"{listed(first)} may give the table's size: if so, pass --skip-lines")
    elif are_amazons or items >= max(10, users * most_items_per_user):
        doubt(
            f"with {users:,} users and {items:,} items, the columns may be swapped: if so, pass "
            f"--user-column {item + 1} --item-column {user + 1}"
        )
    elif users == count >= 6 and len(first) > 2:
        doubt(
            f"no user has two rows, so column {user + 1} may number the rows or hold times: "
            "pass --user-column and --item-column"
        )
