"""Which column holds the time where no known name says so, and which the time of day."""

import re
from collections.abc import Iterable
from dataclasses import dataclass

import numpy as np
import pyarrow as pa

from renbi.reading.arrow import TEXT
from renbi.reading.cells import as_number, is_number, share
from renbi.reading.dates import DAY, in_any_order
from renbi.reading.faults import doubt
from renbi.reading.moments import NO_DAY, are_packed, in_seconds, numbers_in
from renbi.reading.names import (
    candidates,
    describes_an_id,
    may_name_clock_of,
    names_a_date_key,
    names_a_moment,
    names_an_event,
    plain,
)
from renbi.reading.table import Head

_ENOUGH = 40  # cells, to tell what a column holds


@dataclass(frozen=True)
class TimeChoice:
    why_none: str = ""
    guessed: str = ""  # the column, if its dates may yet turn out to describe the user or the item


def choose_time(at: dict[str, int], head: Head, asked: bool) -> TimeChoice:
    """Add the roles "time" and "clock" to `at`, or correct a time that was taken by its name."""
    names = head.names or [""] * head.width
    dates = [column for column in _free(at, head) if holds_dates(head, column)]
    keys = [column for column in dates if names_a_date_key(names[column])]
    events = [c for c in dates if c not in keys and not describes_an_id(names[c])]
    is_guess = False
    if "time" not in at:
        events = events or keys
        if len(events) != 1:
            return TimeChoice(_why_none(at, head, events, dates))
        at["time"] = events[0]
        is_guess = not names_an_event(names[events[0]])
    elif events and _holds_clocks(head, at["time"]):
        known = candidates("time", [names[column] for column in events])
        at["clock"], at["time"] = at["time"], events[known[0] if known else 0]
    elif events and not asked:
        is_guess = _weigh_rival(head, at["time"], events[0])
    if "clock" not in at:
        take_time_of_day(at, head, asked)
    return TimeChoice(guessed=head.label(at["time"]) if is_guess else "")


def _free(at: dict[str, int], head: Head) -> list[int]:
    return [column for column in range(head.width) if column not in at.values()]


def _why_none(at: dict[str, int], head: Head, events: list[int], dates: list[int]) -> str:
    numbers = [column for column in _free(at, head) if _may_count_time(head, column)]
    columns = ", ".join(map(head.label, events or numbers or dates))
    if events:
        return f"it may be in any of {columns}: choose with --time-column"
    if numbers:
        return f"only the numbers in {columns} look like times: if they are, pass --time-column"
    if dates:
        return (
            f"the only dates, in {columns}, seem to describe the user or the item: if they are "
            "the rows' times, pass --time-column"
        )
    return ""


def _may_count_time(head: Head, column: int) -> bool:
    """Unix times, or dates such as 20240131, under a name that does not say what they are."""
    numbers = numbers_in(pa.array(head.filled(column)[:_ENOUGH], pa.string()))
    fit = (numbers > DAY) & (np.isfinite(in_seconds(numbers)[0]) | are_packed(numbers))
    return share(fit) > 0.9 and not describes_an_id(head.label(column))


def _weigh_rival(head: Head, named: int, rival: int) -> bool:
    """Whether other dates cast doubt on a column with a vague name."""
    name = plain(head.name(named))
    if name == "time" and not holds_dates(head, named):
        doubt(
            f"{head.label(named)} is taken as the time, though the dates are in "
            f"{head.label(rival)}: choose with --time-column"
        )
    return name in ("date", "createdat")


def take_time_of_day(at: dict[str, int], head: Head, asked: bool) -> None:
    """Beside bare dates, look for their clocks, or for a column that has both."""
    date = at["time"]
    if _has_clocks(head, date):
        return
    is_plain_date = plain(head.label(date)) == "date"
    for column in _free(at, head):
        name = head.name(column)
        fits = may_name_clock_of(name, head.names[date]) if head.names else column == date + 1
        if fits and _holds_clocks(head, column):
            at["clock"] = column
            return
        may_replace = name and (fits or (names_an_event(name) and is_plain_date)) and not asked
        if may_replace and holds_dates(head, column) and _has_clocks(head, column):
            at["time"] = column
            return


def holds_dates(head: Head, column: int) -> bool:
    """Numbers as large as Unix times may be ids, so they count only under a name for times."""
    cells = head.filled(column)[:_ENOUGH]
    name = head.name(column)
    dates = len(_dates_among(cells))
    if names_a_moment(name):
        numbers = numbers_in(pa.array(cells, pa.string()))
        if re.search("(?<!date)time$", plain(name)):  # 45000 is then a duration, and not a day
            numbers[numbers < DAY] = np.nan
        dates += (np.isfinite(in_seconds(numbers)[0]) | are_packed(numbers)).sum()
    return dates > len(cells) / 2


def _holds_clocks(head: Head, column: int) -> bool:
    """Such as 9:30 PM, or as numbers: hours, 2130, or a spreadsheet's share of the day."""
    cells = [re.sub(NO_DAY, "", cell) for cell in head.filled(column)[:_ENOUGH]]
    if not cells or not all(map(is_number, cells)):
        clocks = (cell for cell in cells if re.search(r"(?i):|\d ?[ap]m|\dh\d", cell))
        return len(_dates_among(f"1970-01-01 {cell}" for cell in clocks)) > len(cells) / 2
    numbers = np.array(list(map(as_number, cells)))
    if not head.names or numbers.min() < 0:
        return False
    if "hour" in plain(head.names[column]):
        return numbers.max() <= 24
    are_digits = 600 <= numbers.max() <= 240_000 and np.isin(numbers % 100, range(60)).all()
    return bool(are_digits or numbers.max() < 1)


def _has_clocks(head: Head, column: int) -> bool:
    """Whether some of the dates are not at midnight."""
    cells = set(head.filled(column))
    numbers = [as_number(cell) for cell in cells if is_number(cell)]
    # Large numbers count seconds, and small ones days.
    beyond_midnight = (number % (DAY if number > 1e8 else 1) for number in numbers)
    return any(beyond_midnight) or bool((_dates_among(map(_without_zone, cells)) % DAY).any())


def _without_zone(cell: str) -> str:
    return re.sub(r"(?<=:\d\d) ?([+-]\d\d:?(\d\d)?|[A-Z]{3,5})$", "", cell)


def _dates_among(cells: Iterable[str]) -> np.ndarray:
    """The seconds of those that are dates in text."""
    texts = [cell.strip() for cell in cells if re.search(r"\d", cell) and not is_number(cell)]
    seconds = in_any_order(pa.array(texts, TEXT)) if texts else np.empty(0)
    return seconds[np.isfinite(seconds)]
