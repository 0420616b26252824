"""What comes back from a search."""

from dataclasses import dataclass
from typing import Literal

from ksupplier._base.arrays import Floats, Ints, ints


@dataclass(frozen=True, eq=False)
class Assignment:
    """Where the clusters are, and who is in them.

    Attributes:
        sites: The site of each of the k clusters, or -1 for one that is not open.
        clients, clusters: Parallel arrays, with a row for each client in each of its clusters.
    """

    sites: Ints
    clients: Ints
    clusters: Ints

    def __post_init__(self) -> None:
        for name in ("sites", "clients", "clusters"):
            object.__setattr__(self, name, ints(getattr(self, name)))


@dataclass(frozen=True, eq=False)
class Solution:
    """A recounted assignment, and what is proved about it.

    Attributes:
        distances: The distance of each row of the assignment.
        outliers: The clients that are not served.
        lower_bound: No legal assignment has a smaller radius.
        guarantee: 2 or 3 if the paper's theorem applies and its search finished.
        interrupted: The caller or Ctrl-C stopped the search.
    """

    assignment: Assignment
    distances: Floats
    outliers: Ints
    lower_bound: float
    guarantee: int | None = None
    interrupted: bool = False

    @property
    def radius(self) -> float:
        return float(self.distances.max(initial=0))

    @property
    def status(self) -> Literal["optimal", "feasible"]:
        return "optimal" if self.radius <= self.lower_bound else "feasible"

    def __repr__(self) -> str:
        return (
            f"<Solution: {self.status}, radius {self.radius:g}, lower bound {self.lower_bound:g}, "
            f"{(self.assignment.sites >= 0).sum()} open clusters, {len(self.outliers)} outliers>"
        )


@dataclass(frozen=True)
class Progress:
    """Where a search stands. The radius is infinite until it has a plan.

    `compiling` is true while it waits for its loops to be compiled, which only a first run does.
    That time is in `seconds`, but it does not count towards the time limit.
    """

    seconds: float
    radius: float
    lower_bound: float
    compiling: bool = False


class Infeasible(Exception):
    """It is proved that no assignment keeps all the rules."""


class Undecided(Exception):
    """The search ended with no plan, and with no proof that there is none."""

    def __init__(self, interrupted: bool = False) -> None:
        super().__init__(interrupted)
        self.interrupted = interrupted

    def __str__(self) -> str:
        return f"{'stopped' if self.interrupted else 'out of time'} before any plan was found"
