"""Which column holds the user, the item, the rating, the time and the title."""

import re
from dataclasses import dataclass

from renbi.reading.cells import is_event, is_number, share
from renbi.reading.faults import Fault, as_typed, doubt, quoted
from renbi.reading.guessing import choose_by_name, choose_by_position
from renbi.reading.hints import Condition, Hints, is_none
from renbi.reading.names import (
    candidates,
    is_id_of,
    names_a_status,
    names_units_sold,
    outcome_in_name,
    outcome_of,
    plain,
    speak_of,
)
from renbi.reading.table import Head
from renbi.reading.time_columns import TimeChoice, choose_time

_ROLES = ("user", "item", "rating", "time", "clock", "title", "quantity", "status")
_MOST_KINDS = 30  # of events, in a table's first rows


@dataclass(frozen=True)
class Columns:
    head: Head
    at: dict[str, int]  # role: position, from 0
    report: str
    time: TimeChoice
    conditions: dict[int, list[Condition]]  # by position
    by_position: bool  # nothing but their order tells the user from the item
    described: bool  # the titles are only descriptions


def choose_columns(head: Head, hints: Hints, with_times: bool) -> Columns:
    if head.width < 2:
        raise Fault("it has one column, but a user and an item need two")
    at, ignored = _asked_for(head, hints, with_times)
    given = set(at)
    with_ratings = "rating" not in ignored
    if head.names:
        choose_by_name(at, head, with_ratings)
    else:
        choose_by_position(at, head, with_ratings)
    time = TimeChoice() if "time" in ignored else choose_time(at, head, asked="time" in given)
    # Descriptions and quantities come last, so that they keep no column from another role.
    descriptions = _descriptions(head, at)
    described = bool(descriptions) and "title" not in at
    if described:
        at["title"] = descriptions[0]
    free = [column for column in range(head.width) if column not in at.values()]
    conditions = _conditions(head, hints)
    if "time" in ignored:
        at.pop("time", None)
        at.pop("clock", None)
    if not hints.all_rows:
        # Whoever says --where status=refunded wants those rows.
        asked = [column for column, own in conditions.items() if any(c.keeps for c in own)]
        at |= _outcome_roles(head, at, [column for column in free if column not in asked])
    unread = [column for column in free if column not in (*conditions, *at.values())]
    # Titles that are not to be shown still tell which items are fees.
    shown = {role: column for role, column in at.items() if role not in ignored}
    report = _report(head, shown, unread if with_ratings else [])
    ids = at["user"], at["item"]
    at |= {f"where {column}": column for column in conditions if column not in ids}
    named = any(role in given or candidates(role, head.names or []) for role in ("user", "item"))
    return Columns(head, at, report, time, conditions, by_position=not named, described=described)


def _descriptions(head: Head, at: dict[str, int]) -> list[int]:
    """The free columns that may stand in for titles: `Product` beside `Product ID` comes first."""
    names = head.names or []
    namesakes = [
        column
        for column, name in enumerate(names)
        if column not in at.values()
        and is_id_of(names[at["item"]], name)
        and not all(map(is_number, head.filled(column)))
    ]
    return namesakes + candidates("description", names, list(at.values()))


def _outcome_roles(head: Head, at: dict[str, int], free: list[int]) -> dict[str, int]:
    """The columns that say what came of each row: statuses, events and the quantity."""
    roles = {f"status {column}": column for column in free if _holds_statuses(head, column)}
    for column in [*free, at.get("rating")]:
        if column is not None and names_units_sold(head.name(column)):
            roles.setdefault("quantity", column)
    return roles


def _holds_statuses(head: Head, column: int) -> bool:
    name, kinds = head.name(column), set(head.filled(column))
    if outcome_in_name(name):
        return True
    if len(kinds) > _MOST_KINDS or speak_of("accounts", [name]):
        return False
    are_known = (is_event(own) or outcome_of(own) or speak_of("sales", [own]) for own in kinds)
    return names_a_status(name) or share(are_known) > 0.5


def _conditions(head: Head, hints: Hints) -> dict[int, list[Condition]]:
    by_column: dict[int, list[Condition]] = {}
    for condition in hints.conditions:
        try:
            wanted = _as_in_source(condition.column, hints) if head.names else condition.column
            column = locate("--where", wanted, head)
        except Fault:
            if not hints.source:
                raise
            doubt(
                f"it lacks the column of --where {as_typed(condition.text)}, which is passed over"
            )
        else:
            by_column.setdefault(column, []).append(condition)
    return by_column


def _as_in_source(column: str, hints: Hints) -> str:
    """In a probe, a flag's number means the column that has that number in the source."""
    names = hints.source.names if hints.source else ()
    name = {str(at): name for at, name in enumerate(names, 1)}.get(column, "")
    return name if name and names.count(name) == 1 and not name.isdecimal() else column


def refuse_column_hints(hints: Hints, source: str) -> None:
    """For a source whose columns, if it has any, cannot be chosen among."""
    if hints.where and hints.source:
        doubt(f"--where does not apply to {source}, and is passed over")
    elif hints.where:
        raise Fault(f"--where needs a table with a user and an item in each row, not {source}")
    if hints.title_column is not None and not hints.drops_titles:
        raise Fault(f"--title-column can only be none for {source}")


def _asked_for(head: Head, hints: Hints, with_times: bool) -> tuple[dict[str, int], set[str]]:
    """The positions that flags give, and the roles that are not wanted."""
    at = {}
    ignored = set() if with_times else {"time"}
    if hints.drops_titles:
        ignored.add("title")
    asked = {**hints.named_columns, "time": hints.time_column, "title": hints.title_column}
    for role, column in asked.items():
        if column is None:
            continue
        if role in ("rating", "time", "title") and is_none(column):
            ignored.add(role)
            continue
        if (name := _as_in_source(str(column), hints)) in (head.names or ()):
            column = name
        try:
            at[role] = locate(f"--{role}-column", str(column), head)
        except Fault:
            if role not in ignored:  # a probe need not have its source's times or titles
                raise
    if len(set(at.values())) < len(at):
        raise Fault(f"{' and '.join(f'--{role}-column' for role in at)} must differ")
    return at, ignored


def _report(head: Head, at: dict[str, int], unread: list[int]) -> str:
    parts = [] if head.names else ["no header"]
    for role in _ROLES:
        parts += [f"{role} = {head.label(at[own])}" for own in at if own.startswith(role)]
    if "rating" not in at:
        parts.append("no ratings")
        if unread:
            more = " ..." if len(unread) > 5 else ""
            parts.append(f"not read: {' '.join(map(head.label, unread[:5]))}{more}")
    return ", ".join(parts)


def locate(flag: str, column: str, head: Head) -> int:
    """The position of the column that the user gave by name or by number."""
    if re.fullmatch("[0-9]{1,6}", column) and 1 <= int(column) <= head.width:
        return int(column) - 1
    for spelling in (str, plain):
        names = map(spelling, head.names or [])
        if len(found := [at for at, name in enumerate(names) if name == spelling(column)]) == 1:
            return found[0]
    known = f"one of {head.in_words()}, or " if head.names else "--header with a name, or "
    raise Fault(
        f"{flag} {quoted(column)} matches no single column: give {known}a number from 1 to "
        f"{head.width}"
    )
