"""The paper's checkable claims, each with a verdict computed by rule."""

from collections.abc import Iterator
from dataclasses import dataclass, replace
from fractions import Fraction

import numpy as np
import pandas as pd

from renbi.evaluation import METRICS
from renbi_book import paper
from renbi_book.released import experiments, page, tables
from renbi_book.released.experiments import Data, at, best
from renbi_book.released.study import Study

REPLICATES, DIFFERS, NOT_TESTABLE = "replicates", "differs", "not testable on this data"
RELATIVE = 0.04  # for a measured value
POINTS = 2  # for a gain in per cent
LINEAR = -0.95  # the correlation that counts as a falling straight line
MOVIELENS, TABLE_1, NETFLIX, TABLE_2 = "MovieLens", "Table 1", "Netflix", "Table 2"


@dataclass(frozen=True)
class Claim:
    claim: str
    paper: str
    ours: str
    holds: bool | None  # None where nothing that we have can test it
    numeric: bool = True  # a number belongs to one data set; a direction may carry to another


def is_close(ours: float, printed: float) -> bool:
    return bool(abs(ours - printed) <= RELATIVE * abs(printed))


def _measured(claim: str, printed: float, values: pd.Series, digits: int = 4) -> Claim:
    ours = page.spread(values, digits)
    return Claim(claim, f"{printed:g}", ours, is_close(values.mean(), printed))


def _exact(claim: str, printed: float, ours: float) -> Claim:
    return Claim(claim, f"{printed:,}", f"{ours:,}", printed == ours)


def _gain(claim: str, printed: float, before: pd.Series, after: pd.Series) -> Claim:
    percent = 100 * (1 - after / before)
    holds = bool(abs(percent.mean() - printed) <= POINTS)
    return Claim(claim, f"{printed}%", f"{page.spread(percent, 1)}%", holds)


def _optimum(claim: str, printed: float, rows: pd.DataFrame, by: str) -> Claim:
    # The lowest mean over all other coordinates, so that this also finds the plane's minimum.
    others = [name for name in ("a", "b", "beta") if name in rows]
    ours = best(rows.groupby(others)["ranking_score"].mean().groupby(by).min().reset_index(), by)
    each = rows.loc[rows.groupby("seed")["ranking_score"].idxmin(), by]
    shown = page.number(ours, 2)
    if (each != ours).any():
        shown += f" ({page.number(each.min(), 2)} to {page.number(each.max(), 2)})"
    step = rows[by].drop_duplicates().sort_values().diff().min()
    return Claim(claim, page.number(printed, 2), shown, bool(abs(ours - printed) <= step + 1e-9))


def _direction(claim: str, holds: pd.Series) -> Claim:
    return Claim(claim, "yes", f"on {holds.sum()} of {len(holds)} splits", bool(holds.all()), False)


def _cells(rows: pd.DataFrame, printed: pd.DataFrame) -> Iterator[Claim]:
    for method in printed.index:
        for metric in METRICS:
            yield _measured(
                f"{method}: {tables.name(metric)}",
                printed.loc[method, metric],
                at(rows, metric, method=method),
                tables.MEASURES[metric][1],
            )


def _on_either(data: Data, printed: dict[str, float], table: pd.DataFrame) -> Iterator[Claim]:
    """What the paper says of both data sets."""
    for name, count in data.size.items():
        claim = _exact(f"Number of {name}", printed[name], count)
        # No other random sample can have exactly the paper's number of links.
        yield replace(claim, holds=None) if name == "links" and printed is paper.NETFLIX else claim
    curve, lists = experiments.a_curve(data), experiments.list_curves(data)
    a = best(curve, "a")
    yield _optimum("The best a (Fig. 3)", printed["best_a"], curve, "a")
    yield _gain("RE-NBI's gain over NBI", printed["gain_percent"], at(curve, a=0), at(curve, a=a))
    yield _optimum("The best β", printed["best_beta"], experiments.beta_curve(data), "beta")

    def beats(method: str, rivals: list[str], metrics: list[str]) -> pd.Series:
        margins = [tables.advantage(table, method, r, m) for r in rivals for m in metrics]
        return (pd.concat(margins, axis=1) > 0).all(axis=1)

    yield _direction(
        "NBI's ranking score beats GRM's, UCF's and OCF's",
        beats("NBI", ["GRM", "UCF", "OCF"], METRICS[:1]),
    )
    for rival in ("NBI", "Heter-NBI", "UCF", "OCF"):
        yield _direction(
            f"RE-NBI beats {rival} on all five metrics", beats("RE-NBI", [rival], METRICS)
        )

    peaks = lists.loc[lists.groupby(["seed", "length"])["precision"].idxmax()]
    yield _direction(
        "Precision peaks at a negative a, for each L (Figs. 4 and 5)",
        (peaks["a"] < 0).groupby(peaks["seed"]).all(),
    )
    between = lists[lists["a"].between(printed["best_a"], 0)]
    for metric, verb in zip(METRICS[2:], ("lowers", "raises", "lowers"), strict=True):
        steps = between.pivot(index="a", columns=["seed", "length"], values=metric).diff().dropna()
        steady = (tables.MEASURES[metric][2] * steps > 0).all()
        words = (
            f"Each step from a = 0 to the paper's best a {verb} {tables.name(metric)}, for each L"
        )
        claim = _direction(f"{words} (Figs. 8 to 10)", steady.groupby("seed").all())
        failing = page.listing(map(str, steady[~steady].index.unique("length")))
        yield claim if claim.holds else replace(claim, ours=f"{claim.ours}; not for L = {failing}")


