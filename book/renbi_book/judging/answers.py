"""What this run's own data says, in the sentences that open and close the book."""

import pandas as pd

from renbi_book import paper
from renbi_book.inputs.study import Study
from renbi_book.judging import evidence, findings
from renbi_book.judging.evidence import MEASURED, between, one
from renbi_book.showing.metrics import best
from renbi_book.wording import better_or_worse, listing, literal


def at_random(study: Study, curve: pd.DataFrame, thinning: pd.DataFrame) -> str:
    a, data = best(curve, "a"), literal(study.name)
    gain = findings.percent_gained(curve, a)
    if findings.subtracting_helps(curve):
        verdict = (
            f"**Yes, on {data}:** with random likes hidden, the best correction, $a$ = {a:g}, "
            f"ranks them {gain:.0f}% nearer the top."
        )
    else:
        verdict = (
            f"**Not on {data}:** with random likes hidden, no negative $a$ that we tried makes the "
            f"ranking score even {findings.NOTABLE}% better."
        )
    whole = {metric: findings.thinning_path(thinning, metric).loc[1] for metric in MEASURED}
    changes = listing(f"{MEASURED[m]} {better_or_worse(whole[m]['percent'])}" for m in whole)
    kind = "dense" if findings.is_dense(thinning) else "sparse"
    return f"{verdict} This data is [{kind}](where.md), and {_which_a(thinning)} makes {changes}."


def _which_a(rows: pd.DataFrame) -> str:
    a = rows["a"].iloc[0]
    return "the paper's $a$" if a == paper.MOVIELENS["best_a"] else f"$a$ = {a:g}"


def after_a_cut(race: pd.DataFrame) -> str:
    if race.empty:
        return "It cannot be cut in time, to see what holds for the future."
    if not {"NBI", "RE-NBI"} <= set(race["method"]):
        return "[The race after a cut in time](time.md) lacks NBI or RE-NBI to compare."
    changes = listing(
        f"{name} {one(between(race, 'RE-NBI', 'NBI', metric).iloc[0])}"
        for metric, name in MEASURED.items()
    )
    words = f"**After [a cut in time](time.md)** {_which_a(race)} makes {changes}."
    race = race.assign(data="")
    first = evidence.scores(race, "ndcg")[""].idxmax()
    if first == "NBI":
        return f"{words} No method then has better lists than plain NBI."
    second = evidence.against_best(race, first, "ndcg")
    tie = "" if len(evidence.ahead(second)) else f", level with {literal(second['rival'].iloc[0])}"
    lead = one(between(race, first, "NBI", "ndcg").iloc[0])
    return f"{words} The best lists are then by {literal(first)}{tie}: against NBI, nDCG is {lead}."
