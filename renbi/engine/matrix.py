"""The route for many users and few objects: form the operator once, then add up its rows."""

from functools import partial
from typing import Any

import numpy as np
from scipy.sparse import csr_array

from renbi.engine import lanes, spreading
from renbi.engine.operators import Operator
from renbi.engine.scoring import Array
from renbi.engine.spreading import gather, sums_along
from renbi.runtime.blocks import run_blocks, slices
from renbi.runtime.cores import one_blas_thread

_BLAS_PANEL = 256


class Matrix:
    """The transposed operator, cut into tiles of columns: (tiles, objects, width)."""

    def __init__(self, operator: Operator, dtype: Any, blas: bool) -> None:
        items, width = len(operator.left), lanes.width(dtype)
        self.tiles = lanes.empty((-(-items // width), items, width), dtype)
        left = np.pad(operator.left, (0, -items % width)).astype(dtype).reshape(-1, width)
        right = operator.right.astype(dtype)
        if blas:  # it reads all the overlaps for every panel, so they need an array of their own
            dense = np.empty((items, len(self.tiles), width), dtype)
            overlaps, step = dense.swapaxes(0, 1), partial(_dense_step, operator, dense)
        else:
            overlaps, step = self.tiles, partial(_sparse_step, operator)
        _count_overlaps(operator, overlaps)

        def fill(some: slice) -> None:
            panel = np.ascontiguousarray(overlaps[some].swapaxes(0, 1)).reshape(items, -1)
            spreading.scale_into(
                operator.polynomial(panel, step), right, left[some], self.tiles[some]
            )

        at_once = _BLAS_PANEL // width if blas else 1
        size = (4 * items * at_once + len(operator.user_weights) * (not blas)) * lanes.ROW_BYTES
        panels = slices(len(self.tiles), at_once)
        list(run_blocks(lambda: fill, panels, "forming the matrix", unit="tiles", block_bytes=size))

    def __call__(self, histories: csr_array) -> Array:
        (users, items), (count, _, width) = histories.shape, self.tiles.shape
        scores = lanes.empty((users, count * width), self.tiles.dtype)
        # No amounts mean ones, which saves a multiplication at every link.
        amounts = histories.data if (histories.data != 1).any() else histories.data[:0]
        spreading.sum_rows(histories.indptr, histories.indices, amounts, self.tiles, scores)
        scores[:, items:] = -np.inf  # the last tile's spare columns are no candidates
        return scores


def _count_overlaps(operator: Operator, tiles: Array) -> None:
    """Fill the tiles with C."""
    links, by_item = operator.network.links, operator.network.by_item
    network = (links.indptr, links.indices, by_item.indptr, by_item.indices)
    tiles[-1] = 0  # for its spare columns

    def fill(rows: slice) -> None:
        spreading.fill_overlaps(*network, operator.user_weights, rows.start, rows.stop, tiles)

    list(run_blocks(lambda: fill, slices(links.shape[1], 32), "counting overlaps", unit="objects"))


@one_blas_thread()
def _dense_step(operator: Operator, overlaps: Array, panel: Array) -> Array:
    """W · panel as a dense product."""
    shares = operator.item_weights.astype(panel.dtype)[:, None] * panel
    return overlaps.reshape(len(panel), -1)[:, : len(panel)] @ shares


def _sparse_step(operator: Operator, tile: Array) -> Array:
    """W · tile along the links."""
    network, dtype = operator.network, tile.dtype
    held, moving = (lanes.empty((count, tile.shape[1]), dtype) for count in network.links.shape)
    np.multiply(operator.item_weights.astype(dtype)[:, None], tile, out=moving)
    gather(sums_along(network.links, operator.user_weights, dtype), moving, held, False)
    gather(sums_along(network.by_item, np.ones(len(tile)), dtype), held, moving, False)
    return moving
