"""Choose a method's parameters on a validation part of the training links."""

from collections.abc import Mapping
from dataclasses import asdict, dataclass, replace
from itertools import product
from typing import Any

import numpy as np

from renbi.errors import RenbiError, notices, whole
from renbi.evaluation import ranks_and_lists
from renbi.models import model_class
from renbi.models.base import Model
from renbi.models.nbi import RENBI
from renbi.models.parameters import searched
from renbi.models.variants import Spectral
from renbi.network import Network
from renbi.runtime.progress import progress
from renbi.splitting import Split, split
from renbi.tuning.searching import (
    STEP,
    STEP_FOR_LISTS,
    Losses,
    Values,
    best_guess,
    lowest,
    optimise,
    with_values,
)
from renbi.tuning.sweeping import sweep
from renbi.tuning.validating import Panel

AIMS = ("ranking_score", "precision", "recall", "ndcg")
VALIDATION_FRACTION = 0.1
TRIALS_PER_PARAMETER = 10
_TRIALS_WITH_RERANKING = 12
_FILTER_WORK = 65 * 10**10  # terms × users × links: about a minute to serve everybody
_FILTER_DEGREES = (6, 16)


@dataclass(frozen=True)
class Tuned:
    model: Model  # fitted on all the training links
    parameters: dict[str, Any]
    validation_score: float  # in the metric that the search aimed at
    trials: int
    at_edge: tuple[str, ...]  # parameters whose best value may lie outside the search


def tune(
    train: Network,
    method: str = "re-nbi",
    metric: str = "ranking_score",
    length: int = 50,
    by: str = "random",
    *,
    seed: int = 0,
    client: Any = None,
    trials: int | None = None,
    fixed: Mapping[str, Any] | None = None,
) -> Tuned:
    """Find the parameters with the best `metric` on a tenth of `train`, then fit on it all.

    The probe is no argument, so it cannot influence the choice. Precision, recall and nDCG judge
    lists of `length`. `by` picks that tenth as in `split`, `trials` is the optimiser's budget, and
    `fixed` sets parameters that it leaves alone.
    """
    if not isinstance(metric, str) or metric not in AIMS:
        raise RenbiError(f"metric must be one of {', '.join(AIMS)}, not {metric!r}")
    length, parts = whole("length", length), split(train, VALIDATION_FRACTION, seed, by)
    if by == "random" and model_class(method).uses_times:
        notices.warning(
            f"random validation links cannot show what time is worth to {method}; "
            "split by time or latest"
        )
    panel = None
    if metric != "ranking_score":
        panel = Panel(parts[1], train.links.nnz, metric, length, seed, client)
    return tune_on(train, parts, method, client, trials, fixed, panel)


def tune_on(
    train: Network,
    parts: Split,
    method: str,
    client: Any = None,
    trials: int | None = None,
    fixed: Mapping[str, Any] | None = None,
    panel: Panel | None = None,
) -> Tuned:
    """The same, with `train` already divided. Without a `panel`, the aim is the ranking score."""
    start, (fitting, validation) = _starting_model(method, fixed), parts
    if panel and type(start) is Spectral and "degree" not in (fixed or {}):
        affordable = _FILTER_WORK // (len(train.users) * train.links.nnz)
        start.degree = int(np.clip(affordable, *_FILTER_DEGREES))
    ranges = searched(start, panel.metric) if panel else searched(start)
    ranges = {name: own for name, own in ranges.items() if name not in (fixed or {})}
    reranking = panel is not None and any(own.reranks for own in ranges.values())
    usual = _TRIALS_WITH_RERANKING if reranking else TRIALS_PER_PARAMETER * len(ranges)
    budget = usual if trials is None else whole("trials", trials)
    # Empty if any is a free range. Nearest zero first: where the data cannot tell, keep plain NBI.
    grid = list(product(*(sorted(own.only, key=abs) for own in ranges.values())))
    losses: Losses = {}

    with progress(len(grid) or budget, f"tuning {method}", "trials") as bar:

        def trial(values: Values) -> float:
            if values not in losses:
                model = with_values(start, ranges, values).fit(fitting)
                losses[values] = (
                    -panel.score(panel.lists(model.scoring))
                    if panel
                    else float(ranks_and_lists(model, validation, client=client)[0].mean())
                )
                bar.update()
            return losses[values]

        if type(start) is RENBI and ranges and not panel:
            curve = sweep(fitting, validation, [a for (a,) in grid], start.b, client=client)
            losses.update({(row.a,): row.ranking_score for row in curve.itertuples()})
        elif grid:
            for values in grid:
                trial(values)
        elif panel and reranking and isinstance(start, Spectral):
            trial(best_guess(panel, fitting, start, ranges, budget - 1, losses, bar.update))
        else:
            optimise(trial, ranges, start, budget, STEP_FOR_LISTS if panel else STEP)

    best = lowest(losses)
    model = with_values(start, ranges, best).fit(train)
    at_edge = tuple(
        name
        for name, value in zip(ranges, best, strict=True)
        if not 0.01 < ranges[name].position(value) < 0.99
    )
    return Tuned(model, asdict(model), abs(losses[best]), len(losses), at_edge)


def _starting_model(method: str, fixed: Mapping[str, Any] | None) -> Model:
    model = model_class(method)()
    if not isinstance(fixed, Mapping | None):
        raise RenbiError(f'fixed must give parameters by name, such as {{"b": 0}}, not {fixed!r}')
    for name in (fixed or {}).keys() - asdict(model).keys():
        known = ", ".join(asdict(model)) or "none"
        raise RenbiError(f"{name!r} is no parameter of {method}; there is {known}")
    return replace(model, **fixed or {})
