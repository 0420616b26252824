"""Reasons of distance: clients that no site reaches, and parts that no path joins."""

import math

import numpy as np

from siting._model.errors import a_few, counted
from siting._planning.reasons.case import Case, Reason, Reasons, figure, percent


def far_clients(case: Case) -> Reasons:
    if case.dataset.kind == "points" and math.isinf(case.max_distance):
        return
    site, distance = case.geography.nearest
    cut_off = np.isinf(distance)
    far = np.flatnonzero(~cut_off & (distance > case.max_distance))
    unserved = np.r_[far, np.flatnonzero(cut_off)]
    if case.can_leave_out(unserved):
        return
    allowance, found, limit = _past_the_allowance(case, unserved)
    if cut_off.any():
        ids, direction = case.clients(cut_off), case.reading.direction
        way = "" if direction in (None, "undirected") else f" with direction {direction}"
        message = f"No site can be reached{way} by {counted(len(ids), 'client')}: {a_few(ids)}."
        if way and case.reading.relationship_type[1:] and not case.reading.two_way_type:
            message += " Types that can be followed both ways belong in two_way_type."
        yield Reason("unreachable", message + allowance, found, limit, clients=ids)
    if len(far):
        far = far[np.argsort(-distance[far], kind="stable")]
        ids, nearest, longest = case.clients(far), case.sites(site[far[:1]]), distance[far[0]]
        unit = case.dataset.unit
        message = (
            f"No site is within max_distance {figure(case.max_distance, unit=unit)} of "
            f"{counted(len(ids), 'client')}: {a_few(ids)}. From {a_few(ids[:1])} it is "
            f"{figure(longest, case.max_distance, unit)} to the nearest site, "
            f"{a_few(nearest)}.{allowance}"
        )
        yield Reason("max_distance", message, longest, case.max_distance, ids, nearest)


def _past_the_allowance(case: Case, unserved: np.ndarray) -> tuple[str, float, float]:
    """A sentence on the limit that leaving these clients out would break, and its two numbers."""
    count, allowed = len(unserved), case.question.most_outliers
    if allowed is not None and count > allowed:
        words = f" {count:,} would go unserved, and outliers is {allowed}."
        return words * bool(allowed), count, allowed
    share, limit = case.share_of(unserved), case.question.unserved_share or 0
    words = (
        f" {percent(share, limit)} of the importance would go unserved, and unserved_share is "
        f"{figure(limit)}."
    )
    return words, share, limit


def parts(case: Case) -> Reasons:
    """A cluster serves one part only, so k of them serve the k largest at best."""
    client_part, site_part = case.geography.parts
    sizes = np.bincount(client_part, minlength=site_part.max() + 1)
    served = np.intersect1d(np.flatnonzero(sizes), site_part)  # the others are far clients
    others = np.setdiff1d(served, site_part[case.required])
    free = max(0, case.k - len(case.required))
    weights = np.bincount(client_part, case.importance, minlength=len(sizes))
    fewest, lightest = (
        np.isin(client_part, others[np.argsort(-amounts[others], kind="stable")][free:])
        for amounts in (sizes, weights)
    )
    allowed = case.question.most_outliers
    too_many = allowed is not None and fewest.sum() > allowed
    if too_many or case.is_too_important(lightest):
        left_out = np.flatnonzero(fewest if too_many else lightest)
        ids = case.clients(left_out)
        count = "two" if len(served) == 2 else f"{len(served):,}"
        taken = f", of which required takes {len(case.required)}" if len(case.required) else ""
        message = (
            f"The graph has {count} parts with no way between them (of "
            f"{a_few(np.sort(sizes[served])[::-1])} clients). Each needs a site, and k is "
            f"{case.k}{taken}: that leaves out {counted(len(ids), 'client')} ({a_few(ids)})."
        )
        if len(served) == 1:
            message = f"The required sites take all of k={case.k}, and reach no client."
        elif not too_many:
            message += _past_the_allowance(case, left_out)[0]
        yield Reason("parts", message, len(served), case.k, clients=ids)
