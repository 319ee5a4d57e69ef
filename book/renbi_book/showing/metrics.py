"""Each metric's name and direction, and its means and tables from rows with one for each split."""

from collections.abc import Sequence
from typing import Any, Self

import pandas as pd
from scipy.special import stdtrit

from renbi.evaluation import METRICS
from renbi_book import wording

# name: (heading, digits, +1 if lower is better)
MEASURES = {
    "ranking_score": ("Ranking score", 4, 1),
    "precision": ("Precision", 4, -1),
    "intra_similarity": ("Intra-similarity", 4, 1),
    "hamming_distance": ("Hamming distance", 4, -1),
    "popularity": ("Popularity", 1, 1),
    "recall": ("Recall", 3, -1),
    "ndcg": ("nDCG", 3, -1),
    "coverage": ("Coverage", 3, -1),
    "seconds": ("Seconds", 2, 1),
}
AT_EDGE = ", at the edge of the grid"


class Strong(str):
    """A table's cell in bold."""


class Linked(str):
    """A table's cell that leads to a chapter."""

    chapter: str

    def __new__(cls, words: str, chapter: str) -> Self:
        cell = super().__new__(cls, words)
        cell.chapter = chapter
        return cell


def best(rows: pd.DataFrame, by: str, metric: str = "ranking_score", sign: int = 1) -> float:
    """The value of `by` with the lowest mean `sign · metric`; among equals, the nearest to zero."""
    means = sign * rows.groupby(by)[metric].mean().round(12)
    return float(min(means.index[means == means.min()], key=abs)) + 0.0


def is_at_edge(rows: pd.DataFrame, **point: float) -> bool:
    """Whether a point lies on the edge of the rows' grid, so that a better one may lie outside."""
    return any(value in (rows[by].min(), rows[by].max()) for by, value in point.items())


def edge_note(rows: pd.DataFrame, **point: float) -> str:
    """The words to put after a best point, if it is on that edge."""
    return AT_EDGE if is_at_edge(rows, **point) else ""


def best_a_in_words(curve: pd.DataFrame) -> str:
    a = best(curve, "a")
    return f"{a:g}{edge_note(curve, a=a)}"


def at(rows: pd.DataFrame, metric: str = "ranking_score", **where: Any) -> pd.Series:
    """One value for each split, from the rows that match."""
    chosen = rows[(rows[list(where)] == pd.Series(where)).all(axis=1)]
    return chosen.groupby("split")[metric].mean()


def gain(before: pd.Series, after: pd.Series) -> pd.Series:
    """By how many per cent a score fell."""
    return 100 * (1 - after / before)


def advantage(rows: pd.DataFrame, method: str, rival: str, metric: str) -> pd.Series:
    """By how much `method` is better than `rival` on each split."""
    ours, theirs = (at(rows, metric, method=m) for m in (method, rival))
    return (MEASURES[metric][2] * (theirs - ours)).round(12)


def leader(rows: pd.DataFrame, metric: str) -> str:
    """The method with the best mean."""
    return str((MEASURES[metric][2] * rows.groupby("method", sort=False)[metric].mean()).idxmin())


def half_width(differences: pd.Series) -> float:
    """Half of the 95% t interval of a mean; NaN for a single value."""
    return float(stdtrit(len(differences) - 1, 0.975) * differences.sem())


def name(metric: str) -> str:
    title = MEASURES[metric][0]
    return title if metric in ("hamming_distance", "ndcg") else title.lower()


def heading(metric: str) -> str:
    return f"{MEASURES[metric][0]}\u00a0{'↓' if MEASURES[metric][2] > 0 else '↑'}"


def printed(metric: str, value: float) -> str:
    """A value to the paper's digits."""
    return f"{value:.0f}" if metric == "popularity" else f"{value:.3f}"


def averaged(rows: pd.DataFrame) -> str:
    runs = rows["split"].nunique()
    return (
        f"Mean ± standard deviation over {wording.spelled(runs)} splits"
        if runs > 1
        else "One split"
    )


def wins(rows: pd.DataFrame, method: str, rival: str) -> str:
    """Where `method` is ahead of `rival` on average, in words."""
    ahead = [name(m) for m in METRICS if advantage(rows, method, rival, m).mean() > 0]
    return "all five metrics" if len(ahead) == len(METRICS) else wording.listing(ahead, "no metric")


def by_method(
    rows: pd.DataFrame,
    metrics: Sequence[str] = METRICS,
    beside: pd.DataFrame | None = None,
    mark_best: bool = True,
) -> pd.DataFrame:
    """A row for each method, with the paper's value under ours where `beside` has one."""

    def cell(method: str, metric: str, values: pd.Series) -> tuple[str, ...]:
        _, digits, sign = MEASURES[metric]
        ours, means = wording.spread(values, digits), rows.groupby("method")[metric].mean()
        means = (sign * means).round(digits)
        if mark_best and means[method] == means.min() < means.max():
            ours = Strong(ours)
        if beside is None or method not in beside.index or metric not in beside:
            return (ours,)
        return ours, f"paper {printed(metric, beside.loc[method, metric])}"

    return pd.DataFrame(
        {"Method": method, **{heading(m): cell(method, m, group[m]) for m in metrics}}
        for method, group in rows.groupby("method", sort=False)
    )
