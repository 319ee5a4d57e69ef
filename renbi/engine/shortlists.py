"""Each user's best candidates with the terms of their scores, so that re-ranking needs no flow.

A score is left · Σ c_k T_k(2W - 1) C · right · f, with Chebyshev's polynomials T_k. Another
polynomial changes only the c_k, and another weighting of the candidates only `left`.
"""

from dataclasses import dataclass

import numpy as np
from numpy.polynomial import Chebyshev
from scipy.sparse import csr_array

from renbi.engine import lanes
from renbi.engine.flow import Flow
from renbi.engine.operators import Operator
from renbi.engine.ranking import top_lists
from renbi.engine.scoring import Array, strike_out
from renbi.engine.spreading import combine, gather, hand_out
from renbi.runtime.blocks import slices
from renbi.runtime.cores import one_blas_thread


@dataclass(frozen=True)
class Shortlists:
    objects: Array  # users × places, best first, ending in -1 where candidates run out
    terms: Array  # terms × users × places

    @one_blas_thread()
    def reranked(self, operator: Operator, length: int) -> Array:
        """The lists of an operator that differs only in its polynomial and in `left`."""
        weights, left = _cheap_part(operator, len(self.terms))
        scores = np.tensordot(weights, self.terms, 1) * left[self.objects]
        scores[self.objects < 0] = -np.inf
        places = top_lists(scores, np.zeros(len(scores)), length)
        return np.where(places < 0, -1, np.take_along_axis(self.objects, places, axis=1))


def shortlisted(flow: Flow, histories: csr_array, count: int, size: int) -> tuple[Array, Array]:
    """The fields of `Shortlists`, with `count` terms at each user's `size` best objects."""
    users, items = histories.shape
    weights, left = _cheap_part(flow.operator, count)
    rows = np.argsort(np.concatenate([band.objects for band in flow.bands]))  # of each object
    width = lanes.width(flow.dtype)
    tiles = lanes.empty((count, items, width), flow.dtype)
    held = lanes.empty((3, len(flow.user_weights), width), flow.dtype)
    objects = np.empty((users, size), np.int32)
    terms = np.empty((count, users, size), flow.dtype)
    for some in slices(users, width):
        own = histories[some]
        _fill_terms(flow, own, held, tiles)
        scores = np.tensordot(weights, tiles, 1)[rows].T[: own.shape[0]]
        scores = np.multiply(scores, left, order="C")
        strike_out(scores, own)
        objects[some] = top_lists(scores, np.zeros(len(scores)), size)
        terms[:, some] = tiles[:, rows[objects[some]], np.arange(len(scores))[:, None]]
    return objects, terms


def _fill_terms(flow: Flow, histories: csr_array, held: Array, tiles: Array) -> None:
    """Chebyshev's recurrence on the users' side. Each term is kept as it passes the objects."""
    amounts = (histories.data * flow.operator.right[histories.indices]).astype(flow.dtype)
    hand_out(histories.indptr, histories.indices, amounts, flow.by_item, flow.user_weights, held[0])
    edges = np.cumsum([len(band.objects) for band in flow.bands])[:-1]
    for order, tile in enumerate(tiles):
        now, after, before = held[order % 3], held[(order + 1) % 3], held[max(order - 1, 0) % 3]
        for number, (band, part) in enumerate(zip(flow.bands, np.split(tile, edges), strict=True)):
            gather(band.to_objects, now, part, False)
            if order + 1 < len(tiles):
                gather(band.to_users, part, after, number > 0)
        if order + 1 < len(tiles):
            a, b, c = np.array([4, -2, -1] if order else [2, -1, 0], flow.dtype)
            combine(after.ravel(), a, now.ravel(), b, before.ravel(), c)


def _cheap_part(operator: Operator, count: int) -> tuple[Array, Array]:
    """The c_k, and `left` without the objects' weights, which the terms already carry."""

    def q(x: Array) -> Array:
        return operator.polynomial(np.ones(len(x)), lambda values: x * values)

    weights = Chebyshev.interpolate(q, count - 1, domain=[0, 1]).coef
    left = operator.left / np.where(operator.item_weights > 0, operator.item_weights, 1)
    return weights.astype(np.float32), (left / (left.max() or 1)).astype(np.float32)
