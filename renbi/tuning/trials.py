"""Choose a method's parameters on a validation part of the training links."""

from collections.abc import Iterable, Mapping
from dataclasses import asdict, dataclass
from itertools import product
from typing import Any

import numpy as np

from renbi.errors import RenbiError, notices, whole
from renbi.evaluation import ranks_and_lists
from renbi.models import model_class
from renbi.models.base import Model
from renbi.models.nbi import RENBI, polynomial_in_w
from renbi.models.parameters import Search, searched
from renbi.models.variants import Spectral
from renbi.network import Network
from renbi.runtime.progress import progress, stages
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
FILTER_WORK = 65 * 10**10  # terms × users × links: about a minute to serve everybody
_FILTER_DEGREES = (6, 16)
_EDGE = 0.01  # of a range: a value this near its end is at the edge


@dataclass(frozen=True)
class Tuned:
    model: Model  # fitted on all the training links
    parameters: dict[str, Any]
    validation_score: float  # in the metric that the search aimed at
    trials: int
    at_edge: tuple[str, ...]  # parameters whose best value is at an end of their search


def tune(
    train: Network,
    method: str = "re-nbi",
    metric: str = "ranking_score",
    length: int = 50,
    by: str | None = None,
    *,
    seed: int = 0,
    client: Any = None,
    trials: int | None = None,
    fixed: Mapping[str, Any] | None = None,
) -> Tuned:
    """Choose a method's parameters on a tenth of `train`, then fit it on all of `train`.

    `method` is a name such as "re-nbi" or "spectral". The aim is the best `metric` on that tenth:
    "ranking_score", or "precision", "recall" or "ndcg" for lists of `length`. `by` picks the tenth
    as in `renbi.split`; by default by "time" if the method uses times, else "random", with `seed`.
    `trials` is how many settings to try, and `fixed` sets parameters that are not searched, as in
    {"tau": 0}. Give a Dask `client` to share the work among its workers.

    The result has the fitted `model`, its `parameters`, the `validation_score`, the number of
    `trials`, and in `at_edge` the parameters whose best value is at an end of the search. The
    probe is no argument, so it cannot influence the choice.

        renbi.evaluate(renbi.tune(train, "re-nbi", "ndcg", 20).model, probe, 20)
    """
    if not isinstance(metric, str) or metric not in AIMS:
        raise RenbiError(f"metric must be one of {', '.join(AIMS)}, not {metric!r}")
    length = whole("length", length)
    if by is None:
        by = usual_split([method])
    fitting, validation = split(train, VALIDATION_FRACTION, seed, by)
    panel = None
    if metric != "ranking_score":
        panel = Panel(validation, train.links.nnz, metric, length, seed, client)
        tested = np.count_nonzero(validation.user_degrees)
        if len(panel.rows) < tested:
            notices.info(
                f"the validation {metric} is estimated from a sample: {len(panel.rows):,} "
                f"of the {tested:,} users who have validation links"
            )
    return tune_on(train, (fitting, validation), method, client, trials, fixed, panel)


def usual_split(methods: Iterable[str]) -> str:
    """Random validation links cannot show what time is worth to a method."""
    return "time" if any(model_class(method).uses_times for method in methods) else "random"


