"""An item's title is the one that most of its rows give."""

from dataclasses import dataclass

import numpy as np
import pandas as pd
import pyarrow as pa
import pyarrow.compute as pc

_PAIR = ["item", "title"]


@dataclass(frozen=True)
class Conflict:
    share: float  # of the titled rows: those that give another title than their item's commonest
    item: str  # an example
    titles: tuple[str, str]


class Titles:
    """Counts the rows of each pair of an item and a title."""

    def __init__(self) -> None:
        self._tallies: list[pa.Table] = []
        self._seen = 0  # rows; among equally common titles the first wins

    def add(self, items: pa.Array, titles: pa.Array) -> None:
        places = np.arange(self._seen, self._seen + len(items))
        self._seen += len(items)
        table = pa.table(
            {
                "item": items.cast(pa.large_string()),
                "title": titles.cast(pa.large_string()),
                "rows": pa.repeat(1, len(items)),
                "first": places,
            }
        )
        self._tallies.append(_tally(table.filter(pc.not_equal(titles, ""))))
        # Merging only when the tallies have doubled keeps the time linear.
        if sum(map(len, self._tallies)) > 2 * len(self._tallies[0]):
            self._tallies = [_tally(pa.concat_tables(self._tallies))]

    def commonest(self, items: pd.Index) -> tuple[dict[str, str], Conflict | None]:
        """The titles of these items, and how far their rows disagree."""
        if not self._tallies:
            return {}, None
        table = pa.concat_tables(self._tallies)
        table = table.filter(pc.is_in(table["item"], pa.array(items.tolist(), pa.large_string())))
        words = pc.utf8_split_whitespace(pc.utf8_trim_whitespace(table["title"]))
        tidy = pc.binary_join(words, pa.scalar(" ", pa.large_string()))
        pairs = _tally(table.set_column(1, "title", tidy)).to_pandas()
        pairs = pairs.sort_values(["rows", "first"], ascending=[False, True])
        beaten = pairs.duplicated("item")
        winners, others = pairs[~beaten], pairs[beaten]
        titles = dict(zip(winners["item"].tolist(), winners["title"].tolist(), strict=True))
        rivals = zip(others["item"].tolist(), others["title"].tolist(), strict=True)
        others = others.loc[[not _are_alike(titles[item], title) for item, title in rivals]]
        if others.empty:
            return titles, None
        item, title = others[_PAIR].iloc[0]
        share = others["rows"].sum() / pairs["rows"].sum()
        return titles, Conflict(share, item, (titles[item], title))


def _are_alike(title: str, other: str) -> bool:
    """True for "Fox sticker" and "Fox sticker | vinyl": sellers add words to a title."""
    shorter, longer = sorted((title.casefold(), other.casefold()), key=len)
    return f"{longer} ".startswith(f"{shorter} ")


def _tally(table: pa.Table) -> pa.Table:
    merged = table.group_by(_PAIR, use_threads=False).aggregate([("rows", "sum"), ("first", "min")])
    return merged.select([*_PAIR, "rows_sum", "first_min"]).rename_columns(table.column_names)
