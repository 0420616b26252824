"""Places on New York's roads, read from files and from Neo4j, and recounted in NetworkX."""

import math
import tempfile
import time
from pathlib import Path
from typing import Any

import numpy as np
import pandas as pd

import siting
from benchmarks.database_graphs import Database, own_server
from benchmarks.harness import Bench, in_child
from siting._files import read_dataset
from siting._model.config import split_sources

PLACES, SITES, ROUNDS = 100_000, 1_000, 3
LINES = 500_000
SCATTER_DEGREES = 3e-4  # about 30 m

PLAIN_READS = (
    "MATCH (a)-[r:DISTANCE]->(b) RETURN a.id AS tail, b.id AS head, r.distance AS length",
    "MATCH (n:Junction|Client|Facility) RETURN n.id AS id, n.location.x AS x, n.location.y AS y",
)


class _SearchStartedError(Exception):
    pass


def run(bench: Bench) -> None:
    with tempfile.TemporaryDirectory() as folder:
        city = _City(bench.data / "roads", Path(folder))
        cases = {
            "snap": _snap,
            "growth": _growth,
            "lines: places": _to_the_road,
            "lines: joining": _joining,
            "neo4j": _from_neo4j,
            "recount": _recount,
        }
        for name in filter(bench.wants, cases):
            cases[name](bench, city)


class _City:
    """The roads as they are published, and places near them that have only coordinates."""

    def __init__(self, roads: Path, folder: Path) -> None:
        self.folder = folder
        self.files = {
            "network": roads / "USA-road-d.NY.gr.gz",
            "junctions": roads / "USA-road-d.NY.co.gz",
        }
        self.arcs = _dimacs(self.files["network"], ["tail", "head", "length"])
        self.nodes = _dimacs(self.files["junctions"], ["id", "lon", "lat"]).set_index("id") / 1e6

    def places(self, count: int) -> Path:
        path = self.folder / f"{count}.csv"
        if not path.exists():
            random = np.random.default_rng(count)
            near = self.nodes.sample(count, replace=True, random_state=random)
            (near + random.normal(0, SCATTER_DEGREES, near.shape)).to_csv(path, index=False)
        return path

    def tables(self, count: int = PLACES) -> dict[str, Path]:
        return self.files | {"clients": self.places(count), "facilities": self.places(SITES)}


def _snap(bench: Bench, city: _City) -> None:
    target = "100,000 places snapped to New York's roads in under 5 s, reading all files included."
    table = bench.table("Snapping", target, ["Seconds", "GeoPandas", "Ratio"])
    ours = min(_read_files(city.tables()) for _ in range(ROUNDS))
    theirs = min(_snap_with_geopandas(city) for _ in range(ROUNDS)) if bench.peers else math.nan
    table.row(ours, theirs, ours / theirs, met=ours < 5)


def _growth(bench: Bench, city: _City) -> None:
    target = "Ten times the places cost at most twelve times the time and memory."
    table = bench.table(
        "Growth of a read from files", target, ["Measure", "100,000", "1,000,000", "Growth"]
    )
    small, large = (in_child(_read_files, city.tables(count)) for count in (PLACES, 10 * PLACES))
    for measure, a, b in zip(("Seconds", "Peak MiB"), small, large, strict=True):
        table.row(measure, a, b, b / a, met=b / a <= 12)


def _to_the_road(bench: Bench, city: _City) -> None:
    target = "100,000 places snapped to New York's links in under 8 s, reading all files included."
    inputs = {count: city.tables(count) | {"snap": "road"} for count in (PLACES, 10 * PLACES)}
    _within_and_growing(bench, "Snapping to the road", target, inputs, PLACES, 8)


