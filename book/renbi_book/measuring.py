"""Measures that shown cells take beyond `renbi.evaluate`: for each link, and for each user."""

import numpy as np

from renbi import metrics
from renbi.differences import LENGTH, in_percent, margins
from renbi.engine.ranking import probe_ranks
from renbi.engine.scoring import TIE, candidate_scores
from renbi.ids import Ids
from renbi.network import Network

__all__ = ["LENGTH", "in_percent", "margins", "positions"]


def positions(
    scores: np.ndarray, train: Network, probe: Network, users: np.ndarray | None = None
) -> np.ndarray:
    """Each probe link's place in its user's queue, for any dense users × objects scores.

    With `users`, the scores and the result are only for those rows.
    """
    if users is not None:
        ids = Ids("user", train.users[users])
        train, probe = (Network(part.links[users], ids, part.item_ids) for part in (train, probe))
    masked = candidate_scores(lambda _: np.array(scores, order="C"), train.links)
    ranks = probe_ranks(masked, TIE * train.user_degrees, probe.links.indptr, probe.links.indices)
    return metrics.relative_ranks(ranks, train, probe)
