"""A load, a write and a drop tell their own nodes from others that look like them."""

import geopandas
import numpy as np
import pandas as pd
import pytest
import shapely

import siting

pytestmark = pytest.mark.keeps_constraints

LONDON, LEEDS = (530_000, 180_000), (430_000, 433_000)
CORNER = [[(0, 0), (100, 0)], [(100, 0), (100, 200)]]
HOMES = pd.DataFrame({"x": [0, 4, 9], "y": 0})


def layer(lines=CORNER, city=LONDON):
    drawn = [shapely.LineString(np.add(line, city)) for line in lines]
    return geopandas.GeoDataFrame(geometry=drawn, crs=27700)


def at_both_ends(city=LONDON):
    points = shapely.points(np.add([(0, 0), (100, 200)], city))
    both = geopandas.GeoDataFrame({"id": ["home", "yard"]}, geometry=points, crs=27700)
    return {"clients": both[:1], "facilities": both[1:]}


def roads(*rows):
    return pd.DataFrame(rows, columns=["source", "target", "distance"])


def trips(*rows):
    return pd.DataFrame(rows, columns=["client", "facility", "distance"])


@pytest.fixture
def count(cypher):
    return lambda pattern: cypher(f"RETURN COUNT {{ {pattern} }} AS n")[0]["n"]


@pytest.fixture
def whole(cypher):
    """Every node and relationship, each with its identity."""

    def dump():
        rows = cypher("MATCH (n) RETURN [elementId(n), labels(n), properties(n)] AS one")
        rows += cypher("MATCH ()-[r]->() RETURN [elementId(r), type(r), properties(r)] AS one")
        return {str([key, kind, sorted(p.items())]) for key, kind, p in (r["one"] for r in rows)}

    return dump


@pytest.fixture
def refused(graph, whole):
    def load(match, **keys):
        before = whole()
        with pytest.raises(siting.InputError, match=match):
            graph.load(keys.pop("keys", {}), **keys)
        assert whole() == before

    return load


@pytest.fixture
def released(cypher):
    """Store a path through these points as release b0e8445 stored a layer."""

    def store(points, city=LONDON, kind="DISTANCE"):
        cypher("CREATE CONSTRAINT IF NOT EXISTS FOR (n:Junction) REQUIRE n.id IS UNIQUE")
        cypher(
            "UNWIND range(0, size($at) - 1) AS i MERGE (n:Junction {id: i}) "
            "SET n.crs = 'EPSG:27700', n.location = point({x: $at[i][0], y: $at[i][1]}) "
            f"WITH n MATCH (a:Junction {{id: n.id - 1}}) CREATE (a)-[:{kind} {{network: true, "
            "oneway: false, unit: 'm', distance: point.distance(a.location, n.location)}]->(n)",
            at=np.add(points, city).tolist(),
        )

    return store


@pytest.mark.parametrize("marks", ["", ", network: true, oneway: false, unit: 'm'"])
@pytest.mark.no_constraints
def test_a_layer_leaves_the_users_junctions_alone(graph, cypher, whole, marks):
    cypher("UNWIND range(0, 4) AS i CREATE (:Junction {id: i, location: point({x: i, y: 0})})")
    cypher(
        "MATCH (a:Junction {id: 3}), (b:Junction {id: 4}) "
        f"CREATE (a)-[:DISTANCE {{distance: 1.0{marks}}}]->(b)"
    )
    theirs = whole()
    graph.load(network=layer())
    loaded = whole()
    assert graph.load(network=layer(), replace=True)["stale"] == 0
    assert whole() == loaded > theirs
    assert cypher("SHOW CONSTRAINTS YIELD properties WHERE properties = ['id']") == []


def test_two_layers_under_two_types_are_two_networks(graph):
    cities = {"LONDON": (LONDON, CORNER), "LEEDS": (LEEDS, [[(0, 0), (0, 250), (100, 200)]])}
    for name, (city, lines) in cities.items():
        keys = {"relationship_type": name, "client_label": name, "facility_label": f"{name} site"}
        graph.load(keys | at_both_ends(city), network=layer(lines, city), replace=True)
    for name, (city, lines) in cities.items():
        keys = {"relationship_type": name, "client_label": name, "facility_label": f"{name} site"}
        assert graph.stats(keys, k=1).radius == pytest.approx(layer(lines, city).length.sum())


def test_a_layer_in_another_order_is_the_same_network(graph, whole, either_way):
    graph.load(network=layer())
    before = whole()
    assert graph.load(network=layer([line[::-1] for line in CORNER[::-1]]))["stale"] == 0
    assert whole() == before


def test_replace_keeps_what_the_user_added_to_a_layer(graph, cypher, count):
    graph.load(network=layer([*CORNER, [(100, 200), (0, 200)], [(0, 200), (0, 300)]]))
    cypher("MATCH (n:Junction) WHERE n.location.y = 180300 SET n.name = 'Top'")
    cypher("MATCH (a)-[{distance: 200}]->(b) CREATE (a)-[:DISTANCE {distance: 9}]->(b)")
    assert graph.load(network=layer(), replace=True)["stale"] == 2
    assert (count("(:Junction)"), count("(:Junction {name: 'Top'})")) == (4, 1)
    assert (count("()-->()"), count("()-[{distance: 9}]->()")) == (3, 1)


