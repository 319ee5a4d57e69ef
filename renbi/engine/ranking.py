"""Lists and ranks from a block of scores.

Collected objects score -inf. Two scores within the user's tolerance are tied: sums that are equal
on paper can differ in their last bits.
"""

from functools import partial

import numpy as np

from renbi.engine.compiling import kernel
from renbi.engine.lanes import ROW_BYTES, first_lane, load, reaching, store, times
from renbi.engine.spreading import Array, Sums, add_at, neighbours_total

LONG_LIST = 256  # past this, sorting first is faster than inserting
_RETRACING_COST = 256  # of clearing one user's objects, in entries of a row cleared in order


@kernel
def _lower_bound(row: Array, length: int) -> float:
    """A score that at least `length` objects reach, and few more: it spares most insertions."""
    groups = 2 * length // 32 * 32 + 32
    if len(row) < 4 * groups:
        return -np.inf
    maxima = row[:groups].copy()
    for start in range(groups, len(row) - groups + 1, groups):
        part = row[start : start + groups]
        for i in range(groups):
            maxima[i] = part[i] if part[i] > maxima[i] else maxima[i]
    bound = -np.inf
    for value in maxima:
        if value > bound:
            reached = np.int32(0)
            for i in range(groups):
                reached += np.int32(maxima[i] >= value)
            if reached >= length:
                bound = value
    return bound


@partial(kernel, inline="always")
def _beats(item: int, score: float, rival: int, rivals_score: float, tolerance: float) -> bool:
    return score > rivals_score + tolerance or (item < rival and score >= rivals_score - tolerance)


@partial(kernel, inline="always")
def insert(
    lists: Array, best: Array, user: int, filled: int, item: int, score: float, tolerance: float
) -> int:
    """Put an object in its place in a user's list, and return how many places are now filled."""
    length = np.uint64(lists.shape[1])
    place = np.uint64(filled)
    while place:
        above = place - np.uint64(1)
        if not _beats(item, score, lists[user, above], best[user, above], tolerance):
            break
        if place < length:
            lists[user, place], best[user, place] = lists[user, above], best[user, above]
        place = above
    if place < length:
        lists[user, place], best[user, place] = item, score
    return min(filled + 1, lists.shape[1])


@kernel
def top_lists(scores: Array, tolerances: Array, length: int) -> Array:
    """Each user's best objects, the lower index first among ties; -1 where they run out."""
    lists = np.full((len(scores), length), -1, np.int32)
    best = np.full(lists.shape, -np.inf)
    items = scores.shape[1]
    width = ROW_BYTES // scores.itemsize
    for user in range(len(scores)):
        row, tolerance = scores[user], tolerances[user]
        filled = 0
        if length > LONG_LIST:
            for item in np.argsort(-row, kind="mergesort"):
                if row[item] > -np.inf:
                    filled = insert(lists, best, user, filled, item, row[item], tolerance)
            continue
        floor = _lower_bound(row, length) - 2 * tolerance
        for part in range(-(-items // width)):
            left = items - part * width
            lanes = reaching(load(row, part), floor) if left >= width else (1 << left) - 1
            while lanes:
                item = part * width + first_lane(lanes)
                lanes &= lanes - 1
                if row[item] > -np.inf:
                    filled = insert(lists, best, user, filled, item, row[item], tolerance)
            floor = max(floor, best[user, length - 1] - 2 * tolerance)
    return lists


@kernel
def lists_on_a_line(
    base: Array, slope: Array, items: int, weights: Array, tolerances: Array, out: Array
) -> None:
    """`top_lists` of base + weight · slope for each weight, while a user's scores are in cache."""
    scores = np.empty((1, items))
    for user in range(len(base)):
        for place, weight in enumerate(weights):
            for item in range(items):
                scores[0, item] = base[user, item] + weight * slope[user, item]
            (top,) = top_lists(scores, tolerances[user : user + 1], out.shape[2])
            for rank, item in enumerate(top):
                out[place, user, rank] = item


@kernel
def gather_into_lists(
    sums: Sums,
    objects: Array,
    allowed: Array,
    tile: Array,
    starts: Array,
    collected: Array,
    tolerances: Array,
    lists: Array,
    best: Array,
) -> None:
    """Score allowed `objects` for a tile's users into their lists, without storing the scores."""
    scores = np.empty(tile.shape[1], tile.dtype)
    floors = np.full(tile.shape[1], np.inf, tile.dtype)
    floors[: len(lists)] = best[:, -1] - 2 * tolerances
    filled = (lists >= 0).sum(axis=1)
    last = lists.shape[1] - 1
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
            score, tolerance = scores[user], tolerances[user]
            if not _beats(item, score, lists[user, last], best[user, last], tolerance):
                continue
            owned = False
            for own in range(np.uint64(starts[user]), np.uint64(starts[user + 1])):
                owned |= collected[own] == item
            if not owned:
                filled[user] = insert(lists, best, user, filled[user], item, score, tolerance)
                floors[user] = best[user, last] - 2 * tolerance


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


@kernel
def similarity_to_earlier(
    starts: Array,
    items: Array,
    item_starts: Array,
    users: Array,
    lists: Array,
    slot_starts: Array,
    slots: Array,
    first: int,
    stop: int,
    out: Array,
) -> None:
    """For each slot of `lists` that holds an object from `first` to `stop`, that object's summed
    cosine similarity to those above it. Its overlaps are counted once, however many lists hold it.
    """
    count = len(item_starts) - 1
    scales = 1 / np.sqrt(np.maximum(np.diff(item_starts), 1))
    overlaps = np.zeros(count)
    for item in range(first, stop):
        if slot_starts[item] == slot_starts[item + 1]:
            continue
        collectors = users[item_starts[item] : item_starts[item + 1]]
        for user in collectors:
            add_at(overlaps, items, starts[user], starts[user + 1], 1.0)
        for slot in slots[slot_starts[item] : slot_starts[item + 1]]:
            owner, place = divmod(slot, lists.shape[1])
            total = 0.0
            for above in range(place):
                other = np.uint32(lists[np.uint64(owner), above])
                total += overlaps[other] * scales[other]
            out[slot] = total * scales[item]
        # Retracing the links is the cheaper way to clear a row of a wide catalogue.
        if len(collectors) * _RETRACING_COST < count:
            for user in collectors:
                for other in items[starts[user] : starts[user + 1]]:
                    overlaps[other] = 0
        else:
            overlaps[:] = 0
