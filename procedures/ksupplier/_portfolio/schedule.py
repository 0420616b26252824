"""Run searches side by side, and still repeatably.

Each step declares its effort beforehand, which gives it an end on a virtual clock. Results are
taken in that order, whichever thread happens to finish first. So every step sees the same incumbent
in every run, and a search that ends by proof ends on the same plan. Remote steps are taken as they
come: a worker may be slow or gone, and must not keep the others waiting.
"""

import heapq
import threading
from collections.abc import Callable
from concurrent.futures import Future, wait
from dataclasses import dataclass, field, replace
from typing import Any

import numpy as np

from ksupplier._base.clock import Budget, Clock
from ksupplier._model.instance import Instance
from ksupplier._partition import Layout
from ksupplier._portfolio import selection
from ksupplier._portfolio.workers import Outcome, Workers, run_step
from ksupplier._search.base import Merge, Search
from ksupplier._search.incumbent import Finding, Incumbent
from ksupplier._search.stage import Stage

_POLL_SECONDS = 0.005


@dataclass(order=True)
class _Step:
    ends: float
    copy: int
    kind: type[Search] = field(compare=False)
    effort: float = field(compare=False)
    merge: Merge | None = field(compare=False)
    future: Future[Outcome] = field(compare=False)


class Portfolio:
    """The searches of one stage. One thread runs it, and any other may read `best`."""

    def __init__(
        self, stage: Stage, workers: Workers, clock: Clock, seed: int, gap: float = 0.0
    ) -> None:
        self.workers, self.clock, self.seed = workers, clock, seed
        self._clock_of_steps = clock.child()
        self.incumbent = Incumbent(stage, gap)
        self.effort = self.improved_at = 0.0
        """The virtual time, and that of the last better plan."""
        self._latest = Incumbent(stage, gap)  # It includes the steps under way.
        self._lock = threading.Lock()
        self._seeds = np.random.default_rng(seed)
        self._asker: Portfolio | None = None
        self._is_started = False
        self._steps: list[_Step] = []
        self._remote_steps: list[_Step] = []
        self._shared: dict[type, Any] = {}

    @property
    def stage(self) -> Stage:
        return self.incumbent.stage

    @stage.setter
    def stage(self, stage: Stage) -> None:
        """The same question, as with its distances stored."""
        self.incumbent.stage = self._latest.stage = stage

    @property
    def instance(self) -> Instance:
        return self.stage.instance

    @property
    def is_finished(self) -> bool:
        # A plan is only ever replaced by a better one, so heeding a proof early changes nothing.
        return self.incumbent.is_settled or self._latest.bound > self.incumbent.better

    @property
    def best(self) -> Incumbent:
        """The plan that every run ends on if it is finished, and else the best so far."""
        with self._lock:
            plan = self.incumbent if self.is_finished else self._latest
            return replace(plan, bound=self._latest.bound)

    def is_running(self, kind: type[Search]) -> bool:
        return not self._is_started or any(step.kind is kind for step in self._steps)

    def take(self, finding: Finding) -> None:
        found = Incumbent(self.stage)
        found.take(finding)
        self._adopt(found)

    def ask(self, stage: Stage, clock: Clock, gap: float = 0.0) -> "Portfolio":
        """For another question on the same clients and sites. Its legal plans are taken here."""
        question = Portfolio(stage, self.workers.local, clock, self.seed, gap)
        question._asker = self
        return question

    def run(self, until: Callable[[], bool] = lambda: False) -> None:
        """Until it is finished, no search is left, or `until` says so. It can be resumed."""
        while not (self.is_finished or until()):
            if not self._is_started:
                self._begin()
            elif not self.advance():
                return

    def stop(self) -> None:
        """End the steps that are under way."""
        self._clock_of_steps.halt()

    def run_alone(self, kind: type[Search], effort: float) -> None:
        [search] = self._searches([(kind, 1.0)])
        budget = Budget(self._clock_of_steps, effort)
        self._adopt(run_step(search, replace(self.incumbent), budget, self._announce).found)

    def start(self, bounds_only: bool = False) -> None:
        """Start all the searches that suit, here and on the remote workers."""
        self._is_started, remote = True, self.workers.remote
        primal, dual = selection.suitable(self.stage)
        primal = [] if bounds_only else primal
        here = selection.for_threads(primal, dual, self.workers.n_threads)
        there = selection.for_remote_slots(self.stage, primal, dual, remote.slots if remote else 0)
        searches = self._searches(here + there if primal else here)
        for search in searches[: len(here)]:
            self._start(search, self.effort, search.first_effort)
        for search in searches[len(here) :]:
            self._start_remote(search, search.first_effort)

    def advance(self, until_finished: bool = True) -> bool:
        """Take the next step's findings, and start its search again. False if no search is left."""
        if not self._steps:
            return False
        self._take_remote_steps()
        while not self._steps[0].future.done():
            self.clock.check()
            self._take_remote_steps()
            if until_finished and self.is_finished:
                return True
            wait([self._steps[0].future], _POLL_SECONDS)
        step = heapq.heappop(self._steps)
        self.effort, (search, _, spent) = step.ends, step.future.result()
        if self._goes_on(step):
            # A search that overspent sits out for that long, and declares more next time.
            resumes = step.ends + max(0, spent - step.effort) / search.share
            self._start(search, resumes, search.next_effort(step.effort, spent, self.effort))
        return True

    def _begin(self) -> None:
        """A tiny problem goes to one exact search, which is done before any loop is compiled."""
        if self.stage.goal.radius:
            self.stage = self.stage.prepared(self.clock)
        for kind in selection.able(self.stage):
            if effort := kind.effort_alone(self.stage):
                self.run_alone(kind, effort)
                break
        if not self.is_finished:
            self.stage = self.stage.prepared(self.clock)
            self.start()

    def _searches(self, entries: selection.Entries) -> list[Search]:
        seeds = self._seeds.integers(2**63, size=len(entries)).tolist()
        searches = [kind(self.instance, seeds.pop(), share) for kind, share in entries]
        for copy, search in enumerate(searches):
            search.copy = copy
        return searches

    def _start(self, search: Search, now: float, effort: float) -> None:
        merge, ends = search.borrow(self.incumbent, self._shared), now + effort / search.share
        work = search, replace(self.incumbent), Budget(self._clock_of_steps, effort)
        future = self.workers.run_here(*work, self._announce)
        heapq.heappush(self._steps, _Step(ends, search.copy, type(search), effort, merge, future))

    def _start_remote(self, search: Search, effort: float) -> None:
        effort = max(effort, search.first_effort, search.shortest_remote_step)
        merge = search.borrow(self.incumbent, self._shared)
        work = search, replace(self.incumbent), Budget(self._clock_of_steps, effort)
        future = self.workers.run_there(*work)
        self._remote_steps.append(_Step(0.0, search.copy, type(search), effort, merge, future))

    def _take_remote_steps(self) -> None:
        for step in [step for step in self._remote_steps if step.future.done()]:
            self._remote_steps.remove(step)
            # A lost search costs only speed: the searches here are a whole search by themselves.
            is_lost = step.future.cancelled() or step.future.exception() is not None
            if not is_lost and self._goes_on(step):
                search, _, spent = step.future.result()
                self._start_remote(search, search.next_effort(step.effort, spent, self.effort))

    def _goes_on(self, step: _Step) -> bool:
        """Take a step's findings, and say whether its search has more to do."""
        search, found, _ = step.future.result()
        self._adopt(found)
        if step.merge:
            self.take(step.merge(search))
        self.clock.check()
        return not search.is_done and not self.incumbent.is_settled

    def _announce(self, found: Incumbent) -> None:
        with self._lock:
            self._latest.adopt(found)

    def _adopt(self, found: Incumbent) -> None:
        with self._lock:
            self._latest.adopt(found)
            is_better = self.incumbent.adopt(found)
        if is_better and found.layout:
            self.improved_at = self.effort
            if self._asker:
                self._asker._take_if_legal(found.layout, self.instance)

    def _take_if_legal(self, layout: Layout, asked: Instance) -> None:
        layout = layout.trimmed(self.instance)
        if layout.keeps(self.instance, self.instance.rules & ~asked.rules):
            self.take(layout)
