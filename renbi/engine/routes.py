"""Choose the side from which to score many users: theirs, or the candidates'.

The users' side (`flow.py`) costs about users × links, and the candidates' (`columns.py`) about
objects × links. Costs count additions of one row of a tile from the cache: about 2.5 ns each.
"""

from typing import Any

import numpy as np

from renbi.engine import batches, lanes
from renbi.engine.columns import Matrix, Plan
from renbi.engine.flow import Flow
from renbi.engine.operators import Operator
from renbi.engine.scoring import Array, Scorer
from renbi.runtime import memory

_LARGE = 2**30  # links × objects, and links × users; less is quick in double precision
_MANY_USERS = 1024  # fewer do not repay rearranging the network
_SINGLE_RANGE = 1e24  # weights and coefficients beyond this could underflow or overflow
_BYTES_PER_LINK = 20  # of the renumbered network and histories
_SMALL_MATRIX = 2**28  # bytes
_LARGE_MATRIX_COST = 1.5  # a larger one has to save a third of the time, to be worth its memory

_CACHED_ROWS = 4096  # a tile with more costs more for each row
_SCATTERED_COST = 0.5  # of adding one number at a scattered place in the cache
_SPARSE_PATH_COST = 8  # of one path from object to object, added to a tile that is not in the cache
_STEP_COST = 1.8  # for each link: a row is read on the way out, and another on the way back
_BLAS_COST = 0.35  # of a row's worth of multiply-adds
_PASSES_PER_STEP = 6  # over a tile, for Horner's rule
_PRUNED_COST = 0.15  # of the bounds and the tiles that pass them, as a share of scoring all
_SETUP_COST = 20  # for each link, of renumbering the network; finding communities costs the same
_SETUP_SHARE = 0.2  # of a job: the most to spend on finding communities


def scorer(operator: Operator, users: int) -> Scorer:
    """The quickest way to all the scores of this many users."""
    items = len(operator.left)
    dtype = _precision(operator, users)
    size = items**2 * np.dtype(dtype).itemsize
    forming, plan = _forming(operator, np.ones(items, bool), dtype, taken=size)
    cost = forming + _adding(operator, users, items, dtype)
    if _weighed(cost, size) < _flowing(operator, users, dtype):
        return Matrix(operator, plan)
    return Flow(operator, dtype, rearrange=dtype == np.float32)


def for_lists(operator: Operator, users: int, length: int, allowed: Array) -> Plan | None:
    """How to make these lists in batches of candidates, or None if `scorer` is quicker."""
    dtype = _precision(operator, users)
    forming, plan = _forming(operator, allowed, dtype)
    rounds = -(-users // batches.users_at_once(length))
    bounding = 1 / batches.tiles_at_once(len(allowed), dtype)
    adding = (_PRUNED_COST + bounding) * _adding(operator, users, allowed.sum(), dtype)
    flowing = _flowing(operator, users, dtype, allowed.mean())
    return plan if rounds * forming + adding < flowing else None


def for_ranks(operator: Operator) -> Plan | None:
    """The same for ranks. Batches are formed twice, so a matrix that fits in memory is quicker."""
    users, items = operator.network.links.shape
    dtype = _precision(operator, users)
    size = items**2 * np.dtype(dtype).itemsize
    forming, plan = _forming(operator, np.ones(items, bool), dtype)
    kept, _ = _forming(operator, np.ones(items, bool), dtype, taken=size)
    adding = _adding(operator, users, items, dtype)
    others = min(_weighed(kept + adding, size), _flowing(operator, users, dtype))
    return plan if 2 * forming + adding < others else None


def _flowing(operator: Operator, users: int, dtype: Any, allowed_share: float = 1) -> float:
    network = operator.network
    everybody, items = network.links.shape
    steps = len(operator.coefficients) - 1
    handing_out = users / everybody * np.square(network.item_degrees, dtype=float).sum()
    per_link = (steps + allowed_share) * _row_cost(everybody) + steps * _row_cost(items)
    per_tile = network.links.nnz * per_link + (2 + steps) * everybody
    return _SCATTERED_COST * handing_out + users / lanes.width(dtype) * per_tile


def _adding(operator: Operator, users: int, candidates: int, dtype: Any) -> float:
    """Summing each user's rows in every tile."""
    links = operator.network.links
    tiles = candidates / lanes.width(dtype)
    return tiles * users / links.shape[0] * links.nnz * _row_cost(links.shape[1])


def _forming(operator: Operator, allowed: Array, dtype: Any, taken: int = 0) -> tuple[float, Plan]:
    """The cheapest way to the allowed objects' columns, when `taken` bytes are spoken for."""
    network = operator.network
    links, items = network.links.nnz, len(allowed)
    paths = operator.paths
    own = paths[allowed].astype(float)
    by_column = np.minimum(_SPARSE_PATH_COST * own, _SCATTERED_COST * own + 2 * items).sum()
    all_at_once = _SCATTERED_COST * paths.sum(dtype=float) / 2 + items**2

    tiles = len(own) / lanes.width(dtype)
    steps = tiles * (len(operator.coefficients) - 1)
    common = _SETUP_COST * links + (tiles + _PASSES_PER_STEP * steps) * items
    sparse = steps * _STEP_COST * links * _row_cost(2 * items)
    dense = steps * _BLAS_COST * items**2
    if len(operator.coefficients) == 2:  # half of every column, allowed or not
        dense = items / lanes.width(dtype) / 2 * _BLAS_COST * items**2

    if _BYTES_PER_LINK * links > memory.budget() / 2:
        common = np.inf
    apart = common + by_column + sparse
    together = common + all_at_once + min(sparse, dense)
    plan = Plan(dtype, keep_overlaps=True, blas=dense < sparse, cluster=False)
    if _weighed(together, plan.kept_bytes(operator), taken) < apart:
        return together, plan
    cluster = _SETUP_COST * links < _SETUP_SHARE * apart
    return apart, Plan(dtype, keep_overlaps=False, blas=False, cluster=cluster)


def _row_cost(rows: int) -> float:
    """A fit to timings of tiles with 4,000 to 500,000 rows."""
    return max(rows / _CACHED_ROWS, 1) ** 0.3


def _weighed(cost: float, size: int, taken: int = 0) -> float:
    """The cost of a way that holds a matrix of `size` bytes, with its memory counted against it."""
    if size + taken > memory.budget() / 2:
        return np.inf
    return cost if size < _SMALL_MATRIX else _LARGE_MATRIX_COST * cost


def _precision(operator: Operator, users: int) -> Any:
    links = operator.network.links
    large = users >= _MANY_USERS and links.nnz * min(users, links.shape[1]) >= _LARGE
    factors = (operator.left, operator.right, np.abs(operator.coefficients).max(keepdims=True))
    digits = sum(np.abs(np.log(part[part > 0])).max(initial=0) for part in factors)
    return np.float32 if large and digits < np.log(_SINGLE_RANGE) else np.float64
