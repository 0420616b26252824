"""One step anneals the sites of one neighbourhood, and lets the partition judge them."""

import contextlib
from collections.abc import Iterator
from dataclasses import replace
from typing import Any

import numpy as np

from ksupplier._base.arrays import Ints, just_below
from ksupplier._base.clock import Budget, OutOfEffort
from ksupplier._heuristics.annealing import Aggregation, Run
from ksupplier._heuristics.neighbourhoods.clusters import Cluster, radius_of, sites_of
from ksupplier._heuristics.neighbourhoods.decomposition import Decomposition, most_clusters
from ksupplier._heuristics.neighbourhoods.subproblem import Neighbourhood, Subproblem
from ksupplier._model.instance import Instance
from ksupplier._partition import PARTITION_KEEPS, least_radius
from ksupplier._partition.shifts import shifted_nearer
from ksupplier._search import traits
from ksupplier._search.base import Merge, Search, Shares
from ksupplier._search.cells import Cells
from ksupplier._search.farthest_first import farthest_first
from ksupplier._search.incumbent import Finding, Incumbent
from ksupplier._search.stage import Stage
from ksupplier._tuning import Neighbourhoods as tuning


class NeighbourhoodSearch(Search):
    """It finds no whole plans. It borrows `part` before a step, and gives back `better`."""

    keeps = PARTITION_KEEPS
    shortest_remote_step = tuning.remote_effort

    @classmethod
    def primal_shares(cls, stage: Stage) -> Shares:
        return (2, 2) if traits.needs_neighbourhoods(stage.instance) else ()

    @classmethod
    def remote_copies(cls, stage: Stage, slots: int) -> int:
        """As many as can have a neighbourhood at once."""
        instance = stage.instance
        is_needed = traits.needs_neighbourhoods(instance)
        return instance.most_open // most_clusters(instance) if is_needed else 0

    def __init__(self, instance: Instance, seed: int, share: float = 1.0) -> None:
        super().__init__(instance, seed, share)
        self.first_effort = tuning.effort
        self.part: Neighbourhood | None = None
        self.better: list[Cluster] | None = None
        self._stride = tuning.first_stride

    def borrow(self, incumbent: Incumbent, shared: dict[type, Any]) -> Merge | None:
        if (best := incumbent.layout) is None:
            return None
        if Decomposition not in shared or best.radius < shared[Decomposition].radius:
            shared[Decomposition] = Decomposition(incumbent.stage.instance, best)
        part = self.part = shared[Decomposition].lend(incumbent.bound, self.random)
        self.better = None  # It has been merged, and need not travel again.
        return part and (lambda search: shared[Decomposition].take_back(part, search.better))

    def step(self, instance: Instance, incumbent: Incumbent, budget: Budget) -> Iterator[Finding]:
        part, self.part, self.better = self.part, None, None
        if part is not None:
            self.better = self._solve(instance, part, budget)
        yield from ()

    def next_effort(self, effort: float, spent: float, elapsed: float) -> float:
        return tuning.effort

    def _solve(self, whole: Instance, part: Neighbourhood, budget: Budget) -> list[Cluster] | None:
        effort, sites = budget.effort, sites_of(part.clusters)
        small = Subproblem.of(whole, part, self.random, budget)
        start = np.searchsorted(small.sites, sites[sites >= 0])
        # Setting up a large neighbourhood takes long, and the annealing should be worth it.
        with budget.allowing(max(effort, budget.spent)) as own:
            found = self._anneal(small.instance, start, part, own)
        if found is None:
            return None
        sites, radius = found
        with contextlib.suppress(OutOfEffort), budget.allowing(tuning.partition_effort) as own:
            if layout := least_radius(small.instance, sites, own, radius, radius):
                # Compact clusters leave the next neighbourhood more freedom.
                return small.in_the_whole(shifted_nearer(small.instance, layout, once=False))
        return None

    def _anneal(
        self, instance: Instance, sites: Ints, part: Neighbourhood, budget: Budget
    ) -> tuple[Ints, float] | None:
        """Sites that seem to break no rule, and the radius at which they do so."""
        cells, candidates = Cells.of(instance), np.arange(instance.n_sites)
        # On so few clients, testing which sites can open costs more than it saves.
        exact = replace(Aggregation.of(instance, cells, candidates, budget.clock), opening=None)
        run = Run(instance, exact, farthest_first(instance, sites, budget.clock), self.random)
        found, reached, stride = None, just_below(radius_of(part.clusters)), self._stride
        cooling = budget.effort * tuning.cooling_share
        while budget.effort > 0 and reached >= part.aim:
            radius = max(part.aim, reached * (1 - stride))
            heat = tuning.hottest * (tuning.mildest / tuning.hottest) ** self.random.random()
            if run.reaches(radius, heat, budget, cooling):
                found, reached, stride = (run.sites, radius), just_below(radius), 2 * stride
            elif found:
                break
            else:
                stride *= tuning.stride_kept
        # The next neighbourhood is likely to give about as much as this one.
        gain = 1 - reached / radius_of(part.clusters)
        self._stride = max(tuning.shortest_stride, (self._stride + gain / 2) / 2)
        return found
