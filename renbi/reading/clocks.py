"""Take the clocks off a column of dates. The days that are left are few."""

import re

import numpy as np
import pyarrow as pa
import pyarrow.compute as pc

from renbi.reading.arrow import TEXT, Column, encoded, encoded_if_few, in_blocks, matching, whole

DAY = 86_400

# After these, the first colon is the clock's.
_CLOCKS = {
    r"^(\d{4}):(\d\d):(\d\d) ": r"\1-\2-\3 ",  # EXIF
    r"^(\d{8})[T ]?(\d\d)(\d\d)(\d\d)?": r"\1 \2:\3:\4",
    r"^(\w+[-/.]\w+[-/.]\w+,? \d\d?)[.h](\d\d)(?:\.(\d\d))?": r"\1:\2:\3",
    r"(\d) ?[時时시] ?(\d\d?) ?[分분] ?(?:(\d\d?) ?[秒초])?": r"\1:\2:\3",
}
_COLON_AFTER_YEAR = r"(\d{4}|\pL\d\d):\d\d:\d\d:\d\d"  # in web servers' logs, and SAS
_BEFORE_COLON = r"^(?P<day>.*\D|)(?P<hour>\d\d?)$"
# No character fits two parts of this pattern, which makes it twice as fast.
_SECOND = r"(?P<second>\d\d?(?:[.,:]\d*,?)?)"
_AFTER_COLON = rf"^(?P<minute>\d\d?)(?:[.,]|:{_SECOND}?)?(?P<rest>[^\d.,:].*|)$"
_HALF_OF_DAY = re.compile(r"(?i)00:00.*(?<![a-z])[ap]m\b")
# What dateutil would refuse, or misread: to it GMT+0100 lies west of Greenwich.
_DAYS = {
    r"([+-]\d{4}) [A-Z]{3,5}$": r"\1",
    r"(?:GMT|UTC)([+-])": r" \1",
    r"[\[\]]|\(.*\)": " ",
    r"[年月년월] ?": "-",
    r"[日일]": " ",
    r"(?:上午|午前|오전)(.*)": r"\1 AM",
    r"(?:下午|午後|오후)(.*)": r"\1 PM",
    r"(?i)([ap])\. ?m\b\.?": r"\1m",
}


def days_and_clocks(cells: Column) -> tuple[list[str], np.ndarray, np.ndarray]:
    """The distinct cells with their clocks set to 00:00, each cell's code, and its clock."""
    blocks = list(map(_cut, in_blocks(cells)))
    coded = whole(pa.chunked_array(days for days, _ in blocks))
    days = _for_dateutil(coded.dictionary)
    codes = coded.indices.to_numpy()
    clocks = np.concatenate([clocks for _, clocks in blocks])
    is_halved = np.array([bool(_HALF_OF_DAY.search(day)) for day in days])
    clocks[is_halved[codes]] %= DAY / 2  # dateutil adds the twelve hours to 00:00 PM
    return days, codes, clocks


def _cut(cells: pa.Array) -> tuple[pa.DictionaryArray, np.ndarray]:
    # Either side of the first colon has few values, so no pattern has to scan every row.
    sides = pc.split_pattern(_respelled(cells), ":", max_splits=1)
    starts = sides.offsets.to_numpy()
    has_clock = np.diff(starts) == 2
    fronts, front = encoded(sides.values.take(starts[:-1]))
    backs, back = encoded_if_few(sides.values.take(starts[1:] - 1))
    day, hour = pc.extract_regex(fronts, _BEFORE_COLON).flatten()
    minute, second, rest = pc.extract_regex(backs, _AFTER_COLON).flatten()
    days = pc.binary_join_element_wise(day.take(front), rest.take(back), pa.scalar("00:00", TEXT))
    days = pc.if_else(has_clock, days.fill_null(""), cells)
    hours, minutes = np.asarray(hour.cast("f8")), np.asarray(minute.cast("f8"))
    clocks = since_midnight(hours[front], minutes[back], _seconds(second)[back])
    return days.dictionary_encode(), np.where(has_clock, clocks, 0)


def _respelled(cells: pa.Array) -> pa.Array:
    sample = cells.take(np.arange(0, len(cells), len(cells) // 1000 + 1))
    if matching(sample, _COLON_AFTER_YEAR).any():
        unglued = pc.replace_substring(cells, ":", " ", max_replacements=1)
        cells = pc.if_else(matching(cells, _COLON_AFTER_YEAR), unglued, cells)
    for pattern, replacement in _CLOCKS.items():
        if matching(sample, pattern).any():
            cells = pc.replace_substring_regex(cells, pattern, replacement, max_replacements=1)
    return cells


def _seconds(fields: pa.Array) -> np.ndarray:
    """A fraction may follow a comma or a colon. An empty field is 0, and a missing one NaN."""
    fields = pc.ascii_lpad(pc.ascii_rtrim(fields, ","), 1, "0")
    fields = pc.replace_substring(pc.replace_substring(fields, ",", "."), ":", ".")
    return np.asarray(fields.cast("f8"))


def since_midnight(hours: np.ndarray, minutes: np.ndarray, seconds: np.ndarray) -> np.ndarray:
    """NaN where no clock shows that time. 24:00 and a leap second do exist."""
    total = 3600 * hours + 60 * minutes + seconds
    return np.where((total <= DAY) & (minutes < 60) & (seconds < 61), total, np.nan)


def _for_dateutil(days: pa.Array) -> list[str]:
    for pattern, replacement in _DAYS.items():
        days = pc.replace_substring_regex(days, pattern, replacement)
    return [day[:200].strip() for day in days.to_pylist()]
