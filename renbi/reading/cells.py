"""What a cell's text may be: missing, a number, a time, or an entry of a matrix."""

import re
from collections.abc import Iterable, Sequence

import numpy as np
import pyarrow.compute as pc

from renbi.reading.arrow import Column, holds_numbers, matching
from renbi.reading.names import plain

MISSING = {"", "na", "n/a", "#n/a", "nan", "null", "none", "<na>", "\\n", "-", "?"}
MISSING |= {"#div/0!", "#value!", "#ref!", "#name?", "#num!"}  # a spreadsheet's errors
TOP_RATING = 10  # of the usual scales; a larger number is more likely an id or a count
TRUTHS = dict.fromkeys(("true", "t", "yes", "y"), "1")
TRUTHS |= dict.fromkeys(("false", "f", "no", "n"), "0")
_TICKS = TRUTHS | {"x": "1"}  # of a matrix
_WIDE = {code: code - 0xFEE0 for code in range(0xFF01, 0xFF5F)}  # the wide form of each ASCII sign

_EVENT = re.compile(
    r"(page|product|add|addto|removefrom)?(view|look|click|buy|purchase|order|transaction|cart|"
    r"basket|checkout|play|like|dislike|fav|favou?rite|wishlist|watch|rate|share|pv)(e?d|s)?"
)
_NUMBER = re.compile(r"[+-]?([0-9]+[.,]?[0-9]*|[.,][0-9]+)([eE][+-]?[0-9]+)?")
_DATE = re.compile(r"\d{1,4}([-/.])\d{1,2}\1\d{1,4}\b|\d{4}-\d\d-\d\dT")


def share(truths: Iterable[object]) -> float:
    """The share that is true, or 0 if there are none."""
    found = list(map(bool, truths))
    return sum(found) / len(found) if found else 0


def is_missing(cell: str) -> bool:
    return cell.strip().casefold() in MISSING


def narrowed(cell: str) -> str:
    """East Asian keyboards type wide digits. Unicode's NFKC would also make 42 of 4²."""
    return cell.translate(_WIDE)


def is_number(cell: str) -> bool:
    return bool(_NUMBER.fullmatch(cell.replace("−", "-")))


def as_number(cell: str) -> float:
    return float(cell.replace("−", "-").replace(",", "."))


def numbers_in(cells: Column) -> np.ndarray:
    """The value of each cell that is a number, and NaN for the others."""
    if holds_numbers(cells):
        numbers = np.asarray(cells, float)
        return np.where(np.isinf(numbers), np.nan, numbers)
    numbers = np.full(len(cells), np.nan)
    grouped = r"[0-9]{1,3}((,[0-9]{3}){2,}|(\.[0-9]{3}){2,})"
    found = matching(cells, rf"^([-+]?[0-9]+([.,][0-9]*)?([eE][-+]?[0-9]{{1,2}})?|{grouped})$")
    texts = cells.filter(found)
    if (in_thousands := matching(texts, f"^{grouped}$")).any():
        texts = pc.if_else(in_thousands, pc.replace_substring_regex(texts, "[.,]", ""), texts)
    unclear = matching(texts, "^[1-9][0-9]{0,2},[0-9]{3}$")  # as in 1,234
    numbers[found] = np.where(unclear, np.nan, pc.replace_substring(texts, ",", ".").cast("f8"))
    return numbers


def is_time(cell: str) -> bool:
    """A date, or a number as large as 20240131 or a Unix time."""
    return bool(_DATE.match(cell)) or (is_number(cell) and as_number(cell) > 1e7)


def is_date(cell: str) -> bool:
    return is_time(cell) and not is_number(cell)


def largest(cells: Iterable[str]) -> float:
    return max((abs(as_number(cell)) for cell in cells if is_number(cell)), default=0)


def is_truth(cell: str) -> bool:
    return cell.lower() in TRUTHS


def is_event(cell: str) -> bool:
    """True for what a user may do with an item, such as `view` or `add_to_cart`."""
    return bool(_EVENT.fullmatch(plain(cell)))


def entry_of(cell: str) -> str:
    """The rating in a matrix's cell, or "" if it has none."""
    text = narrowed(cell)
    text = _TICKS.get(text.lower(), text)
    return "" if is_missing(text) or (is_number(text) and not as_number(text)) else text


def is_entry(cell: str) -> bool:
    return is_number(entry_of(cell).replace(",", "") or "0")


def count_up(cells: Sequence[str]) -> bool:
    """Whether the cells number their rows, from 0 or from 1."""
    return any(list(cells) == [str(start + at) for at in range(len(cells))] for start in (0, 1))
