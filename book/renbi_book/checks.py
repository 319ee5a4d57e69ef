"""Every check of the paper that the book can make, under the claim that it bears on."""

from collections.abc import Iterator
from math import log10
from typing import Any, NamedTuple

import pandas as pd

import renbi
from renbi.evaluation import METRICS
from renbi.models import METHODS, PAPER_METHODS
from renbi_book import paper, reruns, results, rule, wording
from renbi_book.diagrams import FIGURE_1, exact_w
from renbi_book.results import MEASURES, advantage, at, best, gain
from renbi_book.study import Recorded, Study

Data = Study | Recorded
LITERAL_UCF = "UCF's ranking score, with only nonzero scores in the queue"
LINEAR = -0.95  # the correlation that counts as a falling straight line


class Check(NamedTuple):
    claim: str
    check: str
    paper: str
    ours: str
    mean: float
    tolerance: str
    verdict: str
    numeric: bool  # a number belongs to one data set; a direction may carry over to another


def _value(
    claim: str, check: str, printed: float, values: pd.Series, rounding: float, digits: int
) -> Check:
    allowed = wording.number(rule.tolerance(values, rounding), digits)
    verdict = rule.on_value(values, printed, rounding)
    places = len(f"{2 * rounding:g}".partition(".")[2])
    shown = (
        wording.number(printed, places)
        if round(printed, places) == printed
        else wording.minus(f"{printed:g}")
    )
    ours = wording.spread(values, digits)
    return Check(claim, check, shown, ours, values.mean(), allowed, verdict, True)


def _direction(claim: str, check: str, margins: pd.Series, digits: int = 4) -> Check:
    ours, verdict = wording.spread(margins, digits), rule.on_direction(margins)
    return Check(claim, check, "above 0", ours, margins.mean(), "—", verdict, False)


def _count(check: str, printed: int, ours: int) -> Check:
    verdict = rule.REPLICATES if printed == ours else rule.DIFFERS
    return Check("details", check, f"{printed:,}", f"{ours:,}", ours, "0", verdict, True)


def _places(rows: pd.DataFrame, by: str, metric: str = "ranking_score") -> pd.Series:
    """Where each split has its own optimum."""
    rows = rows.reset_index(drop=True)
    lowest = (MEASURES[metric][2] * rows[metric]).groupby(rows["split"]).idxmin()
    return rows.loc[lowest].set_index("split")[by]


def _optimum(claim: str, check: str, printed: float, rows: pd.DataFrame, by: str) -> Check:
    step = rows[by].drop_duplicates().sort_values().diff().min()
    return _value(claim, check, printed, _places(rows, by), round(step / 2, 9), 2)


def _lead(claim: str, table: pd.DataFrame, method: str, rival: str, metric: str) -> Check:
    words = f"{method}'s lead over {rival} in {results.name(metric)}"
    return _direction(claim, words, advantage(table, method, rival, metric), MEASURES[metric][1])


def _cells(claim: str, table: pd.DataFrame, printed: pd.DataFrame) -> Iterator[Check]:
    for method, metric in printed.stack().index:
        yield _value(
            claim,
            f"{method}'s {results.name(metric)}",
            printed.loc[method, metric],
            at(table, metric, method=method),
            rule.last_digit(metric),
            MEASURES[metric][1],
        )


def _optimal_a(claim: str, data: Data, printed: dict[str, float]) -> Iterator[Check]:
    curve = reruns.result("a_curve", data)
    yield _optimum(claim, "The best a", printed["best_a"], curve, "a")
    percent = gain(at(curve, a=0), at(curve, a=best(curve, "a")))
    yield _value(claim, "The gain over NBI, in per cent", printed["gain_percent"], percent, 0.5, 1)
    betas = reruns.result("beta_curve", data)
    yield _optimum("details", "The best β", printed["best_beta"], betas, "beta")