def _on_movielens(study: Study, table: pd.DataFrame) -> Iterator[Claim]:
    printed, rows = paper.MOVIELENS, len(study.rows.users)
    exact = np.array([[0, 1, 1, 1], [1, 0, 0, 1], [1, 0, 1, 1]]) * Fraction(1)  # Fig. 1
    w = (exact / exact.sum(axis=0)) @ (exact.T / exact.sum(axis=1))
    possible = bool((w == paper.EQUATION_1).all())
    yield Claim("Some 3 × 4 network gives Eq. (1)", "yes", "yes" if possible else "no", possible)
    yield _exact("Number of ratings", printed["ratings"], rows)
    yield from _on_either(study, printed, table)
    yield _measured(
        "Eq. (9) as printed gives OCF's ranking score",
        paper.TABLE_1.loc["OCF", "ranking_score"],
        at(table, method="OCF as printed"),
    )

    race = experiments.lda_race(study.compact)
    yield _measured(
        "LDA's ranking score (with our settings)",
        printed["lda_ranking_score"],
        at(race, method="LDA"),
    )
    for metric, claim in (("ranking_score", "ranks better"), ("seconds", "is faster")):
        yield _direction(
            f"RE-NBI {claim} than LDA", tables.advantage(race, "RE-NBI", "LDA", metric) > 0
        )

    plane, line = experiments.plane(study), experiments.greedy_line(study)
    a, b = plane.groupby(["a", "b"])["ranking_score"].mean().idxmin()
    lowest = at(plane, a=a, b=b)
    yield _measured("The minimum of the (a, b) plane (Fig. 6)", printed["plane_minimum"], lowest)
    yield _optimum("a at that minimum", printed["plane_a"], plane, "a")
    yield _optimum("b at that minimum", printed["plane_b"], plane, "b")
    yield _gain("The further gain from W³", printed["cubic_gain_percent"], at(line, b=0), lowest)
    valleys = plane.loc[plane.groupby(["seed", "a"])["ranking_score"].idxmin()]
    falling = {seed: correlation(valley) <= LINEAR for seed, valley in valleys.groupby("seed")}
    yield _direction("The valley b*(a) falls almost linearly", pd.Series(falling))
    yield _optimum("The best b at the best a (Fig. 7)", printed["greedy_b"], line, "b")


def correlation(valley: pd.DataFrame) -> float:
    """Pearson's correlation of a and b along a valley; zero if it is flat."""
    return float(valley["a"].corr(valley["b"])) if valley["b"].nunique() > 1 else 0.0


def verdicts(study: Study) -> pd.DataFrame:
    """A row for each claim: its group, the paper's value, ours and the verdict."""
    netflix = study.netflix
    first, second = experiments.table(study), experiments.table_at_optimum(netflix)
    by_recipe = netflix.is_drawn_as_in_paper
    untested = Claim("W² also improves the prediction of ratings", "yes", "not measured", None)
    groups = {
        MOVIELENS: (_on_movielens(study, first), True),
        TABLE_1: (_cells(first, paper.TABLE_1), True),
        NETFLIX: ([*_on_either(netflix, paper.NETFLIX, second), untested], by_recipe),
        TABLE_2: (_cells(second, paper.TABLE_2), by_recipe),
    }
    rows = []
    for group, (claims, same_data) in groups.items():
        for claim in claims:
            testable = study.follows_paper and claim.holds is not None
            testable = testable and (same_data or not claim.numeric)
            verdict = (REPLICATES if claim.holds else DIFFERS) if testable else NOT_TESTABLE
            rows.append((group, claim.claim, claim.paper, claim.ours, verdict))
    return pd.DataFrame(rows, columns=["Group", "Claim", "Paper", "Ours", "Verdict"])
