"""A cache of compiled kernels that survives damage, and an upgrade of the code that they call.

It rests on Numba's private names, so `compiling.py` is ready for anything here to fail.
"""

import pickle
from collections.abc import Callable
from contextlib import suppress
from functools import cache
from hashlib import sha256
from importlib.resources import files
from typing import Any

from numba.core import caching, serialize


def attach(compiled: Any, on_miss: Callable[[], None]) -> Callable[[], None]:
    """Give a kernel its cache, and return the way to take it off again."""
    without = compiled._cache
    compiled._cache = _Cache(compiled.py_func, on_miss)
    return lambda: setattr(compiled, "_cache", without)


class _Cache(caching.FunctionCache):
    def __init__(self, function: Callable[..., Any], on_miss: Callable[[], None]) -> None:
        super().__init__(function)
        if not isinstance(getattr(self, "_cache_file", None), caching.IndexDataCacheFile):
            raise TypeError("Numba would use its own files, which can be out of date")
        self._cache_file = _CheckedFiles(self.cache_path, self._impl.filename_base, _sources())
        self.on_miss = on_miss

    def load_overload(self, *arguments: Any) -> Any:
        found = super().load_overload(*arguments)
        if found is None:
            self.on_miss()
        return found


class _CheckedFiles(caching.IndexDataCacheFile):
    """Numba's files with a checksum. A damaged one counts as missing, and is written again."""

    def save(self, key: Any, data: Any) -> None:
        content = serialize.dumps((_sources(), key, data))
        super().save(key, (content, sha256(content).digest()))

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
