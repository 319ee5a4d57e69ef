"""How far single precision strays from double, where a best-seller makes the sums long."""

from collections.abc import Iterator
from dataclasses import replace
from typing import Any

import numpy as np

import renbi
from renbi.engine import batches, routes
from renbi.engine.columns import Plan
from renbi.engine.diffusion import Diffusion
from renbi.models import METHODS
from renbi.network import Network, adjacency

USERS = 400_000
OBJECTS = 6000
PURCHASES = 1_000_000
LENGTH = 20
_NO_DIFFUSIONS = ("grm", "ease", "ials", "lda")  # the size of a job leaves their precision alone


def best_sellers_shop() -> Network:
    """Sales fall as one over the rank, and happen at any time in a year."""
    random = np.random.default_rng(0)
    appeal = 1 / np.arange(1, OBJECTS + 1)
    items = random.choice(OBJECTS, PURCHASES, p=appeal / appeal.sum())
    shop = renbi.load(adjacency(random.integers(0, USERS, PURCHASES), items, (USERS, OBJECTS)))
    return replace(shop, times=random.uniform(0, 365 * 86_400, shop.links.nnz))


def precision() -> Iterator[dict[str, Any]]:
    """Each method at its defaults, with everybody served in both precisions."""
    shop = best_sellers_shop()
    size = {"users": USERS, "objects": OBJECTS, "most_buyers": int(shop.item_degrees.max())}
    for name, method in METHODS.items():
        if name not in _NO_DIFFUSIONS:
            yield {**size, "method": name, **_errors(method().fit(shop).scoring)}


def _errors(scoring: Any) -> dict[str, float]:
    """The worst error as a share of its list's largest score, and the share of changed lists."""
    plan = routes.for_lists(scoring, USERS, LENGTH, np.ones(OBJECTS, bool))
    assert plan, "so many users are served from the candidates' side"
    lists, scores = _lists(scoring, plan._replace(dtype=np.float32))
    exact_lists, exact = _lists(scoring, plan._replace(dtype=np.float64))
    largest = np.abs(exact).max(axis=1)
    errors = np.abs(scores - exact).max(axis=1)[largest > 0] / largest[largest > 0]
    changed = (lists != exact_lists).any(axis=1)
    return {"error": float(errors.max()), "changed": float(changed.mean())}


def _lists(scoring: Diffusion, plan: Plan) -> list[np.ndarray]:
    buyers = np.flatnonzero(scoring.network.user_degrees)
    parts = batches.lists(scoring, plan, buyers, LENGTH, np.ones(OBJECTS, bool), "listing", None)
    return [np.concatenate(part) for part in zip(*parts, strict=True)]
