"""RE-NBI over a grid of a and b. Scores are linear in both, so Wf, W²f and W³f serve all."""

from collections.abc import Callable, Iterable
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

    ascending, place = np.unique(b_values, return_inverse=True)
    prepare = partial(_plane_job, train, probe, a_values, ascending)
    planes = run_blocks(prepare, _blocks(train), "sweeping", client)
    grid = pd.MultiIndex.from_product([a_values, b_values], names=["a", "b"]).to_frame(index=False)
    grid["ranking_score"] = np.asarray(sum(planes))[:, place].ravel() / probe.links.nnz
    if not sizes:
        return grid
    points = grid[["a", "b"]].to_numpy()
    grid = grid.merge(pd.DataFrame({"length": sizes}), how="cross")
    grid[METRICS[1:]] = _list_rows(train, probe, points, sizes, client)
    return grid[["a", "b", "length", *METRICS]]


def _listed(values: Any) -> list[Any]:
    if isinstance(values, str) or not isinstance(values, Iterable):
        return [values]
    return [value for value, _ in zip(values, range(MAX_POINTS + 1), strict=False)]


def _values(name: str, values: Any) -> Array:
    checked = [number(name, value, -MAX_COEFFICIENT, MAX_COEFFICIENT) for value in _listed(values)]
    if not checked:
        raise RenbiError(f"{name} needs at least one value")
    return np.array(checked)


def _blocks(train: Network) -> list[slice]:
    return user_blocks(len(train.users), len(train.items), score_arrays=4)


def _powers(train: Network, cubic: bool) -> Callable[[slice], tuple[Array, Array, Array, Array]]:
    """A function from a block of users to its Wf, W²f, W³f and tie tolerances."""
    nbi, (users, items) = NBI().fit(train), train.links.shape
    first = nbi._scorer(users)
    second = polynomial_in_w(train, [0, 1]).scorer(users)
    third = polynomial_in_w(train, [0, 0, 1]).scorer(users) if cubic else None

    def of_block(block: slice) -> tuple[Array, Array, Array, Array]:
        histories = train.links[block]
        w1, w2, w3 = (
            np.ascontiguousarray(scores[:, :items], float)
            for scores in (
                candidate_scores(first, histories),
                second(histories),
                third(histories) if third else np.zeros(histories.shape),
            )
        )
        return w1, w2, w3, nbi._tolerances(histories)

    return of_block


def _plane_job(train: Network, probe: Network, a: Array, b: Array) -> Callable[[slice], Array]:
    powers = _powers(train, cubic=bool(b.any()))

    def plane(block: slice) -> Array:
        hidden = probe.links[block]
        return rank_plane(*powers(block), hidden.indptr, hidden.indices, a, b)

    return plane


def _lists_job(train: Network, points: Array, length: int) -> Callable[[slice], Array]:
    powers = _powers(train, cubic=bool(points[:, 1].any()))

    def lists(block: slice) -> Array:
        w1, w2, w3, ties = powers(block)
        return np.array([top_lists(w1 + a * w2 + b * w3, ties, length) for a, b in points])

    return lists


def _list_rows(
    train: Network, probe: Network, points: Array, lengths: list[int], client: Any
) -> list[tuple[float, ...]]:
    users, longest = len(train.users), min(max(lengths), len(train.items))
    require_lists(users, longest)
    rows: list[tuple[float, ...]] = []
    for batch in slices(len(points), max(_SLOTS_AT_ONCE // (users * longest), 1)):
        prepare = partial(_lists_job, train, points[batch], longest)
        lists = np.hstack(list(run_blocks(prepare, _blocks(train), "listing", client)))
        similar = metrics.similarities(lists.reshape(-1, longest), train).reshape(lists.shape)
        for top, alike in zip(lists, similar, strict=True):
            found = metrics.hits(top, probe)
            rows += [list_metrics(top, found, alike, train, length) for length in lengths]
    return rows
