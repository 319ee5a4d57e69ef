"""The rows of `renbi.margins` on many data sets, for a table or a figure."""

import math
from collections.abc import Sequence

import pandas as pd

from renbi.cli.leads import digits_to_show
from renbi_book.showing import page, plots
from renbi_book.showing.metrics import MEASURES
from renbi_book.wording import minus, number


def with_interval(row: pd.Series) -> str:
    """One margin for a table, such as "12 (9 to 16)"."""
    percent, low, high = row[["percent", "low", "high"]]
    if math.isnan(low) or math.isinf(percent):
        return number(percent, 0)
    finite = [figure for figure in (low, percent, high) if math.isfinite(figure)]
    digits = min(0, digits_to_show(max(finite) - min(finite)) + 1)
    lead, least, most = (number(round(figure, digits), 0) for figure in (percent, low, high))
    if math.isinf(high):
        return f"{lead} (at least {least})"
    return f"{lead} (at most {most})" if math.isinf(low) else f"{lead} ({least} to {most})"


def figure(panels: Sequence[pd.DataFrame], rival: str, lead: str, name: str) -> None:
    """A panel for each metric's rows, with a point for each data set."""
    drawn = []
    for rows in panels:
        own = rows.set_index("data").rename(index=minus)
        title = MEASURES[rows["metric"].iloc[0]][0]
        x = f"% better than {rival}"
        drawn.append(plots.intervals(own["percent"], own["low"], own["high"], title, x))
    words = f"{lead} The results are recorded. Bars are 95% intervals over the users."
    alt = "A point and an interval for each data set."
    page.figure(drawn, words, name, alt, pd.concat(panels), recorded=True)


def winners(standings: pd.DataFrame, name: str) -> None:
    """How one method fared in each race."""
    (method,) = standings["method"].unique()
    page.table(
        pd.DataFrame(
            {
                "Race": row["data"],
                "Outcome": row["outcome"],
                "Lead (%)": with_interval(row),
                "Best rival": row["rival"],
            }
            for _, row in standings.sort_values("data").iterrows()
        ),
        f"The method {method} against the best of the others, by nDCG. A lead whose 95% interval "
        "includes zero counts as a tie. The results are recorded.",
        name,
        standings,
        recorded=True,
    )
