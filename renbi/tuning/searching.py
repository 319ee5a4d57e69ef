"""How `tune` spends its trials: an optimiser, and a quicker search for the filter's lists."""

from collections.abc import Callable, Iterable
from dataclasses import replace
from typing import Any, TypeVar

import numpy as np

from renbi.models.base import Model
from renbi.models.parameters import Search
from renbi.models.recent import RecentSpectral
from renbi.models.variants import Spectral
from renbi.network import Network
from renbi.tuning.validating import Panel

STEP = 0.1
STEP_FOR_LISTS = 0.15  # a list's metrics are jagged, so a small step shows only noise
_GUESSES_PER_TRIAL = 60
_GUESSES_WHEN_NEAR = 40

AnyModel = TypeVar("AnyModel", bound=Model)
Values = tuple[float, ...]  # one for each searched parameter
Losses = dict[Values, float]  # lower is better


def with_values(model: AnyModel, names: Iterable[str], values: Values) -> AnyModel:
    return replace(model, **dict(zip(names, values, strict=True)))


def _values_of(model: Model, names: Iterable[str]) -> Values:
    return tuple(getattr(model, name) for name in names)


def lowest(losses: Losses) -> Values:
    return min(losses, key=lambda values: round(losses[values], 12))


def best_guess(
    panel: Panel,
    fitting: Network,
    start: Spectral | RecentSpectral,
    ranges: dict[str, Search],
    budget: int,
    losses: Losses,
    tick: Callable[[], Any],
    near: bool = False,
) -> Values:
    """A search within a search: after each trial, guess better values by re-ranking its shortlists.

    A guess takes milliseconds, but sees only the shortlists. So only trials enter `losses`.
    `near` says that `start` is near the best values, so that fewer guesses will do.
    """
    cheap = {name: own for name, own in ranges.items() if own.reranks}
    costly = {name: own for name, own in ranges.items() if not own.reranks}
    per_trial = _GUESSES_WHEN_NEAR if near else _GUESSES_PER_TRIAL
    guesses: Losses = {_values_of(start, ranges): np.inf}

    def trial(values: Values) -> float:
        model = with_values(with_values(start, ranges, lowest(guesses)), costly, values)
        shortlists = panel.shortlists(model.formula(fitting), model.degree)
        losses[_values_of(model, ranges)] = -panel.score(shortlists.objects)

        def guess(values: Values) -> float:
            other = with_values(model, cheap, values)
            lists = shortlists.reranked(other.formula(fitting), panel.places)
            loss = guesses[_values_of(other, ranges)] = -panel.score(lists)
            return loss

        loss = optimise(guess, cheap, model, per_trial, STEP_FOR_LISTS, simplex=True)
        tick()
        return loss

    # The defaults may be far off. Settle the cheap values first, or their gain would be credited
    # to whichever costly value changed next.
    settling = 0 if near else min(budget, 1 if costly else 3)
    for _ in range(settling):
        trial(_values_of(start, costly))
    if costly and budget > settling:
        optimise(trial, costly, start, budget - settling, STEP_FOR_LISTS)
    return lowest(guesses)


def optimise(
    trial: Callable[[Values], float],
    ranges: dict[str, Search],
    start: Model,
    budget: int,
    step: float,
    simplex: bool = False,
) -> float:
    """The lowest loss that the budget finds. `step` is the first move, as a share of each range.

    COBYQA spares trials by fitting a quadratic. Nelder and Mead's simplex suits quick, rough ones.
    """
    from scipy.optimize import minimize  # slow to import, and only this needs it

    def objective(positions: np.ndarray) -> float:
        return trial(tuple(map(Search.value, ranges.values(), positions)))

    first = np.array(list(map(Search.position, ranges.values(), _values_of(start, ranges))))
    options: dict[str, Any] = {"maxfev": budget}
    if simplex:
        method = "Nelder-Mead"
        corners = first + np.diag(np.where(first < 0.5, step, -step))
        options |= {"initial_simplex": [first, *corners]}
    else:
        method = "COBYQA"
        options |= {"initial_tr_radius": step, "final_tr_radius": 1e-3}
    bounds = [(0, 1)] * len(ranges)
    return float(minimize(objective, first, method=method, bounds=bounds, options=options).fun)
