"""What a fitted method is: a way to score every object for any history."""

from abc import ABC, abstractmethod
from collections.abc import Callable, Iterator
from dataclasses import dataclass
from functools import partial
from typing import Any

import numpy as np
from scipy.sparse import csr_array

from renbi.engine.ranking import probe_ranks, top_lists
from renbi.network import Network
from renbi.runtime.blocks import run_blocks, user_blocks

Array = np.ndarray
Scorer = Callable[[csr_array], Array]  # from a row of links for each user to a row of scores

TIE = 1e-13  # scores closer than this share of a user's resource are equal
NO_OBJECTS = np.empty(0, int)
_FEW_ALLOWED = 0.5  # of the objects; below it, scoring them alone beats striking out the rest


@dataclass(frozen=True, eq=False)
class Scoring(ABC):
    network: Network

    @property
    def histories(self) -> csr_array:
        """The history of each of the network's users: what each of their links counts for."""
        return self.network.links

    def histories_of(self, rows: Array) -> csr_array:
        """These users' histories, with no copy if they are everybody's."""
        everybody = np.arange(len(self.network.users))
        return self.histories if np.array_equal(rows, everybody) else self.histories[rows]

    @abstractmethod
    def scores(self, histories: csr_array) -> Array:
        """A row of scores for each history."""

    def scorer(self, users: int) -> Scorer:
        """`scores`, after any preparation that pays for this many users."""
        return self.scores

    def scorer_among(self, candidates: Array) -> Scorer | None:
        """A scorer with a column for each of these objects alone, if that saves work."""
        return None

    def for_rows(self, scorer: Scorer, rows: Array | slice) -> Scorer:
        """The scorer for these users of the network. Most methods need only their histories."""
        return scorer

    def lists(
        self,
        rows: Array,
        length: int,
        allowed: Array,
        label: str,
        client: Any = None,
        unwanted: csr_array | None = None,
    ) -> Iterator[tuple[Array, Array]]:
        """What `best_candidates` gives for the users in these rows, some of them at a time.

        `unwanted` has a sorted row for each of the network's users: objects to keep off their list.
        """
        blocks, size = user_blocks(len(rows), self.network.links.shape)
        prepare = partial(_lister, self, rows, length, allowed, unwanted)
        return run_blocks(prepare, blocks, label, client, block_bytes=size)

    def ranks(self, probe: Network, length: int, client: Any = None) -> tuple[Array, Array]:
        """The rank of each probe link in row order, and every user's list."""
        return self.ranks_for(np.arange(len(probe.users)), probe, length, client)

    def ranks_for(
        self, rows: Array, probe: Network, length: int, client: Any = None
    ) -> tuple[Array, Array]:
        """The same for the users in these rows alone."""
        blocks, size = user_blocks(len(rows), probe.links.shape)
        prepare = partial(_ranker, self, rows, probe, length)
        results = run_blocks(prepare, blocks, "evaluating", client, block_bytes=size)
        ranks, lists = map(np.concatenate, zip(*results, strict=True))
        return ranks, lists

    def votes(self, histories: csr_array, lists: Array) -> tuple[Array, Array] | None:
        """The direct and the whole votes; None if a score is no sum.

        Both have a row for each link of `histories` and a column for each place in its user's list.
        """
        return None

    def tolerances(self, histories: csr_array) -> Array:
        """For each user, the gap below which two scores are tied."""
        return TIE * np.diff(histories.indptr)

    def score_factors(self, histories: csr_array, newcomers: bool) -> Array:
        """A factor for each user's scores. It changes no ranking, so evaluation skips it.

        `newcomers` says that the histories belong to no user of the network.
        """
        return np.ones(histories.shape[0])


def candidate_scores(scorer: Scorer, histories: csr_array) -> Array:
    """Scores with -inf at each user's collected objects."""
    scores = scorer(histories)
    strike_out(scores, histories)
    return scores


