"""Files into the graph: the same plan as from the files, however often they are loaded."""

import datetime

import geopandas
import pandas as pd
import pytest
import shapely

import siting

pytestmark = pytest.mark.keeps_constraints

CLIENTS = pd.DataFrame({"id": ["007", "a", "b"], "x": [0, 4, 9], "y": 0, "need": [1, None, 3]})
SITES = pd.DataFrame({"id": ["west", "east"], "x": [1, 8], "y": 0, "room": [2, 5]})


def long(*rows, columns=("client", "facility", "distance")):
    return pd.DataFrame(rows, columns=columns)


def roads(*rows):
    return long(*rows, columns=("source", "target", "distance"))


@pytest.mark.no_constraints
def test_nodes_come_with_their_properties_and_constraints(graph, cypher, either_way):
    graph.load(clients=CLIENTS, facilities=SITES)
    rows = cypher(
        "MATCH (c:Client) RETURN c.id AS id, c.need AS need, c.location.x AS x ORDER BY x"
    )
    assert [tuple(row.values()) for row in rows] == [("007", 1, 0), ("a", None, 4), ("b", 3, 9)]
    unique = cypher(
        "SHOW CONSTRAINTS YIELD labelsOrTypes AS on, properties WHERE properties=['id']"
    )
    assert sorted(row["on"] for row in unique) == [["Client"], ["Facility"]]
    plan = graph.stats(k=2, capacity="room")
    assert plan.radius == siting.solve(clients=CLIENTS, facilities=SITES, k=2).radius == 3


def test_loading_again_changes_nothing(graph, either_way, everything):
    distances = long(("007", "west", 5), ("007", "west", 2), ("a", "west", 3), ("b", "east", 1))
    tables = {"clients": CLIENTS, "facilities": SITES, "distances": distances}
    assert graph.load(tables)["relationships"] == 3
    before = everything()
    graph.load(tables)
    assert everything() == before
    assert graph.stream(k=2).sort_values("client")["distance"].tolist() == [2, 3, 1]


def test_a_new_file_updates_and_only_replace_deletes(graph, cypher):
    graph.load(distances=long(("a", "f", 1), ("a", "g", 2), ("b", "g", 3), ("b", "h", 4)))
    cypher("MATCH (n:Client)-[r]->() SET n.mine = true, r.mine = true")
    newer = long(("a", "f", 7), ("b", "g", 3))
    edges = "MATCH (c {mine: true})-[r {mine: true}]->() RETURN r.distance AS d ORDER BY d"

    assert graph.load(distances=newer)["stale"] == 1
    assert [row["d"] for row in cypher(edges)] == [2, 3, 4, 7]
    graph.load(distances=newer, replace=True)
    assert [row["d"] for row in cypher(edges)] == [3, 4, 7]


def test_replace_also_deletes_the_distances_that_point_the_other_way(graph):
    graph.load(distances=long(("a", "f", 1), ("b", "f", 1)), direction="from_facility")
    newer = long(("a", "f", 5), ("b", "f", 6))
    assert graph.load(distances=newer)["stale"] == 2
    graph.load(distances=newer, replace=True)
    assert graph.stats(k=1, direction="undirected").radius == 6


def test_replace_keeps_the_distances_among_places_that_are_on_both_sides(graph):
    places, keys = pd.DataFrame({"id": ["a", "b"]}), {"facility_label": "Client"}
    trips = long(("a", "a", 1), ("a", "b", 2), ("b", "a", 3), ("b", "b", 4))
    tables = {"clients": places, "facilities": places, "distances": trips}
    assert graph.load(tables | keys, replace=True)["stale"] == 0


def test_replace_closes_a_road_that_a_layer_of_lines_has_lost(graph):
    west, bridge, east, bend = (0, 0), (100, 0), (200, 0), (100, 500)
    lines = [(west, bend), (bend, east), (west, bridge), (bridge, east)]
    roads = geopandas.GeoDataFrame(geometry=list(map(shapely.LineString, lines)), crs=27700)
    places = geopandas.GeoDataFrame(
        {"id": ["home", "yard"]}, geometry=shapely.points([west, east]), crs=27700
    )
    tables = {"clients": places[:1], "facilities": places[1:]}
    graph.load(tables, network=roads)
    assert graph.load(tables, network=roads[:2], replace=True)["stale"] == 2
    assert graph.stats(k=1).radius == siting.solve(**tables, network=roads[:2], k=1).radius > 1000


