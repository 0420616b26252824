"""The rules that an assignment breaks, in the users' own names."""

from collections import Counter
from collections.abc import Iterable
from functools import cache, partial

import numpy as np

import ksupplier
from siting._model.config import Question
from siting._model.config.loads import Balance, Share
from siting._model.dataset import Dataset
from siting._model.errors import a_few
from siting._model.groups import KEYS_OF_BOUND, Groups
from siting._model.numbers import percent, readable

_ON_THE_UNSERVED = ("outliers", "unserved_share")
_ON_A_LOAD = ("min_load", "capacity", "min_share", "max_share")
_PLACES_SHOWN = 5

_FAULTS = {
    "k": "too many clusters are open",
    "indices": "some rows lead nowhere",
    "colocate": "several clusters share",
    "required": "nobody goes to",
    "repeat": "one cluster has more than one row for",
    "redundancy": "the number of clusters is wrong for",
    "outliers": "too many clients are unserved",
    "unserved_share": "too much importance is unserved",
    "max_distance": "the trip is too long for",
    "min_size": "there are too few clients at",
    "max_size": "there are too many clients at",
    "min_load": "there is too little demand at",
    "capacity": "there is too much demand at",
    "balance": "there are too few clients at",
    "min_count": "there are too few of",
    "max_count": "there are too many of",
    "min_share": "the share is too small for",
    "max_share": "the share is too large for",
}


def broken_rules(
    violations: Iterable[ksupplier.Violation],
    assignment: ksupplier.Assignment,
    dataset: Dataset,
    rules: Question,
) -> list[str]:
    """A sentence for each key that is broken, with its worst places first."""
    groups = cache(lambda: Groups(dataset.clients, rules))
    by_rule: dict[tuple[str, int | None], list[ksupplier.Violation]] = {}
    for one in violations:
        by_rule.setdefault((_rule_of(one, rules), one.load), []).append(one)

    def place(one: ksupplier.Violation) -> str:
        names = []
        if one.group is not None:
            names.append(f"group {groups().binding[one.group].label!r}")
        if one.client is not None:
            names.append(f"client {a_few([dataset.clients.ids[one.client]])}")
        site = one.site if one.cluster is None else assignment.sites[one.cluster]
        if site is not None:
            is_open = site >= 0
            name = (
                f"site {a_few([dataset.facilities.ids[site]])}" if is_open else "a closed cluster"
            )
            names.append(name)
        return " ".join(filter(None, [" at ".join(names), _numbers(one, dataset.unit)]))

    sentences = []
    for (rule, load), found in by_rule.items():
        found.sort(key=lambda one: -abs(one.found - one.limit))
        shown = found[:_PLACES_SHOWN]
        if rule in KEYS_OF_BOUND and load is None:
            keys = dict.fromkeys(groups().key_behind(one.group or 0, rule) for one in shown)
            key, fault = " or ".join(keys), _FAULTS[rule]
        else:
            key, fault = _key_and_fault(rule, load, rules)
        alike = Counter(map(place, shown))  # Closed clusters have no names to tell them apart.
        places = ", ".join(one + f" {count} times" * (count > 1) for one, count in alike.items())
        if len(found) > len(shown):
            places += f" and {len(found) - len(shown):,} more"
        if rule in _ON_THE_UNSERVED:
            places += f", namely {a_few(np.delete(dataset.clients.ids, assignment.clients))}"
        sentences.append(f"The rule {key} is broken: {fault} {places}.")
    return sentences


def _rule_of(violation: ksupplier.Violation, rules: Question) -> str:
    """`balance` reaches the solver as a least size of 1 too."""
    is_for_balance = rules.balance and violation.limit == 1 and rules.min_size != 1
    return "balance" if violation.rule == "min_size" and is_for_balance else violation.rule


def _key_and_fault(rule: str, index: int | None, rules: Question) -> tuple[str, str]:
    """`index` is a violation's `load`, which does not count the first."""
    if rule not in _ON_A_LOAD or not rules.loads[1:]:
        return rule, _FAULTS[rule]
    load = rules.loads[0 if index is None else index + 1]
    is_low, name = rule.startswith("min_"), repr(load.name) if load.name else "demand"
    if isinstance(load, Share):
        return "load_share", f"the share of {name} is too {'small' if is_low else 'large'} at"
    key = "balance" if isinstance(load, Balance) else rule
    return key, f"there is too {'little' if is_low else 'much'} {name} at"


def _numbers(violation: ksupplier.Violation, unit: str | None) -> str:
    """What was found against what is allowed, with the digits that it takes to tell them apart."""
    if violation.rule == "required":
        return ""
    found, limit = float(violation.found), float(violation.limit)
    if violation.rule == "max_share" and np.isinf(found):
        return "(where the load is 0)"
    spelled = partial(readable, unit=unit if violation.rule == "max_distance" else None)
    written = percent if violation.rule.endswith("_share") else spelled
    return f"({written(found, beside=limit)} against {written(limit, beside=found)})"
