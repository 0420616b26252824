"""The pairs that the searches look at: each client with the sites that are near to it.

A good plan uses few of all pairs, so only those inside a *horizon* around each client are kept. A
bound stays true if it charges the horizon for any other trip. Where even those are too many, nearby
clients are merged into one row, and only some of the sites become columns.
"""

from dataclasses import dataclass
from functools import cached_property

import numpy as np

from ksupplier._base.arrays import Flags, Floats, Ints
from ksupplier._distances import Balls
from ksupplier._model.instance import Instance
from ksupplier._search.cells import Cells


@dataclass(frozen=True, eq=False)
class Arcs:
    rows: Cells
    """The clients, alone or merged."""
    sites: Ints
    """The site of each column, rising. One that can give a client several seats is repeated."""
    columns: Balls
    horizon: Floats
    """No pair of a row that is left out is shorter. It is infinite if all legal pairs are kept."""
    is_required: Flags
    is_merged: bool

    @property
    def size(self) -> int:
        return len(self.columns.members)

    @property
    def is_complete(self) -> bool:
        return not self.is_merged and bool(np.isinf(self.horizon).all())

    @cached_property
    def nearest(self) -> tuple[Ints, Ints]:
        """The nearest column of each row and the nearest row of each column, or -1 for none."""
        column, row = np.full(len(self.rows), -1), np.full(len(self.sites), -1)
        least = np.full(len(self.rows), np.inf)
        np.minimum.at(least, self.columns.members, self.columns.lengths)
        for index, (start, end) in enumerate(zip(*_ends(self.columns), strict=True)):
            members, lengths = self.columns.members[start:end], self.columns.lengths[start:end]
            if end > start:
                column[members[lengths == least[members]]] = index
                row[index] = members[lengths.argmin()]
        return column, row

    def horizon_cost(self, per_length: Floats) -> Floats:
        """The least that a pair which is left out costs each row."""
        return times(per_length, self.horizon)

    def columns_of(self, instance: Instance, sites: Ints) -> Ints:
        """For each site its first column, or else the column that is nearest to it."""
        columns = np.minimum(np.searchsorted(self.sites, sites), len(self.sites) - 1)
        if len(absent := np.flatnonzero(self.sites[columns] != sites)):
            rows = instance.distances.block(sites[absent], self.rows.example).argmin(axis=1)
            columns[absent] = np.maximum(self.nearest[0][rows], 0)
        return columns


def times(weights: Floats, lengths: Floats) -> Floats:
    """An infinite length stays so, even at no weight."""
    return np.where(np.isinf(lengths), np.inf, weights * np.minimum(lengths, 1e200))


def _ends(balls: Balls) -> tuple[list[int], list[int]]:
    return balls.starts[:-1].tolist(), balls.starts[1:].tolist()
