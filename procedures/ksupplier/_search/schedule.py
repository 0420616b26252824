"""Run lanes side by side, and still repeatably.

Each step declares its effort beforehand, which gives it an end on a virtual clock. Results are
taken in that order, whichever thread happens to finish first. So every step sees the same standing
in every run, and a search that ends by proof ends on the same plan. Remote steps are taken as they
come: a worker may be slow or gone, and must not keep the others waiting.
"""

import heapq
import math
import threading
from concurrent.futures import Future, wait
from dataclasses import dataclass, field, replace

from ksupplier._arrays import Ints
from ksupplier._clock import Budget, Clock
from ksupplier._instance import Instance
from ksupplier._partition import Layout
from ksupplier._search.crew import Crew, Outcome
from ksupplier._search.lane import Finding, Lane, Standing

_SHORTEST_REMOTE_STEP = 0.2
_POLL_SECONDS = 0.005


class _Record:
    """The best layout and bound so far. Any thread may add to it or read it."""

    def __init__(self, standing: Standing) -> None:
        self.standing = standing
        self.layout: Layout | None = None
        self._lock = threading.Lock()

    def take(self, finding: Finding) -> None:
        with self._lock:
            if self.standing.take(finding) and isinstance(finding, Layout):
                self.layout = finding


@dataclass(order=True)
class _Step:
    ends: float
    seat: int
    effort: float = field(compare=False)
    future: Future[Outcome] = field(compare=False)


class Search:
    def __init__(
        self, instance: Instance, gap: float, crew: Crew, clock: Clock, pool: Ints | None = None
    ) -> None:
        """`pool` tells remote workers which of the problem's sites the instance has."""
        self.instance, self._crew, self._clock, self.pool = instance, crew, clock, pool
        self._agreed = _Record(Standing(instance.ceiling, gap))
        self._latest = _Record(Standing(instance.ceiling, gap))  # Includes steps under way.
        self._steps: list[_Step] = []
        self._remote_steps: dict[Future[Outcome], float] = {}

    @property
    def standing(self) -> Standing:
        return self._agreed.standing

    @property
    def is_finished(self) -> bool:
        # A plan is only ever replaced by a better one, so heeding a proof early changes nothing.
        return self.standing.is_settled or self.bound > self.standing.better

    @property
    def is_idle(self) -> bool:
        return not self._steps

    @property
    def layout(self) -> Layout | None:
        return (self._agreed if self.is_finished else self._latest).layout

    @property
    def bound(self) -> float:
        return self._latest.standing.bound

    def take(self, finding: Finding) -> None:
        self._latest.take(finding)
        self._agreed.take(finding)

    def accept_any_plan(self) -> None:
        self.standing.gap = math.inf

    def refute_only_below(self, radius: float) -> None:
        """Let provers work as if a plan of this radius were known."""
        self.standing.radius = radius

    def add(self, lane: Lane) -> None:
        self._start(lane, len(self._steps), 0.0, lane.first_effort)

    def add_remote(self, lane: Lane, effort: float = 0) -> None:
        effort = max(effort, lane.first_effort, _SHORTEST_REMOTE_STEP)
        work = lane, replace(self.standing), Budget(self._clock, effort)
        self._remote_steps[self._crew.run_there(self.pool, *work)] = effort

    def advance(self, until_finished: bool = True) -> bool:
        """Take the next step's findings, and start its lane again. False if no lane is left."""
        if self.is_idle:
            return False
        while not self._steps[0].future.done():
            self._clock.check()
            self._take_remote_steps()
            if until_finished and self.is_finished:
                return True
            wait([self._steps[0].future], _POLL_SECONDS)
        step = heapq.heappop(self._steps)
        lane, _, spent = outcome = step.future.result()
        if self._goes_on(outcome):
            # A lane that overspent sits out for that long, and declares more next time.
            resumes = step.ends + max(0, spent - step.effort) / lane.share
            self._start(lane, step.seat, resumes, lane.next_effort(step.effort, spent))
        return True

    def _take_remote_steps(self) -> None:
        for future in [future for future in self._remote_steps if future.done()]:
            effort = self._remote_steps.pop(future)
            # A lost lane costs only speed: the lanes here are a whole search by themselves.
            is_lost = future.cancelled() or future.exception() is not None
            if not is_lost and self._goes_on(outcome := future.result()):
                self.add_remote(outcome.lane, outcome.lane.next_effort(effort, outcome.spent))

    def _goes_on(self, outcome: Outcome) -> bool:
        """Take a step's findings, and say whether its lane has more to do."""
        self._clock.check()
        for finding in outcome.findings:
            self.take(finding)
        return not outcome.lane.is_done and not self.standing.is_settled

    def _start(self, lane: Lane, seat: int, now: float, effort: float) -> None:
        work = lane, replace(self.standing), Budget(self._clock, effort)
        future = self._crew.run_here(self.instance, *work, self._latest.take)
        heapq.heappush(self._steps, _Step(now + effort / lane.share, seat, effort, future))
