"""One goal of an objective, with the earlier goals held at the values that a plan has reached."""

import math
from dataclasses import dataclass
from functools import cached_property
from typing import NamedTuple

import numpy as np

from ksupplier._base.arrays import Flags, Floats, decimal_scale, ints, slices
from ksupplier._base.clock import Clock
from ksupplier._median.arcs import Arcs
from ksupplier._median.goal import OPENING, UNSERVED, Goal, Goals, is_better
from ksupplier._median.horizon import ArcFinder
from ksupplier._median.rules import Rules
from ksupplier._model.instance import Instance, unserved_limits
from ksupplier._partition import Layout
from ksupplier._partition.sums import SUM_ROUNDING, Sums

PROOF_ROUNDING = 1e-9


@dataclass(frozen=True, eq=False)
class Stage:
    instance: Instance
    goals: Goals
    index: int
    finder: ArcFinder
    reached: Sums | None = None

    @classmethod
    def first(cls, instance: Instance, goals: Goals, clock: Clock, threads: int = 1) -> "Stage":
        return cls(instance, goals, 0, ArcFinder(instance, goals, clock, threads))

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
    def rules(self) -> Rules:
        return Rules.of(self.instance, self.arcs.rows)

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


class Guide(NamedTuple):
    """What the Lagrangian relaxation knows about good plans."""

    multipliers: Floats
    openness: Floats
    """For each column, about how far it is open in the linear relaxation."""
    reduced_costs: Floats
    may_open: Flags
    """No plan that is better than the incumbent opens any other column."""

    @property
    def n_open(self) -> int:
        """The columns that the relaxation opens, rounded up unless it opens barely more."""
        return round(float(self.openness.sum()) + 0.4)


@dataclass
class Incumbent:
    """The best plan, and the best bound on the stage's goal. A step gets a copy of its own."""

    stage: Stage
    layout: Layout | None = None
    sums: Sums | None = None
    bound: float = 0.0
    guide: Guide | None = None

    @property
    def value(self) -> float:
        return math.inf if self.sums is None else self.stage.goal.value(self.sums)

    @property
    def precision(self) -> float:
        """A bound that is within this part of the value proves it."""
        if self.stage.goal != UNSERVED or not 0 < self.value < math.inf:
            return PROOF_ROUNDING
        # What is reported is the rest, which may be far smaller.
        served = float(self.stage.instance.importance.sum()) - self.value
        return max(PROOF_ROUNDING * min(1, served / self.value), SUM_ROUNDING)

    @property
    def cutoff(self) -> float:
        """A bound that reaches this ends the stage."""
        return self.value * (1 - self.precision)

    @property
    def is_proved(self) -> bool:
        return self.bound >= self.cutoff

    def offer(self, layout: Layout | None) -> bool:
        """Keep a legal layout if it is better, and say whether it was."""
        if layout is None or layout is self.layout:
            return False
        sums = Sums.of(self.stage.instance, layout)
        if self.sums is not None and not is_better(self.stage.goals, sums, self.sums):
            return False
        self.layout, self.sums = layout, sums
        return True

    def prove(self, bound: float) -> None:
        self.bound = max(self.bound, bound)
