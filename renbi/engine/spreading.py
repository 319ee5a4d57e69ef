"""Sums along links. A network arrives as the two index arrays of its CSR form.

Indices are cast to unsigned, which spares Numba a test for negative ones at every link.
"""

from functools import partial
from typing import Any, NamedTuple

import numpy as np
from scipy.sparse import csr_array

from renbi.engine.compiling import kernel
from renbi.engine.lanes import add, empty, load, prefetch, store, times, zero

Array = np.ndarray

_AHEAD = 32  # links: a row asked for this early has come from memory when its turn comes
RUN = 64  # terms; a longer running sum drifts in single precision, since many terms are equal
_SCATTERED_RUN = 2 * RUN  # ending one of these misses the cache, so they are longer


class Sums(NamedTuple):
    """Row i of a result is `weights[i]` times the sum of the rows of node i's neighbours."""

    starts: Array
    neighbours: Array
    weights: Array


def sums_along(links: csr_array, weights: Array, dtype: Any) -> Sums:
    return Sums(links.indptr, links.indices, weights.astype(dtype))


@partial(kernel, inline="always")
def neighbours_total(starts: Array, neighbours: Array, node: int, tile: Array) -> Any:
    """The sum of the neighbours' rows, in runs that each start from zero."""
    first, stop, run = np.uint64(starts[node]), np.uint64(starts[node + 1]), np.uint64(RUN)
    edge = first + (stop - first) % run
    total = zero(tile)
    for link in range(first, edge):
        total = add(total, load(tile, neighbours[link]))
    while edge < stop:
        part = zero(tile)
        for link in range(edge, edge + run):
            part = add(part, load(tile, neighbours[link]))
        total = add(total, part)
        edge += run
    return total


@partial(kernel, inline="always")
def add_at(out: Array, places: Array, first: int, stop: int, amount: float) -> None:
    """Add to `out` at `places[first:stop]`."""
    for at in range(np.uint64(first), np.uint64(stop)):
        out[np.uint32(places[at])] += amount


@kernel
def gather(sums: Sums, tile: Array, out: Array, accumulate: bool) -> None:
    """Write the sums of `tile`'s rows to `out`, or add them to it."""
    starts, neighbours, weights = sums
    for node in range(len(weights)):
        total = times(neighbours_total(starts, neighbours, node, tile), weights[node])
        store(out, node, add(total, load(out, node)) if accumulate else total)


@kernel
def hand_out(
    starts: Array, items: Array, amounts: Array, by_item: Sums, user_weights: Array, out: Array
) -> None:
    """From each history's objects to their users, in a lane each. No other link is visited."""
    item_starts, users, _ = by_item
    for user in range(len(out)):
        store(out, user, zero(out))
    for lane in range(len(starts) - 1):
        column = out[:, lane]
        for own in range(starts[lane], starts[lane + 1]):
            item = items[own]
            add_at(column, users, item_starts[item], item_starts[item + 1], amounts[own])
    for user in range(len(out)):
        store(out, user, times(load(out, user), user_weights[user]))


@kernel
def sum_rows(starts: Array, items: Array, amounts: Array, tiles: Array, out: Array) -> None:
    """Add up each user's rows of a matrix, one tile at a time so that the tile stays in cache."""
    for position in range(len(tiles)):
        tile = tiles[position]
        if len(items) > len(tile):
            # Reading the tile in order fills the cache faster than the scattered reads below would.
            total = zero(tile)
            for item in range(len(tile)):
                total = add(total, load(tile, item))
            store(out, position, total)  # overwritten below; it stops the loop being optimised away
        for user in range(len(starts) - 1):
            if len(amounts):
                total = zero(tile)
                for link in range(np.uint64(starts[user]), np.uint64(starts[user + 1])):
                    total = add(total, times(load(tile, items[link]), amounts[link]))
            else:
                total = neighbours_total(starts, items, user, tile)
            store(out, user * len(tiles) + position, total)


