"""From a column of times, of any type and spelling, to numbers that put its rows in order."""

import re
from contextlib import suppress
from datetime import UTC, datetime

import numpy as np
import pandas as pd
import pyarrow as pa
import pyarrow.compute as pc

from renbi.reading.arrow import (
    TEXT,
    Column,
    as_text,
    encoded,
    encoded_if_few,
    holds_numbers,
    matching,
)
from renbi.reading.cells import numbers_in
from renbi.reading.clocks import DAY, since_midnight
from renbi.reading.dates import ORDERS, seconds_of_dates
from renbi.reading.faults import doubt, quoted

# A spreadsheet puts its first day before a time that has no date.
NO_DAY = r"^(1899-12-3[01]|1900-01-01|1970-01-01)[ T]"

# For each unit, how many make a second, and its count at the start of 1970.
_UNITS = {
    "spreadsheet days": (1 / DAY, 25_569),
    "seconds": (1, 0),
    "milliseconds": (1e3, 0),
    "microseconds": (1e6, 0),
    "nanoseconds": (1e9, 0),
}
_OUR_TIME = (6.3e8, 2.2e9)  # 1990 to 2040, in seconds. The units' ranges lie far apart.
_SAMPLE = 1000


def moments_of(cells: Column, pattern: str | None, to_add_to: bool = False) -> np.ndarray:
    """Seconds since 1970, or the cells' own numbers if these are in order as they stand, or NaN.

    Times `to_add_to` are always in seconds.
    """
    if pa.types.is_date(cells.type) or pa.types.is_timestamp(cells.type):
        return _seconds(cells, pa.timestamp("us", getattr(cells.type, "tz", None)))
    if pa.types.is_duration(cells.type):
        return _seconds(cells, pa.duration("us"))
    if not holds_numbers(cells):
        cells = pc.utf8_trim_whitespace(as_text(cells))
    if pattern in (None, "%s"):
        cells = _typed(cells)
        if pa.types.is_timestamp(cells.type):
            return _seconds(cells, cells.type)
    cells, which = encoded_if_few(cells)
    if pattern not in (None, "%s"):
        return _by_pattern(cells, str(pattern))[which]
    return _by_look(cells, pattern is None, to_add_to)[which]


def clocks_of(cells: Column) -> np.ndarray:
    """Seconds since midnight. Numbers may be hours, 930 or 0.4, and only order a day's rows."""
    if pa.types.is_timestamp(cells.type) or pa.types.is_duration(cells.type):
        return moments_of(cells, None) % DAY
    texts, codes = encoded(pc.utf8_trim_whitespace(as_text(cells)))
    clocks = numbers_in(texts)
    if np.isfinite(clocks).mean() > 0.5:
        clocks -= np.nanmin(clocks)
        clocks *= (DAY - 1) / (np.nanmax(clocks) or 1)
    else:
        bare = pc.replace_substring_regex(texts, NO_DAY, "")
        clocks = seconds_of_dates(pc.binary_replace_slice(bare, 0, 0, "1970-01-01 "))
        clocks[np.asarray(pc.equal(bare, ""))] = np.nan
    return clocks[codes]


def _seconds(cells: Column, kind: pa.DataType) -> np.ndarray:
    return np.asarray(cells.cast(kind, safe=False).cast(pa.int64())) / 1e6


def _typed(cells: Column) -> Column:
    """Plain numbers and ISO dates, which Arrow reads strictly and fastest."""
    if holds_numbers(cells):
        return cells
    if matching(cells[:1], r"^[1-9]([.,][0-9]{1,5})?[eE]\+[0-9][0-9]$").any():
        doubt(f"times such as {quoted(cells[0])} have been rounded: save them as text")
    for kind in (pa.float64(), pa.timestamp("us"), pa.timestamp("us", "UTC")):
        with suppress(pa.ArrowInvalid):
            _cast(cells[:100], kind)  # Arrow is slow to fail on a whole column
            return _cast(cells, kind)
    return cells


