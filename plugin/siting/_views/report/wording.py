"""A plan in a planner's words: its headline, what is proved, and its main figures."""

from typing import NamedTuple

from siting._model.errors import counted
from siting._model.objectives import value_name
from siting._model.plan import percent
from siting._views.report.style import amount, excess
from siting._views.report.view import PlanView

_BETTER = {
    "radius": "has a shorter longest trip",
    "total travel": "has less travel in total",
    "total cost": "costs less, in travel and opening together",
    "coverage": "serves more",
    "number of sites": "has fewer sites",
    "opening cost": "has cheaper sites",
}


class Figure(NamedTuple):
    label: str
    value: str
    detail: str = ""


def headline(view: PlanView) -> str:
    plan, length = view.plan, view.unit.format
    if plan.assignments.empty:
        return "No client is served"
    sites = counted(view.n_sites, "site")
    leaves_some_out = plan.outliers and plan.served_share < 1
    whose = f" for {percent(plan.served_share)} of {view.noun}" if leaves_some_out else ""
    if plan.objective == "longest":
        return f"With {sites}, the longest trip is {length(plan.radius)}{whose}"
    if plan.objective == "total":
        return f"With {sites}, the mean trip is {length(plan.mean_distance)}{whose}"
    cost = f", at a cost of {amount(plan.value)}" if view.config.opening_cost is not None else ""
    distance = plan.radius if view.limit is None else view.yardstick
    return f"{sites} {'serves' if view.n_sites == 1 else 'serve'} {within(view, distance)}{cost}"


def summary(view: PlanView) -> str:
    """What the headline leaves out, of the share within reach, the mean and the longest trip."""
    plan, length = view.plan, view.unit.format
    if plan.assignments.empty:
        return ""
    mean, longest = length(plan.mean_distance), length(plan.radius)
    if plan.objective in ("coverage", "sites"):
        return f"The mean trip is {mean}, and the longest is {longest}."
    verb = "are" if view.noun == "people" or view.noun.endswith("s") else "is"
    other = f"mean trip is {mean}" if plan.objective == "longest" else f"longest trip is {longest}"
    share = percent(float(view.service.share_within(view.yardstick)))
    return f"{share} of {view.noun} {verb} within {length(view.yardstick)}; the {other}."


def within(view: PlanView, distance: float) -> str:
    share = float(view.service.share_within(distance))
    whom = f"all {view.noun}" if share == 1 else f"{percent(share)} of {view.noun}"
    return f"{whom} within {view.unit.format(distance)}"


def proof(view: PlanView) -> str:
    plan = view.plan
    if plan.bound is None or plan.gap is None:
        rules = f"breaks {counted(len(plan.broken), 'rule')}" if plan.broken else "breaks no rule"
        return f"This plan was measured as it was given. It {rules}."
    if plan.status == "optimal":
        return f"It is proved that no plan under these rules {_BETTER[value_name(view.config)]}."
    bound, gap = value_text(view, plan.bound), excess(plan.gap)
    if plan.objective == "coverage":
        known = f"It is proved that no plan serves more than {bound}."
    elif plan.bound > 0:
        known = (
            f"It is proved that no plan gets below {bound}, so this one is at most {gap} above "
            "the best possible."
        )
    else:
        known = "Nothing is proved yet about how far it is above the best possible."
    sentences = ["This plan keeps every rule.", known]
    if plan.guarantee:
        sentences.append(f"Its method guarantees at most {plan.guarantee} times the best radius.")
    if plan.interrupted:
        sentences.append("The search was interrupted.")
    return " ".join(sentences)


def figures(view: PlanView) -> list[Figure]:
    """The objective's own figure comes first, and its bound next."""
    plan, length, trip = view.plan, view.unit.format, view.plan.longest_trip
    start, end = ("client", "facility")[:: -1 if view.config.direction == "from_facility" else 1]
    ends = f"from {trip[start]} to {trip[end]}" if trip else "nobody travels"
    longest = Figure("Longest trip", length(plan.radius) if trip else "-", ends)
    mean = Figure("Mean trip", "-")
    if trip:
        half = f"half are within {length(view.service.quantile(0.5))}"
        mean = Figure("Mean trip", length(plan.mean_distance), half)
    served = _served(view)
    own = {"longest": longest, "coverage": served}.get(plan.objective) or _value(view)
    others = [one for one in (longest, mean, served) if one is not own]
    if plan.bound is None:
        return [own, Figure("Open sites", f"{view.n_sites:,}"), *others]
    side = "Upper" if plan.objective == "coverage" else "Lower"
    gap = f"a gap of {excess(plan.gap)}" if plan.gap else "no gap"
    return [own, Figure(f"{side} bound", value_text(view, plan.bound, bare=True), gap), *others]


def value_label(view: PlanView) -> str:
    labels = {"longest": "Longest trip", "coverage": served_label(view)}
    return labels.get(view.plan.objective) or value_name(view.config).capitalize()


def served_label(view: PlanView) -> str:
    return f"{view.noun[:1].upper()}{view.noun[1:]} served"


def is_length(view: PlanView) -> bool:
    """Whether the plan's value is a distance, or a sum of them."""
    return value_name(view.config) in ("radius", "total travel")


def value_text(view: PlanView, value: float, *, bare: bool = False) -> str:
    """A value of the plan's objective, with its unit, and unless `bare` with what it counts."""
    if is_length(view):
        return view.unit.format(value)
    counts = {"coverage": view.noun, "number of sites": "site" if value == 1 else "sites"}
    noun = "" if bare else counts.get(value_name(view.config), "")
    return f"{amount(value)} {noun}".rstrip()


def _value(view: PlanView) -> Figure:
    plan = view.plan
    detail = {
        "total travel": f"the sum over all {view.noun}",
        "total cost": f"of which {amount(plan.total_distance)} is travel",
        "opening cost": f"for {counted(view.n_sites, 'site')}",
        "number of sites": "" if plan.value == view.n_sites else "counting each cluster as one",
    }.get(value_name(view.config), "")
    return Figure(value_label(view), value_text(view, plan.value, bare=True), detail)


def _served(view: PlanView) -> Figure:
    plan, service = view.plan, view.service
    served = service.importance[: view.n_served].sum() if view.is_weighted else view.n_served
    if plan.objective == "coverage" and view.limit is not None:
        served = plan.value  # A given plan may also have trips beyond the limit.
        return Figure(served_label(view), amount(served), within(view, view.limit))
    if not plan.outliers:
        return Figure(served_label(view), amount(served), "nobody is left out")
    left_out = (
        f"{percent(plan.served_share)}, with {counted(len(plan.outliers), 'client')} left out"
    )
    return Figure(served_label(view), amount(served), left_out)
