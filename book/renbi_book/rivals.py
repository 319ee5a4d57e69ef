"""A baseline that only the book needs."""

from dataclasses import dataclass

from renbi.engine.scoring import Scoring
from renbi.models.base import Model
from renbi.models.baselines import SameForAll
from renbi.models.recent import faded_degrees
from renbi.network import Network


@dataclass(eq=False)
class RecentPopularity(Model):
    """An object's score is its degree, with links faded by age as in `Recent`."""

    half_life: float = 0.1

    def formula(self, network: Network) -> Scoring:
        return SameForAll(network, faded_degrees(network, self.half_life))
