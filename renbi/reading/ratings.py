"""From cells to ratings."""

import math
import re
import unicodedata

import numpy as np
import pyarrow as pa
import pyarrow.compute as pc

from renbi.errors import RenbiError
from renbi.reading.arrow import Column, coded, distinct, holds_numbers, matching
from renbi.reading.cells import TRUTHS, as_number, is_missing, is_number
from renbi.reading.faults import Fault, as_typed, doubt, quoted
from renbi.reading.hints import Hints
from renbi.reading.log import Log


def rating_of(cell: str, decimal: str | None) -> float:
    if is_missing(cell):
        return math.nan
    text = unicodedata.normalize("NFKC", cell).strip()  # East Asian keyboards type wide digits
    thousands = "." if decimal == "," else ","
    if re.fullmatch(rf"[+-]?[1-9]\d{{0,2}}([{thousands}]\d{{3}})+([{decimal or '.'}]\d+)?", text):
        if decimal is None:
            raise Fault(
                f"the comma in the rating {quoted(cell)} may mark decimals or thousands: "
                "give the decimal mark with --decimal"
            )
        text = text.replace(thousands, "")
    if decimal and thousands in text:
        raise Fault(f"the rating {quoted(cell)} does not fit --decimal {decimal!r}")
    if not is_number(text) or not math.isfinite(as_number(text)):
        raise Fault(
            f"the rating {quoted(cell)} is not a number: correct it, leave out such rows with "
            f"--missing {as_typed(cell)}, or choose another column with --rating-column "
            "(none ignores ratings)"
        )
    return as_number(text)


def exact_floats(cells: Column) -> np.ndarray:
    """A 32-bit 3.7 goes by way of text, so that it does not fall short of a threshold of 3.7."""
    if cells.type == pa.float32():
        cells = cells.cast(pa.string())
    return np.asarray(cells.cast(pa.float64(), safe=False))


def ratings_of(log: Log, decimal: str | None) -> np.ndarray:
    """With NaN where there is none."""
    if holds_numbers(log.cells["rating"]):
        ratings = exact_floats(log.cells["rating"])
        if np.isinf(ratings).any():
            place = log.place(int(np.isinf(ratings).argmax()))
            raise RenbiError(f"{place}: the rating is infinite: correct it")
        return ratings
    cells = coded(log.cells["rating"])
    texts = distinct(cells)
    # Scores that are all different would be slow to take one by one.
    fraction = "" if decimal == "," else r"(\.[0-9]+)?"
    ordinary = matching(texts, rf"^-?[0-9]{{1,20}}{fraction}$")
    values = np.array(pc.if_else(ordinary, texts, "0").cast(pa.float64()))
    others = texts.filter(~ordinary).to_pylist()
    # Among stars, an F or an n is a mistake, and not false.
    if np.isin(values, (0, 1)).all() and not any(map(is_number, others)):
        others = [TRUTHS.get(cell.lower(), cell) for cell in others]
    for code, cell in zip(np.flatnonzero(~ordinary), others, strict=True):
        try:
            values[code] = rating_of(cell, decimal)
        except Fault as fault:
            raise RenbiError(f"{log.place(int((cells.codes == code).argmax()))}: {fault}") from None
    return values[cells.codes]


def is_marked(numbers: np.ndarray, hints: Hints) -> np.ndarray:
    """Which of the numbers --missing names."""
    marker = hints.missing or ""
    return np.equal(numbers, as_number(marker) if is_number(marker) else np.nan)


def doubt_marker(ratings: np.ndarray) -> None:
    """Surveys write 99 for "not rated". It shows by being common, and far above the rest."""
    for marker in (99, 999, 9999):
        marked = ratings == marker
        if marked.sum() < max(2, len(ratings) / 100) or marked.all():
            continue
        if (ratings[~marked] > marker / 3).mean() <= 0.25:
            doubt(
                f"{marked.sum():,} ratings are {marker}, far above the others, and count as "
                f'links: if {marker} means "not rated", pass --missing {marker}'
            )
