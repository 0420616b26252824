"""One goal of an objective, with the earlier goals held at the values that a plan has reached."""

import math
from dataclasses import dataclass, replace
from functools import cached_property

import numpy as np
from scipy import sparse

from ksupplier._base.arrays import Floats, Ints, decimal_scale, ints, slices
from ksupplier._base.clock import Clock
from ksupplier._distances import MatrixOracle
from ksupplier._model.instance import Instance, unserved_limits
from ksupplier._model.objective import OPENING, SUM_ROUNDING, UNSERVED, Goal, Goals, Score
from ksupplier._search.arcs import Arcs
from ksupplier._search.horizon import ArcFinder
from ksupplier._tuning import Portfolio as tuning


@dataclass(frozen=True, eq=False)
class Stage:
    instance: Instance
    goals: Goals
    index: int
    finder: ArcFinder
    reached: Score | None = None
    pool: Ints | None = None
    """Which of the problem's sites the instance has, if not all."""

    @classmethod
    def first(cls, instance: Instance, goals: Goals, clock: Clock, threads: int = 1) -> "Stage":
        """The ties of a radius are left to an instance that has it as its ceiling."""
        goals = goals[:1] if goals[0].radius else goals
        return cls(instance, goals, 0, ArcFinder(instance, goals, clock, threads))

    def on_pool(self, pool: Ints) -> "Stage":
        return replace(self, instance=self.instance.restricted(sites=pool), pool=pool)

    def prepared(self, clock: Clock, most_seconds: float = tuning.storing_seconds) -> "Stage":
        """With the distances that its searches read, found once before the threads ask."""
        if self.goal.radius:
            return replace(self, instance=stored(self.instance, clock, most_seconds))
        _ = self.arcs
        return self

    @property
    def goal(self) -> Goal:
        return self.goals[self.index]

    @property
    def held(self) -> list[tuple[Goal, float]]:
        """The earlier goals, each with the most that its value may be."""
        if self.reached is None:
            return []
        margin = 1 + SUM_ROUNDING
        return [(goal, goal.value(self.reached) * margin) for goal in self.goals[: self.index]]

    @property
    def arcs(self) -> Arcs:
        return self.finder.arcs

    @cached_property
    def all_importance(self) -> float:
        return float(self.instance.importance.sum())

    @cached_property
    def least_importance(self) -> float:
        """Of a client who has any."""
        importance = self.instance.importance
        return float(importance[importance > 0].min())

    @cached_property
    def usage(self) -> sparse.csr_array:
        """Rows by resources."""
        rows, clients = self.arcs.rows, np.arange(self.instance.n_clients)
        return self.instance.resources.usage(rows.of_client, clients, len(rows))

    @cached_property
    def unserved_limits(self) -> tuple[int, float]:
        """The most clients and the most importance that may go unserved."""
        instance = self.instance
        allowed = min(instance.most_unserved, dict(self.held).get(UNSERVED, math.inf))
        return unserved_limits(instance.importance, instance.outliers, allowed)

    @cached_property
    def most_open(self) -> int:
        instance = self.instance
        most = min(instance.most_open, instance.n_sites * instance.copies)
        if OPENING not in (held := dict(self.held)):
            return most
        cheapest = np.sort(instance.opening_cost)[np.arange(most) // instance.copies]
        return int(np.searchsorted(np.cumsum(cheapest), held[OPENING], side="right"))

    @cached_property
    def cost_per_length(self) -> Floats:
        """For each row."""
        return self.arcs.rows.importance * self.goal.travel

    @cached_property
    def unserved_cost(self) -> Floats:
        """For each row."""
        return self.arcs.rows.importance * self.goal.unserved

    @cached_property
    def opening_cost(self) -> Floats:
        """For each column."""
        return self.instance.opening_cost[self.arcs.sites] * self.goal.opening

    @cached_property
    def counts_sites(self) -> bool:
        """Whether the value is the number of open clusters, times a constant."""
        costs = self.instance.opening_cost
        return self.goal == OPENING and bool(0 < costs.min() == costs.max())


def common_unit(*costs: Floats) -> float:
    """A number of which all these are whole multiples, or 0 if none is found."""
    unit = 0.0
    for part in costs:
        for block in slices(len(part), 1):
            values = np.append(part[block], unit)
            values = values[(values > 0) & np.isfinite(values)]
            if not len(values) or values.min() == values.max():
                unit = float(values.max(initial=0))
                continue
            scale = decimal_scale(values[:: 1 + len(values) // 1000], values.max(), 1e12)
            scaled, whole = values * scale, np.rint(values * scale)
            if not np.all(np.abs(scaled - whole) <= 1e-15 * scaled):
                return 0.0
            unit = 1 / scale if np.any(whole == 1) else float(np.gcd.reduce(ints(whole))) / scale
    return unit


def rounded_up(bound: float, unit: float) -> float:
    """To the next value that a plan can have."""
    if not unit or not abs(bound / unit) < 1e12:
        return bound
    return max(bound, math.ceil(bound / unit * (1 - 1e-13) - 1e-9) * unit)


def stored(
    instance: Instance, clock: Clock, most_seconds: float = tuning.storing_seconds
) -> Instance:
    """With all distances in a matrix, if that is small and quick."""
    shape = instance.n_sites, instance.n_clients
    if instance.n_pairs > tuning.most_stored_pairs or isinstance(instance.distances, MatrixOracle):
        return instance
    if instance.distances.seconds(*shape) > most_seconds:
        return instance
    return replace(instance, distances=MatrixOracle.of(instance.distances, clock))
