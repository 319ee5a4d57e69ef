"""Compile a loop with Numba, and keep the result on disk where that is possible."""

import pickle
from collections.abc import Callable, Iterator
from contextlib import contextmanager, suppress
from functools import cache
from hashlib import sha256
from importlib.resources import files
from typing import Any

from numba import njit
from numba.core import caching, config, serialize
from numba.core.compiler_lock import global_compiler_lock

from renbi.errors import notices
from renbi.runtime.progress import paused


def kernel(function: Callable[..., Any], **options: Any) -> Any:
    with _compiler_on():
        compiled: Any = njit(function, nogil=True, error_model="numpy", **options)
    compiled.compile = _compiler_on()(compiled.compile)
    try:
        compiled._cache = _Cache(function)
    except RuntimeError:  # Numba found no folder that it may write to
        _warn_once()
    return compiled


@contextmanager
def _compiler_on() -> Iterator[None]:
    """Plain Python cannot run `lanes.py`, so NUMBA_DISABLE_JIT holds for others' code alone."""
    settings: Any = config
    with global_compiler_lock, paused():
        disabled = settings.DISABLE_JIT
        settings.DISABLE_JIT = False
        try:
            yield
        finally:
            settings.DISABLE_JIT = disabled


class _Cache(caching.FunctionCache):
    def __init__(self, function: Callable[..., Any]) -> None:
        super().__init__(function)
        self._cache_file = _CheckedFiles(self.cache_path, self._impl.filename_base, _sources())


class _CheckedFiles(caching.IndexDataCacheFile):
    """Numba's files with a checksum. A damaged one counts as missing, and is written again."""

    def save(self, key: Any, data: Any) -> None:
        content = serialize.dumps((_sources(), key, data))
        try:
            super().save(key, (content, sha256(content).digest()))
        except OSError:
            _warn_once()

    def load(self, key: Any) -> Any:
        with suppress(Exception):  # unpickling damaged bytes can raise anything
            content, checksum = super().load(key)
            if sha256(content).digest() == checksum:
                sources, saved_key, data = pickle.loads(content)
                if (sources, saved_key) == (_sources(), key):
                    return data
        return None

    def _load_index(self) -> Any:
        with suppress(Exception):
            return dict(super()._load_index())
        return {}


@cache
def _sources() -> bytes:
    """A checksum of the whole engine. Numba's own covers a kernel's file, but not what it calls."""
    modules = [file for file in files("renbi.engine").iterdir() if file.name.endswith(".py")]
    return sha256(b"".join(sorted(file.read_bytes() for file in modules))).digest()


@cache
def _warn_once() -> None:
    notices.warning(
        "compiled code cannot be saved, so every run compiles it again; "
        "set NUMBA_CACHE_DIR to a writable folder"
    )
