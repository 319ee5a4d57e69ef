"""The operator from the candidates' side: a tile with a lane for each of a few candidates.

q(W) C is symmetric, so a candidate's lane holds the vote that each object would give it. A user's
scores are then the sum of their own objects' rows.
"""

from typing import Any, NamedTuple

import numpy as np
from scipy.sparse import csr_array

from renbi.engine import lanes, overlaps, spreading
from renbi.engine.flow import best_sellers_columns
from renbi.engine.operators import Operator
from renbi.engine.scoring import Array
from renbi.engine.spreading import sums_along
from renbi.network import Network
from renbi.runtime import memory
from renbi.runtime.blocks import run_blocks, slices
from renbi.runtime.cores import one_blas_thread

_BLAS_COLUMNS = 256  # fewer would read all the overlaps for too little arithmetic
_SMOOTHINGS = 3
_LASTING = 0.27  # if less of the noise outlasts a smoothing, the network has no communities
_USERS_PER_OBJECT = 2  # with more, a tile with their rows costs more than adding straight back
_NEAR_ROWS = 256  # they fit in the first cache


class Plan(NamedTuple):
    """How to form columns. `routes.py` chooses."""

    dtype: Any
    keep_overlaps: bool  # count all of C first, which its symmetry makes half the work
    blas: bool  # apply W as a dense product with it
    cluster: bool  # put objects that share users next to each other

    def steps_at_once(self, operator: Operator) -> bool:
        """Whether to take the only step for all columns together, where symmetry halves it too."""
        return self.blas and len(operator.coefficients) == 2

    def kept_bytes(self, operator: Operator) -> int:
        if not self.keep_overlaps:
            return 0
        matrices = 2 if self.steps_at_once(operator) else 1
        return matrices * len(operator.left) ** 2 * np.dtype(self.dtype).itemsize


class Tiles(NamedTuple):
    """Some tiles. One may hold only the rows that are not zero, so `slots` says where each is."""

    values: Array  # tiles × (objects + 1) × lanes; the last row is zero
    slots: Array  # tiles × objects
    maxima: Array  # tiles × objects: each row's largest lane

    @classmethod
    def empty(cls, count: int, items: int, dtype: Any) -> "Tiles":
        values = lanes.empty((count, items + 1, lanes.width(dtype)), dtype)
        return cls(values, np.empty((count, items), np.int32), np.zeros((count, items), dtype))


class Columns:
    """Forms tiles. Their rows have an order of their own, in which the cache serves them best."""

    def __init__(self, operator: Operator, plan: Plan) -> None:
        if plan.kept_bytes(operator) > memory.budget() / 2:  # a worker may have less than planned
            plan = plan._replace(keep_overlaps=False, blas=False)
        self.operator = operator
        self.plan = plan
        self.width = lanes.width(plan.dtype)
        self.tiles_at_once = _BLAS_COLUMNS // self.width if plan.blas else 1
        self.stepping = len(operator.coefficients) > 1
        self.many_users = len(operator.user_weights) > _USERS_PER_OBJECT * len(operator.left)
        # Horner's rule holds four arrays, and the users' tile is at most two more.
        self.bytes_to_fill = 6 * self.tiles_at_once * len(operator.left) * lanes.ROW_BYTES

        self.objects = _object_order(operator.network, plan.cluster)
        self.rows = np.argsort(self.objects).astype(np.int32)  # of each object
        best_sellers, exact = best_sellers_columns(operator, plan.dtype)
        self.exact = dict(zip(best_sellers.tolist(), exact[self.objects].T, strict=True))
        own = operator.network.links
        links = csr_array((np.ones(own.nnz, bool), self.rows[own.indices], own.indptr), own.shape)
        user_weights = operator.user_weights
        straight_back = self.stepping and self.many_users and not plan.blas
        if straight_back:
            users = _user_order(links)
            links, user_weights = links[users], user_weights[users]
        by_item = links.T.tocsr()
        self.run_ends = spreading.run_ends(by_item) if straight_back else spreading.NO_RUN_ENDS
        if plan.keep_overlaps:  # counting up to the diagonal needs each history in order
            links = by_item.T.tocsr()
        self.by_user = sums_along(links, user_weights, float)
        self.by_item = sums_along(by_item, np.ones(len(self.rows)), float)
        self.item_weights = operator.item_weights[self.objects].astype(plan.dtype)
        self.right = operator.right[self.objects].astype(plan.dtype)
        self.kept = self._all_overlaps() if plan.keep_overlaps else None
        if plan.blas:
            del links, by_item, self.by_user, self.by_item  # they are large, and have served
        if self.kept is not None and plan.steps_at_once(operator):
            self.kept = self._all_stepped(self.kept)
            self.stepping = False
            self.tiles_at_once = 1

    def fill(self, candidates: Array, tiles: Tiles, some: slice, for_lists: bool) -> None:
        """Fill `some` of the tiles that hold `candidates`.

        Tiles `for_lists` may leave out rows of zeros. In them an object's vote for itself is -inf,
        and so is its score for anyone who has it.
        """
        candidates = candidates[some.start * self.width : some.stop * self.width]
        columns = self.rows[candidates]
        left = np.zeros((some.stop - some.start) * self.width, self.plan.dtype)
        left[: len(columns)] = self.operator.left[candidates]
        first_slots = tiles.slots[some.start]
        if for_lists and self.kept is None and not self.stepping:
            rows = overlaps.rows_reached(self.by_user, self.by_item, columns, first_slots)
        else:
            rows = tiles.slots[some] = np.arange(len(self.rows), dtype=np.int32)
        if self.kept is None:
            start = tiles.values[some.start, : len(rows)]
            overlaps.count_columns(self.by_user, self.by_item, columns, rows, first_slots, start)
        else:
            start = lanes.empty((len(rows), len(left)), self.plan.dtype)
            start[:, : len(columns)] = self.kept[columns].T
            start[:, len(columns) :] = 0
        done = self.plan.steps_at_once(self.operator)
        result = start if done else self.operator.polynomial(start, self._step)
        for lane, candidate in enumerate(candidates.tolist()):
            if candidate in self.exact:
                result[:, lane] = self.exact[candidate]
        for position, own in enumerate(slices(len(left), self.width), some.start):
            tile = tiles.values[position]
            tile[: len(rows)] = result[:, own]
            tile[-1] = 0
            hidden = tiles.slots[position, columns[own]] if for_lists else rows[:0]
            overlaps.weigh(tile, rows, self.right, left[own], hidden, tiles.maxima[position])

    def _all_overlaps(self) -> Array:
        items = len(self.rows)
        kept = np.empty((items, items), self.plan.dtype)

        def fill(some: slice) -> None:
            overlaps.count_triangle(self.by_user, self.by_item, some.start, some.stop, kept)

        list(run_blocks(lambda: fill, slices(items, 32), "counting overlaps", unit="objects"))
        return kept

    def _all_stepped(self, counted: Array) -> Array:
        """q(W) C for a q of the first degree, from C: the lower triangle, and its mirror image."""
        kept = np.empty_like(counted)

        @one_blas_thread()
        def fill(some: slice) -> None:
            stepped = (counted[some] * self.item_weights) @ counted[: some.stop].T
            part = self.operator.polynomial(counted[some, : some.stop].copy(), lambda _: stepped)
            kept[some, : some.stop] = part
            kept[: some.start, some] = part[:, : some.start].T

        blocks = slices(len(kept), _BLAS_COLUMNS)
        list(run_blocks(lambda: fill, blocks, "forming the matrix", unit="objects"))
        return kept

    def _step(self, tile: Array) -> Array:
        """W · tile."""
        moving = lanes.empty(tile.shape, tile.dtype)
        np.multiply(self.item_weights[:, None], tile, out=moving)
        if self.plan.blas and self.kept is not None:
            with one_blas_thread():
                return self.kept @ moving
        if self.many_users:
            out = lanes.empty(tile.shape, tile.dtype)
            spreading.spread_tile(self.by_user, self.run_ends, moving, out)
            return out
        held = lanes.empty((len(self.by_user.weights), self.width), tile.dtype)
        spreading.gather(self.by_user, moving, held, False)
        spreading.gather(self.by_item, held, moving, False)
        return moving


