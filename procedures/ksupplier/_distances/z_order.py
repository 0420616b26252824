"""Points along a Z-order curve. Any box of a quadtree is then a range, and is quick to halve."""

import math
from typing import NamedTuple

import numpy as np

from ksupplier._base.arrays import Floats, Ints, ints

_CODE_BITS = 48  # Few enough for a float to hold a code exactly.
_SHARE_HALVED = 0.2  # Of the cells, in one round.
_ROUNDS = 4


class Spheres(NamedTuple):
    """No point of a cell is farther from its centre than its spread."""

    centre: Floats
    spread: Floats


class ZOrder:
    """A *cut* divides the points into cells. It lists where in the order each cell starts."""

    def __init__(self, points: Floats) -> None:
        self._axes = points.shape[1]
        bits = min(16, _CODE_BITS // self._axes)
        offsets = points - points.min(axis=0)
        steps = ints(offsets / (offsets.max() or 1.0) * (2**bits - 1))
        spaced = sum((np.arange(2**bits) >> bit & 1) << bit * self._axes for bit in range(bits))
        codes = sum(ints(spaced)[steps[:, axis]] << axis for axis in range(self._axes))
        self._order = np.argsort(codes)
        self._codes = ints(codes)[self._order]
        self._columns = points.T.take(self._order, axis=1)

    def cut(self, count: int, crowding: float = 0.0) -> Ints:
        """Up to `count` cells, of about equal width times their size to the power `crowding`."""
        cut = ints([0])
        while len(cut) < count:
            most = min(count - len(cut), 1 + int(_SHARE_HALVED * len(cut)))
            finer = self.halved(cut, self.sizes(cut).astype(float) ** crowding, most)
            if len(finer) == len(cut):
                break
            cut = finer
        return cut

    def halved(self, cut: Ints, weights: Floats, count: int) -> Ints:
        """Halve up to `count` cells: those whose width times weight is largest."""
        last = self._codes[self._ends(cut) - 1]
        level = np.frexp(self._codes[cut] ^ last)[1] - 1  # The highest bit that differs.
        wide = np.flatnonzero(level >= 0)
        worth = weights[wide] * 2.0 ** (level[wide] / self._axes)
        chosen = wide[np.argsort(-worth, kind="stable")[:count]]
        middles = last[chosen] >> level[chosen] << level[chosen]
        return np.union1d(cut, np.searchsorted(self._codes, middles))

    def refined(self, cut: Ints, weights: Floats, growth: float) -> Ints:
        """With about `growth` times the cells. Two halves share a weight, and may be halved too."""
        most = math.ceil(len(cut) * (growth - 1) / _ROUNDS)
        for _ in range(_ROUNDS):
            finer = self.halved(cut, weights, most)
            parent = parents(cut, finer)
            cut, weights = finer, (weights / np.bincount(parent))[parent]
        return cut

    def spheres(self, cut: Ints) -> Spheres:
        low, high = (end.reduceat(self._columns, cut, axis=1).T for end in (np.minimum, np.maximum))
        centre = np.ascontiguousarray((low + high) / 2)
        return Spheres(centre, np.linalg.norm(np.maximum(high - centre, centre - low), axis=1))

    def totals(self, cut: Ints, values: Floats) -> Floats:
        """For each cell, the sum of its points' values."""
        return np.add.reduceat(values[self._order], cut)

    def sizes(self, cut: Ints) -> Ints:
        return self._ends(cut) - cut

    def labels(self, cut: Ints) -> Ints:
        """The cell of each point."""
        labels = np.empty(len(self._codes), dtype=np.int64)
        labels[self._order] = np.repeat(np.arange(len(cut)), self.sizes(cut))
        return labels

    def _ends(self, cut: Ints) -> Ints:
        return np.append(cut[1:], len(self._codes))


def parents(cut: Ints, finer: Ints) -> Ints:
    """For each cell of the finer cut, the cell of the other that it lies in."""
    return np.searchsorted(cut, finer, side="right") - 1
