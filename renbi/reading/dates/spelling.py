"""Where the day, the month, the year and the clock stand in a date's text.

Only a cell's shape is looked at: its text with every digit turned to 0. A column of millions of
dates has few shapes, so each can be worked out with care.
"""

import re
from dataclasses import dataclass
from functools import lru_cache

ORDERS = ("dmy", "mdy", "ymd")  # of day, month and year
TO_SHAPE = bytes.maketrans(b"123456789", b"000000000")

Field = range | int  # the bytes that hold its digits, or its value if no digits give it
Date = tuple[Field, Field, Field]  # year, month, day

_MONTHS = (
    "january januar jänner janvier enero gennaio janeiro januari января январь",
    "february februar février febrero febbraio fevereiro februari февраля февраль",
    "march märz mrz mars marzo março maart mrt марта",
    "april avril abril aprile апреля апрель",
    "may mai mayo maggio maio mei мая май",
    "june juni juin junio giugno junho июня июнь",
    "july juli juillet julio luglio julho июля июль",
    "august août agosto augustus августа",
    "september septembre septiembre settembre setembro сентября сентябрь",
    "october oktober octobre octubre ottobre outubro октября октябрь",
    "november novembre noviembre novembro ноября ноябрь",
    "december dezember décembre diciembre dicembre dezembro декабря декабрь",
)
_FILLER = re.compile(
    r"(mon|tues?|wed(nes)?|thu(rs?)?|fri|sat(ur)?|sun)(day)?|st|nd|rd|th|er|at|on|of|de|um|à|t|h|"
    r"uhr|г|[年月日時时分秒년월일]"
)
_HALVES = {"am": 0, "pm": 12, "上午": 0, "下午": 12, "午前": 0, "午後": 12, "오전": 0, "오후": 12}
# Hours ahead of UTC. CST is America's, as in e-mail. IST is left out: three countries use it.
ZONES = {
    name: hours
    for hours, names in {
        -10: "HST", -9: "AKST", -8: "PST AKDT", -7: "MST PDT", -6: "CST MDT", -5: "EST CDT",
        -4: "EDT", -3: "BRT", 0: "Z UT UTC GMT WET", 1: "CET MEZ BST WEST WAT",
        2: "CEST MESZ EET SAST", 3: "EEST MSK EAT", 7: "WIB", 8: "HKT SGT AWST", 9: "JST KST",
        9.5: "ACST", 10: "AEST", 10.5: "ACDT", 11: "AEDT", 12: "NZST", 13: "NZDT",
    }.items()
    for name in names.split()
}  # fmt: skip

_OFFSET = re.compile(
    r"(?i)(?:(?::00?(?:[.,]0+)?|T0{4,6}(?:\.0+)?|[AP]M|GMT|UTC) ?| (?=-0000)|(?=\+))"
    r"(?P<whole>(?P<sign>[+-])(?P<hours>00?)(?::?(?P<minutes>00))?(?![0/.-]).*?)(?: 0000)?$"
)
_CLOCK = re.compile(r"(?<!0)00?:00?(:00?([.,]0+|:000)?)?(?![0:])")
_WORD = re.compile(r"(?i)[AP]\. ?M\b|[A-Z]{3,}/[A-Z_/]{3,}(?=\]?$)|[^\W\d_]+")
_LONGEST = 100  # bytes; JavaScript's dates, which spell out their zone, come near it


@dataclass(frozen=True)
class Spelling:
    dates: dict[str, Date]  # for each order that the shape allows
    clock: list[Field]  # hour, minute, second and fraction
    half: int | None  # the hours that AM or PM adds
    zone: str  # a name, the sign of an offset, or nothing
    offset: list[Field]  # hours and minutes

    @property
    def is_settled(self) -> bool:
        """Whether the shape alone tells the day from the month and the year."""
        return len(self.dates) == len(ORDERS) and len(set(self.dates.values())) == 1

    @property
    def turned(self) -> Date | None:
        """For a shape like 24-Jan-31, the date if its year comes first after all."""
        year, month, day = self.dates.get("dmy", (0, 0, 0))
        if isinstance(month, int) and isinstance(year, range) and day == range(2):
            return (day, month, year) if len(year) == 2 else None
        return None


