"""From cells to ratings, and what their scale is."""

import math
import re
from dataclasses import replace

import numpy as np
import pandas as pd
import pyarrow as pa
import pyarrow.compute as pc

from renbi.errors import RenbiError
from renbi.reading.arrow import (
    Column,
    as_text,
    encoded,
    encoded_if_few,
    holds_numbers,
    in_blocks,
    matching,
)
from renbi.reading.cells import TRUTHS, as_number, is_missing, is_number, narrowed
from renbi.reading.faults import RARE, Fault, as_typed, quoted
from renbi.reading.hints import Hints
from renbi.reading.log import Log, never_vary
from renbi.reading.names import names_stars
from renbi.reading.rows import Rows

# By --decimal. Without it, three digits after a comma may be thousands.
_FRACTIONS = {".": r"\.\d+", ",": r",\d+", None: r"\.\d+|,\d\d?|,\d{4,}"}
_MARKERS = (99, 999, 9999)
# The top of a scale, the rating that it must pass to be that scale, and its lowest good rating.
_SCALES = ((5, 4, 3), (10, 8, 6))
_FEWEST_AGREEMENTS = 4  # of a user's rating with an item's first; fewer happen by chance


def rating_of(cell: str, decimal: str | None) -> float:
    if is_missing(cell):
        return math.nan
    text = narrowed(cell).strip()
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
    texts, codes = encoded_if_few(as_text(log.cells["rating"]))
    values = np.concatenate([_plain_numbers(block, decimal) for block in in_blocks(texts)])
    is_odd = np.isnan(values)
    odd, odd_codes = encoded(texts.filter(is_odd))
    others = [cell.strip() for cell in odd.to_pylist()]
    # Among stars, an F or an n is a mistake, and not false.
    if np.isin(values[~is_odd], (0, 1)).all() and not any(map(is_number, others)):
        others = [TRUTHS.get(cell.lower(), cell) for cell in others]
    odd_values = np.empty(len(others))
    for at, cell in enumerate(others):
        try:
            odd_values[at] = rating_of(cell, decimal)
        except Fault as fault:
            row = np.asarray(pc.equal(texts, odd[at]))[codes].argmax()
            raise RenbiError(f"{log.place(int(row))}: {fault}") from None
    values[is_odd] = odd_values[odd_codes]
    return values[codes]


def _plain_numbers(texts: pa.Array, decimal: str | None) -> np.ndarray:
    """NaN for any other cell. Scores that are all different would be slow to take one by one."""
    texts = pc.utf8_trim_whitespace(texts)
    is_plain = matching(texts, rf"^-?[0-9]{{1,20}}({_FRACTIONS[decimal]})?$")
    return np.asarray(pc.replace_substring(pc.if_else(is_plain, texts, None), ",", ".").cast("f8"))


def is_marked(numbers: np.ndarray, hints: Hints) -> np.ndarray:
    """Which of the numbers --missing names."""
    marker = hints.missing or ""
    return np.equal(numbers, as_number(marker) if is_number(marker) else np.nan)


def refuse_marker(ratings: np.ndarray, are_stars: bool) -> None:
    """Surveys write 99 for "not rated". It shows among stars, or by being common and far out."""
    for marker in _MARKERS:
        marked = ratings == marker
        fewest = 1 if are_stars else max(2, RARE * len(ratings))
        if marked.sum() < fewest or marked.all():
            continue
        if (ratings[~marked] > marker / 3).mean() <= 0.25:
            raise Fault(
                f"{marked.sum():,} of {len(ratings):,} ratings are {marker}, far above the others: "
                f'if that means "not rated", pass --missing {marker}, or else --missing NA'
            )


def with_scale(rows: Rows, name: str, hints: Hints) -> Rows:
    """Decide what a table's ratings mean. `name` is their column's, if there is a header."""
    if rows.ratings is None:
        return rows
    source = hints.source
    if source and source.ratings is not None:
        return replace(rows, stars=source.stars)
    # A source that has this column, and yet no ratings, found that it describes the items.
    is_trait = name in source.names if source else _describe_items(rows, rows.ratings)
    if is_trait and hints.rating_column is None:
        report = f"{rows.columns}, ratings not read: they never vary within an item"
        return replace(rows, ratings=None, columns=report)
    return replace(rows, stars=_lowest_good(rows.ratings, name))


def _describe_items(rows: Rows, ratings: np.ndarray) -> bool:
    """A product's mean rating, or its shipping weight, is the same for all its users."""
    rated = ~np.isnan(ratings)
    if (ratings == ratings[0]).all() or not never_vary(
        ratings[rated], within=rows.items.codes[rated]
    ):
        return False
    pairs = pd.DataFrame({"user": rows.users.codes, "item": rows.items.codes, "rating": ratings})
    pairs = pairs[rated].drop_duplicates()
    agreements = pairs["rating"][pairs.duplicated("item")]
    return len(agreements) >= _FEWEST_AGREEMENTS and agreements.nunique() > 1


def _lowest_good(ratings: np.ndarray, name: str) -> float | None:
    """3 of five stars, or 6 of ten. With no name to go by, counts show by being mostly low."""
    if (name and not names_stars(name)) or (ratings < -1).any():
        return None
    given = ratings[(ratings > 0) & ~np.isin(ratings, _MARKERS)]
    for top, least_top, good in _SCALES:
        if (given > least_top).any() and (given > top).mean() <= RARE:
            return good if name or np.median(given) >= good else None
    return None
