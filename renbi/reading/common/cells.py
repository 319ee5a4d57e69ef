"""What a cell's text may be: missing, a number, a time, or an entry of a matrix."""

import re
import warnings
from collections.abc import Iterable, Sequence
from contextlib import suppress

import numpy as np
import pandas as pd
import pyarrow as pa
import pyarrow.compute as pc

MISSING = {"", "na", "n/a", "#n/a", "nan", "null", "none", "<na>", "\\n", "-", "?"}
TOP_RATING = 10  # of the usual scales; a larger number is more likely an id or a count

_TRUTHS = dict.fromkeys(("true", "t", "yes", "y", "x"), "1")
_TRUTHS |= dict.fromkeys(("false", "f", "no", "n"), "0")
_NUMBER = re.compile(r"[+-]?([0-9]+[.,]?[0-9]*|[.,][0-9]+)([eE][+-]?[0-9]+)?")
_DATE = re.compile(r"\d{1,4}([-/.])\d{1,2}\1\d{1,4}\b|\d{4}-\d\d-\d\dT")


def share(truths: Iterable[object]) -> float:
    """The share that is true, or 0 if there are none."""
    found = list(map(bool, truths))
    return sum(found) / len(found) if found else 0


def is_missing(cell: str) -> bool:
    return cell.strip().casefold() in MISSING


def is_number(cell: str) -> bool:
    return bool(_NUMBER.fullmatch(cell.replace("−", "-")))


def as_number(cell: str) -> float:
    return float(cell.replace("−", "-").replace(",", "."))


def is_time(cell: str) -> bool:
    """A date, or a number as large as 20240131 or a Unix time."""
    return bool(_DATE.match(cell)) or (is_number(cell) and as_number(cell) > 1e7)


def is_date(cell: str) -> bool:
    return is_time(cell) and not is_number(cell)


def largest(cells: Iterable[str]) -> float:
    return max((abs(as_number(cell)) for cell in cells if is_number(cell)), default=0)


def entry_of(cell: str) -> str:
    """The rating in a matrix's cell, or "" if it has none."""
    text = _TRUTHS.get(cell.lower(), cell)
    return "" if is_missing(text) or (is_number(text) and not as_number(text)) else text


def is_entry(cell: str) -> bool:
    return is_number(entry_of(cell).replace(",", "") or "0")


def count_up(cells: Sequence[str]) -> bool:
    """Whether the cells number their rows, from 0 or from 1."""
    return any(list(cells) == [str(start + at) for at in range(len(cells))] for start in (0, 1))


def compact_times(cells: pa.Array) -> pa.Array:
    """Numbers where the cells are numbers. Dates wait until all of them are known."""
    try:
        cells[:1].cast(pa.float64())  # Arrow is slow to fail on a whole column
        return cells.cast(pa.float64())
    except pa.ArrowInvalid:
        return cells.dictionary_encode()


def times_of(parts: list[pa.Array]) -> np.ndarray | None:
    """Numbers in time order, or None if any time is missing, unreadable or ambiguous."""
    if len({part.type for part in parts}) != 1:
        return None
    if pa.types.is_floating(parts[0].type):
        times = pa.concat_arrays(parts).to_numpy(zero_copy_only=False)
        return times if np.isfinite(times).all() else None
    dates = pa.concat_arrays([part.dictionary for part in parts])
    attempts = (_seconds(dates, form) for form in _date_forms(dates[0].as_py()))
    readings = [seconds for seconds in attempts if seconds is not None]
    # 01/02/2024 has two readings. Either will do if they give the same order.
    orders = (seconds.argsort(kind="stable") for seconds in readings)
    if not readings or (len(readings) == 2 and not np.array_equal(next(orders), next(orders))):
        return None
    starts = np.cumsum([0, *(len(part.dictionary) for part in parts[:-1])])
    places = [start + part.indices.to_numpy() for start, part in zip(starts, parts, strict=True)]
    return readings[0][np.concatenate(places)]


def _date_forms(date: str) -> list[str]:
    if re.match(r"\d{4}\D", date):
        return ["ISO8601"]
    with warnings.catch_warnings(action="ignore"), suppress(ValueError, OverflowError, re.error):
        guess = pd.tseries.api.guess_datetime_format
        return list(filter(None, dict.fromkeys(guess(date, dayfirst=day) for day in (False, True))))
    return []


def _seconds(dates: pa.Array, form: str) -> np.ndarray | None:
    """Arrow takes the common forms, many times faster than pandas, which takes the rest."""
    with suppress(pa.ArrowException):
        zone = "UTC" if re.search(r":.*[Z+-]", dates[0].as_py()) else None
        for some in (dates[:100], dates):  # it is slow to fail on them all
            if form == "ISO8601":
                moments = some.cast(pa.timestamp("us", zone))
            else:
                moments = pc.strptime(some, form, "us")
        return moments.cast(pa.int64()).to_numpy() / 1e6
    with warnings.catch_warnings(action="ignore"), suppress(ValueError, OverflowError, re.error):
        for some in (dates[:100], dates):
            moments = pd.to_datetime(some.to_pandas(), format=form, utc=True)
        if not moments.isna().any():
            return (moments - pd.Timestamp(0, tz="UTC")).dt.total_seconds().to_numpy()
    return None
