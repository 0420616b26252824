"""Who moved, who gained and who lost between two plans."""

import math
from collections import Counter
from dataclasses import dataclass
from typing import Any, NamedTuple

import pandas as pd

from siting._model.errors import InputError, a_few, counted
from siting._model.plan import Plan, readable, shown_unit
from siting._model.units import known

COLUMNS = (
    "client",
    "moved",
    "outcome",
    "facility_before",
    "facility_after",
    "distance_before",
    "distance_after",
    "change",
)


@dataclass(frozen=True, eq=False, repr=False)
class Comparison:
    """The difference from one plan to another.

    Attributes:
        opened, closed: The ids of the sites that only the later, or only the earlier, plan has.
        clients: A row per client of either plan. `outcome` is "gained" (a shorter trip, or served
            and was not), "lost" (the reverse), "same", "added" or "removed" (it is in only one
            plan). `moved` says that both plans serve it, from different sites. A client with
            several sites has a list of them, and its longest trip as its distance.
        unit: The unit of the distances, as the plans' key `unit` gave it.
    """

    radius_before: float
    radius_after: float
    opened: list[Any]
    closed: list[Any]
    clients: pd.DataFrame
    unit: str | None = None

    @property
    def moved(self) -> pd.DataFrame:
        """The clients that go to another site."""
        return self.clients[self.clients["moved"]]

    @property
    def gained(self) -> pd.DataFrame:
        """The clients that are better off: the newly served, then by the distance saved."""
        return self._with("gained").sort_values("change", na_position="first", kind="stable")

    @property
    def lost(self) -> pd.DataFrame:
        """The clients that are worse off: the new outliers, then by the distance added."""
        lost = self._with("lost")
        return lost.sort_values("change", ascending=False, na_position="first", kind="stable")

    @property
    def changes(self) -> pd.DataFrame:
        """The clients for whom anything differs."""
        return self.clients[self.clients["moved"] | (self.clients["outcome"] != "same")]

    def to_dict(self) -> dict[str, Any]:
        """The counts and the changed clients as plain values, ready for JSON."""
        outcomes = Counter(self.clients["outcome"])
        changes = self.changes.astype(object)
        return {
            "radius_before": self.radius_before,
            "radius_after": self.radius_after,
            "opened": self.opened,
            "closed": self.closed,
            "moved": len(self.moved),
            **{name: outcomes[name] for name in ("gained", "lost", "same", "added", "removed")},
            "changes": changes.where(changes.notna(), None).to_dict("records"),
        }

    def __repr__(self) -> str:
        radii = (readable(one, self.unit) for one in (self.radius_before, self.radius_after))
        lines = [f"Radius {' -> '.join(radii)}"]
        for verb, sites in ("Opened", self.opened), ("Closed", self.closed):
            if sites:
                lines.append(f"{verb} {counted(len(sites), 'site')}: {a_few(sites, 10)}")
        lines.append(
            f"Of {counted(len(self.clients), 'client')}, {len(self.moved):,} moved, "
            f"{len(self.gained):,} gained and {len(self.lost):,} lost"
        )
        for outcome, which in ("added", "second"), ("removed", "first"):
            if count := len(self._with(outcome)):
                lines.append(f"Only in the {which} plan: {counted(count, 'client')}")
        return "\n".join(lines)

    def _with(self, outcome: str) -> pd.DataFrame:
        return self.clients[self.clients["outcome"] == outcome]


class _Service(NamedTuple):
    """What a plan gives one client. An outlier has no sites and no distance."""

    sites: tuple[Any, ...] = ()
    distance: float = math.nan

    @property
    def facility(self) -> Any:
        return list(self.sites) if len(self.sites) > 1 else next(iter(self.sites), None)


def compare(before: Plan, after: Plan) -> Comparison:
    """Say what changes for each client and site from one plan to another, matching them by id."""
    if not (isinstance(before, Plan) and isinstance(after, Plan)):
        raise InputError("compare takes two plans. For stored ones, use graph.compare(a, b).")
    units = [known(plan.unit) for plan in (before, after)]
    if all(units) and units[0] != units[1]:
        raise InputError(
            f"One plan is in {before.unit} and the other in {after.unit}, so their trips cannot be "
            "compared. Make both with the same distances and the same unit."
        )
    old, new = _services(before), _services(after)
    rows = [_row(client, old.get(client), new.get(client)) for client in old | new]
    types = {"moved": bool, "distance_before": float, "distance_after": float, "change": float}
    clients = pd.DataFrame(rows, columns=COLUMNS, dtype=object).astype(types)
    opened, closed = _sites_only_in(after, before), _sites_only_in(before, after)
    return Comparison(
        before.radius,
        after.radius,
        opened,
        closed,
        clients,
        shown_unit(after) or shown_unit(before),
    )


def _services(plan: Plan) -> dict[Any, _Service]:
    services = dict.fromkeys(plan.outliers, _Service())
    trips = plan.assignments.sort_values("distance", kind="stable")
    for client, site, distance in trips[["client", "facility", "distance"]].to_numpy(object):
        nearer = services[client].sites if client in services else ()
        services[client] = _Service((*nearer, site), distance)
    return services


def _row(client: Any, old: _Service | None, new: _Service | None) -> tuple[Any, ...]:
    outcome = "added" if old is None else "removed" if new is None else _outcome(old, new)
    old, new = old or _Service(), new or _Service()
    moved = bool(old.sites and new.sites) and set(old.sites) != set(new.sites)
    distances = old.distance, new.distance, new.distance - old.distance
    return client, moved, outcome, old.facility, new.facility, *distances


def _outcome(old: _Service, new: _Service) -> str:
    before, after = (service.distance if service.sites else math.inf for service in (old, new))
    return "same" if math.isclose(before, after) else "gained" if after < before else "lost"


def _sites_only_in(plan: Plan, other: Plan) -> list[Any]:
    theirs = set(other.clusters["facility"])
    return [site for site in dict.fromkeys(plan.clusters["facility"]) if site not in theirs]
