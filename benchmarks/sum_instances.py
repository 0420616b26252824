"""The instances with published values for the objectives that are sums."""

import csv
from dataclasses import replace
from pathlib import Path
from typing import NamedTuple

import numpy as np
from scipy.spatial.distance import cdist

from benchmarks import instances
from ksupplier import Points, Problem, Table

COVERAGE_SPHERE_METRES, NEO4J_SPHERE_METRES = 6_378_100, 6_378_140


class Published(NamedTuple):
    """A row of `values.csv`."""

    family: str
    instance: str
    k: int | None
    max_distance: float | None
    value: float

    @property
    def name(self) -> str:
        return self.instance if self.k is None else f"{self.instance} k={self.k}"


def published(data: Path, family: str) -> list[Published]:
    with (data / "values.csv").open(newline="") as file:
        rows = [row for row in csv.DictReader(file) if row["family"] == family]
    return [
        Published(
            family,
            row["instance"],
            int(row["k"]) if row["k"] else None,
            float(row["max_distance"]) if row["max_distance"] else None,
            float(row["value"]),
        )
        for row in rows
    ]


def problem_of(data: Path, row: Published) -> Problem:
    folder = data / row.family
    match row.family:
        case "pmed":
            return replace(instances.pmed(data, row.instance), objective="total")
        case "tsplib":
            points = instances.tsplib_points(data, row.instance)
            return Problem(_rounded_down(points), row.k, objective="total")
        case "median-capacitated":
            return _capacitated(next(folder.glob(f"{row.instance}.*")))
        case "opening-costs":
            return _with_opening_costs(folder / f"{row.instance}.txt")
    latitude, longitude, people = np.loadtxt(folder / f"{row.instance}.txt", skiprows=1).T
    unit = NEO4J_SPHERE_METRES / COVERAGE_SPHERE_METRES
    points = Points(np.column_stack([longitude, latitude]), geographic=True, metres_per_unit=unit)
    return Problem(
        points, row.k, objective="coverage", importance=people, max_distance=row.max_distance
    )


def _rounded_down(points: np.ndarray) -> Table:
    lengths = cdist(points, points)
    return Table.from_matrix(np.floor(lengths, out=lengths), same_nodes=True)


def _capacitated(path: Path) -> Problem:
    """Demand fills the capacity, and every client counts the same."""
    numbers = np.array(path.read_text().split(), dtype=float)
    if path.stem.startswith("pmedcap"):
        k, capacity, rows = numbers[3], numbers[4], numbers[5:].reshape(-1, 4)
        distances = _rounded_down(rows[:, 1:3])
    else:
        k, rows = numbers[1], numbers[2:].reshape(-1, 4)
        distances, capacity = Points(rows[:, :2]), rows[:, 2]
    rules = {"demand": rows[:, 3], "capacity": capacity}
    return Problem(distances, int(k), objective="total", importance=1, **rules)


def _with_opening_costs(path: Path) -> Problem:
    words = path.read_text().split()
    n_sites, n_clients = map(int, words[:2])
    costs = np.array(words[3 : 2 + 2 * n_sites : 2], dtype=float)
    trips = np.array(words[2 + 2 * n_sites :], dtype=float).reshape(n_clients, -1)[:, 1:]
    return Problem(Table.from_matrix(trips), None, objective="total", opening_cost=costs)
