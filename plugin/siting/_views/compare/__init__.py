"""Who moved, who gained and who lost between two plans."""

import math
from dataclasses import replace
from typing import Any

import numpy as np
import pandas as pd

from siting._model.errors import InputError
from siting._model.plan import Plan, context_of, figures_of, goal_of, importance_of, question_of
from siting._model.units import known
from siting._views.compare.clients import client_changes
from siting._views.compare.result import Comparison

__all__ = ["Comparison", "compare"]


def compare(before: Plan, after: Plan) -> Comparison:
    """Say what changes for each client and site from one plan to another, matching them by id.

    Either may be solved, scored or stored. Raises InputError if their units differ.
    """
    if not (isinstance(before, Plan) and isinstance(after, Plan)):
        raise InputError("compare takes two plans. For stored ones, use graph.compare(a, b).")
    units = [known(plan.unit) or plan.unit for plan in (before, after)]
    if all(units) and units[0] != units[1]:
        raise InputError(
            f"One plan is in {before.unit} and the other in {after.unit}, so their trips cannot be "
            "compared. Make both with the same distances and the same unit."
        )
    clients = client_changes(figures_of(before), figures_of(after))
    plans = _weighed_alike(before, after)
    if question_of(plans[1]).weighs_by != 1:
        then, now = (importance_of(plan, clients["client"]) for plan in plans)
        clients["importance"] = np.where(clients["outcome"] == "removed", then, now)
    opened, closed = _sites_only_in(after, before), _sites_only_in(before, after)
    return Comparison(
        before.radius,
        after.radius,
        opened,
        closed,
        clients,
        after.unit or before.unit,
        _plans=plans,
    )


def _weighed_alike(before: Plan, after: Plan) -> tuple[Plan, Plan]:
    """Means and shares differ by their weights too. So the later plan's hold, if it has any."""
    old, new = (question_of(plan).weighs_by for plan in (before, after))
    if old == new and not _has_changed(*(context_of(one).importance for one in (before, after))):
        return before, after
    if isinstance(old, str) and not isinstance(new, str):
        return before, _weighed_like(after, before)
    return _weighed_like(before, after), after


def _has_changed(old: pd.Series | None, new: pd.Series | None) -> bool:
    """Whether a client of both plans counts otherwise, as after a new census."""
    if old is None or new is None:
        return False
    return bool(((new.reindex(old.index) - old).abs() > 0).any())


def _weighed_like(plan: Plan, other: Plan) -> Plan:
    ours, theirs = context_of(plan), context_of(other)
    config = ours.config.replace(importance=theirs.config.weighs_by)
    own, importance = ours.importance, theirs.importance
    if ours.config.weighs_by == config.weighs_by and not (own is None or importance is None):
        # Clients that have gone since keep the weight that they had.
        importance = pd.concat([importance, own[~own.index.isin(importance.index)]])
    # What was worked out with the old weights goes, where it can be worked out again.
    breakdown = ours.breakdown if ours.clients is None else None
    context = replace(ours, config=config, importance=importance, breakdown=breakdown)
    value = math.nan if goal_of(plan).is_weighted else plan.value
    return replace(plan, value=value, total_distance=math.nan, _context=context)


def _sites_only_in(plan: Plan, other: Plan) -> list[Any]:
    theirs = set(other.clusters["facility"])
    return [site for site in dict.fromkeys(plan.clusters["facility"]) if site not in theirs]
