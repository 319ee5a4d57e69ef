"""The route for sparse networks: pass a tile of users at a time along the links.

The resource is kept on the users' side, since q(W) C = Aᵀ q(M) diag(user weights) A with
M = diag(user weights) A diag(item weights) Aᵀ. The first half-step then follows only a history's
own links, and the last one feeds the lists directly.
"""

from collections.abc import Iterator
from dataclasses import replace
from typing import Any, NamedTuple

import numpy as np
from scipy.sparse import csr_array

from renbi.engine import lanes
from renbi.engine.leaders import Leaders, offer_lists
from renbi.engine.operators import Operator
from renbi.engine.ranking import gather_into_lists
from renbi.engine.scoring import NO_OBJECTS, Array, Lister, strike_out
from renbi.engine.spreading import Sums, gather, gather_as_rows, hand_out, sums_along
from renbi.network import Network, adjacency
from renbi.runtime import memory
from renbi.runtime.blocks import slices

_BAND = 3 * 2**14  # objects whose tile fits in the last cache
_BYTES_PER_LINK = 24  # while the links are rearranged
_SMOOTHINGS = 4  # more find no better order
_LEADERS = 512  # popular nodes that go first
_ORDINARY_RANK = 64  # in popularity; scores that are left after subtracting are about this one's
_TOWERING = 10  # times its degree: then a best-seller's rounding would show in the fifth digit


class _Band(NamedTuple):
    """Some of the objects, with the sums that lead to them and back."""

    objects: Array
    to_scores: Sums
    to_objects: Sums
    to_users: Sums


