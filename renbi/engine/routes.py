"""Choose how to score many users: pass each through the network, or form the matrix first.

Costs count additions of one row of a tile, which take about 2 ns.
"""

from typing import Any

import numpy as np
from scipy.sparse import csr_array

from renbi.engine import lanes
from renbi.engine.flow import Flow
from renbi.engine.matrix import Matrix
from renbi.engine.operators import Operator
from renbi.engine.scoring import Scorer
from renbi.runtime import memory

_LARGE = 2**30  # links × objects, or links × users; less is quick in double precision
_MANY_USERS = 1024  # fewer do not repay rearranging the network
_SINGLE_RANGE = 1e24  # weights and coefficients beyond this could underflow or overflow
_SCATTERED_COST = 0.5  # of adding one number at a scattered place
_ENTRY_COST = 1.0  # of clearing, mirroring and scaling one entry of the matrix
_BLAS_COST = 0.35  # of a row's worth of multiply-adds
_SMALL_MATRIX = 2**28  # bytes; a larger one has to halve the time


def cheapest(operator: Operator, users: int) -> Scorer:
    links = operator.network.links
    large = links.nnz * links.shape[1] >= _LARGE
    dtype = np.float32 if large and _fits_single_precision(operator) else np.float64
    if prefers_matrix(operator, users, dtype):
        return Matrix(operator, dtype, _prefers_blas(operator))
    if large and users >= _MANY_USERS and links.nnz * users >= _LARGE:
        return Flow(operator, dtype, rearrange=True)
    return Flow(operator)


def prefers_matrix(operator: Operator, users: int, dtype: Any) -> bool:
    network, steps = operator.network, len(operator.coefficients) - 1
    links, items, width = network.links.nnz, len(network.items), lanes.width(dtype)
    share = users / len(network.users)
    paths_through_objects, paths_through_users = (
        np.square(degrees, dtype=float).sum()
        for degrees in (network.item_degrees, network.user_degrees)
    )
    flow = _SCATTERED_COST * share * paths_through_objects + users / width * (2 * steps + 1) * links
    matrix = (
        _SCATTERED_COST * paths_through_users / 2
        + _ENTRY_COST * items**2
        + items / width * (steps * min(2 * links, _blas_cost(network.links)) + share * links)
    )
    size = (1 + _prefers_blas(operator)) * items**2 * np.dtype(dtype).itemsize
    return bool(matrix * (1 if size < _SMALL_MATRIX else 2) < flow and size < memory.budget() / 2)


def _prefers_blas(operator: Operator) -> bool:
    links = operator.network.links
    return len(operator.coefficients) > 1 and _blas_cost(links) < 2 * links.nnz


def _blas_cost(links: csr_array) -> float:
    """Applying W to one tile as a dense product."""
    return _BLAS_COST * links.shape[1] ** 2


def _fits_single_precision(operator: Operator) -> bool:
    factors = (operator.left, operator.right, np.abs(operator.coefficients).max(keepdims=True))
    digits = sum(np.abs(np.log(part[part > 0])).max(initial=0) for part in factors)
    return bool(digits < np.log(_SINGLE_RANGE))
