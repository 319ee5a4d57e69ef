"""The columns that are in use, whole, and the rows that have been dropped from them."""

from collections import Counter
from dataclasses import dataclass, field, replace

import numpy as np
import pandas as pd
import pyarrow as pa
import pyarrow.compute as pc

from renbi.reading.arrow import Column, as_text, coded, holds_lists, is_coded, joined, whole
from renbi.reading.columns import Columns
from renbi.reading.faults import Fault, shown
from renbi.reading.hints import Hints

IDS = ("user", "item")
ESSENTIAL = (*IDS, "rating", "where")  # the roles that every row must have


@dataclass
class Piece:
    """What a layout makes of one table."""

    numbers: np.ndarray  # of each row, in its table
    cells: dict[str, Column]  # by role
    report: str
    integers: list[str]  # the roles that the table holds as integers
    dropped: Counter = field(default_factory=Counter)  # reason: rows left out


class Log:
    """`ids` has each row's user and item as text, and `cells` the other roles as they came.

    Ids that come as a dictionary, like a matrix's labels, stay known though they have no row.
    The ids of a table that `is_held` in memory go back as they came.
    """

    def __init__(
        self,
        pieces: dict[str, Piece],
        hints: Hints,
        columns: Columns | None,  # if a row holds one user and one item
        remark: str,
        is_held: bool,
    ) -> None:
        parts = [_one_item_a_row(piece, hints.item_separator) for piece in pieces.values()]
        self.hints = hints
        self.columns = columns
        self.report = ", ".join(filter(None, [remark, parts[0].report]))
        self.integers = parts[0].integers if is_held else []
        self.dropped = sum((part.dropped for part in parts), Counter())
        self._names = list(pieces)
        self._parts = np.repeat(
            np.arange(len(parts), dtype=np.min_scalar_type(len(parts))),
            [len(part.numbers) for part in parts],
        )
        self._numbers = np.concatenate([part.numbers for part in parts])
        self.cells = {
            role: joined(part.cells.get(role, pa.nulls(len(part.numbers))) for part in parts)
            for role in parts[0].cells
        }
        for role in [role for role, cells in self.cells.items() if pa.types.is_nested(cells.type)]:
            if role.startswith(ESSENTIAL):
                raise Fault(f"the {role.split()[0]} column must hold plain text or numbers")
            del self.cells[role]
        self._labels = [role for role in IDS if is_coded(self.cells[role])]
        self.ids = {role: coded(self.cells.pop(role), trim=not is_held) for role in IDS}

    def __len__(self) -> int:
        return len(self._numbers)

    def place(self, row: int) -> str:
        """Such as "log.csv, row 7"."""
        return f"{shown(self._names[self._parts[row]])}, row {self._numbers[row]}"

    def rows_with(self, role: str, chosen: np.ndarray) -> np.ndarray:
        """Which rows have one of the chosen ids. `chosen` has a truth for each category."""
        return np.asarray(chosen)[self.ids[role].codes]

    def drop_ids(self, reason: str, role: str, chosen: np.ndarray) -> None:
        """Leave out the chosen ids altogether, even from the labels of a matrix."""
        if gone := self.ids[role].categories[np.asarray(chosen)].tolist():
            self.drop(reason, self.rows_with(role, chosen))
            if role in self._labels:
                self.ids[role] = self.ids[role].remove_categories(gone)

    def drop(self, reason: str, rows: np.ndarray) -> None:
        """Leave these rows out, and count them for the report."""
        if not rows.any():
            return
        self.dropped[reason] += int(rows.sum())
        keep = ~rows
        self._parts = self._parts[keep]
        self._numbers = self._numbers[keep]
        mask = pa.array(keep)
        self.cells = {role: cells.filter(mask) for role, cells in self.cells.items()}
        for role, ids in self.ids.items():
            self.ids[role] = ids[keep] if role in self._labels else _in_use(ids[keep])


def _in_use(ids: pd.Categorical) -> pd.Categorical:
    codes, used = pd.factorize(ids.codes)
    return pd.Categorical.from_codes(codes, ids.categories[used], validate=False)


def never_vary(values: np.ndarray, within: np.ndarray) -> bool:
    """Whether the rows that have one code in `within` always have one value."""
    own = np.empty(int(within.max(initial=0)) + 1, values.dtype)
    own[within] = values
    return bool((own[within] == values).all())


def _one_item_a_row(piece: Piece, separator: str | None) -> Piece:
    """Give a row to each item of a cell that lists several."""
    items = piece.cells["item"]
    if holds_lists(items):
        items = whole(items)
        piece = _spread(piece, items, items.flatten())
    if separator not in (None, "none") and not pa.types.is_nested(piece.cells["item"].type):
        # pandas saves a list as ['a', 'b'], and PostgreSQL as {a,b}.
        brackets = r"^\s*\[([^\[\]]*)\]\s*$|^\s*\{([^{}]*)\}\s*$"
        items = pc.replace_substring_regex(whole(as_text(piece.cells["item"])), brackets, r"\1\2")
        items = pc.split_pattern(items, separator)
        flat = pc.utf8_trim_whitespace(items.flatten())
        flat = pc.replace_substring_regex(flat, r"""^'(.*)'$|^"(.*)"$""", r"\1\2")
        piece = _spread(piece, items, flat)
    return piece


def _spread(piece: Piece, items: pa.Array, flat: pa.Array) -> Piece:
    owners = np.repeat(np.arange(len(items)), pc.list_value_length(items).fill_null(0))
    shared = piece.cells.keys() - {"item", "title"}
    cells = {role: own.take(owners) for role, own in piece.cells.items() if role in shared}
    return replace(piece, numbers=piece.numbers[owners], cells=cells | {"item": flat})
