"""Which rows meet the conditions of --where."""

import re
from collections.abc import Iterator
from functools import partial
from unicodedata import normalize

import numpy as np
import pandas as pd
import pyarrow as pa
import pyarrow.compute as pc

from renbi.ids import are_whole_floats, composed
from renbi.reading.common.faults import Fault, as_typed, listed
from renbi.reading.common.hints import Condition
from renbi.reading.dates.numbers import numbers_in
from renbi.reading.formats.header import Head
from renbi.reading.layouts.columns import Columns

_NEEDLESS_ZEROS = r"^(-?[0-9]+)[.,]00?$"  # as in 5.0 or 5,00
_FULL_STOP = r"(\pL)\.$"  # after a word
_CODE = r"^-?0[0-9]|^-?[0-9]{16}"  # such as 007, or too long for a float to tell from the next
_ISO_DATE = r"^[0-9]{4}-[0-9][0-9]-[0-9][0-9]"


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


class RowFilter:
    """A row stays if, in every column, it has one of the `=` values and none of the `!=` values."""

    def __init__(self, head: Head, columns: Columns) -> None:
        self._head, self._conditions = head, columns.conditions
        # The items are taken from their own role, in which a cell's list has been split.
        self._ids = {columns.at[role]: role for role in ("user", "item")}
        self._roles = {at: self._ids.get(at, f"where {at}") for at in self._conditions}
        self.at = {role: column for column, role in self._roles.items()}
        self._matched: set[Condition] = set()
        self._some_stay = False

    def failing(self, cells: dict[str, pa.Array]) -> np.ndarray:
        fails = np.zeros(len(cells["user"]), bool)
        for column, conditions in self._conditions.items():
            encoded = cells[self._roles[column]].dictionary_encode()
            wanted = self._are_wanted(column, encoded.dictionary, conditions)
            fails |= ~wanted[encoded.indices.to_numpy()]
        self._some_stay |= not fails.all()
        return fails

    def _are_wanted(self, column: int, texts: pa.Array, conditions: list[Condition]) -> np.ndarray:
        texts = self._comparable(column, texts)
        values = self._comparable(column, pa.array([own.value for own in conditions]))
        chosen = np.full(len(texts), not any(own.keeps for own in conditions))
        barred = np.zeros(len(texts), bool)
        for condition, value in zip(conditions, values.to_pylist(), strict=True):
            matches = np.asarray(pc.equal(texts, value))
            if column not in self._ids:
                matches = matches | _equal_in_value(texts, value)
            if matches.any():
                self._matched.add(condition)
            if condition.keeps:
                chosen |= matches
            else:
                barred |= matches
        return chosen & ~barred

    def _comparable(self, column: int, texts: pa.Array) -> pa.Array:
        """Ids are exact. Other cells vary with who typed or saved them: True, TRUE, 5, 5.0."""
        texts = pc.utf8_trim_whitespace(texts)
        is_id = column in self._ids
        if pc.string_is_ascii(texts).false_count:
            normalised = composed if is_id else partial(normalize, "NFKC")  # wide letters too
            texts = pa.array(map(normalised, texts.to_pylist()), pa.string())
        if not is_id:
            texts = pc.replace_substring_regex(pc.utf8_lower(texts), _FULL_STOP, r"\1")
        elif not are_whole_floats(self._head.filled(column)):
            return texts
        return pc.replace_substring_regex(texts, _NEEDLESS_ZEROS, r"\1")

    def mismatches(self) -> Iterator[str]:
        """Once all rows are read: the values that no row has, and so may be mistyped."""
        for column, conditions in self._conditions.items():
            seen = listed(dict.fromkeys(row[column] for row in self._head.sample), 6)
            for condition in conditions:
                if condition not in self._matched:
                    yield (
                        f"no row has the value in --where {as_typed(condition.text)}: the first "
                        f"rows of {self._head.label(column)} hold {seen}"
                    )

    def require_rows(self) -> None:
        if self._conditions and not self._some_stay:
            cause = next(self.mismatches(), "each row fails one of its conditions")
            raise Fault(f"--where leaves no rows, since {cause}")
