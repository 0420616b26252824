"""Reasons that need to know which sites reach which clients. They are tried on small tables."""

import numpy as np
from scipy.sparse import csr_array
from scipy.sparse.csgraph import breadth_first_order, maximum_flow

from siting._model.errors import a_few, counted
from siting._planning.reasons.case import Case, Reason, Reasons, exceeds, figure

_FLOW_UNITS = 2**30  # the flow is counted in 32 bits


def reasons_from_pairs(case: Case) -> Reasons:
    table = case.geography.table
    if table is None:
        return
    reach = np.isfinite(table) & (table <= case.max_distance)
    if reach.all():
        return
    yield from _scattered(case, reach)
    yield from _lonely_required_sites(case, reach)
    if not case.problem.colocate:
        yield from _too_few_sites(case, reach)
        for one in case.loads:
            yield from _bottleneck(case, reach, one.keys[1], one.each, one.most, one.for_what)
        max_size = np.full(case.n_sites, case.max_size.max())
        yield from _bottleneck(case, reach, "max_size", np.ones(case.n_clients), max_size)


def _within(case: Case) -> str:
    limit = case.max_distance
    if np.isinf(limit):
        return "in reach"
    return f"within max_distance {figure(limit, unit=case.dataset.unit)}"


def _scattered(case: Case, reach: np.ndarray) -> Reasons:
    """Clients of whom no two share a site need a cluster each."""
    apart, is_free = [], np.ones(case.n_clients, dtype=bool)
    for client in np.argsort(reach.sum(axis=1), kind="stable"):
        if is_free[client]:
            apart.append(client)
            is_free &= ~reach[:, reach[client]].any(axis=1)
    needed = len(apart) - case.most_left_out(apart)
    if case.has_k and needed > case.k:
        ids = case.clients(apart)
        message = (
            f"No two of these {len(ids):,} clients can share a site {_within(case)}: {a_few(ids)}. "
            f"They need {needed:,} sites{case.despite_outliers}, and k is {case.k}."
        )
        yield Reason("k", message, needed, case.k, clients=ids)


def _lonely_required_sites(case: Case, reach: np.ndarray) -> Reasons:
    for site in case.required:
        near, ids = reach[:, site], case.sites([site])
        for rule, for_what, found, asked in (
            ("min_size", "", near.sum(), case.min_size.min()),
            *(
                (one.keys[0], one.for_what, one.each[near].sum(), one.least[site])
                for one in case.loads
            ),
        ):
            if exceeds(asked, found):
                verb = "asks for" if rule == "balance" else "is"
                message = (
                    f"{rule}{for_what} {verb} {figure(asked)} at the required site {a_few(ids)}, "
                    f"but the clients {_within(case)} of it come to {figure(found, asked)}."
                )
                yield Reason(rule, message, found, asked, case.clients(near), ids)


def _too_few_sites(case: Case, reach: np.ndarray) -> Reasons:
    choices = reach.sum(axis=1)
    short = np.flatnonzero(choices < case.copies)
    if not case.can_leave_out(short):
        worst = short[case.copies[short].argmax()]
        ids, found, asked = case.clients(short), choices[worst], case.copies[worst]
        message = (
            f"Too few sites are {_within(case)} for the redundancy of "
            f"{counted(len(ids), 'client')} ({a_few(ids)}): {a_few(case.clients([worst]))} needs "
            f"{figure(asked)} and has {found}."
        )
        yield Reason("redundancy", message, found, asked, clients=ids)


def _bottleneck(
    case: Case,
    reach: np.ndarray,
    rule: str,
    weight: np.ndarray,
    room: np.ndarray,
    for_what: str = "",
) -> Reasons:
    """Clients who together outweigh all the sites that they reach (Hall's condition)."""
    weight = weight * case.copies
    if np.isinf(room).all() or not weight.any():
        return
    crowd = _source_side(reach, weight, room)
    sites = reach[crowd].any(axis=0)
    # The flow, in rounded numbers, only proposes the crowd. This sum is the proof.
    needed, offered = case.least_total(weight, crowd), room[sites].sum()
    if exceeds(needed, offered):
        ids, site_ids = case.clients(crowd), case.sites(sites)
        message = (
            f"{counted(len(ids), 'client')} ({a_few(ids)}) need room for {figure(needed, offered)}"
            f"{case.despite_outliers}, but {rule}{for_what} allows {figure(offered, needed)} at "
            f"the {counted(len(site_ids), 'site')} {_within(case)} of them ({a_few(site_ids)})."
        )
        yield Reason(rule, message, needed, offered, ids, site_ids)


def _source_side(reach: np.ndarray, weight: np.ndarray, room: np.ndarray) -> np.ndarray:
    """The clients on the source's side of a minimum cut of source, clients, sites and sink."""
    n_clients, n_sites = reach.shape
    source, sink = n_clients + n_sites, n_clients + n_sites + 1
    clients, sites = np.nonzero(reach)
    tails = np.r_[np.full(n_clients, source), clients, n_clients + np.arange(n_sites)]
    heads = np.r_[np.arange(n_clients), n_clients + sites, np.full(n_sites, sink)]
    shares = np.r_[weight, np.full(len(clients), np.inf), room] / weight.sum()
    units = np.minimum(shares, 1.5) * _FLOW_UNITS
    network = csr_array((units.astype(np.int32), (tails, heads)), shape=(sink + 1, sink + 1))
    residual = (network - maximum_flow(network, source, sink).flow) > 0
    reached = breadth_first_order(residual, source, return_predecessors=False)
    return np.sort(reached[reached < n_clients])
