"""Measures that shown cells take beyond `renbi.evaluate`: for each link, and for each user."""

import math
from collections.abc import Mapping
from itertools import permutations

import numpy as np
import pandas as pd
from scipy import stats

from renbi import metrics
from renbi.engine.ranking import probe_ranks
from renbi.engine.scoring import TIE, candidate_scores
from renbi.evaluation import ranks_and_lists
from renbi.ids import Ids
from renbi.models.base import Model
from renbi.network import Network

LENGTH = 20  # of the lists that `margins` judges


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


def in_percent(lead: float, base: float) -> float:
    """Any lead over a base of zero is infinite."""
    if base != 0:
        return 100 * lead / base
    return math.inf * lead if lead != 0 else 0.0


def margins(models: Mapping[str, Model], probe: Network) -> pd.DataFrame:
    """Fitted models against each other, in ranking score and in nDCG at 20.

    A row has a `method`'s `score`, the `percent` by which it is better than a `rival`, and the
    `half_width` of that figure's 95% interval over the `users` who have probe links.
    """
    shares = {name: _users_shares(model, probe) for name, model in models.items()}
    users = np.count_nonzero(probe.user_degrees)
    t = stats.t.ppf(0.975, users - 1)
    rows = []
    for metric, better in (("ranking_score", -1), ("ndcg", 1)):
        for method, rival in permutations(models, 2):
            ours, theirs = shares[method][metric], shares[rival][metric]
            leads, base = better * (ours - theirs), theirs.sum()
            doubt = t * leads.std() * np.sqrt(users)
            percent, half_width = in_percent(leads.sum(), base), in_percent(doubt, base)
            if base == 0 and leads.sum() > doubt:
                half_width = 0  # both ends of the interval are infinite
            rows.append((method, rival, metric, ours.sum(), percent, half_width, users))
    columns = ["method", "rival", "metric", "score", "percent", "half_width", "users"]
    return pd.DataFrame(rows, columns=columns)


def _users_shares(model: Model, probe: Network) -> pd.DataFrame:
    """What each tested user adds to the two measures: a column sums to the measure."""
    places, lists = ranks_and_lists(model, probe, LENGTH)
    starts = probe.links.indptr[:-1][probe.user_degrees > 0]
    return pd.DataFrame(
        {
            "ranking_score": np.add.reduceat(places, starts) / len(places),
            "ndcg": metrics.ndcg_by_user(metrics.hits(lists, probe), probe) / len(starts),
        }
    )
