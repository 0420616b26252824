"""What each step from one scenario to the next buys, in words."""

from itertools import pairwise
from typing import Any, NamedTuple

import numpy as np

from siting._model.numbers import percent
from siting._model.plan import Plan
from siting._views.report import wording
from siting._views.report.style import excess
from siting._views.report.sweep.scenarios import Scenarios, mean_tells_the_total
from siting._views.report.view import PlanView

_MOST_NAMES = 12


class Step(NamedTuple):
    """From one scenario to the next, or to the first."""

    row: int
    gain: str
    size: float  # the gain, as a fraction of the largest
    sites: str


def steps_of(scenarios: Scenarios) -> list[Step]:
    largest = scenarios.table["saved"].abs().max()
    sites = scenarios.table["sites"].to_dict()
    return [
        Step(
            row,
            _gain(scenarios, before, row),
            saved / largest if (saved := scenarios.table.at[row, "saved"]) > 0 else 0,
            _sites_changed(sites.get(before, []), sites[row]),
        )
        for _, rows in scenarios.lines()
        for before, row in pairwise([None, *rows.index])
        if row in scenarios.plans
    ]


def _gain(scenarios: Scenarios, before: int | None, row: int) -> str:
    if before is None:
        return wording.headline(scenarios.views[row])
    if before not in scenarios.plans:
        is_proved = scenarios.table.at[before, "status"] == "infeasible"
        return "A plan becomes possible" if is_proved else "A plan is found"
    old, view = scenarios.plans[before], scenarios.views[row]
    saved = scenarios.table.at[row, "saved"]
    doubt = "" if old.status == view.plan.status == "optimal" else ", as far as was found"
    if np.isclose(old.value, view.plan.value, rtol=1e-9, atol=0):
        return _tie(old, view) + doubt
    size = wording.value_text(view, abs(saved), bare=True)
    if view.goal.covers:
        shares = f"from {percent(old.served_share)} to {percent(view.plan.served_share)}"
        return f"{size} {'more' if saved > 0 else 'fewer'} {view.noun} served, {shares}{doubt}"
    subject = wording.value_label(view)
    if mean_tells_the_total(view, old, view.plan):
        subject = "Mean trip"
        size = view.unit.format(abs(old.mean_distance - view.plan.mean_distance))
    part = f" ({excess(abs(saved) / old.value)})" if old.value else ""
    return f"{subject} {'falls' if saved > 0 else 'rises'} by {size}{part}{doubt}"


def _tie(old: Plan, view: PlanView) -> str:
    """What a step buys when the value stays as it was."""
    new, words = view.plan, f"No change in {wording.value_label(view).lower()}"
    if new.served_share > old.served_share:
        return f"{words}, but {percent(new.served_share)} of {view.noun} served"
    before, after = (view.unit.format(plan.mean_distance) for plan in (old, new))
    if new.mean_distance < old.mean_distance and before != after:
        whose = wording.of_those_served(view)
        return f"{words}, but the mean trip{whose} falls from {before} to {after}"
    return words


def _sites_changed(old: list[Any], new: list[Any]) -> str:
    sentences = []
    for verb, sites, others in ("Opens", new, set(old)), ("Closes", old, set(new)):
        if names := [str(site) for site in sites if site not in others]:
            rest = f" and {len(names) - _MOST_NAMES:,} more" if names[_MOST_NAMES:] else ""
            sentences.append(f"{verb} {', '.join(names[:_MOST_NAMES])}{rest}.")
    return " ".join(sentences)