def _cast(texts: Column, kind: pa.DataType) -> Column:
    if utc := re.search(r"( \+0000)? UTC$", texts[0].as_py()):  # as Go and BigQuery write it
        texts = pc.replace_substring(texts, utc[0], "Z")
    return pc.if_else(pc.equal(texts, ""), None, texts).cast(kind)


def _by_look(cells: Column, may_be_dates: bool, to_add_to: bool) -> np.ndarray:
    """Counters stand as they are. Else each number gets the unit that puts it in our time."""
    numbers = numbers_in(cells)
    if not to_add_to and _are_in_one_unit(numbers.min(), numbers.max()):
        return numbers
    is_text = np.isnan(numbers)
    seconds = np.full(len(cells), np.nan)
    if is_text.all():
        return seconds if holds_numbers(cells) else seconds_of_dates(cells)
    if is_text.any() and not holds_numbers(cells):
        seconds[is_text] = seconds_of_dates(cells.filter(is_text))
    kinds = {"dates": np.isfinite(seconds).argmax()} if np.isfinite(seconds).any() else {}
    known = numbers[~is_text]
    if not kinds and may_be_dates and (texts := _as_short_dates(known)):
        seconds[~is_text] = seconds_of_dates(texts)
        return seconds
    if not kinds and not (may_be_dates and _need_converting(known, to_add_to)):
        return DAY * numbers if to_add_to else numbers
    packed = are_packed(numbers)
    counted, units = in_seconds(np.where(packed, np.nan, numbers))
    kinds |= units
    if packed.any():
        counted[packed] = _seconds_of_packed(numbers[packed])
        kinds["the digits of dates"] = packed.argmax()
    if len(kinds) > 1:
        examples = as_text(cells.take(list(kinds.values())))
        mixture = (f"{kind} ({quoted(cell)})" for kind, cell in zip(kinds, examples, strict=True))
        doubt(f"the times mix {' and '.join(mixture)}, and each is read as what it seems")
    return np.where(is_text, seconds, counted)


def _are_in_one_unit(*numbers: float) -> bool:
    seconds, units = in_seconds(np.array(numbers))
    return len(units) == 1 and not np.isnan(seconds).any()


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


def in_seconds(numbers: np.ndarray) -> tuple[np.ndarray, dict[str, np.intp]]:
    """Seconds where some unit puts a number in our time, and the first place of each such unit."""
    seconds, units = np.full(len(numbers), np.nan), {}
    for unit, (per_second, start) in _UNITS.items():
        low, high = (start + bound * per_second for bound in _OUR_TIME)
        if (fits := (numbers > low) & (numbers < high)).any():
            seconds[fits] = (numbers[fits] - start) / per_second
            units[unit] = fits.argmax()
    return seconds, units


def moment_in_words(moment: float, times: np.ndarray) -> str:
    """One of a log's times, as a date if it and the log's middle can be dates in one unit."""
    if not _are_in_one_unit(moment, np.median(times)):
        return f"the time {moment:.15g}"
    seconds, _ = in_seconds(np.array([moment]))
    return datetime.fromtimestamp(seconds[0], UTC).strftime("%Y-%m-%d %H:%M").removesuffix(" 00:00")


