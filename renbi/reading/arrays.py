"""Matrices without labels: NumPy's, SciPy's and Matrix Market files."""

import io
from dataclasses import replace
from pathlib import Path
from typing import Any

import numpy as np
import pandas as pd
from scipy.sparse import coo_array

from renbi.reading.cells import TOP_RATING, as_number, is_number
from renbi.reading.faults import Fault, doubt, quoted
from renbi.reading.hints import Hints
from renbi.reading.rows import Rows
from renbi.reading.text import side_text

_ANY_SIZE = 1_000_000  # users and items that even a tiny file may declare


def holds_rows(array: Any, hints: Hints) -> bool:
    """Whether an array is to be read as a table, and not as users by items."""
    if not isinstance(array, np.ndarray) or hints.layout == "matrix":
        return False
    if array.ndim == 1 and array.dtype.names:
        return True
    if array.ndim != 2 or hints.layout or hints.user_column or hints.item_column:
        return array.ndim == 2
    if array.dtype.kind in "OSUT" and array.shape[1] > 1:
        raise Fault('a matrix is in numbers: if each row is a user and an item, pass layout="rows"')
    if array.dtype.kind in "iuf" and 2 <= array.shape[1] <= 5 and len(array) > 1:
        _check_for_ids(np.asarray(array[:, :2]), np.asarray(array[:, 2:]))
    return False


def _check_for_ids(ids: np.ndarray, rest: np.ndarray) -> None:
    """Ask, or warn, if the first two columns of a narrow array look like users and items."""
    if not (np.isfinite(ids) & (ids >= 0) & (ids == ids.round())).all() or ids.max() < 2:
        return
    question = (
        'its rows look like "user, item": pass layout="rows" if they are, or layout="matrix" '
        "if it holds users by items"
    )
    # Unlike ratings, ids go past 10. Unlike counts, they are seldom 0. Unlike scores, they differ
    # in scale from the next column.
    if ids.max() > TOP_RATING and (ids == 0).mean() < 0.25:
        third = np.nan_to_num(rest[:, :1]).max(initial=0)
        is_tall = len(ids) >= 3 * (2 + rest.shape[1])  # a small table of counts stays a matrix
        if is_tall and (third <= TOP_RATING or ids.max() > 100 or third > 100):
            raise Fault(question)
        doubt(question)
    elif len(ids) > 3 and (np.diff(ids[:, 0].astype(float)) >= 0).all() and rest.all():
        doubt(question)  # sorted by its first column, and with no gaps


def read_matrix(matrix: Any, missing: str | None) -> Rows:
    if matrix.ndim != 2 or matrix.dtype.kind not in "biuf":
        raise Fault(
            f"expected users by items, in numbers, not {matrix.ndim} dimensions of {matrix.dtype}"
        )
    if isinstance(matrix, np.ndarray):
        matrix = np.ma.filled(matrix.astype(float), 0)
    stored = coo_array(matrix)
    rated = ~np.isnan(stored.data)  # NaN is how a pivoted table says "not rated"
    dropped = {"holding NaN": int((~rated).sum())}
    if missing and is_number(missing):
        marked = stored.data == as_number(missing)
        dropped["marked as missing"] = int(marked.sum())
        rated &= ~marked
    if np.isinf(stored.data).any():
        raise Fault("it holds an infinite rating")
    return Rows(
        name="matrix",
        users=pd.Categorical.from_codes(stored.row[rated], pd.RangeIndex(stored.shape[0])),
        items=pd.Categorical.from_codes(stored.col[rated], pd.RangeIndex(stored.shape[1])),
        ratings=stored.data[rated].astype(float),
        of_matrix=True,
        columns="user = row, item = column, rating = value",
        dropped={reason: count for reason, count in dropped.items() if count},
    )


def read_matrix_market(path: Path, hints: Hints) -> Rows:
    from scipy.io import mminfo, mmread

    data = side_text(path, hints.encoding).lstrip().encode()
    try:
        users, items, entries, _, field, _ = mminfo(io.BytesIO(data))
        # The size line alone decides how much memory SciPy takes.
        if entries > 2 * len(data) or users + items > max(_ANY_SIZE, len(data)):
            raise ValueError(f"too short for {users:,} by {items:,} with {entries:,} entries")
        rows = read_matrix(mmread(io.BytesIO(data)), hints.missing)
    except (ValueError, OverflowError) as error:
        raise Fault(f"not a sound Matrix Market file ({quoted(error, 120)})") from None
    return replace(
        rows,
        users=rows.users.rename_categories((rows.users.categories + 1).astype(str)),
        items=rows.items.rename_categories((rows.items.categories + 1).astype(str)),
        ratings=None if field == "pattern" else rows.ratings,
        columns="Matrix Market, user = row, item = column, both from 1",
    )
