"""Rows that came to nothing: cancelled orders, dislikes and returns."""

import numpy as np
import pandas as pd
import pyarrow as pa
import pyarrow.compute as pc

from renbi.reading.arrow import Column, matching, spellings
from renbi.reading.cells import entry_of, numbers_in
from renbi.reading.columns import Columns
from renbi.reading.faults import Fault
from renbi.reading.log import Log
from renbi.reading.names import names_a_moment, outcome_in_name, outcome_of, speak_of

_MOST_RETURNS = 0.5  # of the rows; more are rather a library's loans, or sales in a stock ledger
_FEWEST_ROWS = 20  # to judge that share
_NEVER = r"(^|\D)(0001|1753|1899|1900|1970|9999)(\D|$)"  # the years that databases write for it
_THOUSANDS = r"^-?[1-9][0-9]{0,2}([.,][0-9]{3})+$"
_GROUPING = r"[\pZ'\x{2019}]|[.,]([0-9]{3}[.,])"  # as in 1 200 or 1.200,00


def drop_undone(log: Log, columns: Columns) -> np.ndarray:
    """Drop cancelled rows. Return which of the others were sent back or disliked."""
    cancelled = np.zeros(len(log), bool)
    unwanted = np.zeros(len(log), bool)
    for role in [role for role in log.cells if role.startswith("status")]:
        name = columns.head.name(columns.at[role])
        texts, codes = spellings(log.cells.pop(role))
        outcomes = _outcomes(name, texts)
        cancelled |= (outcomes == "cancelled")[codes]
        unwanted |= (outcomes == "disliked")[codes]
        if not speak_of("loans", [*(columns.head.names or []), *texts[:30].to_pylist()]):
            returned = (outcomes == "returned")[codes]
            _refuse_most(returned, columns.head.label(columns.at[role]))
            unwanted |= returned
    if "quantity" in log.cells:
        quantities = _quantities(log.cells.pop("quantity"))
        _refuse_most(quantities < 0, columns.head.label(columns.at["quantity"]))
        if quantities.any():  # or else the column is not in use
            unwanted |= _all_sent_back(log, quantities, cancelled | unwanted)
            cancelled |= quantities == 0
    cancelled &= ~unwanted
    log.drop("cancelled or failed", cancelled)
    return unwanted[~cancelled]


def _outcomes(name: str, texts: pa.Array) -> np.ndarray:
    """Under `refunded` or `cancelled_at` a yes or a date tells. Elsewhere a cell's words do."""
    named = outcome_in_name(name)
    if named and names_a_moment(name):
        return np.where(matching(texts, "[1-9]") & ~matching(texts, _NEVER), named, "")
    entries = [entry_of(cell).removesuffix(".0") for cell in texts.to_pylist()]
    if named and set(entries) <= {"", "1"}:
        return np.array([entry and named for entry in entries])
    return np.array([outcome_of(cell) for cell in texts.to_pylist()])


def _refuse_most(returned: np.ndarray, column: str) -> None:
    if len(returned) >= _FEWEST_ROWS and returned.mean() > _MOST_RETURNS:
        raise Fault(
            f"by {column}, {returned.sum():,} of {len(returned):,} rows are returns, which is "
            "unlike a shop: pass --all-rows if they count, or name those that do with --where"
        )


def _quantities(cells: Column) -> np.ndarray:
    """Accounts write -1 as (1) or 1- too. A cell with no number counts as one piece."""
    texts, codes = spellings(cells)
    texts = pc.replace_substring_regex(texts, r"^[(−](.*?)\)?$|^(.*)-$", r"-\1\2")
    texts = pc.replace_substring_regex(texts, _GROUPING, r"\1")
    grouped = matching(texts, _THOUSANDS)
    if not (matching(texts, "[.,]") & ~grouped).any():  # beside 0.5, 1.250 is a weight
        texts = pc.replace_substring_regex(texts, "[.,]", "")
    return np.nan_to_num(numbers_in(texts), nan=1)[codes]


def _all_sent_back(log: Log, quantities: np.ndarray, undone: np.ndarray) -> np.ndarray:
    """Each return, and the purchases of a user who kept none of the item."""
    returns = quantities < 0
    users, items = (log.ids[role].codes.astype(np.int64) for role in ("user", "item"))
    pairs = users * len(log.ids["item"].categories) + items
    places = pd.Index(np.unique(pairs[returns])).get_indexer(pairs)
    rows = np.flatnonzero((places >= 0) & (returns | ~undone))
    kept = np.bincount(places[rows], quantities[rows]).round(6)  # 0.1 + 0.2 - 0.3 is not 0
    returns[rows] |= kept[places[rows]] <= 0
    return returns
