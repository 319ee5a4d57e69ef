"""The rows of `renbi.margins` on many data sets, for a table or a figure."""

import math
from collections.abc import Sequence

import pandas as pd

from renbi.cli.leads import digits_to_show
from renbi_book.showing import page, plots
from renbi_book.showing.metrics import MEASURES
from renbi_book.wording import minus, number

_FIGURES = ["percent", "low", "high"]


def with_ends(rows: pd.DataFrame) -> pd.DataFrame:
    """Rows that were recorded without `low` and `high` get ends from their `half_width`."""
    ends = {
        "low": rows["percent"] - rows["half_width"],
        "high": rows["percent"] + rows["half_width"],
    }
    return rows.assign(**{end: rows.get(end, own).fillna(own) for end, own in ends.items()})


def caveat(rows: pd.DataFrame) -> str:
    if "low" in rows and rows["low"].notna().all():
        return ""
    return " These intervals take the rival's score as exact, so large leads are less sure."


def with_interval(row: pd.Series) -> str:
    """One margin for a table, such as "12 (9 to 16)"."""
    percent, low, high = with_ends(row.to_frame().T.infer_objects()).iloc[0][_FIGURES]
    if math.isnan(low) or math.isinf(percent):
        return number(percent, 0)
    finite = [figure for figure in (low, percent, high) if math.isfinite(figure)]
    digits = min(0, digits_to_show(max(finite) - min(finite)) + 1)
    lead, least, most = (number(round(figure, digits), 0) for figure in (percent, low, high))
    if math.isinf(high):
        return f"{lead} (at least {least})"
    return f"{lead} (at most {most})" if math.isinf(low) else f"{lead} ({least} to {most})"


def figure(
    panels: Sequence[pd.DataFrame], rival: str, lead: str, name: str, folded: str | None = None
) -> None:
    """A panel for each metric's rows, with a point for each data set."""
    drawn = []
    for rows in panels:
        own = with_ends(rows).set_index("data").rename(index=minus)
        title = MEASURES[rows["metric"].iloc[0]][0]
        x = f"% better than {rival}"
        drawn.append(plots.intervals(own["percent"], own["low"], own["high"], title, x))
    words = f"{lead} The results are recorded. Bars are 95% intervals over the users."
    words += caveat(pd.concat(panels))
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
        "the other methods, so a negative lead means that it was behind. A lead whose 95% interval "
        f"includes zero counts as a tie. The results are recorded.{caveat(standings)}",
        name,
        standings,
    )
