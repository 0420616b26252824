"""Stored graphs as their owners modelled them."""

import geopandas
import pandas as pd
import pytest

import siting
from siting import InputError
from siting._neo4j import queries
from tests.reading.cases import clean, noted, opened, solved

TOWNS = {"client_label": "Town", "facility_label": "Town"}
OSM = {"client_label": "Address", "facility_label": "Depot", "weight_property": "length"}


@pytest.fixture
def joined(cypher):
    """Towns with relationships of one type between them."""

    def make(kind, *links, weight="distance", **more):
        cypher(
            f"""UNWIND $links AS link MERGE (a:Town {{id: link[0]}}) MERGE (b:Town {{id: link[1]}})
            CREATE (a)-[r:{kind} {{{weight}: link[2]}}]->(b) SET r += $more""",
            links=list(map(list, links)),
            more=more,
        )

    return make


CHAIN = (("a", "b", 1), ("c", "b", 1), ("c", "d", 1), ("a", "c", 50))


def test_roads_that_chain_are_a_network(graph, joined):
    joined("ROAD", *CHAIN)
    plan = solved(graph.stats, **TOWNS, relationship_type="ROAD")
    assert (plan.radius, plan.distance, plan.notes) == (2, "paths", [])
    assert plan.read == [
        "Read 4 clients from the Town nodes (ids in 'id'), each a possible site",
        "Distance: paths (shortest routes over the network) by 'distance' of ROAD, either way "
        "(undirected), in the data's own unit",
    ]
    assert clean(graph.stats, **TOWNS, relationship_type="ROAD", distance="edges") == 50


def test_distances_that_chain_stay_a_table_with_a_note(graph, joined):
    joined("DISTANCE", *CHAIN)
    assert noted("distance", "paths", graph.stats, **TOWNS).radius == 50


@pytest.mark.parametrize("back", ["", ", (c)<-[:T {distance: 1}]-(j)"])
@pytest.mark.parametrize(("kind", "radius", "notes"), [("ROAD", 3, 0), ("DISTANCE", 50, 1)])
def test_a_way_round_through_other_nodes(graph, cypher, kind, radius, notes, back):
    cypher(
        f"""CREATE (c:Client {{id: 1}})-[:T {{distance: 50}}]->(f:Facility {{id: 1}}),
        (c)-[:T {{distance: 1}}]->(j)-[:T {{distance: 1}}]->(i),
        (i)-[:T {{distance: 1}}]->(f){back}""".replace(":T", f":{kind}")
    )
    plan = solved(graph.stats, relationship_type=kind)
    assert (plan.radius, len(plan.notes)) == (radius, notes)


@pytest.mark.parametrize("some", [{}, {"client_query": "MATCH (c:Client {id: 'a'}) RETURN c"}])
def test_a_two_sided_table_of_any_type_stays_one(graph, cypher, some):
    cypher("""CREATE (a:Client {id: 'a'}), (b:Client {id: 'b'}), (p:Facility {id: 'P'}),
        (q:Facility {id: 'Q', must: true}),
        (a)-[:TRIP {minutes: 1}]->(p), (b)-[:TRIP {minutes: 1}]->(p),
        (b)-[:TRIP {minutes: 1}]->(q), (a)-[:TRIP {minutes: 9}]->(q)""")
    plan = solved(graph.stats, relationship_type="TRIP", required="must", **some)
    assert (plan.radius, plan.distance, plan.unit, plan.notes) == (9, "edges", "min", [])


def test_trips_between_all_of_many_places_stay_a_table(graph, joined):
    joined("TIME", *((a, b, (b - a) ** 2) for a in range(5) for b in range(a + 1, 5)))
    assert noted("distance", "paths", graph.stats, **TOWNS, relationship_type="TIME").radius == 4


def test_a_loaded_table_stays_one_under_any_type(graph):
    trips = pd.DataFrame(CHAIN, columns=["from", "to", "km"])
    keys = TOWNS | {"relationship_type": "TRIP"}
    graph.load(keys, distances=trips)
    assert noted("distance", "edges", graph.stats, **keys).radius == 50


