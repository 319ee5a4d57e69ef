"""Where each gathered row stood, for faults that show only when a whole column is known."""

import numpy as np

from renbi.reading.common.faults import current_source


class Places:
    def __init__(self) -> None:
        self._batches: list[tuple[tuple[str, str], range | np.ndarray]] = []

    def add(self, lines: np.ndarray) -> None:
        follow_on = (np.diff(lines) == 1).all()  # and then take no memory
        kept = range(lines[0], lines[-1] + 1) if follow_on else lines
        self._batches.append((current_source(), kept))

    def of(self, row: int | np.integer) -> str:
        """Such as "log.csv, line 7"."""
        for (name, unit), lines in self._batches:
            if row < len(lines):
                return f"{name}, {unit} {lines[row]}"
            row -= len(lines)
        raise IndexError(row)
