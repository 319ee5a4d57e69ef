"""Give roles to the columns that no flag names: by a header's names, or else by their order.

Both ways add to `at`, which holds the position of each role that is known so far.
"""

import re

from renbi.reading.cells import (
    TOP_RATING,
    as_number,
    is_date,
    is_event,
    is_number,
    is_time,
    is_truth,
    share,
)
from renbi.reading.faults import Fault, listed
from renbi.reading.names import (
    candidates,
    ends_in_rating,
    names_a_kind,
    names_a_quantity,
    names_a_trait,
    names_an_id,
    plain,
)
from renbi.reading.table import Head
from renbi.reading.time_columns import holds_dates, take_time_of_day

_OR_LAYOUT = ". If a line holds many items, pass --layout lists, baskets or matrix"
_A = {"user": "a user", "item": "an item"}


def choose_by_name(at: dict[str, int], head: Head, with_ratings: bool) -> None:
    names = head.names or []
    guesses_title = "title" not in at
    prices = [column for column in range(len(names)) if _is_a_price(head, names, column)]
    for role in ("user", "item", "rating", "time", "title"):
        if role not in at and (found := candidates(role, names, [*at.values(), *prices])):
            if role in ("user", "item") or (role == "rating" and with_ratings):
                _refuse_several(role, [names[column] for column in found])
            at[role] = found[0]
    for role, fits in (("rating", _holds_stars), ("time", holds_dates)):
        found = [c for c in candidates(f"foreign {role}", names, at.values()) if fits(head, c)]
        if role not in at and len(found) == 1:
            at[role] = found[0]
    if not at.keys() >= {"user", "item"}:
        _take_leftovers(at, head, {*at.values(), *prices})
    if not with_ratings:
        at.pop("rating", None)
    is_vague = guesses_title and "title" in at and plain(names[at["title"]]) == "name"
    if is_vague and _varies_within(head, at["item"], at["title"]):
        del at["title"]  # it is the customer's name


def _refuse_several(role: str, names: list[str]) -> None:
    if len(names) > 1:
        raise Fault(f"the {role} may be any of {listed(names)}: choose with --{role}-column")


def _is_a_price(head: Head, names: list[str], column: int) -> bool:
    """An invoice calls its price `Rate`. It stands beside a quantity, or lies on no scale."""
    if plain(names[column]) != "rate":
        return False
    cells = head.filled(column)
    off_scale = (not is_number(cell) or not _is_on_a_scale(as_number(cell)) for cell in cells)
    return any(map(names_a_quantity, names)) or share(off_scale) > 0.2


def _holds_stars(head: Head, column: int) -> bool:
    cells = head.filled(column)
    return share(is_number(cell) and 0 <= as_number(cell) <= TOP_RATING for cell in cells) > 0.9


def _varies_within(head: Head, key: int, column: int) -> bool:
    pairs = {(row[key], row[column]) for row in head.sample if row[column]}
    return len(pairs) > len(dict(pairs))


def _take_leftovers(at: dict[str, int], head: Head, used: set[int]) -> None:
    """Columns with other names are taken only if there is no choice."""
    roles = [role for role in ("user", "item") if role not in at]
    free = [column for column in range(head.own_width) if head.name(column) and column not in used]
    possible = [column for column in free if not _is_a_measure(head, column)]
    orders = candidates("order", head.names or [], used)
    if roles == ["item"]:
        possible = [c for c in possible if c not in orders and not names_a_kind(head.name(c))]
    ids = [column for column in possible if names_an_id(head.name(column)) and column not in orders]
    unnamed = f"no column names {' or '.join(map(_A.__getitem__, roles))}"
    flags = " and ".join(f"--{role}-column" for role in roles)
    if roles == ["item"] and len(possible) == 1 and ids:
        at["item"] = ids[0]
        rated = [column for column in free if ends_in_rating(head.name(column))]
        if "rating" not in at and len(rated) == 1 and _holds_stars(head, rated[0]):
            at["rating"] = rated[0]
        return
    at.update(zip(roles, possible, strict=False))
    if len(possible) != len(roles):
        is_clear = False
    elif roles == ["item"]:  # a country or a city describes the user
        is_clear = possible == free or _varies_within(head, at["user"], at["item"])
    else:
        is_clear = possible == free and at["user"] < at["item"]
    if not is_clear or _is_a_register(head, at["user"]):
        advice = f"if the table has such ids, pass {flags}"
        if len(free) > 4 and "item" in roles:
            advice += _OR_LAYOUT
        raise Fault(f"{unnamed} among {head.in_words()}: {advice}")


