"""Judge many models' lists on the same validation links, quickly enough for a search."""

from collections.abc import Callable, Iterator
from functools import partial
from typing import Any

import numpy as np

from renbi import metrics
from renbi.engine.diffusion import Diffusion
from renbi.engine.flow import Flow
from renbi.engine.lanes import ROW_BYTES
from renbi.engine.ranking import lists_on_a_line
from renbi.engine.scoring import Array, Scorer, Scoring, candidate_scores
from renbi.engine.shortlists import Shortlists, shortlisted
from renbi.evaluation import require_lists
from renbi.ids import Ids
from renbi.network import Network
from renbi.runtime import memory
from renbi.runtime.blocks import run_blocks, slices, user_blocks

_WORK = 6 * 10**9  # the panel's users × the links: under a second for each flow
_PANEL = (3000, 10_000)  # the fewest and the most users
_SHORTLIST = 200
_PLACES_AT_ONCE = 2**24


def drawn_users(network: Network, most: int, seed: int = 0) -> Array:
    """The rows of the users who have links, or of a seeded sample of them, in order."""
    active = np.flatnonzero(network.user_degrees)
    return np.sort(np.random.default_rng(seed).permutation(active)[:most])


class Panel:
    """The users who have validation links, or a seeded sample of them if they are many.

    The sample has `size` users, or by default as many as suit a network of so many `links`.
    """

    def __init__(
        self,
        validation: Network,
        links: int,
        metric: str,
        length: int,
        seed: int,
        client: Any,
        size: int | None = None,
    ) -> None:
        self.rows = drawn_users(validation, size or np.clip(_WORK // links, *_PANEL), seed)
        self.share = np.count_nonzero(validation.user_degrees) / len(validation.users)
        users = Ids("user", validation.users[self.rows])
        self.probe = Network(validation.links[self.rows], users, validation.item_ids)
        self.metric = metric
        self.length = length
        self.client = client
        self.places = min(length, len(validation.items))
        require_lists(len(self.rows), self.places)

    def score(self, lists: Array) -> float:
        found = metrics.hits(lists[:, : self.places], self.probe)
        if self.metric == "precision":  # which also counts the users who have nothing to find
            return self.share * metrics.precision(found, self.length)
        return (metrics.recall if self.metric == "recall" else metrics.ndcg)(found, self.probe)

    def lists(self, scoring: Scoring) -> Array:
        everything = np.ones(len(self.probe.items), bool)
        parts = scoring.lists(self.rows, self.places, everything, "validating", self.client)
        return np.concatenate([lists for lists, _ in parts])

    def lists_along(self, base: Scoring, slope: Scoring, weights: Array) -> Iterator[Array]:
        """For each weight, the lists by the scores of `base` plus that multiple of `slope`'s."""
        blocks, size = user_blocks(len(self.rows), base.network.links.shape, score_arrays=2)
        at_once = _PLACES_AT_ONCE // (len(self.rows) * self.places) + 1
        for some in slices(len(weights), at_once):
            prepare = partial(_line_lister, base, slope, weights[some], self.rows, self.places)
            parts = run_blocks(prepare, blocks, "validating", self.client, block_bytes=size)
            yield from np.concatenate(list(parts), axis=1)

    def shortlists(self, operator: Diffusion, terms: int) -> Shortlists:
        items = len(operator.left)
        size = min(max(_SHORTLIST, 2 * self.places), items)
        job = f"re-ranking {size:,} candidates for {len(self.rows):,} users"
        memory.require(8 * terms * len(self.rows) * size, job, "use shorter lists")
        prepare = partial(_shortlister, operator, self.rows, terms, size)
        blocks, block_bytes = user_blocks(len(self.rows), operator.network.links.shape)
        block_bytes += terms * items * ROW_BYTES
        results = run_blocks(prepare, blocks, "validating", self.client, block_bytes=block_bytes)
        objects, parts = zip(*results, strict=True)
        return Shortlists(np.concatenate(objects), np.concatenate(parts, axis=1))


def _line_lister(
    base: Scoring, slope: Scoring, weights: Array, rows: Array, length: int
) -> Callable[[slice], Array]:
    scorers = base.scorer(len(rows)), slope.scorer(len(rows))
    return partial(_lists_along, base, *scorers, weights, rows, length)


def _lists_along(
    base: Scoring,
    first: Scorer,
    second: Scorer,
    weights: Array,
    rows: Array,
    length: int,
    block: slice,
) -> Array:
    histories = base.histories[rows[block]]
    scores = candidate_scores(first, histories), second(histories)
    return lists_on_a_line(*scores, histories.shape[1], weights, base.tolerances(histories), length)


def _shortlister(operator: Diffusion, rows: Array, terms: int, size: int) -> Callable[[slice], Any]:
    return partial(_shortlists, Flow(operator, np.float32, rearrange=True), rows, terms, size)


def _shortlists(flow: Flow, rows: Array, terms: int, size: int, block: slice) -> Any:
    return shortlisted(flow, flow.operator.histories[rows[block]], terms, size)
