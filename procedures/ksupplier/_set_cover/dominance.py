"""Sets that lie inside other sets, found on rows of bits."""

import numpy as np

from ksupplier._base.arrays import Flags, Ints, ints, stable_order
from ksupplier._base.kernel import Bits, kernel, lowest_bit, packed


def maximal_rows(bits: Bits, columns: int, enough: int) -> Ints:
    """The rows that are not empty, nor inside `enough` other kept rows."""
    sizes = np.einsum("rw->r", np.bitwise_count(bits), dtype=np.int64)
    if enough == 1:  # Neighbouring sites often repeat each other, and that is cheap to see.
        sizes[1:] *= np.logical_or.reduce([word[1:] != word[:-1] for word in bits.T])
    order = np.flatnonzero(sizes)
    order = order[stable_order(columns - sizes[order])]
    return np.sort(order[_undominated(bits, order, columns, enough)])


def minimal_rows(bits: Bits, columns: int) -> Ints:
    """The rows that hold no other kept row."""
    complement = ~bits & packed(np.ones((1, columns), dtype=bool))
    rows = maximal_rows(complement, columns, 1)
    return rows if len(rows) else ints([0])


@kernel
def _undominated(bits: Bits, order: Ints, columns: int, enough: int) -> Flags:
    """Keep rows in this order. For each column, a bit set says which kept rows have it."""
    holders = np.zeros((len(order) // 64 + 1, columns), dtype=np.uint64)
    keep = np.zeros(len(order), dtype=np.bool_)
    members = np.empty(columns, dtype=np.int64)
    one, n_kept = np.uint64(1), 0
    for place in range(len(order)):
        size = 0
        for word in range(bits.shape[1]):
            rest = bits[order[place], word]
            while rest:
                members[size] = word * 64 + int(lowest_bit(rest))
                size += 1
                rest &= rest - one
        supersets = 0
        for block in range((n_kept + 63) // 64):
            common = ~np.uint64(0)
            for index in range(size):
                common &= holders[block, members[index]]
                if not common:
                    break
            while common:
                supersets += 1
                common &= common - one
            if supersets >= enough:
                break
        if supersets < enough:
            keep[place] = True
            for index in range(size):
                holders[n_kept // 64, members[index]] |= one << np.uint64(n_kept % 64)
            n_kept += 1
    return keep
