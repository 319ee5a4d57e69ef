"""Later relatives of NBI: other degree weightings, and a freer filter between them."""

from dataclasses import dataclass

import numpy as np

from renbi.diffusion import Array, Diffusion
from renbi.errors import number, whole
from renbi.models.base import DiffusionModel
from renbi.models.nbi import MAX_COEFFICIENT, MAX_EXPONENT, polynomial_in_w
from renbi.network import Network


@dataclass(eq=False)
class Hybrid(DiffusionModel):
    """The ProbS/HeatS hybrid. `mix` is its λ: 1 is NBI, 0 is heat conduction."""

    mix: float = 0.2

    def __post_init__(self) -> None:
        number("mix", self.mix, 0, 1)

    def _define(self, network: Network) -> Diffusion:
        return polynomial_in_w(network, beta=1 - self.mix, gamma=self.mix - 1)


@dataclass(eq=False)
class RP3beta(DiffusionModel):
    """NBI's score over k^β of the recommended object: RP3beta with α = 1, untruncated."""

    beta: float = 0.6

    def __post_init__(self) -> None:
        number("beta", self.beta, -MAX_EXPONENT, MAX_EXPONENT)

    def _define(self, network: Network) -> Diffusion:
        return polynomial_in_w(network, gamma=-self.beta)


@dataclass(eq=False)
class Spectral(DiffusionModel):
    """f' = D^γ h(W) D^β f, with h(x) = (1 + ax) x^p / (1 + s x^p) as a polynomial of `degree`.

    τ times the mean degree is added to every degree. p = 1 and s = β = γ = τ = 0 is RE-NBI.
    """

    a: float = 0.0
    p: float = 2.0
    s: float = 300.0
    beta: float = 0.3
    gamma: float = -0.4
    tau: float = 0.25
    degree: int = 12

    def __post_init__(self) -> None:
        number("a", self.a, -MAX_COEFFICIENT, MAX_COEFFICIENT)
        number("p", self.p, 1, 5)
        number("s", self.s, 0, 1e6)
        number("beta", self.beta, -MAX_EXPONENT, MAX_EXPONENT)
        number("gamma", self.gamma, -MAX_EXPONENT, MAX_EXPONENT)
        number("tau", self.tau, 0, 100)
        whole("degree", self.degree, 2, 40)

    def _gain(self, x: Array) -> Array:
        """h(x) / x."""
        return (1 + self.a * x) * x ** (self.p - 1) / (1 + self.s * x**self.p)

    def _votes(self, collected: Array, item: int) -> tuple[Array, Array]:
        # The direct vote is the least multiple of W that h never exceeds; for RE-NBI, W itself.
        direct, total = super()._votes(collected, item)
        return direct * self._gain(np.linspace(0, 1, 1001)).max(), total

    def _define(self, network: Network) -> Diffusion:
        nodes = _spread_out((np.polynomial.chebyshev.chebpts1(self.degree) + 1) / 2)
        terms = self._gain(nodes)
        for order in range(1, self.degree):  # Newton's divided differences
            terms[order:] = (terms[order:] - terms[order - 1]) / (nodes[order:] - nodes[order - 1])
        # A term's size on [0, 1] is about 4^-order of its coefficient; drop what is only rounding.
        sizes = np.abs(terms) / 4.0 ** np.arange(self.degree)
        terms[sizes < 1e-13 * sizes.max()] = 0
        return polynomial_in_w(
            network, terms.tolist(), self.beta, self.gamma, nodes.tolist(), self.tau
        )


def _spread_out(nodes: Array) -> Array:
    """Leja's order, each node far from all before it, which keeps Newton's form stable."""
    chosen = [nodes[0]]
    while len(chosen) < len(nodes):
        chosen.append(nodes[np.abs(nodes[:, None] - chosen).prod(axis=1).argmax()])
    return np.array(chosen)
