"""Ranks over a whole (a, b) grid, with no sorting.

A rival leads a probe object by d₁ + a·d₂ + b·d₃. For one a, that changes sign at a single b, so a
histogram of those crossings, accumulated along b, counts the rivals ahead at every b.
"""

import numpy as np
from scipy.sparse import csr_array

from renbi.engine.compiling import kernel
from renbi.engine.spreading import Array

_CELLS = 4096
_FIRST_B = 2.5  # where b[0] lies among the cells
_COPIES = 4  # of the histogram, so that a count need not wait for the one before
_FLAT = 1e-200  # a smaller d₃ would overflow the crossing, and cannot move a score
_SLACK = 0.01  # of a cell: more than any margin for ties that the quick way accepts


def rank_plane(
    powers: list[Array], tolerances: Array, probe: csr_array, a: Array, b: Array
) -> Array:
    """The summed relative ranks of a block's probe links at each (a, b).

    `powers` are Wf, W²f and W³f, with -inf in the first at collected objects.
    """
    first, second, third = powers
    if len(a) > len(b):  # the work grows with the number of a's, and hardly with the b's
        return rank_plane([first, third, second], tolerances, probe, b, a).T
    ascending, places = np.unique(b, return_inverse=True)
    links = probe.indptr, probe.indices
    return _plane(first, second, third, tolerances, *links, a, ascending)[:, places]


@kernel
def _plane(
    first: Array,
    second: Array,
    third: Array,
    tolerances: Array,
    starts: Array,
    targets: Array,
    a: Array,
    b: Array,
) -> Array:
    # A table over equal cells finds a crossing's place in an uneven grid. A cell that holds a
    # value of b cannot tell, so its crossings are placed the slow way, with their ties.
    cell_width = max(b[-1] - b[0], 1e-6) / (_CELLS - 5)
    origin = b[0] - _FIRST_B * cell_width
    unsure = len(b) + 1
    edges = origin + np.arange(_CELLS) * cell_width
    below = np.searchsorted(b, edges - _SLACK * cell_width)
    through = np.searchsorted(b, edges + (1 + _SLACK) * cell_width)
    places = np.where(below == through, below, unsure).astype(np.uint32)

    plane = np.zeros((len(a), len(b)))
    for user in range(len(first)):
        tolerance = tolerances[user]
        rivals = np.flatnonzero(first[user] > -np.inf)
        w1, w2, w3 = first[user][rivals], second[user][rivals], third[user][rivals]
        offsets, slopes = np.empty(len(rivals)), np.empty(len(rivals))
        signs, cells = np.empty(len(rivals), np.int32), np.empty(len(rivals), np.int32)
        steep = max(_FLAT, 2 * tolerance / (_SLACK * cell_width))
        # Counted in halves: a rival ahead is worth two, a tied one is worth one.
        changes = np.zeros((len(a), len(b) + 1, _COPIES), np.int64)
        ahead = np.int64(starts[user + 1] - starts[user])  # ranks start at one
        for target in targets[starts[user] : starts[user + 1]]:
            own1, own2, own3 = first[user, target], second[user, target], third[user, target]
            for r in range(len(rivals)):
                d3 = w3[r] - own3
                per_cell = -1 / (d3 * cell_width)
                offset = (w1[r] - own1) * per_cell - origin / cell_width
                offsets[r] = offset if abs(d3) >= steep else _FIRST_B
                slopes[r] = (w2[r] - own2) * per_cell if abs(d3) >= steep else 0.0
                signs[r] = 2 if d3 > 0 else -2
                ahead += 2 if d3 <= -_FLAT else 0
            for i, weight in enumerate(a):
                for r in range(len(rivals)):
                    cell = offsets[r] + weight * slopes[r]
                    cell = cell if cell > 0 else 0.0
                    cells[r] = np.int32(cell if cell < _CELLS - 1 else _CELLS - 1.0)
                counts = changes[i].ravel()
                for r in range(len(rivals)):
                    place = places[np.uint32(cells[r])]
                    if place != unsure:
                        counts[np.uint64(place * _COPIES + (r & (_COPIES - 1)))] += signs[r]
                        continue
                    lead = w1[r] - own1 + weight * (w2[r] - own2)
                    d3 = w3[r] - own3
                    if abs(d3) < _FLAT:
                        if lead >= -tolerance:
                            counts[0] += 2 if lead > tolerance else 1
                        continue
                    low, high = -lead / d3 - tolerance / abs(d3), -lead / d3 + tolerance / abs(d3)
                    at = below[cells[r]] if abs(d3) >= steep else 0
                    while at < len(b) and b[at] < low:
                        at += 1
                    counts[at * _COPIES] += signs[r] // 2
                    while at < len(b) and b[at] <= high:
                        at += 1
                    counts[at * _COPIES] += signs[r] // 2
        for i in range(len(a)):
            halves = ahead
            for j in range(len(b)):
                for copy in range(_COPIES):
                    halves += changes[i, j, copy]
                plane[i, j] += halves / (2 * max(len(rivals), 1))
    return plane
