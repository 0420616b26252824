"""Reads and writes beside the plain way, on a server of the benchmark's own."""

import math
import time
from collections.abc import Callable
from typing import Any

from benchmarks import database_graphs as graphs
from benchmarks.database_graphs import Database
from benchmarks.harness import Bench, in_child, percent
from benchmarks.instances import even_size
from benchmarks.runs import warm_up
from siting._model.config import Config
from siting._neo4j.plans.writing import write_plan
from siting._neo4j.reading.snapshot import read_dataset
from siting._planning.solving import make_plan

ROUNDS = 3  # The best counts, on both sides, since the first also warms the server up.

PLAIN_READ = """
MATCH (c:Client)-[r:DISTANCE]->(f:Facility)
RETURN c.id AS client, f.id AS facility, r.distance AS distance"""
PLAIN_WRITE = """
UNWIND $rows AS row
MATCH (c:Client {id: row.client}), (f:Facility {id: row.facility})
MERGE (c)-[r:PLAINLY_ASSIGNED_TO]->(f)
SET r.plan = 'default', r.runId = $runId, r.cluster = row.cluster, r.distance = row.distance"""
PLAIN_DELETE = """
MATCH ()-[r:PLAINLY_ASSIGNED_TO]->() CALL (r) { DELETE r } IN TRANSACTIONS OF 10000 ROWS"""


def run(bench: Bench) -> None:
    cases = {
        "read": _read,
        "write": _write,
        "growth": _growth,
        "unused": _unused,
        "geonames": _geonames,
        "roads": _roads,
    }
    for name in filter(bench.wants, cases):
        with graphs.own_server() as database:
            cases[name](bench, database)


def _read(bench: Bench, database: Database) -> None:
    target = "1,000,000 distance edges, 10 times faster than a record per edge."
    table = bench.table(
        "Reading", target, ["Edges", "Seconds", "A record per edge", "Times faster"]
    )
    graphs.scatter(database, clients=10_000, sites=100)
    graphs.join_all(database)
    with database.graph() as graph, database.session() as session:
        ours = min(seconds_of(read_dataset, graph._runner, Config()) for _ in range(ROUNDS))
        plain = min(seconds_of(lambda: session.run(PLAIN_READ).to_df()) for _ in range(2))
    table.row("1,000,000", ours, plain, plain / ours, met=plain / ours >= 10)


def _write(bench: Bench, database: Database) -> None:
    target = "100,000 assignments, no slower than `UNWIND` with `MERGE` in batches of 10,000."
    table = bench.table("Writing", target, ["Work", "Seconds", "The plain way", "Ratio"])
    graphs.scatter(database, clients=100_000, sites=20)
    graphs.index(database)
    with database.graph() as graph, database.session() as session:
        plan, write = _solved(graph)

        def write_plainly() -> None:
            rows = plan.assignments.to_dict("records")
            for start in range(0, len(rows), 10_000):
                batch = rows[start : start + 10_000]
                session.run(PLAIN_WRITE, rows=batch, runId=plan.name.ljust(36)).consume()

        def delete_plainly() -> None:
            session.run(PLAIN_DELETE).consume()

        rounds = []
        for _ in range(ROUNDS):
            first, again = seconds_of(write), seconds_of(write)
            graph.drop()
            plain = seconds_of(write_plainly)
            rounds.append((first, again, plain, plain + seconds_of(delete_plainly)))
    first, again, plain, plain_again = map(min, zip(*rounds, strict=True))
    table.row("A first plan", first, plain, first / plain, met=first <= plain)
    table.row("Replacing one", again, plain_again, again / plain_again, met=again <= plain_again)


def _growth(bench: Bench, database: Database) -> None:
    target = "Ten times the assignments take at most 15 times as long to write."
    table = bench.table("Growth of a write", target, ["Ids", "10,000", "100,000", "Growth"])
    graphs.scatter(database, clients=100_000, sites=20)
    database.run("MATCH (c:Client) WHERE c.id <= 10000 SET c:Few")
    with database.graph() as graph:
        writes = [_solved(graph, client_label=label)[1] for label in ("Few", "Client")]

        def best(write: Callable[[], object]) -> float:
            return min((seconds_of(write), graph.drop())[0] for _ in range(ROUNDS))

        for ids in ("Without an index", "With an index"):
            large, small = best(writes[1]), best(writes[0])
            table.row(ids, small, large, large / small, met=large / small <= 15)
            graphs.index(database, ("Few", "Client", "Facility"))


def _unused(bench: Bench, database: Database) -> None:
    target = "An unused 10 KB property on each of 50,000 clients: at most 1.5 times the cost."
    table = bench.table("Unused properties", target, ["Measure", "Without", "With", "Ratio"])
    graphs.scatter(database, clients=50_000, sites=20)
    in_child(_read_and_write, database)
    lean = in_child(_read_and_write, database)
    graphs.pad(database, 10_000)
    padded = in_child(_read_and_write, database)
    for measure, a, b in zip(("Seconds to read and write", "Peak MiB"), lean, padded, strict=True):
        table.row(measure, a, b, b / a, met=b / a <= 1.5)


def _geonames(bench: Bench, database: Database) -> None:
    count = graphs.places(database)
    keys = {"client_label": "Place", "facility_label": "Place", "max_size": even_size(count, 20)}
    _end_to_end(bench, database, f"{count:,} GeoNames places", keys)


def _roads(bench: Bench, database: Database, side: int = 500) -> None:
    graphs.roads(database, side)
    _end_to_end(bench, database, f"A road network of {side**2:,} nodes", {"distance": "paths"})


def _end_to_end(bench: Bench, database: Database, title: str, keys: dict[str, Any]) -> None:
    target = "From the graph to a written plan at k=20, within the time limit plus 60 s and 2 GiB."
    columns = ["Limit", "Seconds", "Read", "Solve", "Write", "Gap", "Peak MiB"]
    table = bench.table(title, target, columns)
    (seconds, *steps, gap), peak = in_child(_timed_write, database, keys | bench.options(60))
    met = seconds <= bench.limit(60) + 60 and peak < 2048
    table.row(bench.limit(60), seconds, *steps, percent(gap), peak, met=met)


def _timed_write(database: Database, keys: dict[str, Any]) -> list[float]:
    warm_up()
    started = time.perf_counter()
    with database.graph() as graph:
        plan = graph.write(keys, k=20)
    steps = (plan.read_millis, plan.compute_millis, plan.write_millis or 0)
    return [time.perf_counter() - started, *(millis / 1000 for millis in steps), plan.gap]


def _read_and_write(database: Database) -> float:
    with database.graph() as graph:
        plans = [(graph.write(k=20, gap=math.inf), graph.drop())[0] for _ in range(ROUNDS)]
    return min(plan.read_millis + (plan.write_millis or 0) for plan in plans) / 1000


def _solved(graph: Any, **keys: Any) -> tuple[Any, Callable[[], object]]:
    """A first plan, and a function that writes it."""
    config = Config.parse({"k": 20, "gap": math.inf, **keys})
    snapshot = read_dataset(graph._runner, config)
    plan = make_plan(snapshot.dataset, config)
    return plan, lambda: write_plan(graph._runner, plan, snapshot)


def seconds_of(function: Callable[..., object], *arguments: Any) -> float:
    started = time.perf_counter()
    function(*arguments)
    return time.perf_counter() - started
