"""A plan in a few lines of text, and the sentences on its figures that pages use too."""

from __future__ import annotations

import math
from collections.abc import Callable, Iterator
from functools import partial
from typing import Any

from siting._model.config.loads import Balance, Share
from siting._model.errors import InputError, a_few, counted
from siting._model.groups import named_groups
from siting._model.numbers import fine_percent, percent, readable
from siting._model.plan import Plan, context_of, figures_of, goal_of, question_of

Length = Callable[[float], str]
"""Writes a distance with its unit."""

_SHARE_RULES = ("max_share", "min_share", "diversity", "share_tolerance")


def summary_lines(plan: Plan) -> list[str]:
    """The headline, and a few lines under it."""
    question, length = question_of(plan), partial(readable, unit=plan.unit)
    value = readable(plan.value, question.value_unit(plan.unit))
    lines = [f"{goal_of(plan).value_name.capitalize()} {value}, {_proof(plan)}", _counts(plan)]
    if has_weighted_figures(plan):
        lines.append(_service(plan, length))
    lines += [overall_trips(plan, length), _longest_trip(plan), what_was_added(plan)]
    lines += [past_the_nearest(plan), shares_by_importance(plan), *measures(plan)]
    if plan.status == "given":
        lines += plan.broken or ["It breaks no rule."]
    if plan.run_id is not None:
        lines.append(f"Stored as {plan.name!r}, run {plan.run_id}")
    return list(filter(None, lines))


def has_weighted_figures(plan: Plan) -> bool:
    """Whether the radius alone would say too little."""
    is_asked = question_of(plan).speaks_of_importance
    return is_asked or plan.status == "given" or bool(plan.outliers)


def overall_trips(plan: Plan, length: Length) -> str:
    """Empty where nobody is left out, as are the sentences below where they have no news."""
    figures = figures_of(plan)
    if not figures.n_unserved or (overall := figures.overall) is None:
        return ""
    if overall.n_cut_off == figures.n_unserved:
        return "Those left out can reach no open site"
    sentence = (
        f"With those left out at their nearest open site, the mean trip is "
        f"{length(overall.mean_distance)}, and the longest is {length(overall.radius)}"
    )
    if overall.n_cut_off:
        sentence += f"; {counted(overall.n_cut_off, 'client')} can reach none"
    return sentence


def what_was_added(plan: Plan) -> str:
    question = question_of(plan)
    if not goal_of(plan).adds_costs_to_travel:
        return ""
    travel = readable(plan.total_distance, question.travel_unit(plan.unit))
    source = f" ({question.opening_cost!r})" if isinstance(question.opening_cost, str) else ""
    return (
        f"The total adds opening costs{source} of {readable(plan.value - plan.total_distance)} to "
        f"travel of {travel}, as if they were in one unit"
    )


def past_the_nearest(plan: Plan) -> str:
    nearest = context_of(plan).nearest
    if not nearest or not nearest.n_passing:
        return ""
    share = percent(nearest.passing_importance / (figures_of(plan).importance.sum() or 1))
    who = f"{counted(nearest.n_passing, 'client')} ({share} of {_whom(plan)})"
    verb = "goes past its" if nearest.n_passing == 1 else "go past their"
    return f"{who} {verb} nearest open site"


def shares_by_importance(plan: Plan) -> str:
    """The rules on shares count rows, which misleads where a row stands for many people."""
    context = context_of(plan)
    rules = [name for name in _SHARE_RULES if name in question_of(plan).group_rules]
    if not rules or context.importance is None or context.importance.nunique() < 2:
        return ""
    rows = f"{' and '.join(rules)} count{'s' * (len(rules) == 1)} rows, and not {_whom(plan)}"
    try:
        shares = list(_shares(plan))
    except InputError:  # The graph has changed since the plan was stored.
        shares = []
    if not shares:
        return rows
    excess, label, row = max(shares, key=lambda share: share[0])
    if excess <= 0:
        return f"{rows}, but by that too every share is within its bounds"
    site = a_few([plan.clusters["facility"].iloc[row.row]])
    return (
        f"{rows}: at site {site}, group {label!r} is {percent(row.share_of_rows)} of the rows and "
        f"{percent(row.share)} of {_whom(plan)}"
    )