def _on_either(data: Data, table: pd.DataFrame) -> Iterator[Check]:
    """The directions that the paper claims for both of its data sets."""
    for rival in ("GRM", "UCF", "OCF"):
        yield _lead("nbi", table, "NBI", rival, "ranking_score")
    for rival in ("GRM", "UCF"):
        yield _lead("nbi", table, "NBI", rival, "precision")
    # "Competes" has no size, so we allow the shortfall that the paper's own tables may hide.
    rounding = rule.last_digit("precision")
    allowed = max(
        1 - (t.loc["NBI", "precision"] - rounding) / (t.loc["OCF", "precision"] + rounding)
        for t in (paper.TABLE_1, paper.TABLE_2)
    )
    floor = (1 - allowed) * at(table, "precision", method="OCF")
    words = f"The margin by which NBI's precision tops {1 - allowed:.0%} of OCF's"
    yield _direction("nbi", words, at(table, "precision", method="NBI") - floor)
    for rival in ("NBI", "Heter-NBI", "UCF", "OCF"):
        yield from (_lead("all five", table, "RE-NBI", rival, metric) for metric in METRICS)

    lists = reruns.result("list_curves", data)
    for length, rows in lists.groupby("length"):
        peaks = _places(rows, "a", "precision")
        yield _direction("precision", f"How far below a = 0 it peaks, L = {length}", -peaks, 2)
        if length == paper.PRINTED["length"]:
            apart = peaks - _places(rows, "a")
            words = f"How far its peak is from the ranking score's, L = {length}"
            yield _direction("precision", words, apart * (1 if apart.mean() > 0 else -1), 2)
        for metric in METRICS[2:]:
            before, after = (at(rows, metric, a=a) for a in (0, paper.MOVIELENS["best_a"]))
            words = f"The improvement on NBI in {results.name(metric)}, L = {length}"
            _, digits, sign = MEASURES[metric]
            yield _direction("diversity", words, sign * (before - after), digits)

    found = reruns.result("tail_hits", data)
    more = at(found, "found", method="RE-NBI") - at(found, "found", method="NBI")
    yield _direction("unpopular", "Unpopular hidden links found, less NBI's", more, 0)
    cost = reruns.result("additions", data)
    saved = at(cost, "as_matrix", method="UCF") - at(cost, "as_matrix", method="NBI")
    yield _direction("cost", "NBI's saving over UCF, in millions of additions", saved / 1e6, 1)


def _table_1(study: Study) -> pd.DataFrame:
    methods = {METHODS[name].label: METHODS[name]() for name in PAPER_METHODS}
    methods["OCF as printed"] = renbi.OCF(normalize=True)
    return renbi.compare(methods, study.parts, study.length)


