"""From the graph to the problem: which nodes, which distances, and what is refused."""

import math

import pytest

import siting
from siting._neo4j.reading import snapshot as reading

CENTER = {"client_label": "Place", "facility_label": "Place"}


def sites(plan):
    return sorted(plan.clusters["facility"])


def test_edges_win_over_coordinates_and_the_summary_says_so(graph, cypher):
    cypher("""
        CREATE (c:Client {id: 'c', location: point({x: 0, y: 0})}),
          (c)-[:DISTANCE {distance: 9}]->(:Facility {id: 'A', location: point({x: 1, y: 0})}),
          (c)-[:DISTANCE {distance: 3}]->(:Facility {id: 'B', location: point({x: 3, y: 0})})""")
    plan = graph.stats(k=1)
    assert (sites(plan), plan.radius) == (["B"], 3)
    assert "edges" in str(plan)
    assert sites(graph.stats(k=1, distance="points")) == ["A"]


@pytest.mark.parametrize("distance", ["edges", "paths"])
@pytest.mark.parametrize("clients", [1, 3], ids=["read from clients", "read from sites"])
def test_direction(graph, cypher, distance, clients):
    cypher(
        """CREATE (a:Facility {id: 'A'}), (b:Facility {id: 'B'})
        FOREACH (i IN range(1, $clients) | CREATE (c:Client {id: i}),
          (c)-[:DISTANCE {distance: 1}]->(a), (a)-[:DISTANCE {distance: 9}]->(c),
          (c)-[:DISTANCE {distance: 5}]->(b), (b)-[:DISTANCE {distance: 5}]->(c))""",
        clients=clients,
    )
    for direction, site in [("to_facility", "A"), ("from_facility", "B"), ("undirected", "A")]:
        assert sites(graph.stats(k=1, distance=distance, direction=direction)) == [site]


def test_the_shortest_of_parallel_relationships_counts_across_types(graph, cypher):
    cypher("""CREATE (c:Client {id: 1}), (f:Facility {id: 1}), (c)-[:ROAD {km: 7}]->(f),
        (c)-[:ROAD {km: 5}]->(f), (f)-[:RAIL {km: 4.5}]->(c), (c)-[:AIR {km: 1}]->(f)""")
    keys = {"k": 1, "weight_property": "km"}
    assert graph.stats(keys, relationship_type="ROAD").radius == 5
    assert graph.stats(keys, relationship_type=["ROAD", "RAIL"]).radius == 4.5


def test_a_missing_edge_is_never_zero(graph, cypher):
    cypher("""UNWIND ['north', 'south'] AS town
        CREATE (:Client {id: town})-[:DISTANCE {distance: 2}]->(:Facility {id: town})""")
    assert graph.stats(k=2).radius == 2
    with pytest.raises(siting.InfeasibleError, match=r"(2|two) .*parts"):
        graph.stats(k=1)


def test_paths_are_found_where_no_edge_is_direct(graph, cypher):
    cypher("""CREATE (:Client {id: 'c'})-[:DISTANCE {distance: 2}]->()
        <-[:DISTANCE {distance: 0}]-(:Bend)-[:DISTANCE {distance: 3}]->(:Facility {id: 'f'})""")
    plan = graph.stats(k=1)
    assert (plan.distance, plan.radius) == ("paths", 5)
    with pytest.raises(siting.InfeasibleError):
        graph.stats(k=1, distance="edges")


def test_k_center_on_edges_goes_both_ways_and_serves_itself(graph, cypher):
    cypher("""CREATE (:Place {id: 'a'})-[:DISTANCE {distance: 2}]->(:Place {id: 'b'})
        -[:DISTANCE {distance: 3}]->(:Place {id: 'c'})""")
    plan = graph.stats(CENTER, k=1)
    trips = plan.assignments.set_index("client")["distance"].to_dict()
    assert (sites(plan), trips) == (["b"], {"a": 2, "b": 0, "c": 3})
    assert graph.stats(CENTER, k=1, distance="paths", direction="to_facility").radius == 5


