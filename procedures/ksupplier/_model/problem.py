"""The problem as its author states it: validated once, then read-only."""

from collections.abc import Sequence
from dataclasses import dataclass
from fractions import Fraction
from numbers import Integral

import numpy as np
from numpy.typing import ArrayLike

from ksupplier._base.arrays import Floats
from ksupplier._distances import Distances, checked_indices
from ksupplier._model.objective import OBJECTIVES, Objective, ObjectiveName

_LARGEST_WEIGHT = 1e290  # Any number of them still add up to a float.


@dataclass(frozen=True, eq=False)
class Group:
    """Some clients (the paper's colour class), and how many of them each cluster may hold.

    Counts bind all k clusters. Shares hold exactly; an empty cluster meets them. A float share
    stands for the simple fraction that it rounds, so `1 / 3` is a third.
    """

    members: ArrayLike
    min_count: int = 0
    max_count: int | None = None
    min_share: Fraction | float = 0
    max_share: Fraction | float = 1

    def __post_init__(self) -> None:
        _check_numbers("min_count", self.min_count, 1, whole=True)
        _check_numbers("max_count", self.max_count, 1, whole=True)
        for name in ("min_share", "max_share"):
            share = getattr(self, name)
            if not 0 <= share <= 1:
                raise ValueError(f"{name} must be from 0 to 1, not {share}")
            if not isinstance(share, Fraction):
                object.__setattr__(self, name, Fraction(float(share)).limit_denominator(10**9))


@dataclass(frozen=True, eq=False)
class Load:
    """A further measure of the clients, and bounds on its sum in each open cluster.

    Attributes:
        demand, capacity, min_load: As those of `Problem`.
        min_share, max_share: Bounds on the sum as a multiple of the cluster's load, which is the
            sum of the problem's own `demand`.
    """

    demand: ArrayLike
    capacity: ArrayLike | None = None
    min_load: ArrayLike | None = None
    min_share: Fraction | float = 0
    max_share: Fraction | float | None = None

    def __post_init__(self) -> None:
        for name in ("min_share", "max_share"):
            _check_numbers(name, getattr(self, name), 1)


class _NotGiven(int):
    """A default that `dataclasses.replace` keeps apart from the same number when it is given."""


_NOT_GIVEN = _NotGiven(0)


