"""Measure fitted models on links that they have not seen."""

from collections.abc import Callable, Iterable, Mapping
from dataclasses import asdict, dataclass, fields, replace
from operator import length_hint
from typing import Any

import numpy as np
import pandas as pd

from renbi import metrics
from renbi.engine.scoring import Array
from renbi.errors import RenbiError, whole
from renbi.models.base import Model
from renbi.network import Network
from renbi.runtime import memory
from renbi.runtime.progress import stages
from renbi.splitting import Split, align, links_to_rank

FEW_PROBE_LINKS = 100  # with fewer, results are mostly chance
_BYTES_PER_SLOT = 48  # of a list, while its metrics are computed


@dataclass(frozen=True)
class Evaluation:
    """What `evaluate` returns: the paper's five measures, then recall, nDCG and coverage."""

    ranking_score: float
    precision: float
    intra_similarity: float
    hamming_distance: float
    popularity: float
    recall: float
    ndcg: float
    coverage: float


MEASURES = [field.name for field in fields(Evaluation)]
METRICS = MEASURES[:5]  # the paper's


def evaluate(model: Model, probe: Network, length: int = 50, *, client: Any = None) -> Evaluation:
    """Measure how well a fitted model predicts the links in `probe`, which it has not seen.

    Every user gets a list of `length` objects. The result has the paper's `ranking_score` (lower
    is better), `precision`, `intra_similarity`, `hamming_distance` and `popularity`, and also
    `recall`, `ndcg` and `coverage`. If the probe brings new users or objects, a copy of the model
    is fitted with them included. Give a Dask `client` to share the work among its workers.

        train, probe = renbi.split(network)
        renbi.evaluate(renbi.RENBI().fit(train), probe).ranking_score
    """
    if not isinstance(model, Model):
        raise RenbiError("evaluate needs a fitted model, such as renbi.RENBI().fit(train)")
    length = whole("length", length)
    train, probe = align(model.scoring.network, probe)
    if train is not model.scoring.network:
        model = replace(model).fit(train)
    return summarise(*ranks_and_lists(model, probe, length, client), train, probe, length)


def compare(
    methods: Mapping[str, Model | Callable[[Network], Model]],
    splits: Iterable[Split],
    length: int = 50,
    *,
    client: Any = None,
) -> pd.DataFrame:
    """Fit several methods on the same splits, and measure each on every split's probe.

    `methods` maps a name to a model, of which a copy is fitted to each split, or to a function
    from the training links to a fitted model. `splits` holds (train, probe) pairs, and `length` is
    that of each user's list. Give a Dask `client` to share the work among its workers.

    The table has a row for each method and split: `method`, `split` (from 0), `ranking_score`,
    `precision`, `intra_similarity`, `hamming_distance`, `popularity`, `recall`, `ndcg`, `coverage`.

        renbi.compare({"NBI": renbi.NBI(), "RE-NBI": renbi.RENBI()}, renbi.splits(network))
    """
    _check_comparison(methods, splits)
    length = whole("length", length)
    rows = []
    steps = length_hint(splits) * len(methods)
    with stages(steps, "ask for fewer runs or methods" if steps > 1 else "") as bar:
        for number, pair in enumerate(splits):
            if not isinstance(pair, tuple | list) or len(pair) != 2:
                raise RenbiError(
                    "splits must hold (train, probe) pairs: for one, pass [(train, probe)]"
                )
            train, probe = align(*pair)
            for name, method in methods.items():
                result = evaluate(_fitted(name, method, train), probe, length, client=client)
                rows.append({"method": name, "split": number, **asdict(result)})
                bar.update()
    if not rows:
        raise RenbiError("splits is empty; renbi.splits(network) makes some")
    table = pd.DataFrame(rows)
    table.attrs["size"] = [*train.links.shape, train.links.nnz + probe.links.nnz]  # for captions
    return table


def _fitted(name: str, method: Model | Callable[[Network], Model], train: Network) -> Model:
    if isinstance(method, Model):
        return replace(method).fit(train)
    try:
        return method(train)
    except AttributeError as error:
        if error.obj is not train:
            raise
        raise RenbiError(
            f"{name!r} was given a Network, which has no {error.name!r}; if it is a function of "
            "the dense links, pass renbi.Custom(function)"
        ) from error


def _check_comparison(methods: Any, splits: Any) -> None:
    if not isinstance(methods, Mapping) or not methods:
        raise RenbiError('methods must name one or more models, such as {"NBI": renbi.NBI()}')
    for name, method in methods.items():
        if isinstance(method, type) or not (isinstance(method, Model) or callable(method)):
            raise RenbiError(f"{name!r} must be a model, such as renbi.NBI(), not {method!r}")
    if not isinstance(splits, Iterable):
        raise RenbiError(f"splits must come from renbi.splits, but is a {type(splits).__name__}")


def summarise(
    ranks: Array, lists: Array, train: Network, probe: Network, length: int
) -> Evaluation:
    found = metrics.hits(lists, probe)
    similar = metrics.similarities(lists, train)
    return Evaluation(
        float(ranks.mean()),
        *list_metrics(lists, found, similar, train, length),
        recall=metrics.recall(found, probe),
        ndcg=metrics.ndcg(found, probe),
        coverage=metrics.coverage(lists, train),
    )


def list_metrics(
    lists: Array, found: Array, similar: Array, train: Network, length: int
) -> tuple[float, float, float, float]:
    return (
        metrics.precision(found, length),
        metrics.intra_similarity(similar, length),
        metrics.hamming_distance(lists, length),
        metrics.popularity(lists, train, length),
    )


def ranks_and_lists(
    model: Model, probe: Network, length: int = 1, client: Any = None, tested_only: bool = False
) -> tuple[Array, Array]:
    """The relative rank of each of `links_to_rank` in row order, and every user's list.

    With `tested_only`, a user with no probe link is not scored, and gets an empty list.
    """
    train = model.scoring.network
    users, items = train.links.shape
    length = min(length, items)
    require_lists(users, length)
    ranked = links_to_rank(train, probe)
    if tested_only:
        rows = np.flatnonzero(probe.user_degrees)
        lists = np.full((users, length), -1, np.int32)
        ranks, lists[rows] = model.scoring.ranks_for(rows, ranked, length, client)
    else:
        ranks, lists = model.scoring.ranks(ranked, length, client)
    return metrics.relative_ranks(ranks, train, ranked), lists


def require_lists(users: int, length: int) -> None:
    job = f"judging lists of {length:,} for {users:,} users"
    memory.require(users * length * _BYTES_PER_SLOT, job, "use shorter lists")
