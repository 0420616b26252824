"""Minimise one goal after the other, with all the searches that suit it side by side.

As in the portfolio for the longest trip, steps declare their effort and are merged in the order of
a virtual clock, so a run that ends by proof repeats.
"""

import heapq
from collections.abc import Callable
from concurrent.futures import Future, wait
from dataclasses import dataclass, field, replace

import numpy as np

from ksupplier._base.clock import Clock
from ksupplier._median.enumeration import best_by_enumeration, can_enumerate
from ksupplier._median.goal import GOALS, Goals
from ksupplier._median.integer_program import IntegerProgram
from ksupplier._median.interchange import Interchange
from ksupplier._median.lagrangian import LagrangianBound
from ksupplier._median.recentring import Recentring
from ksupplier._median.regions import RegionSearch
from ksupplier._median.remote import RemoteCopies
from ksupplier._median.search import Search
from ksupplier._median.stage import Incumbent, Stage
from ksupplier._model.instance import Instance
from ksupplier._portfolio.workers import Workers
from ksupplier._tuning import Engine as tuning

HEURISTICS: list[type[Search]] = [Interchange, RegionSearch]
BOUNDS: list[type[Search]] = [LagrangianBound, IntegerProgram]

_POLL_SECONDS = 0.005


@dataclass(order=True)
class _Step:
    ends: float
    index: int
    search: Search = field(compare=False)
    share: float = field(compare=False)
    future: Future[Incumbent] = field(compare=False)


class Engine:
    """`incumbent` is legal at every moment, and another thread may read it."""

    def __init__(
        self, instance: Instance, goals: Goals, seed: int, workers: Workers, clock: Clock
    ) -> None:
        self.instance, self._workers, self._clock = instance, workers, clock
        self._seeds = np.random.default_rng(seed)
        self.incumbent = Incumbent(Stage.first(instance, goals, clock, workers.n_threads))
        self._is_enumerated = False
        self._begin_stage()

    def _begin_stage(self) -> None:
        self._steps: list[_Step] | None = None
        self._remote: RemoteCopies | None = None
        self.effort = self.improved_at = 0.0
        """The virtual time of the stage, and that of its last better plan."""

    @property
    def is_bounding(self) -> bool:
        """Whether the Lagrangian bound is still at work."""
        return self._steps is None or any(
            isinstance(s.search, LagrangianBound) for s in self._steps
        )

    def run(self, until: Callable[[], bool]) -> None:
        """Work on the present stage until it is proved, or `until` says so. It can be resumed."""
        if self._steps is None and not (self.incumbent.is_proved or until()):
            self._steps = []
            if not self._settle_if_tiny():
                self._start_searches()
        while self._steps and not (self.incumbent.is_proved or until()):
            while not self._steps[0].future.done():
                self._clock.check()
                wait([self._steps[0].future], _POLL_SECONDS)
            step = heapq.heappop(self._steps)
            self._merge(step)
            if self._remote and self.effort > tuning.effort_before_remote:
                self._remote.exchange(self.incumbent)
            if not step.search.is_done and not self.incumbent.is_proved:
                self._start(step.search, step.index, step.share)

    def break_ties(self, first_stage: int = 0) -> None:
        """Go through the goals from this one on, each for as long as it keeps gaining."""
        goals = self.incumbent.stage.goals
        repeats_the_first = goals[0].travel and not self.instance.opening_cost.any()
        for index in range(first_stage, len(goals) - repeats_the_first):
            layout, sums, stage = self.incumbent.layout, self.incumbent.sums, self.incumbent.stage
            if self._is_enumerated or sums is None:
                return
            for step in self._steps or ():
                step.search.clock.halt()
            self.incumbent = Incumbent(replace(stage, index=index, reached=sums), layout, sums)
            self._begin_stage()
            if self.incumbent.is_proved or not stage.finder.must_merge:
                self.run(self._has_stalled)
            elif Recentring.shares(stage):  # Merged clients would blur what the ties must keep.
                search = Recentring(self.incumbent.stage, self._draw_seed(), self._clock)
                search.step(self.incumbent, tuning.recentring_effort)

    def _has_stalled(self) -> bool:
        if not self._steps:
            return False
        instance, stage = self.instance, self.incumbent.stage
        patience = tuning.least_patience + stage.arcs.size * tuning.patience_per_pair
        if not stage.goals[0].travel:  # Two plans seldom have the same total.
            patience *= tuning.patience_with_rules if instance.is_coupled else 1
            patience += tuning.patience_for_a_proof * (instance.n_sites <= tuning.provable_sites)
        return self.effort > min(patience + self.improved_at, tuning.most_patience * patience)

    def _settle_if_tiny(self) -> bool:
        """By the means that need no compiled loops."""
        instance, incumbent, stage = self.instance, self.incumbent, self.incumbent.stage
        if can_enumerate(instance, stage.goals):
            incumbent.offer(best_by_enumeration(instance, stage.goals, self._clock))
            incumbent.prove(incumbent.value)
            self._is_enumerated = True
        elif _is_tiny(instance):
            program = IntegerProgram(stage, self._draw_seed(), self._clock)
            program.incumbent = incumbent
            program.decide(tuning.tiny_effort)
        return incumbent.is_proved

    def _start_searches(self) -> None:
        stage = self.incumbent.stage
        _ = stage.arcs  # Found once, before the threads ask for them.
        primal, dual = (
            [(kind, share) for kind in kinds for share in kind.shares(stage)]
            for kinds in (HEURISTICS, BOUNDS)
        )
        spare = primal[-1:] * (self._workers.n_threads - len(primal) - len(dual))
        for index, (kind, share) in enumerate([*primal, *spare, *dual]):
            search = kind(stage, self._draw_seed(), self._clock.child(), index)
            self._start(search, index, share)
        if primal and stage.reached is None and (remote := self._workers.remote):
            self._remote = RemoteCopies(remote, primal[0][0], self._draw_seed())

    def _start(self, search: Search, index: int, share: float) -> None:
        assert self._steps is not None
        effort = np.clip(
            tuning.step_growth * self.effort, tuning.shortest_step, tuning.longest_step
        )
        effort = max(float(effort) * share, search.next_effort)
        future = self._workers.submit(search.step, replace(self.incumbent), effort)
        heapq.heappush(
            self._steps, _Step(self.effort + effort / share, index, search, share, future)
        )

    def _merge(self, step: _Step) -> None:
        found, self.effort = step.future.result(), step.ends
        if self.incumbent.offer(found.layout):
            self.improved_at = self.effort
        self.incumbent.prove(found.bound)
        if isinstance(step.search, LagrangianBound):
            self.incumbent.guide = found.guide

    def _draw_seed(self) -> int:
        return int(self._seeds.integers(2**63))


def warm_up_engine(instance: Instance) -> None:
    """Run each search that has compiled loops for this instance."""
    stage = Stage.first(instance, GOALS["total"], Clock())
    for kind in HEURISTICS + BOUNDS:
        if kind is not IntegerProgram and kind.shares(stage):
            kind(stage, 0, Clock()).step(Incumbent(stage), 0.05)


def _is_tiny(instance: Instance) -> bool:
    if instance.n_pairs > tuning.most_pairs_to_count:
        return False
    legal = instance.distances.clients_within(np.arange(instance.n_sites), instance.ceiling)
    return len(legal.members) <= tuning.tiny_pairs
