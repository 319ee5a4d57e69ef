"""How much better one fitted model is than another, and how sure that is, judged user by user."""

import math
from collections.abc import Mapping
from dataclasses import replace
from itertools import permutations

import numpy as np
import pandas as pd
from scipy.special import stdtrit

from renbi import metrics
from renbi.errors import RenbiError, whole
from renbi.evaluation import ranks_and_lists
from renbi.models.base import Model
from renbi.network import Network
from renbi.splitting import align, links_to_rank

LENGTH = 20  # of the lists that `margins` judges by default


def margins(models: Mapping[str, Model], probe: Network, length: int = LENGTH) -> pd.DataFrame:
    """Test models against each other, in ranking score and in nDCG on lists of `length`.

    `models` names two or more models that were fitted to the same links, and `probe` holds links
    that they have not seen. If it brings new users or objects, copies of the models are fitted with
    them included.

    The table has a row for each `method`, `rival` and `metric`. It gives the method's `score`, and
    the `percent` by which that is better than the rival's. `low` and `high` are the ends of that
    figure's 95% interval over the `users` who have probe links. If it includes zero, the lead could
    be chance. If the rival's score cannot be told from zero, one end is infinite.

    `half_width` is half the interval of the *difference*, in per cent of the rival's score. A lead
    beyond it is clear. But it treats that score as exact, so it is no interval for `percent`.

        train, probe = renbi.split(network)
        renbi.margins({"NBI": renbi.NBI().fit(train), "RE-NBI": renbi.RENBI().fit(train)}, probe)
    """
    length = whole("length", length)
    fitted_to = _common_links(models)
    train, probe = align(fitted_to, probe)
    if train is not fitted_to:
        models = {name: replace(model).fit(train) for name, model in models.items()}
    return margins_of({name: users_shares(model, probe, length) for name, model in models.items()})


def margins_of(shares: Mapping[str, pd.DataFrame]) -> pd.DataFrame:
    """The table of `margins`, from each method's `users_shares`."""
    rows = [
        (method, rival, metric, *_compared(shares[method][metric], shares[rival][metric], better))
        for metric, better in (("ranking_score", -1), ("ndcg", 1))
        for method, rival in permutations(shares, 2)
    ]
    columns = ["method", "rival", "metric", "score", "percent", "half_width", "users"]
    return pd.DataFrame(rows, columns=[*columns, "low", "high"])


def _compared(ours: pd.Series, theirs: pd.Series, better: int) -> tuple[float, ...]:
    users = len(ours)
    t = stdtrit(users - 1, 0.975)  # Student's t; scipy.stats is slow to import
    leads, base = better * (ours - theirs), theirs.sum()
    doubt = t * leads.std() * np.sqrt(users)
    half_width = in_percent(doubt, base)
    if base == 0 and leads.sum() > doubt:
        half_width = 0  # both ends of the interval are infinite
    ends = _fieller(ours - theirs, theirs, t) if users > 1 else (math.nan, math.nan)
    low, high = sorted(100.0 * better * end for end in ends)
    return ours.sum(), in_percent(leads.sum(), base), half_width, users, low, high


def _fieller(excess: pd.Series, base: pd.Series, t: float) -> tuple[float, float]:
    """Fieller's interval for sum(excess) / sum(base), which is -1 at the least.

    It holds each x for which a t-test cannot tell `excess - x * base` from zero. Those are the x
    with ax² - 2bx + c <= 0.
    """
    sums = excess.sum(), base.sum()
    (c, b), (_, a) = np.outer(sums, sums) - t**2 * len(base) * np.cov(excess, base)
    root = math.sqrt(max(b * b - a * c, 0))
    if a > 0:
        return max((b - root) / a, -1), (b + root) / a
    # The base cannot be told from zero, so the parabola opens downwards.
    rules_out_zero = c > 0
    rules_out_the_least = a + 2 * b + c > 0
    if rules_out_zero and excess.sum() < 0:
        return -1, c / (b - root)
    if not (rules_out_zero or rules_out_the_least):
        return -1, math.inf
    return (c / (b + root) if base.any() else math.inf), math.inf


def margin(table: pd.DataFrame, method: str, rival: str, metric: str = "ndcg") -> pd.Series:
    """One row of the table of `margins`."""
    return table.set_index(["method", "rival", "metric"]).loc[method, rival, metric]


def in_percent(lead: float, base: float) -> float:
    """Any lead over a base of zero is infinite."""
    if base != 0:
        return 100 * lead / base
    return math.inf * lead if lead != 0 else 0.0


def _common_links(models: Mapping[str, Model]) -> Network:
    """The network to which every one of the models was fitted."""
    if not isinstance(models, Mapping) or len(models) < 2:
        raise RenbiError(
            "models must name two or more fitted models, such as "
            '{"NBI": renbi.NBI().fit(train), "RE-NBI": renbi.RENBI().fit(train)}'
        )
    for name, model in models.items():
        if not isinstance(model, Model):
            raise RenbiError(
                f"{name!r} must be a fitted model, such as renbi.NBI().fit(train), not {model!r}"
            )
    first, *others = models
    train = models[first].scoring.network
    for name in others:
        if not _same_links(train, models[name].scoring.network):
            raise RenbiError(
                f"{first!r} and {name!r} were fitted to different links; fit all the models to "
                "the training links of one split"
            )
    return train


def _same_links(one: Network, other: Network) -> bool:
    if one is other:
        return True
    same_ids = one.users.equals(other.users) and one.items.equals(other.items)
    return same_ids and (one.links != other.links).nnz == 0


def users_shares(
    model: Model, probe: Network, length: int, tested_only: bool = False
) -> pd.DataFrame:
    """What each tested user adds to the two measures: a column sums to the measure."""
    places, lists = ranks_and_lists(model, probe, length, tested_only=tested_only)
    ranked = links_to_rank(model.scoring.network, probe)
    has_places = ranked.user_degrees > 0
    summed_places = np.zeros(len(probe.users))
    summed_places[has_places] = np.add.reduceat(places, ranked.links.indptr[:-1][has_places])
    tested = np.flatnonzero(probe.user_degrees)
    return pd.DataFrame(
        {
            "ranking_score": summed_places[tested] / len(places),
            "ndcg": metrics.ndcg_by_user(metrics.hits(lists, probe), probe) / len(tested),
        }
    )
