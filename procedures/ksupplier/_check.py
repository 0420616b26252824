"""The recount. It reads the problem as stated, and shares no logic with the search."""

import math
from collections.abc import Iterator
from dataclasses import dataclass
from itertools import chain

import numpy as np
from numpy.typing import ArrayLike, NDArray
from scipy.sparse import csr_array

from ksupplier._distances import oracle_of
from ksupplier._model.problem import Group, Load, Problem, each, importance_of, opening_cost_of
from ksupplier._model.solution import Assignment, Measures

_SUM_ROUNDING = 1e-9  # Demands of 0.1 and 0.2 fit a capacity of 0.3.


@dataclass(frozen=True)
class Violation:
    """A broken rule, named as in `Problem`, `Group` or `Load`, with the indices that it concerns.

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
    load: int | None = None


def check(problem: Problem, assignment: Assignment) -> list[Violation]:
    """Every rule of the problem that the assignment breaks; none if it is legal.

    >>> from ksupplier import Points
    >>> problem = Problem(Points([0, 1, 2]), k=1, max_size=2)
    >>> [v.rule for v in check(problem, Assignment([1], [0, 1, 2], [0, 0, 0]))]
    ['max_size']
    """
    if malformed := list(_shape(problem, assignment)):
        return malformed
    recounts = (_sites, _clients, _trips, _sizes, _loads, _groups)
    return [violation for recount in recounts for violation in recount(problem, assignment)]


def measure(
    problem: Problem, assignment: Assignment, distances: ArrayLike | None = None
) -> Measures:
    """How good an assignment is, whether or not it keeps the rules.

    `distances` are those of its rows, if they are at hand. Under "coverage", a client counts as
    served only if all its trips are within `max_distance`.

    >>> from ksupplier import Points
    >>> problem = Problem(Points([0, 1, 4]), k=1, objective="total", importance=[2, 1, 1])
    >>> measure(problem, Assignment([1], [0, 1, 2], [0, 0, 0]))
    Measures(value=5.0, radius=3.0, total_distance=5.0, mean_distance=1.25, served_share=1.0)
    """
    clients, sites = assignment.clients, assignment.sites
    if distances is None:
        distances = problem.distances.between(clients, sites[assignment.clusters])
    trips, importance = np.asarray(distances, dtype=float), importance_of(problem)
    weights = importance[clients]
    total = float((weights[weights > 0] * trips[weights > 0]).sum())
    is_served = np.bincount(clients, minlength=len(importance)) > 0
    if problem.objective == "coverage":
        is_served[clients[trips > problem.max_distance]] = False
    served = float(importance[is_served].sum())
    opening = float(opening_cost_of(problem)[sites[sites >= 0]].sum())
    radius = float(trips.max(initial=0))
    values = {"longest": radius, "total": total + opening, "coverage": served, "sites": opening}
    mean = total / float(weights.sum()) if weights.any() else 0.0
    return Measures(
        values[problem.objective], radius, total, mean, served / float(importance.sum())
    )


def _shape(problem: Problem, plan: Assignment) -> Iterator[Violation]:
    if problem.k is not None and len(plan.sites) != problem.k:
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
    k = len(plan.sites)
    rows = np.sort(plan.clients * k + plan.clusters)
    for row in rows[1:][rows[1:] == rows[:-1]].tolist():
        yield Violation("repeat", 2, 1, client=row // k, cluster=row % k)
    found = np.bincount(plan.clients, minlength=n_clients)
    wanted = each(problem.redundancy, n_clients, 1)
    for client in _where((found > 0) & (found != wanted)):
        yield Violation("redundancy", int(found[client]), int(wanted[client]), client=client)
    if (unserved := int(np.sum(found == 0))) > problem.most_outliers:
        yield Violation("outliers", unserved, problem.most_outliers)
    if problem.unserved_share is not None:
        importance = importance_of(problem)
        share = float(importance[found == 0].sum() / importance.sum())
        if share > problem.unserved_share * (1 + _SUM_ROUNDING):
            yield Violation("unserved_share", share, problem.unserved_share)


def _trips(problem: Problem, plan: Assignment) -> Iterator[Violation]:
    sites = plan.sites[plan.clusters]
    limit = math.inf if problem.max_distance is None else problem.max_distance
    trips, rounding = oracle_of(problem.distances).recount(plan.clients, sites, limit)
    for row in _where(np.isinf(trips) | (trips > limit * (1 + rounding))):
        rule = "unreachable" if math.isinf(trips[row]) else "max_distance"
        cluster, client, site = int(plan.clusters[row]), int(plan.clients[row]), int(sites[row])
        yield Violation(rule, float(trips[row]), limit, cluster, client, site)


def _sizes(problem: Problem, plan: Assignment) -> Iterator[Violation]:
    k = len(plan.sites)
    sizes = np.bincount(plan.clusters, minlength=k)
    least, most = each(problem.min_size, k, 0), each(problem.max_size, k, math.inf)
    yield from _at(plan, "min_size", _has_floors(problem, plan) & (sizes < least), sizes, least)
    yield from _at(plan, "max_size", sizes > most, sizes, most)


def _loads(problem: Problem, plan: Assignment) -> Iterator[Violation]:
    k, n_sites = len(plan.sites), problem.distances.n_sites

    def totals(demand: ArrayLike | None) -> NDArray:
        amounts = each(demand, problem.distances.n_clients, 1)[plan.clients]
        return np.bincount(plan.clusters, amounts, minlength=k)

    wholes, low, high = totals(problem.demand), 1 - _SUM_ROUNDING, 1 + _SUM_ROUNDING
    own = Load(1 if problem.demand is None else problem.demand, problem.capacity, problem.min_load)
    for index, load in (None, own), *enumerate(problem.loads):
        found, is_open = totals(load.demand), plan.sites >= 0
        least = each(load.min_load, n_sites, 0)[plan.sites]
        most = each(load.capacity, n_sites, math.inf)[plan.sites]
        yield from _at(plan, "min_load", is_open & (found < least * low), found, least, index)
        yield from _at(plan, "capacity", found > most * high, found, most, index)
        least = np.full(k, float(load.min_share))
        most = np.full(k, math.inf if load.max_share is None else float(load.max_share))
        with np.errstate(divide="ignore", invalid="ignore", over="ignore"):
            shares = found / wholes  # Nothing of nothing is no number, and breaks no bound.
        yield from _at(plan, "min_share", shares < least * low, shares, least, index)
        yield from _at(plan, "max_share", shares > most * high, shares, most, index)


def _at(
    plan: Assignment,
    rule: str,
    is_broken: NDArray[np.bool_],
    found: NDArray,
    limits: NDArray,
    load: int | None = None,
) -> Iterator[Violation]:
    """One for each cluster that breaks the rule."""
    for cluster in _where(is_broken):
        site = int(plan.sites[cluster]) if plan.sites[cluster] >= 0 else None
        figures = found[cluster].item(), limits[cluster].item()
        yield Violation(rule, *figures, cluster, site=site, load=load)


def _groups(problem: Problem, plan: Assignment) -> Iterator[Violation]:
    if not problem.groups:
        return
    members = [np.unique(np.asarray(group.members, dtype=np.int64)) for group in problem.groups]
    starts = np.cumsum([0, *map(len, members)])
    shape = (len(members), problem.distances.n_clients)
    in_group = csr_array((np.ones(starts[-1]), np.concatenate(members), starts), shape)
    rows = (np.ones(len(plan.clients)), (plan.clients, plan.clusters))
    # There may be as many groups as clients, so the counts of 0 are never all written out.
    counts = (in_group @ csr_array(rows, (shape[1], len(plan.sites)))).astype(np.int64)
    counts.sort_indices()
    sizes = np.bincount(plan.clusters, minlength=len(plan.sites))
    with_floors, with_clients = _where(_has_floors(problem, plan)), _where(sizes > 0)
    found: dict[str, list[Violation]] = {"min_count": [], "max_count": [], "shares": []}
    for index, group in enumerate(problem.groups):
        own = slice(*counts.indptr[index : index + 2])
        present = dict(zip(counts.indices[own].tolist(), counts.data[own].tolist(), strict=True))
        at_risk = with_floors if group.min_count else with_clients if group.min_share else present
        for cluster in at_risk:
            for rule, value, limit in _beyond(group, present.get(cluster, 0), int(sizes[cluster])):
                found.get(rule, found["shares"]).append(
                    Violation(rule, value, limit, cluster, group=index)
                )
    yield from chain.from_iterable(found.values())


def _beyond(group: Group, count: int, size: int) -> Iterator[tuple[str, float, float]]:
    """The bounds that this many members break, in a cluster of this size."""
    if count < group.min_count:
        yield "min_count", count, int(group.min_count)
    if group.max_count is not None and count > group.max_count:
        yield "max_count", count, int(group.max_count)
    top, bottom = group.min_share.as_integer_ratio()
    if count * bottom < top * size:
        yield "min_share", count / size, float(group.min_share)
    top, bottom = group.max_share.as_integer_ratio()
    if count * bottom > top * size:
        yield "max_share", count / size, float(group.max_share)


def _has_floors(problem: Problem, plan: Assignment) -> NDArray[np.bool_]:
    """The clusters that `min_size` and `min_count` bind."""
    return (plan.sites >= 0) | (problem.k is not None)


def _where(flags: NDArray[np.bool_]) -> list[int]:
    return np.flatnonzero(flags).tolist()
