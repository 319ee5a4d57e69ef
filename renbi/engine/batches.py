"""Lists and ranks from the candidates' side: form a batch of tiles, serve everybody, start again.

On one machine the threads share each batch. On a cluster each task takes a share of the candidates.
"""

from collections.abc import Callable, Iterator
from dataclasses import dataclass
from functools import partial
from typing import Any

import numpy as np
from scipy.sparse import csr_array

from renbi.engine import lanes, pruning
from renbi.engine.columns import Columns, Plan, Tiles
from renbi.engine.leaders import Leaders, offer_lists, room
from renbi.engine.operators import Operator
from renbi.engine.pruning import Batch, Histories
from renbi.engine.scoring import Array
from renbi.runtime import cluster, interrupts, memory
from renbi.runtime.blocks import run_blocks, slices, thread_pool
from renbi.runtime.cores import threads
from renbi.runtime.progress import progress, stages

_BYTES_PER_PLACE = 24  # of a list: an object and a score, twice while shares are merged
_MOST_USERS = 2**15  # in a thread's block; more of them reuse a tile's rows, but Ctrl-C waits
_PLACES_AT_ONCE = 2**18  # that are handed on together
_SHORT_HISTORY = 32  # links
_SORTED_TOGETHER = 2048  # users; with more, the threads' blocks would differ in their work
_ROWS_AT_ONCE = 2**13  # of the ceilings, turned within the cache
_SMALLEST_SHARE = 1024  # candidates; every share sends back a list for each user
_FEWEST_SHARES = 8  # they show progress, and leave work for workers that join later
_FEWEST_TILES = 8  # one in the batch, the ceilings, and six to form it
_FEW_CANDIDATES = 0.05  # of the objects; then most lists end in zeros, which go by their index
_LEAST_TOLERANCE = 1e-30  # so that an empty history's zeros are seen to be tied


def users_at_once(length: int) -> int:
    """How many users' lists fit in a quarter of the free memory."""
    return max(int(memory.budget() / 4 / (_BYTES_PER_PLACE * room(length))), 1)


def tiles_at_once(items: int, dtype: Any) -> int:
    """As many as the ceilings have lanes, if they fit in another quarter."""
    return int(np.clip(memory.budget() / 4 / (items * lanes.ROW_BYTES), 1, lanes.width(dtype)))


