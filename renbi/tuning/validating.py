"""Judge many models' lists on the same validation links, quickly enough for a search."""

from collections.abc import Callable
from functools import partial
from typing import Any

import numpy as np

from renbi import metrics
from renbi.engine.diffusion import Diffusion
from renbi.engine.flow import Flow
from renbi.engine.lanes import ROW_BYTES
from renbi.engine.scoring import Array, Scoring, best_candidates
from renbi.engine.shortlists import Shortlists, shortlisted
from renbi.evaluation import require_lists
from renbi.ids import Ids
from renbi.network import Network
from renbi.runtime import memory
from renbi.runtime.blocks import run_blocks, user_blocks

_WORK = 6 * 10**9  # the panel's users × the links: under a second for each flow
_PANEL = (3000, 10_000)  # the fewest and the most users
_SHORTLIST = 200


class Panel:
    """The users who have validation links, or a seeded sample of them if they are many."""

    def __init__(
        self, validation: Network, links: int, metric: str, length: int, seed: int, client: Any
    ) -> None:
        tested = np.flatnonzero(validation.user_degrees)
        drawn = np.random.default_rng(seed).permutation(tested)[: np.clip(_WORK // links, *_PANEL)]
        self.rows = np.sort(drawn)
        self.share = len(tested) / len(validation.users)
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
        return np.concatenate(self._run(partial(_lister, scoring, self.rows, self.places), scoring))

    def shortlists(self, operator: Diffusion, terms: int) -> Shortlists:
        items = len(operator.left)
        size = min(max(_SHORTLIST, 2 * self.places), items)
        job = f"re-ranking {size:,} candidates for {len(self.rows):,} users"
        memory.require(8 * terms * len(self.rows) * size, job, "use shorter lists")
        prepare = partial(_shortlister, operator, self.rows, terms, size)
        objects, parts = zip(*self._run(prepare, operator, terms * items * ROW_BYTES), strict=True)
        return Shortlists(np.concatenate(objects), np.concatenate(parts, axis=1))

    def _run(self, prepare: Callable[[], Any], scoring: Scoring, more_bytes: int = 0) -> list[Any]:
        blocks, size = user_blocks(len(self.rows), scoring.network.links.shape)
        size += more_bytes
        return list(run_blocks(prepare, blocks, "validating", self.client, block_bytes=size))


def _lister(scoring: Scoring, rows: Array, length: int) -> Callable[[slice], Array]:
    scorer = scoring.scorer(len(rows))

    def of_block(block: slice) -> Array:
        histories = scoring.histories[rows[block]]
        return best_candidates(scorer, histories, scoring.tolerances(histories), length)[0]

    return of_block


def _shortlister(operator: Diffusion, rows: Array, terms: int, size: int) -> Callable[[slice], Any]:
    flow = Flow(operator, np.float32, rearrange=True)
    return lambda block: shortlisted(flow, operator.histories[rows[block]], terms, size)
