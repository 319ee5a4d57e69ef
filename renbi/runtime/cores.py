"""How many threads a job may use, and keeping BLAS from starting more."""

import os
from collections.abc import Iterator
from contextlib import contextmanager
from functools import cache

from joblib import cpu_count
from threadpoolctl import ThreadpoolController

from renbi.errors import RenbiError


def threads() -> int:
    """NUMBA_NUM_THREADS, or else the cores that this process may use and has the quota for."""
    if setting := os.environ.get("NUMBA_NUM_THREADS", "").strip():
        if not setting.isdecimal() or not int(setting):
            raise RenbiError(f"NUMBA_NUM_THREADS must be a whole number from 1, not {setting!r}")
        return int(setting)
    return cpu_count()


@contextmanager
def one_blas_thread() -> Iterator[None]:
    """For code that runs in blocks: BLAS's own threads would fight them, and reorder the sums."""
    with _blas().limit(limits=1):
        yield


@contextmanager
def own_blas_threads() -> Iterator[None]:
    """For one large product: no more BLAS threads than `threads`, since BLAS ignores quotas."""
    now = [library["num_threads"] for library in _blas().info()]
    with _blas().limit(limits=min([threads(), *now])):
        yield


@cache
def _blas() -> ThreadpoolController:
    import scipy.linalg  # noqa: F401  (it brings a second BLAS, which must be loaded to be found)

    return ThreadpoolController().select(user_api="blas")
