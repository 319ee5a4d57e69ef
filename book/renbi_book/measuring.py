"""Measures that shown cells take beyond `renbi.evaluate`: for each link, and for each user."""

import numpy as np

from renbi import metrics
from renbi.differences import LENGTH, in_percent, margins
from renbi.engine.ranking import probe_ranks, top_lists
from renbi.engine.scoring import TIE, candidate_scores
from renbi.ids import Ids
from renbi.network import Network

__all__ = ["LENGTH", "in_percent", "margins", "measures", "positions"]


def positions(
    scores: np.ndarray, train: Network, probe: Network, users: np.ndarray | None = None
) -> np.ndarray:
    """Each probe link's place in its user's queue, for any dense users × objects scores.

    With `users`, the scores and the result are only for those rows.
    """
    if users is not None:
        train, probe = _only(users, train), _only(users, probe)
    masked = _of_candidates(scores, train)
    ranks = probe_ranks(masked, TIE * train.user_degrees, probe.links.indptr, probe.links.indices)
    return metrics.relative_ranks(ranks, train, probe)


def measures(
    scores: np.ndarray, train: Network, probe: Network, users: np.ndarray
) -> dict[str, float]:
    """The ranking score, and nDCG on lists of `LENGTH`, for a row of scores for each of `users`."""
    train, probe = _only(users, train), _only(users, probe)
    places = min(LENGTH, len(train.items))
    lists = top_lists(_of_candidates(scores, train), TIE * train.user_degrees, places)
    return {
        "ranking_score": float(positions(scores, train, probe).mean()),
        "ndcg": metrics.ndcg(metrics.hits(lists, probe), probe),
    }


def _only(users: np.ndarray, network: Network) -> Network:
    return Network(network.links[users], Ids("user", network.users[users]), network.item_ids)


def _of_candidates(scores: np.ndarray, train: Network) -> np.ndarray:
    return candidate_scores(lambda _: np.array(scores, order="C"), train.links)
