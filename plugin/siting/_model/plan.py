"""The answer: which sites open, who goes where, and what was proved."""

from __future__ import annotations

import math
from dataclasses import dataclass, field, replace
from typing import TYPE_CHECKING, Any

from siting._model.config import Config
from siting._model.errors import counted

if TYPE_CHECKING:
    import pandas as pd

    from siting._model.dataset import Nodes

ASSIGNMENT_COLUMNS = ("client", "facility", "cluster", "distance")


@dataclass(frozen=True)
class Context:
    """What a report, an export or a write needs to know beyond a plan's public fields."""

    config: Config = field(default_factory=Config)
    clients: Nodes | None = None
    facilities: Nodes | None = None


@dataclass(frozen=True, eq=False, repr=False, kw_only=True)
class Plan:
    """Open sites and assignments that keep every rule.

    Attributes:
        status: "optimal" when no plan has a smaller radius, by proof; otherwise "feasible".
        radius: The longest trip.
        cost: The radius to the configured power.
        lower_bound: No plan has a radius below this.
        guarantee: 2 or 3 where the approximation theorem bounds the radius by that factor.
        clusters: A row per open cluster: cluster, facility, size, load, radius.
        assignments: A row per client and cluster: client, facility, cluster, distance.
        outliers: The ids of the clients left unserved.
        distance: How trips were measured: "edges", "paths" or "points".
        unit: The unit of the distances, if the data or the key `unit` states it.
        read: Lines that say which data was read, and how trips were measured.
        notes: A sentence for each guess that could change the answer, and each likely mistake.
        interrupted: The search was stopped by hand, and this is the best that it had.
        relationships_written, write_millis, run_id: None unless the plan is stored.
    """

    status: str
    radius: float
    cost: float
    lower_bound: float
    guarantee: int | None
    clusters: pd.DataFrame
    assignments: pd.DataFrame
    outliers: list[Any]
    distance: str
    unit: str | None = None
    read: list[str] = field(default_factory=list)
    notes: list[str] = field(default_factory=list)
    read_millis: int = 0
    compute_millis: int = 0
    interrupted: bool = False
    relationships_written: int | None = None
    write_millis: int | None = None
    run_id: str | None = None
    _context: Context = field(default_factory=Context)

    @property
    def name(self) -> str:
        """The name that the plan is, or would be, stored under."""
        return self._context.config.name

    @property
    def gap(self) -> float:
        """How far the radius may be above the best possible, as a fraction of the bound."""
        if self.radius <= self.lower_bound:
            return 0.0
        return self.radius / self.lower_bound - 1 if self.lower_bound > 0 else math.inf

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
            "radius": self.radius,
            "cost": self.cost,
            "lower_bound": self.lower_bound,
            "guarantee": self.guarantee,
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
        if self.run_id is not None:
            result["relationships_written"] = self.relationships_written
            result["write_millis"] = self.write_millis
            result["run_id"] = self.run_id
        return result

    def __repr__(self) -> str:
        return "\n".join([*self.read, *summary_of(self), *(f"Note: {one}" for one in self.notes)])


def summary_of(plan: Plan) -> list[str]:
    """The headline, and a few lines under it."""
    served = counted(plan.assignments["client"].nunique(), "client")
    sites = counted(plan.clusters["facility"].nunique(), "site")
    lines = [
        f"Radius {readable(plan.radius, shown_unit(plan))}, {_proof(plan)}",
        f"{served} served from {sites}, {counted(len(plan.outliers), 'outlier')}",
    ]
    if trip := plan.longest_trip:
        lines.append(f"Longest trip: client {trip['client']!r} to site {trip['facility']!r}")
    if plan.run_id is not None:
        lines.append(f"Stored as {plan.name!r}, run {plan.run_id}")
    return lines


def _proof(plan: Plan) -> str:
    if plan.status == "optimal":
        return "optimal (proved)"
    proof = f"feasible: no plan is below {readable(plan.lower_bound, shown_unit(plan))}"
    if math.isfinite(plan.gap):
        proof += f" (gap {plan.gap:.2%})"
    if plan.guarantee:
        proof += f", guaranteed within {plan.guarantee} times the best"
    return proof + (", search interrupted" if plan.interrupted else "")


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


def _records(table: pd.DataFrame) -> list[dict[str, Any]]:
    names = list(table.columns)
    rows = zip(*(table[name].tolist() for name in names), strict=True)
    return [dict(zip(names, row, strict=True)) for row in rows]
