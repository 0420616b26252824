"""The answer: which sites open, who goes where, and what was proved."""

from __future__ import annotations

import math
from dataclasses import dataclass, field, replace
from functools import cached_property
from typing import TYPE_CHECKING, Any

from siting._model.config import Config, Question
from siting._model.numbers import finite
from siting._model.objectives import LONGEST, Objective, objective_named
from siting._model.units import in_unit

if TYPE_CHECKING:
    from collections.abc import Iterable, Mapping

    import numpy as np
    import pandas as pd

    from siting._model.dataset import Nodes
    from siting._model.figures import Figures
    from siting._model.nearest import Nearest

ASSIGNMENT_COLUMNS = ("client", "facility", "cluster", "distance")
BREAKDOWN_COLUMNS = ("property", "group", "importance", "served_share", "mean_distance", "radius")


@dataclass(frozen=True)
class Context:
    """What a report, an export or a write needs to know beyond a plan's public fields."""

    config: Config = field(default_factory=Config)
    clients: Nodes | None = None
    facilities: Nodes | None = None
    importance: pd.Series | None = None  # by id, where a property gives it; see `importance_of`
    nearest: Nearest | None = None  # None where the distances are no longer known
    breakdown: pd.DataFrame | None = None  # as it was stored, whatever the nodes say today
    targets: Mapping[str, float] = field(default_factory=dict)  # of `balance`, by column


@dataclass(frozen=True, eq=False, repr=False, kw_only=True)
class Plan:
    """Open sites and assignments that keep every rule, unless they were given and only scored.

    A client is served if it has a site, and under "coverage" if its trips are within
    `max_distance`. Trips, means, totals and the figures of `clusters` count those who are served.

    Attributes:
        status: "optimal" when no plan has a better value, by proof; otherwise "feasible".
            An assignment that was only measured is "given", and has no bound.
        objective: "longest", "total", "coverage" or "sites".
        value: What the objective measures: the radius, the total distance plus opening costs,
            the importance that is served, or the number or cost of the open sites.
        bound: No plan has a better value. Under "coverage" it is an upper bound.
        radius: The longest trip.
        cost: The radius to the configured power.
        lower_bound: No plan has a radius below this. None unless the objective is "longest".
        total_distance: The sum of importance times distance over all trips.
        mean_distance: The mean trip, weighted by importance.
        served_share: The share of all importance that is served.
        guarantee: 2 or 3 where the approximation theorem bounds the radius by that factor.
        clusters: A row per open cluster: cluster, facility, size, load, radius. Each further
            property that the keys add up has its sums in `load_<property>`.
        assignments: A row per client and cluster: client, facility, cluster, distance.
        outliers: The ids of the clients who have no site.
        distance: How trips were measured: "edges", "paths" or "points".
        unit: The unit of the distances, if the data or the key `unit` states it.
        read: Lines that say which data was read, and how trips were measured.
        notes: A sentence for each guess that could change the answer, and each likely mistake.
        broken: A sentence for each rule that a given plan breaks. A solved plan breaks none.
        interrupted: The search was stopped by hand, and this is the best that it had.
        read_millis, compute_millis: The time that the reading and the search took.
        relationships_written, write_millis, run_id: None unless the plan is stored.
    """

    status: str
    radius: float
    cost: float
    lower_bound: float | None
    guarantee: int | None
    clusters: pd.DataFrame
    assignments: pd.DataFrame
    outliers: list[Any]
    distance: str
    objective: str = LONGEST.name
    value: float = math.nan
    bound: float | None = None
    total_distance: float = math.nan
    mean_distance: float = math.nan
    served_share: float = math.nan
    unit: str | None = None
    read: list[str] = field(default_factory=list)
    notes: list[str] = field(default_factory=list)
    broken: list[str] = field(default_factory=list)
    read_millis: int = 0
    compute_millis: int = 0
    interrupted: bool = False
    relationships_written: int | None = None
    write_millis: int | None = None
    run_id: str | None = None
    _context: Context = field(default_factory=Context)

    def __post_init__(self) -> None:
        """Fill in the figures that follow from the others."""
        derived: dict[str, float | None] = {}
        if goal_of(self).is_radius:
            derived |= {"value": self.radius, "bound": self.lower_bound}
        if math.isnan(self.total_distance):
            derived |= self._figures.totals
        for name, figure in derived.items():
            object.__setattr__(self, name, figure)

    @property
    def name(self) -> str:
        """The name that the plan is, or would be, stored under."""
        return self._context.config.name

    @property
    def gap(self) -> float | None:
        """How far the value may be from the best possible, as a fraction. None with no bound."""
        if self.bound is None:
            return None
        return 0.0 if self.status == "optimal" else goal_of(self).gap(self.value, self.bound)

    @property
    def longest_trip(self) -> dict[str, Any] | None:
        """The assignment that sets the radius. None if nobody is served."""
        trips = self.assignments
        if math.isfinite(_reach_of(self)):
            trips = trips[self._figures.serves]
        return None if trips.empty else _records(trips.iloc[[trips["distance"].argmax()]])[0]

    @property
    def unserved(self) -> pd.DataFrame:
        """A row per client that is not served: client, importance, facility, distance.

        The last two are those of its nearest open site. They are None and infinity if it can reach
        none, and None and NaN if a stored plan no longer lets them be found.
        """
        return self._figures.unserved

    @cached_property
    def breakdown(self) -> pd.DataFrame:
        """A row per value of the properties that the keys `breakdown` and `group_property` name.

        Its columns are property, group, importance, served_share, mean_distance and radius. The
        last two count those of the group who are served, and are NaN if nobody is.
        """
        import pandas as pd

        context = self._context
        if context.breakdown is not None:
            return context.breakdown
        if context.clients is None or not context.config.broken_down_by:
            return pd.DataFrame(columns=BREAKDOWN_COLUMNS)
        table = self._figures.breakdown(context.clients, context.config.broken_down_by)
        return table[list(BREAKDOWN_COLUMNS)]

    @cached_property
    def _figures(self) -> Figures:
        from siting._model.figures import Figures

        context = self._context
        weight = context.config.weighs_by
        weights = 1.0 if isinstance(weight, str) else weight
        return Figures(
            self.assignments,
            self.clusters,
            self.outliers,
            weights if context.importance is None else context.importance,
            _reach_of(self),
            context.nearest,
        )

    def to_dict(self, *, assignments: bool = True) -> dict[str, Any]:
        """The plan as plain values, ready for JSON. `assignments=False` leaves out that table."""
        result = {
            "status": self.status,
            "objective": self.objective,
            "value": self.value,
            "bound": self.bound,
            "gap": finite(self.gap),
            "radius": self.radius,
            "cost": self.cost,
            "lower_bound": self.lower_bound,
            "guarantee": self.guarantee,
            "total_distance": self.total_distance,
            "mean_distance": self.mean_distance,
            "served_share": self.served_share,
            "clusters": _records(self.clusters),
            **({"assignments": _records(self.assignments)} if assignments else {}),
            "outliers": list(self.outliers),
            "unserved": _records(self.unserved),
            "breakdown": _records(self.breakdown),
            "longest_trip": self.longest_trip,
            "distance": self.distance,
            "unit": self.unit,
            "read": list(self.read),
            "notes": list(self.notes),
            "interrupted": self.interrupted,
            "read_millis": self.read_millis,
            "compute_millis": self.compute_millis,
        }
        if self.status == "given":
            result["broken"] = list(self.broken)
        if self.run_id is not None:
            result["relationships_written"] = self.relationships_written
            result["write_millis"] = self.write_millis
            result["run_id"] = self.run_id
        return result

    def to_geodataframe(self, layer: str = "clients") -> Any:
        """The `clients` with the outliers among them, the open `sites`, or the `trips` as lines."""
        from siting._views.layers import as_geodataframe, layer_of

        return as_geodataframe(layer_of(self, layer, "A GeoDataFrame"))

    def _repr_html_(self) -> str:
        from siting._views.report import plan_in_a_notebook

        return plan_in_a_notebook(self)

    def __repr__(self) -> str:
        from siting._model.summary import summary_lines

        notes = (f"Note: {one}" for one in self.notes)
        return "\n".join([*self.read, *summary_lines(self), *notes])


