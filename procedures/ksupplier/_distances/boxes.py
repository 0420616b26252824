"""Cells of points, made by halving the widest box again and again.

Cells so have about equal width, whatever their count, and a remote point gets one of its own.
"""

import heapq
import math
from functools import cached_property

import numpy as np

from ksupplier._base.arrays import Floats, Ints, ints, number
from ksupplier._tuning import Points as tuning


class Boxes:
    def __init__(self, points: Floats) -> None:
        self._points = points

    def cells(self, count: int) -> Ints:
        """A label for each point, with at most `count` labels."""
        labels, parents = self._finest if count > tuning.few_cells else _halve(self._points, count)
        # Undo the later halvings: each made one new label out of its parent.
        ancestors = np.arange(len(parents))
        while ancestors.max() >= count:
            ancestors = np.where(ancestors < count, ancestors, parents[ancestors])
        return ancestors[labels]

    @cached_property
    def _finest(self) -> tuple[Ints, Ints]:
        return _halve(self._points, tuning.most_cells)


def grid_cells(points: Floats, count: int) -> Ints:
    """A label for each point from a regular grid, with at most `count` labels and often half that.

    It is far quicker than `Boxes` for very many cells.
    """
    offsets = points - points.min(axis=0)
    width, labels = float(offsets.max()) * 1.001, np.zeros(len(points), dtype=np.int64)
    for _ in range(tuning.grid_tries if width else 0):
        found = labels.max() + 1
        if 4 * found > 3 * count or found == len(points):
            break
        finer = width * math.sqrt(found / (0.9 * count))  # As if the points filled a surface.
        while (tried := number(*ints(offsets / finer).T)).max() >= count:
            finer *= 1.2
        width, labels = finer, tried
    return labels


def _halve(points: Floats, count: int) -> tuple[Ints, Ints]:
    def box(label: int, members: Ints, axes: Floats) -> tuple[float, int, int, float, Ints, Floats]:
        if len(members) == 1:
            return 0.0, label, 0, 0.0, members, axes
        low, high = axes.min(axis=1), axes.max(axis=1)
        axis = int((high - low).argmax())
        middle = (low[axis] + high[axis]) / 2
        width = math.dist(low.tolist(), high.tolist()) if middle < high[axis] else 0.0
        return -width, label, axis, middle, members, axes

    boxes, parents = [box(0, np.arange(len(points)), np.ascontiguousarray(points.T))], [0]
    while len(boxes) < count and boxes[0][0] < 0:
        _, parent, axis, middle, members, axes = heapq.heappop(boxes)
        is_low = axes[axis] <= middle
        for label, half in ((parent, is_low.nonzero()[0]), (len(parents), (~is_low).nonzero()[0])):
            heapq.heappush(boxes, box(label, members[half], axes.take(half, axis=1)))
        parents.append(parent)
    labels = np.empty(len(points), dtype=np.int64)
    for _, label, _, _, members, _ in boxes:
        labels[members] = label
    return labels, ints(parents)
