"""Count C, the weighted number of users that two objects share, and put its columns into tiles."""

import numpy as np

from renbi.engine.compiling import kernel
from renbi.engine.lanes import largest, load, multiply, store, times, zero
from renbi.engine.spreading import RUN, Array, Sums, add_at

_POPULAR = 4 * RUN  # users; their overlaps are summed in double precision


@kernel
def count_triangle(by_user: Sums, by_item: Sums, first: int, stop: int, out: Array) -> None:
    """Rows `first` to `stop` of C up to the diagonal, and their mirror image."""
    starts, items, weights = by_user
    item_starts, users, _ = by_item
    sums = np.zeros((stop - first, stop))
    for row in range(first, stop):
        own = sums[row - first]
        for user in users[item_starts[row] : item_starts[row + 1]]:
            weight = weights[user]
            for link in range(np.uint64(starts[user]), np.uint64(starts[user + 1])):
                item = np.uint32(items[link])
                own[item] += weight
                if item == row:
                    break
        for column in range(row + 1):
            out[row, column] = own[column]
    for column in range(stop):
        for row in range(max(first, column), stop):
            out[column, row] = sums[row - first, column]


@kernel
def rows_reached(by_user: Sums, by_item: Sums, columns: Array, slots: Array) -> Array:
    """The rows in which these columns of C are not zero. `slots` gets each row's place among them.

    Every other row gets the slot after the last possible one.
    """
    starts, items, _ = by_user
    item_starts, users, _ = by_item
    reached = np.zeros(len(slots), np.uint8)
    for column in columns:
        reached[column] = 1
        collectors = users[item_starts[column] : item_starts[column + 1]]
        for user in collectors:  # fetches all their histories from memory at once
            reached[items[starts[user]]] = reached[items[starts[user + 1] - 1]] = 1
        for user in collectors:
            for link in range(np.uint64(starts[user]), np.uint64(starts[user + 1])):
                reached[np.uint32(items[link])] = 1
    rows = np.empty(len(slots), np.int32)
    count = 0
    for row in range(len(slots)):
        rows[np.uint64(count)] = row
        slots[row] = count if reached[row] else len(slots)
        count += reached[row]  # an `if` would be mispredicted too often
    return rows[:count]


@kernel
def count_columns(
    by_user: Sums, by_item: Sums, columns: Array, rows: Array, slots: Array, tile: Array
) -> None:
    """Write these columns of C to the lanes of a tile that holds these `rows`."""
    starts, items, weights = by_user
    item_starts, users, _ = by_item
    for slot in range(len(rows)):
        store(tile, slot, zero(tile))
    for lane, column in enumerate(columns):
        collectors = users[item_starts[column] : item_starts[column + 1]]
        if len(collectors) > _POPULAR:
            sums = np.zeros(len(slots))
            for user in collectors:
                add_at(sums, items, starts[user], starts[user + 1], weights[user])
            for slot, row in enumerate(rows):
                tile[slot, lane] = sums[np.uint32(row)]
            continue
        for user in collectors:
            weight = tile.dtype.type(weights[user])
            for link in range(np.uint64(starts[user]), np.uint64(starts[user + 1])):
                tile[np.uint32(slots[np.uint32(items[link])]), np.uint64(lane)] += weight


@kernel
def weigh(
    tile: Array, rows: Array, by_row: Array, by_lane: Array, hidden: Array, maxima: Array
) -> None:
    """Scale a tile that holds these `rows`, and note the largest lane of each.

    Each lane becomes -inf in its `hidden` slot, if there are any.
    """
    maxima[:] = 0
    for slot, row in enumerate(rows):
        values = times(multiply(load(tile, slot), load(by_lane, 0)), by_row[np.uint32(row)])
        store(tile, slot, values)
        maxima[np.uint32(row)] = largest(values)
    for lane, slot in enumerate(hidden):
        tile[slot, lane] = -np.inf
        maxima[rows[slot]] = largest(load(tile, slot))
