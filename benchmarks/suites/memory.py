"""The estimate of memory beside the peak of a whole run, from the files to the plan's tables."""

import math
import tempfile
from collections.abc import Callable
from contextlib import suppress
from pathlib import Path
from typing import Any, NamedTuple

import numpy as np
import pandas as pd

from benchmarks import database_graphs as graphs
from benchmarks.harness import Bench, in_child
from benchmarks.instances import scattered_points
from siting import TimeLimitError
from siting._files import read_dataset
from siting._model.config import Config, split_sources
from siting._model.dataset import Dataset
from siting._neo4j.reading import snapshot
from siting._planning.estimating import estimate
from siting._planning.solving import make_plan

SECONDS = 8
Tables = dict[str, pd.DataFrame]
Outcome = tuple[float, bool]  # the estimate in MiB, and whether a plan was found in the time


def points(n_clients: int, n_sites: int = 0) -> Tables:
    """In towns. The clients have `people`, and groups of which there are 3, 100, 2,000 and n."""
    places = pd.DataFrame(scattered_points(n_clients + n_sites, "towns"), columns=["x", "y"])
    places.insert(0, "id", [f"place {number}" for number in range(len(places))])
    random, clients = np.random.default_rng(1), places[:n_clients].copy()
    clients["people"] = random.integers(1, 100, n_clients)
    for name, count in {"band": 3, "trade": 100, "family": 2_000}.items():
        clients[name] = random.permutation(n_clients) % count
    return {"clients": clients} | ({"facilities": places[n_clients:]} if n_sites else {})


def trips(n_clients: int, n_sites: int) -> Tables:
    """A long table, with a row for every pair."""
    places = scattered_points(n_clients + n_sites, "towns")
    client, site = np.divmod(np.arange(n_clients * n_sites), n_sites)
    lengths = np.linalg.norm(places[client] - places[n_clients + site], axis=1).round(2)
    table = {"client": client, "facility": n_clients + site, "distance": lengths}
    return {"distances": pd.DataFrame(table)}


def streets(side: int, n_sites: int) -> Tables:
    """A grid on which every junction is a client."""
    random, grid = np.random.default_rng(0), np.arange(side**2).reshape(side, side)
    network = {
        "source": np.append(grid[:, :-1], grid[:-1]),
        "target": np.append(grid[:, 1:], grid[1:]),
        "distance": random.integers(50, 400, 2 * side * (side - 1)),
    }
    return {
        "network": pd.DataFrame(network),
        "clients": pd.DataFrame({"id": grid.ravel()}),
        "facilities": pd.DataFrame({"id": random.choice(side**2, n_sites, replace=False)}),
    }


class Case(NamedTuple):
    tables: Callable[..., Tables]
    shape: tuple[int, ...]
    keys: dict[str, Any]
    on_a_graph: bool = False

    @property
    def name(self) -> str:
        shape = " x ".join(f"{count:,}" for count in self.shape)
        keys = " ".join(f"{key}={value}" for key, value in self.keys.items())
        return f"{self.tables.__name__} {shape}{' on a graph' * self.on_a_graph}: {keys}"


def case(tables: Callable[..., Tables], *shape: int, on_a_graph: bool = False, **keys: Any) -> Case:
    return Case(tables, shape, keys, on_a_graph)


TOTAL, LOADS = {"objective": "total"}, {"demand_property": "people"}
COVERAGE = {"objective": "coverage", "max_distance": 150}
CASES = [
    case(points, 40, k=3),
    case(points, 4_000, k=10, outliers=40),
    case(points, 30_000, k=200),
    case(points, 30_000, k=20, min_size=1_000, max_size=1_800),
    case(points, 30_000, 500, k=50, **LOADS, capacity=36_000, unserved_share=0.02),
    case(points, 30_000, k=20, group_property="band", share_tolerance=0.2),
    case(points, 20_000, k=100, group_property="family", diversity=3),
    case(points, 40_000, k=4_000, group_property="family", chromatic=True),
    case(points, 70_000, k=20_000, group_property="id", chromatic=True, min_size=3),
    case(points, 30_000, k=10, method="fpt", max_size=3_300),
    case(points, 1_000_000, 200, k=20, redundancy=3, gap=math.inf, time_limit=60),
    case(points, 20_000, 1_000, **TOTAL, k=4),
    case(points, 100_000, 3_000, **TOTAL, k=1_000, redundancy=2),
    case(points, 20_000, 300, **TOTAL, k=20, **LOADS, capacity=65_000, min_load=20_000),
    case(points, 20_000, 2_000, **TOTAL, k=100, group_property="family", max_per_group=2),
    case(points, 1_000_000, **TOTAL, k=20),
    case(points, 30_000, 2_000, objective="coverage", k=30, max_distance=30),
    case(points, 20_000, 1_000, objective="sites", max_distance=200, max_size=1_000),
    case(trips, 10_000, 400, k=10),
    case(streets, 500, 500, k=20),
    case(streets, 200, 500, **TOTAL, k=20),
    case(trips, 5_000, 200, **TOTAL, k=10, on_a_graph=True),
    # These had no part in the making of the model.
    case(points, 10_000, k=2_500, max_size=5),
    case(points, 12_000, k=60, group_property="trade", share_tolerance=0.6),
    case(points, 15_000, 400, **COVERAGE, k=40, group_property="trade", diversity=5),
]


def memory(bench: Bench) -> None:
    target = "`memory_bytes` is within a factor of 2 of the peak of a fresh process."
    table = bench.table("Memory", target, ["Case", "Estimate, MiB", "Peak, MiB", "Ratio", "Plan"])
    for one in CASES:
        if bench.wants(one.name):
            (estimated, has_plan), peak = measured(one, bench.options(SECONDS))
            figures = f"{estimated:,.0f}", f"{peak:,.0f}", estimated / peak
            table.row(one.name, *figures, "yes" if has_plan else "no", met=0.5 <= figures[2] <= 2)


def measured(one: Case, options: dict[str, Any]) -> tuple[Outcome, float]:
    tables, keys = one.tables(*one.shape), options | one.keys
    if one.on_a_graph:
        with graphs.own_server() as database:
            with database.graph() as graph:
                graph.load(**tables)
            return in_child(_on_a_graph, database, keys)
    with tempfile.TemporaryDirectory() as folder:
        files = {name: Path(folder, f"{name}.csv") for name in tables}
        for name, frame in tables.items():
            frame.to_csv(files[name], index=False)
        return in_child(_on_files, files | keys)


def _on_files(keys: dict[str, Any]) -> Outcome:
    sources, config = split_sources(keys)
    return _estimate_and_solve(read_dataset(sources, config), config)


def _on_a_graph(database: graphs.Database, keys: dict[str, Any]) -> Outcome:
    config = Config.parse(keys)
    with database.graph() as graph:
        return _estimate_and_solve(snapshot.read_dataset(graph._runner, config).dataset, config)


def _estimate_and_solve(dataset: Dataset, config: Config) -> Outcome:
    estimated = estimate(dataset, config)["memory_bytes"] / 2**20
    with suppress(TimeLimitError):
        make_plan(dataset, config)
        return estimated, True
    return estimated, False
