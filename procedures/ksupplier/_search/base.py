"""The interface of every heuristic and bound in the portfolio."""

import math
from abc import ABC, abstractmethod
from collections.abc import Callable, Iterator
from typing import Any, ClassVar, final

import numpy as np

from ksupplier._base.clock import Budget
from ksupplier._model.instance import Instance
from ksupplier._model.rules import Rule
from ksupplier._search.incumbent import Finding, Incumbent
from ksupplier._search.stage import Stage
from ksupplier._tuning import Portfolio as tuning

Shares = tuple[float, ...]
"""A share of the processor time for each copy of a search. It is empty if none should run."""

Merge = Callable[[Any], Finding]
"""Takes back from a search, after its step, what was lent to it."""


class Search(ABC):
    """One way to make progress, taken in steps of counted effort.

    A search keeps what it has learnt, and is small enough to send to another machine.
    """

    keeps: ClassVar[Rule]
    """It never runs on an instance that has any other kind of rule."""
    is_for_sums = False
    """Otherwise its goal is the radius."""
    longest_step, growth = 0.4, 1.7
    """Searches that start afresh at each step need ever longer ones."""
    shortest_remote_step = tuning.shortest_remote_step
    most_spare_copies = math.inf
    """How many more may run on the spare cores of one machine."""
    copy = 0
    """Its place among the searches of its portfolio."""

    @classmethod
    @final
    def can_run(cls, instance: Instance) -> bool:
        """Whether its findings would be true for this instance, however slowly they came."""
        return instance.has_only(cls.keeps) and cls.fits(instance)

    @classmethod
    def fits(cls, instance: Instance) -> bool:
        """Whether it has all else that the search needs, such as coordinates."""
        return True

    @classmethod
    def effort_alone(cls, stage: Stage) -> float:
        """What it may spend before all others start, where it is likely to leave them nothing."""
        return 0.0

    @classmethod
    def primal_shares(cls, stage: Stage) -> Shares:
        """How it suits this stage as a way to find plans."""
        return ()

    @classmethod
    def dual_shares(cls, stage: Stage) -> Shares:
        """How it suits this stage as a way to prove bounds."""
        return ()

    @classmethod
    def leads_the_proof(cls, stage: Stage) -> bool:
        """Whether it goes before the other bounds. Remote workers run only the first."""
        return False

    @classmethod
    def remote_copies(cls, stage: Stage, slots: int) -> int | None:
        """How many of so many remote slots it takes. With None, it takes turns with the others."""
        return None

    def __init__(self, instance: Instance, seed: int, share: float = 1.0) -> None:
        """`share` is its part of the processor time, relative to other searches."""
        self.seed, self.random = seed, np.random.default_rng(seed)
        self._share, self._priority = share, 1.0
        # A step should outlast the partition that judges it.
        per_client = (
            tuning.coupled_step_per_client if instance.is_coupled else tuning.step_per_client
        )
        self.first_effort = min(
            max(tuning.shortest_step, instance.n_clients * per_client), tuning.longest_first_step
        )
        self.is_done = False

    @abstractmethod
    def step(self, instance: Instance, incumbent: Incumbent, budget: Budget) -> Iterator[Finding]:
        """Work for about the budget's effort. `incumbent` takes each finding as it is yielded."""

    def borrow(self, incumbent: Incumbent, shared: dict[type, Any]) -> Merge | None:
        """Before each step, it may take a part of the plan. Its copies keep notes in `shared`."""
        return None

    def next_effort(self, effort: float, spent: float, elapsed: float) -> float:
        """After a step that was given `effort`, and ended at the virtual time `elapsed`."""
        longest = max(self.longest_step, 2 * self.first_effort)
        return min(max(effort * self.growth, min(spent, 1.0)), longest)

    def review(self, was_useful: bool) -> None:
        """A search that achieves nothing gets less time, but never none."""
        self._priority = (
            1.0 if was_useful else max(tuning.least_priority, self._priority * tuning.priority_kept)
        )

    @property
    def share(self) -> float:
        return self._share * self._priority

    def draw_seed(self) -> int:
        return int(self.random.integers(1, 2**31))

    def draw_between(self, low: float, high: float) -> float:
        """Evenly on a logarithmic scale."""
        return float(low * (high / low) ** self.random.random())
