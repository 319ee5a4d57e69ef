"""Find room for labels on a chart, clear of its lines and of each other."""

from collections.abc import Iterable
from itertools import pairwise
from math import inf
from typing import Any

import numpy as np
from scipy.ndimage import maximum_filter

MARKER = 7  # pixels across
_PADDING = 2  # pixels around a label
_TOO_NEAR = 11  # pixels from another point, whose name it would seem to be
# Costs, as pixels of distance. A label covers something only if it must.
_MISLEADING, _COVERING = 20, 10_000
_OFF_CENTRE = 0.05  # of the distance to its middle, so that a label lines up with its point
_STEP = 2  # pixels between the places that are tried


class Board:
    """A chart's frame as a grid of pixels, which knows which of them have been drawn on."""

    def __init__(self, width: float, height: float) -> None:
        self.taken = np.zeros((int(width), int(height)), bool)

    def add_line(self, points: np.ndarray) -> None:
        self.taken[self._pixels(points)] = True

    def add_box(self, centre: np.ndarray, size: np.ndarray) -> None:
        left, bottom = np.maximum(centre - size / 2, 0).astype(int)
        right, top = np.maximum(centre + size / 2 + 1, 0).astype(int)
        self.taken[left:right, bottom:top] = True

    def place(
        self, size: np.ndarray, target: np.ndarray, others: Iterable[Any] = (), within: float = inf
    ) -> np.ndarray | None:
        """Take the free place nearest to a point for its label, but not beside the `others`.

        Returns its centre, or None if no such place is `within` that many pixels of the point.
        """
        box = np.ceil(size).astype(int) + 2 * _PADDING
        covers = maximum_filter(self.taken, box, mode="constant", cval=True)
        covers = covers[::_STEP, ::_STEP]
        x, y = (_STEP * index for index in np.indices(covers.shape, sparse=True))

        def gaps(point: np.ndarray) -> np.ndarray:
            across, up = abs(x - point[0]) - size[0] / 2, abs(y - point[1]) - size[1] / 2
            return np.hypot(across.clip(0), up.clip(0))

        off_centre = np.hypot(x - target[0], y - target[1])
        costs = gaps(target) + _OFF_CENTRE * off_centre + _COVERING * covers
        for other in others:
            costs += _MISLEADING * (gaps(other) < _TOO_NEAR)

        best = np.unravel_index(costs.argmin(), costs.shape)
        if costs[best] - _OFF_CENTRE * off_centre[best] > within:
            return None
        centre = _STEP * np.array(best, float)
        self.add_box(centre, size)
        return centre

    def _pixels(self, points: np.ndarray) -> tuple[np.ndarray, ...]:
        """Those that a line through these points passes, in order and within the frame."""
        longest = 10 * sum(self.taken.shape)  # a cliff may end far outside the frame
        points = points[np.isfinite(points).all(axis=1)]
        stretches = [
            np.linspace(start, end, min(int(abs(end - start).max()) + 2, longest))
            for start, end in pairwise(points)
        ]
        pixels = np.concatenate(stretches or [points]).round().astype(int)
        inside = ((pixels >= 0) & (pixels < self.taken.shape)).all(axis=1)
        return tuple(pixels[inside].T)