def test_junction_label_in_python_as_a_flag_and_in_a_config_file(graph, cli, count, csv, tmp_path):
    graph.load(at_both_ends(), network=layer(), junction_label="Street corner")
    assert graph.stats(k=1).radius == 300
    rails = ("load", "--network", csv("source,target,km / a,b,1"), "--relationship-type", "RAIL")
    cli(*rails, "--junction-label", "Station", "--clients", csv("id / a"))
    (tmp_path / "keys.toml").write_text('junction_label = "Halt"')
    cli(*rails, "--config", tmp_path / "keys.toml")
    labels = ("`Street corner`", "Station", "Station:Client", "Halt", "Junction")
    assert [count(f"(:{label})") for label in labels] == [3, 2, 1, 2, 0]


def test_a_layer_is_not_doubled_under_a_second_label(graph, refused, released):
    released([(0, 0), (100, 0), (100, 200)])
    refused("under the label 'Junction'", network=layer(), junction_label="Corner")
    graph.load(network=layer(), relationship_type="ROAD", junction_label="Corner")
    refused("under the label 'Corner'", network=layer(), relationship_type="ROAD")


def test_a_released_layer_is_found_in_another_system_and_beside_a_stranger(
    graph, cypher, count, released
):
    released([(100, 200), (100, 0), (0, 0), (0, -50)])
    cypher(
        "MATCH (n:Junction {id: 3}) SET n.name = 'Gate' CREATE (n)-[:DISTANCE {network: true}]->"
        "(:Junction {id: 40, location: point({latitude: 1, longitude: 1})})"
    )
    assert graph.load(network=layer().to_crs(4326))["stale"] == 1
    assert (count("(:Junction)"), count("()-->()")) == (5, 4)
    assert graph.load(network=layer(), replace=True)["stale"] == 1
    assert (count("(:Junction)"), count("()-->()"), count("()-->({id: 40})")) == (5, 3, 1)


def test_a_released_layer_is_replaced_by_one_that_shares_no_road(graph, count, released):
    released([(0, 7), (50, 7), (90, 7), (90, 90), (99, 190)])
    assert graph.load(at_both_ends(), network=layer(), replace=True)["stale"] == 4
    assert count("()-->()") == 2 and graph.stats(k=1).radius == 300


def test_two_layers_that_the_release_mixed_up_are_parted_by_reloading(graph, count, released):
    cities = {"LONDON": LONDON, "LEEDS": LEEDS}
    for name, city in cities.items():
        released([(0, 0), (100, 0), (100, 200)], city, name)
    for name, city in cities.items():
        graph.load(network=layer(city=city), relationship_type=name, replace=True)
    assert (count("()-->()"), count("()-[:LONDON]-()-[:LEEDS]-()")) == (4, 0)


def test_a_table_of_links_moves_no_junction_of_another_network(graph, cypher, refused, count):
    links, here = roads((1, 2, 5)), pd.DataFrame({"id": [1, 2], "x": [0, 5], "y": 0})
    there = here.assign(y=900)
    graph.load(network=links, junctions=here)
    rails = {"network": links, "relationship_type": "RAIL"}
    refused("ids 1, 2, but are elsewhere.*junction_label", keys=rails, junctions=there)
    graph.load(rails, junctions=here)
    graph.load(network=links, junctions=there)
    assert count("(n:Junction) WHERE n.location.y = 900") == count("(:Junction)") == 2


def test_the_remedy_for_lost_junctions_names_only_this_networks(graph, cypher):
    cypher("CREATE (:Junction {id: 9})")
    graph.load(network=roads((7, 8, 1)), relationship_type="RAIL")
    graph.load(network=roads((1, 2, 5), (2, 3, 5)))
    with pytest.warns(siting.SitingWarning, match=r"IN \[3\] DETACH"):
        graph.load(network=roads((1, 2, 5)), replace=True)


@pytest.mark.parametrize("first", ["clients", "network"])
def test_a_place_joins_its_junction_without_losing_anything(graph, cypher, first):
    junctions = pd.DataFrame({"id": list("abc"), "x": [0, 5, 9], "y": 0, "name": "a corner"})
    loads = {
        "clients": {"clients": pd.DataFrame({"id": list("ac"), "name": ["Ann", None]})},
        "network": {"network": roads(("a", "b", 5), ("b", "c", 4)), "junctions": junctions},
    }
    graph.load(loads.pop(first))
    graph.load(*loads.values())
    names = cypher("MATCH (n {id: 'a'}) RETURN n.name AS name ORDER BY name")
    assert [row["name"] for row in names] == ["Ann", "a corner"]
    assert cypher("MATCH (n:Junction {id: 'c'}) RETURN n.name AS name") == [{"name": "a corner"}]
    graph.load(facilities=pd.DataFrame({"id": ["shop"], "x": 8, "y": 1}))
    assert graph.stats(k=1).radius == 9


