"""Every check of the paper that the book can make, under the claim that it bears on."""

from collections.abc import Iterator
from math import log10, nan
from typing import Any, NamedTuple

import pandas as pd

from renbi.evaluation import METRICS
from renbi_book import paper, wording
from renbi_book.inputs.recorded import Recorded, sample_for
from renbi_book.inputs.study import Study
from renbi_book.judging import rule
from renbi_book.judging.findings import percent_harmed
from renbi_book.saved import sharing
from renbi_book.showing import metrics
from renbi_book.showing.metrics import MEASURES, advantage, at, best, gain, is_at_edge

Data = Study | Recorded
LINEAR = -0.95  # the correlation that counts as a falling straight line


class Check(NamedTuple):
    claim: str  # the claim's key, or "details"
    check: str  # in words, only to be shown
    paper: str
    ours: str
    mean: float
    tolerance: str
    verdict: str
    is_direction: bool = False  # which may carry over to other data, where a number does not
    is_sure: bool = False  # the direction, one way or the other, is beyond chance
    # These say which check it is, for the sentences that report it.
    key: str = ""
    method: str = ""  # the rival, or the row of a table
    metric: str = ""
    length: int = 0
    base: float = nan  # what a margin is a share of
    total: float = nan  # what a count is out of
    stricter_for: str = ""  # the claim whose stricter reading adds this check
    is_at_edge: bool = False  # it rests on an optimum at the edge of its grid


