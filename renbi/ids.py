"""Users' own ids: their order, and the way from an id to a matrix index."""

import re
from collections.abc import Iterable
from decimal import Decimal
from functools import cached_property

import numpy as np
import pandas as pd

from renbi.errors import RenbiError

_NUMBER = re.compile(r"[+-]?[0-9]+(\.[0-9]+)?")


def _text(label: object) -> str:
    # pandas turns 196 into 196.0 in any row that also holds a score.
    if isinstance(label, float | np.floating) and float(label).is_integer():
        return str(int(label))
    return str(label)


def _order(label: str) -> tuple[bool, Decimal | int, str]:
    return (False, Decimal(label), label) if _NUMBER.fullmatch(label) else (True, 0, label)


class Ids:
    """Distinct ids, sorted: numbers as numbers, then text."""

    def __init__(self, kind: str, labels: pd.Index) -> None:
        self.kind = kind
        if pd.api.types.is_integer_dtype(labels):
            self.labels = labels.unique().sort_values()
        else:
            self.labels = pd.Index(sorted(set(map(_text, labels.tolist())), key=_order))

    def __len__(self) -> int:
        return len(self.labels)

    @cached_property
    def _positions(self) -> dict[str, int]:
        return {str(label): position for position, label in enumerate(self.labels.tolist())}

    def locate(self, labels: Iterable[object]) -> np.ndarray:
        """The matrix index of each id."""
        try:
            return np.array([self._positions[_text(label)] for label in labels], np.int32)
        except KeyError as missing:
            raise RenbiError(f"unknown {self.kind} {missing.args[0]!r}") from None

    def union(self, other: "Ids") -> "Ids":
        if self.labels.equals(other.labels):
            return self
        return Ids(self.kind, self.labels.append(other.labels))
