"""Which column holds the time where no known name says so, and which the time of day."""

import re
from dataclasses import dataclass

import numpy as np
import pyarrow as pa

from renbi.reading.arrow import TEXT
from renbi.reading.cells import as_number, is_number, numbers_in, share
from renbi.reading.clocks import DAY
from renbi.reading.dates import in_any_order
from renbi.reading.moments import NO_DAY, are_packed, in_seconds
from renbi.reading.names import (
    candidates,
    describes_an_id,
    may_name_clock_of,
    names_a_moment,
    names_an_event,
    plain,
)
from renbi.reading.table import Head

_ENOUGH = 40  # cells, to tell what a column holds


@dataclass(frozen=True)
class TimeChoice:
    why_none: str = ""
    in_doubt: bool = False  # some column has the rows' times, but which is unclear
    guessed: str = ""  # the column, if its dates may yet turn out to describe the user or the item


def choose_time(at: dict[str, int], head: Head, asked: bool) -> TimeChoice:
    """Add the roles "time" and "clock" to `at`, or correct a time that was taken by its name."""
    free = [column for column in range(head.width) if column not in at.values()]
    dates = [column for column in free if holds_dates(head, column)]
    events = [column for column in dates if not describes_an_id(head.name(column))]
    is_guess = False
    if "time" not in at:
        if len(events) != 1:
            return TimeChoice(_why_none(head, events, dates), in_doubt=bool(events))
        at["time"] = events[0]
        is_guess = not names_an_event(head.name(events[0]))
    elif events and _holds_clocks(head, at["time"]):
        known = candidates("time", [head.name(column) for column in events])
        at["clock"], at["time"] = at["time"], events[known[0] if known else 0]
        return TimeChoice()
    elif events and not asked:
        if plain(head.name(at["time"])) == "time" and not holds_dates(head, at["time"]):
            return TimeChoice(_why_none(head, [at.pop("time"), *events], dates), in_doubt=True)
        is_guess = plain(head.name(at["time"])) in ("date", "createdat")
    take_time_of_day(at, head, asked)
    return TimeChoice(guessed=head.label(at["time"]) if is_guess else "")


def _why_none(head: Head, events: list[int], dates: list[int]) -> str:
    columns = ", ".join(map(head.label, events or dates))
    if events:
        return f"it may be in any of {columns}: choose with --time-column"
    return columns and (
        f"the only dates, in {columns}, seem to describe the user or the item: if they are "
        "the rows' times, pass --time-column"
    )


def take_time_of_day(at: dict[str, int], head: Head, asked: bool) -> None:
    """Beside bare dates, look for their clocks, or for a column that has both."""
    date = at["time"]
    if _has_clocks(head, date):
        return
    for column in sorted(set(range(head.width)) - set(at.values())):
        name = head.name(column)
        fits = may_name_clock_of(name, head.name(date)) if head.names else column == date + 1
        if fits and _holds_clocks(head, column):
            at["clock"] = column
            return
        may_replace = fits or (names_an_event(name) and plain(head.name(date)) == "date")
        if may_replace and not asked and holds_dates(head, column) and _has_clocks(head, column):
            at["time"] = column
            return


def holds_dates(head: Head, column: int) -> bool:
    """Numbers as large as Unix times may be ids, so they count only under a name for times."""
    cells = [cell.strip() for cell in head.filled(column)[:_ENOUGH]]
    texts = [cell for cell in cells if re.search(r"\d", cell) and not is_number(cell)]
    dates = np.isfinite(in_any_order(pa.array(texts, TEXT))).sum() if texts else 0
    if names_a_moment(head.name(column)):
        numbers = numbers_in(pa.array(cells, TEXT))
        if re.search("(?<!date)time$", plain(head.name(column))):  # 45000 is then a duration
            numbers[numbers < DAY] = np.nan
        dates += (np.isfinite(in_seconds(numbers)[0]) | are_packed(numbers)).sum()
    return dates > len(cells) / 2


def _holds_clocks(head: Head, column: int) -> bool:
    """Such as 9:30 PM, or as numbers: hours, 2130, or a spreadsheet's share of the day."""
    cells = [re.sub(NO_DAY, "", cell) for cell in head.filled(column)[:_ENOUGH]]
    if not head.names or not cells or not all(map(is_number, cells)):
        return share(re.match(r"(?i)\d\d?([:h]\d\d| ?[ap]\.?m)", cell) for cell in cells) > 0.5
    numbers = np.abs(list(map(as_number, cells)))
    if "hour" in plain(head.name(column)):
        return numbers.max() <= 24
    are_digits = 600 <= numbers.max() <= 240_000 and np.isin(numbers % 100, range(60)).all()
    return bool(are_digits or numbers.max() < 1)


def _has_clocks(head: Head, column: int) -> bool:
    """Whether some of the dates are not at midnight. Large numbers count seconds, others days."""
    cells = set(head.filled(column))
    numbers = [as_number(cell) for cell in cells if is_number(cell)]
    clocks = {found[0] for cell in cells if (found := re.search(r"\d\d?:\d\d", cell))}
    is_one_clock = len(clocks) == 1 and re.match("0?0:00|12:00", min(clocks))
    has_fractions = any(number % (DAY if number > 1e8 else 1) for number in numbers)
    return has_fractions or bool(clocks and not is_one_clock)
