"""Score users against a batch of tiles, skipping the tiles that cannot reach their lists.

Each tile's largest lanes are one lane of a further tile, the ceilings. No amount in a history is
negative, so its sum of those rows bounds its scores in every tile of the batch, rounding included.
This is block-max pruning: Mallia, Suel and Tonellotto, arXiv:2405.01117.
"""

from functools import partial
from typing import Any, NamedTuple

import numpy as np

from renbi.engine.compiling import kernel
from renbi.engine.lanes import (
    add,
    first_lane,
    lane_count,
    load,
    prefetch,
    reaching,
    store,
    times,
    zero,
)
from renbi.engine.leaders import Leaders, loses_tie, offer_lanes
from renbi.engine.spreading import Array, ask_ahead

_USERS_AHEAD = 3  # whose rows are asked for early
_LINKS_AHEAD = 32  # of each; a longer sum keeps the memory busy by itself
_STAGGER = 16  # queues whose length is a power of two would share one place in the cache


class Histories(NamedTuple):
    """Some users' links, as rows of the tiles."""

    starts: Array
    rows: Array
    amounts: Array


class Batch(NamedTuple):
    candidates: Array  # one for each lane of each tile, but the last tile may have fewer
    tiles: Array
    slots: Array
    ceilings: Array


@partial(kernel, inline="always")
def _scores(
    starts: Array, rows: Array, amounts: Array, user: int, tile: Array, slots: Array
) -> Any:
    total = zero(tile)
    for link in range(np.uint64(starts[user]), np.uint64(starts[user + 1])):
        total = add(total, times(load(tile, slots[np.uint32(rows[link])]), amounts[link]))
    return total


@partial(kernel, inline="always")
def _wanted(lanes: int, objects: Array, unwanted: Array, start: int, stop: int) -> int:
    """The lanes whose objects are not in the sorted `unwanted[start:stop]`, by bisection."""
    unchecked = lanes if start < stop else 0
    while unchecked:
        lane = first_lane(unchecked)
        unchecked &= unchecked - 1
        low, high = np.int64(start), np.int64(stop)
        while high - low > 1:
            middle = (low + high) >> 1
            if unwanted[np.uint64(middle)] <= objects[lane]:
                low = middle
            else:
                high = middle
        if unwanted[np.uint64(low)] == objects[lane]:
            lanes &= ~(1 << lane)
    return lanes


def improve_lists(
    histories: Histories, batch: Batch, leaders: Leaders, unwanted: tuple[Array, Array]
) -> None:
    """Offer the batch's candidates to the users, but for those in their rows of `unwanted`."""
    count, _, width = batch.tiles.shape
    users, dtype = len(leaders.floors), batch.tiles.dtype
    shape = count, users + _STAGGER
    queues = np.empty(shape, np.int32)  # the users whom each tile may serve
    bounds = np.empty(shape, dtype)  # on their scores there
    waiting = np.zeros(count, int)
    scratch = np.empty(width, dtype)
    _queue(histories, batch.ceilings, leaders.floors, bounds, queues, waiting, scratch)
    _serve(histories, batch, leaders, bounds, queues, waiting, scratch, *unwanted)


@kernel
def _queue(
    histories: Histories,
    ceilings: Array,
    floors: Array,
    bounds: Array,
    queues: Array,
    waiting: Array,
    sums: Array,
) -> None:
    starts, rows, amounts = histories
    for user in range(len(floors)):
        total = zero(ceilings)
        for link in range(np.uint64(starts[user]), np.uint64(starts[user + 1])):
            ask_ahead(ceilings, rows, link)
            total = add(total, times(load(ceilings, rows[link]), amounts[link]))
        promising = reaching(total, floors[user]) & ((1 << len(queues)) - 1)
        store(sums, 0, total)
        while promising:
            position = first_lane(promising)
            promising &= promising - 1
            queues[position, waiting[position]] = user
            bounds[position, waiting[position]] = sums[position]
            waiting[position] += 1


@partial(kernel, allocates=False)
def _serve(
    histories: Histories,
    batch: Batch,
    leaders: Leaders,
    bounds: Array,
    queues: Array,
    waiting: Array,
    scores: Array,
    unwanted_starts: Array,
    unwanted: Array,
) -> None:
    starts, rows, amounts = histories
    candidates, tiles, all_slots, _ = batch
    floors = leaders.floors
    width = len(scores)
    for position in range(len(tiles)):
        tile, slots, queue = tiles[position], all_slots[position], queues[position]
        own = candidates[position * width : (position + 1) * width]
        lowest = own[0]
        for item in own:
            lowest = min(lowest, item)
        kept = 0
        for place in range(waiting[position]):  # earlier tiles have raised the floors
            user, bound = np.uint32(queue[place]), bounds[position, place]
            floor = floors[user]
            # Where a list ends in zeros, every tile ties with it, and only a lower index can win.
            if loses_tie(leaders, user, lowest, bound):
                continue
            queue[kept] = user
            kept += bound >= floor  # an `if` would be mispredicted too often
        for place in range(kept):
            later = queue[min(place + _USERS_AHEAD, kept - 1)]
            for link in range(starts[later], min(starts[later + 1], starts[later] + _LINKS_AHEAD)):
                prefetch(tile, slots[np.uint32(rows[np.uint64(link)])])
            user = np.uint32(queue[place])
            total = _scores(starts, rows, amounts, user, tile, slots)
            lanes = reaching(total, floors[user]) & ((1 << len(own)) - 1)
            if not lanes:
                continue
            if lowest > leaders.last[user]:
                lanes &= reaching(total, floors[user] + 3 * leaders.tolerances[user])
            lanes = _wanted(lanes, own, unwanted, unwanted_starts[user], unwanted_starts[user + 1])
            store(scores, 0, total)
            offer_lanes(leaders, user, lanes, own, scores)


@kernel
def score_probe(
    histories: Histories,
    batch: Batch,
    probe_starts: Array,
    targets: Array,
    places: Array,
    out: Array,
) -> None:
    """Score the probe links that lead into the batch. `places` has each object's there, or -1."""
    starts, rows, amounts = histories
    scores = np.empty(batch.tiles.shape[2], out.dtype)
    for user in range(len(probe_starts) - 1):
        for link in range(probe_starts[user], probe_starts[user + 1]):
            if places[targets[link]] >= 0:
                position, lane = divmod(places[targets[link]], len(scores))
                tile, slots = batch.tiles[position], batch.slots[position]
                store(scores, 0, _scores(starts, rows, amounts, user, tile, slots))
                out[link] = scores[lane]


@kernel
def count_rivals(
    histories: Histories, batch: Batch, probe_starts: Array, ties: Array, halves: Array
) -> None:
    """Count the candidates ahead of each probe link twice, and those tied with it once.

    `ties` holds the least score that ties with a link, and the least that beats it.
    """
    starts, rows, amounts = histories
    width = batch.tiles.shape[2]
    for position in range(len(batch.tiles)):
        tile, slots = batch.tiles[position], batch.slots[position]
        real = (1 << min(len(batch.candidates) - position * width, width)) - 1
        for user in range(len(probe_starts) - 1):
            total = _scores(starts, rows, amounts, user, tile, slots)
            for link in range(np.uint64(probe_starts[user]), np.uint64(probe_starts[user + 1])):
                halves[link] += lane_count(reaching(total, ties[link, 0]) & real)
                halves[link] += lane_count(reaching(total, ties[link, 1]) & real)
