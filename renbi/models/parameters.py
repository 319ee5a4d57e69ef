"""A method's parameters: the values that each may take, and those that `tune` searches."""

from dataclasses import dataclass, field, fields
from typing import Any

import numpy as np

from renbi.errors import RenbiError, number, whole

COEFFICIENTS = (-1e3, 1e3)
EXPONENTS = (-5, 5)


@dataclass(frozen=True)
class Search:
    """The values to search, mapped onto [0, 1]. With `only`, exactly those are tried."""

    low: float
    high: float
    log: bool = False
    only: tuple[float, ...] = ()
    reranks: bool = False  # it changes only the polynomial or the candidates' weights

    def value(self, position: float) -> float:
        position = min(max(position, 0), 1)
        if self.log:
            return float(f"{self.low * (self.high / self.low) ** position:.3g}")
        return round(float(self.low + position * (self.high - self.low)), 3)

    def position(self, value: float) -> float:
        if self.log:
            return float(np.log(value / self.low) / np.log(self.high / self.low))
        return (value - self.low) / (self.high - self.low)


def parameter(
    default: Any,
    limits: tuple[float, ...] = (),
    search: Search | None = None,
    for_lists: Search | None = None,
) -> Any:
    """A field of a model. The default's type says whether it is a switch, a count or a number.

    `for_lists` replaces `search` when `tune` aims at precision, recall or nDCG.
    """
    searches = {"search": search, "for_lists": for_lists or search}
    return field(default=default, metadata={"limits": limits, **searches})


def check(model: Any) -> None:
    for own in fields(model):
        value = getattr(model, own.name)
        limits = own.metadata.get("limits", ())
        if isinstance(own.default, bool):
            if value not in (True, False):
                raise RenbiError(f"{own.name} must be true or false, not {value!r}")
        elif isinstance(own.default, int):
            whole(own.name, value, *limits)
        else:
            number(own.name, value, *limits)


def can_go_beyond(model: Any, name: str, search: Search) -> bool:
    """Whether the parameter may take values past the nearer end of its search."""
    end = search.low if search.position(getattr(model, name)) < 0.5 else search.high
    (own,) = (own for own in fields(model) if own.name == name)
    return end not in own.metadata["limits"]


def searched(model: Any, metric: str = "ranking_score") -> dict[str, Search]:
    """What `tune` searches for a model or its class."""
    kind = "search" if metric == "ranking_score" else "for_lists"
    return {own.name: own.metadata[kind] for own in fields(model) if own.metadata.get(kind)}
