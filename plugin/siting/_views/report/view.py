"""A plan in the shape that the page and its charts need."""

from dataclasses import dataclass
from functools import cached_property

import numpy as np
import pandas as pd
from scipy.spatial import KDTree

from ksupplier import Points
from siting._model.plan import Plan, context_of, shown_unit
from siting._views.positions import positions
from siting._views.report.style import PALETTE, Unit


@dataclass(frozen=True)
class PlanView:
    plan: Plan

    @cached_property
    def unit(self) -> Unit:
        return unit_of(self.plan)

    @cached_property
    def n_sites(self) -> int:
        return self.plan.clusters["facility"].nunique()

    @cached_property
    def n_served(self) -> int:
        return self.plan.assignments["client"].nunique()

    @cached_property
    def sites(self) -> pd.DataFrame:
        """The plan's clusters, each with a label, a colour and its mean trip."""
        sites = self.plan.clusters.reset_index(drop=True)
        shared = sites["facility"].duplicated(keep=False)
        labels = [
            f"{site.facility} (cluster {site.cluster})" if is_shared else str(site.facility)
            for site, is_shared in zip(sites.itertuples(), shared, strict=True)
        ]
        means = self.plan.assignments.groupby("cluster")["distance"].mean()
        return sites.assign(
            label=labels,
            colour=_colours(positions(context_of(self.plan).facilities, sites["facility"])),
            mean=means.reindex(sites["cluster"]).to_numpy(),
        )

    @cached_property
    def site_of_trip(self) -> np.ndarray:
        """For each assignment, its row in `sites`."""
        return pd.Index(self.sites["cluster"]).get_indexer(self.plan.assignments["cluster"])


def unit_of(plan: Plan) -> Unit:
    """The unit that was asked for, or else the data's own, with long trips in kilometres."""
    if not shown_unit(plan) and (plan.unit == "m" or (not plan.unit and is_over_globe(plan))):
        return Unit.for_metres(plan.radius)
    return Unit(1, f" {plan.unit}" if plan.unit else "")


def is_over_globe(plan: Plan) -> bool:
    """Whether trips are straight lines in metres, as are edges that were made from points."""
    context = context_of(plan)
    if context.clients is None or not context.clients.geographic:
        return False
    if plan.distance == "points":
        return True
    trips = plan.assignments.nlargest(100, "distance")
    starts = positions(context.clients, trips["client"])[:, :2]
    ends = positions(context.facilities, trips["facility"])[:, :2]
    known = (np.abs(np.hstack([starts, ends])) <= [360, 90, 360, 90]).all(axis=1)
    if not plan.radius or not known.any():
        return False
    pairs = np.arange(known.sum())
    metres = Points(starts[known], ends[known], geographic=True).between(pairs, pairs)
    return np.allclose(trips["distance"][known], metres, rtol=0.01)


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
