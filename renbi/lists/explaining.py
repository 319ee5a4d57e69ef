"""From a score to its reasons: one vote for each collected object."""

from collections.abc import Iterator
from typing import Any

import numpy as np
import pandas as pd
from scipy.sparse import csr_array

from renbi.engine.scoring import Array, Scoring
from renbi.errors import RenbiError
from renbi.lists.choosing import item_columns
from renbi.network import Network, item_table
from renbi.runtime.blocks import slices

_REASONS_SHOWN = 3
_VOTES_AT_ONCE = 2**18


def reasons(scoring: Scoring, history: csr_array, item: object) -> pd.DataFrame:
    """A row for each object of the history, the largest contribution first."""
    lists = item_columns(scoring.network, [item])[None]
    direct, total = _votes(scoring, history, lists, newcomers=False)
    return _table(scoring.network, history.indices, direct, total)


def with_reasons(
    scoring: Scoring, table: pd.DataFrame, histories: csr_array, full: bool, newcomers: bool = False
) -> Iterator[pd.DataFrame]:
    """A table of these histories' lists, in parts, with a column `because`.

    It holds the chief reasons in words, or with `full` the records of all of them.
    """
    if table.empty:
        yield table.assign(because="")
        return
    network = scoring.network
    places = table["rank"].to_numpy() - 1
    firsts = np.append(np.flatnonzero(places == 0), len(table))  # the row where each list starts
    lists = np.zeros((len(firsts) - 1, places.max() + 1), np.int32)
    lists[np.cumsum(places == 0) - 1, places] = network.item_ids.locate(table["item"].tolist())
    describe = _in_records if full else _in_words
    votes_per_user = histories.nnz * lists.shape[1] // len(lists) + 1
    for some in slices(len(lists), _VOTES_AT_ONCE // votes_per_user + 1):
        own = histories[some]
        direct, total = _votes(scoring, own, lists[some], newcomers)
        voters = own.indices if full else _names(network, own.indices)
        because = []
        for user, length in enumerate(np.diff(firsts[some.start : some.stop + 1])):
            links = slice(own.indptr[user], own.indptr[user + 1])
            votes = direct[links, :length], total[links, :length]
            because += describe(network, voters[links], *votes)
        yield table[firsts[some.start] : firsts[some.stop]].assign(because=because)


def _votes(
    scoring: Scoring, histories: csr_array, lists: Array, newcomers: bool
) -> tuple[Array, Array]:
    if (votes := scoring.votes(histories, lists)) is None:
        raise RenbiError("this method cannot explain: its score is not a sum over a user's items")
    factors = scoring.score_factors(histories, newcomers).repeat(np.diff(histories.indptr))[:, None]
    return factors * votes[0], factors * votes[1]


def _largest_first(direct: Array, total: Array) -> tuple[Array, Array, Array, Array]:
    """A row for each listed object: the voters' order, their two votes, and the share removed."""
    order = np.argsort(-total.T, axis=1, kind="stable")
    direct, total = (np.take_along_axis(part.T, order, axis=1) for part in (direct, total))
    removed = np.divide(direct - total, direct, out=np.zeros(total.shape), where=direct != 0)
    return order, direct, total, removed


def _table(network: Network, voters: Array, direct: Array, total: Array) -> pd.DataFrame:
    """The reasons for one listed object after another."""
    order, direct, total, removed = (part.ravel() for part in _largest_first(direct, total))
    return item_table(
        network,
        voters[order],
        direct=direct,
        higher_order=total - direct,
        contribution=total,
        removed=removed,
    )


def _in_records(network: Network, voters: Array, direct: Array, total: Array) -> list[Any]:
    table = _table(network, voters, direct, total)
    count = len(voters)
    columns = table.columns.tolist()
    rows = zip(*(table[name].tolist() for name in columns), strict=True)
    records = [dict(zip(columns, row, strict=True)) for row in rows]
    return [records[place * count : (place + 1) * count] for place in range(total.shape[1])]


def _names(network: Network, voters: Array) -> Array:
    ids = network.items[voters].to_numpy(object)
    titles = network.item_titles[voters].to_numpy(object)
    return np.where(titles == "", ids, titles)


def _in_words(network: Network, names: Array, direct: Array, total: Array) -> list[Any]:
    """For each listed object, its largest reasons and the sum of the rest."""
    if not len(names):
        return ["popular (no history)"] * total.shape[1]
    order, _, total, removed = _largest_first(direct, total)
    chief_names = names[order[:, :_REASONS_SHOWN]].tolist()
    chief_votes = total[:, :_REASONS_SHOWN].tolist()
    chief_removed = removed[:, :_REASONS_SHOWN].tolist()
    sentences = []
    for place, votes in enumerate(total):
        words = list(map(_reason, chief_names[place], chief_votes[place], chief_removed[place]))
        if len(rest := votes[_REASONS_SHOWN:]):
            words.append(f"{len(rest)} more {rest.sum():+.3g}")
        sentences.append("; ".join(words) if votes.any() else "no path from this history")
    return sentences


def _reason(name: object, contribution: float, removed: float) -> str:
    share = f" ({abs(removed):.0%} {'removed' if removed > 0 else 'added'})" if removed else ""
    return f"{name} {contribution:+.3g}{share}"