@pytest.mark.parametrize(
    "names", [("latitude", "longitude"), ("lat", "lon"), ("stop_lat", "stop_lon")]
)
@pytest.mark.parametrize("spell", [float, str])
def test_latitude_and_longitude_are_found_as_in_a_file(graph, cypher, names, spell):
    places = [(60, 10), (60, 11.6), (61, 10), (61, 11.6), (60, 10.8), (60.5, 10)]
    rows = [
        {"id": n, **dict(zip(names, map(spell, at), strict=True))} for n, at in enumerate(places)
    ]
    cypher("UNWIND $rows AS row CREATE (n:Town) SET n = row", rows=rows)
    for keys in {}, {"point_property": list(names)}, {"latitude_column": names[0]}:
        plan = solved(graph.stats, **TOWNS, **keys)
        assert (round(plan.radius), opened(plan), plan.notes) == (104_444, [5], [])


def test_other_ways_to_keep_a_position(graph, cypher):
    cypher("""CREATE (:Client {id: 1, coord: point({latitude: 60, longitude: 10}),
        o: 10.5, n: 60.5}),
        (:Facility {id: 1, location: '61.0, 10.0', o: 10.5, n: 61.5})""")
    assert round(clean(graph.stats)) == 111_320
    assert round(clean(graph.stats, latitude_column="n", longitude_column="o")) == 111_320
    assert noted("crs", "plane", graph.stats, x_column="o", y_column="n").radius == 1
    with pytest.raises(InputError, match=r"no such property.*'coord'"):
        graph.stats(k=1, latitude_column="north")


def test_a_weight_property_finds_its_type(graph, cypher, joined):
    joined("ROAD", *CHAIN, weight="time")
    cypher(
        "MATCH (n:Town) SET n.location = point({x: $x[n.id], y: 0})",
        x={"a": 0, "b": 1, "c": 2, "d": 3},
    )
    assert clean(graph.stats, **TOWNS, weight_property="time") == 2
    assert "'ROAD'" in noted("distance", "points", graph.stats, **TOWNS).notes[0]
    with pytest.raises(InputError, match=r"(?s)'tme', which no type has.*'ROAD', with 'time'"):
        graph.stats(TOWNS, k=1, weight_property="tme")
    joined("RAIL", ("a", "d", 1), weight="time")
    with pytest.raises(InputError, match=r"'RAIL', 'ROAD' all have.*relationship_type"):
        graph.stats(TOWNS, k=1, weight_property="time")


def test_a_stored_plan_is_not_taken_for_roads(graph, line):
    line(clients=[0, 1], sites=[0], edges=False)
    graph.write(k=1)
    clean(graph.stats)


@pytest.mark.parametrize("spelling", ["ROAD|RAIL", ":ROAD | :RAIL", ["ROAD", "RAIL"]])
def test_types_may_be_joined_by_a_bar(graph, joined, spelling):
    joined("ROAD", *CHAIN)
    joined("RAIL", ("b", "d", 0.5))
    assert clean(graph.stats, **TOWNS, relationship_type=spelling) == 1
    with pytest.raises(InputError, match="also the type of the distances"):
        graph.write(TOWNS, k=1, relationship_type=spelling, write_relationship_type="RAIL")


@pytest.mark.parametrize(
    ("lengths", "radius"),
    [
        ("'9', '12'", 12),
        ("'9,5', '1.200'", 1200),
        ("duration('PT40M'), duration('PT1H5M')", 3900),
        ("'00:40:00', '01:05:00'", 3900),
        ("duration('P1DT0.5S'), 0", 86_400.5),
    ],
)
def test_lengths_are_read_as_in_a_file(graph, cypher, lengths, radius):
    cypher(f"""CREATE (f:Facility {{id: 1, room: '7'}}) WITH f UNWIND [{lengths}] AS length
        CREATE (:Client {{id: toString(length), need: '3.5'}})
        -[:DISTANCE {{distance: length}}]->(f)""")
    plan = solved(graph.stats, demand_property="need", capacity="room")
    assert (plan.radius, plan.clusters["load"].tolist(), plan.notes) == (radius, [7], [])


def test_a_graph_gets_the_notes_that_a_file_does(graph, cypher):
    cypher("""CREATE (c:Client {id: 1, people: 5}), (f:Facility {id: 1}),
        (c)-[:DISTANCE {distance: 1e9, duration: 4, mode: 'bus'}]->(f)""")
    keys = {"capacity": 9, "k": 2}
    notes = " ".join(solved(graph.stats, **keys).notes)
    assert all(
        key in notes for key in ("weight_property", "demand_property", "unreachable", "Lower k")
    )
    with pytest.raises(siting.InfeasibleError):
        graph.stats(k=1, weight_property="distance", unreachable=1e9)


