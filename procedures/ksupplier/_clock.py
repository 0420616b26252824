"""The deadline that all work shares. It only ever ends a search; it never steers one."""

import math
import time
from collections.abc import Callable, Iterator
from contextlib import contextmanager


class OutOfTime(Exception):
    """The work was cut short, and so proves nothing."""


class Clock:
    def __init__(self, seconds: float = math.inf) -> None:
        self._deadline = time.monotonic() + seconds
        self._interrupts: list[Callable[[], object]] = []

    @property
    def remaining(self) -> float:
        return max(0.0, self._deadline - time.monotonic())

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
