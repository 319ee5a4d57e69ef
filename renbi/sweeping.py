"""RE-NBI over a grid of a and b. Scores are linear in both, so Wf, W²f and W³f serve all."""

from collections.abc import Callable, Iterable, Iterator
from functools import partial
from typing import Any

import numpy as np
import pandas as pd

from renbi import metrics
from renbi.blocks import run_blocks, slices, user_blocks
from renbi.diffusion import Array
from renbi.errors import RenbiError, number, whole
from renbi.evaluation import METRICS, list_metrics, require_lists
from renbi.kernels.crossings import rank_plane
from renbi.kernels.ranking import top_lists
from renbi.models.base import candidate_scores
from renbi.models.nbi import MAX_COEFFICIENT, NBI, polynomial_in_w
from renbi.network import Network
from renbi.splitting import align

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
    """A row for each a and b, with the ranking score. `client` is a Dask client.

    With `lengths`, a row for each a, b and length, with all five metrics.
    """
    a_values, b_values = _values("a", a), _values("b", b)
    sizes = [] if lengths is None else [whole("a length", size) for size in _listed(lengths)]
    if len(a_values) * len(b_values) * max(len(sizes), 1) > MAX_POINTS:
        raise RenbiError(f"the grid has more than the limit of {MAX_POINTS:,} points")
    train, probe = align(train, probe)

    grid = pd.MultiIndex.from_product([a_values, b_values], names=["a", "b"]).to_frame(index=False)
    ascending, place = np.unique(b_values, return_inverse=True)
    users, items = train.links.shape
    longest = min(max(sizes, default=0), items)
    require_lists(users, longest)
    points = grid.to_numpy() if sizes else np.empty((0, 2))
    blocks = user_blocks(users, items, score_arrays=4)
    rows: list[tuple[float, ...]] = []

    # One pass does it all, unless the lists of every point are too many to hold at once.
    for batch in slices(max(len(points), 1), max(_SLOTS_AT_ONCE // (users * longest + 1), 1)):
        axes = None if batch.start else (a_values, ascending)
        prepare = partial(_job, train, probe, axes, points[batch], longest, bool(b_values.any()))
        plane, lists = 0, []
        for ranks, tops in run_blocks(prepare, blocks, "sweeping", client):
            plane += ranks
            lists.append(tops)
        if axes:
            grid["ranking_score"] = np.asarray(plane)[:, place].ravel() / probe.links.nnz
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
    checked = [number(name, value, -MAX_COEFFICIENT, MAX_COEFFICIENT) for value in _listed(values)]
    if not checked:
        raise RenbiError(f"{name} needs at least one value")
    return np.array(checked)


def _job(
    train: Network,
    probe: Network,
    axes: tuple[Array, Array] | None,
    points: Array,
    length: int,
    cubic: bool,
) -> Callable[[slice], tuple[Any, Array]]:
    """A function from a block of users to its ranks over `axes`, and its lists at `points`."""
    nbi, (users, items) = NBI().fit(train), train.links.shape
    first = nbi._scorer(users)
    second = polynomial_in_w(train, [0, 1]).scorer(users)
    third = polynomial_in_w(train, [0, 0, 1]).scorer(users) if cubic else None

    def of_block(block: slice) -> tuple[Any, Array]:
        histories, hidden = train.links[block], probe.links[block]
        w1, w2, w3 = (
            np.ascontiguousarray(scores[:, :items], float)
            for scores in (
                candidate_scores(first, histories),
                second(histories),
                third(histories) if third else np.zeros(histories.shape),
            )
        )
        ties = nbi._tolerances(histories)
        ranks = rank_plane(w1, w2, w3, ties, hidden.indptr, hidden.indices, *axes) if axes else 0
        return ranks, np.array([top_lists(w1 + a * w2 + b * w3, ties, length) for a, b in points])

    return of_block


def _list_rows(
    lists: Array, train: Network, probe: Network, lengths: list[int]
) -> Iterator[tuple[float, ...]]:
    """The list metrics of each point and length. `lists` is points × users × places."""
    similar = metrics.similarities(lists.reshape(-1, lists.shape[2]), train).reshape(lists.shape)
    for top, alike in zip(lists, similar, strict=True):
        found = metrics.hits(top, probe)
        yield from (list_metrics(top, found, alike, train, length) for length in lengths)
