"""The rows of `renbi.margins` on many data sets, for a table or a figure."""

import math
from collections.abc import Sequence

import pandas as pd

from renbi_book.showing import page, plots
from renbi_book.showing.metrics import MEASURES
from renbi_book.wording import minus, number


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
        own, title = rows.set_index("data").rename(index=minus), MEASURES[rows["metric"].iloc[0]][0]
        x = f"% better than {rival}"
        drawn.append(plots.intervals(own["percent"], own["half_width"], title, x))
    words = f"{lead} The results are recorded. Bars are 95% intervals over the users."
    alt = "A point and an interval for each data set."
    markup = page.figure_markup(drawn, words, name, alt, pd.concat(panels))
    if folded:
        markup = f"<details><summary>{page.text(folded)}</summary>{markup}</details>"
    page.html(markup, words)


def winners(standings: pd.DataFrame, name: str) -> None:
    """Who led each race, and how one method fared in it."""
    (method,) = standings["method"].unique()
    page.table(
        pd.DataFrame(
            {
                "Race": row["data"],
                "First": row["first"],
                "Second": row["second"],
                f"Lead of {method} (%)": with_interval(row),
                "Outcome": row["outcome"],
            }
            for _, row in standings.sort_values("data").iterrows()
        ),
        f"Who had the best lists, by nDCG. The last two columns set {method} against the best of "
        "the other methods, so a negative lead means that it was behind. A lead that is smaller "
        "than its 95% interval counts as a tie. The results are recorded.",
        name,
        standings,
    )
