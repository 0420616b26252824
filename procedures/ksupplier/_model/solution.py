"""What comes back from a search."""

import math
from dataclasses import dataclass
from typing import Literal

from ksupplier._base.arrays import Floats, Ints, ints
from ksupplier._model.objective import OBJECTIVES, ObjectiveName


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


@dataclass(frozen=True)
class Measures:
    """The figures of an assignment. The last three are weighted by importance.

    Attributes:
        value: The radius, the total with the opening costs, the importance served, or the number
            or cost of the open clusters, as the objective has it.
        mean_distance: Over all trips, of which a client with redundancy has several.
    """

    value: float
    radius: float
    total_distance: float
    mean_distance: float
    served_share: float


@dataclass(frozen=True, eq=False)
class Solution:
    """A recounted assignment, and what is proved about it.

    Attributes:
        distances: The distance of each row of the assignment.
        outliers: The clients that are not served.
        lower_bound: The bound if the objective is "longest", and None otherwise.
        guarantee: 2 or 3 if the paper's theorem applies and its search finished.
        interrupted: The caller or Ctrl-C stopped the search.
        bound: No legal assignment has a better value. Under "coverage" it is an upper bound.
        value, total_distance, mean_distance, served_share: As `measure` gives them.
    """

    assignment: Assignment
    distances: Floats
    outliers: Ints
    lower_bound: float | None
    guarantee: int | None = None
    interrupted: bool = False
    objective: ObjectiveName = "longest"
    value: float = math.nan
    bound: float = math.nan
    total_distance: float = math.nan
    mean_distance: float = math.nan
    served_share: float = math.nan

    def __post_init__(self) -> None:
        _default_to_the_radius(self)

    @property
    def radius(self) -> float:
        """The longest trip."""
        return float(self.distances.max(initial=0))

    @property
    def status(self) -> Literal["optimal", "feasible"]:
        """It is "optimal" only if the bound proves that."""
        sign = -1 if OBJECTIVES[self.objective].is_maximised else 1
        return "optimal" if sign * self.value <= sign * self.bound else "feasible"

    def __repr__(self) -> str:
        is_radius = OBJECTIVES[self.objective].goal.radius
        name, bound = ("radius", "lower bound") if is_radius else (self.objective, "bound")
        return (
            f"<Solution: {self.status}, {name} {self.value:g}, {bound} {self.bound:g}, "
            f"{(self.assignment.sites >= 0).sum()} open clusters, {len(self.outliers)} outliers>"
        )


@dataclass(frozen=True)
class Progress:
    """Where a search stands. The radius is infinite until it has a plan.

    `value` and `bound` are those of the objective. `lower_bound` is always on the radius, and so
    stays 0 unless the objective is "longest".

    `compiling` is true while it waits for its loops to be compiled, which only a first run does.
    That time is in `seconds`, but it does not count towards the time limit.
    """

    seconds: float
    radius: float
    lower_bound: float
    compiling: bool = False
    value: float = math.nan
    bound: float = math.nan

    def __post_init__(self) -> None:
        _default_to_the_radius(self)


def _default_to_the_radius(result: Solution | Progress) -> None:
    if math.isnan(result.value):
        object.__setattr__(result, "value", result.radius)
        object.__setattr__(result, "bound", result.lower_bound)


class Infeasible(Exception):
    """It is proved that no assignment keeps all the rules."""


class Undecided(Exception):
    """The search ended with no plan, and with no proof that there is none."""

    def __init__(self, interrupted: bool = False) -> None:
        super().__init__(interrupted)
        self.interrupted = interrupted

    def __str__(self) -> str:
        return f"{'stopped' if self.interrupted else 'out of time'} before any plan was found"
