"""The rivals that know the times, and their searches."""

from abc import abstractmethod
from collections.abc import Callable, Sequence
from dataclasses import dataclass
from typing import Any

import numpy as np
from scipy.sparse import csr_array, diags_array

from renbi import EASE, IALS, split
from renbi.engine.scoring import Array, Scorer, Scoring
from renbi.models.base import Model
from renbi.models.parameters import parameter, searched
from renbi.models.recent import Recent, RecentPopularity
from renbi.network import Network, require_times
from renbi.tuning.searching import STEP_FOR_LISTS, Losses, Values, lowest, optimise, with_values
from renbi.tuning.trials import TRIALS_PER_PARAMETER
from renbi.tuning.validating import Panel
from renbi_book.measuring import LENGTH

__all__ = [
    "RecentEASE",
    "RecentIALS",
    "RecentPopularity",
    "RecentRules",
    "tune_in_two_steps",
    "tune_rival",
]

_AS_IN_RECENT = searched(Recent)


@dataclass(eq=False, kw_only=True)
class _BetweenWeightings(Model):
    """A method that gets `Recent`'s faded histories, and whose scores get its trends."""

    decay: float = parameter(Recent.decay, search=_AS_IN_RECENT["decay"])
    trend: float = parameter(Recent.trend, search=_AS_IN_RECENT["trend"])
    half_life: float = parameter(Recent.half_life, search=_AS_IN_RECENT["half_life"])

    @abstractmethod
    def learn(self, network: Network) -> Scorer:
        """The method itself. This is the slow part, and the weightings do not change it."""

    def weighted(self, network: Network, scorer: Scorer) -> Scoring:
        recent = Recent(0, self.decay, self.trend, self.half_life).formula(network)
        return _Weighted(network, scorer, recent.histories, recent.left)

    def formula(self, network: Network) -> Scoring:
        return self.weighted(network, self.learn(network))


@dataclass(frozen=True, eq=False)
class _Weighted(Scoring):
    plain: Scorer
    weighted_histories: csr_array
    trends: Array

    @property
    def histories(self) -> csr_array:
        return self.weighted_histories

    def scores(self, histories: csr_array) -> Array:
        return self.plain(histories) * self.trends


@dataclass(eq=False)
class RecentEASE(_BetweenWeightings):
    regularization: float = parameter(EASE.regularization, search=searched(EASE)["regularization"])

    def learn(self, network: Network) -> Scorer:
        return EASE(self.regularization).formula(network).scores


@dataclass(eq=False)
class RecentIALS(_BetweenWeightings):
    """A user's factors are solved for targets that fade with the history."""

    regularization: float = IALS.regularization
    alpha: float = IALS.alpha
    factors: int = 64

    def learn(self, network: Network) -> Scorer:
        return IALS(self.factors, self.regularization, self.alpha).formula(network).scores


@dataclass(eq=False)
class RecentRules(_BetweenWeightings):
    """Sequential rules: whenever one object follows another by d links, it gains a vote of 1/d.

    d is at most `window`. An object's votes are divided by its degree to the power `damping`.
    """

    window: int = 10
    damping: float = 0.0

    def learn(self, network: Network) -> Scorer:
        times, pairs = require_times(network, "sequential rules"), network.links.tocoo()
        lots = np.random.default_rng(0).random(len(times))  # or ids would order equal times
        order = np.lexsort((lots, times, pairs.row))
        users, objects = pairs.row[order], pairs.col[order]
        rules = csr_array((len(network.items),) * 2)
        for steps in range(1, self.window + 1):
            same_user = users[steps:] == users[:-steps]
            first, then = objects[:-steps][same_user], objects[steps:][same_user]
            rules += csr_array((np.full(len(first), 1 / steps), (first, then)), rules.shape)
        rules = diags_array(np.maximum(network.item_degrees, 1.0) ** -self.damping) @ rules
        return lambda histories: (histories @ rules).toarray()


def _validation(train: Network, by: str, seed: int) -> tuple[Network, Callable[[Scoring], float]]:
    """The links that `renbi.tune` fits on, and its loss for nDCG at 20."""
    fitting, validation = split(train, seed=seed, by=by)
    panel = Panel(validation, train.links.nnz, "ndcg", LENGTH, seed, None)
    return fitting, lambda scoring: -panel.score(panel.lists(scoring))


def _best(model: Model, names: Sequence[str], loss: Callable[[Any], float], trials: int) -> Model:
    ranges = {name: searched(model)[name] for name in names}
    losses: Losses = {}

    def trial(values: Values) -> float:
        losses[values] = loss(with_values(model, names, values))
        return losses[values]

    optimise(trial, ranges, model, trials, STEP_FOR_LISTS)
    return with_values(model, names, lowest(losses))


def tune_rival(model: Model, train: Network, by: str, seed: int) -> Model:
    """Tune for nDCG at 20 on `renbi.tune`'s validation links, but never by a grid."""
    fitting, loss = _validation(train, by, seed)
    names = list(searched(model))
    trials = TRIALS_PER_PARAMETER * len(names)
    return _best(model, names, lambda own: loss(own.formula(fitting)), trials).fit(train)


def tune_in_two_steps(
    settings: Sequence[_BetweenWeightings], train: Network, trials: int, seed: int
) -> Model:
    """The same for a slow fit: try each of `settings`, then tune the best one's weightings."""
    fitting, loss = _validation(train, "time", seed)
    learned = ((model, model.learn(fitting)) for model in settings)
    model, scorer = min(learned, key=lambda pair: loss(pair[0].weighted(fitting, pair[1])))
    names, left = list(searched(_BetweenWeightings)), trials - len(settings)
    return _best(model, names, lambda own: loss(own.weighted(fitting, scorer)), left).fit(train)
