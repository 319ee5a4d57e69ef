"""From dates in text to seconds. Whether the day comes first is decided from the whole column."""

import re
from collections.abc import Iterator
from dataclasses import replace
from itertools import islice

import numpy as np
import pyarrow as pa

from renbi.reading.common.faults import doubt, quoted
from renbi.reading.dates.spelling import ORDERS, TO_SHAPE, ZONES, Date, Field, Spelling, spelling_of

DAY = 86_400

_YEAR = 365 * DAY
_CHUNK_ROWS = 2**15  # few enough to stay in the cache
_MOST_UNKNOWN = 10_000  # shapes in one complaint; a column of prose has one for each row
# The days from 1970 to the first of each month, from the year 0 to the year 10000.
_MONTH_STARTS = np.arange("0000-01", "10000-02", dtype="M8[M]").astype("M8[D]").astype(np.int32)
OR_FORMAT = "correct it, or give its pattern with --time-format"


class BadTime(Exception):
    """The cells at these places of a column give no time. The message goes on from the first."""

    def __init__(self, places: np.ndarray, cause: str) -> None:
        super().__init__(cause)
        self.places = places


class BadZone(BadTime):
    """The cell's zone is at fault, and not its fit to a pattern."""


def _spelled(cell: str) -> tuple[np.ndarray, Spelling | None]:
    data = cell.encode(errors="replace")
    return np.frombuffer(data, np.uint8)[None], spelling_of(data.translate(TO_SHAPE))


def is_calendar_date(cell: str) -> bool:
    """Whether the text is a date in some order of day, month and year."""
    characters, spelling = _spelled(cell)
    return bool(spelling and np.isfinite([*_readings(characters, spelling).values()]).any())


def is_past_midnight(cell: str) -> bool:
    characters, spelling = _spelled(cell)
    return bool(spelling and _time_of_day(characters, replace(spelling, zone="", offset=[0, 0])))


def seconds_of_dates(
    cells: pa.Array, order: str | None = None, beside_zones: bool = False
) -> np.ndarray:
    """Seconds since 1970. `order` is that of day, month and year, if the user gave it.

    `beside_zones` says that the column has further cells, in known zones.
    """
    readings = {name: np.full(len(cells), np.nan) for name in ([order] if order else ORDERS)}
    unsettled = np.zeros(len(cells), bool)
    zones: dict[str, list[np.ndarray]] = {}  # each with the places of its cells
    turned = []  # the places of cells like 24-Jan-31, and their seconds with the year first
    for rows, spelling in _by_spelling(cells):
        characters = _characters(cells.take(rows)).reshape(len(rows), -1)
        if date := spelling.turned:
            year_first = replace(spelling, dates=dict.fromkeys(ORDERS, date))
            if order == "ymd":
                spelling = year_first
            elif order is None:
                turned.append((rows, _readings(characters, year_first)["ymd"]))
        for name, seconds in _readings(characters, spelling).items():
            if name in readings:
                readings[name][rows] = seconds
        unsettled[rows] = not spelling.is_settled
        if spelling.clock[0] != 0:
            zones.setdefault(spelling.zone, []).append(rows)
    _check_zones(zones, cells, beside_zones)
    if order or not unsettled.any():
        readings = dict([readings.popitem()])
    else:
        readings = _by_place_of_year(readings, unsettled)
    seconds = _the_one_reading(readings, cells)
    if turned:
        rows, other_reading = map(np.concatenate, zip(*turned, strict=True))
        _turn_if_scattered(seconds, rows, other_reading, cells)
    if min(unsettled.sum(), (~unsettled).sum()) >= 5:
        _doubt_swaps(seconds, unsettled, cells)
    return seconds


def _characters(cells: pa.Array) -> np.ndarray:
    """The bytes of all the cells, one after another."""
    _, ends, data = cells.buffers()
    start, end = np.frombuffer(ends, np.int64)[[cells.offset, cells.offset + len(cells)]]
    return np.frombuffer(data or b"", np.uint8)[start:end]


