"""Choose a method's parameters on a validation part of the training links."""

from collections.abc import Callable
from dataclasses import dataclass, replace
from typing import Any

import numpy as np

from renbi.evaluation import judge
from renbi.models import model_class
from renbi.models.base import Model
from renbi.network import Network
from renbi.progress import progress
from renbi.splitting import split
from renbi.sweeping import sweep

VALIDATION_FRACTION = 0.1
TRIALS_PER_PARAMETER = 10
LDA_TOPICS = (10, 30, 60)  # three fits of LDA outlast any other method's whole search
A_GRID = np.arange(-30, 21) / 20  # one sweep ranks them all


@dataclass(frozen=True)
class Range:
    """The values to search, mapped onto [0, 1]."""

    low: float
    high: float
    log: bool = False

    def value(self, position: float) -> float:
        position = min(max(position, 0), 1)
        if self.log:
            return float(f"{self.low * (self.high / self.low) ** position:.3g}")
        return round(float(self.low + position * (self.high - self.low)), 3)

    def position(self, value: float) -> float:
        if self.log:
            return float(np.log(value / self.low) / np.log(self.high / self.low))
        return (value - self.low) / (self.high - self.low)


SPACES: dict[str, dict[str, Range]] = {
    "heter-nbi": {"beta": Range(-2, 1)},
    "re-nbi": {"a": Range(A_GRID[0], A_GRID[-1])},
    "lda": {"topics": Range(LDA_TOPICS[0], LDA_TOPICS[-1])},
    "hybrid": {"mix": Range(0, 1)},
    "rp3beta": {"beta": Range(-0.5, 1.5)},
    "ease": {"regularization": Range(1, 1e5, log=True)},
    "ials": {
        "regularization": Range(0.1, 1000, log=True),
        "alpha": Range(1, 100, log=True),
    },
    "spectral": {
        "p": Range(1, 4),
        "s": Range(0.1, 1e5, log=True),
        "beta": Range(-1, 1),
        "gamma": Range(-1, 0.5),
        "tau": Range(0.01, 10, log=True),
    },
}


@dataclass(frozen=True)
class Tuned:
    model: Model  # fitted on all the training links
    parameters: dict[str, Any]
    validation_score: float
    trials: int
    at_edge: tuple[str, ...]  # parameters whose best value may lie outside the search


def tune(train: Network, method: str = "re-nbi", *, seed: int = 0, client: Any = None) -> Tuned:
    """Find the parameters with the lowest ranking score on a tenth of `train`, then fit on it all.

    The probe is no argument, so it cannot influence the choice.
    """
    return tune_on(train, *split(train, VALIDATION_FRACTION, seed), method, client)


def tune_on(
    train: Network, fitting: Network, validation: Network, method: str, client: Any = None
) -> Tuned:
    """The same, with `train` already divided into `fitting` and `validation`."""
    start, space = model_class(method)(), SPACES.get(method, {})
    scores: dict[tuple[float, ...], float] = {}

    def with_values(values: tuple[float, ...]) -> Model:
        return replace(start, **dict(zip(space, values, strict=True)))

    budget = len(LDA_TOPICS) if method == "lda" else TRIALS_PER_PARAMETER * len(space)
    with progress(budget, f"tuning {method}", "trials") as bar:

        def trial(values: tuple[float, ...]) -> float:
            if values not in scores:
                ranks, _ = judge(with_values(values).fit(fitting), validation, client=client)
                scores[values] = float(ranks.mean())
                bar.update()
            return scores[values]

        if method == "re-nbi":
            # Nearest zero first: where the data cannot tell, keep plain NBI.
            curve = sweep(fitting, validation, sorted(A_GRID, key=abs), client=client)
            scores.update({(row.a,): row.ranking_score for row in curve.itertuples()})
        elif method == "lda":
            for topics in LDA_TOPICS:
                trial((topics,))
        elif space:
            _search(trial, space, start._parameters, budget)
        else:
            trial(())

    best = min(scores, key=lambda values: round(scores[values], 12))
    model = with_values(best).fit(train)
    at_edge = tuple(
        name
        for name, value in zip(space, best, strict=True)
        if not 0.01 < space[name].position(value) < 0.99
    )
    return Tuned(model, model._parameters, scores[best], len(scores), at_edge)


def _search(
    trial: Callable[[tuple[float, ...]], float],
    space: dict[str, Range],
    start: dict[str, Any],
    budget: int,
) -> None:
    """Spend the budget with COBYQA, which steers by a quadratic model of the trials so far."""
    from scipy.optimize import minimize  # slow to import, and only this needs it

    def objective(positions: np.ndarray) -> float:
        return trial(tuple(map(Range.value, space.values(), positions)))

    minimize(
        objective,
        [space[name].position(start[name]) for name in space],
        method="COBYQA",
        bounds=[(0, 1)] * len(space),
        options={"maxfev": budget, "initial_tr_radius": 0.1, "final_tr_radius": 1e-3},
    )