def _on_movielens(study: Study) -> Iterator[Check]:
    printed, table = paper.MOVIELENS, _table_1(study)
    yield _count("MovieLens's number of ratings", printed["ratings"], len(study.rows.users))
    yield from (
        _count(f"MovieLens's number of {n}", printed[n], size) for n, size in study.size.items()
    )
    equal = int((exact_w(FIGURE_1) == paper.EQUATION_1).sum())
    yield _count("Entries of Eq. (1) that our Fig. 1 gives", len(FIGURE_1) ** 2, equal)
    target, divided = paper.TABLE_1.loc["OCF", "ranking_score"], at(table, method="OCF as printed")
    yield _value(
        "details",
        "OCF's ranking score by Eq. (9) as printed",
        target,
        divided,
        rule.last_digit("ranking_score"),
        4,
    )
    literal = at(reruns.result("ucf_without_zeros", study.compact))
    yield _value(
        "details",
        LITERAL_UCF,
        paper.TABLE_1.loc["UCF", "ranking_score"],
        literal,
        rule.last_digit("ranking_score"),
        4,
    )
    yield from _optimal_a("gain", study, printed)
    yield from _on_either(study, table)
    yield from _cells("table 1", table, paper.TABLE_1)

    race = reruns.result("lda_race", study.compact)
    lda = at(race, method="LDA")
    yield _value(
        "lda",
        "LDA's ranking score",
        printed["lda_ranking_score"],
        lda,
        rule.last_digit("ranking_score"),
        4,
    )
    yield _lead("lda", race, "RE-NBI", "LDA", "ranking_score")
    # Times vary by a factor from run to run, so the margin is on a logarithmic scale.
    ratio = at(race, "seconds", method="LDA") / at(race, "seconds", method="RE-NBI")
    yield _direction("lda", "LDA's seconds over RE-NBI's, as a power of ten", ratio.map(log10), 1)

    plane, line = reruns.result("plane", study), reruns.result("greedy_line", study)
    a, b = plane.groupby(["a", "b"])["ranking_score"].mean().idxmin()
    lowest, further = at(plane, a=a, b=b), printed["cubic_gain_percent"]
    yield _value("cubic", "The plane's minimum", printed["plane_minimum"], lowest, 0.00005, 4)
    yield _optimum("details", "The best a when W³ is added", printed["plane_a"], plane, "a")
    yield _optimum("details", "The best b, the weight of W³", printed["plane_b"], plane, "b")
    percent = gain(at(line, b=0), lowest)
    yield _value("cubic", "The further gain, in per cent", further, percent, 0.5, 1)
    falling = plane.groupby("split").apply(valley_correlation)
    words = f"How far the valley's correlation is below {wording.number(LINEAR, 2)}"
    yield _direction("cubic", words, LINEAR - falling, 3)
    yield _optimum("cubic", "The best b at the best a", printed["greedy_b"], line, "b")


def valley_correlation(plane: pd.DataFrame) -> float:
    """Pearson's correlation of a with its best b; zero if the valley is flat."""
    valley = plane.pivot_table("ranking_score", index="b", columns="a").idxmin()
    return float(valley.corr(valley.index.to_series())) if valley.nunique() > 1 else 0.0


def _netflix_numbers(data: Data) -> Iterator[Check]:
    table = reruns.result("table", data)
    table = table.assign(
        popularity=table["popularity"] * paper.NETFLIX["users"] / data.size["users"]
    )
    return _cells("netflix", table, paper.TABLE_2)


def _on_ratings(data: Recorded) -> Iterator[Check]:
    rows, a = reruns.result("rating_errors", data), data.parameters["a"]
    plain, second = (at(rows, "RMSE", method="channels", a=value) for value in (0, a))
    yield _direction("ratings", "The fall in the error of predicted ratings", plain - second)


def checks(
    dataset: Any, min_rating: Any, hints: Any, netflix: Any, runs: int, seed: int, share: float
) -> pd.DataFrame:
    """A row for each check, with its claim, its data and its verdict. `share` is the probe's."""
    source = {"dataset": dataset, "min_rating": min_rating, "hints": hints, "netflix": netflix}
    study = Study(**source, runs=runs, seed=seed, probe_fraction=share)
    return reruns.once("checks", study, ("netflix",), lambda: _checks(study))


def _checks(study: Study) -> pd.DataFrame:
    curves, tenth = study.sample("netflix-3000"), study.sample("netflix-1001")
    drawn, rated = curves.is_drawn_as_in_paper, Recorded("netflix-3000")
    groups: list[tuple[Data, bool, Iterator[Check]]] = [
        (study, True, _on_movielens(study)),
        (curves, False, _on_either(curves, reruns.result("table", curves))),
        (curves, drawn, _optimal_a("netflix", curves, paper.NETFLIX)),
        (tenth, drawn, _netflix_numbers(tenth)),
        (rated, False, _on_ratings(rated)),
    ]
    rows = []
    for data, numbers_compare, group in groups:
        for check in group:
            if not study.follows_paper or (check.numeric and not numbers_compare):
                check = check._replace(tolerance="—", verdict=rule.NOT_TESTABLE)
            rows.append({**check._asdict(), "data": data.label, "main": data is study})
    return pd.DataFrame(rows).drop(columns="numeric")
