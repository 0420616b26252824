"""A plan in the shape that the page and its charts need."""

from collections.abc import Sequence
from dataclasses import dataclass
from functools import cached_property
from typing import Any

import numpy as np
import pandas as pd
from scipy.spatial import KDTree

from ksupplier import Points
from siting._model.config import Question
from siting._model.figures import Figures
from siting._model.objectives import Objective
from siting._model.plan import Plan, context_of, figures_of, goal_of, question_of
from siting._model.units import in_unit
from siting._reading import names
from siting._views.positions import positions
from siting._views.report.style import PALETTE, Unit, round_down

_PEOPLE = frozenset({"population", "pop", "people", "persons", "residents", "inhabitants"})

Seat = tuple[Any, int]
"""A site's id, and which of the clusters there is meant."""


@dataclass(frozen=True, eq=False)
class PlanView:
    plan: Plan
    unit: Unit
    colours: dict[Seat, str]

    @property
    def question(self) -> Question:
        return question_of(self.plan)

    @property
    def title(self) -> str | None:
        return context_of(self.plan).config.title

    @property
    def starts_at_the_site(self) -> bool:
        return context_of(self.plan).config.direction == "from_facility"

    @property
    def keys(self) -> dict[str, str]:
        return context_of(self.plan).config.shown

    @property
    def goal(self) -> Objective:
        return goal_of(self.plan)

    @property
    def figures(self) -> Figures:
        return figures_of(self.plan)

    @property
    def is_weighted(self) -> bool:
        return self.question.weighs_by != 1

    @property
    def noun(self) -> str:
        """What the importance counts: people, clients, or whatever its property is called."""
        name = self.question.weighs_by
        if not isinstance(name, str):
            return "clients" if name == 1 else "importance"
        return "people" if names.means(name, _PEOPLE) else name

    @property
    def n_sites(self) -> int:
        return self.plan.clusters["facility"].nunique()

    @property
    def limit(self) -> float | None:
        """`max_distance`, in the unit of the trips."""
        return in_unit("max_distance", self.question.max_distance, self.plan.unit)

    @cached_property
    def yardstick(self) -> float:
        """The distance that shares are quoted within: the limit, or else one that holds most."""
        plan, limit = self.plan, self.limit
        if limit is not None and np.isfinite(limit):
            is_the_question = self.goal.trip is None
            if is_the_question or self.figures.n_unserved or plan.radius > limit:
                return limit
        return round_down(self.figures.quantile(0.9) / self.unit.size) * self.unit.size

    @cached_property
    def sites(self) -> pd.DataFrame:
        """The plan's clusters, each with a label, a colour, its importance and its mean trip."""
        sites = self.plan.clusters.reset_index(drop=True)
        shared = sites["facility"].duplicated(keep=False)
        labels = [
            f"{site.facility} (cluster {site.cluster})" if is_shared else str(site.facility)
            for site, is_shared in zip(sites.itertuples(), shared, strict=True)
        ]
        colours = [self.colours[seat] for seat in _seats(self.plan)]
        return sites.assign(label=labels, colour=colours, **self.figures.by_cluster)


def views_of(plans: Sequence[Plan]) -> list[PlanView]:
    """Plans for one page, on which all have one unit, and a site has one colour."""
    places: dict[Seat, np.ndarray] = {}
    for plan in plans:
        points = positions(context_of(plan).facilities, plan.clusters["facility"])[:, :2]
        places |= zip(_seats(plan), points, strict=True)
    colours = dict(zip(places, _colours(np.array([*places.values()])), strict=True))
    by_claim = sorted(
        plans, key=lambda plan: (bool(context_of(plan).config.unit), bool(plan.unit), plan.radius)
    )
    unit = unit_of(by_claim[-1]) if plans else Unit()
    return [PlanView(plan, unit, colours) for plan in plans]


def unit_of(plan: Plan) -> Unit:
    """The unit that was asked for, or else the data's own, with long trips in km or minutes."""
    if not context_of(plan).config.unit:
        if plan.unit == "m" or (not plan.unit and is_over_globe(plan)):
            return Unit(1000, " km") if plan.radius >= 1000 else Unit(1, " m")
        if plan.unit == "s" and plan.radius >= 120:
            return Unit(60, " min")
    return Unit(1, f" {plan.unit}" if plan.unit else "")


def is_over_globe(plan: Plan) -> bool:
    """Whether trips are straight lines in metres, as are edges that were made from points."""
    context = context_of(plan)
    if context.clients is None or not context.clients.geographic:
        return False
    if plan.distance == "points":
        return True
    if not plan.radius:
        return False
    trips = plan.assignments.nlargest(100, "distance")
    starts = positions(context.clients, trips["client"])[:, :2]
    ends = positions(context.facilities, trips["facility"])[:, :2]
    known = (np.abs(np.hstack([starts, ends])) <= [360, 90, 360, 90]).all(axis=1)
    if not known.any():
        return False
    pairs = np.arange(known.sum())
    metres = Points(starts[known], ends[known], geographic=True).between(pairs, pairs)
    return np.allclose(trips["distance"][known], metres, rtol=0.01)


def _seats(plan: Plan) -> list[Seat]:
    sites = plan.clusters["facility"]
    return list(zip(sites, sites.groupby(sites, sort=False).cumcount(), strict=True))


def _colours(places: np.ndarray) -> list[str]:
    """A colour per site. Once they must repeat, neighbours still differ."""
    count = len(PALETTE)
    chosen = np.arange(len(places)) % count
    if len(places) > count and np.isfinite(places).all():
        _, nearest = KDTree(places).query(places, count)
        for site, neighbours in enumerate(nearest):
            taken = set(chosen[neighbours[neighbours != site]])
            while chosen[site] in taken and len(taken) < count:
                chosen[site] = (chosen[site] + 1) % count
    return [PALETTE[index] for index in chosen]
