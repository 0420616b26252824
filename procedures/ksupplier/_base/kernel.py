"""Compiled inner loops. They release the interpreter's lock, so searches run on all cores."""

from collections.abc import Callable
from typing import Any, TypeVar, cast

import numba
import numpy as np
from numba.cpython.unsafe.numbers import trailing_zeros
from numpy.typing import NDArray

from ksupplier._base.arrays import Flags, Ints, ints

Bits = NDArray[np.uint64]
Lists = tuple[Ints, NDArray[np.uint32]]
"""Where each row starts, and the rows' columns."""
Function = TypeVar("Function", bound=Callable)

_compile = numba.njit(cache=True, nogil=True, error_model="numpy")
_INLINED: dict[str, Any] = dict.fromkeys(
    ["forceinline", "no_cpython_wrapper", "no_cfunc_wrapper"], True
)
_INLINED["_nrt"] = False
_compile_part = numba.njit(error_model="numpy", **_INLINED)

lowest_bit = cast(Callable[[np.uint64], int], trailing_zeros)
"""The position of a word's lowest set bit. For use in kernels only."""


def kernel(function: Function) -> Function:
    return cast(Function, _compile(function))


def subroutine(function: Function) -> Function:
    """A part of a kernel. It allocates nothing, so a call costs no reference counting."""
    return cast(Function, _compile_part(function))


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
