"""From cells to ratings."""

import math
import re
import unicodedata

import numpy as np
import pyarrow as pa
import pyarrow.compute as pc

from renbi.reading.common.cells import TRUTHS, as_number, is_missing, is_number
from renbi.reading.common.faults import Fault, as_typed, quoted


def _rating(cell: str, decimal: str | None) -> float:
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
            f"--missing {as_typed(cell.strip())}, or choose another column with --rating-column "
            "(none ignores ratings)"
        )
    return as_number(text)


def ratings_of(cells: pa.Array, lines: np.ndarray, decimal: str | None) -> np.ndarray:
    """Ratings from a column of text or of numbers, with NaN where there is none."""
    if pa.types.is_floating(cells.type):
        ratings = cells.to_numpy(zero_copy_only=False)
        if np.isinf(ratings).any():
            raise Fault("the rating is infinite: correct it", lines[np.isinf(ratings)][0])
        return ratings
    encoded = cells.dictionary_encode()
    codes = encoded.indices.to_numpy()
    spellings = encoded.dictionary
    # Scores that are all different would be slow to take one by one.
    ordinary = pc.match_substring_regex(
        spellings, r"^-?[0-9]{1,20}$" if decimal == "," else r"^-?[0-9]{1,20}(\.[0-9]+)?$"
    )
    values = pc.if_else(ordinary, spellings, "0").cast(pa.float64()).to_numpy().copy()
    others = spellings.filter(pc.invert(ordinary)).to_pylist()
    # Among stars, an F or an n is a mistake, and not false.
    is_binary = np.isin(values, (0, 1)).all() and not any(map(is_number, others))
    if is_binary:
        others = [TRUTHS.get(cell.strip().lower(), cell) for cell in others]
    for code, cell in zip(np.flatnonzero(~np.asarray(ordinary)), others, strict=True):
        try:
            values[code] = _rating(cell, decimal)
        except Fault as fault:
            fault.line = lines[codes == code][0]
            raise
    return values[codes]
