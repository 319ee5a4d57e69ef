"""What numbers in a column of times stand for: a count since an epoch, or a date's digits."""

from datetime import UTC, datetime

import numpy as np
import pyarrow as pa
import pyarrow.compute as pc

from renbi.reading.dates.text import DAY

# For each unit, how many make a second, and its count at the start of 1970.
_UNITS = {
    "spreadsheet days": (1 / DAY, 25_569),
    "seconds": (1, 0),
    "milliseconds": (1e3, 0),
    "microseconds": (1e6, 0),
    "nanoseconds": (1e9, 0),
}
_OUR_TIME = (6.3e8, 2.2e9)  # 1990 to 2040, in seconds. The units' ranges lie far apart.


def numbers_in(cells: pa.Array) -> np.ndarray:
    """The value of each cell that is a number, and NaN for the others."""
    if pa.types.is_floating(cells.type):
        return cells.to_numpy(zero_copy_only=False)
    values = np.full(len(cells), np.nan)
    places = np.flatnonzero(pc.match_substring_regex(cells, r"^[-+]?[0-9][0-9.,]*([eE].*)?$"))
    texts = cells.take(places)
    for between_thousands, decimal in (",.", ".,"):  # a lone comma, as in 1,234, stays unclear
        grouped = rf"^[0-9]{{1,3}}([{between_thousands}][0-9]{{3}}){{2,}}([{decimal}][0-9]+)?$"
        bare = pc.replace_substring(texts, between_thousands, "")
        texts = pc.if_else(pc.match_substring_regex(texts, grouped), bare, texts)
    unclear = pc.match_substring_regex(texts, "^[1-9][0-9]{0,2},[0-9]{3}$")
    sound = pc.match_substring_regex(texts, r"^[-+]?[0-9]+([.,][0-9]*)?([eE][-+]?[0-9]+)?$")
    sound = pc.and_not(sound, unclear)
    plain = pc.replace_substring(texts.filter(sound), ",", ".")
    values[places[np.asarray(sound)]] = plain.cast(pa.float64())
    return values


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
    seconds, units = in_seconds(np.array([moment, np.median(times)]))
    if len(units) != 1 or np.isnan(seconds).any():
        return f"the time {moment:.15g}"
    return datetime.fromtimestamp(seconds[0], UTC).strftime("%Y-%m-%d %H:%M").removesuffix(" 00:00")


def are_packed(numbers: np.ndarray) -> np.ndarray:
    """Which numbers read like 20230115 or 15012023, perhaps with a clock after that."""
    whole = np.where((numbers > 0) & (numbers < 1e14), numbers, 0).astype(np.int64)
    date = whole // np.select([whole < 10**8, whole < 10**12], [1, 10**4], 10**6)
    front, back = divmod(date, 10_000)
    packed = _is_year(front) & _are_fields(*divmod(back, 100))
    packed |= _is_year(back) & _are_fields(*divmod(front, 100))
    if not (packed & (whole >= 10**13)).any():  # with no 14 digits about, 13 are milliseconds
        packed &= whole < 10**12
    return packed & (whole == numbers)


def are_short_packed(numbers: np.ndarray) -> bool:
    """Whether all read like 150123. Counters often do, so one exception is enough to say no."""
    if not 1e5 <= numbers.max() < 1e6 or (numbers % 1).any():
        return False
    are_months = _is_year(numbers // 100) & (numbers % 100 <= 12)  # such as 202301
    return bool(_are_fields(numbers // 1e4, numbers // 100 % 100).all()) and not are_months.all()


def are_months(numbers: np.ndarray) -> bool:
    """Whether all read like 11.2023. As a number, 10.2020 has become 10.202."""
    if not ((numbers > 1) & (numbers < 13)).all():
        return False
    years = numbers % 1 * 10_000
    return bool((_is_year(years.round()) & (abs(years - years.round()) < 0.01)).all())


def as_months(numbers: np.ndarray) -> pa.Array:
    months, which = np.unique(numbers, return_inverse=True)
    return pa.array([f"{month:07.4f}" for month in months], pa.large_string()).take(which)


def _is_year(numbers: np.ndarray) -> np.ndarray:
    return (numbers >= 1900) & (numbers < 2100)


def _are_fields(one: np.ndarray, other: np.ndarray) -> np.ndarray:
    """Whether these can be a day and a month, either way round."""
    low, high = np.minimum(one, other), np.maximum(one, other)
    return (low >= 1) & (low <= 12) & (high <= 31)


def as_digits(numbers: np.ndarray) -> pa.Array:
    """Packed dates as text, with the zero in front that a spreadsheet or a DataFrame drops."""
    text = pa.array(numbers.astype(np.int64)).cast(pa.large_string())
    is_odd = pc.binary_length(text).to_numpy() % 2 == 1
    return pc.if_else(is_odd, pc.binary_replace_slice(text, 0, 0, "0"), text)
