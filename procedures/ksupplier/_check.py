"""The recount. It reads the problem as stated, and shares no logic with the search."""

import math
from collections.abc import Iterator
from dataclasses import dataclass
from fractions import Fraction

import numpy as np
from numpy.typing import ArrayLike, NDArray
from scipy.sparse import csr_array

from ksupplier._distances import oracle_of
from ksupplier._model.problem import Problem
from ksupplier._model.solution import Assignment

_LOAD_ROUNDING = 1e-9  # Demands of 0.1 and 0.2 fit a capacity of 0.3.


@dataclass(frozen=True)
class Violation:
    """A broken rule, named as in `Problem` or `Group`, with the indices that it concerns.

    Three more rules have no field of their own: "indices" (a row points at nothing), "repeat" (a
    client is twice in one cluster) and "unreachable".
    """

    rule: str
    found: float
    limit: float
    cluster: int | None = None
    client: int | None = None
    site: int | None = None
    group: int | None = None


def check(problem: Problem, assignment: Assignment) -> list[Violation]:
    """Every rule of the problem that the assignment breaks; none if it is legal.

    >>> from ksupplier import Points
    >>> problem = Problem(Points([0, 1, 2]), k=1, max_size=2)
    >>> [v.rule for v in check(problem, Assignment([1], [0, 1, 2], [0, 0, 0]))]
    ['max_size']
    """
    if malformed := list(_shape(problem, assignment)):
        return malformed
    recounts = (_sites, _clients, _trips, _sizes_and_loads, _groups)
    return [violation for recount in recounts for violation in recount(problem, assignment)]


def _shape(problem: Problem, plan: Assignment) -> Iterator[Violation]:
    if len(plan.sites) != problem.k:
        yield Violation("k", len(plan.sites), problem.k)
    strays = (
        abs(len(plan.clients) - len(plan.clusters))
        + np.sum((plan.sites < -1) | (plan.sites >= problem.distances.n_sites))
        + np.sum((plan.clients < 0) | (plan.clients >= problem.distances.n_clients))
        + np.sum(~np.isin(plan.clusters, np.flatnonzero(plan.sites >= 0)))
    )
    if strays:
        yield Violation("indices", int(strays), 0)


def _sites(problem: Problem, plan: Assignment) -> Iterator[Violation]:
    sites, uses = np.unique(plan.sites[plan.sites >= 0], return_counts=True)
    if not problem.colocate:
        for shared in _where(uses > 1):
            yield Violation("colocate", int(uses[shared]), 1, site=int(sites[shared]))
    for site in np.setdiff1d(np.asarray(problem.required), sites):
        yield Violation("required", 0, 1, site=int(site))


def _clients(problem: Problem, plan: Assignment) -> Iterator[Violation]:
    n_clients = problem.distances.n_clients
    rows = np.sort(plan.clients * problem.k + plan.clusters)
    for row in rows[1:][rows[1:] == rows[:-1]].tolist():
        yield Violation("repeat", 2, 1, client=row // problem.k, cluster=row % problem.k)
    found = np.bincount(plan.clients, minlength=n_clients)
    wanted = _each(problem.redundancy, n_clients, 1)
    for client in _where((found > 0) & (found != wanted)):
        yield Violation("redundancy", int(found[client]), int(wanted[client]), client=client)
    if (unserved := int(np.sum(found == 0))) > problem.outliers:
        yield Violation("outliers", unserved, problem.outliers)


def _trips(problem: Problem, plan: Assignment) -> Iterator[Violation]:
    sites = plan.sites[plan.clusters]
    limit = math.inf if problem.max_distance is None else problem.max_distance
    trips, rounding = oracle_of(problem.distances).recount(plan.clients, sites, limit)
    for row in _where(np.isinf(trips) | (trips > limit * (1 + rounding))):
        rule = "unreachable" if math.isinf(trips[row]) else "max_distance"
        cluster, client, site = int(plan.clusters[row]), int(plan.clients[row]), int(sites[row])
        yield Violation(rule, float(trips[row]), limit, cluster, client, site)


def _sizes_and_loads(problem: Problem, plan: Assignment) -> Iterator[Violation]:
    k, n_sites = problem.k, problem.distances.n_sites
    demand = _each(problem.demand, problem.distances.n_clients, 1)
    sizes = np.bincount(plan.clusters, minlength=k)
    loads = np.bincount(plan.clusters, demand[plan.clients], minlength=k)
    min_size, max_size = _each(problem.min_size, k, 0), _each(problem.max_size, k, math.inf)
    min_load = _each(problem.min_load, n_sites, 0)[plan.sites]
    capacity = _each(problem.capacity, n_sites, math.inf)[plan.sites]
    is_open = plan.sites >= 0
    for rule, broken, found, limit in (
        ("min_size", sizes < min_size, sizes, min_size),
        ("max_size", sizes > max_size, sizes, max_size),
        ("min_load", is_open & (loads < min_load * (1 - _LOAD_ROUNDING)), loads, min_load),
        ("capacity", loads > capacity * (1 + _LOAD_ROUNDING), loads, capacity),
    ):
        for cluster in _where(broken):
            site = int(plan.sites[cluster]) if is_open[cluster] else None
            yield Violation(rule, found[cluster].item(), limit[cluster].item(), cluster, site=site)


def _groups(problem: Problem, plan: Assignment) -> Iterator[Violation]:
    if not problem.groups:
        return
    members = [np.unique(np.asarray(group.members, dtype=np.int64)) for group in problem.groups]
    starts = np.cumsum([0, *map(len, members)])
    shape = (len(members), problem.distances.n_clients)
    in_group = csr_array((np.ones(starts[-1]), np.concatenate(members), starts), shape)
    rows = (np.ones(len(plan.clients)), (plan.clients, plan.clusters))
    counts = (in_group @ csr_array(rows, (shape[1], problem.k))).toarray().astype(np.int64)
    fewest = np.array([[group.min_count] for group in problem.groups])
    most = np.array(
        [[math.inf if group.max_count is None else group.max_count] for group in problem.groups]
    )
    for rule, broken, limits in (
        ("min_count", counts < fewest, fewest),
        ("max_count", counts > most, most),
    ):
        for index, cluster in np.argwhere(broken).tolist():
            yield Violation(
                rule, int(counts[index, cluster]), int(limits[index, 0]), cluster, group=index
            )

    sizes = np.bincount(plan.clusters, minlength=problem.k)
    for index, group in enumerate(problem.groups):
        has_shares = group.min_share > 0 or group.max_share < 1
        for cluster in _where(sizes > 0) if has_shares else ():
            share = Fraction(int(counts[index, cluster]), int(sizes[cluster]))
            if share < group.min_share:
                yield Violation(
                    "min_share", float(share), float(group.min_share), cluster, group=index
                )
            if share > group.max_share:
                yield Violation(
                    "max_share", float(share), float(group.max_share), cluster, group=index
                )


def _each(given: ArrayLike | None, count: int, default: float) -> NDArray[np.float64]:
    return np.broadcast_to(np.asarray(default if given is None else given, dtype=float), count)


def _where(flags: NDArray[np.bool_]) -> list[int]:
    return np.flatnonzero(flags).tolist()