def _joining(bench: Bench, city: _City) -> None:
    target = "A GeoPackage of 500,000 lines read and joined in under 20 s, with 1,000 places on it."
    inputs = {count: _layer(count, city.folder) for count in (LINES // 10, LINES)}
    _within_and_growing(bench, "Joining lines", target, inputs, LINES, 20)


def _within_and_growing(
    bench: Bench, title: str, target: str, inputs: dict[int, Any], size: int, limit: float
) -> None:
    target += " Ten times as many cost at most twelve times the time and memory."
    table = bench.table(title, target, ["Count", "Seconds", "Peak MiB"])
    rows = []
    for count, keys in inputs.items():
        seconds, peak = in_child(_read_files, keys)
        table.row(f"{count:,}", seconds, peak, met=seconds < limit if count == size else None)
        rows.append(np.array([seconds, peak]))
    growth = rows[1] / rows[0]
    table.total(f"Time grows {growth[0]:.2f} times, and memory {growth[1]:.2f}", max(growth) <= 12)


def _layer(count: int, folder: Path) -> dict[str, Path]:
    """A grid in degrees, in which no two lines share a vertex.

    Streets run east for two blocks, and end a millimetre short of the next. Crooked side streets
    run north for one, and end on the streets between their vertices.
    """
    import geopandas
    import shapely

    side, random = round(math.sqrt(count / 1.5)), np.random.default_rng(count)
    corners = np.mgrid[:side, :side].reshape(2, -1).T[:, None]
    streets = corners[corners[:, 0, 0] % 2 == 0] + [[0, 0], [0.7, 0], [1.3, 0], [2 - 1e-5, 0]]
    side_streets = corners + np.linspace([0.5, 0], [0.5, 1], 4)
    side_streets[:, 1:3] += random.uniform(-0.1, 0.1, (len(corners), 2, 2))
    origin, block = np.array([13.0, 52.0]), 1e-3
    lines = shapely.linestrings(origin + block * np.vstack([streets, side_streets]))
    files = {"network": folder / f"lines-{count}.gpkg", "clients": folder / f"on-{count}.csv"}
    geopandas.GeoDataFrame(geometry=lines, crs=4326).to_file(files["network"], SPATIAL_INDEX="NO")
    places = origin + block * random.uniform(0, side - 1, (SITES, 2))
    pd.DataFrame(places, columns=["lon", "lat"]).to_csv(files["clients"], index=False)
    return files


def _from_neo4j(bench: Bench, city: _City) -> None:
    target = (
        "From New York's roads in Neo4j to the start of the search in under 15 s with 100,000 "
        "places, and at most twelve times the time and memory of 10,000."
    )
    columns = ["Places", "First read", "Seconds", "A record per row", "Ratio", "Peak MiB"]
    table = bench.table("Roads in Neo4j", target, columns)
    with own_server() as database:
        rows = []
        for count in (PLACES // 10, PLACES):
            with database.graph() as graph:
                graph.load(city.tables(count))
            (first, _), *later = (in_child(_until_the_search, database) for _ in range(ROUNDS))
            seconds, peak = min(later)
            plain = _read_plainly(database) if bench.peers else math.nan
            table.row(f"{count:,}", first, seconds, plain, seconds / plain, peak, met=first < 15)
            rows.append(np.array([seconds, peak]))
        growth = rows[1] / rows[0]
        table.total(
            f"Time grows {growth[0]:.2f} times, and memory {growth[1]:.2f}", max(growth) <= 12
        )


def _recount(bench: Bench, city: _City) -> None:
    target = "Each plan's trips agree with a recount that shares no code with the product."
    table = bench.table("Recounts", target, ["Data", "Notes", "Radius", "Recounted radius"])

    def compare(name: str, plan: siting.Plan, lengths: pd.Series) -> None:
        pairs = pd.MultiIndex.from_frame(plan.assignments[["client", "facility"]])
        recounted = lengths.reindex(pairs).to_numpy()
        agrees = (
            np.allclose(recounted, plan.assignments["distance"], rtol=1e-12) and not plan.outliers
        )
        table.row(name, len(plan.notes), plan.radius, recounted.max(), met=agrees)

    for name, (tables, trips) in published_tables(bench.data).items():
        plan = siting.solve(**tables, k=4)
        compare(name, plan, _direct_trips(trips))
    keys = {"k": 20} | bench.options(10)
    plan = siting.solve(**city.tables(), **keys)
    compare("New York, from files", plan, _routes(city, plan))
    with own_server() as database, database.graph() as graph:
        graph.load(city.tables())
        plan = graph.write(keys)
    compare("New York, from Neo4j", plan, _routes(city, plan))


def published_tables(data: Path) -> dict[str, tuple[dict[str, Path], pd.Series]]:
    """The files as they are, and each one's trips by client and site."""

    def one(pattern: str) -> Path:
        (path,) = data.glob(pattern)
        return path

    files = {
        "Brighton": ("brighton/*demand.csv", "brighton/*.geojson", "brighton/*matrix*.csv"),
        "Devon, by car": (None, "devon/*.geojson", "devon/*matrix.csv"),
        "Devon, by bus": (None, "devon/*.geojson", "devon/*extended.csv"),
        "San Francisco": ("san*/SF_demand*", "san*/SF_store*", "san*/SF_network*"),
    }
    found = {}
    for name, patterns in files.items():
        roles = zip(("clients", "facilities", "distances"), patterns, strict=True)
        tables = {role: one(pattern) for role, pattern in roles if pattern}
        trips = pd.read_csv(tables["distances"], dtype={"DestinationName": str})
        if "distance" in trips:
            found[name] = tables, trips.set_index(["DestinationName", "name"])["distance"]
        else:
            found[name] = tables, trips.set_index(trips.columns[0]).stack()
    return found


def _direct_trips(trips: pd.Series) -> pd.Series:
    import networkx as nx

    graph = nx.DiGraph()
    graph.add_weighted_edges_from(
        (client, site, length) for (client, site), length in trips.items()
    )
    return pd.Series(
        {pair: nx.shortest_path_length(graph, *pair, "weight") for pair in trips.index}
    )


def _routes(city: _City, plan: siting.Plan) -> pd.Series:
    """The length of each of the plan's trips, by a snap and a search of the benchmark's own."""
    import networkx as nx
    from sklearn.neighbors import BallTree

    shortest = city.arcs.sort_values("length").drop_duplicates(["tail", "head"])
    graph = nx.from_pandas_edgelist(shortest, "head", "tail", "length", nx.DiGraph)
    tree = BallTree(np.radians(city.nodes[["lat", "lon"]]), metric="haversine")
    homes, depots = (
        city.nodes.index[
            tree.query(np.radians(pd.read_csv(city.places(count))[["lat", "lon"]]))[1][:, 0]
        ]
        for count in (PLACES, SITES)
    )
    lengths = {}
    for site, trips in plan.assignments.groupby("facility"):
        reach = nx.single_source_dijkstra_path_length(graph, depots[site], plan.radius, "length")
        lengths |= {
            (client, site): reach.get(homes[client], math.inf) for client in trips["client"]
        }
    return pd.Series(lengths)


def _read_files(tables: dict[str, Any]) -> float:
    started = time.perf_counter()
    read_dataset(*split_sources(tables))
    return time.perf_counter() - started


def _snap_with_geopandas(city: _City) -> float:
    """The snap alone, with the files already read."""
    import geopandas

    tables = city.nodes, pd.read_csv(city.places(PLACES))
    started = time.perf_counter()
    nodes, places = (
        geopandas.GeoDataFrame(
            geometry=geopandas.points_from_xy(one.lon, one.lat), crs=4326
        ).to_crs(32618)
        for one in tables
    )
    places.sjoin_nearest(nodes)
    return time.perf_counter() - started


def _until_the_search(database: Database) -> float:
    def stop(_: Any) -> None:
        raise _SearchStartedError

    started = time.perf_counter()
    try:
        with database.graph() as graph:
            graph.stats(k=20, on_progress=stop)
    except _SearchStartedError:
        return time.perf_counter() - started
    raise AssertionError("The search gave no news.")


def _read_plainly(database: Database) -> float:
    """Only fetching the same data, with no snapping and no checks."""
    started = time.perf_counter()
    with database.session() as session:
        for text in PLAIN_READS:
            session.run(text).to_df()
    return time.perf_counter() - started


def _dimacs(path: Path, columns: list[str]) -> pd.DataFrame:
    return pd.read_csv(path, sep=" ", skiprows=7, names=["line", *columns], usecols=columns)
