"""A job on a Dask cluster. Its tasks name only the standard library, so only workers need renbi."""

import logging
import math
import operator
import pickle
import warnings
from collections.abc import Callable, Iterator
from concurrent.futures import CancelledError
from contextlib import ExitStack, contextmanager
from dataclasses import dataclass, field
from functools import lru_cache, partial
from threading import Lock, Semaphore
from typing import Any
from uuid import uuid4

from renbi.errors import RenbiError, notices
from renbi.runtime import memory

_USABLE = 0.8  # of a worker's memory limit; Dask pauses it there
_planning = Lock()


@contextmanager
def connect(address: str) -> Iterator[Any]:
    """A command's client. Dask's log is silenced: it repeats each error with a long traceback."""
    try:
        from distributed import Client
    except ImportError:
        raise RenbiError('--scheduler needs Dask: pip install "dask[distributed]"') from None
    with ExitStack() as stack:
        for log in map(logging.getLogger, ("distributed", "distributed.client")):
            stack.callback(log.setLevel, log.level)
            log.setLevel(logging.CRITICAL)
        try:
            client = stack.enter_context(Client(address, timeout=10))
            if not threads(client):
                notices.warning("the scheduler has no workers yet; waiting for one")
        except (OSError, ValueError) as error:
            raise RenbiError(f"no Dask scheduler at {address!r}: {error}") from None
        yield client


def threads(client: Any) -> int:
    """Asked again as a job goes on, since workers come and go."""
    return sum(client.nthreads().values())


def _require_client(client: Any) -> None:
    if not hasattr(client, "nthreads"):
        raise RenbiError(f"client must be a distributed.Client, not {client!r}")


def threads_at_start(client: Any) -> int:
    """For planning a job. If the scheduler cannot be reached, `job` will say so."""
    _require_client(client)
    try:
        return threads(client)
    except Exception:
        return 0


@contextmanager
def job(
    client: Any, prepare: Callable[[], Any], label: str, block_bytes: int
) -> Iterator[Callable[[slice], Any]]:
    """A function that submits one block. The cluster's own failures become short errors."""
    _require_client(client)
    from distributed import KilledWorker

    submit = partial(client.submit, pure=False)
    try:
        # What one worker prepares is copied to all, so it has to suit the smallest.
        workers = client.scheduler_info(n_workers=-1)["workers"].values()
        limit = min((worker["memory_limit"] or math.inf for worker in workers), default=math.inf)
        # As tasks and not scattered data, so that the scheduler can redo them if a worker dies.
        pickled = pickle.dumps(partial(_prepare, prepare, limit, label, block_bytes))
        with warnings.catch_warnings():
            warnings.filterwarnings("ignore", "Sending large graph")
            sent = submit(pickle.loads, pickled)
        prepared = submit(operator.call, sent)
        yield partial(submit, operator.call, prepared)
    except RenbiError:
        raise
    except KilledWorker:
        raise RenbiError(f"{label} killed several Dask workers; give them more memory") from None
    except ImportError as error:
        raise RenbiError(f"every Dask worker needs this version of renbi: {error}") from None
    except Exception as error:
        if client.status == "running" and not isinstance(error, CancelledError | OSError):
            raise
        raise RenbiError(
            f"lost the Dask scheduler while {label}, or it cancelled the job"
        ) from None


def _own_limit() -> float:
    from distributed import get_worker

    return get_worker().memory_manager.memory_limit or math.inf


def _prepare(prepare: Callable[[], Any], limit: float, label: str, block_bytes: int) -> "_Work":
    with memory.within(_USABLE * min(limit, _own_limit())):
        return _Work(prepare(), label, block_bytes)


@dataclass(frozen=True)
class _Work:
    work: Callable[[slice], Any]
    label: str
    block_bytes: int
    key: str = field(default_factory=lambda: uuid4().hex)

    def __call__(self, block: slice) -> Any:
        with _planning, memory.within(_USABLE * _own_limit()):
            places = _places(self.key, self.label, self.block_bytes)
        with places, memory.within(_USABLE * _own_limit()):
            return self.work(block)


@lru_cache(maxsize=16)
def _places(key: str, label: str, block_bytes: int) -> Semaphore:
    """On each worker, a job runs no more blocks at once than fit."""
    return Semaphore(memory.blocks_at_once(block_bytes, label, 2**16))
