"""What each of the filter's changes is worth, its shape, and other data."""

from collections.abc import Sequence

import numpy as np
import pandas as pd

from renbi import Spectral
from renbi.models.parameters import searched
from renbi_book.inputs.recorded import Recorded
from renbi_book.inputs.study import Study
from renbi_book.showing import page, paired, plots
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


def shape(study: Study, model: Spectral, gain: Curve, q: Curve, modes: np.ndarray) -> None:
    x = np.linspace(0, 1, 201)
    peak = (x * gain(x)).max()
    shapes: dict[str, Curve] = {
        "h": lambda at: at * gain(at) / peak,
        "its polynomial": lambda at: at * q(at) / peak,
    }
    settings = ", ".join(f"{name} = {getattr(model, name):g}" for name in searched(model))
    page.figure(
        [plots.filters(shapes, modes, study.compact.label, "weight, scaled to a peak of 1")],
        f"The filter that validation chose on the first split. It has {settings}. Each dot is one "
        "of the strongest modes. The polynomial may stray from h where there is no mode. "
        "Popularity's dot lies below x = 1, because softer degrees let some resource leak away.",
        "filter",
        "The tuned filter and its polynomial, with a dot at each eigenvalue.",
        pd.DataFrame({"eigenvalue x": x} | {name: own(x) for name, own in shapes.items()}),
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
