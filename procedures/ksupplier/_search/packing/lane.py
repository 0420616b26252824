"""Pack at a radius just below the best, and carry the packing on from step to step."""

from collections.abc import Iterator
from dataclasses import replace

import numpy as np

from ksupplier._arrays import ints, stable_order
from ksupplier._clock import Budget
from ksupplier._instance import Instance
from ksupplier._partition import Layout, Options
from ksupplier._search.kernel import lists
from ksupplier._search.lane import Finding, Lane, Standing
from ksupplier._search.packing.pack import Bins, pack
from ksupplier._search.sites import completed

_STEPS_PER_EFFORT = 2.5e7
_SLICE = 0.02
_HOTTEST, _COLDEST = 0.14, 0.035
"""Temperatures, as parts of the mean demand."""
_COOLING = 1.0


class Packing(Lane):
    @staticmethod
    def suits(instance: Instance) -> bool:
        has_other_rules = len(instance.groups) or instance.need.max() > 1
        return instance.has_whole_demands and not has_other_rules and instance.k <= instance.n_sites

    def __init__(self, instance: Instance, seed: int, share: float = 1.0) -> None:
        super().__init__(instance, seed, share)
        self._site = ints([])
        self._home = np.full(instance.n_clients, instance.k)
        self._boost = np.zeros(instance.n_clients)
        self._cooled = 0.0

    def step(self, instance: Instance, standing: Standing, budget: Budget) -> Iterator[Finding]:
        if not len(self._site):
            sites = np.unique(ints([]) if standing.sites is None else standing.sites)
            sites = completed(replace(instance, colocate=False), sites, budget.clock)
            self._site = np.append(self.random.permutation(sites), instance.n_sites)
        while budget.effort > 0 and not standing.is_settled:
            if self._packs(instance, standing.better, budget):
                yield self._layout(instance)

    def _packs(self, instance: Instance, radius: float, budget: Budget) -> bool:
        reach = instance.distances._block(None, None) <= radius
        mean = max(float(instance.demand.mean()), 1.0)
        bins = Bins(
            reach=np.ascontiguousarray(reach),
            demand=instance.demand.astype(float),
            min_load=np.append(instance.min_load, 0.0),
            capacity=np.append(instance.capacity, np.inf),
            min_size=np.append(instance.min_size, 0),
            max_size=np.append(instance.max_size, instance.outliers),
            is_fixed=np.isin(self._site, instance.required),
            client_cost=mean,
        )
        state, options = (self._site, self._home, self._boost), (lists(reach), lists(reach.T))
        budget.spend(2e-4 + reach.size * 1e-8)
        while budget.effort > 0:
            heat = mean * _HOTTEST * (_COLDEST / _HOTTEST) ** (self._cooled / _COOLING % 1)
            most_steps = int(min(budget.effort, _SLICE) * _STEPS_PER_EFFORT) + 1
            is_legal, steps = pack(*state, bins, *options, heat, most_steps, self.draw_seed())
            self._cooled += steps / _STEPS_PER_EFFORT
            budget.spend(1e-4 + steps / _STEPS_PER_EFFORT)
            if is_legal:
                return True
        return False

    def _layout(self, instance: Instance) -> Layout:
        clients = stable_order(self._home)[: np.count_nonzero(self._home < instance.k)]
        sites, slots = self._site[:-1].copy(), self._home[clients]
        trips = Options(sites, clients, slots, instance.distances.between(clients, sites[slots]))
        return Layout(trips, instance.tier).trimmed(instance)
