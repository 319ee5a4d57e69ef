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
        self,
        rows: Array,
        length: int,
        allowed: Array,
        label: str,
        client: Any = None,
        unwanted: csr_array | None = None,
    ) -> Iterator[tuple[Array, Array]]:
        if len(rows) > _FEW_USERS and (plan := routes.for_lists(self, len(rows), length, allowed)):
            return batches.lists(self, plan, rows, length, allowed, label, client, unwanted)
        return super().lists(rows, length, allowed, label, client, unwanted)

    def ranks(self, probe: Network, length: int, client: Any = None) -> tuple[Array, Array]:
        if plan := routes.for_ranks(self):
            return batches.ranks(self, plan, probe.links, length, client)
        return super().ranks(probe, length, client)

    def votes(self, histories: csr_array, lists: Array) -> tuple[Array, Array]:
        # q(W) C is symmetric: swap the weightings, and an object's scores are the votes it gets.
        whole = replace(self, left=self.right, right=self.left)
        direct = replace(whole, coefficients=(self.direct_gain,), nodes=())
        return direct._votes_for(lists, histories), whole._votes_for(lists, histories)

    def _votes_for(self, lists: Array, histories: csr_array) -> Array:
        """For each link and each place on its user's list, the listed object's score for it."""
        items = len(self.left)
        listed, numbers = np.unique(lists, return_inverse=True)  # each is scored only once
        targets = numbers.reshape(lists.shape).repeat(np.diff(histories.indptr), axis=0)
        voters = np.broadcast_to(histories.indices[:, None], targets.shape)
        votes = np.empty(targets.shape)
        for some in slices(len(listed), max(_VOTES_AT_ONCE // items, 16)):
            count = some.stop - some.start
            scores = self.scores(adjacency(np.arange(count), listed[some], (count, items)))
            here = (targets >= some.start) & (targets < some.stop)
            votes[here] = scores[targets[here] - some.start, voters[here]]
        return votes * histories.data[:, None]