def tune_on(
    train: Network,
    parts: Split,
    method: str,
    client: Any = None,
    trials: int | None = None,
    fixed: Mapping[str, Any] | None = None,
    panel: Panel | None = None,
) -> Tuned:
    """`tune` for a `train` that is already divided into `parts`: to fit on, and to validate on.

    A `panel` judges lists. Without one, the aim is the ranking score.
    """
    fixed = _checked(method, fixed)
    start = model_class(method)(**fixed)
    if panel and type(start) is Spectral and "degree" not in fixed:
        affordable = FILTER_WORK // (len(train.users) * train.links.nnz)
        start.degree = int(np.clip(affordable, *_FILTER_DEGREES))
    ranges = searched(start, panel.metric) if panel else searched(start)
    ranges = {name: own for name, own in ranges.items() if name not in fixed}
    if trials is not None:
        trials = whole("trials", trials)

    advice = "choose a method with fewer parameters" if len(ranges) > 1 else ""
    if not panel:
        advice = "aim at a metric of the lists, such as ndcg, which needs only a sample of users"
    losses: Losses
    with stages(1, advice):
        if type(start) is RENBI and ranges:
            losses = _along_a([a for (a,) in _grid(ranges)], start.b, parts, panel, client)
        else:
            losses = _run_trials(start, ranges, parts, trials, panel, client)

    best = lowest(losses)
    model = with_values(start, ranges, best).fit(train)
    at_edge = tuple(
        name
        for name, value in zip(ranges, best, strict=True)
        if not _EDGE < ranges[name].position(value) < 1 - _EDGE
    )
    return Tuned(model, asdict(model), abs(losses[best]), len(losses), at_edge)


def _grid(ranges: dict[str, Search]) -> list[Values]:
    """Every combination of the listed values, or none if any parameter has a free range.

    Nearest zero comes first: where the data cannot tell, that keeps plain NBI.
    """
    return list(product(*(sorted(own.only, key=abs) for own in ranges.values())))


def _along_a(a: list[float], b: float, parts: Split, panel: Panel | None, client: Any) -> Losses:
    """RE-NBI's scores are linear in a, so two sets of them serve its whole grid."""
    fitting, validation = parts
    if panel:
        base, slope = polynomial_in_w(fitting, [1, 0, b]), polynomial_in_w(fitting, [0, 1])
        losses = [-panel.score(lists) for lists in panel.lists_along(base, slope, np.array(a))]
    else:
        losses = sweep(fitting, validation, a, b, client=client)["ranking_score"].tolist()
    return {(value,): loss for value, loss in zip(a, losses, strict=True)}


def _run_trials(
    start: Model,
    ranges: dict[str, Search],
    parts: Split,
    budget: int | None,
    panel: Panel | None,
    client: Any,
) -> Losses:
    """Try the whole grid if there is one, and otherwise let an optimiser spend the budget."""
    fitting, validation = parts
    reranking = panel is not None and any(own.reranks for own in ranges.values())
    if grid := _grid(ranges):
        budget = len(grid)
    elif budget is None:
        budget = _TRIALS_WITH_RERANKING if reranking else TRIALS_PER_PARAMETER * len(ranges)
    losses: Losses = {}

    def loss(model: Model) -> float:
        if panel:
            return -panel.score(panel.lists(model.scoring))
        ranks, _ = ranks_and_lists(model, validation, client=client)
        return float(ranks.mean())

    with progress(budget, f"tuning {start.name}", "trials") as bar:

        def trial(values: Values) -> float:
            if values not in losses:
                losses[values] = loss(with_values(start, ranges, values).fit(fitting))
                bar.update()
            return losses[values]

        if grid:
            for values in grid:
                trial(values)
        elif panel and reranking and isinstance(start, Spectral):
            trial(best_guess(panel, fitting, start, ranges, budget - 1, losses, bar.update))
        else:
            optimise(trial, ranges, start, budget, STEP_FOR_LISTS if panel else STEP)
    return losses


def _checked(method: str, fixed: Mapping[str, Any] | None) -> Mapping[str, Any]:
    """The parameters that the caller has set, if the method has them all."""
    known = asdict(model_class(method)())
    if fixed is None:
        return {}
    if not isinstance(fixed, Mapping):
        raise RenbiError(f'fixed must give parameters by name, such as {{"b": 0}}, not {fixed!r}')
    for name in fixed:
        if name not in known:
            names = ", ".join(known) or "none"
            raise RenbiError(f"{name!r} is no parameter of {method}; there is {names}")
    return fixed