@partial(kernel, fastmath={"reassoc"})  # lets a sum run in several chains at once
def spread_one(starts: Array, items: Array, user_weights: Array, resource: Array) -> Array:
    """One vector from objects to users and back, with no transposed copy of the network."""
    out = np.zeros(len(resource))
    for user in range(len(starts) - 1):
        collected = items[starts[user] : starts[user + 1]]
        held = 0.0
        for item in collected:
            held += resource[np.uint32(item)]
        if held != 0:
            held *= user_weights[user]
            for item in collected:
                out[np.uint32(item)] += held
    return out


@kernel
def combine(out: Array, scale: float, x: Array, x_scale: float, y: Array, y_scale: float) -> None:
    """out = scale · out + x_scale · x + y_scale · y, in one pass over flat arrays."""
    for i in range(len(out)):
        out[i] = scale * out[i] + x_scale * x[i] + y_scale * y[i]


@kernel
def gather_as_rows(sums: Sums, tile: Array, out: Array) -> None:
    """`gather`, with a row of `out` for each lane. A few nodes are turned at a time, in cache."""
    starts, neighbours, weights = sums
    some = np.empty((256, tile.shape[1]), tile.dtype)
    for first in range(0, len(weights), len(some)):
        count = min(len(some), len(weights) - first)
        for i in range(count):
            total = neighbours_total(starts, neighbours, first + i, tile)
            store(some, i, times(total, weights[first + i]))
        for lane in range(len(out)):
            for i in range(count):
                out[lane, np.uint64(first + i)] = some[i, lane]


@partial(kernel, inline="always")
def ask_ahead(tile: Array, neighbours: Array, link: int) -> None:
    prefetch(tile, neighbours[min(link + np.uint64(_AHEAD), np.uint64(len(neighbours) - 1))])


class RunEnds(NamedTuple):
    """When the running sums of popular objects are set aside: after `users[i]`, in `rows[i]`."""

    users: Array
    rows: Array


NO_RUN_ENDS = RunEnds(np.empty(0, np.int64), np.empty(0, np.int64))


def run_ends(by_item: csr_array) -> RunEnds:
    """Ends that cut every object's users into runs of at most `_SCATTERED_RUN`."""
    links = np.arange(_SCATTERED_RUN, by_item.nnz, _SCATTERED_RUN)
    rows = np.searchsorted(by_item.indptr, links, side="right") - 1
    popular = np.diff(by_item.indptr)[rows] > _SCATTERED_RUN
    users, rows = by_item.indices[links[popular]].astype(np.int64), rows[popular].astype(np.int64)
    order = np.argsort(users, kind="stable")
    return RunEnds(users[order], rows[order])


def spread_tile(by_user: Sums, ends: RunEnds, tile: Array, out: Array) -> None:
    """Write C · tile to `out`. Each user's total goes straight back, so no tile has their rows."""
    aside = empty((ends.rows.max(initial=-1) + 1, tile.shape[1]), tile.dtype)
    aside[:] = 0
    out[:] = 0
    _spread_in_runs(by_user, ends, tile, out, aside)
    out[: len(aside)] += aside


@kernel
def _spread_in_runs(by_user: Sums, ends: RunEnds, tile: Array, out: Array, aside: Array) -> None:
    starts, items, weights = by_user
    first_user = 0
    for end in range(len(ends.users) + 1):
        stop_user = ends.users[end] + 1 if end < len(ends.users) else len(weights)
        for user in range(np.uint64(first_user), np.uint64(stop_user)):
            first, stop = np.uint64(starts[user]), np.uint64(starts[user + np.uint64(1)])
            total = zero(tile)
            for link in range(first, stop):
                ask_ahead(tile, items, link)
                total = add(total, load(tile, items[link]))
            total = times(total, weights[user])
            for link in range(first, stop):
                ask_ahead(out, items, link)
                store(out, items[link], add(load(out, items[link]), total))
        first_user = stop_user
        if end < len(ends.users):
            prefetch(aside, ends.rows[min(end + 2, len(ends.rows) - 1)])
            _set_aside(out, aside, ends.rows[end])


@partial(kernel, inline="always")
def _set_aside(out: Array, aside: Array, row: int) -> None:
    """Move a running sum. What rounding would lose stays to begin the next, as in Kahan's sum."""
    running, before = load(out, row), load(aside, row)
    after = add(before, running)
    store(aside, row, after)
    store(out, row, add(running, add(before, times(after, -1))))
