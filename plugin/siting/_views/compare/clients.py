"""What changes for each client from one plan to another."""

import math
from typing import Any

import numpy as np
import pandas as pd

from siting._model.dataset import objects
from siting._model.figures import Figures

_SIDES = ("before", "after")


def client_changes(before: Figures, after: Figures) -> pd.DataFrame:
    """A row per client of either plan, as `Comparison.clients` describes it."""
    ids = before.ids.append(after.ids[~after.ids.isin(before.ids)])
    old, new = _service(before, ids), _service(after, ids)
    in_both = old["served"] & new["served"]
    then, now = (np.where(one["served"], one["distance"], math.inf) for one in (old, new))
    outcomes = {
        "added": ~ids.isin(before.ids),
        "removed": ~ids.isin(after.ids),
        "same": np.isclose(then, now, rtol=1e-9, atol=0),
        "gained": now < then,
    }
    differs = [
        _sites(a) != _sites(b) for a, b in zip(old["facility"], new["facility"], strict=True)
    ]

    def both(*names: str) -> dict[str, pd.Series]:
        sides = list(zip(_SIDES, (old, new), strict=True))
        return {f"{name}_{side}": table[name] for name in names for side, table in sides}

    outcome = np.select(list(outcomes.values()), list(outcomes), "lost")
    return pd.DataFrame(
        {
            "client": pd.Series(objects(ids), dtype=object),
            "moved": in_both & np.array(differs, dtype=bool),
            "outcome": pd.Series(outcome, dtype=object),
            **both("facility", "distance"),
            "change": (new["distance"] - old["distance"]).where(in_both),
            **both("served", "nearest", "nearest_distance"),
        }
    )


def trips_of(clients: pd.DataFrame, side: str) -> pd.Series:
    """`before` or `after`: the trip, which for one who is left out is to the nearest open site."""
    nearest = clients[f"nearest_distance_{side}"]
    return clients[f"distance_{side}"].where(clients[f"served_{side}"], nearest)


def most_affected(clients: pd.DataFrame) -> pd.DataFrame:
    """First those whom only one plan serves, by their importance and then by their change.

    The others follow, by their importance times their change.
    """
    weights = np.asarray(clients.get("importance", np.ones(len(clients))))
    change = np.nan_to_num((trips_of(clients, "after") - trips_of(clients, "before")).abs())
    in_one = (clients["served_before"] != clients["served_after"]).to_numpy()
    effect = weights * np.where(in_one, 1, change)
    return clients.iloc[np.lexsort((-change, -effect, ~in_one))]


def _service(figures: Figures, ids: pd.Index) -> pd.DataFrame:
    """What a plan gives each of these clients, some of whom it may not know."""
    sites = objects(figures.assignments["facility"])
    facility = np.append(sites, np.array([None]))[figures.longest_trip]
    several = np.flatnonzero(figures.n_trips[figures.client_of_trip] > 1)
    facility[figures.n_trips > 1] = objects([] for _ in range((figures.n_trips > 1).sum()))
    for trip in several[np.argsort(figures.distances[several], kind="stable")]:
        facility[figures.client_of_trip[trip]].append(sites[trip])

    def spread(values: Any, rows: np.ndarray, blank: Any) -> pd.Series:
        filled = np.append(np.asarray(values), np.array([blank]))[rows]
        return pd.Series(filled, dtype=filled.dtype)

    known, unserved = figures.ids.get_indexer(ids), figures.ids[~figures.is_served].get_indexer(ids)
    return pd.DataFrame(
        {
            "facility": spread(facility, known, None),
            "distance": spread(figures.longest_distance, known, math.nan),
            "served": spread(figures.is_served, known, False),
            "nearest": spread(figures.unserved["facility"], unserved, None),
            "nearest_distance": spread(figures.unserved["distance"], unserved, math.nan),
        }
    )


def _sites(facility: Any) -> Any:
    return set(facility) if isinstance(facility, list) else {facility}
