"""The synthetic shop's lists."""

import pandas as pd

from renbi.models.base import Model
from renbi_book.showing import page


def chosen_lists(model: Model, lists: pd.DataFrame) -> None:
    page.table(lists, f"Two customers' lists from {model.name}. The data is synthetic.", "served")