def test_replace_names_the_junctions_that_a_table_of_links_has_lost(graph):
    roads = long((1, 2, 5), (2, 3, 5), (1, 4, 1), (4, 3, 1), columns=("source", "target", "km"))
    graph.load(network=roads)
    with pytest.warns(siting.SitingWarning, match=r"1 junction that .* IN \[4\] DETACH DELETE"):
        graph.load(network=roads[:2], replace=True)


def test_an_id_keeps_the_spelling_that_the_graph_has(graph, cypher):
    graph.load(clients=pd.DataFrame({"id": ["007", "12"]}))
    graph.load(distances=long((12, "f", 1)))
    assert cypher("MATCH (c:Client)--() RETURN c.id AS id") == [{"id": "12"}]


@pytest.mark.parametrize("direction", ["to_facility", "from_facility"])
def test_distances_point_the_way_that_they_will_be_read(graph, direction):
    graph.load(distances=long(("a", "f", 2)), direction=direction)
    assert graph.stats(k=1, direction=direction).radius == 2


def test_a_table_that_gives_both_ways_keeps_them(graph):
    trips = long(("a", "west", 1), ("west", "a", 9), columns=("origin", "destination", "distance"))
    graph.load(clients=CLIENTS[1:2], facilities=SITES, distances=trips)
    assert graph.stats(k=1, direction="to_facility").radius == 1
    assert graph.stats(k=1, direction="from_facility").radius == 9


@pytest.mark.parametrize(
    "steps",
    [
        [("clients", "facilities", "network")],
        [("clients", "facilities"), ("network",)],
        [("network",), ("clients", "facilities")],
    ],
)
def test_a_network_gives_paths_in_whatever_order_it_is_loaded(graph, everything, steps):
    """Place 3 is a client and a site; a direct road must not hide the shorter way round."""
    tables = {
        "clients": pd.DataFrame({"id": [1, 3]}),
        "facilities": pd.DataFrame({"id": [3, 4]}),
        "network": roads((1, 2, 1), (2, 3, 1), (1, 3, 9), (3, 4, 5)),
    }
    for names in steps:
        graph.load({name: tables[name] for name in names})
    plan = graph.stats(k=1)
    assert plan.distance == "paths"
    assert sorted(plan.assignments.values.tolist()) == [[1, 3, 0, 2], [3, 3, 0, 0]]
    assert plan.radius == siting.solve(**tables, k=1).radius
    before = everything()
    graph.load(tables, replace=True)
    assert everything() == before


@pytest.mark.filterwarnings("ignore::siting.SitingWarning")
@pytest.mark.parametrize("kind", ["DISTANCE", "TRIP"])
def test_links_are_read_as_what_they_were_last_loaded_as(graph, kind):
    keys = {"facility_label": "Client", "relationship_type": kind}
    places = pd.DataFrame({"id": [1, 2, 3]})
    links = long((1, 2, 1), (2, 3, 1), (1, 3, 9), columns=("from", "to", "distance"))
    for table, radius in ("distances", 9), ("network", 2), ("distances", 9):
        graph.load(keys | {table: links}, clients=places)
        assert graph.stats(keys, k=1, required=[1]).radius == radius


def test_values_that_a_property_cannot_hold_become_text(graph, cypher):
    day = datetime.date(2020, 2, 29)
    row = {"id": 1, "tags": ["a", "b"], "mix": [1, "a"], "map": {"a": 1}, "big": 10**20, "day": day}
    graph.load(clients=pd.DataFrame([row]))
    [stored] = cypher("MATCH (c:Client) RETURN c")
    assert stored["c"] == row | {"mix": '[1, "a"]', "map": '{"a": 1}', "big": str(10**20)}


@pytest.mark.no_constraints
def test_repeated_ids_in_the_graph_stop_the_load(graph, cypher, everything):
    cypher("CREATE (:Facility {id: 1}), (:Facility {id: 1})")
    before = everything()
    with pytest.raises(siting.InputError, match="'Facility' in the graph share"):
        graph.load(clients=CLIENTS, facilities=SITES)
    assert everything() == before


def test_the_command(cli, cypher, tmp_path):
    matrix = tmp_path / "minutes.csv"
    matrix.write_text("area;Exeter;Truro\nA;1,5;9999\nB;7;2,5\n")
    arguments = ("load", "--distances", matrix, "--unreachable", 9999, "--client-label", "Area")
    assert "2 clients, 2 facilities, 3 relationships" in cli(*arguments)
    assert cli("stats", "-k", 1, "--client-label", "Area", "--json")["radius"] == 7
    assert "Nothing to load" in cli("load", code=2)