@pytest.mark.parametrize("replace", [False, True])
@pytest.mark.no_constraints
def test_a_pair_with_two_relationships_is_refused(graph, cypher, refused, replace):
    cypher(
        "CREATE (a:Client {id: 'a'})-[:DISTANCE {mode: 'car'}]->(f:Facility {id: 'f'}),"
        " (a)-[:DISTANCE {mode: 'bike'}]->(f)"
    )
    table = trips(("b", "g", 1), ("a", "f", 2))
    refused("from 'a' to 'f' has several DISTANCE", distances=table, replace=replace)
    assert cypher("SHOW CONSTRAINTS YIELD properties WHERE properties = ['id']") == []
    assert graph.load(distances=trips(("a", "g", 1), ("b", "f", 1)))["stale"] == 2


def test_a_property_network_of_the_users_is_not_overwritten(cypher, refused):
    cypher("CREATE (:Junction {id: 1})-[:DISTANCE {network: 'tram'}]->(:Junction {id: 2})")
    refused("from 1 to 2 .* 'network' of your own", network=roads((1, 2, 5)))


def test_a_load_leaves_a_plan_of_its_own_type(graph):
    graph.load(clients=HOMES, facilities=HOMES)
    plan = graph.write(k=1, write_relationship_type="TRIP")
    table = trips((0, 1, 50), (1, 0, 50), (2, 2, 50))
    assert graph.load(distances=table, relationship_type="TRIP", replace=True)["stale"] == 0
    assert graph.plan().assignments.equals(plan.assignments)


@pytest.mark.filterwarnings("ignore::siting.SitingWarning")
def test_row_numbers_match_no_node_of_the_users(cypher, refused, csv, saved):
    cypher("CREATE (:Client {id: 1, name: 'Ann'}), (:Junction {id: 1, name: 'Gate'})")
    bare = csv("0,1,2 / 1,0,3 / 2,3,0")
    refused("clients have no ids.* the ids 1.*client_label", clients=HOMES)
    refused("clients have no ids", distances=bare)
    refused("clients have no ids", distances=pd.DataFrame([[1, 2], [3, 4]]))
    refused("clients have no ids", distances=saved('{"durations": [[1, 2], [3, 4]]}'))
    refused("junctions have no ids", network=bare)
    one_label = {"client_label": "Place", "facility_label": "Place"}
    refused("both a client and a site", keys=one_label, clients=HOMES, facilities=HOMES[:2])


def test_row_numbers_match_the_nodes_that_they_made(graph, cypher, count):
    graph.load(clients=HOMES)
    cypher("MATCH (n) REMOVE n.sitingOrigin")  # as the release left them
    graph.load(clients=HOMES.assign(need=2))
    with pytest.warns(siting.SitingWarning, match="moves 1 client that an earlier load numbered"):
        graph.load(clients=HOMES.assign(x=[0, 4, 7]))
    graph.load(clients=HOMES.assign(y=1), replace=True)
    assert count("(n:Client {need: 2}) WHERE n.location.y = 1") == count("(:Client)") == 3


@pytest.mark.no_constraints
def test_a_row_never_stands_for_two_nodes(cypher, refused):
    cypher("CREATE INDEX FOR (n:Client) ON n.id")  # which stands in the way of a constraint
    cypher("CREATE (:Client {id: 'a', x: 1}), (:Client {id: 'a', x: 2})")
    refused("'Client' in the graph share .* 'a'", clients=pd.DataFrame({"id": ["a"], "note": 1}))


def test_a_write_and_a_drop_leave_other_nodes_with_their_labels(graph, cypher, town, whole):
    cypher(
        "CREATE (:SitingPlan {name: 'mine', owner: 'me'}), (:SitingRun {name: 'default', k: 3}),"
        " (:SitingLeftover {name: 'default', runId: 'x', relationshipType: 'R'})"
        "-[:R {plan: 'default', runId: 'x'}]->()"
    )
    before = whole()
    with pytest.raises(siting.InputError, match="no write made it"):
        graph.write(k=1, name="mine")
    with pytest.raises(siting.InputError, match="no plan named 'mine'"):
        graph.drop("mine")
    graph.write(k=1)
    cypher("MATCH (plan:SitingPlan {name: 'default'}) SET plan.locked = 'by Ann'")
    graph.write(k=2)
    assert len(graph.runs()) == 2 and cypher("MATCH (n {locked: 'by Ann'}) RETURN n")
    graph.drop()
    assert whole() == before


def test_the_junctions_of_a_layer_can_be_the_clients_and_the_sites(graph):
    graph.load(network=layer())
    plan = graph.write(k=1, client_label="Junction", facility_label="Junction")
    assert (plan.radius, len(plan.assignments)) == (200, 3) and graph.verify().ok
