"""Lists and ranks from a block of scores.

Collected objects score -inf. Two scores within the user's tolerance are tied.
"""

from functools import partial
from typing import Any

import numpy as np

from renbi.engine.compiling import kernel
from renbi.engine.lanes import ROW_BYTES, first_lane, load, reaching, store, times
from renbi.engine.leaders import Leaders, kth_largest, loses_tie, offer
from renbi.engine.spreading import Array, Sums, neighbours_total


def top_lists(scores: Array, tolerances: Array, length: int) -> Array:
    """Each user's best objects, the lower index first among ties; -1 where they run out."""
    leaders = Leaders.empty(tolerances, length, scores.dtype)
    _offer_rows(leaders, 0, scores, _group_maxima(length, scores.dtype))
    leaders.sort()
    return np.ascontiguousarray(leaders.lists()[0])


def lists_on_a_line(
    base: Array, slope: Array, items: int, weights: Array, tolerances: Array, length: int
) -> Array:
    """`top_lists` of base + weight · slope for each weight, while a user's scores are in cache."""
    leaders = Leaders.empty(tolerances.repeat(len(weights)), length, float)
    _offer_line(leaders, base, slope, weights, np.empty((1, items)), _group_maxima(length, float))
    leaders.sort()
    return leaders.lists()[0].reshape(len(base), len(weights), length).swapaxes(0, 1).copy()


def _group_maxima(length: int, dtype: Any) -> Array:
    """Room for `_lower_bound`: about two groups for each place, in whole vectors."""
    return np.empty(2 * length // 32 * 32 + 32, dtype)


@partial(kernel, inline="always")
def _lower_bound(row: Array, length: int, maxima: Array) -> float:
    """A score that at least `length` objects reach, and few more: it spares most offers."""
    groups = len(maxima)
    if len(row) < 2 * groups:
        return -np.inf
    maxima[:] = -np.inf
    for start in range(0, len(row) - groups + 1, groups):
        part = row[start : start + groups]
        for i in range(groups):
            maxima[i] = part[i] if part[i] > maxima[i] else maxima[i]
    return kth_largest(maxima, length)


@partial(kernel, allocates=False)
def _offer_rows(leaders: Leaders, first: int, scores: Array, maxima: Array) -> None:
    """Offer each row of scores to a user, from the `first` on."""
    items = scores.shape[1]
    width = ROW_BYTES // scores.itemsize
    for user in range(first, first + len(scores)):
        row = scores[user - first]
        floor = _lower_bound(row, leaders.length, maxima) - 2 * leaders.tolerances[user]
        for part in range(-(-items // width)):
            left = items - part * width
            lanes = reaching(load(row, part), floor) if left >= width else (1 << left) - 1
            while lanes:
                item = part * width + first_lane(lanes)
                lanes &= lanes - 1
                if row[item] > -np.inf:
                    offer(leaders, user, item, row[item])
                    floor = max(floor, leaders.floors[user])


@partial(kernel, allocates=False)
def _offer_line(
    leaders: Leaders, base: Array, slope: Array, weights: Array, scores: Array, maxima: Array
) -> None:
    for user in range(len(base)):
        for place, weight in enumerate(weights):
            for item in range(scores.shape[1]):
                scores[0, item] = base[user, item] + weight * slope[user, item]
            _offer_rows(leaders, user * len(weights) + place, scores, maxima)


@partial(kernel, allocates=False)
def gather_into_lists(
    sums: Sums,
    objects: Array,
    allowed: Array,
    tile: Array,
    starts: Array,
    collected: Array,
    leaders: Leaders,
    scratch: Array,
) -> None:
    """Score allowed `objects` for a tile's users into their lists, without storing the scores.

    `scratch` is a tile of two rows.
    """
    scores, floors = scratch[0], scratch[1]
    for user in range(len(floors)):
        floors[user] = leaders.floors[user] if user < len(leaders.floors) else np.inf
    object_starts, collectors, weights = sums
    for node, item in enumerate(objects):
        if not allowed[item]:
            continue
        total = times(neighbours_total(object_starts, collectors, node, tile), weights[node])
        lanes = reaching(total, load(floors, 0))
        store(scores, 0, total)
        while lanes:
            user = first_lane(lanes)
            lanes &= lanes - 1
            if loses_tie(leaders, user, item, scores[user]):
                continue
            owned = False
            for own in range(np.uint64(starts[user]), np.uint64(starts[user + 1])):
                owned |= collected[own] == item
            if not owned:
                offer(leaders, user, item, scores[user])
                floors[user] = leaders.floors[user]


@kernel
def probe_ranks(scores: Array, tolerances: Array, starts: Array, targets: Array) -> Array:
    """The rank of each probe link, from 1; the mean rank of its block if it is tied."""
    ranks = np.empty(len(targets))
    for user in range(len(scores)):
        row = scores[user]
        for link in range(starts[user], starts[user + 1]):
            # In the scores' own precision, so that the loop below converts nothing.
            low = scores.dtype.type(row[targets[link]] - tolerances[user])
            high = scores.dtype.type(row[targets[link]] + tolerances[user])
            halves = np.int32(1)  # a rival ahead counts twice, and a tied one once
            for item in range(len(row)):
                halves = np.int32(halves + np.int32(row[item] > high) + np.int32(row[item] >= low))
            ranks[link] = halves / 2
    return ranks
