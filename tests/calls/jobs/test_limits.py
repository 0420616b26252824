"""Whoever can create a job gets no files, no addresses and no writing queries."""

import pytest

from siting._calls.vetting import forbidden_text

FILE = "'file:///clients.csv'"  # in the import folder of the test's own server, if anywhere


@pytest.mark.parametrize(
    ("text", "fault"),
    [
        (f"LOAD CSV FROM {FILE} AS row MATCH (c) RETURN c", "LOAD CSV"),
        (f"load /* */ csv // x\r with headers from {FILE} AS row RETURN row", "LOAD CSV"),
        (f"MATCH (c) WHERE EXISTS {{ LOAD CSV FROM {FILE} AS r RETURN r }} RETURN c", "LOAD CSV"),
        (f"LOAD \\u0043SV FROM {FILE} AS row RETURN row", "\\u escapes"),
        (f"LOAD CSV\u180eFROM {FILE} AS row RETURN row", "character"),
        ("CALL db.labels", "procedures"),
        (
            "MATCH (c) CALL () { call `db`.labels() YIELD label RETURN label } RETURN c",
            "procedures",
        ),
        ("MATCH (c) WHERE plugin.fetch(c.id) RETURN c", "plugin.fetch"),
        ("MATCH (c) WHERE `plugin.fetch` (c.id) RETURN c", "plugin.fetch"),
        ("RETURN [1][0..plugin.fetch()]", "plugin.fetch"),
        ("RETURN point.plugin.fetch()", "point.plugin.fetch"),
        ("RETURN s'{1}'", "interpolated"),
        ("USE system MATCH (c) RETURN c", "USE"),
        ("SHOW SETTINGS", "SHOW"),
        ("TERMINATE TRANSACTIONS 'neo4j-transaction-0'", "TERMINATE"),
    ],
)
def test_what_could_reach_past_the_graph_is_found(text, fault):
    assert fault in forbidden_text(text)


@pytest.mark.parametrize(
    "text",
    [
        "MATCH (c:Client) WHERE c.note = 'LOAD CSV FROM x; CALL db.labels()' RETURN c;",
        "MATCH (c:Call {use: 'home'}) WHERE c.show AND c.call IS NULL RETURN c // CALL x.y()",
        "MATCH (c:Straße) WHERE point.distance(c.location, point({x: 0, y: 0})) < 1.5 RETURN c",
        "MATCH (c) WHERE vector.similarity.cosine(c.v, [1, 0]) > 0.5 RETURN c",
        "MATCH (c) CALL (c) { RETURN date.truncate('year', c.born) AS year } RETURN c",
    ],
)
def test_ordinary_queries_pass(text):
    assert forbidden_text(text) is None


def test_the_worker_refuses_them_and_the_graph_is_unchanged(graph, jobs, cypher, server, tmp_path):
    refused = [
        {"scheduler": server.uri},
        {"Scheduler": server.uri},
        {"clients": str(tmp_path / "clients.csv")},
        {"report": str(tmp_path / "report.html")},
        {"clientQuery": f"LOAD CSV FROM {FILE} AS row MATCH (c:Client) RETURN c"},
        {"facility_query": "CALL db.labels() YIELD label MATCH (f:Facility) RETURN f"},
        {"clientQuery": "MATCH (c:Client) SET c.changed = true RETURN c"},
        {"clientQuery": "MATCH (c:Client) CALL (c) { DETACH DELETE c } RETURN c"},
        {"clientQuery": "PROFILE MATCH (c:Client) SET c.changed = true RETURN c"},
        {"clientQuery": "MATCH (c:Client) RETURN c } SET c.changed = true CALL () { RETURN 1 AS n"},
        {"clientQuery": "MATCH (c:Client) RETURN c; MATCH (c:Client) SET c.changed = true"},
        {"clientLabel": "Client`) SET item.changed = true //"},
        {"clientLabel": "Client\\u0060) SET item.changed = true //"},
    ]
    for number, properties in enumerate(refused):
        jobs.add(number, k=1, **properties)
    jobs.add(k=1, clientQuery="MATCH (c:Client) WHERE c.location.x < 2 RETURN c;")
    graph.work(once=True)
    for number in range(len(refused)):
        assert jobs.get(number).get("exitCode") == 2, jobs.get(number)
    assert "no addresses" in jobs.get(0)["error"]
    assert "LOAD CSV" in jobs.get(4)["error"]
    assert (jobs.get()["radius"], jobs.runs()) == (1, 1)
    assert cypher("MATCH (c:Client) RETURN c.changed AS changed") == [{"changed": None}] * 3
    assert list(tmp_path.iterdir()) == []