def test_one_way_streets_on_a_graph(graph, cypher, joined):
    joined("ROAD", ("a", "b", 1), ("b", "a", 1), ("b", "c", 1), ("c", "b", 1), ("a", "c", 1))
    keys = TOWNS | {"relationship_type": "ROAD", "required": ["a"]}
    assert noted("direction", "undirected", graph.stats, **keys).radius == 1
    assert clean(graph.stats, **keys, direction="to_facility") == 2
    cypher("MATCH ({id: 'a'})-[r]->({id: 'c'}) SET r.oneway = true")
    assert clean(graph.stats, **keys) == 2
    cypher("MATCH ({id: 'b'})-[r]->({id: 'a'}) DELETE r")
    assert clean(graph.stats, **keys, direction="to_facility") == 2


def test_where_two_ways_differ_the_client_travels(graph, cypher):
    cypher("""CREATE (c:Client {id: 1})-[:DISTANCE {distance: 9}]->(f:Facility {id: 1}),
        (f)-[:DISTANCE {distance: 2}]->(c)""")
    assert clean(graph.stats) == 9


@pytest.mark.parametrize(("link", "radius"), [("{length: 1}", 6), ("", 5)])
@pytest.mark.parametrize("ids", [{}, {"client_id_property": "id", "facility_id_property": "osmid"}])
def test_addresses_linked_to_one_way_streets(graph, cypher, tmp_path, shipped, link, radius, ids):
    cypher(f"""CREATE (:Address {{id: 'a'}})-[:NEAREST {link}]->(:Junction {{osmid: 1}})
        <-[:ROAD {{length: 5}}]-(:Junction:Depot {{osmid: 2}})""")
    keys = (
        OSM
        | ids
        | {"relationship_type": "ROAD", "two_way_type": "NEAREST", "direction": "from_facility"}
    )
    assert clean(graph.write, **keys) == radius
    assert graph.plan().assignments.to_numpy().tolist() == [["a", 2, 0, radius]]
    assert graph.verify().ok
    assert "of ROAD and" in graph.report(tmp_path / "plan.html").read_text(encoding="utf-8")
    for script in ("read_plan", "read_plan_without_lock"):
        assert [(row["client"], row["facility"]) for row in shipped(script, name="default")] == [
            ("a", 2)
        ]
    cypher("CREATE (job:SitingJob) SET job = $keys", keys=keys | {"k": 1})
    graph.work(once=True)
    assert cypher("MATCH (j:SitingJob) RETURN j.radius AS r, j.notes AS n") == [
        {"r": radius, "n": []}
    ]


def test_a_link_that_should_be_two_way_is_pointed_out(graph, cypher):
    cypher("""CREATE (:Address {id: 'a'})-[:NEAREST {length: 1}]->(:Junction {osmid: 1})
        <-[:ROAD {length: 5}]-(:Junction:Depot {osmid: 2})""")
    assert clean(graph.stats, **OSM, relationship_type="NEAREST|ROAD") == 6
    with pytest.raises(siting.InfeasibleError, match="two_way_type"):
        graph.stats(OSM, k=1, relationship_type=["NEAREST", "ROAD"], direction="from_facility")


@pytest.fixture
def street(cypher):
    cypher("""UNWIND range(1, 5) AS n CREATE (:Junction {osmid: n, y: 52.0, x: 4 + n / 1000.0})""")
    cypher("""MATCH (a:Junction), (b:Junction) WHERE b.osmid = a.osmid + 1
        CREATE (a)-[:ROAD {length: 5}]->(b)""")
    return OSM | {"relationship_type": "ROAD"}


def test_addresses_that_are_not_linked_are_snapped(graph, cypher, street):
    cypher("""CREATE (:Address {id: 4, lat: 52.0001, lon: 4.0011}),
        (:Address {id: 5, lat: 52, lon: 4.001}),
        (:Depot {name: 'Hall', location: point({latitude: 52, longitude: 4.0042})})""")
    plan = noted("crs", 4326, graph.write, **street, snap="junction")
    assert (plan.radius, opened(plan)) == (15, ["Hall"]) and "3 places snapped" in plan.read[1]
    assert graph.verify().ok
    cypher("MATCH (a:Address {id: 5}) SET a.lon = 4.002")
    assert [drift.ids for drift in graph.verify().drift] == [[5]]


@pytest.mark.parametrize(
    ("name", "keys"), [("nearestNode", {}), ("stop", {"junction_property": "stop"})]
)
def test_addresses_that_name_their_junction(graph, cypher, street, name, keys):
    cypher(f"""CREATE (:Address {{id: 4, {name}: 1}}), (:Address {{id: 5, {name}: '1'}})
        WITH count(*) AS made MATCH (j:Junction {{osmid: 4}}) SET j:Depot""")
    assert clean(graph.stats, **street, **keys) == 15


