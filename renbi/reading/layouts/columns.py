"""Which column holds the user, the item, the rating, the time and the title."""

import re
from dataclasses import dataclass

from renbi.reading.common.column_names import candidates, plain
from renbi.reading.common.faults import Fault, listed, quoted
from renbi.reading.common.hints import Hints
from renbi.reading.formats.header import Head
from renbi.reading.layouts.guessing import choose_by_name, choose_by_position

_ROLES = ("user", "item", "rating", "time", "title")


@dataclass(frozen=True)
class Columns:
    at: dict[str, int]  # role: position, from 0
    report: str
    by_position: bool = False  # nothing but their order tells the user from the item


def choose_columns(head: Head, hints: Hints, with_times: bool) -> Columns:
    if head.width < 2:
        raise Fault("it has one column, but a user and an item need two")
    asked = hints.named_columns
    with_ratings = asked.get("rating", "").casefold() != "none"
    if not with_ratings:
        del asked["rating"]
    at = {role: locate(role, column, head.names, head.width) for role, column in asked.items()}
    if len(set(at.values())) < len(at):
        raise Fault("--user-column, --item-column and --rating-column must differ")
    if head.names:
        choose_by_name(at, head, head.names, with_ratings)
    else:
        choose_by_position(at, head, with_ratings)
    unread = [column for column in range(head.width) if column not in at.values()]
    if not with_times:
        at.pop("time", None)
    named = any(role in asked or candidates(role, head.names or []) for role in ("user", "item"))
    return Columns(at, _report(head, at, unread if with_ratings else []), by_position=not named)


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
    known = f"one of {listed(names)}, or " if names else "--header with a name, or "
    raise Fault(
        f"--{role}-column {quoted(column)} matches no single column: "
        f"give {known}a number from 1 to {width}"
    )
