"""The rules and figures of a plan, counted in plain loops. It uses none of the solver."""

import math

import numpy as np

from tests.solver.brute_force import Outcome, importances

SLACK = 1e-9
"""The part of a limit by which a sum of floats may miss it."""


def recount(problem, plan):
    """What the assignment breaks, in words; empty if it is legal."""
    if malformed := list(_form(problem, plan)):
        return malformed
    broken = [*_sites(problem, plan), *_clients(problem, plan)]
    for cluster in range(len(plan.sites)):
        broken += [f"cluster {cluster}: {what}" for what in _cluster(problem, plan, cluster)]
    return broken


def outcome(problem, plan):
    importance, trips = importances(problem), _trips(problem, plan)
    cost = each(problem.opening_cost, problem.distances.n_sites, int(problem.objective == "sites"))
    return Outcome(
        radius=max((length for _, length in trips), default=0),
        unserved=sum(importance[client] for client in _unserved(problem, plan)),
        travel=sum(importance[client] * length for client, length in trips),
        opening=sum(cost[site] for site in plan.sites if site >= 0),
    )


def value(problem, plan):
    """As `Solution.value` has it, so under "coverage" more is better."""
    radius, unserved, travel, opening = outcome(problem, plan)
    return {
        "longest": radius,
        "total": travel + opening,
        "coverage": sum(importances(problem)) - unserved,
        "sites": opening,
    }[problem.objective]


def each(given, count, default):
    return np.broadcast_to(default if given is None else given, count).tolist()


def _form(problem, plan):
    if problem.k is not None and len(plan.sites) != problem.k:
        yield f"k is {problem.k}, but there are {len(plan.sites)} clusters"
    for site in plan.sites:
        if not -1 <= site < problem.distances.n_sites:
            yield f"there is no site {site}"
    seen = set()
    for client, cluster in zip(plan.clients, plan.clusters, strict=True):
        if not 0 <= client < problem.distances.n_clients:
            yield f"there is no client {client}"
        if not 0 <= cluster < len(plan.sites) or plan.sites[cluster] < 0:
            yield f"client {client} is in cluster {cluster}, which is not open"
        if (client, cluster) in seen:
            yield f"client {client} is in cluster {cluster} twice"
        seen.add((client, cluster))


def _sites(problem, plan):
    sites = [site for site in plan.sites if site >= 0]
    if not problem.colocate and len(set(sites)) < len(sites):
        yield "clusters share a site without colocate"
    for site in problem.required:
        if site not in sites:
            yield f"the required site {site} is not open"


def _clients(problem, plan):
    n, importance = problem.distances.n_clients, importances(problem)
    need, homes = each(problem.redundancy, n, 1), [0] * n
    for client, length in _trips(problem, plan):
        homes[client] += 1
        if length == math.inf:
            yield f"client {client} cannot reach its site"
        elif problem.max_distance is not None and length > problem.max_distance * (1 + SLACK):
            yield f"client {client} travels {length}, past max_distance"
    for client in range(n):
        if homes[client] not in (0, need[client]):
            yield f"client {client} is in {homes[client]} clusters, against its redundancy"
    unserved = _unserved(problem, plan)
    if len(unserved) > problem.most_outliers:
        yield f"{len(unserved)} outliers are too many"
    lost, share = sum(importance[client] for client in unserved), problem.unserved_share
    if share is not None and lost > share * sum(importance) * (1 + SLACK):
        yield f"an importance of {lost} is unserved, past unserved_share"


def _cluster(problem, plan, cluster):
    n, m, k = problem.distances.n_clients, problem.distances.n_sites, len(plan.sites)
    site, members = plan.sites[cluster], set(plan.clients[plan.clusters == cluster].tolist())
    size = len(members)
    if site >= 0 or problem.k is not None:
        least, most = each(problem.min_size, k, 0), each(problem.max_size, k, n)
        yield from _outside(size, min_size=least[cluster], max_size=most[cluster])
        for group in problem.groups:
            count = len(members & set(np.asarray(group.members).tolist()))
            most = n if group.max_count is None else group.max_count
            yield from _outside(count, min_count=group.min_count, max_count=most)
            yield from _outside(
                count, min_share=group.min_share * size, max_share=group.max_share * size
            )
    if site >= 0:
        if not members and site not in problem.required:
            yield "it has a site, but neither a client nor a need to be open"
        load = _sum(problem.demand, n, members)
        for measure in (problem, *problem.loads):
            least, most = each(measure.min_load, m, 0), each(measure.capacity, m, math.inf)
            amount = _sum(measure.demand, n, members)
            yield from _outside(amount, SLACK, min_load=least[site], capacity=most[site])
        for further in problem.loads:
            most = math.inf if further.max_share is None else further.max_share * load
            amount = _sum(further.demand, n, members)
            yield from _outside(amount, SLACK, min_share=further.min_share * load, max_share=most)


def _sum(demand, n, members):
    amounts = each(demand, n, 1)
    return math.fsum(amounts[client] for client in members)


def _outside(amount, slack=0, **limits):
    """The limits are a lower and an upper one, each under the name of its rule."""
    (floor, least), (ceiling, most) = limits.items()
    if amount < least * (1 - slack):
        yield f"{amount} is under the {least} that {floor} asks for"
    if amount > most * (1 + slack):
        yield f"{amount} is over the {most} that {ceiling} allows"


def _trips(problem, plan):
    lengths = problem.distances.between(plan.clients, plan.sites[plan.clusters])
    return list(zip(plan.clients.tolist(), lengths.tolist(), strict=True))


def _unserved(problem, plan):
    return set(range(problem.distances.n_clients)) - set(plan.clients.tolist())
