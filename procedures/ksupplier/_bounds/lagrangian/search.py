"""Climb from radius to radius, carrying the multipliers along."""

import math
from collections.abc import Iterator

import numpy as np

from ksupplier._base.arrays import just_above
from ksupplier._base.clock import Budget
from ksupplier._bounds.lagrangian.mirror_ascent import MirrorAscent, Multipliers
from ksupplier._bounds.lagrangian.relaxation import cells_of, extreme_clients, relaxations
from ksupplier._model.instance import Instance
from ksupplier._search import traits
from ksupplier._search.base import Finding, Incumbent, Search, Shares
from ksupplier._tuning import Lagrangian as tuning


class LagrangianBound(Search):
    longest_step = 0.8

    @classmethod
    def dual_shares(cls, instance: Instance) -> Shares:
        if not instance.is_coupled:
            return () if traits.is_set_cover(instance) else (1,)
        if traits.is_bin_packing(instance):
            return (0.3,)
        return (0.2,) if traits.is_small_with_demands(instance) else (2,)

    def __init__(self, instance: Instance, seed: int, share: float = 1.0) -> None:
        super().__init__(instance, seed, share)
        self._multipliers: dict[int, Multipliers] = {}
        self._turn = 0
        self._fraction, self._smoothing = 0.4, tuning.first_smoothing
        self._radius = math.inf
        self._idle_rounds, self._dual = 0, -math.inf

    def step(self, instance: Instance, incumbent: Incumbent, budget: Budget) -> Iterator[Finding]:
        cells, choices = cells_of(instance, budget.clock), relaxations(instance, budget.clock)
        while budget.effort > 0 and not incumbent.is_settled and not self.is_done:
            if not incumbent.bound <= self._radius <= incumbent.to_refute:
                nearly_closed = incumbent.bound > incumbent.to_refute * 0.998
                self._radius = incumbent.probe(1 if nearly_closed else self._fraction)
                self._idle_rounds, self._dual = 0, -math.inf
            turn = self._turn % len(choices)
            multipliers = self._multipliers.setdefault(
                turn, Multipliers.flat(choices[turn], instance.has_floors)
            )
            ascent = MirrorAscent(instance, cells, choices[turn], self._radius)
            budget.spend(cells.floor.size * 2e-9)
            while budget.effort > 0 or ascent.rounds % tuning.rounds_per_pass:
                if ascent.refutes(multipliers, self._smoothing, budget, self.random):
                    above = cells.floor.min(
                        where=cells.floor > np.float64(self._radius), initial=np.inf
                    )
                    yield max(float(above), just_above(self._radius))
                    self._fraction = min(0.5, self._fraction * 1.3)
                    break
                self._idle_rounds += 1
                if ascent.dual > self._dual * 0.85:
                    self._idle_rounds, self._dual = 0, ascent.dual
                if self._idle_rounds > tuning.patience / self._smoothing:
                    self._give_up(len(choices))
                    break

    def _give_up(self, n_relaxations: int) -> None:
        self._radius = math.inf
        self._turn += 1
        if self._turn % n_relaxations == 0:
            self.is_done = self._smoothing == tuning.last_smoothing and self._fraction < 0.01
            self._fraction /= 2.5
            self._smoothing = max(tuning.last_smoothing, self._smoothing * 0.65)


class SampledLagrangianBound(LagrangianBound):
    """The same on a sample of clients: blind to capacities, but it loses less to the cells."""

    @classmethod
    def dual_shares(cls, instance: Instance) -> Shares:
        if traits.is_set_cover(instance):
            is_large = not instance.distances.is_stored and not traits.is_small_set_cover(instance)
            return (0.3,) if is_large else ()
        return (0.6,) if traits.has_many_sites(instance) else ()

    def step(self, instance: Instance, incumbent: Incumbent, budget: Budget) -> Iterator[Finding]:
        # Setting it up takes seconds, which a search that ends soon should not pay.
        if budget.effort >= self.longest_step:
            yield from super().step(extreme_clients(instance), incumbent, budget)
