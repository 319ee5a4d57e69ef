"""From dates in text to seconds. Each distinct day is read in each possible order.

Which of the orders of day, month and year holds is decided from the whole column.
"""

import re
from datetime import UTC, datetime, timedelta, timezone
from functools import lru_cache
from itertools import compress

import numpy as np
import pandas as pd
from dateutil import parser

from renbi.reading.arrow import Column
from renbi.reading.clocks import DAY, days_and_clocks
from renbi.reading.faults import doubt, quoted
from renbi.reading.words import MONTHS, ZONES

ORDERS = ("dmy", "mdy", "ymd")
_YEARS = range(1800, 2201)
_NO_DATE = (np.nan, "")
_DECADES = 15 * 365 * DAY  # days that are taken for years scatter a log over more than this

_NUMERIC = re.compile(r"(?<![\d:/.-])(\d\d?)([-/. ]+)(\d\d?)([-/., ]+)(\d{4}|\d\d?)(?![\d:])")
_PACKED = re.compile(r"^(\d{8}|\d{6})(?!\S)")
_NAMED = re.compile(r"^(\d\d?)([-/ ]?)([^\W\d]{3,}\.?)([-/ ]?)(\d\d)(?![\d:])")  # 24-Jan-31


class NoTimes(Exception):
    """Why the rows have no times. Only a job that needs them will show it."""


class _Words(parser.parserinfo):
    JUMP = [*parser.parserinfo.JUMP, "de", "er", "um", "à", "uhr", "г"]  # noqa: RUF012

    def month(self, name: str) -> int | None:
        if len(name) < 3 or name.isdecimal():
            return None
        found = [at for at, names in enumerate(MONTHS, 1) if f" {name.lower()}" in f" {names}"]
        return found[0] if len(found) == 1 else None

    def convertyear(self, year: int, century_specified: bool = False) -> int:
        if century_specified or year > 99:
            return year
        return year + (2000 if year < 69 else 1900)  # as strptime has it


_WORDS = _Words()


def _zone(name: str | None, offset: int | None) -> timezone:
    """Its name is "known", "" if there is none, or else the name that could not be placed."""
    if offset is not None:
        return timezone(timedelta(seconds=offset), "known")
    if name in ZONES:
        return timezone(timedelta(hours=ZONES[name]), "known")
    return timezone(timedelta(0), name or "")


def _fields(text: str, order: str) -> tuple[re.Match | None, dict[str, str]]:
    """Where a date stands that could be in several orders, and its day, month and year."""
    if found := _NUMERIC.search(text):
        pieces = found.group(1, 3, 5)
    elif found := _PACKED.search(text):
        digits = found[1]
        year_first = (digits[:-4], digits[-4:-2], digits[-2:])
        pieces = year_first if order == "ymd" else (digits[:2], digits[2:4], digits[4:])
    elif found := _NAMED.search(text):
        pieces = found.group(1, 3, 5)
        order = "ymd" if order == "ymd" else "dmy"
    else:
        return None, {}
    return found, dict(zip(order, pieces, strict=True))


def _in_order(text: str, order: str) -> tuple[float, str]:
    """The seconds, or NaN, and the name of the zone, if the date's fields are in this order."""
    found, fields = _fields(text, order)
    if not found:
        return _parsed(text)
    if len(fields["y"]) == 1 or len(fields["d"]) > 2:
        return _NO_DATE
    year = _WORDS.convertyear(int(fields["y"]), len(fields["y"]) > 2)
    try:
        month = _WORDS.month(fields["m"].rstrip(".")) or int(fields["m"])
        midnight = datetime(year, month, int(fields["d"]), tzinfo=UTC)
    except ValueError:
        return _NO_DATE
    # What stands around the date, such as 00:00 PM, is the same on most days. dateutil is slow.
    seconds, zone = _parsed(f"{text[: found.start()]} 1970-01-01 {text[found.end() :]}")
    return (midnight.timestamp() + seconds, zone) if year in _YEARS else _NO_DATE


@lru_cache(maxsize=2**14)
def _parsed(text: str) -> tuple[float, str]:
    """The seconds, or NaN, and the name of the zone."""
    # dateutil makes a date of nearly any digits, such as 12-34.
    if len(text) > 100 or not re.search(r"\d{4}\D|\D\d{4}|[^\W\d]{3}.? \d\d?\w*,? \d\d\b", text):
        return _NO_DATE
    try:
        moment = parser.parse(text, _WORDS, default=datetime(1, 1, 1), tzinfos=_zone)
    except (ValueError, ArithmeticError):
        return _NO_DATE
    return (moment.timestamp(), moment.tzname() or "") if moment.year in _YEARS else _NO_DATE


def _reading(days: list[str], order: str) -> np.ndarray:
    return np.array([_in_order(day, order)[0] for day in days])


def in_any_order(cells: Column) -> np.ndarray:
    """Seconds for each cell that is a date in some order, and NaN for the others."""
    days, codes, clocks = days_and_clocks(cells)
    return np.fmax.reduce([_reading(days, order) for order in ORDERS])[codes] + clocks


