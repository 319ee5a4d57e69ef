"""Give the places that score zero to the best-sellers. The engine gives them to the lowest ids."""

from dataclasses import replace

import numpy as np
from scipy.sparse import csr_array

from renbi.engine.diffusion import Diffusion
from renbi.engine.scoring import Array, Scoring, strike_out
from renbi.network import adjacency
from renbi.runtime.blocks import slices

_SPARE = 50  # best-sellers beyond a list's length; with these, most lists can be filled
_SCORES_AT_ONCE = 2**22


def fill_zero_places(
    scoring: Scoring,
    rows: Array,
    histories: csr_array,
    taken: csr_array,
    allowed: Array,
    lists: Array,
    is_zero: Array,
) -> Array:
    """The lists, with the most popular candidates that score zero where `is_zero` marks a place.

    `rows` are the users' rows in the network, and `taken` marks what each of them is not offered.
    """
    waiting = is_zero.sum(axis=1) > 0
    if not waiting.any():
        return lists
    lists = lists.copy()  # what a cluster sends may be read-only
    popular = np.argsort(-scoring.network.item_degrees, kind="stable")
    popular = popular[allowed[popular]]
    for candidates in (popular[: lists.shape[1] + _SPARE], popular):
        unfilled = np.flatnonzero(waiting)
        for some in slices(len(unfilled), _SCORES_AT_ONCE // len(candidates) + 1):
            users = unfilled[some]
            # Only a list that ends in a zero can have left out others.
            cut_short = is_zero[users, -1]
            free = np.zeros((len(users), len(candidates)), bool)
            own = users[cut_short]
            free[cut_short] = _eligible(scoring, rows[own], histories[own], taken[own], candidates)
            _mark_listed(free, candidates, len(allowed), lists[users], is_zero[users])

            wanted = is_zero[users].sum(axis=1)
            enough = free.sum(axis=1) >= wanted
            chosen = free & (free.cumsum(axis=1) <= wanted[:, None])
            filled = users[enough]
            owners, places = np.nonzero(is_zero[filled])
            lists[filled[owners], places] = candidates[np.nonzero(chosen[enough])[1]]
            waiting[filled] = False
    return lists


def _mark_listed(free: Array, candidates: Array, items: int, lists: Array, is_zero: Array) -> None:
    """A candidate that is on a list is free if its place there scores zero."""
    columns = np.full(items, -1)
    columns[candidates] = np.arange(len(candidates))
    users, places = np.nonzero((lists >= 0) & (columns[lists] >= 0))
    free[users, columns[lists[users, places]]] = is_zero[users, places]


def _eligible(
    scoring: Scoring, rows: Array, histories: csr_array, taken: csr_array, candidates: Array
) -> Array:
    """For lists that end in a zero: whether each candidate could take that place.

    What scores more is on the list already, so this rules out what is taken or scores less.
    """
    scores = np.zeros((len(rows), len(candidates)))
    never_negative = isinstance(scoring, Diffusion) and len(scoring.coefficients) == 1
    active = np.diff(histories.indptr) > 0
    if active.any() and not never_negative:
        scores[active] = _scores(scoring, rows[active], histories[active], candidates)
    strike_out(scores, taken[:, candidates])
    return scores >= -scoring.tolerances(histories)[:, None]


def _scores(scoring: Scoring, rows: Array, histories: csr_array, candidates: Array) -> Array:
    """The candidates' scores, from their side if they are fewer than the users."""
    items = histories.shape[1]
    at_once = _SCORES_AT_ONCE // items + 1
    if isinstance(scoring, Diffusion) and len(candidates) < len(rows):
        # The operator is symmetric but for its weightings, so swapping them gives its columns.
        swapped = replace(scoring, left=scoring.right, right=scoring.left)
        alone = adjacency(np.arange(len(candidates)), candidates, (len(candidates), items))
        parts = slices(len(candidates), at_once)
        return np.hstack([histories @ swapped.scores(alone[some]).T for some in parts])
    blocks = []
    for some in slices(len(rows), at_once):
        scorer = scoring.for_rows(scoring.scores, rows[some])
        blocks.append(scorer(histories[some])[:, candidates])
    return np.vstack(blocks)
