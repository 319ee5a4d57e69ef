"""Run a job block by block, in order, on local threads or on a Dask cluster.

Blocks depend on the network's shape alone, so results do not depend on who computes them.
"""

from collections import deque
from collections.abc import Callable, Iterator, Sequence
from concurrent.futures import ThreadPoolExecutor
from contextlib import contextmanager
from functools import partial
from typing import Any, TypeVar

from renbi.runtime import cluster, interrupts, memory
from renbi.runtime.cores import one_blas_thread, threads
from renbi.runtime.progress import progress

Result = TypeVar("Result")

_SCORES_PER_BLOCK = 2**24
_FEWEST_BLOCKS = 8
_TILE = 32  # users who move together in single precision
_TILE_BYTES = 128  # for each node


def slices(count: int, size: int) -> list[slice]:
    return [slice(start, min(start + size, count)) for start in range(0, count, size)]


def user_blocks(
    count: int, shape: tuple[int, int], score_arrays: int = 1
) -> tuple[list[slice], int]:
    """Blocks for `count` users of a network of this shape, and the bytes that one block needs."""
    users, items = shape
    most = min(_SCORES_PER_BLOCK // (items * score_arrays), count // _FEWEST_BLOCKS + _TILE)
    size = max(most // _TILE, 1) * _TILE
    scores = 8 * items * min(size, count) * score_arrays
    tile_rows = items + 3 * users if count > 1 else items  # one user needs no tiles of users
    return slices(count, size), scores + _TILE_BYTES * tile_rows


def run_blocks(
    prepare: Callable[[], Callable[[slice], Result]],
    blocks: Sequence[slice],
    label: str,
    client: Any = None,
    unit: str = "users",
    block_bytes: int = 0,
) -> Iterator[Result]:
    """Yield `prepare()(block)` for each block. `prepare` runs once, where the work is done.

    For a cluster it must return no closure. Dask would copy that to other workers together with
    the kernels that it names, and such copies have no cache.
    """
    if client is not None:
        with cluster.job(client, prepare, label, block_bytes) as submit:
            yield from _in_order(submit, partial(cluster.threads, client), blocks, label, unit)
        return
    memory.blocks_at_once(block_bytes, label, 1)  # refuses before any preparation
    work = prepare()
    if len(blocks) == 1:
        yield work(blocks[0])
        return
    workers = memory.blocks_at_once(block_bytes, label, threads())
    with thread_pool(workers) as pool:
        yield from _in_order(lambda b: pool.submit(work, b), lambda: workers, blocks, label, unit)


@contextmanager
def thread_pool(workers: int) -> Iterator[ThreadPoolExecutor]:
    # Where BLAS's limit holds for the whole process, one block must not lift it under another.
    with one_blas_thread(), ThreadPoolExecutor(workers) as pool:
        yield pool


def _in_order(
    submit: Callable[[slice], Any],
    workers: Callable[[], int],
    blocks: Sequence[slice],
    label: str,
    unit: str,
) -> Iterator[Any]:
    waiting = deque(blocks)
    pending: deque[Any] = deque()
    try:
        with progress(blocks[-1].stop, label, unit) as bar:
            for block in blocks:
                interrupts.check()
                # Only a few blocks are under way at once: memory stays flat and Ctrl-C stops soon.
                ahead = 4 * max(workers(), 1)
                while waiting and len(pending) <= ahead:
                    pending.append(submit(waiting.popleft()))
                result = pending.popleft().result()
                bar.update(block.stop - block.start)
                yield result
    finally:
        for future in pending:
            future.cancel()
