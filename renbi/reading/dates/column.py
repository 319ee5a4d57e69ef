"""From a column of times, in whatever spellings, to numbers that put its rows in order."""

import re
from collections.abc import Iterator
from contextlib import contextmanager, suppress
from datetime import datetime

import numpy as np
import pandas as pd
import pyarrow as pa
import pyarrow.compute as pc

from renbi.reading.common.faults import doubt, quoted
from renbi.reading.dates.numbers import (
    are_months,
    are_packed,
    are_short_packed,
    as_digits,
    as_months,
    in_seconds,
    numbers_in,
)
from renbi.reading.dates.spelling import ORDERS, ZONES
from renbi.reading.dates.text import DAY, OR_FORMAT, BadTime, BadZone, seconds_of_dates

# A spreadsheet puts its first day before a time that has no date.
NO_DAY = r"^(1899-12-3[01]|1900-01-01|1970-01-01)[ T]"

_SAMPLE = 1000
_EPOCH = np.datetime64(0, "us")


def times_of(cells: pa.Array, pattern: str | None, to_add_to: bool = False) -> np.ndarray:
    """Seconds since 1970, or the cells' own numbers if these are in order as they stand.

    The cells are text, floats or timestamps. Times `to_add_to` are always in seconds.
    """
    if pa.types.is_timestamp(cells.type):
        return cells.cast(pa.int64()).to_numpy() / 1e6
    if pattern not in (None, "%s"):
        return _by_pattern(cells, str(pattern))
    if not pa.types.is_floating(cells.type):
        with suppress(pa.ArrowInvalid):
            return _iso(cells)
    numbers = numbers_in(cells)
    if not np.isfinite(numbers).all():
        return _one_by_one(cells, numbers)
    if pattern is None and are_months(numbers):
        return seconds_of_dates(as_months(numbers))
    if pattern is None and are_short_packed(numbers):
        return seconds_of_dates(as_digits(numbers))
    if pattern is None and _need_converting(numbers, to_add_to):
        return _one_by_one(cells, numbers)
    return DAY * numbers if to_add_to else numbers


def clocks_of(cells: pa.Array) -> np.ndarray:
    """Seconds since midnight. Numbers may be hours, 930 or 0.4, and only order a day's rows."""
    if pa.types.is_timestamp(cells.type):
        return times_of(cells, None) % DAY
    if np.isfinite(numbers := numbers_in(cells)).all():
        return (DAY - 1) * (numbers - numbers.min()) / (np.ptp(numbers) or 1)
    clocks = pc.replace_substring_regex(as_text(cells), NO_DAY, "")
    return seconds_of_dates(pc.binary_replace_slice(clocks, 0, 0, "1970-01-01 "))


def _iso(cells: pa.Array) -> np.ndarray:
    """The commonest spelling, which Arrow reads strictly and fastest."""
    kind = pa.timestamp("us", "UTC" if re.search(r":.*[Z+-]", cells[0].as_py()) else None)
    cells[:_SAMPLE].cast(kind)  # Arrow is slow to fail on a whole column
    return times_of(cells.cast(kind), None)


