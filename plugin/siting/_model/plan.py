"""The answer: which sites open, who goes where, and what was proved."""

from __future__ import annotations

import math
from dataclasses import dataclass, field, replace
from typing import TYPE_CHECKING, Any

from siting._model.config import Config
from siting._model.errors import counted
from siting._model.objectives import gap_of, sense, value_name, value_unit
from siting._model.units import in_unit

if TYPE_CHECKING:
    from collections.abc import Iterable

    import numpy as np
    import pandas as pd

    from siting._model.dataset import Nodes

ASSIGNMENT_COLUMNS = ("client", "facility", "cluster", "distance")


@dataclass(frozen=True)
class Context:
    """What a report, an export or a write needs to know beyond a plan's public fields."""

    config: Config = field(default_factory=Config)
    clients: Nodes | None = None
    facilities: Nodes | None = None
    importance: pd.Series | None = None  # by id, where a property gives it; see `importance_of`


@dataclass(frozen=True, eq=False, repr=False, kw_only=True)
class Plan:
    """Open sites and assignments that keep every rule, unless they were given and only scored.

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
        clusters: A row per open cluster: cluster, facility, size, load, radius.
        assignments: A row per client and cluster: client, facility, cluster, distance.
        outliers: The ids of the clients left unserved.
        distance: How trips were measured: "edges", "paths" or "points".
        unit: The unit of the distances, if the data or the key `unit` states it.
        read: Lines that say which data was read, and how trips were measured.
        notes: A sentence for each guess that could change the answer, and each likely mistake.
        broken: A sentence for each rule that a given plan breaks. A solved plan breaks none.
        interrupted: The search was stopped by hand, and this is the best that it had.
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
    objective: str = "longest"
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
        if self.objective == "longest":
            derived |= {"value": self.radius, "bound": self.lower_bound}
        if math.isnan(self.total_distance):
            derived |= _weighted_figures(self)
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
        return 0.0 if self.status == "optimal" else gap_of(self.objective, self.value, self.bound)

    @property
    def longest_trip(self) -> dict[str, Any] | None:
        """The assignment that sets the radius. None if nobody is served."""
        if self.assignments.empty:
            return None
        return _records(self.assignments.iloc[[self.assignments["distance"].argmax()]])[0]

    def to_dict(self, *, assignments: bool = True) -> dict[str, Any]:
        """The plan as plain values, ready for JSON."""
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

        return as_geodataframe(layer_of(self, layer, "A GeoDataFrame", areas=True))

    def _repr_html_(self) -> str:
        from siting._views.report import plan_in_a_notebook

        return plan_in_a_notebook(self)

    def __repr__(self) -> str:
        return "\n".join([*self.read, *summary_of(self), *(f"Note: {one}" for one in self.notes)])


def summary_of(plan: Plan) -> list[str]:
    """The headline, and a few lines under it."""
    served = counted(plan.assignments["client"].nunique(), "client")
    sites = counted(plan.clusters["facility"].nunique(), "site")
    config = context_of(plan).config
    value = f"{value_name(config).capitalize()} {readable(plan.value, value_unit(config))}"
    lines = [
        f"{value}, {_proof(plan)}",
        f"{served} served from {sites}, {counted(len(plan.outliers), 'outlier')}",
    ]
    if config.speaks_of_importance or plan.status == "given":
        lines.append(_weighted_line(plan))
    if trip := plan.longest_trip:
        lines.append(f"Longest trip: client {trip['client']!r} to site {trip['facility']!r}")
    if plan.status == "given":
        lines += plan.broken or ["It breaks no rule."]
    if plan.run_id is not None:
        lines.append(f"Stored as {plan.name!r}, run {plan.run_id}")
    return lines


def _weighted_line(plan: Plan) -> str:
    weight, unit = context_of(plan).config.weighs_by, shown_unit(plan)
    whom = f"{weight!r}" if isinstance(weight, str) else "the clients"
    line = f"{percent(plan.served_share)} of {whom} served"
    if plan.radius > (reach := reach_of(plan)):
        line += f" within {readable(reach, unit)}"
    if plan.assignments.empty:
        return line
    mean, longest = readable(plan.mean_distance, unit), readable(plan.radius, unit)
    return f"{line}; the mean trip is {mean}, and the longest is {longest}"


def _proof(plan: Plan) -> str:
    if plan.bound is None:
        return "as given"
    if plan.status == "optimal":
        return "optimal (proved)"
    side = "below" if sense(plan.objective) > 0 else "above"
    bound = readable(plan.bound, value_unit(context_of(plan).config))
    proof = f"feasible: no plan is {side} {bound}"
    if plan.gap is not None and math.isfinite(plan.gap):
        proof += " (gap under 0.01%)" if 0 < plan.gap < 1e-4 else f" (gap {plan.gap:.2%})"
    if plan.guarantee:
        proof += f", guaranteed within {plan.guarantee} times the best"
    return proof + (", search interrupted" if plan.interrupted else "")


def importance_of(plan: Plan, clients: Iterable[Any]) -> np.ndarray:
    """How much each of these ids counted when the plan was made. A stranger to it counts 0."""
    import numpy as np

    from siting._model.dataset import id_index

    context, ids = context_of(plan), id_index(clients)
    if context.importance is not None:
        return context.importance.reindex(ids, fill_value=0).to_numpy(dtype=float)
    weight = context.config.weighs_by
    return np.full(len(ids), 1.0 if isinstance(weight, str) else float(weight))


def reach_of(plan: Plan) -> float:
    """A client with a longer trip counts as unserved. Only a given plan can have such trips."""
    limit = context_of(plan).config.max_distance
    if plan.status != "given" or plan.objective != "coverage" or limit is None:
        return math.inf
    return in_unit("max_distance", limit, plan.unit) or 0.0


def _weighted_figures(plan: Plan) -> dict[str, float]:
    trips = plan.assignments
    weights = importance_of(plan, trips["client"])
    is_first = ~trips["client"].duplicated().to_numpy()
    too_far = trips["client"][trips["distance"] > reach_of(plan)]
    served = weights[is_first & ~trips["client"].isin(too_far).to_numpy()].sum()
    everyone = weights[is_first].sum() + importance_of(plan, plan.outliers).sum()
    total = float(weights @ trips["distance"].to_numpy(dtype=float))
    return {
        "total_distance": total,
        "mean_distance": total / float(weights.sum()) if weights.any() else 0.0,
        "served_share": float(served / everyone) if everyone else 0.0,
    }


def context_of(plan: Plan) -> Context:
    """A function, since an attribute would be a part of the plan's public surface."""
    return plan._context


