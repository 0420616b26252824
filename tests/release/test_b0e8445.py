"""What release b0e8445 stored opens whole, and gives all that it gave then.

`graphs/b0e8445.json` is what that release read back from its graph. Later ones may add to it.
"""

import csv
import json
from pathlib import Path

import geopandas
import numpy as np
import pytest
import shapely

pytestmark = pytest.mark.keeps_constraints

GRAPH = Path(__file__).with_name("graphs") / "b0e8445.cypher"
GAVE = json.loads(GRAPH.with_suffix(".json").read_text())
LINES = [  # The layer that was loaded, from the corner of its town.
    [(0, 0), (100, 0), (250, 0)],
    [(250, 0), (400, 0)],
    [(400, 0), (500, 0)],
    [(100, 0), (100, 200)],
    [(500, 0), (560, 450), (500, 900)],
    [(100, 200), (400, 400), (400, 0)],
]
ROADS = {"relationship_type": "ROAD"}

each_plan = pytest.mark.parametrize("name", GAVE["plans"])


@pytest.fixture(autouse=True)
def stored(graph):
    graph.run(GRAPH)


@pytest.fixture
def census(cypher):
    def count():
        labels = cypher("MATCH (n) RETURN labels(n)[0] AS name, count(*) AS n")
        types = cypher("MATCH ()-[r]->() RETURN type(r) AS name, count(*) AS n")
        return {row["name"]: row["n"] for row in labels + types}

    return count


def layer(lines):
    drawn = [shapely.LineString(np.add(line, (530_000, 180_000))) for line in lines]
    return geopandas.GeoDataFrame(geometry=drawn, crs=27700)


def as_far_as(then, now):
    """`now`, without the keys that have been added since."""
    if isinstance(then, dict):
        return {key: as_far_as(value, now[key]) for key, value in then.items()}
    if isinstance(then, list) and len(then) == len(now):
        return list(map(as_far_as, then, now))
    return pytest.approx(now) if isinstance(now, float) else now


def by_client(rows):
    """Rows come in the order of the store, which a copy of the graph need not keep."""
    return sorted(rows, key=lambda row: (row["client"], row["cluster"]))


def test_the_plans_open_whole_and_verify(graph):
    for name, then in GAVE["plans"].items():
        now = graph.plan(name).to_dict()
        now |= {"assignments": by_client(now["assignments"]), "outliers": sorted(now["outliers"])}
        assert as_far_as(then, now) == then
        assert graph.verify(name).drift == []


def test_those_left_out_get_their_nearest_site_while_the_graph_bears_it_out(graph, cypher):
    plan = graph.plan("coverage")
    trips = graph.stream(ROADS, k=1, required=[1]).set_index("client")["distance"]
    assert {row.client: (row.facility, row.distance) for row in plan.unserved.itertuples()} == {
        client: (1, trips[client]) for client in ("Elm", "Fir", "Oak")
    }
    assert plan.breakdown["importance"] @ plan.breakdown["served_share"] == pytest.approx(
        plan.value
    )

    cypher("MATCH ()-[r:ROAD]->() SET r.distance = 2 * r.distance")
    plan = graph.plan("coverage")
    assert len(plan.unserved) == 3 and plan.unserved["distance"].isna().all()
    assert "did not store the nearest open site" in plan.notes[-1]


def test_the_history_opens_whole(cli):
    assert as_far_as(GAVE["runs"], cli("runs", "--json")) == GAVE["runs"]


def test_a_longer_road_shows_in_every_plan(graph, cypher):
    cypher("MATCH (:Junction {id: 0})-[r:ROAD]->() SET r.distance = 101.0")
    for name in GAVE["plans"]:
        assert "distances" in [drift.kind for drift in graph.verify(name).drift]


def test_the_plans_are_reported_compared_and_exported(graph, cli, tmp_path):
    for name, lines in GAVE["exports"].items():
        page = graph.report(tmp_path / f"{name}.html", name).read_text(encoding="utf-8")
        then = by_client(csv.DictReader(lines))
        now = by_client(csv.DictReader(cli("export", name).splitlines()))
        assert as_far_as(then, [row for row in now if row["client"]]) == then
        assert all(row["client"] in page for row in then)
    assert graph.compare("coverage", "longest").opened == [3]


@each_plan
def test_a_plan_is_replaced_by_a_rerun_of_its_keys(graph, cypher, census, name):
    (old,) = cypher("MATCH (n:SitingRun {runId: $id}) RETURN n", id=GAVE["plans"][name]["run_id"])
    before = census()
    plan = graph.write(json.loads(old["n"]["config"]))
    assert plan.value == pytest.approx(GAVE["plans"][name]["value"])
    assert census() == before | {"SitingRun": before["SitingRun"] + 1}
    (new,) = cypher("MATCH (n:SitingRun {runId: $id}) RETURN n", id=plan.run_id)
    assert set(old["n"]) <= set(new["n"]) and graph.verify(name).ok


def test_dropping_leaves_the_users_own_graph(graph, census):
    for name, then in GAVE["plans"].items():
        assert graph.drop(name) == then["relationships_written"]
    assert census() == {"Client": 6, "Facility": 3, "Junction": 7, "ROAD": 7}


@pytest.mark.parametrize("replace", [False, True])
def test_the_layer_of_lines_reloads_as_it_is(graph, census, replace):
    before = census()
    assert graph.load(ROADS, network=layer(LINES), replace=replace)["stale"] == 0
    assert census() == before
    assert all(graph.verify(name).ok for name in GAVE["plans"])


def test_a_road_that_the_layer_has_lost_is_closed(graph, census):
    lines = layer([LINES[0], *LINES[2:]])
    assert graph.load(ROADS, network=lines, replace=True)["relationships"] == census()["ROAD"] == 6
    trips = graph.stream(ROADS, k=1, required=[1]).set_index("client")["distance"]
    assert trips["Elm"] == pytest.approx(200 + np.hypot(300, 200) + 400)
