"""Reasons about groups: too few or too many members to go round, by count or by share."""

from collections.abc import Iterator
from fractions import Fraction
from functools import cache

import numpy as np

import ksupplier
from siting._model.errors import counted
from siting._model.groups import Groups
from siting._planning.reasons.case import Case, Reason, Reasons, figure, percent

_Fault = tuple[str, str, float, float]  # the bound, what is wrong with it, found, limit


def groups(case: Case) -> Reasons:
    named = cache(lambda: Groups(case.dataset.clients, case.question))
    seats = case.copies.sum()
    for index, group in enumerate(case.problem.groups):
        for bound, words, found, limit in (*_counts(case, group), *_shares(case, group, seats)):
            key, label = named().key_behind(index, bound), named().binding[index].label
            message = f"For the group {label!r}, {key} {words}."
            yield Reason(key, message, found, limit, case.clients(group.members), group=label)


def _counts(case: Case, group: ksupplier.Group) -> Iterator[_Fault]:
    members = np.asarray(group.members)
    least, most = group.min_count, group.max_count
    if most is not None and least > most and case.n_bound:
        yield "max_count", f"allows {most} in a cluster, but min_per_group is {least}", least, most
    asked, present = least * case.n_bound, int(case.copies[members].sum())
    if asked > present:
        words = (
            f"asks for {least} in each of {counted(case.n_bound, 'cluster')}, {asked:,} in all, "
            f"but the group has {present:,}"
        )
        yield "min_count", words, present, asked
    needed = case.least_total(case.copies, members)
    if most is not None and needed > (room := most * case.usable):
        words = (
            f"allows {most} in each of {counted(case.usable, 'cluster')}, {room:,} in all, "
            f"but {figure(needed)} must be placed{case.despite_outliers}"
        )
        yield "max_count", words, needed, room


def _shares(case: Case, group: ksupplier.Group, seats: float) -> Iterator[_Fault]:
    """A share that holds in every cluster holds among all who are served."""
    low, high = group.min_share, group.max_share
    if not case.must_serve or (low == 0 and high == 1):
        return
    if low > high:
        words = f"asks for {percent(low)} of a cluster, where {percent(high)} is the most allowed"
        yield "min_share", words, float(low), float(high)
        return
    if low <= Fraction(int(case.copies[np.asarray(group.members)].sum()), int(seats)) <= high:
        return  # It holds if all are served. The rest takes a pass over all clients.
    copies, inside = case.copies, np.isin(np.arange(case.n_clients), group.members)
    if (least := _share(case.least_total(copies, inside), copies[~inside].sum())) > high:
        words = (
            f"allows {percent(high)} of a cluster, but the group is "
            f"{percent(least, high)} of all who are served{case.despite_outliers}"
        )
        yield "max_share", words, float(least), float(high)
    if (most := _share(copies[inside].sum(), case.least_total(copies, ~inside))) < low:
        words = (
            f"asks for {percent(low)} of a cluster, but the group is "
            f"{percent(most, low)} of all who are served{case.despite_outliers}"
        )
        yield "min_share", words, float(most), float(low)


def _share(inside: float, outside: float) -> Fraction:
    return Fraction(int(inside), int(inside + outside))
