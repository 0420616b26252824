from importlib.resources import files

import pytest

from siting._neo4j import batches
from tests.neo4j.proxy import Proxy


@pytest.fixture(params=["at once", "staged"])
def either_way(request, monkeypatch):
    """Run a test with plans that fit one transaction, and with batches too small for that."""
    if request.param == "staged":
        monkeypatch.setattr(batches, "SIZES", (2,))


@pytest.fixture
def tiny_batches(monkeypatch):
    monkeypatch.setattr(batches, "SIZES", (2,))


@pytest.fixture
def shipped(cypher):
    """Run the statements of a script in cypher/, and return the rows of the last."""

    def run(script, **parameters):
        text = files("siting_cypher").joinpath(f"{script}.cypher").read_text(encoding="utf-8")
        return [cypher(statement, **parameters) for statement in text.split(";\n")[:-1]][-1]

    return run


@pytest.fixture
def assert_only(cypher):
    """Check by plain Cypher that the graph holds this plan, and no trace of an unfinished one."""

    def check(plan):
        rows = cypher(
            "MATCH (c)-[r:ASSIGNED_TO {plan: $name}]->(f) RETURN c.id AS client, f.id AS facility,"
            " r.cluster AS cluster, r.distance AS distance, r.runId AS run ORDER BY c, cluster",
            name=plan.name,
        )
        assert rows == [row | {"run": plan.run_id} for row in plan.to_dict()["assignments"]]
        assert cypher("MATCH (n:SitingLeftover|SitingLock) RETURN n") == []

    return check


@pytest.fixture
def proxy(server):
    with Proxy(server.uri) as proxy:
        yield proxy
