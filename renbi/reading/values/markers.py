"""Cells that mean "no entry": those that --missing names, and those that look as if it should."""

import numpy as np
import pyarrow as pa
import pyarrow.compute as pc

from renbi.reading.common.cells import as_number, is_number
from renbi.reading.common.faults import doubt
from renbi.reading.common.hints import Hints


def marked(cells: pa.Array, markers: set[str]) -> np.ndarray:
    if pa.types.is_floating(cells.type):
        return np.isin(cells, [as_number(marker) for marker in markers if is_number(marker)])
    return np.asarray(pc.is_in(cells.cast(pa.large_string()), pa.array(markers, pa.large_string())))


def marked_rows(cells: dict[str, pa.Array], hints: Hints) -> np.ndarray:
    """There may well be a user 99, so beside ratings such a marker is taken for no id."""
    roles = cells.keys() & {"user", "item", "rating"}
    if "rating" in roles and str(hints.missing).isdecimal():
        roles = {"rating"}
    return np.any([marked(cells[role], hints.markers) for role in roles], axis=0)


def doubt_marker(ratings: np.ndarray) -> None:
    """Surveys write 99 for "not rated". It shows by being common, and far above the rest."""
    if not (ratings >= 99).any():
        return
    for marker in (99, 999, 9999):
        marked = ratings == marker
        if marked.sum() < max(2, len(ratings) / 100) or marked.all():
            continue
        if (ratings[~marked] > marker / 3).mean() <= 0.25:
            doubt(
                f"{marked.sum():,} ratings are {marker}, far above the others, and count as "
                f'links: if {marker} means "not rated", pass --missing {marker}'
            )
