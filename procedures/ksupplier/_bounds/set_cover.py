"""The set cover bound: if k sites cannot cover a sample of clients, no plan has that radius.

Where local search finds no cover, the Lagrangian bound and then branch and bound decide whether
there is one. The bound is exact if clients go to their nearest site, and true under any rules.
Branch and bound may take exponential time, so each step gets more effort than the last.
"""

import contextlib
import math
from collections.abc import Iterator

from ksupplier._base.arrays import just_below
from ksupplier._base.clock import Budget, OutOfEffort
from ksupplier._model.instance import Instance
from ksupplier._model.rules import Rule
from ksupplier._partition import PARTITION_KEEPS
from ksupplier._search import traits
from ksupplier._search.base import Shares
from ksupplier._search.evaluation import evaluate
from ksupplier._search.incumbent import Finding, Incumbent
from ksupplier._search.stage import Stage
from ksupplier._set_cover.row_generation import RowGeneration
from ksupplier._tuning import SetCover as tuning


class SetCoverBound(RowGeneration):
    keeps = PARTITION_KEEPS
    longest_step, growth = math.inf, 2.2

    @classmethod
    def dual_shares(cls, stage: Stage) -> Shares:
        instance = stage.instance
        if traits.is_sparse_cover(instance) or traits.is_sparse_capacitated(instance):
            return ()
        if traits.needs_a_sparse_bound(instance) and instance.is_coupled:
            return ()
        if traits.is_small_set_cover(instance):
            return (1.5,)
        if not instance.is_coupled:
            return (
                (0.7,) if traits.is_set_cover(instance) and instance.distances.is_stored else (1,)
            )
        if traits.is_bin_packing(instance) or traits.is_small_with_demands(instance):
            return (0.2,)
        # Under floors, a remote client's smallest legal cluster often sets the radius.
        if instance.has(Rule.FLOORS):
            return (1.5,)
        return () if traits.has_many_sites(instance) else (0.3,)

    def step(self, instance: Instance, incumbent: Incumbent, budget: Budget) -> Iterator[Finding]:
        followed = self._covered_at
        self._follow(instance, incumbent)
        effort, covered_at = budget.effort, self._covered_at
        # Find the good plan first and prove once; climb from below only if that is slow.
        probes, patient = [], tuning.patient_effort
        if not instance.goes_to_nearest:
            probes.append((0.4, effort))
        elif effort > patient / 4:
            probes.append((0.4, max(effort / 5, patient)))
        if instance.goes_to_nearest and (covered_at == followed or effort > patient):
            probes.append((1.0, max(effort * 0.8, patient)))
        for fraction, allowed in probes:
            with contextlib.suppress(OutOfEffort), budget.allowing(allowed) as own:
                yield from self._climb(instance, fraction, incumbent, own)
        if instance.is_coupled and self._covered_at < covered_at:
            yield from evaluate(instance, self._best_sites, incumbent, budget)
        self.is_done = incumbent.bound >= self._covered_at

    def _climb(
        self, instance: Instance, fraction: float, incumbent: Incumbent, budget: Budget
    ) -> Iterator[Finding]:
        radius = math.inf
        while budget.effort > 0 and incumbent.bound < self._covered_at and not incumbent.is_settled:
            if not incumbent.bound <= radius < self._covered_at:
                radius = self._probe(incumbent, fraction)
            yield from self._decide(instance, radius, incumbent, budget)

    def _probe(self, incumbent: Incumbent, fraction: float) -> float:
        nearly_closed = incumbent.bound > self._covered_at * (1 - 2e-3)
        return incumbent.probe(1 if nearly_closed else fraction, just_below(self._covered_at))

    def _decide(
        self, instance: Instance, radius: float, incumbent: Incumbent, budget: Budget
    ) -> Iterator[Finding]:
        cover, _ = self._prepare(instance, radius, budget)
        sites = None
        if cover.n_out_of_reach <= instance.outliers:
            with budget.allowing(3e-4 + min(cover.size * 1e-7, budget.effort / 20)) as own:
                sites = self._swap(instance, radius, own)
            if sites is None:
                sites = cover.decide(instance, budget)
        if sites is not None:
            yield from self._try_on_all(instance, sites, radius, incumbent, budget)
        else:
            reopens = self._closed_below[self._closed_below > radius].min(initial=math.inf)
            yield min(reopens, self._sample.next_distance(instance, radius, budget))