@lru_cache(maxsize=2**14)
def spelling_of(shape: bytes) -> Spelling | None:
    """The spelling, or None if no date has this shape."""
    if len(shape) > _LONGEST:
        return None
    text = shape.decode()
    zone = ""
    offset: list[Field] = [0, 0]
    if found := _OFFSET.search(text):
        zone = found["sign"]
        offset = [_bytes(text, *found.span(part)) for part in ("hours", "minutes")]
        text = _blanked(text, *found.span("whole"))  # with any name of the zone after it
    clock = []
    if clocks := list(_CLOCK.finditer(text)):  # the last, since EXIF puts colons in dates too
        clock = _runs(text, *clocks[-1].span())
        text = _blanked(text, *clocks[-1].span())
    month, half, others = _words(text)
    dates, rest = _dates(_runs(text, 0, len(text)), month)
    fields = None if clock and rest else _clock(clock or rest)
    if not dates or fields is None or not _name_a_zone(others, bool(clock or rest)):
        return None
    return Spelling(dates, fields, half, zone or "".join(others).upper(), offset)


def _bytes(text: str, start: int, end: int) -> range:
    return range(len(text[:start].encode()), len(text[:end].encode()))


def _blanked(text: str, start: int, end: int) -> str:
    return text[:start] + " " * len(_bytes(text, start, end)) + text[end:]


def _runs(text: str, start: int, end: int) -> list[range]:
    return [_bytes(text, *run.span()) for run in re.compile("0+").finditer(text, start, end)]


def _words(text: str) -> tuple[int | None, int | None, list[str]]:
    """The month, the half of the day, and the words that are neither and may name a zone."""
    month = half = None
    others = []
    for word in _WORD.findall(text):
        lower = re.sub("[. ]", "", word.lower())
        months = [at for at, names in enumerate(_MONTHS, 1) if f" {lower}" in f" {names}"]
        if lower in _HALVES:
            half = _HALVES[lower]
        elif len(lower) > 2 and len(months) == 1 and month is None:
            month = months[0]
        elif not _FILLER.fullmatch(lower):
            others.append(word)
    return month, half, others


def _name_a_zone(words: list[str], has_clock: bool) -> bool:
    """Whether the words, if there are any, are one like UTC, IST or Europe/Paris."""
    if len(words) != 1:
        return not words
    unlisted = has_clock and re.fullmatch("[A-Z]{2,5}|.+/.+", words[0])
    return words[0].upper() in ZONES or bool(unlisted)


def _dates(runs: list[range], month: int | None) -> tuple[dict[str, Date], list[range]]:
    """The date in each order that the runs of digits allow, and the runs that follow it."""
    widths = " ".join(str(len(run)) for run in runs) + " "
    if month is None and re.match("[12] [12] [24] |2 [12] 1 ", widths):
        first, second, third = runs[:3]
        dates = {"dmy": (third, second, first), "mdy": (third, first, second)}
        if len(first) == 2 and len(third) < 4:
            dates["ymd"] = (first, second, third)
        return {order: date for order, date in dates.items() if len(date[0]) > 1}, runs[3:]
    if month is None and re.match("(6|8|12|14|17) ", widths):
        return _packed(runs[0], runs[1:])
    date, used = _settled_date(runs, widths, month)
    return dict.fromkeys(ORDERS, date) if date else {}, runs[used:]


def _settled_date(runs: list[range], widths: str, month: int | None) -> tuple[Date | None, int]:
    """A month's name, or a long year in front, leaves no doubt. A bare month means its 1st."""
    if month is not None:
        if re.match("4 [12] ", widths):
            return (runs[0], month, runs[1]), 2
        if re.match("[12] [24] ", widths):
            return (runs[1], month, runs[0]), 2
        return ((runs[0], month, 1), 1) if widths == "4 " else (None, 0)
    if re.match("4 [12] [12] ", widths):
        return (runs[0], runs[1], runs[2]), 3
    if re.fullmatch("4 [12] |[12] 4 ", widths):
        return (max(runs, key=len), min(runs, key=len), 1), 2
    return None, 0


def _packed(run: range, later: list[range]) -> tuple[dict[str, Date], list[range]]:
    """A date with no separators, such as 150123 or 20230115. Its clock may be packed on too."""
    date, clock = run[:8], run[8:]
    dates: dict[str, Date] = {
        "dmy": (date[4:], date[2:4], date[:2]),
        "mdy": (date[4:], date[:2], date[2:4]),
        "ymd": (date[:-4], date[-4:-2], date[-2:]),
    }
    return dates, [clock, *later] if clock else later


def _clock(runs: list[range]) -> list[Field] | None:
    if runs and len(runs[0]) in (4, 6, 9):  # packed, as in 0910 or 091000
        packed = runs[0]
        runs = [*filter(None, (packed[:2], packed[2:4], packed[4:6], packed[6:])), *runs[1:]]
    if len(runs) > 4 or any(len(run) > 2 for run in runs[:3]):
        return None
    fields: list[Field] = [*runs, 0, 0, 0, 0]
    return fields[:4]
