"""How much of each cell of clients a cell of sites reaches, and its best cluster under one limit.

Sites that are neighbours in their order form *blocks*. A cell lists only the blocks that reach it,
and the loops fill the clusters of a whole block at once, in vector instructions.
"""

from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray
from scipy.spatial.distance import cdist

from ksupplier._base.arrays import Flags, Floats, Ints, just_above
from ksupplier._base.clock import Budget
from ksupplier._base.kernel import Lists, kernel, lists, subroutine
from ksupplier._bounds.lagrangian.reach import Reach, Rules
from ksupplier._bounds.lagrangian.subproblem import Items
from ksupplier._distances.z_order import Spheres

BLOCK = 32
_ROUNDING = 1 + 1e-9
_SHORT_ROUNDING = 1 + 2e-7  # So that a short float is never below the weight that it stands for.

Weights = NDArray[np.float32]


class Grains(NamedTuple):
    """Each cell of clients is made of far smaller grains, which count whole or not at all."""

    cells: Spheres
    firsts: Ints
    """The first grain of each cell, and the number of grains."""
    spheres: Spheres
    weight: Floats


class PartialReach(Reach):
    """It knows no groups and no floors, and no multiplier may be negative."""

    is_quick = True

    def __init__(
        self,
        sites: Spheres,
        blocks: Spheres,
        grains: Grains,
        radius: float,
        chord: float,
        budget: Budget,
    ) -> None:
        """`chord` is the radius as a straight line between coordinates."""
        cells, self.radius = grains.cells, radius
        most = (chord + cells.spread[:, None] + blocks.spread) * _ROUNDING
        self._blocks = lists(cdist(cells.centre, blocks.centre) <= most)
        self._weights, steps = _weights_within(sites, grains, self._blocks, chord)
        self.usable, self.n_entries = np.arange(len(sites.spread)), self._weights.size
        budget.spend(most.size * 5e-9 + steps * 1e-9)

    def values(self, sites: Ints, rules: Rules, nudge: float) -> Floats:
        room = self._by_block(self.usable, rules[0].most)
        return _fill(self._blocks, self._weights, rules[2], room).ravel()[sites]

    def hold(self, sites: Ints, used: Ints, rules: Rules, uses: Floats, held: Floats) -> None:
        room, opened = self._by_block(self.usable, rules[0].most), self._by_block(sites[used], uses)
        is_used = opened.max(axis=1) > 0
        held += _hold(self._blocks, self._weights, rules[2], room, opened, is_used).sum(axis=1)

    def effort(self, n_sites: int, n_items: int, fills: int) -> float:
        return self.n_entries * 4e-10 + n_sites * 4e-8

    def next_radius(self) -> float:
        return just_above(self.radius)

    def _by_block(self, sites: Ints, values: Floats) -> Floats:
        table = np.zeros((-(-len(self.usable) // BLOCK), BLOCK))
        table.ravel()[sites] = values
        return table


@kernel
def _fill(blocks: Lists, weights: Weights, items: Items, room: Floats) -> Floats:
    """The value of each site's best cluster. It takes the items in turn, while it has room."""
    values = np.zeros(room.shape)
    for item, cell in enumerate(items.cell):
        _offer(blocks, weights, cell, items.multiplier[item], room, values)
    return values


@subroutine
def _offer(
    blocks: Lists, weights: Weights, cell: int, multiplier: float, room: Floats, values: Floats
) -> None:
    for entry in range(blocks[0][cell], blocks[0][cell + 1]):
        near, left, value = weights[entry], room[blocks[1][entry]], values[blocks[1][entry]]
        for lane in range(len(near)):
            taken = near[lane] if near[lane] < left[lane] else left[lane]
            left[lane] -= taken
            value[lane] += multiplier * taken


@kernel
def _hold(
    blocks: Lists, weights: Weights, items: Items, room: Floats, uses: Floats, is_used: Flags
) -> Floats:
    """How much of each item those clusters hold, if each counts `uses` times."""
    held = np.zeros((len(items.cell), BLOCK))
    for item, cell in enumerate(items.cell):
        _take(blocks, weights, cell, room, uses, is_used, held[item])
    return held


@subroutine
def _take(
    blocks: Lists,
    weights: Weights,
    cell: int,
    room: Floats,
    uses: Floats,
    is_used: Flags,
    held: Floats,
) -> None:
    for entry in range(blocks[0][cell], blocks[0][cell + 1]):
        if is_used[blocks[1][entry]]:
            near, left, use = weights[entry], room[blocks[1][entry]], uses[blocks[1][entry]]
            for lane in range(len(near)):
                taken = near[lane] if near[lane] < left[lane] else left[lane]
                left[lane] -= taken
                held[lane] += use[lane] * taken


@kernel
def _weights_within(
    sites: Spheres, grains: Grains, blocks: Lists, chord: float
) -> tuple[Weights, int]:
    """For each block of each cell, a weight that none of its sites exceeds. Also the steps."""
    weights = np.zeros((len(blocks[1]), BLOCK), dtype=np.float32)
    steps = 4 * weights.size
    for cell, spread in enumerate(grains.cells.spread):
        first, last = grains.firsts[cell], grains.firsts[cell + 1]
        whole = grains.weight[first:last].sum()
        for entry in range(blocks[0][cell], blocks[0][cell + 1]):
            start = BLOCK * int(blocks[1][entry])
            for site in range(start, min(start + BLOCK, len(sites.spread))):
                reach, total = chord + sites.spread[site], 0.0
                apart = np.sqrt(_squared(sites.centre, site, grains.cells.centre, cell))
                if apart + spread <= reach:
                    total = whole
                elif apart <= (reach + spread) * _ROUNDING:
                    steps += 2 * (last - first)
                    for grain in range(first, last):
                        most = ((reach + grains.spheres.spread[grain]) * _ROUNDING) ** 2
                        is_near = _squared(sites.centre, site, grains.spheres.centre, grain) <= most
                        total += is_near * grains.weight[grain]
                weights[entry, site - start] = total * _SHORT_ROUNDING
    return weights, steps


@subroutine
def _squared(these: Floats, one: int, those: Floats, other: int) -> float:
    total = 0.0
    for axis in range(these.shape[1]):
        total += (these[one, axis] - those[other, axis]) ** 2
    return total
