"""From scores to lists: each user's best uncollected objects."""

from collections.abc import Callable, Iterable, Iterator
from functools import partial
from typing import Any

import numpy as np
import pandas as pd
from scipy.sparse import csr_array

from renbi.engine.ranking import top_lists
from renbi.engine.scoring import NO_OBJECTS, Array, Scorer, Scoring, best_candidates
from renbi.errors import notices, whole
from renbi.lists.choosing import item_columns
from renbi.network import Network, adjacency, item_table
from renbi.runtime import memory
from renbi.runtime.blocks import run_blocks, user_blocks

_BYTES_PER_ROW = 120  # of a table of recommendations, while its blocks are joined


def best_objects(
    scoring: Scoring,
    scorer: Scorer,
    histories: csr_array,
    n: int,
    barred: Array = NO_OBJECTS,
    newcomers: bool = False,
) -> tuple[Array, Array]:
    """A row of columns for each history, ending in -1 where candidates run out; and the scores."""
    length = min(n, histories.shape[1])
    tolerances = scoring.tolerances(histories)
    lists, scores = best_candidates(scorer, histories, tolerances, length, barred)
    scores = np.where(lists >= 0, scores, 0) * scoring.score_factors(histories, newcomers)[:, None]
    if (empty := np.diff(histories.indptr) == 0).any():  # nothing to go on but popularity
        degrees = scoring.network.item_degrees.astype(float)
        degrees[barred] = -np.inf
        (popular,) = top_lists(degrees[None], np.zeros(1), length)
        lists[empty], scores[empty] = popular, degrees[popular]
    return lists, scores


def stream_lists(
    scoring: Scoring, rows: Array, n: int, barred: Array, client: Any = None
) -> Iterator[pd.DataFrame]:
    """Tables of recommendations for the users in these rows, a block at a time.

    The objects in `barred` are no candidates.
    """
    network = scoring.network
    prepare = partial(_lister, scoring, rows, whole("n", n), barred)
    if len(idle := rows[network.user_degrees[rows] == 0]):
        others = f" and {len(idle) - 1:,} more" if len(idle) > 1 else ""
        notices.warning(
            f"no links for user {str(network.users[idle[0]])!r}{others}: "
            "recommending the most popular items instead"
        )
    blocks, size = user_blocks(len(rows), network.links.shape)
    results = run_blocks(prepare, blocks, "recommending", client, block_bytes=size)
    warned = False
    for block, (lists, scores) in zip(blocks, results, strict=True):
        table = _table(network, lists, scores)
        warned = warned or _warn_if_unsupported(table)
        table.insert(0, "user", network.users[rows[block].repeat((lists >= 0).sum(axis=1))])
        yield table


def all_lists(scoring: Scoring, rows: Array, n: int, barred: Array, client: Any) -> pd.DataFrame:
    network = scoring.network
    users, items = len(rows), len(network.items)
    memory.require(
        users * min(whole("n", n), items) * _BYTES_PER_ROW,
        f"a table of {n:,} recommendations for {users:,} users",
        "ask for fewer, or let `renbi recommend` stream them to a file",
    )
    if not users:
        table = _table(network, np.empty((0, 0), int), np.empty((0, 0)))
        table.insert(0, "user", network.users[:0])
        return table
    return pd.concat(stream_lists(scoring, rows, n, barred, client), ignore_index=True)


def newcomers_list(scoring: Scoring, history: csr_array, n: int, barred: Array) -> pd.DataFrame:
    if not history.nnz:
        notices.warning("the history is empty, so the list holds the most popular items")
    best = best_objects(scoring, scoring.scorer(1), history, whole("n", n), barred, newcomers=True)
    table = _table(scoring.network, *best)
    _warn_if_unsupported(table)
    return table


def history_of(network: Network, items: Iterable[object]) -> csr_array:
    """The row of links of someone who has these objects."""
    columns = item_columns(network, items)
    return adjacency(np.zeros(len(columns)), columns, (1, len(network.items)))


def _lister(
    scoring: Scoring, rows: Array, n: int, barred: Array
) -> Callable[[slice], tuple[Array, Array]]:
    scorer, histories = scoring.scorer(len(rows)), scoring.histories
    return lambda block: best_objects(scoring, scorer, histories[rows[block]], n, barred)


def _table(network: Network, lists: Array, scores: Array) -> pd.DataFrame:
    filled = lists >= 0
    table = item_table(network, lists[filled], score=scores[filled])
    table.insert(0, "rank", filled.nonzero()[1] + 1)
    return table


def _warn_if_unsupported(table: pd.DataFrame) -> bool:
    if unsupported := bool((table["score"].to_numpy() <= 0).any()):
        notices.warning("some listed items score zero or less: the history gives them no support")
    return unsupported
