"""Run lanes side by side, and still repeatably.

Each step declares its effort beforehand, which gives it an end on a virtual clock. Results are
taken in that order, whichever thread happens to finish first. So every step sees the same standing
in every run, and a search that ends by proof ends on the same plan.
"""

import heapq
import threading
from concurrent.futures import FIRST_COMPLETED, Future, wait
from dataclasses import dataclass, field, replace

from ksupplier._arrays import Ints
from ksupplier._clock import Budget, Clock
from ksupplier._instance import Instance
from ksupplier._partition import Layout
from ksupplier._search.crew import Crew, Outcome
from ksupplier._search.lane import Finding, Lane, Standing

_FIRST_STEP = 0.005
_FIRST_REMOTE_STEP = 0.25
_GROWTH = 1.5
_POLL_SECONDS = 0.005


class Record:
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
    lane: Lane = field(compare=False)
    future: Future[Outcome] = field(compare=False)
    is_remote: bool = field(compare=False)


class Search:
    def __init__(
        self, instance: Instance, gap: float, crew: Crew, clock: Clock, pool: Ints | None = None
    ) -> None:
        """`pool` tells remote workers which of the problem's sites the instance has."""
        self.instance, self._crew, self._clock, self._pool = instance, crew, clock, pool
        self._agreed = Record(Standing(instance.ceiling, gap))
        self._latest = Record(Standing(instance.ceiling, gap))  # Includes steps under way.
        self._steps: list[_Step] = []
        self._seats = 0

    @property
    def standing(self) -> Standing:
        return self._agreed.standing

    @property
    def is_finished(self) -> bool:
        # A plan is only ever replaced by a better one, so an early proof changes nothing.
        is_proved = self._latest.standing.bound >= self.standing.radius
        return self.standing.is_settled or is_proved or self.bound > self.instance.ceiling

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

    def add(self, lane: Lane, is_remote: bool = False) -> None:
        self._seats += 1
        effort = _FIRST_REMOTE_STEP if is_remote else _FIRST_STEP
        self._start(lane, self._seats, 0.0, effort, is_remote)

    def advance(self) -> bool:
        """Take the next step's findings, and start its lane again. False if no lane is left."""
        if not self._steps:
            return False
        step = self._steps[0]
        while not step.future.done():
            self._clock.check()
            if self.is_finished:
                return True
            if step.is_remote and all(
                other.future.done() for other in self._steps if not other.is_remote
            ):
                return self._pass_over(step)
            wait([step.future], _POLL_SECONDS, FIRST_COMPLETED)
        heapq.heappop(self._steps)
        if step.is_remote and (step.future.cancelled() or step.future.exception()):
            return True  # The lanes here are a whole search by themselves.
        lane, findings = step.future.result()
        self._clock.check()
        for finding in findings:
            self.take(finding)
        if not lane.is_done and not self.is_finished:
            effort = min(step.effort * _GROWTH, lane.longest_step * (4 if step.is_remote else 1))
            self._start(lane, step.seat, step.ends, effort, step.is_remote)
        return True

    def _pass_over(self, step: _Step) -> bool:
        """A late worker may be gone for good, and must not keep the cores here waiting."""
        wait([step.future], _POLL_SECONDS)
        step.ends += _FIRST_REMOTE_STEP
        heapq.heapify(self._steps)
        return True

    def _start(self, lane: Lane, seat: int, now: float, effort: float, is_remote: bool) -> None:
        work = lane, replace(self.standing), Budget(self._clock, effort)
        if is_remote:
            future = self._crew.run_there(self._pool, *work)
        else:
            future = self._crew.run_here(self.instance, *work, self._latest.take)
        heapq.heappush(
            self._steps, _Step(now + effort / lane.share, seat, effort, lane, future, is_remote)
        )