def test_a_client_that_is_also_a_site_is_at_no_distance_from_it(graph, cypher):
    cypher("CREATE (:Client {id: 1})-[:DISTANCE {distance: 2}]->(:Client:Facility {id: 2})")
    assert graph.stream(k=1).set_index("client")["distance"].to_dict() == {1: 2, 2: 0}


@pytest.mark.parametrize("height", [None, 800.0])
def test_geographic_distances_are_those_of_neo4j(graph, cypher, height):
    bern, lima = {"latitude": 46.95, "longitude": 7.45}, {"latitude": -12.04, "longitude": -77.03}
    if height:
        bern, lima = bern | {"height": height}, lima | {"height": 0.0}
    [row] = cypher(
        """CREATE (c:Client {id: 1, location: point($a)}), (f:Facility {id: 1, location: point($b)})
        RETURN point.distance(c.location, f.location) AS metres""",
        a=bern,
        b=lima,
    )
    assert graph.stats(k=1).radius == pytest.approx(row["metres"], rel=1e-12)


def test_a_list_or_several_properties_make_a_vector(graph, cypher):
    cypher("""CREATE (:Client {id: 1, location: [0, 0, 0, 0], age: 30, pay: 1.0}),
        (:Facility {id: 1, location: [1.0, 1.0, 1.0, 1.0], age: 33, pay: 5})""")
    assert graph.stats(k=1).radius == 2
    assert graph.stats(k=1, point_property=["age", "pay"]).radius == 5
    assert graph.stats(k=1, point_property="age").radius == 3


@pytest.mark.parametrize("distance", ["edges", "paths", "points"])
def test_small_batches_read_the_same(graph, line, distance, request):
    line(clients=range(23), sites=[3, 11, 20])
    whole = graph.stats(k=2, distance=distance).to_dict()
    request.getfixturevalue("tiny_batches")
    assert graph.stats(k=2, distance=distance).to_dict()["assignments"] == whole["assignments"]
    assert graph.estimate(distance=distance)["edges"] == (0 if distance == "points" else 69)


def test_an_unused_property_does_not_travel(server, proxy, cypher, town):
    with siting.connect(proxy.uri, server.auth) as graph:
        cypher("MATCH (c:Client) SET c.notes = $text", text="x" * 100_000)
        graph.write(k=2, client_query="MATCH (c:Client) RETURN c")
        assert graph.verify().ok
    assert 0 < proxy.bytes_received < 100_000


def test_queries_select_the_nodes(graph, town):
    plan = graph.stats(
        k=1,
        client_query="MATCH (c:Client)--() WHERE c.location.x > 5 RETURN c // each three times",
        facility_query="MATCH (f:Facility) WHERE f.id <> 'f1' RETURN f AS `the site`;",
    )
    assert sorted(plan.assignments["client"]) == ["c3", "c4", "c5"]
    assert (sites(plan), plan.radius) == (["f0"], 9)


@pytest.mark.parametrize(
    ("text", "complaint"),
    [
        ("MATCH (c:Client) SET c.seen = true RETURN c", "read-only"),
        ("MATCH (c:Client) RETURN c, c.id", "one column"),
        ("MATCH (c:Client) RETURN c.id AS id", "returns nodes"),
        ("MATCH ()-[r]->() RETURN r", "returns nodes"),
        ("MATCH (c:Client RETURN c", "Invalid input"),
        ("MATCH (c:Client) WHERE false RETURN c", "no nodes"),
    ],
)
def test_a_bad_query_is_refused_and_changes_nothing(graph, town, everything, text, complaint):
    before = everything()
    with pytest.raises(siting.InputError, match=f"(?s)client_query.*{complaint}"):
        graph.write(k=1, client_query=text)
    assert everything() == before


