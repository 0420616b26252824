"""A plan in a planner's words: its headline, what is proved, and its main figures."""

from typing import NamedTuple

from siting._model.errors import counted
from siting._model.numbers import percent, readable
from siting._model.objectives import Quantity
from siting._model.summary import (
    measures,
    overall_trips,
    past_the_nearest,
    shares_by_importance,
    what_was_added,
)
from siting._views.report.style import Unit, excess
from siting._views.report.view import PlanView


class Figure(NamedTuple):
    label: str
    value: str
    detail: str = ""


def headline(view: PlanView) -> str:
    plan, length = view.plan, view.unit.format
    if not view.figures.n_served:
        return "No client is served"
    sites = counted(view.n_sites, "site")
    whose = " for those served" if view.figures.n_unserved else ""
    if plan.served_share < 1 and whose:
        whose = f" for {percent(plan.served_share)} of {view.noun}"
    if trip := view.goal.trip:
        return f"With {sites}, the {trip.word} trip is {length(getattr(plan, trip.figure))}{whose}"
    cost = f", at a cost of {readable(plan.value)}" if view.goal.quantity is Quantity.COST else ""
    distance = plan.radius if view.limit is None else view.yardstick
    return f"{sites} {'serves' if view.n_sites == 1 else 'serve'} {within(view, distance)}{cost}"


def summary(view: PlanView) -> str:
    """What the headline leaves out, of the share within reach, the mean and the longest trip."""
    plan, length = view.plan, view.unit.format
    if not view.figures.n_served:
        return ""
    mean, longest = length(plan.mean_distance), length(plan.radius)
    whose = of_those_served(view)
    if view.goal.trip is None:
        return f"The mean trip{whose} is {mean}, and the longest is {longest}."
    verb = "are" if view.noun == "people" or view.noun.endswith("s") else "is"
    name, figure = ("mean", mean) if view.goal.is_radius else ("longest", longest)
    other = f"{name} trip{whose} is {figure}"
    share = percent(float(view.figures.share_within(view.yardstick)))
    return f"{share} of {view.noun} {verb} within {length(view.yardstick)}; the {other}."


def findings(view: PlanView, *, with_overall: bool = True) -> list[str]:
    """What a reader must know so as not to misread the figures."""
    plan = view.plan
    sentences = [overall_trips(plan, view.unit.format)] if with_overall else []
    sentences += [what_was_added(plan), past_the_nearest(plan), shares_by_importance(plan)]
    sentences += measures(plan)
    return [f"{sentence}." for sentence in sentences if sentence]


def of_those_served(*views: PlanView) -> str:
    """Whom a figure on trips counts, unless that is everybody."""
    return " of those served" if any(view.figures.n_unserved for view in views) else ""


def within(view: PlanView, distance: float) -> str:
    share = float(view.figures.share_within(distance))
    whom = f"all {view.noun}" if share == 1 else f"{percent(share)} of {view.noun}"
    return f"{whom} within {view.unit.format(distance)}"


def proof(view: PlanView) -> str:
    plan = view.plan
    if plan.bound is None or plan.gap is None:
        rules = f"breaks {counted(len(plan.broken), 'rule')}" if plan.broken else "breaks no rule"
        return f"This plan was measured as it was given. It {rules}."
    if plan.status == "optimal":
        return f"It is proved that no plan under these rules {view.goal.better}."
    bound, gap = bound_text(view), excess(plan.gap)
    if view.goal.sense < 0:
        known = f"It is proved that no plan {view.goal.better} than {bound}."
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
    start, end = ("client", "facility")[:: -1 if view.starts_at_the_site else 1]
    ends = f"from {trip[start]} to {trip[end]}" if trip else "nobody travels"
    whose, radius = of_those_served(view), length(plan.radius, beside=_passed_limit(view))
    longest = Figure(f"Longest trip{whose}", radius if trip else "-", ends)
    mean = Figure(f"Mean trip{whose}", "-")
    if trip:
        half = f"half are within {length(view.figures.quantile(0.5))}"
        mean = Figure(mean.label, length(plan.mean_distance), half)
    served = _served(view)
    own = longest if view.goal.is_radius else served if view.goal.covers else _value(view)
    others = [one for one in (longest, mean, served) if one is not own]
    if plan.bound is None:
        return [own, Figure("Open sites", f"{view.n_sites:,}"), *others]
    side = "Lower" if view.goal.sense > 0 else "Upper"
    gap = f"a gap of {excess(plan.gap)}" if plan.gap else "no gap"
    return [own, Figure(f"{side} bound", bound_text(view, bare=True), gap), *others]


def value_label(view: PlanView) -> str:
    return _as_a_label(view.goal.label.format(noun=view.noun) or view.goal.value_name)


def noun_label(view: PlanView) -> str:
    return _as_a_label(view.noun)


def served_label(view: PlanView) -> str:
    return f"{noun_label(view)} served"


def is_length(view: PlanView) -> bool:
    """Whether the plan's value is a distance, or a sum of them."""
    return view.goal.quantity in (Quantity.LENGTH, Quantity.TRAVEL)


def value_text(view: PlanView, value: float, *, bare: bool = False, towards: int = 0) -> str:
    """A value of the plan's objective, with its unit, and unless `bare` with what it counts."""
    if is_length(view):
        return value_unit(view).format(value, towards=towards)
    counts = {Quantity.IMPORTANCE: view.noun, Quantity.SITES: "site" if value == 1 else "sites"}
    noun = None if bare else counts.get(view.goal.quantity)
    return readable(value, noun, towards=towards)


def bound_text(view: PlanView, *, bare: bool = False) -> str:
    """Short of the optimum it is rounded the way that keeps it a proof."""
    plan = view.plan
    assert plan.bound is not None
    towards = 0 if plan.status == "optimal" else -view.goal.sense
    return value_text(view, plan.bound, bare=bare, towards=towards)


def value_unit(view: PlanView) -> Unit:
    if not is_length(view):
        return Unit()
    return view.unit if view.goal.is_radius else total_unit(view)


def total_unit(view: PlanView) -> Unit:
    """That of importance times distance, such as tonnes-km."""
    name = view.question.travel_unit(view.unit.suffix.strip())
    return view.unit._replace(suffix=f" {name}" if name else "")


def _as_a_label(words: str) -> str:
    """Unlike `capitalize`, it leaves the rest of a property's name as it is."""
    return words[:1].upper() + words[1:]


def _passed_limit(view: PlanView) -> float | None:
    """A trip beyond the limit must not read as if it were at it."""
    return view.limit if view.limit is not None and view.plan.radius > view.limit else None


def _value(view: PlanView) -> Figure:
    plan = view.plan
    whom = "those served" if view.figures.n_unserved else f"all {view.noun}"
    travel, sites = readable(plan.total_distance), counted(view.n_sites, "site")
    detail = view.goal.detail.format(whom=whom, travel=travel, sites=sites)
    if view.goal.quantity is Quantity.SITES and plan.value != view.n_sites:
        detail = "counting each cluster as one"
    return Figure(value_label(view), value_text(view, plan.value, bare=True), detail)


def _served(view: PlanView) -> Figure:
    figures = view.figures
    served = figures.served_importance if view.is_weighted else figures.n_served
    detail = "nobody is left out"
    if view.goal.covers and view.limit is not None:
        detail = within(view, view.limit)
    elif figures.n_unserved:
        left_out = counted(figures.n_unserved, "client")
        detail = f"{percent(view.plan.served_share)}, with {left_out} left out"
    return Figure(served_label(view), readable(served), detail)