def are_packed(numbers: np.ndarray) -> np.ndarray:
    """Which numbers read like 20230115 or 15012023, perhaps with a clock after that."""
    digits = np.where((numbers > 0) & (numbers < 1e14), numbers, 0).astype(np.int64)
    front, back = divmod(_with_clock(digits) // 10**6, 10_000)
    packed = (_is_year(front) & _are_fields(back)) | (_is_year(back) & _are_fields(front))
    if not (packed & (digits >= 10**13)).any():  # with no 14 digits about, 13 are milliseconds
        packed &= digits < 10**12
    return packed & (digits == numbers)


def _with_clock(digits: np.ndarray) -> np.ndarray:
    """Packed dates, filled up so that the last six digits are the hour, minute and second."""
    return digits * np.select([digits < 10**8, digits < 10**12], [10**6, 100], 1)


def _seconds_of_packed(numbers: np.ndarray) -> np.ndarray:
    dates, clocks = divmod(_with_clock(numbers.astype(np.int64)), 10**6)
    codes, days = pd.factorize(dates)
    clocks = since_midnight(clocks // 10_000, clocks // 100 % 100, clocks % 100)
    return seconds_of_dates(_as_digits(days))[codes] + clocks


def _as_short_dates(numbers: np.ndarray) -> pa.Array | None:
    """The numbers as text, if all read like 11.2023 or 150123. Counters soon have an exception."""
    if numbers.min() > 1 and numbers.max() < 13:
        years = numbers % 1 * 10_000  # as a number, 10.2020 has become 10.202
        if (_is_year(years.round()) & (abs(years - years.round()) < 0.01)).all():
            return pa.array([f"{month:07.4f}".replace(".", "/") for month in numbers], TEXT)
    if 1e5 <= numbers.max() < 1e6 and not (numbers % 1).any():
        are_months = _is_year(numbers // 100) & (numbers % 100 <= 12)  # such as 202301
        if _are_fields(numbers // 100).all() and not are_months.all():
            return _as_digits(numbers)
    return None


def _is_year(numbers: np.ndarray) -> np.ndarray:
    return (numbers >= 1900) & (numbers < 2100)


def _are_fields(digits: np.ndarray) -> np.ndarray:
    """Whether four digits can be a day and a month, either way round."""
    fields = divmod(digits, 100)
    low, high = np.minimum(*fields), np.maximum(*fields)
    return (low >= 1) & (low <= 12) & (high <= 31)


def _as_digits(numbers: np.ndarray) -> pa.Array:
    """Packed dates as text, with the zero in front that a spreadsheet or a DataFrame drops."""
    text = as_text(pa.array(numbers.astype(np.int64)))
    is_odd = pc.binary_length(text).to_numpy() % 2 == 1
    return pc.if_else(is_odd, pc.binary_replace_slice(text, 0, 0, "0"), text)


def _by_pattern(cells: Column, pattern: str) -> np.ndarray:
    """Cells that stray from the pattern, say by a clock, keep its order of day and month."""
    texts = as_text(cells)
    width = len(datetime(2000, 1, 1).strftime(pattern))
    if re.fullmatch("(%[dmyYHMS])+", pattern):  # a number loses the zero in front
        texts = pc.utf8_lpad(texts, width, "0")
    elif pattern == "%m.%Y":  # and those behind
        texts = pc.replace_substring_regex(texts, r"^(\d+\.\d{3})$", r"\10")
    seconds = np.full(len(texts), np.nan)
    if np.isfinite(_strptime(texts[:_SAMPLE], pattern)).any():  # pandas is slow to fail
        seconds = _strptime(texts, pattern)
    order = re.sub("[bB]", "m", "".join(re.findall("%([dmbByY])", pattern))).lower()
    if order in ORDERS and (strays := np.isnan(seconds)).any():
        date = re.findall("%[dmbByY].*%[dmbByY]", pattern, re.S)[0]
        if np.isfinite(_strptime(texts[:_SAMPLE], date, exact=False)).any():
            seconds[strays] = seconds_of_dates(texts, order)[strays]
    return seconds


def _strptime(texts: pa.Array, pattern: str, exact: bool = True) -> np.ndarray:
    words = texts.to_pandas()
    words = words.mask(words.isin(["now", "today"]))  # pandas takes these whatever the pattern
    moments = pd.to_datetime(words, format=pattern, exact=exact, errors="coerce", utc=True)
    return np.array(_seconds(pa.array(moments), pa.timestamp("us", "UTC")))
