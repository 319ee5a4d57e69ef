"""Figures of a metric against a parameter, which several chapters share."""

from collections.abc import Sequence
from typing import Any

import pandas as pd
from matplotlib.figure import Figure

from renbi_book import page, paper, plots, results, wording
from renbi_book.recorded import Recorded
from renbi_book.results import at, best
from renbi_book.study import Study

Data = Study | Recorded
BANDS = "Bands show one standard deviation over the splits."


def labelled(sets: Sequence[Data], frames: Sequence[pd.DataFrame]) -> pd.DataFrame:
    """One download for several data sets."""
    return pd.concat(rows.assign(data=data.label) for data, rows in zip(sets, frames, strict=True))


def ceiling(plain: float, lowest: float) -> float:
    """A top for the frame in which the fall from `plain` to `lowest` fills most of it."""
    return plain + max(0.55 * (plain - lowest), 0.03 * plain)


def papers_points(data: Data) -> list[tuple[float, float]]:
    """The paper's ranking scores for NBI and RE-NBI, at their a, if this data is its own."""
    if not (isinstance(data, Study) and data.follows_paper):
        return []
    printed = paper.TABLE_1["ranking_score"]
    return [(paper.MOVIELENS["best_a"], printed["RE-NBI"]), (0, printed["NBI"])]


def ranking_panel(data: Data, curve: pd.DataFrame, **options: Any) -> Figure:
    """The ranking score against a, with the paper's own values where they compare."""
    best_a = best(curve, "a")
    plain, lowest = at(curve, a=0).mean(), at(curve, a=best_a).mean()
    points = {f"best, a = {wording.number(best_a, 2)}": (best_a, lowest), "NBI, a = 0": (0, plain)}
    top = ceiling(plain, lowest)
    return plots.curves(
        curve,
        "a",
        "ranking_score",
        data.label,
        points=points,
        ceiling=top,
        papers=papers_points(data),
        **options,
    )


def list_figure(
    sets: Sequence[Data], frames: Sequence[pd.DataFrame], metric: str, number: int
) -> None:
    """One of the paper's figures of a list metric against a, a panel for each data set."""
    panels = [
        plots.curves(
            rows, "a", metric, data.label, "length", "L = {}", best(rows, "a"), wide=len(sets) == 1
        )
        for data, rows in zip(sets, frames, strict=True)
    ]
    page.figure(
        panels,
        f"Fig. {number}. {results.MEASURES[metric][0]} against a on "
        f"{wording.listing(data.name for data in sets)}. {BANDS} The dashed line "
        "marks the a with the lowest ranking score.",
        f"figure-{number}",
        f"Curves of {results.name(metric)} against a, one for each list length.",
        labelled(sets, frames)[["data", "split", "a", "length", metric]],
    )
