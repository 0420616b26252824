"""A search that is written as one long piece of work, which its steps cut up."""

from abc import abstractmethod
from collections.abc import Iterator

from ksupplier._base.clock import Budget, Clock
from ksupplier._model.instance import Instance
from ksupplier._search.base import Search
from ksupplier._search.incumbent import Finding, Incumbent
from ksupplier._search.stage import Stage
from ksupplier._tuning import Resumable as tuning


class Resumable(Search):
    """Its work is a generator, which gives its findings to `incumbent` itself.

    A generator cannot travel, so a remote worker keeps the one that it has begun.
    """

    is_for_sums = True
    shortest_remote_step = tuning.remote_step
    stage: Stage
    instance: Instance
    clock: Clock
    incumbent: Incumbent
    """A newer one may take its place at any `yield`."""

    def __init__(self, instance: Instance, seed: int, share: float = 1.0) -> None:
        super().__init__(instance, seed, share)
        self._work: Iterator[float] | None = None
        self._next_piece = 0.0
        self.first_effort = self.next_effort(0, 0, 0)

    def __getstate__(self) -> dict:
        kept = "seed", "random", "copy", "is_done", "first_effort", "_share", "_priority"
        return {name: getattr(self, name) for name in kept} | {"_work": None, "_next_piece": 0.0}

    @abstractmethod
    def work(self) -> Iterator[float]:
        """Yield the effort of each piece of work, beforehand if the piece is long."""

    def step(self, instance: Instance, incumbent: Incumbent, budget: Budget) -> Iterator[Finding]:
        """Do the pieces that fit the effort, and at least one."""
        self.stage, self.instance = incumbent.stage, instance
        self.incumbent, self.clock = incumbent, budget.clock
        self._work, effort = self._work or self.work(), budget.effort
        while not (self.is_done or incumbent.is_proved):
            self.clock.check()
            effort -= self._next_piece
            self._next_piece = next(self._work, -1.0)
            self.is_done = self._next_piece < 0
            if self._next_piece > effort:
                break
        yield from ()

    def next_effort(self, effort: float, spent: float, elapsed: float) -> float:
        length = min(max(tuning.step_growth * elapsed, tuning.shortest_step), tuning.longest_step)
        return max(length * self.share, self._next_piece)

    def review(self, was_useful: bool) -> None:
        """A step ends anywhere in the work, so what it has found says little."""
