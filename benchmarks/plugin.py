"""A call inside the server, beside the same work from outside."""

import os
import subprocess
import sys
import tempfile
import time
from pathlib import Path

from benchmarks import database_graphs as graphs
from benchmarks.database import seconds_of
from benchmarks.database_graphs import Database
from benchmarks.harness import Bench
from siting._neo4j.server import LocalServer

ROUNDS = 5  # The best counts, on both sides, since the first also warms the server up.
STREAMED_ROWS, SMALL_HEAP = 1_000_000, "256m"


def run(bench: Bench) -> None:
    cases = {"warm": _warm_call, "read": _read}
    for name in filter(bench.wants, cases):
        with graphs.own_server() as database:
            cases[name](bench, database)
    if bench.wants("stream"):
        _stream(bench)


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


def _stream(bench: Bench) -> None:
    target = f"A stream of {STREAMED_ROWS:,} rows passes through a heap of {SMALL_HEAP}."
    table = bench.table("A long stream", target, ["Rows", "Seconds", "Python's MiB afterwards"])
    call = """CALL siting.stream({k: 5}) YIELD client, clientNode WHERE clientNode.id = client
        RETURN count(*)"""
    with tempfile.TemporaryDirectory() as home:
        server = LocalServer(Path(home))
        Path(home, "conf").mkdir()
        Path(home, "conf", "neo4j.conf").write_text(f"server.memory.heap.max_size={SMALL_HEAP}\n")
        try:
            server.start(port=0)  # It exits if it runs out of heap.
            database = Database(server.uri, server.auth)
            for label, count in (("Client", STREAMED_ROWS), ("Facility", 10)):
                database.run(f"""UNWIND range(1, {count}) AS n CALL (n) {{
                  CREATE (:{label} {{id: n, location: point({{x: sin(n), y: cos(n * n)}})}})
                }} IN TRANSACTIONS OF 10000 ROWS""")
            began = time.perf_counter()
            with database.session() as session:
                (rows,) = session.run(call).value()
            seconds = time.perf_counter() - began
            (python,) = server._process().children()
            table.row(rows, seconds, python.memory_info().rss // 2**20, met=rows == STREAMED_ROWS)
        finally:
            server.stop()
