"""Pack at a radius just below the best, and carry the packing on from step to step."""

from collections.abc import Iterator
from dataclasses import replace

import numpy as np

from ksupplier import _tuning as tuning
from ksupplier._base.arrays import ints
from ksupplier._base.clock import Budget
from ksupplier._base.kernel import lists
from ksupplier._heuristics.bin_packing.moves import Bins, pack
from ksupplier._model.instance import Instance
from ksupplier._model.rules import Rule
from ksupplier._partition import Layout
from ksupplier._search import traits
from ksupplier._search.base import Search, Shares
from ksupplier._search.farthest_first import farthest_first
from ksupplier._search.incumbent import Finding, Incumbent
from ksupplier._search.stage import Stage


class BinPacking(Search):
    keeps = traits.PACKING

    @classmethod
    def fits(cls, instance: Instance) -> bool:
        return traits.has_only_loads(instance)

    @classmethod
    def primal_shares(cls, stage: Stage) -> Shares:
        return (1, 1) if traits.is_bin_packing(stage.instance) else ()

    def __init__(self, instance: Instance, seed: int, share: float = 1.0) -> None:
        super().__init__(instance, seed, share)
        self._site = ints([])
        self._home = np.full(instance.n_clients, instance.k)
        self._penalty = np.zeros(instance.n_clients)
        self._cooled = 0.0

    def step(self, instance: Instance, incumbent: Incumbent, budget: Budget) -> Iterator[Finding]:
        if not len(self._site):
            sites = np.unique(ints([]) if incumbent.sites is None else incumbent.sites)
            sites = farthest_first(replace(instance, colocate=False), sites, budget.clock)
            # Every cluster gets a slot, also where there are more clusters than clients.
            spare = np.setdiff1d(np.arange(instance.n_sites), sites)[: instance.k - len(sites)]
            sites = np.append(sites, spare)
            self._site = np.append(self.random.permutation(sites), instance.n_sites)
        while budget.effort > 0 and not incumbent.is_settled:
            if self._packs(instance, incumbent.better, budget):
                layout = Layout.of_homes(instance, self._site[:-1].copy(), self._home)
                if layout.keeps(instance, Rule.RESOURCES):
                    yield layout

    def _packs(self, instance: Instance, radius: float, budget: Budget) -> bool:
        reach = instance.distances.block(None, None) <= radius
        mean = max(float(instance.load.demand.mean()), 1.0)
        bins = Bins(
            reach=np.ascontiguousarray(reach),
            demand=instance.load.demand,
            min_load=np.append(instance.load.min_load, 0.0),
            capacity=np.append(instance.load.capacity, np.inf),
            min_size=np.append(instance.min_size, 0),
            max_size=np.append(instance.max_size, instance.outliers),
            is_fixed=np.isin(self._site, instance.required),
            client_cost=mean,
            clients_of=lists(reach),
            sites_of=lists(reach.T),
        )
        state, moves = (self._site, self._home, self._penalty), tuning.ClientMoves()
        budget.spend(2e-4 + reach.size * 1e-8)
        while budget.effort > 0:
            heat = (
                mean
                * tuning.BinPacking.hottest
                * (tuning.BinPacking.coldest / tuning.BinPacking.hottest)
                ** (self._cooled / tuning.BinPacking.cooling_effort % 1)
            )
            most_steps = (
                int(
                    min(budget.effort, tuning.BinPacking.slice_effort)
                    * tuning.BinPacking.steps_per_effort
                )
                + 1
            )
            is_legal, steps = pack(*state, bins, heat, most_steps, self.draw_seed(), moves)
            self._cooled += steps / tuning.BinPacking.steps_per_effort
            budget.spend(1e-4 + steps / tuning.BinPacking.steps_per_effort)
            if is_legal:
                return True
        return False
