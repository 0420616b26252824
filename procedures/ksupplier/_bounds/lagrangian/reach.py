"""Which sites reach which clients at one radius: as a dense table of cells, or as exact balls."""

from abc import ABC, abstractmethod

import numpy as np

from ksupplier._base.arrays import Floats, Ints, just_above
from ksupplier._base.clock import Budget
from ksupplier._base.kernel import Lists, transposed
from ksupplier._bounds.lagrangian.relaxation import Cells
from ksupplier._bounds.lagrangian.subproblem import (
    Colours,
    Items,
    SiteLimits,
    best_clusters,
    best_clusters_in,
    ranked_items,
)
from ksupplier._distances import Balls

Rules = tuple[SiteLimits, Colours, Items]


class Reach(ABC):
    usable: Ints
    """The site cells at which a cluster can open."""
    is_quick = False
    """Whether every round can afford to see them all, and a pass to test the average too."""

    @abstractmethod
    def values(self, sites: Ints, rules: Rules, nudge: float) -> Floats:
        """The value of the best cluster at each of these sites."""

    @abstractmethod
    def hold(self, sites: Ints, used: Ints, rules: Rules, uses: Floats, held: Floats) -> None:
        """After `values`, add to `held` the best clusters at the `used` positions of its sites."""

    @abstractmethod
    def effort(self, n_sites: int, n_items: int, fills: int) -> float:
        """What that costs, if each cluster is filled so many times."""

    @abstractmethod
    def next_radius(self) -> float:
        """The least radius at which some site may reach more."""


class CellReach(Reach):
    def __init__(self, cells: Cells, floor: Floats, radius: float, budget: Budget) -> None:
        self._floor, self._radius = floor, np.float64(radius)  # The floor may have short floats.
        self._reach = floor <= self._radius
        self._density = self._reach[::16].mean()
        is_usable = (
            self._reach.any(axis=1)
            if cells.opening is None
            else cells.opening.is_met(slice(None), self._reach)
        )
        self.usable = np.flatnonzero(is_usable)
        budget.spend(floor.size * 2e-9)

    def values(self, sites: Ints, rules: Rules, nudge: float) -> Floats:
        return best_clusters(self._reach, sites, *rules, nudge, np.zeros(len(sites)), np.zeros(0))

    def hold(self, sites: Ints, used: Ints, rules: Rules, uses: Floats, held: Floats) -> None:
        best_clusters(self._reach, sites[used], *rules, 1.0, uses, held)

    def effort(self, n_sites: int, n_items: int, fills: int) -> float:
        return n_sites * n_items * (0.8 + 5 * fills * self._density) * 1e-9

    def next_radius(self) -> float:
        above = self._floor.min(where=self._floor > self._radius, initial=np.inf)
        return max(float(above), just_above(self._radius))


class BallReach(Reach):
    """Every client and every site is a cell of its own, so nothing is lost to the cells."""

    def __init__(self, balls: Balls, radius: float, budget: Budget) -> None:
        self._balls, self._radius = balls, radius
        self.usable = np.flatnonzero(balls.sizes)
        self._turned: dict[bool, tuple[Ints, Ints, Lists]] = {}
        self._ranked = balls.lists
        budget.spend(len(balls.members) * 2e-8)

    def values(self, sites: Ints, rules: Rules, nudge: float) -> Floats:
        cells, is_all = rules[2].cell, sites is self.usable
        if is_all not in self._turned or self._turned[is_all][0] is not sites:
            balls = self._balls.take(sites)
            self._turned[is_all] = sites, balls.starts, transposed(balls.lists, len(cells))
        _, starts, sites_of = self._turned[is_all]
        self._ranked = starts, ranked_items(sites_of, cells, starts)
        rows, nothing = np.arange(len(sites)), np.zeros(len(sites))
        return best_clusters_in(self._ranked, rows, sites, *rules, nudge, nothing, np.zeros(0))

    def hold(self, sites: Ints, used: Ints, rules: Rules, uses: Floats, held: Floats) -> None:
        best_clusters_in(self._ranked, used, sites[used], *rules, 1.0, uses, held)

    def effort(self, n_sites: int, n_items: int, fills: int) -> float:
        return (
            n_items * 4e-8
            + n_sites * len(self._balls.members) / len(self._balls) * (2 + 2 * fills) * 1e-9
        )

    def next_radius(self) -> float:
        return just_above(self._radius)
