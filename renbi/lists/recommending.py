"""From scores to lists: each user's best objects that are neither collected nor rated low."""

from collections.abc import Iterable, Iterator
from typing import Any

import numpy as np
import pandas as pd
from scipy.sparse import csr_array

from renbi.engine.scoring import Array, Scoring, best_candidates
from renbi.errors import RenbiError, notices, whole
from renbi.lists.choosing import item_columns
from renbi.lists.filling import fill_zero_places
from renbi.network import Network, adjacency, item_table
from renbi.runtime import memory
from renbi.runtime.progress import stages

_BYTES_PER_ROW = 120  # of a table of recommendations, while it is put together


def stream_lists(
    scoring: Scoring,
    rows: Array,
    n: int,
    barred: Array,
    client: Any = None,
    include_rated: bool = False,
) -> Iterator[pd.DataFrame]:
    """Tables of recommendations for the users in these rows, some of them at a time.

    The objects in `barred` are no candidates.
    """
    for part in _parts(scoring, rows, n, barred, client, include_rated):
        yield _users_table(scoring.network, *part)


def all_lists(
    scoring: Scoring, rows: Array, n: int, barred: Array, client: Any, include_rated: bool
) -> pd.DataFrame:
    network = scoring.network
    memory.require(
        len(rows) * _length(network, n) * _BYTES_PER_ROW,
        f"a table of {n:,} recommendations for {len(rows):,} users",
        "ask for fewer, or let `renbi recommend` stream them to a file",
    )
    if not len(rows):
        return _users_table(network, rows, np.empty((0, 0), int), np.empty((0, 0)))
    lists = np.empty((len(rows), _length(network, n)), np.int32)
    scores = np.empty(lists.shape)
    done = 0
    for served, own_lists, own_scores in _parts(scoring, rows, n, barred, client, include_rated):
        block = slice(done, done + len(served))
        lists[block], scores[block] = own_lists, own_scores
        done = block.stop
    return _users_table(network, rows, lists, scores)


def newcomers_list(scoring: Scoring, history: csr_array, n: int, barred: Array) -> pd.DataFrame:
    if not history.nnz:
        notices.warning("the history is empty, so the list holds the most popular items")
    network = scoring.network
    allowed = _allowed(network, barred)
    tolerances = scoring.tolerances(history)
    best = best_candidates(scoring.scorer(1), history, tolerances, _length(network, n), allowed)
    return _table(network, *finished(scoring, history, *best, allowed))


def history_of(network: Network, items: Iterable[object]) -> csr_array:
    """The row of links of someone who has these objects."""
    columns = item_columns(network, items)
    return adjacency(np.zeros(len(columns)), columns, (1, len(network.items)))


def finished(
    scoring: Scoring,
    histories: csr_array,
    lists: Array,
    scores: Array,
    allowed: Array,
    rows: Array | None = None,
    unwanted: csr_array | None = None,
) -> tuple[Array, Array]:
    """The lists and scores that are shown, for the users in `rows`, or without them for newcomers.

    Places that score zero go to the best-sellers. So do all those of an empty history, whose
    scores are the objects' degrees.
    """
    newcomers = rows is None
    if rows is None:
        rows = np.arange(len(lists))
    empty = np.diff(histories.indptr) == 0
    scores = np.where((lists < 0) | empty[:, None], 0, scores)
    is_zero = (lists >= 0) & (np.abs(scores) <= scoring.tolerances(histories)[:, None])
    taken = histories if newcomers else scoring.network.links[rows]
    if unwanted is not None:
        taken = taken + unwanted[rows]
    lists = fill_zero_places(scoring, rows, histories, taken, allowed, lists, is_zero)
    scores = np.where(is_zero, 0, scores) * scoring.score_factors(histories, newcomers)[:, None]
    scores[empty] = scoring.network.item_degrees[lists[empty]]
    return lists, scores


def _parts(
    scoring: Scoring, rows: Array, n: int, barred: Array, client: Any, include_rated: bool
) -> Iterator[tuple[Array, Array, Array]]:
    """Some of the rows at a time, with their lists and scores."""
    network = scoring.network
    length = _length(network, n)
    allowed = _allowed(network, barred)
    if include_rated not in (True, False):
        raise RenbiError(f"include_rated must be True or False, not {include_rated!r}")
    unwanted = None if include_rated else network.rated_low
    if len(idle := rows[network.user_degrees[rows] == 0]):
        others = f" and {len(idle) - 1:,} more" if len(idle) > 1 else ""
        notices.warning(
            f"no links for user {str(network.users[idle[0]])!r}{others}: "
            "recommending the most popular items instead"
        )
    with stages(1, "serve fewer users or only some items, or choose a simpler method"):
        for lists, scores in scoring.lists(rows, length, allowed, "recommending", client, unwanted):
            served, rows = np.split(rows, [len(lists)])
            histories = scoring.histories[served]
            yield served, *finished(scoring, histories, lists, scores, allowed, served, unwanted)


def _length(network: Network, n: int) -> int:
    return min(whole("n", n), len(network.items))


def _allowed(network: Network, barred: Array) -> Array:
    allowed = np.ones(len(network.items), bool)
    allowed[barred] = False
    return allowed


def _users_table(network: Network, rows: Array, lists: Array, scores: Array) -> pd.DataFrame:
    users = network.users[rows].repeat(np.count_nonzero(lists >= 0, axis=1))
    return _table(network, lists, scores, user=users)


def _table(network: Network, lists: Array, scores: Array, **first: pd.Index) -> pd.DataFrame:
    ranks = np.tile(np.arange(1, lists.shape[1] + 1), len(lists))
    lists, scores = lists.ravel(), scores.ravel()
    if not (filled := lists >= 0).all():  # copies of long lists are slow
        ranks, lists, scores = ranks[filled], lists[filled], scores[filled]
    objects = item_table(network, lists)
    columns = {**first, "rank": ranks, "item": objects.pop("item"), "score": scores}
    return pd.DataFrame({**columns, **objects}, copy=False)
