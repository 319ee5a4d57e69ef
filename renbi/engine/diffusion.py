"""The operator of `operators.py` as a fitted method: each job takes its quickest route."""

from collections.abc import Iterator
from dataclasses import replace
from typing import Any

import numpy as np
from scipy.sparse import csr_array

from renbi.engine import batches, routes
from renbi.engine.flow import Flow
from renbi.engine.operators import Operator
from renbi.engine.scoring import Array, Scorer
from renbi.network import Network, adjacency
from renbi.runtime.blocks import slices

_FEW_USERS = 4  # up to here, single vectors beat a mostly empty tile
_VOTES_AT_ONCE = 2**22


def power(degrees: Array, exponent: float) -> Array:
    """degrees ** exponent, and zero where the degree is zero."""
    return np.where(degrees > 0, np.maximum(degrees, 1.0) ** exponent, 0.0)


class Diffusion(Operator):
    def scores(self, histories: csr_array) -> Array:
        if histories.shape[0] > _FEW_USERS:
            return Flow(self)(histories)
        return np.array([self.apply(row) for row in histories.toarray()]).reshape(histories.shape)

    def scorer(self, users: int) -> Scorer:
        return routes.scorer(self, users) if users > _FEW_USERS else self.scores

    def lists(
        self, rows: Array, length: int, allowed: Array, label: str, client: Any = None
    ) -> Iterator[tuple[Array, Array]]:
        if len(rows) > _FEW_USERS and (plan := routes.for_lists(self, len(rows), length, allowed)):
            return batches.lists(self, plan, rows, length, allowed, label, client)
        return super().lists(rows, length, allowed, label, client)

    def ranks(self, probe: Network, length: int, client: Any = None) -> tuple[Array, Array]:
        if plan := routes.for_ranks(self, length):
            return batches.ranks(self, plan, probe.links, length, client)
        return super().ranks(probe, length, client)

    def votes(self, histories: csr_array, lists: Array) -> tuple[Array, Array]:
        # q(W) C is symmetric: swap the weightings, and an object's scores are the votes it gets.
        whole = replace(self, left=self.right, right=self.left)
        direct = replace(whole, coefficients=(self.direct_gain,), nodes=())
        listed, which = np.unique(lists, return_inverse=True)
        which = which.reshape(lists.shape).repeat(np.diff(histories.indptr), axis=0)
        voters = np.broadcast_to(histories.indices[:, None], which.shape)
        votes = np.empty(which.shape), np.empty(which.shape)
        for some in slices(len(listed), max(_VOTES_AT_ONCE // len(self.left), 16)):
            count = some.stop - some.start
            wanted = (which >= some.start) & (which < some.stop)
            alone = adjacency(np.arange(count), listed[some], (count, len(self.left)))
            for part, operator in zip(votes, (direct, whole), strict=True):
                part[wanted] = operator.scores(alone)[which[wanted] - some.start, voters[wanted]]
        return votes[0] * histories.data[:, None], votes[1] * histories.data[:, None]