class Matrix:
    """Every tile, kept: a scorer for jobs that need all the scores of many users."""

    def __init__(self, operator: Operator, plan: Plan) -> None:
        columns = Columns(operator, plan)
        items = len(columns.rows)
        tiles = Tiles.empty(-(-items // columns.width), items, plan.dtype)
        self.rows = columns.rows
        self.tiles = tiles.values

        def fill(some: slice) -> None:
            columns.fill(np.arange(items), tiles, some, for_lists=False)

        groups = slices(len(self.tiles), columns.tiles_at_once)
        size = columns.bytes_to_fill
        list(run_blocks(lambda: fill, groups, "forming the matrix", unit="tiles", block_bytes=size))

    def __call__(self, histories: csr_array) -> Array:
        users, items = histories.shape
        count, _, width = self.tiles.shape
        scores = lanes.empty((users, count * width), self.tiles.dtype)
        # No amounts mean ones, which saves a multiplication at every link.
        amounts = histories.data if (histories.data != 1).any() else histories.data[:0]
        rows = self.rows[histories.indices]
        spreading.sum_rows(histories.indptr, rows, amounts, self.tiles, scores)
        scores[:, items:] = -np.inf  # the last tile's spare lanes are no candidates
        return scores


def _object_order(network: Network, cluster: bool) -> Array:
    """Popular objects go first: they fill the lists early. Near equals are grouped by community.

    Noise that is averaged along the links evens out within a community, so an object's largest
    and smallest lanes name it.
    """
    degrees = network.item_degrees
    by_popularity = np.argsort(-degrees, kind="stable")
    if not cluster:
        return by_popularity
    by_user = sums_along(network.links, 1 / np.maximum(network.user_degrees, 1), float)
    noise, spread = lanes.empty((2, len(degrees), lanes.width(np.float32)), np.float32)
    np.random.default_rng(0).random(out=noise, dtype=np.float32)
    shares = (degrees / degrees.sum()).astype(np.float32)
    sizes = []
    for _ in range(_SMOOTHINGS):
        spreading.spread_tile(by_user, spreading.NO_RUN_ENDS, noise, spread)
        np.divide(spread, np.maximum(degrees, 1, dtype=np.float32)[:, None], out=noise)
        noise -= np.einsum("i,ij", shares, noise)
        sizes.append(np.sqrt(np.einsum("i,ij,ij", shares, noise, noise)))
        if len(sizes) > 1 and sizes[-1] <= _LASTING * sizes[-2]:
            return by_popularity
    octaves = np.log2(degrees + 1).astype(int)
    return np.lexsort((-degrees, noise.argmin(axis=1), noise.argmax(axis=1), -octaves))


def _user_order(links: csr_array) -> Array:
    """Users who share a rare row go together, and equal degrees make the loops predictable."""
    degrees = np.diff(links.indptr)
    active = np.flatnonzero(degrees)
    rarest = np.maximum.reduceat(links.indices, links.indptr[active])
    return active[np.lexsort((degrees[active], rarest // _NEAR_ROWS))]
