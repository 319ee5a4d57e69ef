"""Fit and list for every user, side by side with the plain formula and with other libraries."""

import subprocess
import sys
import warnings
from collections.abc import Callable, Iterator
from concurrent.futures import ThreadPoolExecutor
from dataclasses import replace
from functools import partial
from importlib.util import find_spec
from pathlib import Path
from typing import Any

import numpy as np
from scipy.sparse import csr_matrix

import renbi
from benchmarks.timing import timed
from renbi.engine.diffusion import power
from renbi.models.base import Model
from renbi.runtime.cores import threads

LENGTH = 50
SPARSE_LENGTH = 20
A = -0.75
GRID = np.arange(-20, 21) / 10
COMMANDS = [
    "renbi evaluate movielens-100k",
    "renbi recommend movielens-100k --method re-nbi",
]
Array = np.ndarray
Row = dict[str, Any]


def our_lists(model: Model, network: renbi.Network, length: int, **choice: Any) -> Any:
    uncached = replace(network)
    # The peers know only the links, so they too offer what a user rated low.
    return model.fit(uncached).recommend_all(length, include_rated=True, **choice)


def _dense_w(network: renbi.Network) -> tuple[Array, Array]:
    links = network.links.toarray().astype(float)
    w = (links.T * power(network.user_degrees, -1)) @ links * power(network.item_degrees, -1)
    return links, w


def _dense_at_its_best(network: renbi.Network) -> tuple[Array, Array]:
    """Single precision, symmetric products and a partial sort."""
    links = network.links.toarray()
    user_roots, item_roots = (
        power(k, -0.5).astype(np.float32) for k in (network.user_degrees, network.item_degrees)
    )
    weighted = links * user_roots[:, None]
    overlaps = weighted.T @ weighted
    half = overlaps * item_roots
    scores = (links * item_roots**2) @ (overlaps + A * (half @ half.T))
    scores[network.links.nonzero()] = -np.inf
    best = np.argpartition(scores, -LENGTH, axis=1)[:, -LENGTH:]
    order = np.argsort(-np.take_along_axis(scores, best, 1), axis=1)
    return np.take_along_axis(best, order, 1), scores


def truncated_p3alpha(network: renbi.Network, length: int) -> Any:
    import similaripy

    links, options = csr_matrix(network.links), {"verbose": False, "num_threads": threads()}
    weights = similaripy.p3alpha(links.T, k=200, alpha=1, **options)
    return similaripy.dot_product(links, weights, k=length, filter_cols=links, **options)


def _p3alpha(network: renbi.Network) -> tuple[Array, Array]:
    from irspack import P3alphaRecommender
    from irspack.utils import id_mapping

    model = P3alphaRecommender(csr_matrix(network.links), alpha=1, top_k=None, n_threads=threads())
    scores = model.learn().get_score_remove_seen_block(0, len(network.users))
    lists = id_mapping.retrieve_recommend_from_score(scores, [], LENGTH, threads())
    return np.array([[item for item, _ in top] for top in lists]), scores


def _cosine_knn(network: renbi.Network) -> tuple[Array, None]:
    from implicit.nearest_neighbours import CosineRecommender

    links, model = csr_matrix(network.links, dtype=float), CosineRecommender(200, threads())
    with warnings.catch_warnings(action="ignore"):
        model.fit(links, show_progress=False)
    return model.recommend(np.arange(links.shape[0]), links, N=LENGTH)[0], None


def _agreement(network: renbi.Network, ours: Any, lists: Array, scores: Array | None) -> str:
    """Check that the lists are the same, but for swaps of scores too close for single precision."""
    if scores is None:
        return "another method"
    active = network.user_degrees > 0  # for the rest, renbi falls back on popularity
    mine = network.items.get_indexer(ours["item"]).reshape(-1, LENGTH)[active]
    lists, scores = lists[active], scores[active]
    gap = np.abs(
        np.take_along_axis(scores, mine, 1) / np.take_along_axis(scores, lists, 1) - 1
    ).max()
    if gap > 1e-5:
        raise SystemExit(f"equal methods gave different lists: scores differ by {gap:.1e}")
    if (mine == lists).all():
        return "the same lists"
    return (
        f"{(mine != lists).sum()} of {mine.size:,} places differ, by at most {gap:.0e} of the score"
    )


def _rank_at_each_point(train: renbi.Network, probe: renbi.Network) -> Array:
    """The three powers are computed once here too; only the ranking is repeated."""
    links, w = _dense_w(train)
    first = links @ w.T
    second = first @ w.T
    third = second @ w.T
    first[links > 0] = -np.inf
    hidden, count = np.split(probe.links.indices, probe.links.indptr[1:-1]), links.shape[1]

    def point(a: float, b: float) -> float:
        scores, total = first + a * second + b * third, 0.0
        for row, queue, items, k in zip(
            scores, np.sort(scores), hidden, train.user_degrees, strict=True
        ):
            below, through = (queue.searchsorted(row[items] + e) for e in (-1e-13 * k, 1e-13 * k))
            total += (count - (below + through - 1) / 2).sum() / (count - k)
        return total / probe.links.nnz

    with ThreadPoolExecutor(threads()) as pool:
        return np.array(list(pool.map(point, GRID.repeat(len(GRID)), np.tile(GRID, len(GRID)))))