def lists(
    operator: Operator,
    plan: Plan,
    rows: Array,
    length: int,
    allowed: Array,
    label: str,
    client: Any,
    unwanted: csr_array | None = None,
) -> Iterator[tuple[Array, Array]]:
    """`Scoring.lists`, in as many rounds as memory needs."""
    for some in slices(len(rows), users_at_once(length)):
        order = _serving_order(operator.network.user_degrees[rows[some]])
        job = _Job(operator, plan, rows[some][order], allowed, label, unwanted)
        found, best, _ = job.lists(length, client)
        places = np.argsort(order)
        with progress(len(found), label, "users") as bar:  # writing them out takes time too
            for block in slices(len(found), _PLACES_AT_ONCE // length + 1):
                yield found[places[block]], best[places[block]]
                bar.update(block.stop - block.start)
                interrupts.check()


def _serving_order(degrees: Array) -> Array:
    """Runs of equal degrees make the loops predictable, which counts if histories are short."""
    users = np.arange(len(degrees))
    if degrees.mean() > _SHORT_HISTORY:
        return users
    return np.lexsort((degrees, users // _SORTED_TOGETHER))


def ranks(
    operator: Operator, plan: Plan, probe: csr_array, length: int, client: Any
) -> tuple[Array, Array]:
    """`Scoring.ranks`. One pass finds the probe links' scores, and a second counts their rivals."""
    everybody, everything = np.arange(probe.shape[0]), np.ones(probe.shape[1], bool)
    degrees = np.diff(probe.indptr)
    tested = np.flatnonzero(degrees)
    with stages(2) as bar:
        job = _Job(operator, plan, everybody, everything, "listing")
        found, _, scores = job.lists(length, client, probe)
        bar.update()
        tolerances = operator.tolerances(operator.histories).repeat(degrees)
        ties = np.column_stack([scores - tolerances, scores + tolerances]).astype(plan.dtype)
        ties[:, 1] = np.nextafter(ties[:, 1], np.inf)
        count = partial(_Server.rivals, probe_starts=probe[tested].indptr, ties=ties)
        halves = sum(_Job(operator, plan, tested, everything, "ranking").run(count, client))
    return (1 + halves) / 2, np.ascontiguousarray(found)


@dataclass(frozen=True)
class _Job:
    """Whom to serve, and with what. This is what travels to a cluster."""

    operator: Operator
    plan: Plan
    rows: Array
    allowed: Array
    label: str
    unwanted: csr_array | None = None

    def lists(
        self, length: int, client: Any, probe: csr_array | None = None
    ) -> tuple[Array, Array, Array]:
        """The lists, their scores, and the scores of the probe's links."""
        task = partial(_Server.lists, length=length, probe=probe)
        shares = self.run(task, client, len(self.rows) * room(length) * _BYTES_PER_PLACE)
        if client is None:
            return next(shares)
        tolerances = self.operator.tolerances(self.operator.histories)[self.rows]
        leaders = Leaders.empty(tolerances, length, self.plan.dtype)
        scores: Any = 0
        for found, best, their_scores in shares:
            offer_lists(leaders, found.copy(), best.copy())  # what a cluster sends may be read-only
            scores = scores + their_scores
        leaders.sort()
        return *leaders.lists(), scores

    def run(
        self, task: Callable[["_Server", Array], Any], client: Any, size: int = 0
    ) -> Iterator[Any]:
        """The task's result for each share of the candidates. One takes `size` bytes."""
        if client is None:
            server = _Server(self, threads())
            return iter([task(server, server.candidates)])
        wanted = max(cluster.threads_at_start(client), _FEWEST_SHARES)
        count = int(np.clip(self.allowed.sum() // _SMALLEST_SHARE, 1, wanted))
        prepare = partial(self._prepare, task, count)
        size += _FEWEST_TILES * len(self.allowed) * lanes.ROW_BYTES
        return run_blocks(prepare, slices(count, 1), self.label, client, "shares", size)

    def _prepare(self, task: Callable[["_Server", Array], Any], count: int) -> Callable[..., Any]:
        return partial(_serve_share, _Server(self, 1), task, count)


def _serve_share(
    server: "_Server", task: Callable[["_Server", Array], Any], count: int, share: slice
) -> Any:
    # Every share gets some of the popular candidates, or its floors would stay low.
    return task(server, server.candidates[share.start :: count])


class _Server:
    """A job, made ready where the work is done."""

    def __init__(self, job: _Job, most_threads: int) -> None:
        self.label = job.label
        self.most_threads = most_threads
        self.columns = Columns(job.operator, job.plan)
        self.candidates = self.columns.objects[job.allowed[self.columns.objects]].astype(np.int32)
        if job.allowed.mean() < _FEW_CANDIDATES:
            self.candidates.sort()
        own = job.operator.histories_of(job.rows)
        self.users = len(job.rows)
        self.unwanted = csr_array(own.shape) if job.unwanted is None else job.unwanted[job.rows]
        self.histories = Histories(
            own.indptr,
            self.columns.rows[own.indices],
            own.data.astype(job.plan.dtype, copy=False),
        )
        self.tolerances = np.maximum(job.operator.tolerances(own), _LEAST_TOLERANCE)

    def lists(
        self, candidates: Array, length: int, probe: csr_array | None
    ) -> tuple[Array, Array, Array]:
        """`_Job.lists` among these candidates. A probe link to any other object scores zero."""
        dtype = self.columns.plan.dtype
        leaders = Leaders.empty(self.tolerances, length, dtype)
        scores = np.zeros(0 if probe is None else probe.nnz, dtype)

        def improve(batch: Batch, block: slice) -> None:
            histories = self._histories_of(block)
            unwanted = self.unwanted.indptr[block.start : block.stop + 1], self.unwanted.indices
            pruning.improve_lists(histories, batch, leaders.of(block), unwanted)
            if probe is not None:
                places = np.full(probe.shape[1], -1)
                places[batch.candidates] = np.arange(len(batch.candidates))
                starts = probe.indptr[block.start : block.stop + 1]
                pruning.score_probe(histories, batch, starts, probe.indices, places, scores)

        self._each_batch(candidates, improve)
        with thread_pool(self.most_threads) as pool:
            parts = slices(self.users, self.users // self.most_threads + 1)
            list(pool.map(Leaders.sort, map(leaders.of, parts)))
        return *leaders.lists(), scores

    def rivals(self, candidates: Array, probe_starts: Array, ties: Array) -> Array:
        halves = np.zeros(len(ties), np.int64)

        def count(batch: Batch, block: slice) -> None:
            starts = probe_starts[block.start : block.stop + 1]
            pruning.count_rivals(self._histories_of(block), batch, starts, ties, halves)

        self._each_batch(candidates, count)
        return halves

    def _histories_of(self, block: slice) -> Histories:
        starts, rows, amounts = self.histories
        return Histories(starts[block.start : block.stop + 1], rows, amounts)

    def _each_batch(self, candidates: Array, visit: Callable[[Batch, slice], None]) -> None:
        """Form each batch, and `visit` it with every block of users."""
        columns = self.columns
        items = len(columns.rows)
        dtype = columns.plan.dtype
        workers = memory.blocks_at_once(columns.bytes_to_fill, self.label, self.most_threads)
        blocks = slices(self.users, min(self.users // (2 * workers) + 1, _MOST_USERS))
        size = min(tiles_at_once(items, dtype), len(candidates) // columns.width + 1)
        tiles = Tiles.empty(size, items, dtype)
        ceilings = lanes.empty((items, columns.width), dtype)
        ceilings[:] = 0

        def turn(rows: slice) -> None:
            ceilings[rows, :size] = tiles.maxima[:, rows].T

        with thread_pool(workers) as pool, progress(len(candidates), self.label, "objects") as bar:
            for some in slices(len(candidates), size * columns.width):
                interrupts.check()
                own = candidates[some]
                count = -(-len(own) // columns.width)
                fill = partial(columns.fill, own, tiles, for_lists=True)
                list(pool.map(fill, slices(count, columns.tiles_at_once)))
                list(pool.map(turn, slices(items, _ROWS_AT_ONCE)))
                batch = Batch(own, tiles.values[:count], tiles.slots[:count], ceilings)
                list(pool.map(partial(visit, batch), blocks))
                bar.update(len(own))
