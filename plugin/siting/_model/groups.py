"""Groups of clients, and the bounds that the group keys put on each."""

from __future__ import annotations

from collections.abc import Iterator
from dataclasses import dataclass
from fractions import Fraction
from typing import Any

import numpy as np
import pandas as pd

import ksupplier
from siting._model.config import Config
from siting._model.dataset import Nodes, as_text, objects
from siting._model.errors import InputError, a_few, did_you_mean

GroupName = tuple[str, Any]  # a property and one of its values
_COLLECTIONS = (list, tuple, set, frozenset, np.ndarray)

# The keys that can set each bound of a group.
KEYS_OF_BOUND = {
    "min_count": ("min_per_group",),
    "max_count": ("chromatic", "max_per_group"),
    "min_share": ("min_share", "share_tolerance"),
    "max_share": ("max_share", "diversity", "share_tolerance"),
}


@dataclass(frozen=True)
class NamedGroup:
    """The clients with one value of one property, and the rule that they must keep."""

    property: str
    value: Any
    label: str
    rule: ksupplier.Group


def named_groups(clients: Nodes, config: Config) -> list[NamedGroup]:
    """Every group, with the tightest of the bounds that the keys give it."""
    members = {
        (name, value): indices
        for name in config.group_property
        for value, indices in _members_by_value(clients, name)
    }
    min_count, max_count, min_share, max_share = (
        _bound_by_group(key, getattr(config, key), list(members))
        for key in ("min_per_group", "max_per_group", "min_share", "max_share")
    )
    share_ceiling = 1 / exact(config.diversity or 1)
    groups = []
    for group, indices in members.items():
        low, high = _tolerated(Fraction(len(indices), len(clients)), config.share_tolerance)
        most = max_count.get(group)
        if config.chromatic and most != 0:
            most = 1
        rule = ksupplier.Group(
            indices,
            min_count=min_count.get(group, 0),
            max_count=most,
            min_share=max(low, exact(min_share.get(group, 0))),
            max_share=min(high, exact(max_share.get(group, 1)), share_ceiling),
        )
        groups.append(NamedGroup(*group, f"{group[0]}={as_text(group[1])}", rule))
    return groups


def key_behind(clients: Nodes, config: Config, group: int, bound: str) -> str:
    """Of the keys that set this bound of a group, the one whose value is in force."""

    def bound_under(keys: Config) -> Any:
        return getattr(named_groups(clients, keys)[group].rule, bound)

    in_use = config.group_rules
    *rivals, last = (key for key in KEYS_OF_BOUND[bound] if key in in_use)
    for key in rivals:
        alone = config.replace(**{other: None for other in in_use if other != key})
        if bound_under(alone) == bound_under(config):
            return key
    return last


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
    values = clients.values(name)
    owners = np.arange(len(clients))
    if any(issubclass(kind, _COLLECTIONS) for kind in set(map(type, values))):
        lists = [_listed(value) for value in values]
        owners = np.repeat(owners, [len(one) for one in lists])
        values = objects(value for one in lists for value in one)
    try:
        codes, distinct = pd.factorize(values)
    except TypeError:
        raise InputError(
            f"{name!r} must hold text, numbers or flat lists of them, to name groups."
        ) from None
    # One sorted key per membership, so that a group listed twice for a client counts once.
    keys = np.unique((codes * len(clients) + owners)[codes >= 0])
    codes, owners = np.divmod(keys, len(clients))
    return zip(distinct, np.split(owners, np.flatnonzero(np.diff(codes)) + 1), strict=False)


def _listed(value: Any) -> list[Any]:
    if isinstance(value, np.ndarray):
        return value.tolist()
    if isinstance(value, set | frozenset):
        return sorted(value, key=str)
    return list(value) if isinstance(value, _COLLECTIONS) else [value]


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
