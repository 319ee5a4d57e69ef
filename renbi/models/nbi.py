"""Network-based inference, and the paper's two refinements of it."""

from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np

from renbi.engine.diffusion import Diffusion, power
from renbi.models.base import Model
from renbi.models.parameters import COEFFICIENTS, EXPONENTS, Search, parameter
from renbi.network import Network

A_GRID = np.arange(-30, 21) / 20  # one sweep ranks them all


def polynomial_in_w(
    network: Network,
    coefficients: Sequence[float] = (1,),
    beta: float = 0,
    gamma: float = 0,
    nodes: Sequence[float] | None = None,
    tau: float = 0,
    activity: float = 0,
) -> Diffusion:
    """f' = D^γ (c₀W + c₁W² + ...) D^β f, where D holds the object degrees.

    W is Eq. (2): w_ij = 1/k(o_j) · Σ_l a_il a_jl / k(u_l). `tau` adds that share of the mean
    degree to every degree, which trusts small users and objects less. With `activity`, a user
    counts as k^activity users, in W's degrees too, so that its eigenvalues stay within [0, 1].
    """

    def softened(k: np.ndarray) -> np.ndarray:
        return k + tau * k.mean() * (k > 0)

    k_user, k_item = softened(network.user_degrees), softened(network.item_degrees)
    counted = softened(power(k_user, activity) @ network.links) if activity else k_item
    terms = [float(c) for c in np.trim_zeros(np.array(coefficients), "b")] or [0.0]
    return Diffusion(
        network,
        user_weights=power(k_user, activity - 1),
        item_weights=np.divide(1, counted, out=np.zeros(len(counted)), where=counted > 0),
        left=power(k_item, gamma),
        right=power(k_item, beta - 1),
        coefficients=terms,
        nodes=[0.0] * (len(terms) - 1) if nodes is None else nodes[: len(terms) - 1],
    )


@dataclass(eq=False)
class NBI(Model, name="nbi", label="NBI"):
    """Network-based inference, f' = Wf: Eq. (5).

    Each of a user's objects has one unit of resource, f. W shares it evenly among the object's
    users, and then among their objects. What an object ends with is its score.
    """

    def formula(self, network: Network) -> Diffusion:
        return polynomial_in_w(network)


@dataclass(eq=False)
class HeterNBI(Model, name="heter-nbi", label="Heter-NBI"):
    """Network-based inference in which a collected object starts with k^β units of resource.

    k is the object's number of users, so a negative `beta` lets rare objects say more.
    """

    beta: float = parameter(-0.8, EXPONENTS, Search(-2, 1))

    def formula(self, network: Network) -> Diffusion:
        return polynomial_in_w(network, beta=self.beta)


@dataclass(eq=False)
class RENBI(Model, name="re-nbi", label="RE-NBI"):
    """Redundancy-eliminated NBI, f' = (W + aW² + bW³) f: Eq. (13), or Eq. (14) if b is not zero.

    f marks a user's objects, and W spreads it to their users and on to those users' objects. A
    negative `a` takes back the votes that several similar objects repeat; a = b = 0 is plain NBI.
    """

    a: float = parameter(
        -0.75, COEFFICIENTS, Search(A_GRID[0], A_GRID[-1], only=(*A_GRID.tolist(),))
    )
    b: float = parameter(0.0, COEFFICIENTS)

    def formula(self, network: Network) -> Diffusion:
        return polynomial_in_w(network, [1, self.a, self.b])