def figures_of(plan: Plan) -> Figures:
    return plan._figures


def question_of(plan: Plan) -> Question:
    return plan._context.config


def goal_of(plan: Plan) -> Objective:
    return objective_named(plan.objective, has_costs=question_of(plan).opening_cost is not None)


def importance_of(plan: Plan, clients: Iterable[Any]) -> np.ndarray:
    """How much each of these ids counted when the plan was made."""
    from siting._model.dataset import id_index

    return plan._figures.importance_of(id_index(clients))


def context_of(plan: Plan) -> Context:
    """A function, since an attribute would be a part of the plan's public surface."""
    return plan._context


def with_nodes(plan: Plan, clients: Nodes | None, facilities: Nodes | None) -> Plan:
    """The same plan, with other nodes to be drawn on."""
    return replace(plan, _context=replace(context_of(plan), clients=clients, facilities=facilities))


def _reach_of(plan: Plan) -> float:
    """A solved plan has no trip beyond the limit, but for the rounding that the recount allows."""
    limit = question_of(plan).max_distance
    if plan.status != "given" or not goal_of(plan).covers or limit is None:
        return math.inf
    return in_unit("max_distance", limit, plan.unit) or 0.0


def _records(table: pd.DataFrame) -> list[dict[str, Any]]:
    """Plain values, with None for a number that JSON cannot hold."""
    columns = {
        name: [finite(cell) for cell in cells] if cells.dtype.kind == "f" else cells.tolist()
        for name, cells in table.items()
    }
    return [dict(zip(columns, row, strict=True)) for row in zip(*columns.values(), strict=True)]
