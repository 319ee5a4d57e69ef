"""A time for each of a log's rows, or the reason that there is none."""

import numpy as np

from renbi.reading.arrow import as_text, matching
from renbi.reading.cells import is_missing
from renbi.reading.dates import NoTimes
from renbi.reading.faults import RARE, doubt, quoted
from renbi.reading.log import Log, never_vary
from renbi.reading.moments import clocks_of, moments_of

_MOST_GAPS = 0.1  # of the rows


class Trait(NoTimes):
    """The dates are sound, but are not the rows' times."""


def times_of(log: Log, pattern: str | None, guessed: str) -> np.ndarray:
    """`guessed` names the column if its dates may yet turn out to describe the user or the item."""
    times = moments_of(log.cells["time"], pattern, to_add_to="clock" in log.cells)
    fault = _first_gap(log, "time", times, pattern)
    unknown = np.isnan(times)
    # A blank is only a gap, but a date that cannot be read may show that the others are misread.
    misread = matching(as_text(log.cells["time"].filter(unknown)), "[1-9]").sum()
    if unknown.mean() > _MOST_GAPS or misread > RARE * len(times):
        raise NoTimes(fault)
    if "clock" in log.cells:
        clocks = clocks_of(log.cells["clock"])
        if gap := _first_gap(log, "clock", clocks):
            doubt(f"rows with no clock count from midnight: {gap}")
        times = times + np.nan_to_num(clocks)
    if guessed:
        _refuse_traits(log, times, guessed)
    if not fault:
        return times
    doubt(f"rows with no usable time count as the oldest: {fault}")
    # An old row sets no trend, and no test takes it for the future.
    oldest = np.nanmin(times)
    if oldest < np.nanmax(times):  # or the gaps would be the only order
        oldest = np.nextafter(oldest, -np.inf)
    return np.where(unknown, oldest, times)


def _first_gap(log: Log, role: str, times: np.ndarray, pattern: str | None = None) -> str:
    if not (unknown := np.isnan(times)).any():
        return ""
    row = int(unknown.argmax())
    cell = as_text(log.cells[role][row : row + 1])[0].as_py()
    if is_missing(cell) or cell == "NaT":
        cause = " has none: fill it in, or choose another column with --time-column"
    elif pattern:
        cause = f", {quoted(cell, 100)} does not fit --time-format {quoted(pattern)}"
    else:
        cause = (
            f", {quoted(cell, 100)} is no date, or is in another order than the others: "
            "correct it, or give its pattern with --time-format"
        )
    return f"{log.place(row)}{cause} ({unknown.sum():,} of {len(times):,} rows)"


def _refuse_traits(log: Log, times: np.ndarray, column: str) -> None:
    """A date that never changes within a user or an item, like a birthday, describes them."""
    known = ~np.isnan(times)
    for role, ids in log.ids.items():
        codes = ids.codes[known]
        repeats = len(codes) - np.count_nonzero(np.bincount(codes))
        if repeats > 1 and never_vary(times[known], within=codes):
            raise Trait(
                f"each {role} has one date in {column}, which seems to describe the {role}: "
                "name the column of times with --time-column"
            )
