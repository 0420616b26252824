"""Reasons about groups: too few or too many members to go round, by count or by share."""

from collections.abc import Iterator
from fractions import Fraction

import numpy as np

import ksupplier
from siting._model.errors import counted
from siting._model.groups import named_groups
from siting._planning.reasons.case import Case, Reason, Reasons, figure

# The keys that can set each bound of a group.
_KEYS = {
    "min_count": ("min_per_group",),
    "max_count": ("chromatic", "max_per_group"),
    "min_share": ("min_share", "share_tolerance"),
    "max_share": ("max_share", "diversity", "share_tolerance"),
}

_Fault = tuple[str, str, float, float]  # the bound, what is wrong with it, found, limit


def groups(case: Case) -> Reasons:
    names = None
    for index, group in enumerate(case.problem.groups):
        for bound, words, found, limit in (*_counts(case, group), *_shares(case, group)):
            names = names or named_groups(case.dataset.clients, case.config)
            key, label = _key_behind(case, index, bound), names[index].label
            message = f"For the group {label!r}, {key} {words}."
            yield Reason(key, message, found, limit, case.clients(group.members), group=label)


def _counts(case: Case, group: ksupplier.Group) -> Iterator[_Fault]:
    copies = case.copies[np.asarray(group.members)]
    least, most = group.min_count, group.max_count
    if most is not None and least > most:
        yield "max_count", f"allows {most} in a cluster, but min_per_group is {least}", least, most
    asked, present = least * case.k, int(copies.sum())
    if asked > present:
        words = (
            f"asks for {least} in each of {counted(case.k, 'cluster')}, {asked:,} in all, "
            f"but the group has {present:,}"
        )
        yield "min_count", words, present, asked
    if most is not None and (needed := case.least_total(copies)) > (room := most * case.usable):
        words = (
            f"allows {most} in each of {counted(case.usable, 'cluster')}, {room:,} in all, "
            f"but {figure(needed)} must be placed{case.despite_outliers}"
        )
        yield "max_count", words, needed, room


def _shares(case: Case, group: ksupplier.Group) -> Iterator[_Fault]:
    """A share that holds in every cluster holds among all who are served."""
    low, high = group.min_share, group.max_share
    if not case.must_serve or (low == 0 and high == 1):
        return
    if low > high:
        words = f"asks for {_percent(low)} of a cluster, where {_percent(high)} is the most allowed"
        yield "min_share", words, float(low), float(high)
        return
    members = np.asarray(group.members)
    inside, outside = case.copies[members], np.delete(case.copies, members)
    if (least := _share(case.least_total(inside), outside.sum())) > high:
        words = (
            f"allows {_percent(high)} of a cluster, but the group is {_percent(least)} of all who "
            f"are served{case.despite_outliers}"
        )
        yield "max_share", words, float(least), float(high)
    if (most := _share(inside.sum(), case.least_total(outside))) < low:
        words = (
            f"asks for {_percent(low)} of a cluster, but the group is {_percent(most)} of all who "
            f"are served{case.despite_outliers}"
        )
        yield "min_share", words, float(most), float(low)


def _share(inside: float, outside: float) -> Fraction:
    return Fraction(int(inside), int(inside + outside))


def _percent(share: Fraction | float) -> str:
    return f"{100 * float(share):.5g}%"


def _key_behind(case: Case, index: int, bound: str) -> str:
    """Of the keys that set this bound of a group, the one whose value is in force."""
    in_use = case.config.group_rules
    *rivals, last = (key for key in _KEYS[bound] if key in in_use)
    for key in rivals:
        alone = case.config.replace(**{other: None for other in in_use if other != key})
        rule = named_groups(case.dataset.clients, alone)[index].rule
        if getattr(rule, bound) == getattr(case.problem.groups[index], bound):
            return key
    return last
