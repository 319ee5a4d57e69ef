"""Scores that were all computed beforehand, a row for each of the network's users."""

from dataclasses import dataclass

import numpy as np
from scipy.sparse import csr_array

from renbi.engine.scoring import Array, Scorer, Scoring
from renbi.errors import RenbiError


@dataclass(frozen=True, eq=False)
class Stored(Scoring):
    values: Array  # only equal ones are tied

    def for_rows(self, scorer: Scorer, rows: Array | slice) -> Scorer:
        return lambda _: self.values[rows].copy()  # the caller strikes objects out

    def tolerances(self, histories: csr_array) -> Array:
        return np.zeros(histories.shape[0])

    def scores(self, histories: csr_array) -> Array:
        raise RenbiError(
            "a Custom model scores only the users that it was fitted to, so it has no "
            "recommend_for or similar_items; add the newcomer to the data and fit it again"
        )

    def votes(self, histories: csr_array, lists: Array) -> None:
        raise RenbiError("a Custom model cannot explain: its function gives only whole scores")
