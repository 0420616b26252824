"""The same search on cells of clients and on some of the sites, where not all balls fit in memory.

A cell is one client with the demand of all its members, and they all go where it goes. The plan is
therefore legal, and its radius is larger than that of the cells by at most a cell's width.
"""

import math
from collections.abc import Iterator
from dataclasses import dataclass, replace

import numpy as np

from ksupplier._base.arrays import Ints, first_of, ints, number, stable_order, sums
from ksupplier._base.clock import Budget
from ksupplier._heuristics.augmented_lagrangian.search import AugmentedLagrangianSearch
from ksupplier._heuristics.bisection import bisection_plan
from ksupplier._model.instance import Instance
from ksupplier._model.rules import Rule
from ksupplier._partition import Layout
from ksupplier._search import traits
from ksupplier._search.all_balls import all_balls_fit
from ksupplier._search.base import Shares
from ksupplier._search.cache import once_per_instance
from ksupplier._search.cells import Cells
from ksupplier._search.incumbent import Finding, Incumbent
from ksupplier._search.stage import Stage
from ksupplier._tuning import AugmentedLagrangian as tuning


@dataclass(frozen=True, eq=False)
class _Aggregate:
    instance: Instance
    cell: Ints
    sites: Ints


class AggregatedSearch(AugmentedLagrangianSearch):
    @classmethod
    def fits(cls, instance: Instance) -> bool:
        return traits.can_merge_clients(instance)

    @classmethod
    def primal_shares(cls, stage: Stage) -> Shares:
        instance = stage.instance
        if traits.is_sparse_capacitated(instance):
            return (0.5,)  # In reserve: the balls may turn out larger than expected.
        is_suited = traits.is_huge_capacitated(instance) and not traits.has_huge_balls(instance)
        return (2,) if is_suited else ()

    def __init__(self, instance: Instance, seed: int, share: float = 1.0) -> None:
        super().__init__(instance, seed, share)
        self._of_cells: Incumbent | None = None
        self._is_reserve = self._waits = traits.is_sparse_capacitated(instance)

    def step(self, instance: Instance, incumbent: Incumbent, budget: Budget) -> Iterator[Finding]:
        self.is_done = self._is_reserve and all_balls_fit(instance, incumbent.radius)
        if self.is_done or self._waits:
            self._waits = False
            return
        aggregate, best = _aggregate(instance), None
        stage = replace(incumbent.stage, instance=aggregate.instance)
        own = self._of_cells = replace(self._of_cells or Incumbent(stage), stage=stage)
        own.bound = incumbent.bound * tuning.least_radius_of_cells
        if own.sites is None and (rough := bisection_plan(aggregate.instance, budget.clock)):
            own.take(rough)
        for layout in super().step(aggregate.instance, own, budget):
            if own.take(layout) and isinstance(layout, Layout):
                best = layout
        self.is_done |= own.is_settled
        if best is not None and best.radius < incumbent.radius:
            home = np.zeros(aggregate.instance.n_clients, dtype=np.int64)
            home[best.trips.client] = best.trips.slot
            layout = Layout.of_homes(instance, aggregate.sites[best.sites], home[aggregate.cell])
            budget.spend(instance.distances.ball_seconds(instance.k, min(1, 10 / instance.k)))
            if layout.keeps(instance, Rule.RESOURCES):
                yield layout


@once_per_instance
def _aggregate(instance: Instance) -> _Aggregate:
    distances, k = instance.distances, instance.k
    count = max(k, int(math.sqrt(tuning.aggregate_entries * k / tuning.sites_in_reach / 2)))
    cells = Cells.of(instance, _light_cells(instance, 2 * count)).centred(instance)
    seconds = distances.ball_seconds(count, min(1, tuning.sites_in_reach / k))
    if traits.has_slow_rows(instance) and seconds > tuning.aggregate_seconds:
        count = max(2 * k, int(count * tuning.aggregate_seconds / seconds))

    # Most candidates are spread over the map, and the others follow the load.
    demand = instance.load.demand
    marks = np.random.default_rng(0).random(count // 3) * demand.sum()
    loaded = distances.nearest_sites()[0][np.searchsorted(np.cumsum(demand)[:-1], marks)]
    spread = first_of(distances.site_cells(count - count // 3))
    largest = np.argsort(-instance.load.capacity, kind="stable")[:k]
    sites = np.unique(np.concatenate([spread, loaded, largest, instance.required]))

    restricted = instance.restricted(cells.example, sites)
    size = np.inf if instance.has(Rule.UNEQUAL_DEMANDS) else instance.max_size[0]
    room = np.minimum(restricted.load.capacity, size)
    on_cells = replace(
        restricted,
        outliers=0,
        loads=(replace(restricted.load, demand=cells.loads[:, 0], capacity=room),),
        max_size=np.full(k, restricted.n_clients),
    )
    return _Aggregate(on_cells, cells.of_client, sites)


def _light_cells(instance: Instance, count: int) -> Ints:
    """Cells of nearby clients, cut further where one would hold much of a cluster's load."""
    cell = instance.distances.client_cells(min(count, instance.n_clients))
    order, demand = stable_order(cell), instance.load.demand
    totals, before = sums(cell, demand), np.empty(len(cell))
    before[order] = np.cumsum(demand[order]) - (np.cumsum(totals) - totals)[cell[order]]
    heaviest = tuning.heaviest_cell * demand.sum() / instance.k
    return number(cell, ints(before / heaviest))