def test_no_clients_lists_the_labels(graph, cypher):
    cypher("CREATE (:Clients), (:Depot)")
    with pytest.raises(siting.InputError, match=r"Did you mean 'Clients'.*'Depot'"):
        graph.stats(k=1)


@pytest.mark.parametrize("distance", ["edges", "paths"])
@pytest.mark.parametrize("weight", [None, math.nan, -1, "far"])
def test_a_bad_distance_names_both_ends(graph, cypher, town, weight, distance):
    cypher("MATCH ({id: 'c4'})-[r]->({id: 'f1'}) SET r.distance = $weight", weight=weight)
    with pytest.raises(siting.InputError, match=r"'c4' to 'f1'|'f1' to 'c4'"):
        graph.stats(k=1, distance=distance)


def test_a_bad_distance_to_some_other_node_does_not_matter(graph, cypher, town):
    cypher("MATCH (f:Facility) CREATE (f)-[:DISTANCE]->(:Warehouse)")
    assert graph.stats(k=2).radius == 1


def test_a_type_that_lacks_the_weight_or_is_absent_is_named(graph, cypher, town):
    cypher("MATCH (c {id: 'c0'}), (f {id: 'f0'}) CREATE (c)-[:FERRY {minutes: 3}]->(f)")
    with pytest.raises(siting.InputError, match="'FERRY' has no property 'distance'"):
        graph.stats(k=1, relationship_type=["DISTANCE", "FERRY"])
    with pytest.raises(siting.InputError, match="Did you mean 'FERRY'"):
        graph.stats(k=1, relationship_type="FERY")


@pytest.mark.parametrize(
    ("change", "keys", "complaint"),
    [
        ("REMOVE c.location", {"distance": "points"}, "location .* 1 client: 'c1'"),
        ("SET c.location = 'Bern'", {"distance": "points"}, "location .* 1 client: 'c1'"),
        ("REMOVE c.kind", {"group_property": "kind", "chromatic": True}, "'kind' .* client: 'c1'"),
        ("REMOVE c.need", {"demand_property": "need"}, "'need' .* 1 client: 'c1'"),
        ("SET c.id = 'c2'", {}, "same id, for 1 id: 'c2'"),
        ("REMOVE c.id", {}, "id is missing for 1 client"),
        ("SET c.id = date()", {}, "neither text nor a number"),
        (
            "SET c.location = point({latitude: 1, longitude: 2})",
            {"distance": "points"},
            r"mixed systems.*geographic 2D for 1 client \('c1'\)",
        ),
    ],
)
def test_a_faulty_client_is_named(graph, cypher, town, change, keys, complaint):
    cypher("MATCH (c:Client) SET c.kind = c.id, c.need = 1")
    cypher(f"MATCH (c:Client {{id: 'c1'}}) {change}")
    with pytest.raises(siting.InputError, match=complaint):
        graph.stats(keys, k=2)


def test_without_edges_or_points_both_remedies_are_given(graph, cypher):
    cypher("CREATE (:Client {id: 1}), (:Facility {id: 1})")
    with pytest.raises(siting.InputError, match=r"relationship_type.*point_property"):
        graph.stats(k=1)


def test_a_client_deleted_in_mid_read_is_not_taken_for_unreachable(
    graph, cypher, town, monkeypatch
):
    read_sides = reading.read_sides

    def then_delete(*arguments):
        sides = read_sides(*arguments)
        cypher("MATCH (c:Client {id: 'c0'}) DETACH DELETE c")
        return sides

    monkeypatch.setattr(reading, "read_sides", then_delete)
    assert sorted(graph.stream(k=2)["client"]) == ["c1", "c2", "c3", "c4", "c5"]


def test_stats_stream_and_estimate_change_nothing(graph, town, everything):
    before = everything()
    assert graph.stats({"k": 1, "maxSize": 1}, k=2, max_size=3).radius == 1
    assert len(graph.stream(k=2)) == graph.estimate()["clients"] == 6
    assert everything() == before
