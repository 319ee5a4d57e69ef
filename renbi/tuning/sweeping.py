"""RE-NBI over a grid of a and b. Scores are linear in both, so Wf, W²f and W³f serve all."""

from collections.abc import Iterable, Iterator
from dataclasses import dataclass
from functools import partial
from typing import Any

import numpy as np
import pandas as pd

from renbi import metrics
from renbi.engine.crossings import rank_plane
from renbi.engine.ranking import top_lists
from renbi.engine.scoring import Array, Scorer, Scoring, candidate_scores
from renbi.errors import RenbiError, number, whole
from renbi.evaluation import METRICS, list_metrics, require_lists
from renbi.models.nbi import polynomial_in_w
from renbi.models.parameters import COEFFICIENTS
from renbi.network import Network
from renbi.runtime.blocks import run_blocks, slices, user_blocks
from renbi.splitting import align, links_to_rank

MAX_POINTS = 1_000_000
_SLOTS_AT_ONCE = 2**23


def sweep(
    train: Network,
    probe: Network,
    a: Iterable[float] | float,
    b: Iterable[float] | float = (0.0,),
    lengths: Iterable[int] | int | None = None,
    *,
    client: Any = None,
) -> pd.DataFrame:
    """Measure RE-NBI, f' = (W + aW² + bW³) f, at every pair of values from `a` and `b`.

    It is fitted on `train` and judged on `probe`, in far less time than a fit for each pair would
    take. The table has a row for each pair: `a`, `b` and `ranking_score`. With `lengths` it has a
    row for each pair and `length` of list, and adds `precision`, `intra_similarity`,
    `hamming_distance` and `popularity`. Give a Dask `client` to share the work among its workers.

        renbi.sweep(train, probe, a=[-1, -0.75, -0.5, 0])
    """
    a_values, b_values = _values("a", a), _values("b", b)
    sizes = [] if lengths is None else [whole("a length", size) for size in _listed(lengths)]
    if len(a_values) * len(b_values) * max(len(sizes), 1) > MAX_POINTS:
        raise RenbiError(f"the grid has more than the limit of {MAX_POINTS:,} points")
    train, probe = align(train, probe)
    ranked = links_to_rank(train, probe)

    grid = pd.MultiIndex.from_product([a_values, b_values], names=["a", "b"]).to_frame(index=False)
    users, items = train.links.shape
    longest = min(max(sizes, default=0), items)
    require_lists(users, longest)
    points = grid.to_numpy() if sizes else np.empty((0, 2))
    blocks, size = user_blocks(users, (users, items), score_arrays=4)
    rows: list[tuple[float, ...]] = []

    # The first pass over the users ranks the whole grid. It also makes the lists of as many points
    # as fit in memory, and further passes make the rest.
    points_per_pass = max(_SLOTS_AT_ONCE // (users * longest + 1), 1)
    for some in slices(max(len(points), 1), points_per_pass):
        axes = (a_values, b_values) if some.start == 0 else None
        job = _Pass(train, ranked, axes, points[some], longest, cubic=bool(b_values.any()))
        plane = 0
        lists = []
        for ranks, tops in run_blocks(job.prepare, blocks, "sweeping", client, block_bytes=size):
            plane += ranks
            lists.append(tops)
        if axes:
            grid["ranking_score"] = np.ravel(plane) / ranked.links.nnz
        if sizes:
            rows += _list_rows(np.hstack(lists), train, probe, sizes)
    if not sizes:
        return grid
    grid = grid.merge(pd.DataFrame({"length": sizes}), how="cross")
    grid[METRICS[1:]] = rows
    return grid[["a", "b", "length", *METRICS]]


def _listed(values: Any) -> list[Any]:
    if isinstance(values, np.ndarray) and not values.ndim:
        return [values.item()]
    if isinstance(values, str) or not isinstance(values, Iterable):
        return [values]
    return [value for value, _ in zip(values, range(MAX_POINTS + 1), strict=False)]


def _values(name: str, values: Any) -> Array:
    checked = [number(name, value, *COEFFICIENTS) for value in _listed(values)]
    if not checked:
        raise RenbiError(f"{name} needs at least one value")
    return np.array(checked)


@dataclass(frozen=True)
class _Pass:
    """One pass over the users: their summed ranks over `axes`, and their lists at `points`."""

    train: Network
    probe: Network
    axes: tuple[Array, Array] | None
    points: Array
    length: int
    cubic: bool

    def prepare(self) -> partial[tuple[Any, Array]]:
        terms = [[1], [0, 1], [0, 0, 1]] if self.cubic else [[1], [0, 1]]
        powers = [polynomial_in_w(self.train, term) for term in terms]
        scorers = [power.scorer(len(self.train.users)) for power in powers]
        return partial(self._of_block, powers[0], scorers)

    def _of_block(self, nbi: Scoring, scorers: list[Scorer], block: slice) -> tuple[Any, Array]:
        histories, hidden = self.train.links[block], self.probe.links[block]
        w1, w2, w3 = (
            np.ascontiguousarray(scores[:, : histories.shape[1]], float)
            for scores in (
                candidate_scores(scorers[0], histories),
                scorers[1](histories),
                scorers[2](histories) if self.cubic else np.zeros(histories.shape),
            )
        )
        tolerances = nbi.tolerances(histories)
        lists = [
            top_lists(w1 + a * w2 + b * w3 if b else w1 + a * w2, tolerances, self.length)
            for a, b in self.points
        ]
        if self.axes is None:
            return 0, np.array(lists)
        ranks = rank_plane([w1, w2, w3], tolerances, hidden, *self.axes)
        return ranks, np.array(lists)


def _list_rows(
    lists: Array, train: Network, probe: Network, lengths: list[int]
) -> Iterator[tuple[float, ...]]:
    """The list metrics of each point and length. `lists` is points × users × places."""
    compare = metrics.similarities if len(lengths) == 1 else metrics.similarities_by_place
    similar = compare(lists.reshape(-1, lists.shape[2]), train)
    for top, alike in zip(lists, np.split(similar, len(lists)), strict=True):
        found = metrics.hits(top, probe)
        yield from (list_metrics(top, found, alike, train, length) for length in lengths)
