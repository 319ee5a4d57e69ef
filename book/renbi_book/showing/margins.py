"""The rows of `renbi.margins` on many data sets, for a table or a figure."""

import math
from collections.abc import Sequence

import pandas as pd

from renbi_book.showing import page, plots
from renbi_book.showing.metrics import MEASURES
from renbi_book.wording import number


def with_interval(row: pd.Series) -> str:
    """One margin for a table, such as "12 ± 3"."""
    percent = number(row["percent"], 0)
    if pd.isna(row["half_width"]) or math.isinf(row["percent"]):
        return percent
    return f"{percent} ± {row['half_width']:.0f}"


def figure(
    panels: Sequence[pd.DataFrame], rival: str, lead: str, name: str, folded: str | None = None
) -> None:
    """A panel for each metric's rows, with a point for each data set."""
    drawn = []
    for rows in panels:
        own, title = rows.set_index("data"), MEASURES[rows["metric"].iloc[0]][0]
        x = f"% better than {rival}"
        drawn.append(plots.intervals(own["percent"], own["half_width"], title, x))
    words = f"{lead} The results are recorded. Bars are 95% intervals over the users."
    alt = "A point and an interval for each data set."
    markup = page.figure_markup(drawn, words, name, alt, pd.concat(panels))
    if folded:
        markup = f"<details><summary>{page.text(folded)}</summary>{markup}</details>"
    page.html(markup, words)
