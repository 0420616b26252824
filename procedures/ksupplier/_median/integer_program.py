"""The whole stage as an integer program, solved by CP-SAT. Given time, it settles any problem.

Costs are rounded down to whole numbers, so its bound is a true one. It starts afresh each time,
with more effort than the last.
"""

import contextlib
import math
from collections.abc import Iterator

import numpy as np

from ksupplier._base.arrays import Floats, Ints, ints, number, slices
from ksupplier._base.clock import Budget, OutOfEffort
from ksupplier._median.nearest import is_best_on_its_sites
from ksupplier._model.instance import Instance
from ksupplier._model.objective import Goal
from ksupplier._partition import Options
from ksupplier._partition.integer import IntegerModel
from ksupplier._partition.types import Types
from ksupplier._search.base import Shares
from ksupplier._search.resumable import Resumable
from ksupplier._search.stage import Stage, common_unit
from ksupplier._tuning import SumProgram as tuning


class SumProgram(Resumable):
    keeps = IntegerModel.keeps

    @classmethod
    def effort_alone(cls, stage: Stage) -> float:
        instance = stage.instance
        if instance.n_pairs > tuning.most_pairs_to_count:
            return 0.0
        legal = instance.distances.clients_within(np.arange(instance.n_sites), instance.ceiling)
        return tuning.first_effort if len(legal.members) <= tuning.tiny_pairs else 0.0

    @classmethod
    def dual_shares(cls, stage: Stage) -> Shares:
        if is_best_on_its_sites(stage.instance, stage.goals[0]) or stage.arcs.is_merged:
            return ()
        return (1,) if stage.arcs.size <= tuning.small_pairs else (0.2,)

    def work(self) -> Iterator[float]:
        effort = tuning.first_effort
        while True:
            yield effort
            if self.decide(effort):
                return
            effort *= tuning.growth

    def decide(self, effort: float) -> bool:
        """Improve the plan and the bound. True if there is nothing more that it can do."""
        most_arcs = tuning.arcs_at_once + tuning.arcs_per_effort * effort
        with contextlib.suppress(OutOfEffort):
            types = self._types(most_arcs, effort)
            budget = Budget(self.clock, effort, self.draw_seed())
            while not self.incumbent.is_proved:
                # The costs are scaled to the incumbent, so a far better plan needs another solve.
                value = self.incumbent.value
                is_solved = self._solve(types, budget)
                if not is_solved or self.incumbent.value >= value:
                    return is_solved
            return True
        return False

    def _types(self, most_arcs: float, effort: float) -> Types:
        instance, stage, guide = self.instance, self.stage, self.incumbent.guide
        sites = np.arange(instance.n_sites)
        if guide is not None and guide.may_open.any():
            sites = np.unique(stage.arcs.sites[guide.may_open])
        if instance.distances.seconds(len(sites), instance.n_clients) > effort:
            raise OutOfEffort
        copies, n_arcs = min(instance.copies, max(1, stage.most_open)), 0
        for part in slices(len(sites), instance.n_clients):
            n_arcs += len(instance.distances.clients_within(sites[part], instance.ceiling).members)
            if n_arcs * copies > most_arcs:
                raise OutOfEffort
        sites = np.repeat(sites, copies)
        has_travel = any(goal.travel for goal in stage.goals[: stage.index + 1])
        alike = (
            np.arange(instance.n_clients)
            if has_travel
            else number(instance.kind, instance.importance)
        )
        return Types(instance, Options.within(instance, sites, instance.ceiling, self.clock), alike)

    def _solve(self, types: Types, budget: Budget) -> bool:
        """Look for a better plan. True if the best one was found, or none exists."""
        incumbent = self.incumbent
        model = _SumModel(self.instance, types, incumbent.precision)
        for goal, most in self.stage.held:
            model.limit(goal, most)
        model.minimise(self.stage.goal, incumbent.value)
        try:
            allocation = model.solve(budget)
        finally:
            incumbent.take(min(model.bound, incumbent.value))
        if allocation is None:
            incumbent.take(incumbent.value)
            return True
        incumbent.take(types.realise(allocation).trimmed(self.instance))
        incumbent.take(min(model.bound, incumbent.value))
        return model.is_optimal


class _SumModel(IntegerModel):
    def __init__(self, instance: Instance, types: Types, precision: float) -> None:
        super().__init__(instance, types, chooses_sites=True)
        self._precision = precision
        self._variables = np.concatenate([self._amount, self._dropped, self._is_open])
        self._most = np.concatenate(
            [types.units[types.arc_type], types.units, np.ones(len(self._sites))]
        )
        self._scale, self._trips = 1.0, types.unit_travel(instance.importance)

    @property
    def bound(self) -> float:
        return self._program.bound / self._scale

    @property
    def is_optimal(self) -> bool:
        return self._program.is_optimal

    def limit(self, goal: Goal, most: float) -> None:
        costs, _, limit = self._whole(goal, most)
        self._program.require(1, (0, self._variables, costs), most=limit)

    def minimise(self, goal: Goal, value: float) -> None:
        """Among the plans whose value is at most this."""
        costs, self._scale, limit = self._whole(goal, value)
        self._program.minimise(self._variables, costs)
        self._program.require(1, (0, self._variables, costs), most=limit)

    def _whole(self, goal: Goal, most: float) -> tuple[Ints, float, int]:
        """Costs rounded down, their scale, and a limit that every plan within `most` keeps."""
        instance = self._instance
        parts: tuple[Floats, ...] = (
            self._trips * goal.travel,
            self._types.per_unit(instance.importance) * goal.unserved,
            instance.opening_cost[self._sites] * goal.opening,
        )
        costs = np.concatenate(parts)
        most = min(most, float(costs @ self._most))
        is_legal = costs <= most * (1 + 1e-12)
        seats = 1 + int(instance.need.sum()) + instance.most_open
        finest = min(10 * seats / self._precision, 2.0**59 / self._most.sum())
        unit = common_unit(costs[is_legal])
        is_exact = unit > 0 and most / unit <= finest
        scale = 1 / unit if is_exact else finest / most if most > 1e-290 else 1.0
        limit = math.floor(most * scale * (1 + 1e-13))
        whole = (np.rint if is_exact else np.floor)(np.where(is_legal, costs, 0) * scale)
        return ints(np.where(is_legal, whole, limit + 1)), scale, limit
