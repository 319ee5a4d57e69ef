"""The synthetic shop's reasons, what tuning was worth there, and its lists."""

import pandas as pd

from renbi.models.base import Model
from renbi_book.showing import page, paired
from renbi_book.showing.metrics import at


def reasons(table: pd.DataFrame, best: pd.Series) -> None:
    page.table(table, f"Why the customer gets “{best['item']}”. The data is synthetic.", "reasons")


def worth(rows: pd.DataFrame) -> None:
    plain, tuned = (at(rows, method=method).mean() for method in ("NBI", "RE-NBI"))
    if paired.side(rows, "RE-NBI", "NBI", "ranking_score") > 0:
        moral = "The gain is larger than the splits' noise, so use RE-NBI here."
    else:
        moral = "The gap could be chance, so keep plain NBI here."
    page.write(f"The ranking score is {plain:.3f} with NBI and {tuned:.3f} with RE-NBI. {moral}")


def chosen_lists(model: Model, lists: pd.DataFrame) -> None:
    page.table(lists, f"Two customers' lists from {model.name}. The data is synthetic.", "served")