@dataclass(frozen=True, eq=False)
class Problem:
    """Form up to `k` clusters, each at a site, that keep the rules and are best for the objective.

    A size counts a cluster's clients, and a load adds up their demand. Vary a problem with
    `dataclasses.replace`.

    Attributes:
        k: It may be None where open sites have a cost. `min_size` and a group's `min_count` then
            bind only the open clusters.
        outliers: At most this many clients go unserved. If it is not given, that is none, but any
            number under "coverage" or with `unserved_share`.
        min_size, max_size: One number or k numbers; the solver chooses the site of each cluster.
            A cluster may stay empty unless `min_size` or a group's `min_count` forbids that.
        groups: They may overlap, and need not cover the clients.
        redundancy: One number or one per client: a served client is in that many clusters.
        colocate: Several clusters may share a site.
        demand: One number or one per client; 1 without it. It goes whole to each of its clusters.
        capacity, min_load: One number or one per site: bounds on the load of each open cluster
            there. A cluster is open if it has a client or its site is required.
        required: Sites that are open whatever else is, counted in k.
        max_distance: No client is assigned farther than this.
        objective: "longest" asks for the shortest longest trip, and "total" for the least sum of
            importance times distance, plus the opening costs. "coverage" asks for the most
            importance served within `max_distance`. "sites" asks for the fewest open clusters,
            or with `opening_cost` the cheapest.
        importance: One number or one per client; the demand without it.
        unserved_share: At most this share of all importance goes unserved.
        opening_cost: One number or one per site, paid for each open cluster there.
        loads: Further demands, each with bounds of its own.
    """

    distances: Distances
    k: int | None
    outliers: int = _NOT_GIVEN
    min_size: ArrayLike = 0
    max_size: ArrayLike | None = None
    groups: Sequence[Group] = ()
    redundancy: ArrayLike = 1
    colocate: bool = False
    demand: ArrayLike | None = None
    capacity: ArrayLike | None = None
    min_load: ArrayLike | None = None
    required: ArrayLike = ()
    max_distance: float | None = None
    objective: ObjectiveName = "longest"
    importance: ArrayLike | None = None
    unserved_share: float | None = None
    opening_cost: ArrayLike | None = None
    loads: Sequence[Load] = ()

    def __post_init__(self) -> None:
        n_clients, n_sites = self.distances.n_clients, self.distances.n_sites
        if not n_clients or not n_sites:
            raise ValueError("a problem needs at least one client and one site")
        self._check_the_question()
        _check_numbers("outliers", self.outliers, 1, whole=True)
        _check_numbers("min_size", self.min_size, self.k or 1, whole=True)
        _check_numbers("max_size", self.max_size, self.k or 1, whole=True, finite=False)
        _check_numbers("redundancy", self.redundancy, n_clients, whole=True, least=1)
        owners: list[tuple[str, Problem | Load]] = [("", self)]
        for owner, load in owners + [("a load's ", load) for load in self.loads]:
            _check_numbers(f"{owner}demand", load.demand, n_clients)
            _check_numbers(f"{owner}capacity", load.capacity, n_sites, finite=False)
            _check_numbers(f"{owner}min_load", load.min_load, n_sites)
        _check_numbers("max_distance", self.max_distance, 1, finite=False)
        _check_numbers("importance", self.importance, n_clients)
        _check_numbers("opening_cost", self.opening_cost, n_sites)
        for name in ("importance", "opening_cost"):
            if (given := getattr(self, name)) is not None and np.max(given) > _LARGEST_WEIGHT:
                raise ValueError(f"{name} is too large to add up; give it in a larger unit")
        if self.importance is not None and not np.any(self.importance):
            raise ValueError("importance is 0 for every client; some client must count")
        if self.unserved_share is not None and not 0 <= self.unserved_share <= 1:
            raise ValueError(f"unserved_share must be from 0 to 1, not {self.unserved_share}")
        checked_indices(self.required, n_sites, "required sites")
        for group in self.groups:
            checked_indices(group.members, n_clients, "a group's members")

    @property
    def most_outliers(self) -> int:
        """The limit on the number of unserved clients that binds."""
        is_open_ended = objective_of(self).is_maximised or self.unserved_share is not None
        if is_open_ended and isinstance(self.outliers, _NotGiven):
            return self.distances.n_clients
        return int(self.outliers)

    def _check_the_question(self) -> None:
        name, has_costs = self.objective, self.opening_cost is not None
        if name not in tuple(OBJECTIVES):
            raise ValueError(f"objective must be one of {tuple(OBJECTIVES)}, not {name!r}")
        objective = objective_of(self)
        if objective.is_maximised and self.max_distance is None:
            raise ValueError(f"the objective {name!r} needs max_distance")
        if has_costs and not objective.goal.opening:
            paying = " or ".join(repr(one.name) for one in OBJECTIVES.values() if one.goal.opening)
            raise ValueError(f"opening_cost goes with {paying}, not with {name!r}")
        if self.k is None and (has_costs or objective.counts_sites):
            return
        if not isinstance(self.k, Integral) or self.k < 1:
            raise ValueError(f"k must be a whole number of at least 1, not {self.k!r}")


def objective_of(problem: Problem) -> Objective:
    return OBJECTIVES[problem.objective]


def importance_of(problem: Problem) -> Floats:
    """For each client. Where nobody has any demand, all count the same."""
    given = problem.demand if problem.importance is None else problem.importance
    return each(
        given if given is not None and np.any(given) else None, problem.distances.n_clients, 1
    )


def opening_cost_of(problem: Problem) -> Floats:
    """For each site. Where sites are counted, it is 1 unless it is given."""
    return each(problem.opening_cost, problem.distances.n_sites, objective_of(problem).counts_sites)


def each(given: ArrayLike | None, count: int, default: float) -> Floats:
    """A field that is one number, `count` numbers or None, as `count` numbers."""
    return np.broadcast_to(np.asarray(default if given is None else given, dtype=float), count)


def _check_numbers(
    name: str,
    given: ArrayLike | None,
    count: int,
    *,
    whole: bool = False,
    finite: bool = True,
    least: int = 0,
) -> None:
    if given is None:
        return
    values = np.asarray(given, dtype=np.float64)
    if values.shape not in ((), (count,)):
        raise ValueError(f"{name} must be one number or {count} numbers, not {values.size}")
    good = values >= least
    if whole:
        good &= values == np.floor(values)
    if finite:
        good &= np.isfinite(values)
    if not good.all():
        kind = "a whole number" if whole else "a finite number" if finite else "a number"
        raise ValueError(f"{name} must be {kind} of at least {least}, not {values[~good].flat[0]}")
