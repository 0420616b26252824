"""Marsaglia's xorshift generator, for compiled loops whose moves take a few nanoseconds."""

import numpy as np

from ksupplier._base.kernel import subroutine


@subroutine
def advance(bits: np.uint64) -> np.uint64:
    """The next 64 random bits. The first may be any but 0."""
    bits ^= bits << np.uint64(13)
    bits ^= bits >> np.uint64(7)
    return bits ^ (bits << np.uint64(17))


@subroutine
def below(bits: np.uint64, count: int) -> int:
    """A whole number from the upper half of the bits."""
    return int(np.int64((bits >> np.uint64(32)) * np.uint64(count) >> np.uint64(32)))


@subroutine
def fraction(bits: np.uint64) -> float:
    """A number above 0 and below 1, from the lower half of the bits."""
    return (float(bits & np.uint64(0xFFFFFFFF)) + 0.5) / 2.0**32