class Flow(Lister):
    def __init__(self, operator: Operator, dtype: Any = np.float64, rearrange: bool = False):
        self.operator = operator
        self.dtype = dtype
        network = operator.network
        by_item = network.by_item
        user_weights = operator.user_weights
        if rearrange and _BYTES_PER_LINK * network.links.nnz < memory.budget() / 2:
            users, objects = _neighbours_together(network)
            by_item = network.links[users].astype(bool).T.tocsr()
            user_weights = user_weights[users]
            parts = np.array_split(objects, -(-len(objects) // _BAND))
            bands = [(part, by_item[part], by_item[part].T.tocsr()) for part in parts]
        else:
            bands = [(np.arange(len(network.items)), by_item, network.links)]
        self.by_item = sums_along(by_item, operator.left, dtype)
        self.user_weights = user_weights.astype(dtype)
        self.bands = [self._band(*band) for band in bands]
        self.best_sellers, columns = best_sellers_columns(operator, dtype)
        self.their_votes = columns * operator.left[self.best_sellers] * operator.right[:, None]

    def __call__(self, histories: csr_array) -> Array:
        scores = np.empty(histories.shape, self.dtype)
        for some, held in self._held(histories):
            gather_as_rows(self.by_item, held, scores[some])
        if len(self.best_sellers):
            scores[:, self.best_sellers] = histories @ self.their_votes
        return scores

    def lists(
        self, histories: csr_array, tolerances: Array, length: int, allowed: Array, taken: csr_array
    ) -> tuple[Array, Array]:
        leaders = Leaders.empty(tolerances, length, float)
        if len(self.best_sellers):
            self._offer_best_sellers(leaders, histories, allowed, taken)
            allowed = allowed.copy()
            allowed[self.best_sellers] = False
        scratch = lanes.empty((2, lanes.width(self.dtype)), self.dtype)
        for some, held in self._held(histories):
            own = taken.indptr[some.start : some.stop + 1], taken.indices, leaders.of(some)
            for band in self.bands:
                gather_into_lists(band.to_scores, band.objects, allowed, held, *own, scratch)
        leaders.sort()
        return leaders.lists()

    def _offer_best_sellers(
        self, leaders: Leaders, histories: csr_array, allowed: Array, taken: csr_array
    ) -> None:
        scores = histories @ self.their_votes
        strike_out(scores, taken[:, self.best_sellers])
        wanted = (scores > -np.inf) & allowed[self.best_sellers]
        offer_lists(leaders, np.where(wanted, self.best_sellers, -1).astype(np.int32), scores)

    def _held(self, histories: csr_array) -> Iterator[tuple[slice, Array]]:
        """For each tile of histories, what every user holds before the last half-step."""
        users = len(self.user_weights)
        width = lanes.width(self.dtype)
        # One allocation for all tiles: fresh memory is slow, and a large one gets large pages.
        tiles = lanes.empty((3 * users + len(self.bands[0].objects), width), self.dtype)
        start, one, other, passing = np.split(tiles, [users, 2 * users, 3 * users])

        def step(held: Array) -> Array:
            returned = other if held is one else one
            for number, band in enumerate(self.bands):
                gather(band.to_objects, held, passing, False)
                gather(band.to_users, passing, returned, number > 0)
            return returned

        amounts = (histories.data * self.operator.right[histories.indices]).astype(self.dtype)
        for some in slices(histories.shape[0], width):
            starts = histories.indptr[some.start : some.stop + 1]
            hand_out(starts, histories.indices, amounts, self.by_item, self.user_weights, start)
            yield some, self.operator.polynomial(start, step)

    def _band(self, objects: Array, by_item: csr_array, by_user: csr_array) -> _Band:
        operator, dtype = self.operator, self.dtype
        return _Band(
            objects.astype(np.int32),
            sums_along(by_item, operator.left[objects], dtype),
            sums_along(by_item, operator.item_weights[objects], dtype),
            sums_along(by_user, self.user_weights, dtype),
        )


def best_sellers_columns(operator: Operator, dtype: Any) -> tuple[Array, Array]:
    """The objects that need double precision in a job of single, and their columns of q(W) C.

    If a few tower over the rest, their scores are small differences of large terms, such as
    0.1937 - 0.1936. Most networks have no such objects.
    """
    degrees = operator.network.item_degrees
    items = len(degrees)
    none = NO_OBJECTS, np.empty((items, 0))
    if dtype == np.float64 or len(operator.coefficients) == 1:
        return none
    by_popularity = np.argsort(-degrees, kind="stable")[:_ORDINARY_RANK]
    if degrees[by_popularity[0]] < _TOWERING * degrees[by_popularity[-1]]:
        return none
    objects = by_popularity[: lanes.width(np.float64)]
    unweighted = replace(operator, left=np.ones(items), right=np.ones(items))
    each_alone = adjacency(np.arange(len(objects)), objects, (len(objects), items))
    return objects, Flow(unweighted)(each_alone).T


def _neighbours_together(network: Network) -> list[Array]:
    """Orders of the users and of the objects in which successive sums read the same rows.

    Noise that is averaged along the links evens out within a community, such as a city, so a
    node's largest lane names its community. Within one, equal degrees make the loops predictable.
    The most popular go before all others: they fill the lists early, which spares insertions.
    """
    degrees = network.user_degrees, network.item_degrees
    width = lanes.width(np.float32)
    to_users, to_objects = (
        sums_along(links, 1 / np.maximum(k, 1), np.float32)
        for links, k in zip((network.links, network.by_item), degrees, strict=True)
    )
    on_users, on_objects = (lanes.empty((len(k), width), np.float32) for k in degrees)
    np.random.default_rng(0).random(out=on_users, dtype=np.float32)
    for _ in range(_SMOOTHINGS):
        gather(to_objects, on_users, on_objects, False)
        gather(to_users, on_objects, on_users, False)
    orders = []
    for noise, k in zip((on_users, on_objects), degrees, strict=True):
        noise -= noise.mean(axis=0, dtype=float).astype(np.float32)
        communities = noise.argmax(axis=1)
        communities[np.argsort(-k, kind="stable")[:_LEADERS]] = -1
        orders.append(np.lexsort((-k, communities)))
    return orders