def strike_out(scores: Array, histories: csr_array) -> None:
    """Put -inf at every entry of the histories, even at one whose weight is zero."""
    users = np.arange(histories.shape[0]).repeat(np.diff(histories.indptr))
    scores[users, histories.indices] = -np.inf


class Lister(ABC):
    """A scorer that can also make lists without storing every score."""

    @abstractmethod
    def __call__(self, histories: csr_array) -> Array: ...

    @abstractmethod
    def lists(
        self, histories: csr_array, tolerances: Array, length: int, allowed: Array, taken: csr_array
    ) -> tuple[Array, Array]:
        """What `best_candidates` returns."""


def best_candidates(
    scorer: Scorer,
    histories: csr_array,
    tolerances: Array,
    length: int,
    allowed: Array,
    taken: csr_array | None = None,
) -> tuple[Array, Array]:
    """Each user's list, ending in -1 where candidates run out, and its scores.

    `allowed` says of each object whether it is a candidate. `taken` marks what each user is not
    offered, by default their history.
    """
    taken = histories if taken is None else taken
    if isinstance(scorer, Lister):
        return scorer.lists(histories, tolerances, length, allowed, taken)
    scores = scorer(histories)
    strike_out(scores, taken)
    scores[:, np.flatnonzero(~allowed)] = -np.inf
    lists = top_lists(scores, tolerances, length)
    return lists, np.take_along_axis(scores, lists, axis=1)


def _lister(
    scoring: Scoring, rows: Array, length: int, allowed: Array, unwanted: csr_array | None
) -> Callable[[slice], tuple[Array, Array]]:
    candidates = np.flatnonzero(allowed)
    few = 0 < len(candidates) < _FEW_ALLOWED * len(allowed) and len(rows) > 1
    if few and (narrow := scoring.scorer_among(candidates)):
        return partial(_lists_among, scoring, narrow, rows, length, candidates, unwanted)
    return partial(_lists, scoring, scoring.scorer(len(rows)), rows, length, allowed, unwanted)


def _lists(
    scoring: Scoring,
    scorer: Scorer,
    rows: Array,
    length: int,
    allowed: Array,
    unwanted: csr_array | None,
    block: slice,
) -> tuple[Array, Array]:
    histories = scoring.histories[rows[block]]
    taken = _taken(scoring, unwanted, rows[block])
    scorer = scoring.for_rows(scorer, rows[block])
    return best_candidates(scorer, histories, scoring.tolerances(histories), length, allowed, taken)


def _lists_among(
    scoring: Scoring,
    narrow: Scorer,
    rows: Array,
    length: int,
    candidates: Array,
    unwanted: csr_array | None,
    block: slice,
) -> tuple[Array, Array]:
    histories = scoring.histories[rows[block]]
    scores = narrow(histories)
    strike_out(scores, _taken(scoring, unwanted, rows[block])[:, candidates])
    places = top_lists(scores, scoring.tolerances(histories), length)
    lists = np.where(places < 0, -1, candidates[places])
    return lists, np.take_along_axis(scores, places, axis=1)


def _taken(scoring: Scoring, unwanted: csr_array | None, rows: Array) -> csr_array:
    """What these users are not offered."""
    own = scoring.histories[rows]
    if unwanted is None:
        return own
    own.data[:] = 1  # a sum would drop the entries whose weight is zero
    return own + unwanted[rows]


def _ranker(
    scoring: Scoring, rows: Array, probe: Network, length: int
) -> Callable[[slice], tuple[Array, Array]]:
    return partial(_ranks, scoring, scoring.scorer(len(rows)), rows, probe, length)


def _ranks(
    scoring: Scoring, scorer: Scorer, rows: Array, probe: Network, length: int, block: slice
) -> tuple[Array, Array]:
    histories, hidden = scoring.histories[rows[block]], probe.links[rows[block]]
    scores = candidate_scores(scoring.for_rows(scorer, rows[block]), histories)
    tolerances = scoring.tolerances(histories)
    ranks = probe_ranks(scores, tolerances, hidden.indptr, hidden.indices)
    return ranks, top_lists(scores, tolerances, length)
