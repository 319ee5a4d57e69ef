"""Compile a loop with Numba, and keep the result on disk where that is possible."""

import logging
from collections.abc import Callable, Iterator
from contextlib import contextmanager
from functools import cache
from threading import RLock
from typing import Any

import numba

from renbi.errors import notices
from renbi.runtime.progress import on_terminal, say

_one_at_a_time = RLock()


def kernel(function: Callable[..., Any], allocates: bool = True, **options: Any) -> Any:
    """Compile on the first call.

    Unless it `allocates` arrays, a kernel need not count references, which threads fight over.
    """
    if not allocates and _can_skip_counting():
        options["_nrt"] = False
    with _compiler_on():
        compiled: Any = numba.njit(function, nogil=True, error_model="numpy", **options)
    compiled.compile = _compiler_on()(_with_cache(compiled))
    return compiled


def _with_cache(compiled: Any) -> Callable[[Any], Any]:
    """The kernel's `compile`, by way of a cache for as long as that works."""
    plain = compiled.compile
    try:
        from renbi.engine import caching

        detach = caching.attach(compiled, on_miss=_announce)
    except Exception as error:
        _do_without_cache(error)
        return plain

    def compile(signature: Any) -> Any:
        try:
            return plain(signature)
        except Exception as error:
            detach()
            result = plain(signature)  # a fault of the kernel's own is raised again
            _do_without_cache(error)
            return result

    return compile


@contextmanager
def _compiler_on() -> Iterator[None]:
    """Plain Python cannot run `lanes.py`, so NUMBA_DISABLE_JIT holds for others' code alone."""
    settings: Any = numba.config
    with _one_at_a_time:
        disabled = settings.DISABLE_JIT
        settings.DISABLE_JIT = False
        try:
            yield
        finally:
            settings.DISABLE_JIT = disabled


@cache
def _can_skip_counting() -> bool:
    """The option is private, and Numba refuses one that it does not know."""
    try:
        from numba.core.cpu import CPUTargetOptions
    except ImportError:
        return False
    return hasattr(CPUTargetOptions, "_nrt")


@cache
def _announce() -> None:
    level = logging.WARNING if on_terminal() else logging.INFO  # as quiet as a progress bar
    say(level, "compiling the inner loops, which takes some seconds; later runs reuse them")


def _do_without_cache(error: Exception) -> None:
    if isinstance(error, OSError | RuntimeError):  # Numba found no folder that it may write to
        _warn_once("set NUMBA_CACHE_DIR to a writable folder")
    else:
        _warn_once(f"renbi's cache does not work with Numba {numba.__version__}")


@cache
def _warn_once(cause: str) -> None:
    notices.warning(f"compiled code cannot be saved, so every run compiles it again; {cause}")
