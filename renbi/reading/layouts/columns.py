"""Which column holds the user, the item, the rating, the time and the title."""

import re
from dataclasses import dataclass

from renbi.reading.common.column_names import candidates, names_units_sold, plain
from renbi.reading.common.faults import Fault, listed_columns, quoted
from renbi.reading.common.hints import Hints
from renbi.reading.formats.header import Head
from renbi.reading.layouts.guessing import choose_by_name, choose_by_position
from renbi.reading.layouts.time_columns import TimeChoice, choose_time

_ROLES = ("user", "item", "rating", "time", "clock", "title")


@dataclass(frozen=True)
class Columns:
    at: dict[str, int]  # role: position, from 0
    report: str
    time: TimeChoice
    by_position: bool  # nothing but their order tells the user from the item
    described: bool  # the titles are only descriptions


def choose_columns(head: Head, hints: Hints, with_times: bool) -> Columns:
    if head.width < 2:
        raise Fault("it has one column, but a user and an item need two")
    at, ignored = _asked_for(head, hints, with_times)
    given = set(at)
    with_ratings = "rating" not in ignored
    if head.names:
        choose_by_name(at, head, head.names, with_ratings)
    else:
        choose_by_position(at, head, with_ratings)
    time = TimeChoice("--time-column is none")
    if "time" not in ignored:
        time = choose_time(at, head, asked="time" in given)
    # Descriptions and quantities come last, so that they keep no column from another role.
    descriptions = candidates("description", head.names or [], list(at.values()))
    described = bool(descriptions) and "title" not in at
    if described:
        at["title"] = descriptions[0]
    unread = [column for column in range(head.width) if column not in at.values()]
    if "time" in ignored:
        at.pop("time", None)
        at.pop("clock", None)
    report = _report(head, at, unread if with_ratings else [])
    if with_ratings and "rating" not in at and head.names:
        quantities = [column for column in unread if names_units_sold(head.names[column])]
        if quantities:
            at["quantity"] = quantities[0]  # only to count the returns
    named = any(role in given or candidates(role, head.names or []) for role in ("user", "item"))
    return Columns(at, report, time, by_position=not named, described=described)


def _asked_for(head: Head, hints: Hints, with_times: bool) -> tuple[dict[str, int], set[str]]:
    """The positions that flags give, and the roles that are not wanted."""
    at = {}
    ignored = set() if with_times else {"time"}
    for role, column in {**hints.named_columns, "time": hints.time_column}.items():
        if column is None:
            continue
        if role in ("rating", "time") and str(column).casefold() == "none":
            ignored.add(role)
            continue
        try:
            at[role] = locate(role, str(column), head.names, head.width)
        except Fault:
            if role not in ignored:  # a probe need not have its source's column of times
                raise
    if len(set(at.values())) < len(at):
        raise Fault("--user-column, --item-column, --rating-column and --time-column must differ")
    return at, ignored


def _report(head: Head, at: dict[str, int], unread: list[int]) -> str:
    parts = [] if head.names else ["no header"]
    parts += [f"{role} = {head.label(at[role])}" for role in _ROLES if role in at]
    if "rating" not in at:
        parts.append("no ratings")
        if unread:
            more = " ..." if len(unread) > 5 else ""
            parts.append(f"not read: {' '.join(map(head.label, unread[:5]))}{more}")
    return ", ".join(parts)


def locate(role: str, column: str, names: list[str] | None, width: int) -> int:
    """The position of the column that the user gave by name or by number."""
    if re.fullmatch("[0-9]{1,6}", column) and 1 <= int(column) <= width:
        return int(column) - 1
    for spelling in (str, plain):
        found = [at for at, name in enumerate(names or []) if spelling(name) == spelling(column)]
        if len(found) == 1:
            return found[0]
    known = f"one of {listed_columns(names)}, or " if names else "--header with a name, or "
    raise Fault(
        f"--{role}-column {quoted(column)} matches no single column: "
        f"give {known}a number from 1 to {width}"
    )
