"""Fixtures around a real Neo4j, which the tests start themselves.

Each of pytest's processes has its own. SITING_TEST_NEO4J picks its version. SITING_TEST_HOME names
a folder where it stays running between test runs; its data is deleted before every test.
"""

import itertools
import json
import os
from pathlib import Path

import neo4j
import pandas as pd
import pytest
from click.testing import CliRunner

import siting
from siting._cli import main
from siting._neo4j.queries import quote
from siting._neo4j.server import DEFAULT_VERSION, LocalServer

# The tight limit on a transaction makes every large read and write shrink its batches.
# Planning is most of the server's work here, and each test's new data would make it plan again.
SMALL_SERVER = """
server.memory.heap.max_size=768m
server.memory.pagecache.size=128m
db.memory.transaction.max=16m
db.shutdown_transaction_end_timeout=1s
db.transaction.monitor.check.interval=500ms
dbms.cypher.min_replan_interval=1h
"""
# Java's optimising compiler would keep a core busy for longer than the tests take, and
# each start would check the bytecode of Neo4j's many classes again.
SHORT_LIVED_JAVA = (
    "-XX:TieredStopAtLevel=1 -XX:+UnlockDiagnosticVMOptions -XX:-BytecodeVerificationRemote"
)
USUAL_CONSTRAINTS = [
    *([label, "id"] for label in ("Client", "Facility", "Junction")),
    ["Junction", "sitingOrigin"],
]


class RestartableServer(LocalServer):
    def restart(self):
        self.stop()
        self.start()


def pytest_addoption(parser):
    parser.addoption("--slow", action="store_true", help="run the tests marked slow too")


def pytest_configure(config):
    config.addinivalue_line("markers", "database: needs the real Neo4j server")
    config.addinivalue_line("markers", "keeps_constraints: can do with those of earlier loads")
    config.addinivalue_line("markers", "no_constraints: cannot, although its module can")
    config.addinivalue_line("markers", "last: slows later tests, by a restart or a large store")
    config.addinivalue_line("markers", "very_last: leaves the server stopped")
    config.addinivalue_line("markers", "slow: runs only with --slow, -m slow or by its name")


@pytest.hookimpl(tryfirst=True)
def pytest_collection_modifyitems(config, items):
    left_out = [item for item in items if _is_marked(item, "slow") and not _is_asked_for(item)]
    config.hook.pytest_deselected(items=left_out)
    items[:] = [item for item in items if item not in left_out]
    for item in items:
        if "server" in getattr(item, "fixturenames", ()):
            item.add_marker("database")
    # One process starts on the database and the other on the rest, so little is set up twice.
    items.sort(key=lambda item: (_is_marked(item, "very_last"), _is_marked(item, "last")))
    items.sort(key=lambda item: not _is_marked(item, "database"))


def _is_asked_for(item):
    config = item.config
    is_named = any(f"::{item.originalname}" in argument for argument in config.args)
    return config.getoption("slow") or "slow" in config.getoption("markexpr") or is_named


def _is_marked(item, name):
    return item.get_closest_marker(name) is not None


@pytest.fixture(scope="session", autouse=True)
def away_from_real_data(tmp_path_factory):
    """No test may find the developer's own server."""
    with pytest.MonkeyPatch.context() as patch:
        for name in ("URI", "USERNAME", "PASSWORD", "DATABASE"):
            patch.delenv(f"NEO4J_{name}", raising=False)
        patch.setenv("SITING_HOME", str(tmp_path_factory.mktemp("no-server")))
        yield


@pytest.fixture(scope="session")
def server(tmp_path_factory):
    kept = os.environ.get("SITING_TEST_HOME")
    worker = os.environ.get("PYTEST_XDIST_WORKER", "")
    server = RestartableServer(Path(kept, worker) if kept else tmp_path_factory.mktemp("neo4j"))
    if not server.exists:
        (server.home / "conf").mkdir(parents=True, exist_ok=True)
        (server.home / "conf" / "neo4j.conf").write_text(SMALL_SERVER)
    with pytest.MonkeyPatch.context() as patch:
        patch.setenv("JDK_JAVA_OPTIONS", SHORT_LIVED_JAVA)
        try:
            server.start(os.environ.get("SITING_TEST_NEO4J") or DEFAULT_VERSION, port=0)
            yield server
        finally:
            if not kept:
                server.stop()


