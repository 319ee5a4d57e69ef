"""Which rows meet the conditions of --where."""

import re
from difflib import get_close_matches

import numpy as np
import pandas as pd
import pyarrow as pa
import pyarrow.compute as pc

from renbi.ids import are_whole_floats
from renbi.reading.arrow import coded, distinct
from renbi.reading.cells import numbers_in
from renbi.reading.columns import Columns
from renbi.reading.faults import Fault, as_typed, listed, quoted
from renbi.reading.log import Log

_NEEDLESS_ZEROS = r"^(-?[0-9]+)[.,]00?$"  # as in 5.0 or 5,00
_FULL_STOP = r"([\pL\pM])\.$"  # after a word
_CODE = r"^-?0[0-9]|^-?[0-9]{16}"  # such as 007, or too long for a float to tell from the next
_ISO_DATE = r"^[0-9]{4}-[0-9][0-9]-[0-9][0-9]"
_MOST_SPELLINGS = 1000  # to compare with a value that no row has


def _equal_in_value(texts: pa.Array, value: str) -> np.ndarray:
    """Each format has its own way with 2.50, and with a date at midnight."""
    cells = pa.concat_arrays([pa.array([value], texts.type), texts])
    if re.match(_ISO_DATE, value):
        dates = pc.if_else(pc.match_substring_regex(cells, _ISO_DATE), pc.utf8_upper(cells), "")
        values = pd.to_datetime(dates.to_pandas(), format="ISO8601", utc=True, errors="coerce")
    else:
        are_codes = pc.match_substring_regex(cells, _CODE)
        values = pd.Series(numbers_in(pc.if_else(are_codes, "", cells)))
    return (values[1:] == values[0]).to_numpy()


def apply_conditions(log: Log, columns: Columns) -> None:
    """Keep the rows that have, in each column, one of the `=` values and none of the `!=` ones."""
    fails = np.zeros(len(log), bool)
    cause = "each row fails one of its conditions"
    id_roles = {columns.at[role]: role for role in ("user", "item")}
    for column, conditions in columns.conditions.items():
        is_id = column in id_roles
        cells = log.ids[id_roles[column]] if is_id else coded(log.cells[f"where {column}"])
        is_exact = is_id and not are_whole_floats(columns.head.filled(column))
        texts = _comparable(distinct(cells), is_id, is_exact)
        chosen = np.full(len(texts), not any(condition.keeps for condition in conditions))
        barred = np.zeros(len(texts), bool)
        for condition in conditions:
            value = _comparable(pa.array([condition.value]), is_id, is_exact)[0].as_py()
            matches = np.asarray(pc.equal(texts, value))
            if not is_id:
                matches = matches | _equal_in_value(texts, value)
            if not matches.any():
                cause = f"no row has the value in --where {as_typed(condition.text)}"
                named = [own.value for own in conditions]
                if near := _near_spelling(condition.value, cells.categories, named, is_id):
                    raise Fault(f"{cause}: write {quoted(near)}, or drop the condition")
                cause += f": the first rows of its column hold {listed(cells.categories[:7], 6)}"
            if condition.keeps:
                chosen |= matches
            else:
                barred |= matches
        fails |= (barred | ~chosen)[cells.codes]
    if columns.conditions and fails.all():
        raise Fault(f"--where leaves no rows, since {cause}")
    log.drop("by --where", fails)


def _near_spelling(value: str, cells: pd.Index, named: list[str], is_id: bool) -> str | None:
    """`cancelled` for `canceled`, but not `paid` for `unpaid`. An id may only differ in case."""
    value = value.lower()
    cells = cells[~cells.isin(named)]
    if is_id:
        return next(iter(cells[cells.str.lower() == value]), None)
    if re.search(r"\d", value):  # one date or code is always near another
        return None
    spellings = {cell.lower(): cell for cell in cells[:_MOST_SPELLINGS]}
    for near in get_close_matches(value, spellings, cutoff=0.75):
        if not near.endswith(value) and not value.endswith(near):
            return spellings[near]
    return None


def _comparable(texts: pa.Array, is_id: bool, is_exact: bool) -> pa.Array:
    """Ids are exact. Other cells vary with who typed or saved them: True, TRUE, 5, 5.0."""
    texts = pc.utf8_normalize(pc.utf8_trim_whitespace(texts), "NFD" if is_id else "NFKD")
    if not is_id:
        texts = pc.replace_substring_regex(pc.utf8_lower(texts), _FULL_STOP, r"\1")
    return texts if is_exact else pc.replace_substring_regex(texts, _NEEDLESS_ZEROS, r"\1")
