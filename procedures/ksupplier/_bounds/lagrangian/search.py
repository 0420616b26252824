"""Climb from radius to radius, carrying the multipliers along."""

import math
from collections.abc import Iterator

from ksupplier._base.clock import Budget
from ksupplier._bounds.lagrangian.mirror_ascent import MirrorAscent, Multipliers
from ksupplier._bounds.lagrangian.reach import BallReach, CellReach, Reach
from ksupplier._bounds.lagrangian.relaxation import (
    Relaxation,
    cells_of,
    relaxed_exactly,
    relaxed_on_cells,
)
from ksupplier._model.instance import Instance
from ksupplier._model.rules import ANY_RULES, Rule
from ksupplier._search import traits
from ksupplier._search.all_balls import all_balls
from ksupplier._search.base import Search, Shares
from ksupplier._search.incumbent import Finding, Incumbent
from ksupplier._search.stage import Stage
from ksupplier._tuning import Lagrangian as tuning


class LagrangianBound(Search):
    keeps = ANY_RULES
    longest_step = 0.8

    @classmethod
    def dual_shares(cls, stage: Stage) -> Shares:
        instance = stage.instance
        if not instance.is_coupled:
            return () if traits.is_set_cover(instance) or traits.is_sparse_cover(instance) else (1,)
        if traits.has_small_balls(instance) or traits.suits_adaptive_cells(instance):
            return ()
        if traits.has_slow_rows(instance) and traits.needs_a_sparse_bound(instance):
            return ()  # Only a few hundred cells could be afforded.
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
        choices = self._relaxations(instance, budget)
        while budget.effort > 0 and not incumbent.is_settled and not self.is_done:
            if not incumbent.bound <= self._radius <= incumbent.to_refute:
                nearly_closed = incumbent.bound > incumbent.to_refute * 0.998
                self._radius = incumbent.probe(1 if nearly_closed else self._fraction)
                self._idle_rounds, self._dual = 0, -math.inf
            turn = self._turn % len(choices)
            multipliers = self._multipliers.setdefault(
                turn, Multipliers.flat(choices[turn], instance.has(Rule.FLOORS))
            )
            if (reach := self._reach(instance, budget)) is None:
                self._give_up(len(choices))
                continue
            ascent = MirrorAscent(instance, choices[turn], reach)
            while budget.effort > 0 or ascent.rounds % tuning.rounds_per_pass:
                if ascent.refutes(multipliers, self._smoothing, budget, self.random):
                    yield reach.next_radius()
                    self._fraction = min(0.5, self._fraction * 1.3)
                    break
                self._idle_rounds += 1
                if ascent.dual > self._dual * 0.85:
                    self._idle_rounds, self._dual = 0, ascent.dual
                if self._idle_rounds > self._patience:
                    self._give_up(len(choices))
                    break
            self._learn_from(ascent)

    @property
    def _patience(self) -> float:
        return tuning.patience / self._smoothing

    def _learn_from(self, ascent: MirrorAscent) -> None:
        """Called whenever an ascent ends."""

    def _relaxations(self, instance: Instance, budget: Budget) -> list[Relaxation]:
        return relaxed_on_cells(instance, budget.clock)

    def _reach(self, instance: Instance, budget: Budget) -> Reach | None:
        return CellReach(*cells_of(instance, budget.clock), self._radius, budget)

    def _give_up(self, n_relaxations: int) -> None:
        self._radius = math.inf
        self._turn += 1
        if self._turn % n_relaxations == 0:
            self.is_done = self._smoothing == tuning.last_smoothing and self._fraction < 0.01
            self._fraction /= 2.5
            self._smoothing = max(tuning.last_smoothing, self._smoothing * 0.65)


class SparseLagrangianBound(LagrangianBound):
    """The same on the exact ball of every site. A round costs the sum of their sizes."""

    longest_step = shortest_remote_step = 1.5

    @classmethod
    def dual_shares(cls, stage: Stage) -> Shares:
        return (2,) if traits.has_small_balls(stage.instance) else ()

    def __init__(self, instance: Instance, seed: int, share: float = 1.0) -> None:
        super().__init__(instance, seed, share)
        self._fraction = tuning.first_sparse_probe

    def _relaxations(self, instance: Instance, budget: Budget) -> list[Relaxation]:
        return relaxed_exactly(instance)

    def _reach(self, instance: Instance, budget: Budget) -> Reach | None:
        balls = all_balls(instance).within(instance, self._radius, budget.clock)
        return None if balls is None else BallReach(balls, self._radius, budget)
