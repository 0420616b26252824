"""Reasons of distance: clients that no site reaches, and parts that no path joins."""

import math

import numpy as np

from siting._model.errors import a_few, counted
from siting._planning.reasons.case import Case, Reason, Reasons, figure


def far_clients(case: Case) -> Reasons:
    if case.dataset.kind == "points" and math.isinf(case.max_distance):
        return
    site, distance = case.geography.nearest
    cut_off = np.isinf(distance)
    far = np.flatnonzero(~cut_off & (distance > case.max_distance))
    total = len(far) + int(cut_off.sum())
    if total <= case.outliers:
        return
    allowance = f" {total:,} would go unserved, and outliers is {case.outliers}." * bool(
        case.outliers
    )
    if cut_off.any():
        ids, direction = case.clients(cut_off), case.config.direction
        way = "" if direction in (None, "undirected") else f" with direction {direction}"
        message = f"No site can be reached{way} by {counted(len(ids), 'client')}: {a_few(ids)}."
        if way and case.config.relationship_type[1:] and not case.config.two_way_type:
            message += " Types that can be followed both ways belong in two_way_type."
        yield Reason("unreachable", message + allowance, total, case.outliers, clients=ids)
    if len(far):
        far = far[np.argsort(-distance[far], kind="stable")]
        ids, nearest, longest = case.clients(far), case.sites(site[far[:1]]), distance[far[0]]
        unit = (
            f" {case.dataset.unit}"
            if case.config.unit or isinstance(case.config.max_distance, str)
            else ""
        )
        message = (
            f"No site is within max_distance {figure(case.max_distance)}{unit} of "
            f"{counted(len(ids), 'client')}: {a_few(ids)}. From {a_few(ids[:1])} it is "
            f"{figure(longest)}{unit} to the nearest site, {a_few(nearest)}.{allowance}"
        )
        yield Reason("max_distance", message, longest, case.max_distance, ids, nearest)


def parts(case: Case) -> Reasons:
    """A cluster serves one part only, so k of them serve the k largest at best."""
    client_part, site_part = case.geography.parts
    sizes = np.bincount(client_part, minlength=site_part.max() + 1)
    served = np.intersect1d(np.flatnonzero(sizes), site_part)  # the others are far clients
    others = np.setdiff1d(served, site_part[case.required])
    free = max(0, case.k - len(case.required))
    left_out = others[np.argsort(-sizes[others], kind="stable")][free:]
    if sizes[left_out].sum() > case.outliers:
        ids = case.clients(np.isin(client_part, left_out))
        count = "two" if len(served) == 2 else f"{len(served):,}"
        taken = f", of which required takes {len(case.required)}" if len(case.required) else ""
        message = (
            f"The graph has {count} parts with no way between them (of "
            f"{a_few(np.sort(sizes[served])[::-1])} clients). Each needs a site, and k is "
            f"{case.k}{taken}: that leaves out {counted(len(ids), 'client')} ({a_few(ids)})."
        )
        if len(served) == 1:
            message = f"The required sites take all of k={case.k}, and reach no client."
        yield Reason("parts", message, len(served), case.k, clients=ids)
