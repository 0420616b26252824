"""Ordinary planning problems: clients in towns, a few rules at once, under each objective."""

from collections.abc import Callable
from typing import Any, NamedTuple

import numpy as np

from ksupplier import Group, Points, Problem

SIDE_KM, N_TOWNS, TOWN_KM = 100, 40, 3


class Region(NamedTuple):
    distances: Points
    k: int
    people: np.ndarray
    is_poor: np.ndarray
    """More clients are in the east."""
    floor_space: np.ndarray
    """Of each site, as a multiple of the mean load."""
    rent: np.ndarray

    @property
    def mean_size(self) -> float:
        return len(self.people) / self.k

    @property
    def mean_load(self) -> float:
        return self.people.sum() / self.k


RULES: dict[str, Callable[[Region], dict[str, Any]]] = {
    "capacity": lambda region: {
        "demand": region.people,
        "capacity": np.rint(region.floor_space * region.mean_load),
        "required": [0, 1, 2],
    },
    "sizes": lambda region: {
        "min_size": int(0.5 * region.mean_size),
        "max_size": int(1.3 * region.mean_size),
        "outliers": len(region.people) // 100,
    },
    "shares": lambda region: {
        "max_size": int(1.3 * region.mean_size),
        "groups": [Group(np.flatnonzero(region.is_poor), min_share=0.28, max_share=0.44)],
    },
    "backup": lambda region: {
        "redundancy": 2,
        "demand": region.people,
        "capacity": round(2.5 * region.mean_load),
    },
    "floors": lambda region: {
        "demand": region.people,
        "capacity": round(1.3 * region.mean_load),
        "min_load": round(0.6 * region.mean_load),
        "unserved_share": 0.05,
    },
}
OBJECTIVES = ["longest", "total", "coverage", "sites"]


def region_of(n_clients: int, n_sites: int, k: int, seed: int = 0) -> Region:
    """A quarter of the clients and half of the sites lie in the country between the towns."""
    random = np.random.default_rng(seed)
    centres, weights = random.uniform(0, SIDE_KM, (N_TOWNS, 2)), random.lognormal(size=N_TOWNS)

    def places(count: int, rural_share: float) -> np.ndarray:
        urban = random.normal(random.choice(centres, count, p=weights / weights.sum()), TOWN_KM)
        rural = random.uniform(0, SIDE_KM, (count, 2))
        return np.where(random.random((count, 1)) < rural_share, rural, urban)

    clients, sites = places(n_clients, 0.25), places(n_sites, 0.5)
    return Region(
        Points(clients, sites),
        k,
        people=np.ceil(random.lognormal(4, 1, n_clients)),
        is_poor=random.random(n_clients) < 0.2 + 0.3 * clients[:, 0] / SIDE_KM,
        floor_space=random.uniform(0.9, 1.7, n_sites),
        rent=random.integers(100, 300, n_sites),
    )


def mix(region: Region, rules: str, objective: str) -> Problem:
    keys = {"k": region.k, "objective": objective} | RULES[rules](region)
    if objective == "coverage":
        keys = {key: keys[key] for key in keys.keys() - {"outliers", "unserved_share"}}
        keys["max_distance"] = 10
    if objective == "sites":
        keys |= {"k": None, "max_distance": 25}
        keys["opening_cost"] = region.rent if rules == "capacity" else None
    return Problem(region.distances, **keys)