def _value(
    claim: str,
    check: str,
    printed: float,
    values: pd.Series,
    rounding: float,
    digits: int,
    **which: Any,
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
    return Check(claim, check, shown, ours, values.mean(), allowed, verdict, **which)


def _direction(claim: str, check: str, margins: pd.Series, digits: int = 4, **which: Any) -> Check:
    verdict = rule.on_direction(margins)
    return Check(
        claim,
        check,
        paper="above 0",
        ours=wording.spread(margins, digits),
        mean=margins.mean(),
        tolerance="—",
        verdict=verdict,
        is_direction=True,
        is_sure=verdict in (rule.REPLICATES, rule.DIFFERS),
        **which,
    )


def _at_best_consistent(check: Check) -> Check:
    """For an experiment whose formula or settings we had to choose ourselves."""
    return check._replace(verdict=rule.CONSISTENT) if check.verdict == rule.REPLICATES else check


def _count(check: str, printed: int, ours: int) -> Check:
    verdict = rule.REPLICATES if printed == ours else rule.DIFFERS
    return Check("details", check, f"{printed:,}", f"{ours:,}", ours, "0", verdict)


def _places(rows: pd.DataFrame, by: str, metric: str = "ranking_score") -> pd.Series:
    """Where each split has its own optimum."""
    rows = rows.reset_index(drop=True)
    lowest = (MEASURES[metric][2] * rows[metric]).groupby(rows["split"]).idxmin()
    return rows.loc[lowest].set_index("split")[by]


def _optimum(
    claim: str, check: str, printed: float, rows: pd.DataFrame, by: str, **which: Any
) -> Check:
    step = rows[by].drop_duplicates().sort_values().diff().min()
    places = _places(rows, by)
    found = _value(claim, check, printed, places, round(step / 2, 9), 2, **which)
    return _noting_edge(found, rows, **{by: places.median()})


def _noting_edge(check: Check, rows: pd.DataFrame, **optimum: float) -> Check:
    if not is_at_edge(rows, **optimum):
        return check
    return check._replace(ours=check.ours + metrics.AT_EDGE, is_at_edge=True)


def _lead(claim: str, table: pd.DataFrame, method: str, rival: str, metric: str) -> Check:
    return _direction(
        claim,
        f"{method}'s lead over {rival} in {metrics.name(metric)}",
        advantage(table, method, rival, metric),
        MEASURES[metric][1],
        key="lead",
        method=rival,
        metric=metric,
        base=at(table, metric, method=rival).mean(),
    )


def _cells(claim: str, table: pd.DataFrame, printed: pd.DataFrame) -> Iterator[Check]:
    for method, metric in printed.stack().index:
        yield _value(
            claim,
            f"{method}'s {metrics.name(metric)}",
            printed.loc[method, metric],
            at(table, metric, method=method),
            rule.last_digit(metric),
            MEASURES[metric][1],
            key="cell",
            method=method,
            metric=metric,
        )


def _optimal_a(claim: str, data: Data, printed: dict[str, float]) -> Iterator[Check]:
    curve = sharing.result("accuracy", "a_curve", data)
    yield _optimum(claim, "The best a", printed["best_a"], curve, "a", key="best_a")
    percent = gain(at(curve, a=0), at(curve, a=best(curve, "a")))
    words = "The gain over NBI, in per cent"
    yield _value(claim, words, printed["gain_percent"], percent, 0.5, 1, key="gain")
    betas = sharing.result("accuracy", "beta_curve", data)
    yield _optimum("details", "The best β", printed["best_beta"], betas, "beta")


def _accuracy_of_nbi(table: pd.DataFrame) -> Iterator[Check]:
    for rival in ("GRM", "UCF", "OCF"):
        yield _lead("nbi", table, "NBI", rival, "ranking_score")
    for rival in ("GRM", "UCF"):
        yield _lead("nbi", table, "NBI", rival, "precision")

    def tops(claim: str, rounding: float, **which: Any) -> Check:
        # "Similar" has no size, so we allow the largest shortfall in the paper's own tables.
        share = min(
            (printed.loc["NBI", "precision"] - rounding)
            / (printed.loc["OCF", "precision"] + rounding)
            for printed in (paper.TABLE_1, paper.TABLE_2)
        )
        ours, theirs = (at(table, "precision", method=method) for method in ("NBI", "OCF"))
        words = f"The margin by which NBI's precision tops {share:.0%} of OCF's"
        return _direction(claim, words, ours - share * theirs, **which)

    yield tops("nbi", rule.last_digit("precision"))
    yield tops("details", 0, stricter_for="nbi")


def _precision_peaks(rows: pd.DataFrame, length: int) -> Iterator[Check]:
    peaks = _places(rows, "a", "precision")
    words = f"How far below a = 0 it peaks, L = {length}"
    peak = _direction("precision", words, -peaks, 2, key="peak", length=length)
    yield _noting_edge(peak, rows, a=peaks.median())
    if length == paper.PRINTED["length"]:
        apart = peaks - _places(rows, "a")
        words = f"How far its peak is from the ranking score's, L = {length}"
        yield _direction("precision", words, apart if apart.mean() > 0 else -apart, 2)


def _diversity(rows: pd.DataFrame, length: int) -> Iterator[Check]:
    papers_a = paper.MOVIELENS["best_a"]
    for metric in METRICS[2:]:
        _, digits, sign = MEASURES[metric]
        before, after = (at(rows, metric, a=a) for a in (0, papers_a))
        what = f"{metrics.name(metric)}, L = {length}"
        yield _direction(
            "diversity",
            f"The improvement on NBI in {what}",
            sign * (before - after),
            digits,
            metric=metric,
            length=length,
            base=before.mean(),
        )
        path = rows[rows["a"].between(papers_a, 0)].pivot_table(metric, "a", "split")
        steps = (sign * path.diff()).dropna()
        worst = steps.loc[steps.mean(axis=1).idxmin()]
        words = f"The least improvement of any step down in a, in {what}"
        yield _direction("details", words, worst, digits, stricter_for="diversity")


def _on_either(data: Data, table: pd.DataFrame) -> Iterator[Check]:
    """The directions that the paper claims for both of its data sets."""
    yield from _accuracy_of_nbi(table)
    for rival in ("NBI", "Heter-NBI", "UCF", "OCF"):
        yield from (_lead("all five", table, "RE-NBI", rival, metric) for metric in METRICS)
    for length, rows in sharing.result("accuracy", "list_curves", data).groupby("length"):
        yield from _precision_peaks(rows, length)
        yield from _diversity(rows, length)

    hits = sharing.result("diversity", "tail_hits", data)
    plain, ours = (at(hits, "found", method=method) for method in ("NBI", "RE-NBI"))
    total = hits["hidden"].mean()
    words = "Unpopular hidden links found, less NBI's"
    yield _direction("unpopular", words, ours - plain, 0, base=plain.mean(), total=total)
    cost = sharing.result("nbi", "additions", data)
    ucf, nbi = (at(cost, "as_matrix", method=method) / 1e6 for method in ("UCF", "NBI"))
    words = "NBI's saving over UCF, in millions of additions"
    yield _direction("cost", words, ucf - nbi, 1, base=ucf.mean())


def ocf_as_printed(rows: pd.DataFrame) -> Check:
    words = "OCF's ranking score by Eq. (9) as printed"
    printed, ours = paper.TABLE_1.loc["OCF", "ranking_score"], at(rows, method="OCF as printed")
    return _value("details", words, printed, ours, rule.last_digit("ranking_score"), 4)


def _details(study: Study) -> Iterator[Check]:
    printed, rounding = paper.MOVIELENS, rule.last_digit("ranking_score")
    yield _count("MovieLens's number of ratings", printed["ratings"], len(study.rows.users))
    for name, size in study.size.items():
        yield _count(f"MovieLens's number of {name}", printed[name], size)
    scores = paper.TABLE_1["ranking_score"]
    if study.follows_paper:  # the errata run on no other data
        yield ocf_as_printed(sharing.result("errata", "ocf_versions", study))
    literal = at(sharing.result("table1", "ucf_without_zeros", study.compact))
    words = "UCF's ranking score, with only nonzero scores in the queue"
    yield _value("details", words, scores["UCF"], literal, rounding, 4)


def _against_lda(study: Study) -> Iterator[Check]:
    race = sharing.result("accuracy", "lda_race", study.compact)
    # The first was set to match the paper's score, so only the tuned one can test its claim.
    for fit, claim in {"LDA": "details", "Gibbs LDA": "lda"}.items():
        yield _at_best_consistent(_lead(claim, race, "RE-NBI", fit, "ranking_score"))
        # Times vary by a factor from run to run, so the margin is on a logarithmic scale.
        ratio = at(race, "seconds", method=fit) / at(race, "seconds", method="RE-NBI")
        words = f"{fit}'s seconds over RE-NBI's, as a power of ten"
        yield _at_best_consistent(_direction("lda time", words, ratio.map(log10), 1))


def _explanation(study: Study) -> Iterator[Check]:
    """If the gain comes from removing repeats, more of them must raise it. The rest is premise."""
    counts = sharing.result("echo", "growing_series", study)
    harm = sharing.result("echo", "harm_of_repeats", study)
    nbi, re_nbi = (at(counts, method, parts=3) for method in ("NBI", "RE-NBI"))
    words = "The fall from NBI to RE-NBI in how often a planted trilogy is counted"
    checks = [_direction("details", words, nbi - re_nbi, 2)]
    nbi, re_nbi = (
        percent_harmed(harm, "100 trilogies", method, "ranking_score")
        for method in ("NBI", "RE-NBI")
    )
    words = "The harm that planted trilogies do to NBI, in per cent"
    checks.append(_direction("details", words, nbi, 1))
    words = "How much planted trilogies widen RE-NBI's lead, in per cent"
    checks.append(_direction("echo", words, nbi - re_nbi, 1, base=nbi.mean()))
    return map(_at_best_consistent, checks)


def _third_power(study: Study) -> Iterator[Check]:
    printed = paper.MOVIELENS
    plane = sharing.result("cubic", "plane", study)
    line = sharing.result("cubic", "greedy_line", study)
    a, b = plane.groupby(["a", "b"])["ranking_score"].mean().idxmin()
    lowest = at(plane, a=a, b=b)
    yield _value("cubic", "The plane's minimum", printed["plane_minimum"], lowest, 0.00005, 4)
    for name, words in (
        ("a", "The best a when W³ is added"),
        ("b", "The best b, the weight of W³"),
    ):
        place = printed[f"plane_{name}"]
        yield _optimum("cubic", words, place, plane, name, key=f"plane_{name}")
    percent, words = gain(at(line, b=0), lowest), "The further gain, in per cent"
    further = _value("cubic", words, printed["cubic_gain_percent"], percent, 0.5, 1, key="gain")
    yield _noting_edge(further, plane, a=a, b=b)
    falling = plane.groupby("split").apply(valley_correlation)
    words = f"How far the valley's correlation is below {wording.number(LINEAR, 2)}"
    yield _direction("cubic", words, LINEAR - falling, 3)
    words = "The best b at the best a"
    yield _optimum("cubic", words, printed["greedy_b"], line, "b", key="greedy_b")


def valley_correlation(plane: pd.DataFrame) -> float:
    """Pearson's correlation of a with its best b; zero if the valley is flat."""
    valley = plane.pivot_table("ranking_score", index="b", columns="a").idxmin()
    return float(valley.corr(valley.index.to_series())) if valley.nunique() > 1 else 0.0


def _on_dataset(study: Study) -> Iterator[Check]:
    table = sharing.result("table1", "table_1", study)
    yield from _details(study)
    yield from _optimal_a("gain", study, paper.MOVIELENS)
    curve = sharing.result("accuracy", "a_curve", study)
    optima = _places(curve, "a")
    below = _direction("gain", "How far below 0 the best a is", -optima, 2)
    yield _noting_edge(below, curve, a=optima.median())
    yield from _on_either(study, table)
    yield from _cells("table 1", table, paper.TABLE_1)
    yield from _against_lda(study)
    yield from _third_power(study)
    yield from _explanation(study)


def _netflix_numbers(data: Data) -> Iterator[Check]:
    table = sharing.result("netflix", "table", data)
    if isinstance(data, Recorded):  # the chapter has scaled the rows that it saved
        table["popularity"] *= paper.NETFLIX["users"] / data.size["users"]
    return _cells("netflix", table, paper.TABLE_2)


def _on_ratings(data: Recorded) -> Iterator[Check]:
    rows, a = sharing.result("ratings", "rating_errors", data), data.parameters["a"]
    plain, second = (at(rows, "RMSE", method="channels", a=value) for value in (0, a))
    words = "The fall in the error of predicted ratings"
    yield _at_best_consistent(_direction("ratings", words, plain - second, base=plain.mean()))


def described(check: Check, data: Data, study: Study, numbers_compare: bool) -> dict[str, Any]:
    """A check's row, with its data. It keeps its verdict only where the paper's claim applies."""
    if not study.follows_paper or not (check.is_direction or numbers_compare):
        check = check._replace(tolerance="—", verdict=rule.NOT_TESTABLE)
    where = {"data": data.label, "main": data is study, "name": data.name}
    return check._asdict() | where | {"recorded": isinstance(data, Recorded)}


def checks(
    dataset: Any, min_rating: Any, hints: Any, netflix: Any, runs: int, seed: int, share: float
) -> pd.DataFrame:
    """A row for each check, with its claim, its data and its verdict. `share` is the probe's."""
    source = {"dataset": dataset, "min_rating": min_rating, "hints": hints, "netflix": netflix}
    study = Study(**source, runs=runs, seed=seed, probe_fraction=share)
    curves, tenth = sample_for(study, "netflix-3000"), sample_for(study, "netflix-1001")
    drawn, rated = curves.is_drawn_as_in_paper, Recorded("netflix-3000", study)
    groups: list[tuple[Data, bool, Iterator[Check]]] = [
        (study, True, _on_dataset(study)),
        (curves, False, _on_either(curves, sharing.result("netflix", "table", curves))),
        (curves, drawn, _optimal_a("netflix", curves, paper.NETFLIX)),
        (tenth, drawn, _netflix_numbers(tenth)),
        (rated, False, _on_ratings(rated)),
    ]
    return pd.DataFrame(
        described(check, data, study, numbers_compare)
        for data, numbers_compare, group in groups
        for check in group
    )
