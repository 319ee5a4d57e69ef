"""Differences between methods within each split, as a figure and in words."""

from collections.abc import Sequence

import pandas as pd

from renbi_book.measuring import in_percent
from renbi_book.showing import page, plots
from renbi_book.showing.metrics import MEASURES, advantage, at, half_width
from renbi_book.wording import against


def percent_better(rows: pd.DataFrame, method: str, rival: str, metric: str) -> pd.Series:
    """The method's advantage on each split, in per cent of the rival's mean."""
    base = at(rows, metric, method=rival).mean()
    return advantage(rows, method, rival, metric).apply(in_percent, base=base)


def margin(rows: pd.DataFrame, method: str, rival: str, metric: str) -> str:
    """The mean of that in words, to stand before the rival's name."""
    return against(percent_better(rows, method, rival, metric).mean())


def side(rows: pd.DataFrame, method: str, rival: str, metric: str) -> int:
    """1 if the 95% interval puts the method ahead, -1 if behind, and 0 if it cannot tell."""
    margins = advantage(rows, method, rival, metric)
    if margins.mean() > half_width(margins):
        return 1
    if margins.mean() < -half_width(margins):
        return -1
    return 0


def figure(rows: pd.DataFrame, rival: str, metrics: Sequence[str], lead: str, name: str) -> None:
    """Each method against `rival`, a panel for each metric, best ranking score first."""
    order = (
        rows.groupby("method", sort=False)["ranking_score"]
        .mean()
        .sort_values(kind="stable")
        .index.drop(rival)
    )
    panels = []
    for metric in metrics:
        margins = pd.DataFrame({m: percent_better(rows, m, rival, metric) for m in order})
        means, widths = margins.mean(), margins.apply(half_width)
        title, x = MEASURES[metric][0], f"% better than {rival}"
        panels.append(plots.intervals(means, means - widths, means + widths, title, x))
    bars = (
        "Bars are 95% intervals, paired by split."
        if rows["split"].nunique() > 1
        else "One split gives no intervals."
    )
    page.figure(
        panels,
        f"{lead} Right of the line is better in every panel. {bars}",
        name,
        "A point for each method.",
        rows,
    )
