"""What every reader returns."""

from collections.abc import Mapping
from dataclasses import dataclass, field

import numpy as np
import pandas as pd

from renbi.network import adjacency

_FULL_GRID = 0.9  # of all the pairs of a user and an item


@dataclass(frozen=True, eq=False)
class Rows:
    """A source's rows in their own order, before any threshold.

    Ids are categories, in any order: text from files, and integers only where a DataFrame or a
    matrix held integers. A category may have no row.
    """

    name: str
    users: pd.Categorical
    items: pd.Categorical
    ratings: np.ndarray | None = None  # NaN where a row has none
    times: np.ndarray | None = None  # any numbers that put the rows in time order
    titles: Mapping[str, str] = field(default_factory=dict)  # by the item's id as text
    described: bool = False  # the titles are only descriptions, so a catalogue's are better
    min_rating: float | None = None  # the source's own threshold, if it has one
    columns: str = ""  # which columns were read, for the one-line report
    dropped: Mapping[str, int] = field(default_factory=dict)  # reason: rows left out
    stars: float | None = None  # the lowest good rating, if the ratings are stars
    unwanted: np.ndarray | None = None  # the rows that were sent back or disliked
    stand_ins: Mapping[str, list[str]] = field(default_factory=dict)  # kind: the ids left out
    of_matrix: bool = False  # the rows are an array's entries
    why_no_times: str = ""  # if there seem to be dates: the rest of "a job needs times, but ..."
    times_in_doubt: bool = False  # the rows have times, but unclear or broken ones
    names: tuple[str, ...] = ()  # of the columns
    where_on_users: tuple[str, ...] = ()  # the conditions that hold a user's id, as they were given

    def zero_is_blank(self) -> bool:
        """Whether 0 means no entry: in a matrix, even one that is written out a cell to a row."""
        if self.of_matrix:
            return True
        shape = len(self.users.categories), len(self.items.categories)
        pairs = adjacency(self.users.codes, self.items.codes, shape).nnz
        return pairs >= _FULL_GRID * shape[0] * shape[1]
