"""Anneal at a radius just below the best, and let the partition judge what comes out."""

import math
from collections.abc import Iterator

import numpy as np

from ksupplier import _tuning as tuning
from ksupplier._base.arrays import Ints, just_below
from ksupplier._base.clock import Budget
from ksupplier._heuristics.annealing.aggregation import (
    Aggregation,
    can_refine,
    coarse_aggregation,
    fine_aggregation,
)
from ksupplier._heuristics.annealing.moves import Candidates, anneal
from ksupplier._heuristics.annealing.penalty import Flow
from ksupplier._model.instance import Instance
from ksupplier._search import traits
from ksupplier._search.base import Finding, Incumbent, Search, Shares, evaluate
from ksupplier._search.farthest_first import farthest_first


class Annealing(Search):
    longest_step = 1.0

    @classmethod
    def primal_shares(cls, instance: Instance) -> Shares:
        if instance.goes_to_nearest:
            return () if traits.is_set_cover(instance) or traits.is_sparse_cover(instance) else (1,)
        if traits.is_sparse_capacitated(instance) or traits.is_huge_capacitated(instance):
            return (1,) if instance.outliers else ()  # Only this search lets outliers make room.
        if traits.is_bin_packing(instance):
            return (0.2,)
        return (0.3,) if traits.is_small_with_demands(instance) else (1, 1)

    def __init__(self, instance: Instance, seed: int, share: float = 1.0) -> None:
        super().__init__(instance, seed, share)
        self._margin = 0.0  # How much the aggregation has flattered the true radius.
        self._coarse_record = math.inf

    def step(self, instance: Instance, incumbent: Incumbent, budget: Budget) -> Iterator[Finding]:
        aggregation, sites, effort = (
            coarse_aggregation(instance, budget.clock),
            incumbent.sites,
            budget.effort,
        )
        if sites is None:
            sites = self.random.choice(aggregation.sites, instance.k)
        sites = farthest_first(instance, sites, budget.clock)
        target, hottest = incumbent.better * (1 - self._margin), tuning.Annealing.hottest
        if can_refine(instance) and incumbent.sites is not None:
            # The coarse aggregation finds the arrangement; a fine one then places the sites.
            run, radius = (
                _Run(instance, aggregation, sites, self.random),
                min(target, self._coarse_record),
            )
            with budget.allowing(effort / 2) as own:
                found, reached = self._descend(run, radius, 0, own, hottest)
            if found is not None:
                self._coarse_record, sites = reached, farthest_first(instance, found, budget.clock)
            aggregation = fine_aggregation(instance, sites, self.random, budget)
            budget.effort, hottest = effort / 2, tuning.Annealing.hottest / 10

        run = _Run(instance, aggregation, sites, self.random)
        floor = incumbent.bound if incumbent.sites is not None else target
        found, reached = self._descend(run, target, floor, budget, hottest)
        before = incumbent.radius
        if found is None:
            self._margin /= 2
            return
        with budget.allowing(max(effort, 0.1)) as own:
            yield from evaluate(instance, found, incumbent, own, floor=reached * 0.98)
        if incumbent.radius == before < math.inf:
            self._margin = 1 - reached / before * (1 - 1e-3)

    def _descend(
        self, run: "_Run", reached: float, floor: float, budget: Budget, hottest: float
    ) -> tuple[Ints | None, float]:
        """The last sites that broke no rule, and the radius at which they did so."""
        found = None
        cooling, stride = min(budget.effort, tuning.Annealing.cooling_effort), 0.0
        while budget.effort > 0:
            radius = max(floor, reached * (1 - stride))
            if stride:  # After a success, quickly see how much further the same sites go.
                succeeded = run.reaches(
                    radius, tuning.Annealing.mildest * 2, budget, cooling * tuning.Annealing.quench
                )
            else:
                heat = hottest * (tuning.Annealing.mildest / hottest) ** self.random.random()
                succeeded = run.reaches(radius, heat, budget, cooling)
            if succeeded:
                found, reached = run.sites, just_below(radius)
                if radius <= floor:
                    break
                stride = min(
                    tuning.Annealing.longest_stride,
                    max(tuning.Annealing.shortest_stride, stride * 2),
                )
            else:
                stride = stride / 4 if stride > tuning.Annealing.shortest_stride else 0.0
        return found, reached


class _Run:
    """The sites, the penalties and the scratch space of one step."""

    def __init__(
        self, instance: Instance, aggregation: Aggregation, sites: Ints, random: np.random.Generator
    ) -> None:
        self._aggregation, self._random = aggregation, random
        k, items, closed = instance.k, aggregation.items, len(aggregation.sites)
        self._chosen = np.append(
            aggregation.nearest(instance, sites), np.full(k - len(sites), closed)
        )
        is_fixed = np.zeros(k, dtype=bool)
        is_fixed[[np.flatnonzero(sites == site)[0] for site in instance.required]] = True
        order = random.permutation(k) if instance.tier.any() else np.arange(k)
        self._chosen, self._movable = self._chosen[order], np.flatnonzero(~is_fixed[order])
        self._room = np.append(np.full(closed, k if instance.colocate else 1), k)
        self._amounts = np.column_stack([items.weight, items.load, np.sqrt(items.weight)])
        self._flows = Flow.empty(len(items.kind), k), Flow.empty(2 * len(items.kind), k)
        self._salts = random.integers(2**64, size=k + len(aggregation.rows.need), dtype=np.uint64)
        self._mean_size = instance.need.sum() / k

    @property
    def sites(self) -> Ints:
        return self._aggregation.sites[self._chosen[self._chosen < len(self._aggregation.sites)]]

    def reaches(self, radius: float, heat: float, budget: Budget, effort: float) -> bool:
        """Cool from `heat`, and stop as soon as the sites break no rule at this radius."""
        aggregation = self._aggregation
        balls, usable = aggregation.balls(radius)
        budget.spend(
            3e-4 + aggregation.lengths.size * (1e-9 if aggregation.opening is None else 3e-9)
        )
        candidates = Candidates(balls, aggregation.neighbours, usable, self._room)
        n_slices = math.ceil(effort / tuning.Annealing.slice_effort)
        stages = self._mean_size * np.geomspace(
            heat, heat / tuning.Annealing.cooling_ratio, n_slices + 1
        )
        for stage in range(n_slices):
            cost, steps = anneal(
                self._chosen,
                self._movable,
                candidates,
                self._amounts,
                aggregation.items.kind,
                aggregation.rows,
                *self._flows,
                self._salts,
                (stages[stage], stages[stage + 1]),
                int(effort / n_slices * tuning.Annealing.steps_per_effort),
                int(self._random.integers(2**31)),
                tuning.SiteMoves(),
            )
            budget.spend(steps / tuning.Annealing.steps_per_effort)
            if cost == 0:
                return True
        return False
