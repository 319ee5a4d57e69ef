"""The operator behind most methods: a polynomial in W between two degree weightings.

With A the users × objects matrix, C = Aᵀ diag(user weights) A and W = C diag(item weights); in the
paper both weights are one over the degree. The scores of a history f are

    diag(left) · q(W) C · diag(right) · f,      q(W) = c₀ + (W - x₀)(c₁ + (W - x₁)(c₂ + ...)).

With every node x at zero that is c₀ + c₁W + c₂W² + ...; other nodes keep a long polynomial stable.
"""

from collections.abc import Callable, Sequence
from dataclasses import dataclass
from functools import cached_property

import numpy as np
from scipy.sparse import csr_array

from renbi.engine import spreading
from renbi.engine.scoring import TIE, Array, Scoring


@dataclass(frozen=True, eq=False)
class Operator(Scoring):
    """The formula alone. `Diffusion` adds the quick ways to apply it."""

    user_weights: Array
    item_weights: Array
    left: Array
    right: Array
    coefficients: Sequence[float] = (1.0,)
    nodes: Sequence[float] = ()
    direct_gain: float = 1.0  # the multiple of W that an explanation calls the direct vote
    amounts: Array | None = None  # what each link puts into its history, if not one; never negative

    @cached_property
    def histories(self) -> csr_array:
        links = self.network.links
        if self.amounts is None:
            return links
        return csr_array((self.amounts, links.indices, links.indptr), links.shape)

    @cached_property
    def paths(self) -> Array:
        """For each object, the number of paths through a user to any object."""
        return self.network.user_degrees.astype(np.float32) @ self.network.links

    def apply(self, history: Array) -> Array:
        """The scores of one history, given as a vector over all objects."""
        links = self.network.links

        def spread(resource: Array) -> Array:  # C: from objects to users and back
            return spreading.spread_one(links.indptr, links.indices, self.user_weights, resource)

        direct = spread(self.right * history)
        return self.left * self.polynomial(direct, lambda f: spread(self.item_weights * f))

    def polynomial(self, start: Array, step: Callable[[Array], Array]) -> Array:
        """q(W) · start by Horner's rule, where `step` applies W."""
        *lower, scale = self.coefficients
        result = start
        for coefficient, node in zip(lower[::-1], self.nodes[::-1], strict=True):
            stepped = step(result)
            # In place: stepped = scale · (stepped - node · result) + coefficient · start.
            number = start.dtype.type
            spreading.combine(
                stepped.ravel(), number(scale),
                result.ravel(), number(-scale * node),
                start.ravel(), number(coefficient),
            )  # fmt: skip
            result = stepped
            scale = 1.0
        return result if scale == 1 else scale * result

    def tolerances(self, histories: csr_array) -> Array:
        return TIE * (histories @ self._most_handed_out)

    @cached_property
    def _most_handed_out(self) -> Array:
        """A bound on what each object hands out by direct paths: the scale of rounding errors."""
        per_user = (self.user_weights * self.network.user_degrees).max() * self.left.max()
        faintness = min(100 * self.direct_gain, 1)  # else a very faint filter's scores would tie
        return faintness * per_user * self.network.item_degrees * self.right
