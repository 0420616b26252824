"""A call inside the server, beside the same work from outside."""

import os
import subprocess
import sys

from benchmarks import database_graphs as graphs
from benchmarks.database import seconds_of
from benchmarks.database_graphs import Database
from benchmarks.harness import Bench

ROUNDS = 5  # The best counts, on both sides, since the first also warms the server up.


def run(bench: Bench) -> None:
    cases = {"warm": _warm_call, "read": _read}
    for name in filter(bench.wants, cases):
        with graphs.own_server() as database:
            cases[name](bench, database)


def _warm_call(bench: Bench, database: Database) -> None:
    target = "A warm call on San Francisco at k=4 takes under half the time of `siting stats`."
    table = bench.table("A warm call", target, ["First call", "Seconds", "`siting stats`", "Ratio"])
    (trips,) = bench.data.glob("san-francisco/SF_network*")
    with database.graph() as graph:
        graph.load(distances=trips)
    login = {"NEO4J_URI": database.uri, "NEO4J_PASSWORD": database.auth[1]}

    def command() -> None:
        words = [sys.executable, "-m", "siting", "stats", "-k", "4"]
        subprocess.run(words, env=os.environ | login, check=True, capture_output=True)

    outside = min(seconds_of(command) for _ in range(ROUNDS))
    calls = [seconds_of(database.run, "CALL siting.stats({k: 4})") for _ in range(ROUNDS)]
    table.row(calls[0], min(calls), outside, min(calls) / outside, met=2 * min(calls) < outside)


def _read(bench: Bench, database: Database) -> None:
    target = "A call reads 1,000,000 edges in at most twice the time that it takes over Bolt."
    table = bench.table("Reading in a call", target, ["Seconds", "Over Bolt", "Ratio"])
    graphs.scatter(database, clients=10_000, sites=100)
    graphs.join_all(database)
    with database.graph() as graph:
        rounds = [
            (seconds_of(database.run, "CALL siting.estimate({})"), seconds_of(graph.estimate))
            for _ in range(ROUNDS)
        ]
    inside, outside = map(min, zip(*rounds, strict=True))
    table.row(inside, outside, inside / outside, met=inside <= 2 * outside)
