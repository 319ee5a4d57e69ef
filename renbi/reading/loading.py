"""From a source's rows to a network: the threshold, and the report of what was read."""

from typing import Any

import numpy as np
import pandas as pd
from scipy.sparse import csr_array

from renbi.errors import RenbiError, notices, number
from renbi.ids import Ids
from renbi.network import Network, adjacency
from renbi.reading.hints import Hints
from renbi.reading.rows import Rows
from renbi.reading.sources import read


def load(source: Any, *, min_rating: float | None = None, **hints: Any) -> Network:
    """Read who collected what, and return it as a `Network` for a method to fit.

    `source` is "movielens-100k", the path of a file, folder or archive, "-" for standard input, a
    pandas, Polars or Arrow table, or a NumPy or SciPy matrix of users by items. A table needs a
    user and an item in each row, and may have a rating, a time and a title.

        network = renbi.load("orders.csv", item_column="sku")

    A row is a link if its rating is at least `min_rating`. By default that is 3 of five stars, or
    6 of ten. Of counts, and in a matrix, any positive value counts, and so does a row with no
    rating. Cancelled orders, returns, placeholders, guests and fees are left out. A user's lists
    leave out what they rated lower or sent back. But 0 means no entry in a matrix, and in a table
    that has a row for nearly every pair of a user and an item.

    What was read is logged to the logger "renbi". An unclear or broken source raises `RenbiError`,
    which names the row and the hint that settles it. Up to a tenth of the rows may lack a time,
    and count as the oldest. More raise it only later, in a job that needs times. The hints:

        all_rows        True keeps cancelled orders, returns, placeholders, guests and fees
        layout          "rows", "lists", "baskets" or "matrix"
        user_column, item_column, rating_column, time_column, title_column
                        a name, or a number from 1; "none" ignores ratings, times or titles
        where           which rows count, such as "event=purchase" or ["user!=Guest", "shop=7"];
                        several = on one column mean any of them
        time_format     a strptime pattern, such as "%d/%m/%Y"
        missing         a cell's text that means no entry, such as "99"
        item_separator  what separates several items in one cell
        delimiter, encoding, decimal
                        of a text file, such as ";", "cp1252" and ","
        header          whether the first row holds names
        skip_lines      how many lines lie above the table
        sheet           of a workbook: a name, or a number from 1
    """
    if min_rating is not None:
        number("min_rating", min_rating)
    if unknown := sorted(hints.keys() - vars(Hints()).keys()):
        raise RenbiError(f"load takes no {unknown[0]!r}; it takes {', '.join(vars(Hints()))}")
    return to_network(read(source, Hints(**hints), with_times=True), min_rating)


def threshold(rows: Rows, min_rating: float | None) -> tuple[np.ndarray, str]:
    """Which rows are links, and the rule in words."""
    least = rows.min_rating if min_rating is None else min_rating
    wanted = np.ones(len(rows.users), bool) if rows.unwanted is None else ~rows.unwanted
    if rows.ratings is None:
        if least is not None:
            raise RenbiError(
                f"{rows.name} has no ratings to hold against a minimum of {least:g}: "
                "name their column with --rating-column, or drop --min-rating"
            )
        return wanted, "every row is a link"
    if least is not None:
        return wanted & (rows.ratings >= least), f"a link is a rating of {least:g} or more"
    if rows.stars:
        rule = f"a link is a rating of {rows.stars:g} or more, or none"
        return wanted & ~(rows.ratings < rows.stars), rule
    return wanted & ~(rows.ratings <= 0), "a link is a row with a positive rating or none"


def network_of(rows: Rows, keep: np.ndarray, low: np.ndarray | None = None) -> Network:
    """The network of the kept rows, among all the source's ids. `low` rows bar their items."""
    users, items = Ids("user", rows.users.categories), Ids("item", rows.items.categories)
    user_places = _places(users, rows.users.categories)
    item_places = _places(items, rows.items.categories)

    def pairs_of(chosen: np.ndarray) -> tuple[np.ndarray, np.ndarray]:
        return user_places[rows.users.codes[chosen]], item_places[rows.items.codes[chosen]]

    pairs = pairs_of(keep)
    links = adjacency(*pairs, (len(users), len(items)))
    times = None if rows.times is None else _first_times(links, pairs, rows.times[keep])
    rated_low = None
    if low is not None and low.any():
        rated_low = adjacency(*pairs_of(low), links.shape) > links
    return Network(
        links, users, items, rows.titles, times, rows.why_no_times, rated_low, rows.times_in_doubt
    )


def _places(ids: Ids, labels: pd.Index) -> np.ndarray:
    places = ids.labels.get_indexer(labels).astype(np.int32)
    respelled = places < 0
    if respelled.any():
        places[respelled] = ids.locate(labels[respelled].tolist())
    return places


def _first_times(links: csr_array, pairs: tuple[np.ndarray, ...], times: np.ndarray) -> np.ndarray:
    """For each link, the earliest time of the rows that make it."""
    places = csr_array((np.arange(links.nnz), links.indices, links.indptr), links.shape)
    first = np.full(links.nnz, np.inf)
    np.minimum.at(first, places[pairs], times)
    return first


def _rated_low(rows: Rows, keep: np.ndarray) -> np.ndarray | None:
    """The rows that were sent back or rated low, less any zeros that only stand for no entry."""
    if rows.ratings is None:
        return rows.unwanted
    low = ~keep & ~np.isnan(rows.ratings)
    zeros = low & (rows.ratings == 0)
    if zeros.any() and rows.zero_is_blank():
        low &= ~zeros
    return low if rows.unwanted is None else low | rows.unwanted


def to_network(rows: Rows, min_rating: float | None) -> Network:
    keep, rule = threshold(rows, min_rating)
    kept = int(keep.sum())
    if not kept:
        raise RenbiError(f"{rows.name} gives no links: {rule}, and none of its rows is one")
    network = network_of(rows, keep, _rated_low(rows, keep))
    unwanted = 0 if rows.unwanted is None else int(rows.unwanted.sum())
    dropped = {
        **rows.dropped,
        "sent back or disliked": unwanted,
        "failing that rule": len(keep) - kept - unwanted,
        "repeating a link": kept - network.links.nnz,
    }
    reasons = ", ".join(f"{count:,} {reason}" for reason, count in dropped.items() if count)
    notices.info(
        f"{rows.name}: {len(keep) + sum(rows.dropped.values()):,} rows ({rows.columns}); "
        f"{network.links.nnz:,} links, {len(network.users):,} users, {len(network.items):,} items; "
        f"{rule}; dropped {reasons or 'none'}"
    )
    return network