def installed(package: str) -> bool:
    if not (found := find_spec(package)):
        print(f"skipping {package}: install benchmarks/requirements.txt", file=sys.stderr)
    return bool(found)


def _row(data: str, ours: str, against: str, times: tuple[float, float], agreement: str) -> Row:
    names = {"data": data, "ours": ours, "against": against}
    return {**names, "seconds": times[0], "their_seconds": times[1], "agreement": agreement}


def _beside_similaripy(data: str, network: renbi.Network, length: int) -> Iterator[Row]:
    if not installed("similaripy"):
        return
    (seconds, ours), (theirs, found) = timed(
        partial(our_lists, renbi.NBI(), network, length),
        partial(truncated_p3alpha, network, length),
    )
    listed = network.users.get_indexer(ours["user"]), network.items.get_indexer(ours["item"])
    agreement = f"truncated: it lists {(found.tocsr()[listed] > 0).mean():.0%} of the same objects"
    yield _row(data, "NBI", "similaripy's P3alpha, k = 200", (seconds, theirs), agreement)


def _lightgcn(folder: Path, name: str) -> renbi.Network:
    plain = folder / name.lower() / "train.txt"
    return renbi.load(plain if plain.exists() else f"{plain}.gz", layout="lists")


def sparse(folder: Path) -> Iterator[Row]:
    for name in ("Gowalla", "Yelp2018"):
        yield from _beside_similaripy(name, _lightgcn(folder, name), SPARSE_LENGTH)


def filters(folder: Path) -> Iterator[Row]:
    """Gowalla with no filter, and with a random hundredth of its objects kept or left out."""
    network = _lightgcn(folder, "Gowalla")
    some = np.random.default_rng(0).permutation(network.items)[: len(network.items) // 100]
    choices: dict[str, Row] = {"none": {}, "only": {"only": some}, "exclude": {"exclude": some}}
    for model in renbi.NBI(), renbi.RENBI():
        jobs = (partial(our_lists, model, network, SPARSE_LENGTH, **c) for c in choices.values())
        for name, (seconds, _) in zip(choices, timed(*jobs), strict=True):
            yield {"method": model.label, "filter": name, "seconds": seconds}


def dense(source: Path) -> Iterator[Row]:
    network = renbi.load(source, min_rating=3)
    re_nbi, nbi = renbi.RENBI(A), renbi.NBI()
    peers: list[tuple[Model, str, str, Callable[..., Any]]] = [
        (re_nbi, "numpy", "the dense formula in NumPy, at its best", _dense_at_its_best),
        (
            re_nbi,
            "implicit",
            "implicit's cosine kNN, K = 200",
            _cosine_knn,
        ),
        (nbi, "irspack", "irspack's P3alpha, untruncated", _p3alpha),
    ]
    for model, package, against, peer in peers:
        if installed(package):
            (seconds, ours), (theirs, result) = timed(
                partial(our_lists, model, network, LENGTH), partial(peer, network)
            )
            agreement = _agreement(network, ours, *result)
            yield _row("MovieLens-1M", model.label, against, (seconds, theirs), agreement)
    yield from _beside_similaripy("MovieLens-1M", network, LENGTH)

    train, probe = renbi.split(renbi.load("movielens-100k"))
    renbi.sweep(train, probe, GRID, GRID)  # compiling could outlast the time for warming up
    (seconds, plane), (theirs, expected) = timed(
        partial(renbi.sweep, train, probe, GRID, GRID),
        partial(_rank_at_each_point, train, probe),
    )
    gap = np.abs(plane["ranking_score"] - expected).max()
    if gap > 1e-8:
        raise SystemExit(f"the plane differs from ranking at each point by {gap:.1e}")
    names = "MovieLens-100K", "the 41 × 41 plane", "ranking at each point"
    yield _row(*names, (seconds, theirs), f"within {gap:.0e}")


def latencies(source: Path) -> Iterator[Row]:
    network = renbi.load(source, min_rating=3)
    user = network.users[network.user_degrees.argmax()]
    tasks: dict[str, Callable[[], Any]] = {
        "Fit and recommend for one user": lambda: renbi.RENBI().fit(network).recommend(user)
    }
    for command in COMMANDS:
        line = [sys.executable, "-m", *command.split()]
        tasks[command] = partial(subprocess.run, line, capture_output=True, check=True)
    for task, (seconds, _) in zip(tasks, timed(*tasks.values()), strict=True):
        yield {"task": task, "seconds": seconds}
