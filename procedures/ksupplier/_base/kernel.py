"""Compiled inner loops. They release the interpreter's lock, so searches run on all cores.

numba is imported, and a loop compiled, only when that loop is first called. All clocks stand still
meanwhile, so a first run gets as much search as a later one.
"""

import functools
import threading
import zlib
from collections.abc import Callable
from pathlib import Path
from typing import Any, TypeVar, cast

import numpy as np
from numpy.typing import NDArray
from scipy.sparse import csr_array

from ksupplier._base.arrays import Flags, Ints, ints
from ksupplier._base.clock import working_time

Bits = NDArray[np.uint64]
Lists = tuple[Ints, NDArray[np.uint32]]
"""Where each row starts, and the rows' columns."""
Function = TypeVar("Function", bound=Callable)

_setting_up = threading.RLock()


class _Lazy:
    """A function that numba gets to see once it is needed. Kernels may call it."""

    def __init__(self, function: Callable, **options: bool) -> None:
        self.function, self._options = function, options
        self._compiled: Any = None
        functools.update_wrapper(self, function)

    @property
    def compiled(self) -> Any:
        if self._compiled is None:
            with _setting_up:
                self._compiled = self._compiled or self._wrap()
        return self._compiled

    @property
    def _numba_type_(self) -> Any:
        return _numba().typeof(self.compiled)

    def _wrap(self) -> Any:
        return _numba().njit(self.function, error_model="numpy", **self._options)

    def __call__(self, *arguments: Any) -> Any:
        return self.function(*arguments)


class Kernel(_Lazy):
    def _wrap(self) -> Any:
        from ksupplier._base.disk_cache import DiskCache  # It imports numba.

        # numba's cache notices changes only in the kernel's own file, but it goes by this name.
        self.function.__qualname__ += "_" + _digest(Path(self.function.__code__.co_filename).parent)
        compiled = super()._wrap()
        compiled._cache = DiskCache(self.function)
        return compiled

    def __call__(self, *arguments: Any) -> Any:
        return self.compiled(*arguments)


def kernel(function: Function) -> Function:
    return cast(Function, Kernel(function, nogil=True, no_cfunc_wrapper=True))


def kernel_in_place(function: Function) -> Function:
    """A kernel that allocates nothing. It counts no references, and compiles much sooner."""
    return cast(Function, Kernel(function, nogil=True, no_cfunc_wrapper=True, _nrt=False))


def subroutine(function: Function) -> Function:
    """A part of a kernel in the same folder. It allocates nothing, and counts no references."""
    part = _Lazy(
        function, forceinline=True, no_cpython_wrapper=True, no_cfunc_wrapper=True, _nrt=False
    )
    return cast(Function, part)


def interpreted(function: Function) -> Function:
    """A kernel as plain Python, for work so small that loading numba would take longer."""
    return cast(Function, cast(Kernel, function).function)


class _LowestBit(_Lazy):
    def _wrap(self) -> Any:
        from numba.cpython.unsafe.numbers import trailing_zeros

        intrinsic: Any = trailing_zeros
        return _numba().njit(lambda word: intrinsic(word), **self._options)


lowest_bit = _LowestBit(lambda word: (int(word) & -int(word)).bit_length() - 1, forceinline=True)
"""The position of a word's lowest set bit."""


@functools.cache
def _digest(folder: Path) -> str:
    """Of the sources in a kernel's folder that hold compiled code."""
    sources = [path.read_bytes() for path in sorted(folder.glob("*.py"))]
    return f"{zlib.crc32(b''.join(text for text in sources if b'_base.kernel' in text)):08x}"


@functools.cache
def _numba() -> Any:
    import numba
    from numba.core import event

    class Compiling(event.Listener):
        def on_start(self, compilation: Any) -> None:
            if _is_ours(compilation):
                working_time.pause()

        def on_end(self, compilation: Any) -> None:
            if _is_ours(compilation):
                working_time.resume()

    event.register("numba:compile", Compiling())
    return numba


def _is_ours(compilation: Any) -> bool:
    return str(compilation.data["dispatcher"].py_func.__module__).startswith("ksupplier.")


def packed(flags: Flags) -> Bits:
    """Each row as 64-bit words; column c is bit c % 64 of word c // 64."""
    words = np.zeros((len(flags), -(-flags.shape[1] // 64) * 8), dtype=np.uint8)
    words[:, : -(-flags.shape[1] // 8)] = np.packbits(flags, axis=1, bitorder="little")
    return words.view("<u8")


def unpacked(bits: Bits, columns: int) -> Flags:
    return np.unpackbits(bits.view(np.uint8), axis=1, count=columns, bitorder="little").view(bool)


def lists(flags: Flags) -> Lists:
    columns = np.flatnonzero(flags) % max(1, flags.shape[1])
    return ints(np.append(0, np.cumsum(np.count_nonzero(flags, axis=1)))), columns.astype(np.uint32)


def transposed(rows: Lists, width: int) -> Lists:
    """For each of the `width` columns, the rows that have it, rising."""
    starts, columns = rows
    arrays = np.ones(len(columns), dtype=bool), columns.view(np.int32), starts.astype(np.int32)
    by_column = csr_array(arrays, shape=(len(starts) - 1, width)).tocsc()
    return ints(by_column.indptr), by_column.indices.astype(np.uint32)