def with_nodes(plan: Plan, clients: Nodes | None, facilities: Nodes | None) -> Plan:
    """The same plan, with other nodes to be drawn on."""
    return replace(plan, _context=replace(context_of(plan), clients=clients, facilities=facilities))


def shown_unit(plan: Plan) -> str | None:
    """The unit to put after numbers. One that the user did not ask for is only in `read`."""
    return context_of(plan).config.unit


def readable(number: float, unit: str | None = None) -> str:
    """A number for people: two decimals at most, or four digits if it is small."""
    if 0 < abs(number) < 10 or not abs(number) < 1e15:
        digits = f"{number:.4g}"
    else:
        digits = f"{number:.2f}".rstrip("0").rstrip(".")
    return f"{digits} {unit}" if unit else digits


def finite(number: float | None) -> float | None:
    """None for infinity, which JSON cannot hold."""
    return float(number) if number is not None and math.isfinite(number) else None


def percent(share: float) -> str:
    """A share for people, which reads 100% or 0% only when it is that."""
    shown = min(max(share, 0.001), 0.999) if 0 < share < 1 else share
    return f"{round(100 * shown, 1):g}%"


def _records(table: pd.DataFrame) -> list[dict[str, Any]]:
    names = list(table.columns)
    rows = zip(*(table[name].tolist() for name in names), strict=True)
    return [dict(zip(names, row, strict=True)) for row in rows]
