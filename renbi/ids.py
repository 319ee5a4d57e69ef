"""Users' own ids: their order, and the way from an id to a matrix index."""

import difflib
import re
import unicodedata
from collections.abc import Iterable, Sequence
from decimal import Decimal
from functools import cached_property

import numpy as np
import pandas as pd
import pyarrow as pa
import pyarrow.compute as pc

from renbi.errors import RenbiError

_NUMBER = r"^[+-]?[0-9]+(\.[0-9]+)?$"
_FLOAT_DIGITS = 15  # floats tell apart all numbers that are no longer
_WHOLE_FLOAT = re.compile(r"-?[0-9]+\.0")


def composed(label: str) -> str:
    """The id in Unicode's normal form C, in which é is one character however it was typed."""
    return unicodedata.normalize("NFC", label)


def _text(label: object) -> str:
    if isinstance(label, str):
        return str(label)
    # pandas turns 196 into 196.0 in any row that also holds a score.
    if isinstance(label, float | np.floating) and float(label).is_integer():
        return str(int(label))
    return str(label)


def are_whole_floats(labels: Iterable[object]) -> bool:
    """pandas writes 17850 as 17850.0, all down a column in which one id is missing."""
    return all(isinstance(label, str) and _WHOLE_FLOAT.fullmatch(label) for label in labels)


def _order(labels: list[str]) -> np.ndarray:
    """The places of the numbers by their value, and then of the others by their text."""
    texts = pa.array(labels, pa.large_string())
    by_text = pc.sort_indices(texts).to_numpy()  # which settles the tie between 007 and 7
    is_number = np.asarray(pc.match_substring_regex(texts, _NUMBER))[by_text]
    numbers = texts.take(by_text[is_number])
    if pc.greater(pc.binary_length(numbers), _FLOAT_DIGITS).true_count:
        values = np.array(list(map(Decimal, numbers.to_pylist())))
    else:
        values = numbers.cast(pa.float64()).to_numpy()
    return np.append(by_text[is_number][values.argsort(kind="stable")], by_text[~is_number])


class Ids:
    """Distinct ids, sorted: numbers as numbers, then text."""

    def __init__(self, kind: str, labels: pd.Index) -> None:
        self.kind = kind
        if pd.api.types.is_integer_dtype(labels):
            self.labels = labels.unique().sort_values()
        else:
            # An id keeps its spelling, but its place is the same in any Unicode form.
            spellings: dict[str, str] = {}
            for label in map(_text, labels.tolist()):
                spellings.setdefault(composed(label), label)
            self.labels = pd.Index(list(spellings.values()))[_order(list(spellings))]

    def __len__(self) -> int:
        return len(self.labels)

    @cached_property
    def _positions(self) -> dict[str, int]:
        return {composed(str(label)): at for at, label in enumerate(self.labels.tolist())}

    @cached_property
    def _spellings(self) -> dict[str, int]:
        """`_positions`, and the plain numbers too if every id ends in .0."""
        if not are_whole_floats(self._positions):
            return self._positions
        plain = {label.removesuffix(".0"): at for label, at in self._positions.items()}
        return self._positions | plain

    def find(self, labels: Iterable[object]) -> np.ndarray:
        """The matrix index of each id, or -1 if it is unknown."""
        return np.array([self._spellings.get(composed(_text(i)), -1) for i in labels], np.int32)

    def match(self, column: Sequence[object]) -> np.ndarray:
        """`find` for a whole column of ids, which may be the side that ends in .0."""
        found = self.find(column)
        if are_whole_floats(column):
            plain = self.find(str(label).removesuffix(".0") for label in column)
            return np.where(found < 0, plain, found)
        return found

    def locate(self, labels: Iterable[object]) -> np.ndarray:
        """The matrix index of each id."""
        try:
            return np.array([self._spellings[composed(_text(i))] for i in labels], np.int32)
        except KeyError as missing:
            nearest = " or ".join(map(repr, self._nearest(missing.args[0])))
            offer = f"; did you mean {nearest}?" if nearest else ""
            raise RenbiError(f"unknown {self.kind} {missing.args[0]!r}{offer}") from None

    def _nearest(self, label: str) -> list[str]:
        """Other spellings of the id, such as 041 for 41, or else the ids that are most like it."""
        known = pa.array(list(self._positions), pa.large_string())
        lower, wanted = pc.utf8_lower(known), label.lower().encode(errors="replace").decode()[:200]
        bare = re.sub(r"^[\s0]+(?=.)|(\.0*)?\s*$", "", wanted)
        literal = "".join(rf"\x{{{ord(sign):x}}}" for sign in bare)
        same = pc.match_substring_regex(lower, rf"^[\s0]*{literal}(\.0*)?\s*$")
        if same.true_count:
            return known.filter(same)[:3].to_pylist()
        # difflib is slow, so it sees only the ids that share most of the start and the end.
        shared = -np.abs(pc.utf8_length(lower).to_numpy() - len(wanted)) / 100
        for size in range(1, len(wanted) + 1, len(wanted) // 16 + 1):
            shared += np.asarray(pc.starts_with(lower, wanted[:size]))
            shared += np.asarray(pc.ends_with(lower, wanted[-size:]))
        best = np.argsort(-shared, kind="stable")[:300]
        by_lower = {label.lower(): label for label in known.take(best).to_pylist()}
        return [by_lower[match] for match in difflib.get_close_matches(wanted, by_lower)]

    def union(self, other: "Ids") -> tuple["Ids", np.ndarray]:
        """These ids with those of `other` that match none, and the place of each of `other`'s."""
        if self.labels.equals(other.labels):
            return self, np.arange(len(self))
        places = self.match(other.labels.tolist())
        new = places < 0
        if not new.any():
            return self, places
        both = Ids(self.kind, self.labels.append(other.labels[new]))
        places[~new] = both.locate(self.labels[places[~new]])
        places[new] = both.locate(other.labels[new])
        return both, places