def _by_spelling(cells: pa.Array) -> Iterator[tuple[np.ndarray, Spelling]]:
    """The places of the cells that have one shape, some at a time, and the shape's spelling."""
    _, ends, data = cells.buffers()
    buffers = [None, ends, pa.py_buffer(bytes(data or b"").translate(TO_SHAPE))]
    shapes = pa.Array.from_buffers(pa.large_binary(), len(cells), buffers, offset=cells.offset)
    shapes = shapes.dictionary_encode()
    codes = shapes.indices.to_numpy().astype(np.min_scalar_type(len(shapes.dictionary)))
    places, start = codes.argsort(kind="stable"), 0
    unknown = (at for at, shape in enumerate(shapes.dictionary) if not spelling_of(shape.as_py()))
    if some := list(islice(unknown, _MOST_UNKNOWN)):
        bad = np.flatnonzero(np.isin(codes, some))
        raise BadTime(bad, f"is no date that renbi knows: {OR_FORMAT}")
    for shape, end in zip(shapes.dictionary, np.bincount(codes).cumsum(), strict=True):
        spelling = spelling_of(shape.as_py())
        assert spelling
        for first in range(start, end, _CHUNK_ROWS):
            yield places[first : min(first + _CHUNK_ROWS, end)], spelling
        start = end


def _number(characters: np.ndarray, field: Field) -> np.ndarray:
    if isinstance(field, int):
        return np.array(field)
    value = np.zeros(len(characters), np.int32)  # a field has nine digits at most
    for place in field:
        value = 10 * value + (characters[:, place] - ord("0"))
    return value


def _readings(characters: np.ndarray, spelling: Spelling) -> dict[str, np.ndarray]:
    """The seconds in each order, with NaN for a day or a time that does not exist."""
    clock = _time_of_day(characters, spelling)
    first_year = 1 if spelling.is_settled else 1800  # or 20230115 would be a day of the year 115
    dates = set(spelling.dates.values())
    seconds = {date: DAY * _days(characters, date, first_year) + clock for date in dates}
    return {order: seconds[date] for order, date in spelling.dates.items()}


def _days(characters: np.ndarray, date: Date, first_year: int) -> np.ndarray:
    year, month, day = (_number(characters, field) for field in date)
    if isinstance(date[0], range) and len(date[0]) == 2:
        year = year + np.where(year < 69, 2000, 1900)  # as strptime has it
    index = 12 * year + np.clip(month, 1, 12) - 1
    days = _MONTH_STARTS[index] + day - 1
    exists = (year >= first_year) & (month >= 1) & (month <= 12) & (day >= 1)
    return np.where(exists & (days < _MONTH_STARTS[index + 1]), days, np.nan)


def _time_of_day(characters: np.ndarray, spelling: Spelling) -> np.ndarray:
    """Seconds since midnight in UTC. A day may end at 24:00, and a minute have a leap second."""
    hour, minute, second = (_number(characters, field) for field in spelling.clock[:3])
    exists = (minute < 60) & (second <= 60) & (3600 * hour + 60 * minute + second <= DAY)
    if spelling.half is not None:
        exists &= hour <= 12 + spelling.half
        hour = hour % 12 + spelling.half
    seconds = 3600 * (hour - ZONES.get(spelling.zone, 0)) + 60 * minute + second
    if isinstance(fraction := spelling.clock[3], range):
        seconds = seconds + _number(characters, fraction[:9]) / 10 ** len(fraction[:9])
    hours, minutes = (_number(characters, field) for field in spelling.offset)
    offset = 3600 * hours + 60 * minutes
    return np.where(exists, seconds + offset if spelling.zone == "-" else seconds - offset, np.nan)


def _check_zones(zones: dict[str, list[np.ndarray]], cells: pa.Array, beside_zones: bool) -> None:
    """An unknown zone does no harm if it is the only one."""
    for zone, places in zones.items():
        if zone not in (*ZONES, "+", "-", "") and (len(zones) > 1 or beside_zones):
            # %Z knows places, such as Asia/Tokyo, but not IST.
            by_name = ", or pass a --time-format with %Z for its name" if "/" in zone else ""
            raise BadZone(
                np.concatenate(places),
                f"is in the zone {quoted(zone)}, which renbi cannot place among the others: write "
                f"it as an offset, such as +05:30{by_name}",
            )
    if "" in zones and any(ZONES.get(zone) != 0 for zone in zones if zone):
        doubt(f"times with no zone, such as {quoted(cells[zones[''][0][0]])}, are taken as UTC")


