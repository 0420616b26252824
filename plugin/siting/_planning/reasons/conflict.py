"""Where counting finds no reason: the rules that cannot hold together, found by dropping them."""

import math

import numpy as np

from siting._model.config import Question
from siting._model.errors import counted
from siting._planning.reasons.case import Amounts, Case, Reason, figure
from siting._planning.reasons.changes import Change
from siting._planning.reasons.loads import asked_by, most_capacity
from siting._planning.reasons.trials import NoPlan, Settings, Trials

_RULES = (
    *("max_distance", "max_size", "min_size"),
    *("capacity", "min_load", "balance", "load_share", "required"),
)


def rules_in_use(question: Question) -> list[str]:
    """The keys that can only take plans away, so that dropping one is always a loosening."""
    given = question.to_dict()
    return [key for key in _RULES if key in given] + question.group_rules


def conflict(trials: Trials) -> Reason:
    """Drop each rule without which there is provably still no plan, and blame the rest."""
    case = trials.case
    dropped: Settings = {}
    for key in rules_in_use(case.question):
        if trials.solve(dropped | {key: None}) is NoPlan.IMPOSSIBLE:
            dropped[key] = None
    rules = [key for key in rules_in_use(case.question) if key not in dropped]
    setting = f"k={case.k}" if case.has_k else "any number of sites"
    if case.copies.max() > 1:
        setting += f" and redundancy={case.question.redundancy}"
    limited = [one for one in case.loads if "capacity" in one.keys and one.most.min() < math.inf]
    if rules == ["capacity"] and len(limited) == 1 and np.ptp(limited[0].each):
        return _packing(case, limited[0])
    if not rules:
        message = (
            f"With {setting}, no choice of sites reaches {case.service}, whatever the other rules."
        )
        return Reason("k" if case.has_k else "redundancy", message, limit=case.question.k)
    together = " together" if len(rules) > 1 else ""
    serves = f" and serves {case.service}" if case.service else ""
    message = f"With {setting}, no plan keeps {' and '.join(rules)}{together}{serves}."
    if "capacity" in rules and limited[1:]:
        totals = (_fit(case, one) for one in limited)
        message += f" By itself, the total demand fits: {', '.join(totals)}."
    if asked := [words for key in rules for words in asked_by(case, key)]:
        message += f" Each cluster would need {', and '.join(asked)}, from whole clients."
    sites = case.sites(case.required) if "required" in rules else []
    return Reason("+".join(rules), message, facilities=sites)


def _fit(case: Case, amounts: Amounts) -> str:
    needed, room = case.least_total(amounts.each * case.copies), most_capacity(case, amounts)
    return f"{figure(needed, room)} in {figure(room, needed)}{amounts.for_what}"


def _packing(case: Case, amounts: Amounts) -> Reason:
    needed, room = case.least_total(amounts.each * case.copies), most_capacity(case, amounts)
    message = (
        f"The total demand of {figure(needed, room)}{amounts.for_what} fits in the capacity of "
        f"{figure(room, needed)}, but the whole demands do not pack into "
        f"{counted(case.usable, 'cluster')} that can reach them. A demand is never split between "
        "sites."
    )
    return Reason("capacity", message, needed, room)


def joint_change(trials: Trials) -> Change | None:
    """Rules to drop together: all of them, less each that can be put back."""
    dropped: Settings = dict.fromkeys(rules_in_use(trials.case.question))
    witness = trials.solve(dropped)
    if isinstance(witness, NoPlan):
        return None
    for key in list(dropped):
        fewer = {other: None for other in dropped if other != key}
        if fewer and not isinstance(verdict := trials.solve(fewer), NoPlan):
            dropped, witness = fewer, verdict
    if "max_distance" in dropped and trials.case.question.goal.covers:
        dropped["max_distance"] = witness.radius  # Coverage cannot do without a limit.
    return Change(dropped, witness)
