"""Rivals that know the times, which only the book needs."""

from dataclasses import dataclass

from scipy.sparse import csr_array

from renbi import compare, split
from renbi.engine.scoring import Array, Scoring
from renbi.models.base import Model
from renbi.models.baselines import SameForAll
from renbi.models.learned import EASE
from renbi.models.parameters import parameter, searched
from renbi.models.recent import Recent, faded_degrees
from renbi.network import Network
from renbi.tuning.searching import STEP_FOR_LISTS, Losses, Values, lowest, optimise, with_values
from renbi.tuning.trials import TRIALS_PER_PARAMETER

_AS_IN_RECENT = searched(Recent)


@dataclass(eq=False)
class RecentPopularity(Model):
    """An object's score is its degree, with links faded by age as in `Recent`."""

    half_life: float = parameter(0.1, search=_AS_IN_RECENT["half_life"])

    def formula(self, network: Network) -> Scoring:
        return SameForAll(network, faded_degrees(network, self.half_life))


@dataclass(eq=False)
class RecentEASE(EASE):
    """EASE between `Recent`'s two weightings."""

    decay: float = parameter(Recent.decay, search=_AS_IN_RECENT["decay"])
    trend: float = parameter(Recent.trend, search=_AS_IN_RECENT["trend"])
    half_life: float = parameter(Recent.half_life, search=_AS_IN_RECENT["half_life"])

    def formula(self, network: Network) -> Scoring:
        recent = Recent(0, self.decay, self.trend, self.half_life).formula(network)
        return _Weighted(network, super().formula(network), recent.histories, recent.left)


@dataclass(frozen=True, eq=False)
class _Weighted(Scoring):
    plain: Scoring
    weighted_histories: csr_array
    trends: Array

    @property
    def histories(self) -> csr_array:
        return self.weighted_histories

    def scores(self, histories: csr_array) -> Array:
        return self.plain.scores(histories) * self.trends


def tune_rival(model: Model, train: Network, by: str, seed: int) -> Model:
    """`renbi.tune` for nDCG at 20, with its validation links, optimiser and budget."""
    parts = [split(train, seed=seed, by=by)]
    ranges = searched(model)
    losses: Losses = {}

    def trial(values: Values) -> float:
        rows = compare({"rival": with_values(model, ranges, values)}, parts, 20)
        losses[values] = -rows["ndcg"].item()
        return losses[values]

    optimise(trial, ranges, model, TRIALS_PER_PARAMETER * len(ranges), STEP_FOR_LISTS)
    return with_values(model, ranges, lowest(losses)).fit(train)
