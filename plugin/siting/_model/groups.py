"""Groups of clients, and the bounds that the group keys put on each."""

from __future__ import annotations

from collections.abc import Iterator
from dataclasses import dataclass
from fractions import Fraction
from functools import cache, cached_property
from itertools import pairwise
from typing import Any, NamedTuple

import numpy as np

import ksupplier
from siting._model.config import GroupRules
from siting._model.dataset import Nodes, as_text
from siting._model.errors import InputError, a_few, did_you_mean
from siting._model.memberships import memberships

GroupName = tuple[str, Any]  # a property and one of its values

# The keys that can set each bound of a group.
KEYS_OF_BOUND = {
    "min_count": ("min_per_group",),
    "max_count": ("chromatic", "max_per_group"),
    "min_share": ("min_share", "share_tolerance"),
    "max_share": ("max_share", "diversity", "share_tolerance"),
}


class _Bounds(NamedTuple):
    min_count: int
    max_count: int | None
    min_share: Fraction
    max_share: Fraction


@dataclass(frozen=True)
class NamedGroup:
    """The clients with one value of one property, and the rule that they must keep."""

    property: str
    value: Any
    members: np.ndarray
    bounds: _Bounds

    @cached_property
    def can_bind(self) -> bool:
        """Whether some cluster could break its bounds."""
        least, most, min_share, max_share = self.bounds
        is_capped = most is not None and most < len(self.members)
        return bool(is_capped or least or min_share or max_share != 1)

    @cached_property
    def label(self) -> str:
        return f"{self.property}={as_text(self.value)}"

    @cached_property
    def rule(self) -> ksupplier.Group:
        return ksupplier.Group(self.members, *self.bounds)


class Groups:
    """The groups that some keys name. There may be one for each client, and a rule for few."""

    def __init__(self, clients: Nodes, rules: GroupRules) -> None:
        self._n_clients, self._rules = len(clients), rules
        self._members = {
            (name, value): indices
            for name in rules.group_property
            for value, indices in _members_by_value(clients, name)
        }

    def __len__(self) -> int:
        return len(self._members)

    @cached_property
    def binding(self) -> list[NamedGroup]:
        """Only these are part of the problem, which numbers them in this order."""
        return [group for group in self.all if group.can_bind]

    def key_behind(self, group: int, bound: str) -> str:
        """Of the keys that set this bound of a binding group, the one whose value is in force."""
        own, in_use = self.binding[group], self._rules.group_rules
        *rivals, last = (key for key in KEYS_OF_BOUND[bound] if key in in_use)
        for key in rivals:
            alone = self._rules.replace(**{other: None for other in in_use if other != key})
            under_it = self._bounds_under(alone)[own.property, own.value]
            if getattr(under_it, bound) == getattr(own.bounds, bound):
                return key
        return last

    @cached_property
    def all(self) -> list[NamedGroup]:
        bounds = self._bounds_under(self._rules)
        return [NamedGroup(*name, members, bounds[name]) for name, members in self._members.items()]

    def _bounds_under(self, rules: GroupRules) -> dict[GroupName, _Bounds]:
        """For each group, the tightest of the bounds that these keys give it."""
        given = [
            _bound_by_group(key, getattr(rules, key), list(self._members))
            for key in ("min_per_group", "max_per_group", "min_share", "max_share")
        ]

        @cache
        def tightest(size: int, least: Any, most: Any, min_share: Any, max_share: Any) -> _Bounds:
            low, high = _tolerated(Fraction(size, self._n_clients), rules.share_tolerance)
            return _Bounds(
                least or 0,
                1 if rules.chromatic and most != 0 else most,
                max(low, exact(min_share or 0)),
                min(
                    high,
                    exact(1 if max_share is None else max_share),
                    1 / exact(rules.diversity or 1),
                ),
            )

        return {
            name: tightest(len(members), *(bound.get(name) for bound in given))
            for name, members in self._members.items()
        }


def named_groups(clients: Nodes, rules: GroupRules) -> list[NamedGroup]:
    """Every group, with the binding ones first."""
    return sorted(Groups(clients, rules).all, key=lambda group: not group.can_bind)


def exact(number: float) -> Fraction:
    """The fraction that the user meant: 1/10 for 0.1, and 1/3 for the float nearest to it."""
    if isinstance(number, int):
        return Fraction(number)
    simple = Fraction(number).limit_denominator(1_000_000)
    return simple if float(simple) == number else Fraction(repr(number))


def _tolerated(share: Fraction, tolerance: float | None) -> tuple[Fraction, Fraction]:
    if tolerance is None:
        return Fraction(0), Fraction(1)
    kept = 1 - exact(tolerance)
    return share * kept, share / kept


def _members_by_value(clients: Nodes, name: str) -> Iterator[tuple[Any, np.ndarray]]:
    names, groups, members = memberships(clients.values(name), name)
    starts = np.searchsorted(groups, np.arange(len(names) + 1)).tolist()
    return zip(names, (members[start:end] for start, end in pairwise(starts)), strict=True)


def _bound_by_group(key: str, bound: Any, groups: list[GroupName]) -> dict[GroupName, Any]:
    """Spread one number, a map of groups, or a map of properties over the groups."""
    if not isinstance(bound, dict):
        return {} if bound is None else dict.fromkeys(groups, bound)
    # JSON and TOML have text keys only, so a group is known by its spelling.
    by_spelling: dict[str, list[GroupName]] = {}
    for group in groups:
        by_spelling.setdefault(_spelling(group[1]), []).append(group)
    properties = list(dict.fromkeys(name for name, _ in groups))

    bounds: dict[GroupName, Any] = {}
    for name, value in bound.items():
        matches = [] if isinstance(value, dict) else by_spelling.get(_spelling(name), [])
        if len({owner for owner, _ in matches}) > 1:
            raise InputError(
                f"{key} names the group {name!r}, which is in more than one property. "
                f"Say which, as in {{{matches[0][0]!r}: {{{name!r}: {value}}}}}."
            )
        if matches:
            bounds |= dict.fromkeys(matches, value)
        elif name in properties:
            bounds |= _bound_by_group(key, value, [one for one in groups if one[0] == name])
        else:
            what, known = (
                ("property", properties) if isinstance(value, dict) else ("group", by_spelling)
            )
            raise InputError(
                f"{key} names the {what} {name!r}, but the clients are grouped by "
                f"{a_few(known, 10)}.{did_you_mean(name, known)}"
            )
    return bounds


def _spelling(value: Any) -> str:
    text = as_text(value)
    return text.lower() if text.lower() in ("true", "false") else text