def seconds_of_dates(cells: Column, order: str | None = None) -> np.ndarray:
    """Seconds since 1970, or NaN. `order` is that of day, month and year, if the user gave it."""
    if len(cells) > 1000 and np.isnan(in_any_order(cells[:5000].unique()[:50])).all():
        return np.full(len(cells), np.nan)  # prose would take long, since every row differs
    days, codes, clocks = days_and_clocks(cells)
    readings = {own: _reading(days, own) for own in ([order] if order else ORDERS)}

    def example(chosen: np.ndarray) -> str:
        return cells[int(chosen[codes].argmax())].as_py()

    unsettled = np.array([bool(_NUMERIC.search(day) or _PACKED.search(day)) for day in days])
    named = np.array([bool(_NAMED.search(day)) for day in days])
    if order:
        orders = [order]
    elif unsettled.any():
        orders = _likeliest(readings, unsettled, np.bincount(codes))
    elif named.any() and _are_year_first(readings["dmy"][named], readings["ymd"][named]):
        orders = ["ymd"]
        doubt(
            f"dates such as {quoted(example(named))} are read with the year first, or they would "
            f"span decades: confirm with {_flag(days[named.argmax()], 'ymd')}, "
            f"or else pass {_flag(days[named.argmax()], 'dmy')}"
        )
    else:
        orders = ["dmy"]
    best = readings[orders[0]]
    times = best[codes] + clocks
    for other in orders[1:]:
        differ = ~np.isclose(best, readings[other], rtol=0, equal_nan=True)
        if differ.any() and not _sort_alike(times, readings[other][codes] + clocks):
            flags = " or ".join(_flag(days[differ.argmax()], own) for own in orders)
            raise NoTimes(
                f"{quoted(example(differ))} can be read in more than one way: pass {flags}"
            )
    is_timed = np.isfinite(best) & np.array([":" in day for day in days])
    zones = np.full(len(days), None)
    zones[is_timed] = [_in_order(day, orders[0])[1] for day in compress(days, is_timed)]
    if len(kinds := set(zones[is_timed])) > 1:
        if unknown := min(kinds - {"", "known"}, default=None):
            raise NoTimes(
                f"{quoted(example(zones == unknown))} is in the zone {quoted(unknown)}, which "
                "renbi cannot place among the others: write it as an offset, such as +05:30"
            )
        doubt(f"times with no zone, such as {quoted(example(zones == ''))}, are UTC")
    if not order and _seem_swapped(best, unsettled):
        raise NoTimes(
            f"only the days up to 12 are spelled like {quoted(example(~unsettled))}, so a "
            "spreadsheet may have swapped their day and month: if so, go back to the original, "
            f"or else confirm with {_flag(days[unsettled.argmax()], orders[0])}"
        )
    return times


def _sort_alike(times: np.ndarray, others: np.ndarray) -> bool:
    return np.array_equal(times.argsort(kind="stable"), others.argsort(kind="stable"))


def _likeliest(readings: dict[str, np.ndarray], unsettled: np.ndarray, rows: np.ndarray) -> list:
    """The orders in which most dates exist. 15/01/23 may be a day of 2015 too."""
    exist = {order: rows[unsettled & np.isfinite(own)].sum() for order, own in readings.items()}
    year_last = max(("dmy", "mdy"), key=exist.__getitem__)
    if min(exist["ymd"], exist[year_last]) > rows[unsettled].sum() / 2:
        first, last = (np.nanmax(readings[o]) - np.nanmin(readings[o]) for o in ("ymd", year_last))
        if last <= first:
            del exist["ymd"]
        elif last > max(4 * first, _DECADES):
            return ["ymd"]
    return [order for order, count in exist.items() if count == max(exist.values())]


def _are_year_first(usual: np.ndarray, year_first: np.ndarray) -> bool:
    """24-Jan-31 is a day of 2024 if the usual order would scatter the log over decades."""
    if not np.ptp(usual) > np.maximum(2 * np.ptp(year_first), _DECADES):
        return False
    days = pd.to_datetime(usual, unit="s")
    return not (days.is_month_start.all() or days.is_month_end.all())  # a monthly series may


def _seem_swapped(seconds: np.ndarray, unsettled: np.ndarray) -> bool:
    """A spreadsheet from another country converts just the dates that it can misread."""
    known = np.isfinite(seconds)
    could_be_month = pd.to_datetime(seconds[known], unit="s").day <= 12
    are_enough = min(unsettled[known].sum(), (~unsettled[known]).sum()) >= 5
    return are_enough and (could_be_month != unsettled[known]).all()


def _flag(day: str, order: str) -> str:
    """The --time-format that reads this date in this order."""
    codes = {"d": "%d", "m": "%m", "y": "%Y" if re.search(r"\d{4}", day) else "%y"}
    marks = ["", ""]
    if found := _NUMERIC.search(day) or _NAMED.search(day):
        marks = [found[2], found[4]]
        codes["m"] = "%m" if found[3].isdecimal() else "%b" if len(found[3]) == 3 else "%B"
    elif re.match(r"\d{6}\b", day):
        codes["y"] = "%y"
    first, second, third = (codes[field] for field in order)
    return f"--time-format {first + marks[0] + second + marks[1] + third!r}"
