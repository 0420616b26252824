"""Anneal at a radius just below the best, and let the partition judge what comes out."""

import math
from collections.abc import Iterator

from ksupplier import _tuning as tuning
from ksupplier._base.arrays import Ints, just_below
from ksupplier._base.clock import Budget
from ksupplier._heuristics.annealing.aggregation import (
    can_refine,
    coarse_aggregation,
    fine_aggregation,
)
from ksupplier._heuristics.annealing.run import Run
from ksupplier._model.instance import Instance
from ksupplier._partition import PARTITION_KEEPS
from ksupplier._search import traits
from ksupplier._search.base import Search, Shares
from ksupplier._search.evaluation import evaluate
from ksupplier._search.farthest_first import farthest_first
from ksupplier._search.incumbent import Finding, Incumbent
from ksupplier._search.stage import Stage


class Annealing(Search):
    keeps = PARTITION_KEEPS
    longest_step = 1.0

    @classmethod
    def primal_shares(cls, stage: Stage) -> Shares:
        instance = stage.instance
        if instance.k > tuning.Aggregation.coarse_cells and not instance.distances.is_stored:
            return ()  # It would have fewer cells than clusters, and a table of the two.
        if instance.goes_to_nearest:
            return () if traits.is_set_cover(instance) or traits.is_sparse_cover(instance) else (1,)
        if traits.is_sparse_capacitated(instance) or traits.is_huge_capacitated(instance):
            return (1,) if instance.outliers else ()  # Only this search lets outliers make room.
        if traits.is_bin_packing(instance) or traits.needs_neighbourhoods(instance):
            return (0.2,)
        return (0.3,) if traits.is_small_with_demands(instance) else (1, 1)

    def __init__(self, instance: Instance, seed: int, share: float = 1.0) -> None:
        super().__init__(instance, seed, share)
        self._margin = 0.0  # How much the aggregation has flattered the true radius.
        self._coarse_record = math.inf
        # Setting it up takes seconds, in which neighbourhoods gain far more on a first plan.
        self._waits = tuning.Annealing.steps_to_wait * traits.needs_neighbourhoods(instance)

    def step(self, instance: Instance, incumbent: Incumbent, budget: Budget) -> Iterator[Finding]:
        if self._waits and incumbent.sites is not None:
            self._waits -= 1
            return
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
                Run(instance, aggregation, sites, self.random),
                min(target, self._coarse_record),
            )
            with budget.allowing(effort / 2) as own:
                found, reached = self._descend(run, radius, 0, own, hottest)
            if found is not None:
                self._coarse_record, sites = reached, farthest_first(instance, found, budget.clock)
            aggregation = fine_aggregation(instance, sites, self.random, budget)
            budget.effort, hottest = effort / 2, tuning.Annealing.hottest / 10

        run = Run(instance, aggregation, sites, self.random)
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
        self, run: Run, reached: float, floor: float, budget: Budget, hottest: float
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
