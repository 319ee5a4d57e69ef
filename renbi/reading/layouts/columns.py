"""Which column holds the user, the item, the rating, the time and the title."""

import re
from dataclasses import dataclass
from itertools import groupby

from renbi.reading.common.cells import as_number, is_missing, is_number, is_time
from renbi.reading.common.column_names import candidates, names_a_trait, plain
from renbi.reading.common.faults import Fault, doubt, listed, quoted
from renbi.reading.common.hints import Hints
from renbi.reading.formats.header import Head

_OR_LAYOUT = ". If a line holds many items, pass --layout lists, baskets or matrix"
_A = {"user": "a user", "item": "an item"}
_EVENT = re.compile(
    r"(page|product|add|addto|removefrom)?(view|look|click|buy|purchase|order|transaction|cart|"
    r"basket|checkout|play|like|dislike|fav|favou?rite|wishlist|watch|rate|share|pv)(e?d|s)?"
)


@dataclass(frozen=True)
class Columns:
    at: dict[str, int]  # role: position, from 0
    report: str
    by_position: bool = False  # nothing but their order tells the user from the item


def choose_columns(head: Head, hints: Hints, with_times: bool) -> Columns:
    width = head.width
    if width < 2:
        raise Fault("it has one column, but a user and an item need two")
    asked = hints.named_columns
    no_ratings = asked.get("rating", "").casefold() == "none"
    if no_ratings:
        del asked["rating"]
    at = {role: locate(role, column, head.names, width) for role, column in asked.items()}
    if len(set(at.values())) < len(at):
        raise Fault("--user-column, --item-column and --rating-column must differ")
    if head.names:
        _by_name(at, head.names, head.sample, no_ratings)
    else:
        _by_position(at, head, no_ratings)
    times = at.get("time")
    if not with_times:
        at.pop("time", None)

    def label(column: int) -> str:
        return quoted(head.names[column]) if head.names else f"column {column + 1}"

    roles = [role for role in ("user", "item", "rating", "time", "title") if role in at]
    parts = [] if head.names else ["no header"]
    parts += [f"{role} = {label(at[role])}" for role in roles]
    if "rating" not in at:
        parts.append("no ratings")
        unread = [column for column in range(width) if column not in (*at.values(), times)]
        if unread and not no_ratings:
            parts.append(
                "not read: " + " ".join(map(label, unread[:5])) + " ..." * (len(unread) > 5)
            )
    unnamed = not head.names or not candidates("user", head.names) + candidates("item", head.names)
    return Columns(at, ", ".join(parts), unnamed and not asked.keys() & {"user", "item"})


def locate(role: str, column: str, names: list[str] | None, width: int) -> int:
    if re.fullmatch("[0-9]{1,6}", column) and 1 <= int(column) <= width:
        return int(column) - 1
    for spelling in (str, plain):
        found = [at for at, name in enumerate(names or []) if spelling(name) == spelling(column)]
        if len(found) == 1:
            return found[0]
    known = f"one of {listed(names)}, or " if names else "--header with a name, or "
    raise Fault(
        f"--{role}-column {quoted(column)} matches no single column: "
        f"give {known}a number from 1 to {width}"
    )


def _by_name(
    at: dict[str, int], names: list[str], sample: list[list[str]], no_ratings: bool
) -> None:
    for role in ("user", "item", "rating", "time", "title"):
        if role in at or not (found := candidates(role, names, list(at.values()))):
            continue
        if len(found) > 1 and role in ("user", "item", *["rating"] * (not no_ratings)):
            raise Fault(
                f"the {role} may be any of {listed(names[column] for column in found)}: "
                f"choose with --{role}-column"
            )
        at[role] = found[0]
    missing = [role for role in ("user", "item") if role not in at]
    free = [column for column, name in enumerate(names) if name and column not in at.values()]
    at.update(zip(missing, free, strict=False))
    unnamed = f"no column names {' or '.join(_A[role] for role in missing)}"
    flags = " and ".join(f"--{role}-column" for role in missing)
    # Columns with other names are taken only if there is no choice, and the user comes first.
    if missing and (
        len(free) != len(missing)
        or at["user"] > at["item"]
        or any(names_a_trait(names[c]) or _are_measures(_filled(sample, c)) for c in free)
    ):
        raise Fault(
            f"{unnamed} among {listed(names)}: if the table has such ids, pass {flags}"
            + _OR_LAYOUT * (len(free) > 4 and "item" in missing)
        )
    is_a_register = len({row[at["user"]] for row in sample}) == len(sample) > 5
    if missing and (sum(map(bool, names)) > 2 or is_a_register):
        doubt(f"{unnamed}, which leaves {listed(names[c] for c in free)}: confirm with {flags}")
    if no_ratings:
        at.pop("rating", None)
    if "title" in at and plain(names[at["title"]]) == "name":
        # A bare "name" may be the customer's, and then it varies within an item.
        pairs = {(row[at["item"]], row[at["title"]]) for row in sample if row[at["title"]]}
        if len(pairs) > len(dict(pairs)):
            del at["title"]


