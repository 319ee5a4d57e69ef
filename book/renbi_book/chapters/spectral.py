"""What each of the filter's changes is worth, its shape, and other data."""

from collections.abc import Sequence

import numpy as np
import pandas as pd

from renbi import Spectral
from renbi_book.inputs.recorded import Recorded, gathered
from renbi_book.inputs.study import Study
from renbi_book.judging import evidence
from renbi_book.showing import margins, page, paired, plots
from renbi_book.showing.metrics import averaged, by_method
from renbi_book.showing.plots import Curve
from renbi_book.wording import better_or_worse, literal

_ACCURACY = ["ranking_score", "precision", "recall", "ndcg"]


def changes(study: Study, rows: pd.DataFrame) -> None:
    lead = (
        f"The filter with one change taken away. The data is {study.compact.label}, with L = "
        f"{study.length}."
    )
    paired.figure(rows, "Spectral", ["ranking_score", "ndcg"], lead, "changes")

    def effect(method: str, metric: str) -> str:
        change = better_or_worse(paired.percent_better(rows, method, "Spectral", metric).mean(), 1)
        sure = paired.side(rows, method, "Spectral", metric)
        return change if sure else f"{change} (which could be chance)"

    scores = rows[rows["method"] != "Spectral"].groupby("method")["ranking_score"].mean()
    page.write(
        "Against the whole filter:",
        "\n".join(
            f"- {literal(method)}, the ranking score is {effect(method, 'ranking_score')}."
            for method in scores.sort_values(ascending=False).index
        ),
    )
    page.table(
        by_method(rows),
        f"The same runs. {averaged(rows)} of {study.compact.label}.",
        "without",
        rows,
        folded="The five metrics",
    )


def shape(study: Study, model: Spectral, h: Curve) -> None:
    x = np.linspace(0, 1, 201)
    shapes = pd.DataFrame({"eigenvalue x": x, "NBI": x, "the filter": h(x) / h(x).max()})
    y = "weight, scaled to a peak of 1"
    lines = shapes.melt("eigenvalue x", var_name="method", value_name=y)
    page.figure(
        plots.curves(lines, "eigenvalue x", y, study.compact.label, "method"),
        f"The step that validation chose on the first split. It has p = {model.p:.2g} and s = "
        f"{model.s:,.0f}.",
        "filter",
        "A curve that rises and levels off, beside NBI's straight line.",
        shapes,
    )


def carried_over(sets: Sequence[Recorded], frames: Sequence[pd.DataFrame]) -> None:
    for data, rows in zip(sets, frames, strict=True):
        page.table(
            by_method(rows, _ACCURACY),
            f"{data.label}. {averaged(rows)}, with L = {data.length}.",
            f"duel-{data.key}",
            rows.assign(data=data.label),
            recorded=True,
        )


def on_each(sets: Sequence[Recorded], frames: Sequence[pd.DataFrame]) -> None:
    margins.winners(evidence.standings(gathered(sets, frames), "spectral"), "winners")
