"""The methods on each user's latest links, and over several cuts in time."""

import pandas as pd

from renbi_book import page, paired, plots
from renbi_book.results import Strong, at, averaged, by_method, leader
from renbi_book.study import Recorded, Study
from renbi_book.wording import counted, literal, minus, number, place, some_of

_MEASURES = ["ndcg", "recall", "ranking_score", "coverage"]
_KINDS = {"latest": "Each user's latest links", "time": "Cuts in time"}


def _kinds(rows: pd.DataFrame) -> list[pd.DataFrame]:
    return [rows[rows["by"] == by] for by in _KINDS]


def _margin(rows: pd.DataFrame, method: str, rival: str, metric: str = "ndcg") -> str:
    change = paired.percent_better(rows, method, rival, metric).mean()
    return f"{abs(change):.0f}% {'better' if change >= 0 else 'worse'}"


def _cuts_won(cuts: pd.DataFrame, rival: str) -> str:
    margins = paired.percent_better(cuts, "Recent", rival, "ndcg")
    sure = paired.side(cuts, "Recent", rival, "ndcg")
    won = some_of(int((margins > 0).sum()), len(margins), "cut")
    return f"ahead on {won}{'' if sure else ', but not surely by a 95% interval'}"


def results(study: Study, rows: pd.DataFrame | None, refusal: Exception | None) -> None:
    if rows is None:
        page.write(f"This data does not allow the experiment: {literal(refusal)}.")
        return
    (latest, cuts), label = _kinds(rows), study.compact.label
    page.table(
        by_method(latest, _MEASURES),
        f"Each user's latest links. The probe has {counted(latest['users'].iloc[0], 'user')} of "
        f"{label}.",
        "latest",
        latest,
    )
    page.write(
        f"On each user's latest links, the nDCG of `recent` is "
        f"**{_margin(latest, 'Recent', 'RE-NBI')} than RE-NBI's**. RE-NBI's own is "
        f"{_margin(latest, 'RE-NBI', 'NBI')} than NBI's."
    )
    _over_cuts(cuts, label, study.parameters["probe_fraction"])
    chosen = rows[rows["method"] == "Recent"]
    names = [
        "latest" if row.by == "latest" else f"cut {row.split + 1}" for row in chosen.itertuples()
    ]
    page.table(
        pd.DataFrame(
            {"Split": names, "Users": chosen["users"], "Chosen": chosen["chosen"].map(settings)}
        ),
        "What validation chose for recent. Cut 1 is the last in time.",
        "chosen",
        folded="The chosen parameters",
    )


def settings(model: str) -> str:
    """From a model's `repr` to its parameters, as a table shows them."""
    return minus(model.partition("(")[2].rstrip(")").replace("=", " = "))


def _over_cuts(cuts: pd.DataFrame, label: str, share: float) -> None:
    x, y = "links before the cut (%, roughly)", "nDCG at 20 (higher is better)"
    points = cuts.assign(**{x: 100 * (1 - share) ** (cuts["split"] + 1), y: cuts["ndcg"]})
    users = cuts["users"]
    page.figure(
        [plots.curves(points, x, y, label, "method", wide=True)],
        f"One cut for all, at {counted(cuts['split'].nunique(), 'moment')}. A cut tests "
        f"{users.mean():,.0f} users on average, and the smallest {users.min():,}.",
        "cuts",
        "nDCG at each cut, with a line for each method.",
        cuts,
    )
    page.write(
        f"Over the cuts, the nDCG of `recent` is **{_margin(cuts, 'Recent', 'RE-NBI')} than "
        f"RE-NBI's** ({_cuts_won(cuts, 'RE-NBI')}). It is "
        f"{_margin(cuts, 'Recent', 'Recent popularity')} than recent popularity's "
        f"({_cuts_won(cuts, 'Recent popularity')}). RE-NBI's nDCG is "
        f"{_margin(cuts, 'RE-NBI', 'NBI')} than NBI's, and its ranking score "
        f"{_margin(cuts, 'RE-NBI', 'NBI', 'ranking_score')}."
    )
    page.table(
        by_method(cuts, _MEASURES),
        f"The same cuts. {averaged(cuts)}.",
        "cuts-measures",
        cuts,
    )


def whole_field(data: Recorded, rows: pd.DataFrame) -> None:
    means = rows.pivot_table("ndcg", "method", "by")[list(_KINDS)]
    means = means.sort_values("latest", ascending=False)
    cells = {
        _KINDS[by]: [((Strong if v == column.max() else str)(number(v, 3)),) for v in column]
        for by, column in means.items()
    }
    page.table(
        pd.DataFrame({"Method": means.index, **cells}),
        f"nDCG at 20 of every method, each tuned for it. The data is {data.label}, and the last "
        f"column is the mean of {counted(rows['split'].nunique(), 'cut')}.",
        "whole-field",
        rows,
    )
    words = []
    for (by, kind), own in zip(_KINDS.items(), _kinds(rows), strict=True):
        ahead = int((means[by] > at(own, "ndcg", method="Recent").mean()).sum())
        rival = leader(own[own["method"] != "Recent"], "ndcg")
        words.append(
            f"On {kind.lower()}, `recent` comes **{place(ahead)}** of {len(means)}, "
            f"{_margin(own, 'Recent', rival)} than the best of the others, {literal(rival)}."
        )
    page.write(" ".join(words))
