"""The interface of every heuristic and bound in the portfolio."""

import contextlib
import math
import threading
from abc import ABC, abstractmethod
from collections.abc import Iterator
from dataclasses import dataclass

import numpy as np

from ksupplier._base.arrays import Ints, just_below
from ksupplier._base.clock import Budget, OutOfEffort
from ksupplier._model.instance import Instance
from ksupplier._partition import Layout, least_radius
from ksupplier._search.farthest_first import farthest_first
from ksupplier._tuning import Portfolio as tuning

_one_at_a_time = threading.Lock()  # A huge partition can take most of a gigabyte.

Finding = Layout | float
"""A legal layout, or a proved lower bound on the radius."""

Shares = tuple[float, ...]
"""A share of the processor time for each copy of a search. It is empty if none should run."""


@dataclass
class Incumbent:
    """The best radius, its sites, and the best bound. A step gets a copy of its own."""

    ceiling: float
    gap: float = 0.0
    bound: float = 0.0
    radius: float = math.inf
    sites: Ints | None = None

    def take(self, finding: Finding) -> bool:
        """Note a finding. True if it is a better layout."""
        if not isinstance(finding, Layout):
            self.bound = max(self.bound, finding)
        elif finding.radius < self.radius:
            self.radius, self.sites = finding.radius, finding.sites
            return True
        return False

    @property
    def better(self) -> float:
        """The largest radius that would be an improvement."""
        return min(just_below(self.radius), self.ceiling)

    @property
    def to_refute(self) -> float:
        """Proving that no plan is within this radius ends the search."""
        if math.isinf(self.radius):
            return self.ceiling
        return min(self.better, self.radius / (1 + self.gap))

    @property
    def is_settled(self) -> bool:
        if math.isinf(self.radius):
            return self.bound > self.ceiling
        return math.isinf(self.gap) or self.radius <= (1 + self.gap) * self.bound

    @property
    def spread(self) -> float:
        return min(self.radius, self.ceiling) - self.bound

    def probe(self, fraction: float, top: float = math.inf) -> float:
        """The radius that is this fraction of the way from the bound to `top` or `to_refute`."""
        top = min(top, self.to_refute)
        if fraction >= 1 or top > 1e300:
            return top
        return min(top, self.bound + fraction * (top - self.bound))


class Search(ABC):
    """One way to make progress, taken in steps of counted effort.

    A search keeps what it has learnt, and is small enough to send to another machine.
    """

    longest_step, growth = 0.4, 1.7
    """Searches that start afresh at each step need ever longer ones."""
    shortest_remote_step = tuning.shortest_remote_step
    most_spare_copies = math.inf
    """How many more may run on the spare cores of one machine."""

    @classmethod
    def can_run(cls, instance: Instance) -> bool:
        """Whether its findings would be true for this instance, however slowly they came."""
        return True

    @classmethod
    def primal_shares(cls, instance: Instance) -> Shares:
        """How it suits this instance as a way to find plans."""
        return ()

    @classmethod
    def dual_shares(cls, instance: Instance) -> Shares:
        """How it suits this instance as a way to prove bounds."""
        return ()

    @classmethod
    def leads_the_proof(cls, instance: Instance) -> bool:
        """Whether it goes before the other bounds. Remote workers run only the first."""
        return False

    def __init__(self, instance: Instance, seed: int, share: float = 1.0) -> None:
        """`share` is its part of the processor time, relative to other searches."""
        self.random = np.random.default_rng(seed)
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

    def next_effort(self, effort: float, spent: float) -> float:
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
        return int(self.random.integers(2**31))


def evaluate(
    instance: Instance, sites: Ints, incumbent: Incumbent, budget: Budget, floor: float = 0
) -> Iterator[Layout]:
    """Partition for these sites, and yield the layout if it improves on the incumbent."""
    sites = farthest_first(instance, sites, budget.clock)
    is_huge = (
        instance.is_coupled and instance.n_clients * len(sites) > tuning.most_pairs_side_by_side
    )
    layout = None
    with contextlib.suppress(OutOfEffort), _one_at_a_time if is_huge else contextlib.nullcontext():
        layout = least_radius(
            instance, sites, budget, max(floor, incumbent.bound), incumbent.better
        )
    if layout:
        yield layout
