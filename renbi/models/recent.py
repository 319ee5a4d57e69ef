"""Popularity, RE-NBI and the filter for data with times: what will a user collect next?"""

from dataclasses import dataclass, replace

import numpy as np

from renbi.engine.diffusion import Diffusion
from renbi.engine.scoring import Array, Scoring
from renbi.models.base import Model
from renbi.models.baselines import SameForAll
from renbi.models.nbi import polynomial_in_w
from renbi.models.parameters import COEFFICIENTS, EXPONENTS, Search, parameter
from renbi.models.variants import Spectral
from renbi.network import Network, require_times

_DOUBT = 2  # links added to both sides of a trend, so that one late link makes none
# With one list for all, a measure moves in steps. An optimiser stalls on them, and a grid cannot.
_HALF_LIVES = (0.01, 0.017, 0.028, 0.046, 0.077, 0.13, 0.22, 0.36, 0.6, 1.0)


def faded_degrees(network: Network, half_life: float) -> Array:
    """Each object's degree, when a link counts half as much for every `half_life` of its age."""
    return np.bincount(
        network.links.indices, np.exp2(-network.ages / half_life), len(network.items)
    )


@dataclass(eq=False)
class RecentPopularity(Model, name="recent-popularity", label="Recent popularity"):
    """The recent best-sellers: the same scores for everybody. Every link needs a time.

    An object's score is its number of users, but a link fades by half in `half_life`, counted in
    the share of all links that came later.
    """

    uses_times = True

    half_life: float = parameter(0.1, (1e-6, 1e6), Search(0.01, 1, log=True, only=_HALF_LIVES))

    def formula(self, network: Network) -> Scoring:
        require_times(network, f"the method {self.name}")
        return SameForAll(network, faded_degrees(network, self.half_life))


@dataclass(eq=False)
class Recent(Model, name="recent", label="Recent"):
    """RE-NBI with a sense of time: f' = T^trend (W + aW²) f. Every link needs a time.

    A link puts (1 + its user's later links)^-`decay` into the history f. T is an object's faded
    degree, over what its plain degree would predict, so `trend` lifts the objects that are rising.
    A link fades by half in `half_life`, counted in the share of all links that came later. `a` is
    RE-NBI's weight of W².
    """

    uses_times = True

    a: float = parameter(-0.75, COEFFICIENTS, Search(-1.5, 0.5))
    decay: float = parameter(1.0, (0, 3), Search(0, 2))
    trend: float = parameter(1.0, EXPONENTS, Search(-1, 5))
    half_life: float = parameter(0.1, (1e-6, 100), Search(0.01, 1, log=True))

    def formula(self, network: Network) -> Diffusion:
        return _weighted_by_time(polynomial_in_w(network, [1, self.a]), self)

    def _for_likeness(self) -> Model:
        return _without_trend(self)


@dataclass(eq=False)
class RecentSpectral(Model, name="recent-spectral", label="Recent spectral"):
    """The spectral filter F with a sense of time: f' = T^trend F f. Every link needs a time.

    `decay` favours a user's later links. `trend` lifts the objects that are rising, judged by links
    that fade by half in `half_life`, a share of all links. These three are as in `Recent`. `s`,
    `gamma` and `degree` are as in `Spectral`, whose other parameters keep their defaults.
    """

    uses_times = True

    s: float = parameter(100.0, (0, 1e6), Search(1, 1e4, log=True))
    decay: float = parameter(1.0, (0, 3), Search(0, 2))
    trend: float = parameter(1.0, EXPONENTS, Search(-1, 5))
    half_life: float = parameter(0.1, (1e-6, 100), Search(0.01, 1, log=True))
    gamma: float = parameter(-0.2, EXPONENTS)
    degree: int = parameter(8, (2, 40))

    def formula(self, network: Network) -> Diffusion:
        timeless = Spectral(s=self.s, gamma=self.gamma, degree=self.degree)
        return _weighted_by_time(timeless.formula(network), self)

    def _for_likeness(self) -> Model:
        return _without_trend(self)


def _without_trend(model: Recent | RecentSpectral) -> Model:
    """An object that is merely new is no more like another for that."""
    return replace(model, trend=0.0).fit(model.scoring.network)


def _weighted_by_time(diffusion: Diffusion, model: Recent | RecentSpectral) -> Diffusion:
    """Lift the candidates that are rising, and fade the earlier links of each history."""
    network = diffusion.network
    require_times(network, f"the method {model.name}")
    faded = faded_degrees(network, model.half_life)
    predicted = faded.sum() / network.links.nnz * network.item_degrees
    return replace(
        diffusion,
        left=((faded + _DOUBT) / (predicted + _DOUBT)) ** model.trend * diffusion.left,
        amounts=(1.0 + network.later_links) ** -model.decay,
    )
