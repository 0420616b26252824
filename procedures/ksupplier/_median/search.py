"""The interface of a search for sums."""

from abc import ABC, abstractmethod
from collections.abc import Iterator

import numpy as np

from ksupplier._base.clock import Clock
from ksupplier._median.stage import Incumbent, Stage


class Search(ABC):
    """Its work is a generator, which offers its plans and proofs to `incumbent`."""

    incumbent: Incumbent
    """A newer one may take its place at any `yield`."""

    @classmethod
    @abstractmethod
    def shares(cls, stage: Stage) -> tuple[float, ...]:
        """A share of the processor time for each copy that should run."""

    def __init__(self, stage: Stage, seed: int, clock: Clock, copy: int = 0) -> None:
        self.stage, self.instance, self.clock, self.copy = stage, stage.instance, clock, copy
        self.random = np.random.default_rng(seed)
        self.next_effort = 0.0
        self.is_done = False
        self._work = self.work()

    @abstractmethod
    def work(self) -> Iterator[float]:
        """Yield the effort of each piece of work, beforehand if the piece is long."""

    def step(self, incumbent: Incumbent, effort: float) -> Incumbent:
        """Do the pieces that fit this effort, and at least one."""
        self.incumbent = incumbent
        while not (self.is_done or incumbent.is_proved):
            self.clock.check()
            effort -= self.next_effort
            self.next_effort = next(self._work, -1.0)
            self.is_done = self.next_effort < 0
            if self.next_effort > effort:
                break
        return incumbent

    def draw_seed(self) -> int:
        return int(self.random.integers(1, 2**31))

    def draw_between(self, low: float, high: float) -> float:
        """Evenly on a logarithmic scale."""
        return float(low * (high / low) ** self.random.random())
