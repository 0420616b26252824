"""What changes for each client from one plan to another."""

import math
from typing import Any, NamedTuple

import pandas as pd

from siting._model.plan import Plan, reach_of

_COLUMNS = (
    "client",
    "moved",
    "outcome",
    "facility_before",
    "facility_after",
    "distance_before",
    "distance_after",
    "change",
)


class _Service(NamedTuple):
    """What a plan gives one client. An outlier has no sites and no distance."""

    sites: tuple[Any, ...] = ()
    distance: float = math.nan
    is_served: bool = False

    @property
    def facility(self) -> Any:
        return list(self.sites) if len(self.sites) > 1 else next(iter(self.sites), None)


def client_changes(before: Plan, after: Plan) -> pd.DataFrame:
    """A row per client of either plan, as `Comparison.clients` describes it."""
    old, new = _services(before), _services(after)
    rows = [_row(client, old.get(client), new.get(client)) for client in old | new]
    types = {"moved": bool, "distance_before": float, "distance_after": float, "change": float}
    return pd.DataFrame(rows, columns=_COLUMNS, dtype=object).astype(types)


def _services(plan: Plan) -> dict[Any, _Service]:
    services, reach = dict.fromkeys(plan.outliers, _Service()), reach_of(plan)
    trips = plan.assignments.sort_values("distance", kind="stable")
    for client, site, distance in trips[["client", "facility", "distance"]].to_numpy(object):
        nearer = services[client].sites if client in services else ()
        services[client] = _Service((*nearer, site), distance, distance <= reach)
    return services


def _row(client: Any, old: _Service | None, new: _Service | None) -> tuple[Any, ...]:
    outcome = "added" if old is None else "removed" if new is None else _outcome(old, new)
    old, new = old or _Service(), new or _Service()
    moved = bool(old.sites and new.sites) and set(old.sites) != set(new.sites)
    change = new.distance - old.distance if old.is_served and new.is_served else math.nan
    return client, moved, outcome, old.facility, new.facility, old.distance, new.distance, change


def _outcome(old: _Service, new: _Service) -> str:
    before, after = (one.distance if one.is_served else math.inf for one in (old, new))
    return "same" if math.isclose(before, after) else "gained" if after < before else "lost"
