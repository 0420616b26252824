"""The problem as its author states it: validated once, then read-only."""

from collections.abc import Sequence
from dataclasses import dataclass
from fractions import Fraction
from numbers import Integral

import numpy as np
from numpy.typing import ArrayLike

from ksupplier._distances import Distances, checked_indices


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
class Problem:
    """Form `k` clusters, each at a site, so that the longest client-to-site distance is least.

    A size counts a cluster's clients, and a load adds up their demand. Vary a problem with
    `dataclasses.replace`.

    Attributes:
        outliers: At most this many clients go unserved.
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
    """

    distances: Distances
    k: int
    outliers: int = 0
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

    def __post_init__(self) -> None:
        n_clients, n_sites = self.distances.n_clients, self.distances.n_sites
        if not n_clients or not n_sites:
            raise ValueError("a problem needs at least one client and one site")
        if not isinstance(self.k, Integral) or self.k < 1:
            raise ValueError(f"k must be a whole number of at least 1, not {self.k!r}")
        _check_numbers("outliers", self.outliers, 1, whole=True)
        _check_numbers("min_size", self.min_size, self.k, whole=True)
        _check_numbers("max_size", self.max_size, self.k, whole=True, finite=False)
        _check_numbers("redundancy", self.redundancy, n_clients, whole=True, least=1)
        _check_numbers("demand", self.demand, n_clients)
        _check_numbers("capacity", self.capacity, n_sites, finite=False)
        _check_numbers("min_load", self.min_load, n_sites)
        _check_numbers("max_distance", self.max_distance, 1, finite=False)
        checked_indices(self.required, n_sites, "required sites")
        for group in self.groups:
            checked_indices(group.members, n_clients, "a group's members")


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
