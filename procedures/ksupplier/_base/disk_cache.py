"""numba's cache on disk, made to read the folders that this user cannot write.

numba has a list of folders: NUMBA_CACHE_DIR, the package's, and the user's own. It takes the first
that is writable, and would so pass over the loops that an administrator compiled for a server.
"""

import functools
import hashlib
import inspect
from collections.abc import Callable, Iterator
from contextlib import suppress
from pathlib import Path
from typing import Any

from numba.core.caching import CompileResultCacheImpl, FunctionCache, NullCache

_PACKAGE = Path(__file__).parents[1]

_holders: set[Path | None] = set()
"""Where each loop of this process was found or saved. None stands for nowhere."""


class DiskCache(NullCache):
    """Reads numba's folders up to the first writable one, and saves in that."""

    def __init__(self, function: Callable) -> None:
        self._caches = list(_caches(function))

    def load_overload(self, signature: Any, context: Any) -> Any:
        for cache in self._caches:
            with suppress(OSError):
                if (compiled := cache.load_overload(signature, context)) is not None:
                    _holders.add(_top_folder(cache))
                    return compiled
        return None

    def save_overload(self, signature: Any, compiled: Any) -> None:
        holder = None
        with suppress(OSError):  # The loop still runs, and the next process compiles for itself.
            for cache in self._caches[-1:]:
                cache.save_overload(signature, compiled)
                holder = _top_folder(cache)
        _holders.add(holder)


def folders_in_use() -> list[Path]:
    """The folders that hold this process's loops, or none if a loop is in no folder."""
    return [] if None in _holders else sorted(filter(None, _holders))


def _caches(function: Callable) -> Iterator[FunctionCache]:
    locators: list[Any] = CompileResultCacheImpl._locator_classes
    for locator in locators:
        with suppress(RuntimeError, OSError):  # It has no folder for this function, or no source.
            yield _cache_class(locator)(function)
            if locator.from_function(function, inspect.getfile(function)):  # It is writable.
                return


@functools.cache
def _cache_class(locator: Any) -> type[FunctionCache]:
    """numba's cache in this locator's folder, whether or not that is writable."""

    class Locator(locator):
        def ensure_cache_path(self) -> None:
            with suppress(OSError):
                super().ensure_cache_path()

        def get_source_stamp(self) -> bytes:
            # An older numba goes by the file's time, which a copy or an image's layer changes.
            return hashlib.sha256(Path(self._py_file).read_bytes()).digest()

    class Storage(CompileResultCacheImpl):
        _locator_classes = [Locator]  # noqa: RUF012

    class Cache(FunctionCache):
        _impl_class = Storage

    return Cache


def _top_folder(cache: FunctionCache) -> Path:
    folder = Path(cache.cache_path)
    return _PACKAGE if folder.name == "__pycache__" else folder.parent