def _filled(sample: list[list[str]], column: int) -> list[str]:
    return [row[column] for row in sample if not is_missing(row[column])]


def _are_measures(cells: list[str]) -> bool:
    """Dates, sums of money or fractions. pandas writes the id 41 as 41.0, which is none."""
    dates = [cell for cell in cells if is_time(cell) and not is_number(cell)]
    sums = [cell for cell in cells if re.fullmatch(r"[$€£]?-?[\d.,]+( ?€)?", cell)]
    broken = [cell for cell in sums if re.search(r"[$€£]|^-?\d+[.,](?!0+$)\d\d?$", cell)]
    return 2 * len(dates) > len(cells) or (len(sums) == len(cells) < 4 * len(broken))


def _by_position(at: dict[str, int], head: Head, no_ratings: bool) -> None:
    """Take the order user, item, rating, time, as far as the values bear it out."""
    sample, given = head.sample, set(at)
    free = [column for column in range(head.indexed, head.width) if column not in at.values()]
    for role in ("user", "item"):
        if role not in at:
            if not free:
                raise Fault(f"no column is left for the {role}: check --rating-column")
            at[role] = free.pop(0)
    values = {column: _filled(sample, column) for column in free}
    time = next(
        (column for column in free if values[column] and all(map(is_time, values[column]))), None
    )
    if time is not None:
        at["time"] = time
    # A number in front of the ids counts rows or orders.
    later = [column for column in free if column > min(at["user"], at["item"])]
    others = [column for column in later if values[column] and column != time]
    for role in sorted({"user", "item"} - given) if others else ():
        if all(is_time(row[at[role]]) and not is_number(row[at[role]]) for row in sample):
            raise Fault(f"column {at[role] + 1} holds dates: pass --user-column and --item-column")
    if "item" not in given:
        rivals = {column: values[column] for column in others or later if values[column]}
        _check_item(at["item"], _filled(sample, at["item"]), rivals)
    if no_ratings or "rating" in at or not others:
        return
    if len(others) == 2 and time is None and _are_small_times(values[others[1]]):
        at["time"] = others.pop()
    if len(others) > 1:
        split = len(others) == 2 and all(values[column][0].isdecimal() for column in others)
        raise Fault(
            f"there is no header, and the columns of {listed(sample[0])} are not user, item, "
            "rating and time: pass --user-column, --item-column and --rating-column (or none)"
            + ". Between commas, a decimal comma needs quotes" * split
            + _OR_LAYOUT * (len(others) > 2)
        )
    if _are_ratings(values[others[0]], others[0]):
        at["rating"] = others[0]


def _check_item(column: int, cells: list[str], others: dict[int, list[str]]) -> None:
    """A few values that take turns are events or ratings, if another column has many more."""
    few = set(cells)
    rivals = [c for c in others if not _are_measures(others[c])]
    if not rivals or not 0 < len(few) <= 10:
        return
    rival = max(rivals, key=lambda c: len(set(others[c])))
    many = len(set(others[rival]))
    are_events = 2 * sum(bool(_EVENT.fullmatch(plain(cell))) for cell in few) > len(few)
    take_turns = len(list(groupby(cells))) > len(few)
    question = (
        f"there is no header, and column {column + 1} holds only {listed(sorted(few))}: pass "
        f"--item-column {rival + 1} if the items are there, or else --item-column {column + 1}"
    )
    are_words = not any(is_number(cell) or " " in cell for cell in others[rival])
    outnumbered = take_turns and 2 * len(few) <= many < len(others[rival])
    if are_events or (outnumbered and are_words and 20 < many <= len(cells) / 2):
        raise Fault(question)
    if outnumbered and many > 10 and not is_time(others[rival][0]):
        doubt(question)


def _are_small_times(cells: list[str]) -> bool:
    """Counters or days, but not the halves of ratings that were split at a decimal comma."""
    halves = all(re.fullmatch("[05]|00|25|50|75", cell) for cell in cells) and set(cells) != {"0"}
    return all(cell.isdecimal() for cell in cells) and not halves


def _are_ratings(cells: list[str], column: int) -> bool:
    numbers = [as_number(cell) for cell in cells if is_number(cell)]
    if 2 * len(numbers) < len(cells):
        return False
    if all(
        abs(value) <= 10 or (abs(value) <= 100 and (2 * value).is_integer()) for value in numbers
    ):
        return True
    # Prices, counts or order numbers. While all are positive, every row is a link either way.
    question = (
        f"there is no header, and column {column + 1} runs from {min(numbers):g} to "
        f"{max(numbers):g}, unlike ratings: pass --rating-column {column + 1} or "
        "--rating-column none"
    )
    if min(numbers) <= 0:
        raise Fault(question)
    doubt(question)
    return False
