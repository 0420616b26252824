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

_MEASURES = {
    "edges": "edges (direct distances)",
    "paths": "paths (shortest routes over the network)",
    "points": "points (straight lines between coordinates)",
}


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
        served = counted(self.assignments["client"].nunique(), "client")
        sites = counted(self.clusters["facility"].nunique(), "site")
        lines = [
            f"Radius {readable(self.radius)}, {self._proof()}",
            f"{served} served from {sites}, {counted(len(self.outliers), 'outlier')}",
        ]
        if trip := self.longest_trip:
            lines.append(f"Longest trip: client {trip['client']!r} to site {trip['facility']!r}")
        lines.append(f"Distance: {measure_of(self)}")
        if self.run_id is not None:
            lines.append(f"Stored as {self.name!r}, run {self.run_id}")
        return "\n".join(lines)

    def _proof(self) -> str:
        if self.status == "optimal":
            return "optimal (proved)"
        proof = f"feasible: no plan is below {readable(self.lower_bound)}"
        if math.isfinite(self.gap):
            proof += f" (gap {self.gap:.2%})"
        if self.guarantee:
            proof += f", guaranteed within {self.guarantee} times the best"
        return proof + (", search interrupted" if self.interrupted else "")


def context_of(plan: Plan) -> Context:
    """A function, since an attribute would be a part of the plan's public surface."""
    return plan._context


def with_nodes(plan: Plan, clients: Nodes | None, facilities: Nodes | None) -> Plan:
    """The same plan, with other nodes to be drawn on."""
    return replace(plan, _context=replace(context_of(plan), clients=clients, facilities=facilities))


def measure_of(plan: Plan) -> str:
    """How the plan's trips were measured, in words."""
    clients = context_of(plan).clients
    if plan.distance == "points" and clients is not None and clients.geographic:
        return "points (metres over the globe)"
    return _MEASURES[plan.distance]


def readable(number: float) -> str:
    """A number for people: two decimals at most, or four digits if it is small."""
    if 0 < abs(number) < 10 or not abs(number) < 1e15:
        return f"{number:.4g}"
    return f"{number:.2f}".rstrip("0").rstrip(".")


def _records(table: pd.DataFrame) -> list[dict[str, Any]]:
    names = list(table.columns)
    rows = zip(*(table[name].tolist() for name in names), strict=True)
    return [dict(zip(names, row, strict=True)) for row in rows]
