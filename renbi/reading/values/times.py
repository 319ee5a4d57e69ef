"""From a column's cells to a time for each row, or to the reason that there is none."""

from collections.abc import Callable
from functools import partial

import numpy as np
import pandas as pd
import pyarrow as pa
import pyarrow.compute as pc

from renbi.reading.common.cells import MISSING, ROUNDED
from renbi.reading.common.faults import RARE, doubt, quoted
from renbi.reading.dates.column import as_text, clocks_of, times_of
from renbi.reading.dates.numbers import are_packed
from renbi.reading.dates.text import BadTime
from renbi.reading.values.places import Places

_EMPTY = pa.array([*MISSING, "nat"], pa.large_string())


class NoTimes(Exception):
    """Why the rows have no times. Only a job that needs them will show it."""


class TimeCells:
    """One column's cells, which wait until all of them are known."""

    def __init__(self, places: Places) -> None:
        self.parts: list[pa.Array] = []
        self._places = places

    def add(self, cells: pa.Array) -> None:
        if cells.type in (pa.string(), pa.large_string()):
            if not self.parts and ROUNDED.fullmatch(first := cells[0].as_py() or ""):
                doubt(f"times such as {quoted(first)} have been rounded: save them as text")
            cells = _as_numbers_or_text(cells)
        self.parts.append(as_text(cells).dictionary_encode() if _are_days(cells) else cells)

    def read(
        self, parse: Callable[[pa.Array], np.ndarray], keep: np.ndarray
    ) -> tuple[np.ndarray, str]:
        """The number that `parse` gives to each of the rows to keep.

        A few rows may have none. Those get NaN, and the text says where the first is, and why.
        """
        cells, which = self._joined()
        if len(which) < len(keep):
            raise NoTimes("only some of the table's parts have the column of times")
        if not keep.all():
            used, which = np.unique(which[keep], return_inverse=True)
            cells = cells.take(used)

        def first_of(bad: np.ndarray) -> tuple[np.intp, str]:
            row = np.isin(which, bad).argmax()
            return row, self._places.of(np.flatnonzero(keep)[row])

        faults = {}  # by the first row that has each
        usable = ~_are_empty(cells)
        if not usable.all():
            row, place = first_of(np.flatnonzero(~usable))
            faults[row] = (
                f"{place} has none: fill it in, or choose another column with --time-column"
            )
        while (lacking := np.count_nonzero(~usable[which])) <= RARE * len(which):
            times = np.full(len(cells), np.nan)
            try:
                times[usable] = parse(cells.filter(usable))
                return times[which], faults[min(faults)] if faults else ""
            except BadTime as error:
                bad = np.flatnonzero(usable)[error.places]
                usable[bad] = False
                row, place = first_of(bad[:1])
                faults[row] = f"in {place}, {quoted(as_text(cells.take(bad[:1]))[0], 100)} {error}"
        raise NoTimes(f"{faults[min(faults)]} ({lacking:,} of {len(which):,} rows)")

    def _joined(self) -> tuple[pa.Array, np.ndarray]:
        """The cells, with few repeats if they are text, and which of them each row has."""
        kinds = {part.type for part in self.parts}
        if len(kinds) == 1 and not pa.types.is_dictionary(*kinds):
            cells = pa.concat_arrays(self.parts)
            return cells, np.arange(len(cells))
        texts, which, start = [], [], 0
        for part in self.parts:
            coded = part if pa.types.is_dictionary(part.type) else as_text(part).dictionary_encode()
            texts.append(coded.dictionary)
            which.append(coded.indices.to_numpy() + np.int64(start))
            start += len(coded.dictionary)
        return pa.concat_arrays(texts), np.concatenate(which)


def _as_numbers_or_text(cells: pa.Array) -> pa.Array:
    try:
        cells[:100].cast(pa.float64())  # Arrow is slow to fail on a whole column
        return cells.cast(pa.float64())
    except pa.ArrowInvalid:
        return as_text(cells)


def _are_days(cells: pa.Array) -> bool:
    """Dates without clocks repeat so much that it pays to keep, and to parse, each only once."""
    start = cells[:5000]
    if len(start.unique()) > 0.8 * len(start):
        return False
    if pa.types.is_floating(start.type):
        return bool(are_packed(np.asarray(start)).all())
    return pa.types.is_large_string(start.type)


def _are_empty(cells: pa.Array) -> np.ndarray:
    if pa.types.is_large_string(cells.type):
        return np.asarray(pc.is_in(pc.ascii_lower(cells), _EMPTY))
    return ~np.isfinite(cells.to_numpy(zero_copy_only=False))


def row_times(
    dates: TimeCells, clocks: TimeCells, pattern: str | None, keep: np.ndarray
) -> tuple[np.ndarray, str]:
    """`TimeCells.read`, with the time of day added if it has a column of its own."""
    parse = partial(times_of, pattern=pattern, to_add_to=bool(clocks.parts))
    times, fault = dates.read(parse, keep)
    if clocks.parts:
        try:
            seconds, clocks_fault = clocks.read(clocks_of, keep)
        except NoTimes as reason:
            doubt(f"only the dates put the rows in order. As to the time of day, {reason}")
        else:
            if lacking := np.count_nonzero(np.isnan(seconds) & ~np.isnan(times)):
                count = f"{lacking:,} of {len(times):,}"
                doubt(f"rows with no clock count from midnight ({count}). First, {clocks_fault}")
            times += np.nan_to_num(seconds)
    return times, fault


def as_oldest(times: np.ndarray, fault: str) -> np.ndarray:
    """Fill the gaps. An old row sets no trend, and no test takes it for the future."""
    if not (unknown := np.isnan(times)).any():
        return times
    doubt(
        f"rows with no usable time count as the oldest ({unknown.sum():,} of {len(times):,}). "
        f"First, {fault}"
    )
    oldest = np.nanmin(times)
    if oldest < np.nanmax(times):  # or the gaps would be the only order
        oldest = np.nextafter(oldest, -np.inf)
    return np.where(unknown, oldest, times)


def refuse_traits(times: np.ndarray, column: str, ids: dict[str, pd.Categorical]) -> None:
    """A date that never changes within a user or an item, like a birthday, describes them."""
    known = ~np.isnan(times)
    for role, labels in ids.items():
        codes = labels.codes[known]
        own = np.full(len(labels.categories), np.nan)
        own[codes] = times[known]
        repeats = len(codes) - np.isfinite(own).sum()
        if repeats > 1 and (own[codes] == times[known]).all():
            raise NoTimes(
                f"each {role} has one date in {column}, which seems to describe the {role}: "
                "name the column of times with --time-column"
            )
