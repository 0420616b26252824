"""The graphs that the database benchmarks run on."""

import tempfile
from collections.abc import Iterator
from contextlib import contextmanager
from dataclasses import dataclass
from pathlib import Path
from typing import Any

import neo4j
import numpy as np
import pandas as pd

import siting
from benchmarks import instances
from siting._neo4j.connection import open_driver
from siting._neo4j.server import LocalServer


@dataclass(frozen=True)
class Database:
    """An address, which unlike a connection can be passed to a child process."""

    uri: str
    auth: tuple[str, str]

    def graph(self) -> siting.Graph:
        return siting.connect(self.uri, self.auth, "neo4j")

    @contextmanager
    def session(self) -> Iterator[neo4j.Session]:
        with open_driver(self.uri, self.auth) as driver, driver.session() as session:
            yield session

    def run(self, text: str, **parameters: Any) -> None:
        with self.session() as session:
            session.run(text, parameters).consume()


@contextmanager
def own_server() -> Iterator[Database]:
    with tempfile.TemporaryDirectory() as home:
        server = LocalServer(Path(home))
        try:
            server.start(port=0)
            yield Database(server.uri, server.auth)
        finally:
            server.stop()


def scatter(database: Database, clients: int, sites: int) -> None:
    """Points on a square, with no index on their ids."""
    random = np.random.default_rng(0)
    for label, count in (("Client", clients), ("Facility", sites)):
        database.run(
            f"""UNWIND range(1, size($x)) AS i CALL (i) {{
              CREATE (:{label} {{id: i, location: point({{x: $x[i - 1], y: $y[i - 1]}})}})
            }} IN TRANSACTIONS OF 20000 ROWS""",
            x=random.random(count).tolist(),
            y=random.random(count).tolist(),
        )


def join_all(database: Database) -> None:
    database.run("""MATCH (c:Client) CALL (c) {
      MATCH (f:Facility)
      CREATE (c)-[:DISTANCE {distance: point.distance(c.location, f.location)}]->(f)
    } IN TRANSACTIONS OF 500 ROWS""")


def index(database: Database, labels: tuple[str, ...] = ("Client", "Facility")) -> None:
    for label in labels:
        database.run(f"CREATE CONSTRAINT IF NOT EXISTS FOR (n:{label}) REQUIRE n.id IS UNIQUE")


def pad(database: Database, length: int) -> None:
    text = "MATCH (c:Client) CALL (c) { SET c.notes = $notes } IN TRANSACTIONS OF 2000 ROWS"
    database.run(text, notes="?!" * (length // 2))


def places(database: Database) -> int:
    frame = instances.places()[["id", "latitude", "longitude"]]
    with database.graph() as graph:
        return graph.load(clients=frame, client_label="Place")["clients"]


def roads(database: Database, side: int) -> None:
    """A grid of streets of uneven length. Every junction is a client, and one in 100 a site."""
    random = np.random.default_rng(0)
    grid = np.arange(side**2).reshape(side, side)
    network = pd.DataFrame(
        {
            "source": np.concatenate([grid[:, :-1].ravel(), grid[:-1].ravel()]),
            "target": np.concatenate([grid[:, 1:].ravel(), grid[1:].ravel()]),
            "distance": random.uniform(50, 400, 2 * side * (side - 1)),
        }
    )
    with database.graph() as graph:
        graph.load(network=network)
    database.run("""MATCH (n:Junction) CALL (n) { SET n:Client } IN TRANSACTIONS OF 20000 ROWS""")
    sites = random.choice(side**2, side**2 // 100, replace=False).tolist()
    database.run("MATCH (n:Junction) WHERE n.id IN $sites SET n:Facility", sites=sites)
