"""Later relatives of NBI: other degree weightings, and a freer filter between them."""

from dataclasses import dataclass, replace

import numpy as np

from renbi.engine.diffusion import Diffusion
from renbi.engine.scoring import Array
from renbi.models.base import Model
from renbi.models.nbi import polynomial_in_w
from renbi.models.parameters import COEFFICIENTS, EXPONENTS, Search, parameter
from renbi.network import Network


@dataclass(eq=False)
class Hybrid(Model, name="hybrid", label="Hybrid"):
    """The ProbS/HeatS hybrid of network-based inference and heat conduction.

    `mix` is its λ: 1 is NBI, and 0 is heat conduction, which favours rare objects.
    """

    mix: float = parameter(0.2, (0, 1), Search(0, 1))

    def formula(self, network: Network) -> Diffusion:
        return polynomial_in_w(network, beta=1 - self.mix, gamma=self.mix - 1)


@dataclass(eq=False)
class Balanced(Model, name="balanced", label="Balanced diffusion"):
    """Balanced diffusion: network-based inference with (k_i k_j)^-λ in place of Eq. (2)'s 1/k_j.

    k is an object's number of users. `exponent` is λ, and a larger one favours rare objects.
    """

    exponent: float = parameter(0.79, EXPONENTS, Search(0, 1.5))

    def formula(self, network: Network) -> Diffusion:
        return polynomial_in_w(network, beta=1 - self.exponent, gamma=-self.exponent)


@dataclass(eq=False)
class RP3beta(Model, name="rp3beta", label="RP3beta"):
    """RP3beta with α = 1, untruncated: the score of network-based inference, over k^β.

    k is the recommended object's number of users, so a larger `beta` favours rare objects.
    """

    beta: float = parameter(0.6, EXPONENTS, Search(-0.5, 1.5))

    def formula(self, network: Network) -> Diffusion:
        return polynomial_in_w(network, gamma=-self.beta)


@dataclass(eq=False)
class Spectral(Model, name="spectral", label="Spectral"):
    """A filter on the eigenvalues of NBI's matrix W: f' = D^γ h(W) D^β f.

    h(x) = (1 + ax) x^p / (1 + s x^p), as a polynomial of `degree`: `p` damps the weak modes, and
    `s` levels the strong ones. D holds the objects' degrees, so `beta` weights a user's objects
    and `gamma` the candidates. `tau` times the mean degree is added to every degree, and in W a
    user of degree k has the weight k^`activity`. p = 1 and s = β = γ = τ = activity = 0 is RE-NBI.
    """

    a: float = parameter(0.0, COEFFICIENTS, for_lists=Search(-1.5, 1.5, reranks=True))
    p: float = parameter(2.0, (1, 5), Search(1, 4), Search(1, 5, reranks=True))
    s: float = parameter(
        300.0, (0, 1e6), Search(0.1, 1e5, log=True), Search(0.1, 1e6, log=True, reranks=True)
    )
    beta: float = parameter(0.3, EXPONENTS, Search(-1, 1))
    gamma: float = parameter(-0.4, EXPONENTS, Search(-1, 0.5, reranks=True))
    tau: float = parameter(0.25, (0, 100), Search(0.01, 10, log=True))
    degree: int = parameter(12, (2, 40))
    activity: float = parameter(0.0, (-2, 2), for_lists=Search(-1, 1))

    def _gain(self, x: Array) -> Array:
        """h(x) / x."""
        return (1 + self.a * x) * x ** (self.p - 1) / (1 + self.s * x**self.p)

    def formula(self, network: Network) -> Diffusion:
        nodes = _spread_out((np.polynomial.chebyshev.chebpts1(self.degree) + 1) / 2)
        diffusion = polynomial_in_w(
            network,
            _newton_coefficients(nodes, self._gain(nodes)).tolist(),
            beta=self.beta,
            gamma=self.gamma,
            nodes=nodes.tolist(),
            tau=self.tau,
            activity=self.activity,
        )
        # The direct vote is the least multiple of W that h never exceeds; for RE-NBI, W itself.
        return replace(diffusion, direct_gain=self._gain(np.linspace(0, 1, 1001)).max())


def _newton_coefficients(nodes: Array, values: Array) -> Array:
    """The polynomial through these points, in Newton's form: their divided differences."""
    terms = values.copy()
    for order in range(1, len(nodes)):
        terms[order:] = (terms[order:] - terms[order - 1]) / (nodes[order:] - nodes[order - 1])
    # A term's size on [0, 1] is about 4^-order of its coefficient; drop what is only rounding.
    sizes = np.abs(terms) / 4.0 ** np.arange(len(nodes))
    terms[sizes < 1e-13 * sizes.max()] = 0
    return terms


def _spread_out(nodes: Array) -> Array:
    """Leja's order, each node far from all before it, which keeps Newton's form stable."""
    chosen = [nodes[0]]
    while len(chosen) < len(nodes):
        chosen.append(nodes[np.abs(nodes[:, None] - chosen).prod(axis=1).argmax()])
    return np.array(chosen)