def test_addresses_with_nothing_to_go_by_are_refused(graph, cypher, street):
    cypher("CREATE (:Address {id: 1}) WITH 1 AS x MATCH (j:Junction {osmid: 4}) SET j:Depot")
    with pytest.raises(
        InputError, match=r"Nothing puts the clients on the network.*junction_property"
    ):
        graph.stats(street, k=1)


def test_a_town_with_no_road_among_towns_with_roads_is_noted(graph, cypher, joined):
    joined("ROAD", ("a", "b", 7))
    cypher("CREATE (:Town {id: 'isle'})")
    cypher(
        "MATCH (n:Town) SET n.lat = 52 + size(n.id) / 1e4, "
        "n.lon = CASE n.id WHEN 'a' THEN 4 ELSE 4.001 END"
    )
    assert (
        "'isle'" in noted("max_snap", 100, graph.stats, **TOWNS, relationship_type="ROAD").notes[0]
    )


def test_nodes_with_a_name_and_no_id(graph, cypher):
    cypher(
        "UNWIND ['Ash', 'Pine', 'Cedar'] AS name CREATE (:Town {name: name, x: size(name), y: 0})"
    )
    assert opened(graph.write(TOWNS, k=1)) == ["Pine"]
    cypher("MATCH (n:Town) SET n.id = id(n)")
    assert set(graph.plan().assignments["client"]) == {"Ash", "Pine", "Cedar"} and graph.verify().ok
    cypher("MATCH (n:Town) SET n.name = 'Ash' REMOVE n.id")
    with pytest.raises(InputError, match=r"'name', 'x', 'y'.*id_property"):
        graph.stats(TOWNS, k=1)


def test_when_nothing_matches_the_error_lists_what_is_there(graph, cypher):
    cypher("CREATE (:Station {name: 'a', zone: 1})-[:LINE {minutes: 2}]->(:Station {name: 'b'})")
    for keys in {}, {"client_label": "Station", "facility_label": "Station"}:
        with pytest.raises(InputError) as raised:
            graph.stats(keys, k=1)
        assert "nodes labelled 'Station', with 'name', 'zone'" in str(raised.value)
        assert "relationships of type 'LINE', with 'minutes'" in str(raised.value)
        assert "relationship_type" in str(raised.value)


def trips(*rows):
    return pd.DataFrame(rows, columns=["client", "facility", "distance"])


def test_relationship_ids_above_2_to_the_53_stay_whole(graph, cypher, monkeypatch):
    source = queries._source
    monkeypatch.setattr(
        queries,
        "_source",
        lambda path: (
            source(path).replace("id(r)", f"(id(r) + {2**60})")
            if path.startswith("load/")
            else source(path)
        ),
    )
    cypher("UNWIND range(1, 600) AS n CREATE (:Other)-[:MINE]->(:Other)")
    graph.load(distances=trips(("a", "f", 1), ("a", "g", 2), ("b", "g", 3)))
    graph.load(distances=trips(("a", "f", 7), ("b", "f", 4), ("b", "g", 3)), replace=True)
    rows = cypher("MATCH (c)-[r:DISTANCE]->(f) RETURN c.id + f.id AS pair, r.distance AS d")
    assert {row["pair"]: row["d"] for row in rows} == {"af": 7, "bf": 4, "bg": 3}
    assert cypher("MATCH ()-[r:MINE]->() RETURN count(r) AS n, count(r.distance) AS d") == [
        {"n": 600, "d": 0}
    ]


@pytest.mark.parametrize("path", ["load/update_links", "load/delete_links"])
@pytest.mark.parametrize("wrong", [{"type": "DISTANCE"}, {"tails": [-1]}, {"heads": [-1]}])
def test_an_id_alone_changes_no_relationship(cypher, everything, path, wrong):
    (ids,) = cypher(
        "CREATE (a)-[r:MINE]->(b) RETURN [id(r)] AS keys, [id(a)] AS tails, [id(b)] AS heads"
    )
    right = ids | {"type": "MINE", "lengths": [1], "oneways": [None], "lines": [None]}
    right |= {"unit": None, "network": None}
    before = everything()
    cypher(queries.query(path, weight="distance"), **right | wrong)
    assert everything() == before
    cypher(queries.query(path, weight="distance"), **right)
    assert everything() != before


