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
_QUESTION = (
    'its rows look like "user, item": pass layout="rows" if they are, or layout="matrix" '
    "if it holds users by items"
)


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
        ids = np.asarray(array[:, :2])
        # Unlike ratings, ids go past 10. Unlike counts, they are seldom 0.
        are_whole = (np.isfinite(ids) & (ids >= 0) & (ids == ids.round())).all()
        is_sorted = len(ids) > 3 and (ids[1:, 0] >= ids[:-1, 0]).all() and array[:, 2:].all()
        are_large = ids.max() > TOP_RATING and (ids == 0).mean() < 0.25
        if are_whole and are_large:
            raise Fault(_QUESTION)
        if are_whole and is_sorted and ids.max() > 1:
            doubt(_QUESTION)
    return False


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