@pytest.fixture
def driver(server):
    """A plain driver, to look at the database without going through the product."""
    if not server.running:
        server.start()
    with neo4j.GraphDatabase.driver(
        server.uri,
        auth=server.auth,
        telemetry_disabled=True,
        liveness_check_timeout=0,
        notifications_min_severity="OFF",
    ) as driver:
        yield driver


@pytest.fixture
def cypher(server, driver, monkeypatch, request):
    """Run a statement on the emptied server, which NEO4J_* now name, and return its rows."""

    def run(text, /, **parameters):
        with driver.session() as session:
            return session.run(text, parameters).data()

    for pattern in ("()-[old]->()", "(old)"):
        while run(f"MATCH {pattern} WITH old LIMIT 1000 DELETE old RETURN count(*) AS n")[0]["n"]:
            pass
    keeps = _is_marked(request.node, "keeps_constraints")
    kept = USUAL_CONSTRAINTS if keeps and not _is_marked(request.node, "no_constraints") else []
    for row in run("SHOW CONSTRAINTS WHERE NOT name STARTS WITH 'siting_'"):
        if [*row["labelsOrTypes"], *row["properties"]] not in kept:
            run(f"DROP CONSTRAINT {quote(row['name'])}")
    for row in run("SHOW INDEXES WHERE type <> 'LOOKUP' AND owningConstraint IS NULL"):
        run(f"DROP INDEX {quote(row['name'])}")
    monkeypatch.setenv("NEO4J_URI", server.uri)
    monkeypatch.setenv("NEO4J_USERNAME", server.auth[0])
    monkeypatch.setenv("NEO4J_PASSWORD", server.auth[1])
    return run


@pytest.fixture
def graph(cypher):
    with siting.connect() as graph:
        yield graph


@pytest.fixture
def line(cypher):
    """Put clients c0, c1, ... and facilities f0, f1, ... at positions on a line."""

    def make(clients, sites, edges=True):
        for label, prefix, positions in (("Client", "c", clients), ("Facility", "f", sites)):
            cypher(
                f"UNWIND range(0, size($xs) - 1) AS i "
                f"CREATE (:{label} {{id: $prefix + i, location: point({{x: $xs[i], y: 0}})}})",
                xs=list(positions),
                prefix=prefix,
            )
        if edges:
            cypher(
                "MATCH (c:Client), (f:Facility) "
                "CREATE (c)-[:DISTANCE {distance: point.distance(c.location, f.location)}]->(f)"
            )

    return make


@pytest.fixture
def town(line):
    """Six clients. One site serves them within 9, and two within 1."""
    line(clients=[0, 1, 2, 8, 9, 10], sites=[1, 9, 30])


@pytest.fixture
def everything(cypher):
    """The whole database, to compare before and after."""

    def dump():
        nodes = cypher("MATCH (n) RETURN labels(n) AS labels, properties(n) AS p ORDER BY n")
        links = cypher(
            "MATCH (a)-[r]->(b) RETURN a.id, type(r), properties(r), b.id ORDER BY r",
        )
        return nodes, links

    return dump


@pytest.fixture
def cli():
    """Run the command, check its exit code, and return its output, parsed if it is JSON."""

    def run(*arguments, code=0):
        result = CliRunner().invoke(main, list(map(str, arguments)), catch_exceptions=False)
        assert result.exit_code == code, result.output
        return json.loads(result.stdout) if "--json" in arguments else result.output

    return run


@pytest.fixture
def on_line():
    """A frame of nodes from {id: position}, with any other columns."""

    def make(positions, **columns):
        ids = pd.Series(list(positions), dtype=object)
        return pd.DataFrame({"id": ids, "x": list(positions.values()), "y": 0, **columns})

    return make


@pytest.fixture
def saved(tmp_path):
    """Save text or bytes as a new file, and return its path."""
    numbers = itertools.count()

    def save(content, encoding="utf-8"):
        path = tmp_path / f"table{next(numbers)}.csv"
        path.write_bytes(content if isinstance(content, bytes) else content.encode(encoding))
        return path

    return save


@pytest.fixture
def csv(saved):
    """Save a table that is written on one line, with a slash between its rows."""
    return lambda text: saved(text.replace(" / ", "\n") + "\n")
