"""Tables and paired panels that several chapters share."""

from collections.abc import Sequence

import pandas as pd

from renbi_book.released import experiments, page
from renbi_book.released.experiments import Data
from renbi_book.released.study import Study
from renbi_book.showing import plots
from renbi_book.showing.metrics import (  # noqa: F401
    MEASURES,
    advantage,
    by_method,
    half_width,
    heading,
    name,
    printed,
    wins,
)
from renbi_book.wording import moves
from renbi_book.wording import titles as names  # noqa: F401


def over(data: Data) -> str:
    runs = data.parameters["runs"]
    return f"Mean ± standard deviation over {runs} splits" if runs > 1 else "One split"


def interval(differences: pd.Series, digits: int = 4) -> tuple[str, str]:
    """The mean of paired differences, and its 95% t interval."""
    mean = differences.mean()
    if len(differences) < 2:
        return page.number(mean, digits), ""
    half = half_width(differences)
    ends = (page.number(end, digits) for end in (mean - half, mean + half))
    return page.number(mean, digits), " to ".join(ends)


def list_figure(sets: Sequence[Data], metric: str, number: int) -> None:
    """One of the paper's figures of a list metric against a, a panel for each data set."""
    rows = [experiments.list_curves(data).assign(data=data.label) for data in sets]
    panels = [
        plots.curves(part, "a", metric, data.label, "length", "L = {}", experiments.best(part, "a"))
        for data, part in zip(sets, rows, strict=True)
    ]
    page.figure(
        panels,
        f"Fig. {number}. {MEASURES[metric][0]} against a on {page.listing(d.label for d in sets)}. "
        "Bands show one standard deviation over the splits, and the dashed line marks the a with "
        "the lowest ranking score.",
        f"figure-{number}",
        f"Curves of {name(metric)} against a, one for each list length.",
        pd.concat(rows)[["data", "seed", "a", "length", metric]],
    )


def from_nbi_to_best(study: Study, metric: str) -> str:
    """How a list metric moves from a = 0 to the best a, at the middle list length."""
    rows, length = experiments.list_curves(study), study.middle_length
    best = experiments.best(rows, "a")
    before, after = (experiments.at(rows, metric, a=a, length=length).mean() for a in (0, best))
    return f"{moves(before, after, MEASURES[metric][1])} (L = {length})"