@pytest.mark.parametrize("table", ["clients", "distances"])
def test_a_client_that_a_table_has_lost_is_said_to_stay(graph, cypher, cli, saved, table):
    rows = trips(("a", "f", 1), ("it's", "f", 2))
    paths = [saved(one.to_csv(index=False)) for one in (rows, rows[:1])]
    assert cli("load", f"--{table}", paths[0], "--replace", "--json")["notes"] == []
    assert "open to doubt" in cli("load", f"--{table}", paths[1], "--replace", "--strict", code=2)
    said = cli("load", f"--{table}", paths[1], "--replace")
    assert "1 client that the table does not have stayed" in said
    cypher(said.rpartition(", run ")[2])
    assert cypher("MATCH (c:Client) RETURN c.id AS id") == [{"id": "a"}]


@pytest.mark.parametrize("crs", [27700, 3857])
def test_a_load_keeps_the_datas_own_system(graph, cli, tmp_path, crs):
    points = geopandas.points_from_xy([400_000, 403_000], [300_000, 304_000])
    towns = geopandas.GeoDataFrame({"id": ["a", "b"]}, geometry=points, crs=27700).to_crs(crs)
    graph.load(clients=towns)
    assert clean(graph.write, facility_label="Client") == siting.solve(towns, k=1).radius
    cli("export", tmp_path / "plan.gpkg")
    graph.plan().to_geodataframe().to_file(tmp_path / "city.gpkg", layer="wards")
    assert "replaces the whole file" in cli("export", tmp_path / "city.gpkg", code=2)
    layer = geopandas.read_file(tmp_path / "plan.gpkg", layer="clients")
    layer = layer.sort_values("client", ignore_index=True)
    assert layer.crs == towns.crs and layer.geometry.geom_equals_exact(towns.geometry, 1e-3).all()


def test_a_reload_follows_a_street_that_has_become_one_way(graph, csv):
    sides = {"clients": csv("name,stop / a,3 / b,3"), "facilities": csv("name,stop / F,1")}
    for mark, radius in ("no", 1), ("yes", 2), ("-1", 1):
        roads = csv(f"u,v,length,oneway / 1,2,1,no / 2,3,1,no / 1,3,1,{mark}")
        graph.load(sides, network=roads, junction_property="stop", replace=True)
        assert clean(graph.stats) == radius


def test_a_load_takes_an_id_property_for_each_side(graph, cypher, csv):
    keys = {"client_id_property": "code", "facility_id_property": "ref"}
    graph.load(
        keys, clients=csv("id / 1"), facilities=csv("id / 3"), network=csv("u,v,km / 1,2,4 / 2,3,5")
    )
    assert cypher("MATCH (c:Client), (f:Facility) RETURN c.code AS c, f.ref AS f") == [
        {"c": 1, "f": 3}
    ]
    assert clean(graph.stats, **keys, max_distance="9000m") == 9


def test_roads_with_a_direction_that_is_not_read(graph, joined):
    joined("ROAD", *CHAIN, dir="FT")
    assert (
        noted("direction", "undirected", graph.stats, **TOWNS, relationship_type="ROAD").radius == 2
    )


def test_a_stored_roundabout_is_one_way(graph, joined):
    joined("ROAD", ("a", "b", 1), ("b", "c", 1), ("c", "a", 1), junction="roundabout")
    joined("ROAD", ("c", "d", 0), oneway="no")
    assert clean(graph.stats, **TOWNS, relationship_type="ROAD") == 2


@pytest.mark.parametrize("name", ["carMinutes", "laenge"])
def test_straight_lines_beside_roads_with_an_unusual_length(graph, joined, cypher, name):
    joined("ROAD", *CHAIN, weight=name)
    cypher("MATCH (town:Town) SET town.location = point({x: 0, y: 0})")
    assert repr(name) in noted("distance", "points", graph.stats, **TOWNS).notes[0]


def test_distances_that_pass_by_the_places_of_an_earlier_load(graph, csv):
    places = {"clients": csv("id / a / b"), "facilities": csv("id / S")}
    trips = csv("from,to,time / S,a,4 / S,b,6")
    graph.load(**places)
    with pytest.raises(InputError, match="reach none of the clients"):
        graph.load(distances=trips, strict=True)
    graph.load(distances=trips, **places, strict=True)
    graph.load(distances=csv("client,site,time / a,S,5"), strict=True)
    assert clean(graph.stats) == 6