def _need_converting(numbers: np.ndarray, to_add_to: bool) -> bool:
    """Packed dates do, and so do several units. Counters spread beyond any unit's range."""
    sample = numbers[:: len(numbers) // _SAMPLE + 1]
    packed = are_packed(sample)
    if packed.mean() > 0.5:
        return True
    if (packed | np.isfinite(in_seconds(sample)[0])).mean() < 0.8:
        return False
    seconds, units = in_seconds(numbers)
    return to_add_to or len(units) > 1 or bool(are_packed(numbers[np.isnan(seconds)]).any())


def _one_by_one(cells: pa.Array, numbers: np.ndarray) -> np.ndarray:
    """Each number in the unit that puts it in our time, and each other cell as a date."""
    is_text = ~np.isfinite(numbers)
    if is_text.all():
        return seconds_of_dates(cells)
    packed = are_packed(numbers)
    seconds, kinds = in_seconds(np.where(packed, np.nan, numbers))
    if len(texts := np.flatnonzero(is_text)):
        with _among(texts):
            seconds[texts] = seconds_of_dates(as_text(cells.take(texts)))
        kinds["dates"] = texts[0]
    if len(others := np.flatnonzero(np.isnan(seconds))):
        if len(bad := others[~packed[others]]):
            raise BadTime(bad, f"is no date, unlike the other cells: {OR_FORMAT}")
        with _among(others):
            seconds[others] = seconds_of_dates(as_digits(numbers[others]))
        kinds["the digits of dates"] = others[0]
    if len(kinds) > 1:
        examples = as_text(cells.take(list(kinds.values())))
        mixture = (f"{kind} ({quoted(cell)})" for kind, cell in zip(kinds, examples, strict=True))
        doubt(f"the times mix {' and '.join(mixture)}, and each is read as what it seems")
    return seconds


def as_text(cells: pa.Array) -> pa.Array:
    """Whole numbers come in full, where a float would have an exponent."""
    if pa.types.is_floating(cells.type):
        with suppress(pa.ArrowInvalid):
            cells = cells.cast(pa.int64())
    return cells.cast(pa.large_string()).fill_null("")


@contextmanager
def _among(places: np.ndarray) -> Iterator[None]:
    """A bad time among some of the cells gets its place among all."""
    try:
        yield
    except BadTime as bad:
        raise BadTime(places[bad.places], str(bad)) from None


def _by_pattern(cells: pa.Array, pattern: str) -> np.ndarray:
    """Cells that stray from the pattern, say by a clock, keep its order of day and month."""
    texts = as_text(cells)
    if pa.types.is_floating(cells.type) and are_months(numbers := numbers_in(cells)):
        texts = as_months(numbers)
    if re.fullmatch("(%[dmyYHMS])+", pattern):  # a number loses the zero in front
        texts = pc.utf8_lpad(texts, len(datetime(2000, 1, 1).strftime(pattern)), "0")
    seconds = np.full(len(texts), np.nan)
    if np.isfinite(_strptime(texts[:_SAMPLE], pattern)).any():  # pandas is slow to fail
        seconds = _strptime(texts, pattern)
    if not len(strays := np.flatnonzero(np.isnan(seconds))):
        return seconds
    misfit = f"does not fit --time-format {quoted(pattern)}: correct the one or the other"
    if not (order := _order_in(pattern, texts[:_SAMPLE])):
        raise BadTime(strays, misfit)
    has_zone = re.search("%[zZ]", pattern) or ZONES.keys() & re.findall("[A-Z]{3,}", pattern)
    beside_zones = bool(has_zone) and len(strays) < len(texts)
    try:
        seconds[strays] = seconds_of_dates(texts.take(strays), order, beside_zones)
    except BadZone as bad:
        raise BadTime(strays[bad.places], str(bad)) from None
    except BadTime as bad:
        raise BadTime(strays[bad.places], misfit) from None
    return seconds


def _order_in(pattern: str, texts: pa.Array) -> str | None:
    """The pattern's order of day, month and year, if some of the cells hold a date written so."""
    order = re.sub("[bB]", "m", "".join(re.findall("%([dmbByY])", pattern))).lower()
    if order not in ORDERS:
        return None
    date = re.findall("%[dmbByY].*%[dmbByY]", pattern, re.S)[0]
    return order if np.isfinite(_strptime(texts, date, exact=False)).any() else None


def _strptime(texts: pa.Array, pattern: str, exact: bool = True) -> np.ndarray:
    words = texts.to_pandas()
    words = words.mask(words.isin(["now", "today"]))  # pandas takes these whatever the pattern
    moments = pd.to_datetime(words, format=pattern, exact=exact, errors="coerce", utc=True)
    return (moments.dt.tz_localize(None).to_numpy("M8[us]") - _EPOCH) / np.timedelta64(1, "s")
