"""Limits on work. Effort steers a search, so that runs repeat; the clock only ever ends one."""

import math
import threading
import time
from collections.abc import Callable, Iterator
from contextlib import contextmanager
from dataclasses import dataclass, replace


class OutOfTime(Exception):
    """The work was cut short, and so proves nothing."""


class OutOfEffort(Exception):
    """The question is undecided: it has neither an answer nor a proof that there is none."""


class _WorkingTime:
    """Monotonic seconds that stand still while this process compiles its loops."""

    def __init__(self) -> None:
        self._lock = threading.Lock()
        self._pauses = 0
        self._paused_at = self._lost = 0.0

    @property
    def is_paused(self) -> bool:
        return self._pauses > 0

    def now(self) -> float:
        with self._lock:
            return (self._paused_at if self._pauses else time.monotonic()) - self._lost

    def pause(self) -> None:
        with self._lock:
            if not self._pauses:
                self._paused_at = time.monotonic()
            self._pauses += 1

    def resume(self) -> None:
        with self._lock:
            self._pauses -= 1
            if not self._pauses:
                self._lost += time.monotonic() - self._paused_at


working_time = _WorkingTime()


class Clock:
    def __init__(self, seconds: float = math.inf) -> None:
        self._deadline = working_time.now() + seconds
        self._interrupts: list[Callable[[], object]] = []

    @property
    def remaining(self) -> float:
        return max(0.0, self._deadline - working_time.now())

    def child(self, seconds: float = math.inf) -> "Clock":
        """A clock that ends when this one does, if not before."""
        child = Clock(seconds)
        self._interrupts.append(child.halt)
        child._deadline = min(child._deadline, self._deadline)
        return child

    def check(self) -> None:
        if not self.remaining:
            raise OutOfTime

    def halt(self) -> None:
        """End the time now, also for native solvers that run in other threads."""
        self._deadline = -math.inf
        for interrupt in list(self._interrupts):
            interrupt()

    @contextmanager
    def interrupting(self, interrupt: Callable[[], object]) -> Iterator[None]:
        self._interrupts.append(interrupt)
        try:
            self.check()
            yield
        finally:
            self._interrupts.remove(interrupt)

    def __reduce__(self) -> tuple[type, tuple[float]]:
        # Another machine has another monotonic time.
        return Clock, (self.remaining,)


@dataclass
class Budget:
    """What a piece of work may spend. Effort is counted work, in units of about a second."""

    clock: Clock
    effort: float = math.inf
    seed: int = 0
    spent: float = 0.0

    def spend(self, effort: float) -> None:
        self.effort -= effort
        self.spent += effort
        self.clock.check()

    @contextmanager
    def allowing(self, effort: float) -> Iterator["Budget"]:
        """A budget for a part of the work. What it spends is charged to this one."""
        part = replace(self, effort=effort, spent=0.0)
        try:
            yield part
        finally:
            self.effort -= part.spent
            self.spent += part.spent