def _doubt_swaps(seconds: np.ndarray, unsettled: np.ndarray, cells: pa.Array) -> None:
    """A spreadsheet from another country converts just the dates that it can misread."""
    days = (seconds // DAY).astype("M8[D]")
    could_be_month = (days - days.astype("M8[M]")).astype(int) < 12
    if (could_be_month != unsettled).all():
        doubt(
            f"only the days up to 12 are spelled like {quoted(cells[unsettled.argmin()])}, so a "
            "spreadsheet may have swapped their day and month: if so, go back to the original"
        )


def _turn_if_scattered(
    seconds: np.ndarray, rows: np.ndarray, year_first: np.ndarray, cells: pa.Array
) -> None:
    """Read 24-Jan-31 as a day of 2024 if the usual order would scatter the log over decades."""
    usual = seconds[rows]
    if np.isnan(year_first).any() or np.ptp(usual) <= max(2 * np.ptp(year_first), 15 * _YEAR):
        return
    days = (usual // DAY).astype("M8[D]")
    begin_months = (days == days.astype("M8[M]")).all()
    end_months = (days + 1 == (days + 1).astype("M8[M]")).all()
    if begin_months or end_months:  # a monthly series may well span decades
        return
    seconds[rows] = year_first
    cell = cells[rows[0]].as_py()
    _, before, month, after, _ = re.split(r"^\d\d([\W_]*)([^\W\d_]*)(\D*)\d\d", cell, maxsplit=1)
    middle = f"{before}{'%b' if len(month) == 3 else '%B'}{after}"
    doubt(
        f"dates such as {quoted(cell)} are read with the year first, since with the day first they "
        f"would span {np.ptp(usual) / _YEAR:.0f} years: confirm with --time-format "
        f"{quoted(f'%y{middle}%d')}, or else pass {quoted(f'%d{middle}%y')}"
    )


def _by_place_of_year(
    readings: dict[str, np.ndarray], unsettled: np.ndarray
) -> dict[str, np.ndarray]:
    """15/01/23 may be a day of 2015 too. But days, taken for years, scatter a log over decades."""
    exist = {name: np.isfinite(seconds[unsettled]).mean() for name, seconds in readings.items()}
    year_last = max(("dmy", "mdy"), key=exist.__getitem__)
    if min(exist["ymd"], exist[year_last]) <= 0.5:
        return readings
    first, last = (np.nanmax(readings[n]) - np.nanmin(readings[n]) for n in ("ymd", year_last))
    if last <= first:
        return {name: readings[name] for name in ("dmy", "mdy")}
    if last > max(4 * first, 15 * _YEAR):
        return {"ymd": readings["ymd"]}
    return readings


def _the_one_reading(readings: dict[str, np.ndarray], cells: pa.Array) -> np.ndarray:
    """The reading in which every date exists. Several will do if they agree on the order."""
    gaps = {name: np.isnan(seconds) for name, seconds in readings.items()}
    sound = [name for name in readings if not gaps[name].any()]
    if not sound:
        bad = np.flatnonzero(min(gaps.values(), key=np.count_nonzero))
        if all(gap[bad[0]] for gap in gaps.values()):
            raise BadTime(bad, f"is a day or a time that does not exist: {OR_FORMAT}")
        raise BadTime(bad, "has its day and month in another order than other rows: correct it")
    best = readings[sound[0]]
    for name in sound[1:]:
        if not np.array_equal(best.argsort(kind="stable"), readings[name].argsort(kind="stable")):
            bad = np.flatnonzero(best != readings[name])
            choices = (f"--time-format {_pattern(cells[bad[0]].as_py(), n)!r}" for n in sound)
            raise BadTime(bad, f"can be read in more than one way: pass {' or '.join(choices)}")
    return best


def _pattern(cell: str, order: str) -> str:
    """The strptime pattern of the cell's date in this order."""
    data = cell.encode()
    _, spelling = _spelled(cell)
    assert spelling
    year, month, day = (field for field in spelling.dates[order] if isinstance(field, range))
    codes = {year: b"%Y" if len(year) == 4 else b"%y", month: b"%m", day: b"%d"}
    first, second, third = sorted(codes, key=min)
    between = data[first.stop : second.start], data[second.stop : third.start]
    return (codes[first] + between[0] + codes[second] + between[1] + codes[third]).decode()
