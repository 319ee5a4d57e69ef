"""The cosine similarity of objects that share a list: pair by pair, or all of a list's at once."""

import numpy as np

from renbi.engine.compiling import kernel
from renbi.engine.lanes import add, multiply, store, zero
from renbi.engine.spreading import Array, Sums, add_at, neighbours_total

_RETRACING_COST = 256  # of clearing one user's objects, in entries of a row cleared in order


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


@kernel
def similarity_within(by_user: Sums, scales: Array, lists: Array, tile: Array, out: Array) -> None:
    """The summed similarity of all pairs on each list, in one pass over the links for a tile.

    Cosines are products of unit vectors, so the square of a list's sum holds each pair twice, and
    each object once with itself. `scales` are one over the vectors' lengths; `tile` is all zeros.
    """
    starts, items, _ = by_user
    width = tile.shape[1]
    squares = np.empty(width)
    for first in range(0, len(lists), width):
        own = lists[first : first + width]
        with_itself = np.zeros(width)
        for lane in range(len(own)):
            for item in own[lane]:
                if item >= 0 and scales[item]:
                    tile[item, lane] = scales[item]
                    with_itself[lane] += 1
        total = zero(tile)
        for user in range(len(starts) - 1):
            held = neighbours_total(starts, items, user, tile)
            total = add(total, multiply(held, held))
        store(squares, 0, total)
        for lane in range(len(own)):
            out[first + lane] = max(squares[lane] - with_itself[lane], 0) / 2
            for item in own[lane]:
                tile[item, lane] = 0
