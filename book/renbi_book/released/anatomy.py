"""Measurements for the chapters on why RE-NBI works, and on ratings."""

from collections.abc import Mapping

import numpy as np
import pandas as pd

from renbi.evaluation import ranks_and_lists
from renbi.models.base import Model
from renbi.network import Network
from renbi_book.inputs.study import MOST_LEVELS  # noqa: F401
from renbi_book.measuring import positions
from renbi_book.released.study import Study

LEAST_DEGREE, BANDS, SHUFFLES = 10, 10, 100
_FEWEST_FILMS = 10 * BANDS
_SHRINKAGE = 5  # an offset from few ratings is pulled towards zero


def ranking_score(scores: np.ndarray, train: Network, probe: Network) -> float:
    """The ranking score of any dense users × objects scores."""
    return float(positions(scores, train, probe).mean())


def genre_test(study: Study) -> pd.DataFrame | None:
    """For each split, W and W² on pairs that share a genre, against pairs that do not."""
    genres = [set(study.rows.genres.get(str(item), ())) for item in study.network.items]
    names = sorted(set().union(*genres))
    member = np.array([[name in own for name in names] for own in genres], np.float32)
    rows = []
    for seed, train, _ in study.splits():
        films = np.flatnonzero((train.item_degrees >= LEAST_DEGREE) & member.any(axis=1))
        if len(films) < _FEWEST_FILMS:
            return None
        films = films[np.argsort(train.item_degrees[films], kind="stable")]
        a = train.links.T.toarray().astype(float)
        w = (a / np.maximum(train.user_degrees, 1)) @ a.T / np.maximum(train.item_degrees, 1)
        votes = np.stack([w[np.ix_(films, films)], w[films] @ w[:, films]])
        random, bands = np.random.default_rng(seed), np.array_split(films, BANDS)
        orders = [films] + [
            np.concatenate([*map(random.permutation, bands)]) for _ in range(SHUFFLES)
        ]
        observed, *shuffled = genre_ratios(votes, [member[order] for order in orders])
        low, high = np.quantile(shuffled, [0.025, 0.975], axis=0)
        measures = ["Direct vote", "Amount removed", "Share removed"]
        columns = {"measure": measures, "ratio": observed, "chance_low": low, "chance_high": high}
        rows.append(pd.DataFrame(columns).assign(seed=seed))
    result = pd.concat(rows, ignore_index=True)
    return result if result.notna().all(axis=None) else None


def genre_ratios(votes: np.ndarray, memberships: list[np.ndarray]) -> list[np.ndarray]:
    """Shared over unshared genre, for W, for W² and for their quotient.

    `votes` holds the two matrices with films in order of degree. Each pair of bands gives a ratio
    of means, and the result is their geometric mean.
    """
    count = votes.shape[1]
    starts = [band[0] for band in np.array_split(np.arange(count), BANDS)]
    terms = (np.concatenate([votes, np.ones((1, count, count))]) * (1 - np.eye(count))).astype("f4")

    def by_band(values: np.ndarray) -> np.ndarray:
        return np.add.reduceat(np.add.reduceat(values, starts, axis=2), starts, axis=1)

    everything, results = by_band(terms), []
    for member in memberships:
        shared = by_band(terms * (member @ member.T > 0))
        others = everything - shared
        with np.errstate(divide="ignore", invalid="ignore"):
            logs = np.log(shared[:2] / shared[2]) - np.log(others[:2] / others[2])
            usable = np.isfinite(logs).all(axis=0)
            direct, removed = np.exp(logs[:, usable].sum(axis=1) / usable.sum())
        results.append(np.array([direct, removed, removed / direct]))
    return results


def by_degree(study: Study, models: Mapping[str, Model]) -> pd.DataFrame:
    """Each model's ranking score on fifths of the probe, by object degree and by user degree."""
    frames = []
    for seed, train, probe in study.splits():
        users, items = probe.links.nonzero()
        degrees = {"object": train.item_degrees[items], "user": train.user_degrees[users]}
        for name, model in models.items():
            ranks, _ = ranks_and_lists(model.fit(train), probe)
            frames.append(
                pd.DataFrame({"seed": seed, "method": name, "ranking_score": ranks, **degrees})
            )
    links = pd.concat(frames, ignore_index=True)
    parts = []
    for kind in ("object", "user"):
        fifth = (5 * (links[kind].rank(method="min") - 1) // len(links)).rename("fifth")
        ends = links[kind].groupby(fifth).agg(["min", "max"]).astype(str)
        means = links.groupby([fifth, "method", "seed"])["ranking_score"].mean().reset_index()
        labels = means.pop("fifth").map(ends["min"] + "–" + ends["max"])
        parts.append(means.assign(kind=kind, degrees=labels))
    return pd.concat(parts, ignore_index=True)


def rated_rows(study: Study) -> pd.DataFrame | None:
    """One rating for each user and object, by matrix index, with its level. None if none vary."""
    table = study.ratings
    return table if table["rating"].nunique() > 1 else None


def offsets(known: pd.DataFrame, hidden: pd.DataFrame) -> pd.Series:
    """Predict `hidden` as the mean rating plus an offset for the object and one for the user."""
    mean = known["rating"].mean()
    left, guess = known["rating"] - mean, pd.Series(mean, hidden.index)
    for side in ("item", "user"):
        groups = left.groupby(known[side])
        offset = groups.sum() / (groups.size() + _SHRINKAGE)
        left, guess = left - known[side].map(offset), guess + hidden[side].map(offset).fillna(0)
    return guess.clip(known["rating"].min(), known["rating"].max())