def _is_a_measure(head: Head, column: int) -> bool:
    return names_a_trait(head.name(column)) or _are_measures(head.filled(column))


def _is_a_register(head: Head, user: int) -> bool:
    """A list of customers has one row for each, and so records no choices."""
    return len({row[user] for row in head.sample}) == len(head.sample) > 5


def _are_measures(cells: list[str]) -> bool:
    """Dates, sums of money or fractions. pandas writes the id 41 as 41.0, which is none."""
    if share(map(is_date, cells)) > 0.5:
        return True
    may_be_sums = all(re.fullmatch(r"[$€£]?-?[\d.,]+( ?€)?", cell) for cell in cells)
    with_sign_or_cents = (re.search(r"[$€£]|^-?\d+[.,](?!0+$)\d\d?$", cell) for cell in cells)
    return may_be_sums and share(with_sign_or_cents) > 0.25


def choose_by_position(at: dict[str, int], head: Head, with_ratings: bool) -> None:
    """Take the order user, item, rating, time, as far as the values bear it out."""
    guessed = [role for role in ("user", "item") if role not in at]
    free = [column for column in range(head.indexed, head.own_width) if column not in at.values()]
    if len(free) < len(guessed):
        raise Fault(f"no column is left for the {guessed[-1]}: check --rating-column")
    at.update(zip(guessed, free, strict=False))
    filled = list(filter(head.filled, free[len(guessed) :]))
    for column in filled:
        if "time" not in at and (
            all(map(is_time, head.filled(column))) or holds_dates(head, column)
        ):
            at["time"] = column
            take_time_of_day(at, head, asked=True)
    # A number in front of the ids counts rows or orders.
    later = [column for column in filled if column > min(at["user"], at["item"])]
    others = [column for column in later if column not in at.values()]
    are_dates = any(all(is_date(row[at[role]]) for row in head.sample) for role in guessed)
    if (others and are_dates) or ("item" in guessed and later and _holds_kinds(head, at, others)):
        raise Fault(
            f"there is no header, and the columns may not be in the order user, item: choose among "
            f"{head.in_words()} with --user-column and --item-column"
        )
    if with_ratings and "rating" not in at:
        _take_rating(at, head, others)


def _holds_kinds(head: Head, at: dict[str, int], others: list[int]) -> bool:
    """Whether the items' column holds events, or a few values beside many more that recur."""
    few = set(head.filled(at["item"]))
    rivals = [cells for cells in map(head.filled, others) if not _are_measures(cells)]
    has_rival = any(max(10, 2 * len(few)) < len(set(cells)) < len(cells) for cells in rivals)
    return len(few) <= 10 and (has_rival or share(map(is_event, few)) > 0.5)


def _take_rating(at: dict[str, int], head: Head, others: list[int]) -> None:
    if len(others) == 2 and "time" not in at and _are_small_times(head.filled(others[1])):
        at["time"] = others.pop()
    if len(others) > 1:
        advice = "pass --user-column, --item-column and --rating-column (or none)"
        if len(others) > 2:
            advice += _OR_LAYOUT
        elif all(head.filled(column)[0].isdecimal() for column in others):
            advice += ". Between commas, a decimal comma needs quotes"
        raise Fault(
            f"there is no header, and the columns of {listed(head.sample[0])} are not user, item, "
            f"rating and time: {advice}"
        )
    if others and _are_ratings(head.filled(others[0]), others[0]):
        at["rating"] = others[0]


def _are_small_times(cells: list[str]) -> bool:
    """Counters or days, but not the halves of ratings that were split at a decimal comma."""
    halves = all(re.fullmatch("[05]|00|25|50|75", cell) for cell in cells) and set(cells) != {"0"}
    return all(cell.isdecimal() for cell in cells) and not halves


def _is_on_a_scale(value: float) -> bool:
    """Scales up to 10 have any fractions, and scales up to 100 have halves at most."""
    return abs(value) <= TOP_RATING or (abs(value) <= 100 and (2 * value).is_integer())


def _are_ratings(cells: list[str], column: int) -> bool:
    numbers = [as_number(cell) for cell in cells if is_number(cell)]
    if len(numbers) < len(cells) / 2:
        return all(map(is_truth, cells)) and len(set(cells)) == 2
    if all(map(_is_on_a_scale, numbers)):
        return True
    # Prices, counts or order numbers. While all are positive, every row is a link either way.
    if min(numbers) > 0:
        return False
    raise Fault(
        f"there is no header, and column {column + 1} runs from {min(numbers):g} to "
        f"{max(numbers):g}, unlike ratings: pass --rating-column {column + 1} or "
        "--rating-column none"
    )
