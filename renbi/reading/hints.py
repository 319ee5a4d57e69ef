"""What the user may say about a file that does not speak for itself."""

import io
import re
from collections.abc import Sequence
from dataclasses import dataclass
from datetime import UTC, datetime
from numbers import Real
from typing import ClassVar

from renbi.errors import RenbiError, whole
from renbi.reading.cells import as_number, is_number
from renbi.reading.rows import Rows

_LAYOUTS = ("rows", "lists", "baskets", "matrix")
_MARK_NAMES = {"tab": "\t", "\\t": "\t", "space": " ", "comma": ",", "semicolon": ";"}
_CONDITION = re.compile(r"([^=]*[^=!<>~^*\s])\s*(!?=)(?!=)(.*)", re.S)  # and not >=, ~= or ==


@dataclass(frozen=True)
class Condition:
    """One --where."""

    text: str  # as it was given
    column: str
    keeps: bool  # true for =, and false for !=
    value: str


@dataclass(frozen=True)
class Hints:
    """Columns and sheets go by name or by number, from 1. None means "work it out"."""

    user_column: str | int | None = None
    item_column: str | int | None = None
    rating_column: str | int | None = None  # "none" ignores ratings
    delimiter: str | None = None
    encoding: str | None = None
    header: bool | None = None
    skip_lines: int | None = None
    decimal: str | None = None
    sheet: str | int | None = None
    layout: str | None = None
    item_separator: str | None = None  # "none" keeps each cell whole
    time_column: str | int | None = None  # "none" ignores times
    time_format: str | None = None  # a strptime pattern
    missing: str | None = None  # a cell's text that means no entry
    title_column: str | int | None = None  # "none" drops the titles
    where: str | Sequence[str] | None = None  # each is COLUMN=VALUE or COLUMN!=VALUE
    all_rows: bool = False  # keeps cancelled orders, returns, placeholders, guests and fees

    source: ClassVar[Rows | None] = None  # only a probe has one

    def __post_init__(self) -> None:
        if self.skip_lines is not None:
            whole("--skip-lines", self.skip_lines, least=0)
        if self.decimal not in (None, ".", ","):
            raise RenbiError(f"--decimal must be '.' or ',', not {self.decimal!r}")
        if not isinstance(self.header, bool | None):
            raise RenbiError(f"header must be True or False, not {self.header!r}")
        if not isinstance(self.all_rows, bool):
            raise RenbiError(f"all_rows must be True or False, not {self.all_rows!r}")
        if self.encoding is not None:
            try:
                io.TextIOWrapper(io.BytesIO(), self.encoding)  # also refuses codecs such as hex
            except (LookupError, TypeError, ValueError):
                raise RenbiError(
                    f"--encoding {self.encoding!r} is unknown; try utf-8, utf-16 or cp1252"
                ) from None
        self._check_layout()
        self._check_marks()
        if self.time_format is not None:
            object.__setattr__(self, "time_format", _pattern(self.time_format))
        if self.missing is not None:
            if isinstance(self.missing, bool) or not isinstance(self.missing, str | Real):
                raise RenbiError(f"--missing must be one text or number, not {self.missing!r}")
            object.__setattr__(self, "missing", str(self.missing).strip())
        if self.where is not None:
            texts = self.where if isinstance(self.where, list | tuple) else [self.where]
            object.__setattr__(self, "where", tuple(_condition(own).text for own in texts) or None)

    def _check_layout(self) -> None:
        if self.layout is not None and self.layout not in _LAYOUTS:
            raise RenbiError(f"--layout must be one of {', '.join(_LAYOUTS)}, not {self.layout!r}")
        if self.layout not in (None, "rows") and (self.item_column or self.rating_column):
            raise RenbiError(f"--layout {self.layout} takes no --item-column or --rating-column")
        if self.layout not in (None, "rows") and self.time_column not in (None, "none"):
            raise RenbiError(f"--layout {self.layout} has no times, so it takes no --time-column")

    def _check_marks(self) -> None:
        for name in ("delimiter", "item_separator"):
            if (mark := getattr(self, name)) is None:
                continue
            if not isinstance(mark, str) or not mark or set(mark) & set('"\r\n\0'):
                flag = name.replace("_", "-")
                raise RenbiError(f"--{flag} cannot be {mark!r}; try ',', ';', tab or space")
            object.__setattr__(self, name, _MARK_NAMES.get(mark, mark))

    @property
    def named_columns(self) -> dict[str, str]:
        """The column asked for in each role, as text."""
        asked = {"user": self.user_column, "item": self.item_column, "rating": self.rating_column}
        return {role: str(column) for role, column in asked.items() if column is not None}

    @property
    def conditions(self) -> list[Condition]:
        return [_condition(text) for text in self.where or ()]

    @property
    def drops_titles(self) -> bool:
        return bool(self.source) or is_none(self.title_column)

    @property
    def markers(self) -> set[str]:
        """The spellings of `missing`: 99 is also 99.0 and 99,00."""
        if not self.missing or not is_number(self.missing):
            return {self.missing} if self.missing else set()
        value = as_number(self.missing)
        exact = [text for places in range(7) if float(text := f"{value:.{places}f}") == value]
        return {self.missing, *exact, *(text.replace(".", ",") for text in exact)}


@dataclass(frozen=True)
class ProbeHints(Hints):
    """A source's hints, for its probe: that needs no titles, and is judged as the source was."""

    source: Rows | None = None  # type: ignore[misc]


def is_none(column: str | int | None) -> bool:
    return isinstance(column, str) and column.casefold() == "none"


def _condition(text: object) -> Condition:
    if not isinstance(text, str) or not (parts := _CONDITION.fullmatch(text)):
        raise RenbiError(
            f"--where must be COLUMN=VALUE or COLUMN!=VALUE, such as 'event!=view', not {text!r}"
        )
    if re.search("[\ud800-\udfff]", text):  # how Python keeps bytes that it could not decode
        raise RenbiError(f"--where {text!r} is not valid text: check the terminal's encoding")
    column, sign, value = parts.groups()
    return Condition(text, column.strip(), sign == "=", value.strip())


def _pattern(given: object) -> str:
    """The time format as Python spells it. Other languages' %F, %T and %-d are welcome too."""
    refusal = RenbiError(
        f"--time-format must be a strptime pattern such as %d/%m/%Y, not {given!r}"
    )
    if not isinstance(given, str) or "%" not in given:
        raise refusal
    pattern = given.replace("%F", "%Y-%m-%d").replace("%T", "%H:%M:%S").replace("%-", "%")
    if pattern != "%s":  # the numbers as they stand
        try:
            datetime.strptime(datetime(2000, 1, 1, tzinfo=UTC).strftime(pattern), pattern)
        except (ValueError, re.error):
            raise refusal from None
    return pattern