def measures(plan: Plan) -> Iterator[str]:
    """How even the clusters are in each measure that has a band."""
    question, clusters = question_of(plan), plan.clusters
    for load in question.loads if len(clusters) else ():
        sums = clusters[load.column]
        if isinstance(load, Balance):
            target = context_of(plan).targets[load.column]
            off = (sums - target).abs().max() / (target or 1)
            yield (
                f"{load.name!r} is {_range(sums, readable)} in a cluster: within "
                f"{fine_percent(off)} of an even {readable(target)}, where balance allows "
                f"{fine_percent(load.tolerance)}"
            )
        elif isinstance(load, Share) and len(shares := (sums / clusters["load"]).dropna()):
            whole = repr(question.first_demand) if question.demands else "the number of clients"
            most = "or more" if math.isinf(load.most) else f"to {percent(load.most)}"
            yield (
                f"{load.name!r} is {_range(shares, percent)} of {whole} in a cluster, where "
                f"load_share allows {percent(load.least)} {most}"
            )


def _range(values: Any, spelled: Callable[[float], str]) -> str:
    return " to ".join(dict.fromkeys(spelled(float(end)) for end in (values.min(), values.max())))


def _shares(plan: Plan) -> Iterator[tuple[float, str, Any]]:
    """Each group's share of each cluster, after how far it is outside its bounds."""
    clients, question = context_of(plan).clients, question_of(plan)
    if clients is None:
        return
    groups = {(group.property, group.value): group for group in named_groups(clients, question)}
    for name in question.group_property:
        for row in figures_of(plan).group_shares(clients, name).dropna().itertuples():
            group = groups[name, row.group]
            least, most = float(group.rule.min_share), float(group.rule.max_share)
            yield max(row.share - most, least - row.share) - 1e-9, group.label, row


def _counts(plan: Plan) -> str:
    figures = figures_of(plan)
    sites = counted(plan.clusters["facility"].nunique(), "site")
    parts = [f"{counted(figures.n_served, 'client')} served from {sites}"]
    if too_far := figures.n_unserved - len(plan.outliers):
        parts.append(f"{too_far:,} beyond max_distance")
    return ", ".join([*parts, counted(len(plan.outliers), "outlier")])


def _service(plan: Plan, length: Length) -> str:
    figures = figures_of(plan)
    line = f"{percent(plan.served_share)} of {_whom(plan)} served"
    if math.isfinite(figures.reach):
        line += f" within {length(figures.reach)}"
    if not figures.n_served:
        return line
    among = ", among those served" if figures.n_unserved else ""
    mean, longest = length(plan.mean_distance), length(plan.radius)
    return f"{line}; the mean trip is {mean}, and the longest is {longest}{among}"


def _longest_trip(plan: Plan) -> str:
    if not (trip := plan.longest_trip):
        return ""
    whose = " of those served" if figures_of(plan).n_unserved else ""
    return f"Longest trip{whose}: client {trip['client']!r} to site {trip['facility']!r}"


def _whom(plan: Plan) -> str:
    weight = question_of(plan).weighs_by
    return repr(weight) if isinstance(weight, str) else "the clients"


def _proof(plan: Plan) -> str:
    if plan.bound is None:
        return "as given"
    if plan.status == "optimal":
        return "optimal (proved)"
    way, unit = goal_of(plan).sense, question_of(plan).value_unit(plan.unit)
    bound = readable(plan.bound, unit, towards=-way)
    proof = f"feasible: no plan is {'below' if way > 0 else 'above'} {bound}"
    if plan.gap is not None and math.isfinite(plan.gap):
        proof += " (gap under 0.01%)" if 0 < plan.gap < 1e-4 else f" (gap {plan.gap:.2%})"
    if plan.guarantee:
        proof += f", guaranteed within {plan.guarantee} times the best"
    return proof + (", search interrupted" if plan.interrupted else "")
