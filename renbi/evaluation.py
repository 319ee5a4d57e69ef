"""Judge a fitted model on links that it has not seen."""

from collections.abc import Callable
from dataclasses import dataclass, fields, replace
from functools import partial
from typing import Any

import numpy as np

from renbi import memory, metrics
from renbi.blocks import run_blocks, user_blocks
from renbi.diffusion import Array
from renbi.errors import RenbiError, whole
from renbi.kernels.ranking import probe_ranks, top_lists
from renbi.models.base import Model, candidate_scores
from renbi.network import Network
from renbi.splitting import align

BYTES_PER_SLOT = 48  # of a list, while its metrics are computed


@dataclass(frozen=True)
class Evaluation:
    ranking_score: float
    precision: float
    intra_similarity: float
    hamming_distance: float
    popularity: float


METRICS = [field.name for field in fields(Evaluation)]


def evaluate(model: Model, probe: Network, length: int = 50, *, client: Any = None) -> Evaluation:
    """The five metrics, with lists of `length`. `client` is a Dask client.

    If the probe brings new users or objects, a copy of the model is fitted with them included.
    """
    if not isinstance(model, Model):
        raise RenbiError("evaluate needs a fitted model, such as renbi.RENBI().fit(train)")
    length = whole("length", length)
    train, probe = align(model._network, probe)
    if train is not model._network:
        model = replace(model).fit(train)
    return summarise(*judge(model, probe, length, client), train, probe, length)


def summarise(
    ranks: Array, lists: Array, train: Network, probe: Network, length: int
) -> Evaluation:
    found, similar = metrics.hits(lists, probe), metrics.similarities(lists, train)
    return Evaluation(float(ranks.mean()), *list_metrics(lists, found, similar, train, length))


def list_metrics(
    lists: Array, found: Array, similar: Array, train: Network, length: int
) -> tuple[float, float, float, float]:
    return (
        metrics.precision(found, length),
        metrics.intra_similarity(similar, length),
        metrics.hamming_distance(lists, length),
        metrics.popularity(lists, train, length),
    )


def judge(model: Model, probe: Network, length: int = 1, client: Any = None) -> tuple[Array, Array]:
    """The relative rank of each probe link in row order, and every user's list."""
    train = model._network
    users, items = train.links.shape
    length = min(length, items)
    require_lists(users, length)
    prepare = partial(_judger, model, probe, length)
    results = run_blocks(prepare, user_blocks(users, items), "evaluating", client)
    ranks, lists = map(np.concatenate, zip(*results, strict=True))
    return metrics.relative_ranks(ranks, train, probe), lists


def require_lists(users: int, length: int) -> None:
    job = f"judging lists of {length:,} for {users:,} users"
    memory.require(users * length * BYTES_PER_SLOT, job, "use shorter lists")


def _judger(model: Model, probe: Network, length: int) -> Callable[[slice], tuple[Array, Array]]:
    links = model._network.links
    scorer = model._scorer(links.shape[0])

    def judge_block(block: slice) -> tuple[Array, Array]:
        histories, hidden = links[block], probe.links[block]
        scores, tolerances = candidate_scores(scorer, histories), model._tolerances(histories)
        ranks = probe_ranks(scores, tolerances, hidden.indptr, hidden.indices)
        return ranks, top_lists(scores, tolerances, length)

    return judge_block
