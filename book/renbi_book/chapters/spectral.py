"""What each of the filter's changes is worth, its shape, and other data."""

from collections.abc import Callable, Sequence

import numpy as np
import pandas as pd

from renbi import RENBI, Spectral
from renbi.models.parameters import searched
from renbi_book import page, paired, plots, results
from renbi_book.results import averaged, by_method, wins
from renbi_book.study import Recorded, Study
from renbi_book.wording import listing, literal

Curve = Callable[[np.ndarray], np.ndarray]
_ACCURACY = ["ranking_score", "precision", "recall", "ndcg"]


def changes(study: Study, rows: pd.DataFrame) -> None:
    lead = (
        f"The filter with one change taken away. The data is {study.compact.label}, with L = "
        f"{study.length}."
    )
    paired.figure(rows, "Spectral", ["ranking_score", "ndcg"], lead, "changes")

    def effect(method: str, metric: str) -> str:
        change = paired.percent_better(rows, method, "Spectral", metric).mean()
        doubt = "" if paired.side(rows, method, "Spectral", metric) else " (which could be chance)"
        return f"{abs(change):.1f}% {'better' if change > 0 else 'worse'}{doubt}"

    without = [m for m in rows["method"].unique() if m not in ("Spectral", "RE-NBI")]
    earning = [
        m
        for m in without
        if m.startswith("Without") and paired.side(rows, m, "Spectral", "ranking_score") < 0
    ]
    page.write(
        "\n".join(
            f"- {literal(m)}, the ranking score is {effect(m, 'ranking_score')}, and nDCG is "
            f"{effect(m, 'ndcg')}."
            for m in without
        ),
        "By the ranking score, which the search aims at, the intervals show a gain from "
        f"{listing((literal(m.removeprefix('Without ')) for m in earning), 'no single change')}. "
        f"The whole filter is ahead of RE-NBI on {wins(rows, 'Spectral', 'RE-NBI')}.",
    )
    page.table(
        by_method(rows),
        f"The same runs. {averaged(rows)}.",
        "without",
        rows,
        folded="The five metrics",
    )


def shape(study: Study, model: Spectral, gain: Curve, q: Curve, modes: np.ndarray) -> None:
    x, y, a = np.linspace(0, 1, 201), "gain, scaled to a peak of 1", RENBI().a
    peak, parabola = (x * gain(x)).max(), x + a * x**2
    shapes = {
        "h": x * gain(x) / peak,
        "its polynomial": x * q(x) / peak,
        f"RE-NBI, a = {a:g}": parabola / parabola.max(),
    }
    rows = pd.concat(
        pd.DataFrame({"filter": name, "eigenvalue x": x, y: h}) for name, h in shapes.items()
    )
    settings = ", ".join(f"{name} = {getattr(model, name):g}" for name in searched(model))
    page.figure(
        [plots.curves(rows, "eigenvalue x", y, study.compact.label, "filter", wide=True)],
        f"The filter that validation chose on the first split. It has {settings}. With softened "
        f"degrees, the largest eigenvalue is {modes.max():.2f}.",
        "filter",
        "The tuned filter, its polynomial and RE-NBI's parabola.",
        rows,
    )


def carried_over(sets: Sequence[Recorded], frames: Sequence[pd.DataFrame]) -> None:
    for data, rows in zip(sets, frames, strict=True):
        page.table(
            by_method(rows, [*_ACCURACY, "hamming_distance"]),
            f"{data.label}. {averaged(rows)}, with L = {data.length}.",
            f"duel-{data.folder.name}",
            rows.assign(data=data.label),
        )
        sides = {results.name(m): paired.side(rows, "Spectral", "iALS", m) for m in _ACCURACY}
        phrases = {1: "ahead in", -1: "behind in", 0: "too close to tell in"}
        against = [
            f"{phrase} {listing(m for m in sides if sides[m] == s)}"
            for s, phrase in phrases.items()
            if s in sides.values()
        ]
        page.write(
            f"The filter is ahead of RE-NBI on {wins(rows, 'Spectral', 'RE-NBI')} of the paper. "
            f"Against iALS, by 95% paired intervals, it is {'; and '.join(against)}."
        )
