"""Figures of a metric against a parameter, which several chapters share."""

from collections.abc import Sequence

import pandas as pd

from renbi_book import paper, wording
from renbi_book.inputs.recorded import Recorded
from renbi_book.inputs.study import Study
from renbi_book.showing import metrics, page, plots
from renbi_book.showing.metrics import best

Data = Study | Recorded
BANDS = "Bands show one standard deviation over splits."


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
        f"Fig. {number}. {metrics.MEASURES[metric][0]} against a on "
        f"{wording.listing(data.name for data in sets)}. {BANDS} The dashed line "
        "marks the lowest ranking score.",
        f"figure-{number}",
        f"Curves of {metrics.name(metric)} against a, one for each list length.",
        labelled(sets, frames)[["data", "split", "a", "length", metric]],
    )
