"""Run searches side by side, and still repeatably.

Each step declares its effort beforehand, which gives it an end on a virtual clock. Results are
taken in that order, whichever thread happens to finish first. So every step sees the same incumbent
in every run, and a search that ends by proof ends on the same plan. Remote steps are taken as they
come: a worker may be slow or gone, and must not keep the others waiting.
"""

import heapq
import math
import threading
from concurrent.futures import Future, wait
from dataclasses import dataclass, field, replace

from ksupplier._base.arrays import Ints
from ksupplier._base.clock import Budget, Clock
from ksupplier._heuristics.neighbourhoods import (
    Cluster,
    Decomposition,
    Neighbourhood,
    NeighbourhoodSearch,
)
from ksupplier._model.instance import Instance
from ksupplier._partition import Layout
from ksupplier._portfolio.workers import Outcome, Workers
from ksupplier._search.base import Finding, Incumbent, Search

_POLL_SECONDS = 0.005


class _Record:
    """The best layout and bound so far. Any thread may add to it or read it."""

    def __init__(self, incumbent: Incumbent) -> None:
        self.incumbent = incumbent
        self.layout: Layout | None = None
        self._lock = threading.Lock()

    def take(self, finding: Finding) -> None:
        with self._lock:
            if self.incumbent.take(finding) and isinstance(finding, Layout):
                self.layout = finding


@dataclass(order=True)
class _Step:
    ends: float
    index: int
    effort: float = field(compare=False)
    part: Neighbourhood | None = field(compare=False)
    future: Future[Outcome] = field(compare=False)


class Portfolio:
    def __init__(
        self,
        instance: Instance,
        gap: float,
        workers: Workers,
        clock: Clock,
        pool: Ints | None = None,
    ) -> None:
        """`pool` tells remote workers which of the problem's sites the instance has."""
        self.instance, self.workers, self.clock, self.pool = instance, workers, clock, pool
        self._agreed = _Record(Incumbent(instance.ceiling, gap))
        self._latest = _Record(Incumbent(instance.ceiling, gap))  # Includes steps under way.
        self._steps: list[_Step] = []
        self._remote_steps: dict[Future[Outcome], tuple[Neighbourhood | None, float]] = {}
        self._decomposition: Decomposition | None = None

    @property
    def incumbent(self) -> Incumbent:
        return self._agreed.incumbent

    @property
    def is_finished(self) -> bool:
        # A plan is only ever replaced by a better one, so heeding a proof early changes nothing.
        return self.incumbent.is_settled or self.bound > self.incumbent.better

    @property
    def is_idle(self) -> bool:
        return not self._steps

    @property
    def layout(self) -> Layout | None:
        return (self._agreed if self.is_finished else self._latest).layout

    @property
    def bound(self) -> float:
        return self._latest.incumbent.bound

    def take(self, finding: Finding) -> None:
        self._latest.take(finding)
        self._agreed.take(finding)

    def accept_any_plan(self) -> None:
        self.incumbent.gap = math.inf

    def refute_only_below(self, radius: float) -> None:
        """Let the bounds work as if a plan of this radius were known."""
        self.incumbent.radius = radius

    def add(self, search: Search) -> None:
        self._start(search, len(self._steps), 0.0, search.first_effort)

    def add_remote(self, search: Search, effort: float = 0) -> None:
        effort = max(effort, search.first_effort, search.shortest_remote_step)
        part = self._lend(search)
        work = search, replace(self.incumbent), Budget(self.clock, effort)
        self._remote_steps[self.workers.run_there(self.pool, *work)] = part, effort

    def advance(self, until_finished: bool = True) -> bool:
        """Take the next step's findings, and start its search again. False if no search is left."""
        if self.is_idle:
            return False
        self._take_remote_steps()
        while not self._steps[0].future.done():
            self.clock.check()
            self._take_remote_steps()
            if until_finished and self.is_finished:
                return True
            wait([self._steps[0].future], _POLL_SECONDS)
        step = heapq.heappop(self._steps)
        search, _, spent = outcome = step.future.result()
        if self._goes_on(outcome, step.part):
            # A search that overspent sits out for that long, and declares more next time.
            resumes = step.ends + max(0, spent - step.effort) / search.share
            self._start(search, step.index, resumes, search.next_effort(step.effort, spent))
        return True

    def _take_remote_steps(self) -> None:
        for future in [future for future in self._remote_steps if future.done()]:
            part, effort = self._remote_steps.pop(future)
            # A lost search costs only speed: the searches here are a whole search by themselves.
            is_lost = future.cancelled() or future.exception() is not None
            if not is_lost and self._goes_on(outcome := future.result(), part):
                self.add_remote(outcome.search, outcome.search.next_effort(effort, outcome.spent))

    def _goes_on(self, outcome: Outcome, part: Neighbourhood | None) -> bool:
        """Take a step's findings, and say whether its search has more to do."""
        self.clock.check()
        for finding in outcome.findings:
            self.take(finding)
        if part and isinstance(outcome.search, NeighbourhoodSearch):
            self._merge(part, outcome.search.better)
        return not outcome.search.is_done and not self.incumbent.is_settled

    def _start(self, search: Search, index: int, now: float, effort: float) -> None:
        part = self._lend(search)
        work = search, replace(self.incumbent), Budget(self.clock, effort)
        future = self.workers.run_here(self.instance, *work, self._latest.take)
        heapq.heappush(self._steps, _Step(now + effort / search.share, index, effort, part, future))

    def _lend(self, search: Search) -> Neighbourhood | None:
        """Give a neighbourhood search some clusters of the best plan, for its next step."""
        best = self._agreed.layout
        if not isinstance(search, NeighbourhoodSearch) or best is None:
            return None
        if self._decomposition is None or best.radius < self._decomposition.radius:
            self._decomposition = Decomposition(self.instance, best)
        search.part = self._decomposition.lend(self.incumbent.bound, search.random)
        search.better = None  # It has been merged, and need not travel again.
        return search.part

    def _merge(self, part: Neighbourhood, better: list[Cluster] | None) -> None:
        assert self._decomposition is not None
        if layout := self._decomposition.take_back(part, better):
            self.take(layout)
