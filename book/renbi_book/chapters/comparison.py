"""The tuned rivals: their differences, what to use when, and the numbers behind that."""

from collections.abc import Sequence

import pandas as pd

from renbi.engine.diffusion import Diffusion
from renbi.evaluation import METRICS
from renbi.models.base import Model
from renbi.models.parameters import searched
from renbi.tuning.trials import Tuned
from renbi_book.inputs.study import Study
from renbi_book.showing import metrics, page, paired
from renbi_book.showing.metrics import (
    MEASURES,
    at,
    averaged,
    best,
    best_a_in_words,
    by_method,
    leader,
)
from renbi_book.wording import (
    against,
    better_or_worse,
    counted,
    listing,
    literal,
    minus,
    number,
    place,
)

Searches = Sequence[tuple[Tuned, float]]  # each search, and the processor's seconds for it


def _best_first(rows: pd.DataFrame) -> pd.DataFrame:
    order = rows.groupby("method")["ranking_score"].transform("mean")
    return rows.loc[order.sort_values(kind="stable").index]


def differences(study: Study, rows: pd.DataFrame) -> None:
    paired.figure(
        rows,
        "RE-NBI",
        ["ranking_score", "ndcg", "hamming_distance", "popularity"],
        f"Each method against RE-NBI. The data is {study.compact.label}, with L = {study.length}.",
        "paired",
    )
    order = list(_best_first(rows)["method"].unique())
    words = (
        f"By ranking score, RE-NBI comes {place(order.index('RE-NBI'))} of the "
        f"{counted(len(order), 'method')}."
    )
    if rows["split"].nunique() > 1:
        sides = {m: paired.side(rows, m, "RE-NBI", "ranking_score") for m in order if m != "RE-NBI"}
        ahead, level, behind = ([literal(m) for m in sides if sides[m] == s] for s in (1, 0, -1))
        words += (
            f" Over these splits it is clearly behind {listing(ahead, 'no method')}, and clearly "
            f"ahead of {listing(behind, 'no method')}."
        )
        if level:
            words += f" The gap to {listing(level)} could be chance."
    page.write(words)


def _champion(rows: pd.DataFrame, metric: str) -> str:
    """The leader, and how sure its lead is."""
    first = leader(rows, metric)
    second = leader(rows[rows["method"] != first], metric)
    margin = paired.percent_better(rows, first, second, metric).mean()
    if not round(margin, 1):
        return f"**{literal(first)}** and **{literal(second)}** tie in {metrics.name(metric)}"
    doubt = "" if paired.side(rows, first, second, metric) else ", which could be chance"
    return (
        f"**{literal(first)}** leads {literal(second)} by {number(margin, 1)}% in "
        f"{metrics.name(metric)}{doubt}"
    )


def _is_simple(model: Model) -> bool:
    return isinstance(model.scoring, Diffusion) and len(searched(model)) == 1


def advice(rows: pd.DataFrame, searches: Searches) -> None:
    lines = [
        f"- If the whole queue matters: {_champion(rows, 'ranking_score')}.",
        f"- If people see only the top of a list: {_champion(rows, 'ndcg')}.",
        f"- To show more of the catalogue: {_champion(rows, 'coverage')}.",
    ]
    seconds = (
        pd.Series([s for _, s in searches], [t.model.label for t, _ in searches])
        .groupby(level=0)
        .median()
    )
    simple = {found.model.label for found, _ in searches if _is_simple(found.model)}
    if simple := simple & set(rows["method"]):
        own, slowest = rows[rows["method"].isin(simple)], seconds.idxmax()
        listing_best, ranking_best = leader(own, "ndcg"), leader(own, "ranking_score")
        also = "also" if listing_best == ranking_best else f"**{ranking_best}**"
        lines.append(
            "- To keep things simple, take a relative of NBI with one parameter. Among those, "
            f"**{listing_best}** has the best nDCG, and {also} the best ranking score. They can "
            f"explain their lists, and take at most {seconds[list(simple)].max():.1f} seconds to "
            f"tune. The slowest search, {slowest}'s, takes {seconds[slowest]:.1f}."
        )
    page.write("On this data, with every method tuned for the ranking score:", "\n".join(lines))


def numbers(study: Study, rows: pd.DataFrame, searches: Searches) -> None:
    ranked = _best_first(rows)
    over = f"{averaged(rows)} of {study.compact.label}, with L = {study.length}."
    page.table(
        by_method(ranked),
        f"The paper's five metrics, best ranking score first. {over}",
        "rivals",
        ranked,
        folded="The paper's five metrics",
    )
    page.table(
        by_method(ranked, [m for m in MEASURES if m in rows and m not in METRICS]),
        f"Three more measures. {over}",
        "rivals-more",
        ranked,
        folded="Recall, nDCG and coverage",
    )
    each = pd.DataFrame(
        {
            "method": found.model.label,
            "chosen": ", ".join(
                f"{name} = {found.parameters[name]:g}" for name in searched(found.model)
            ),
            "trials": found.trials,
            "at_edge": bool(found.at_edge),
            "seconds": seconds,
        }
        for found, seconds in searches
    )
    page.table(
        pd.DataFrame(
            {
                "Method": method,
                "Chosen on the first split": minus(own["chosen"].iloc[0]) or "nothing",
                "Trials": f"{own['trials'].mean():.0f}",
                "Splits at an edge": own["at_edge"].sum(),
                "Processor seconds": f"{own['seconds'].median():.1f}",
            }
            for method, own in each.groupby("method", sort=False)
        ),
        f"The searches on {study.compact.label}. A choice at an edge of its range may not be "
        "the best.",
        "searches",
        each,
        folded="What each search chose and cost",
    )


def peeking(curve: pd.DataFrame, rows: pd.DataFrame) -> None:
    plain = at(curve, a=0).mean()
    peeked = 100 * (1 - at(curve, a=best(curve, "a")).mean() / plain)
    fair = 100 * (1 - at(rows, method="RE-NBI").mean() / plain)
    page.write(
        f"Chosen on the probe, $a$ is {best_a_in_words(curve)}, and RE-NBI's ranking score is "
        f"{against(peeked, 1)} NBI's. With $a$ chosen on validation links, it is "
        f"{better_or_worse(fair, 1)}."
    )
