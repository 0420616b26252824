"""Places along roads, what their way to the road costs, and lines that nearly meet."""

import geopandas
import networkx as nx
import numpy as np
import pandas as pd
import pytest
import shapely

from siting import InputError
from siting._model.config import Config
from siting._neo4j.reading.snapshot import read_dataset
from siting._views.route import route_of
from tests.files.reading import read, trips
from tests.reading.cases import clean, noted, opened, solved
from tests.reading.lanes import CORNERS, Village

CORNER = 400_000
WAYS = [{}, {"direction": "from_facility", "snap_cost": 0.02}, {"direction": "undirected"}]
WAYS += [{"snap": "junction", "snap_cost": 0.5}]


def layer(*lines, **columns):
    shapes = [shapely.LineString(np.add(line, CORNER)) for line in lines]
    return geopandas.GeoDataFrame(columns, geometry=shapes, crs=27700)


def at(**places):
    points = shapely.points(np.add(list(places.values()), CORNER))
    return geopandas.GeoDataFrame({"id": list(places)}, geometry=points, crs=27700)


def trip(start, end, **keys):
    return trips(clients=at(a=start), facilities=at(b=end), **keys)["a", "b"]


def close_to(expected, where):
    """In degrees, the recount's flat earth is a millimetre or so out."""
    return pytest.approx(expected, abs=1e-6 if where == "plane" else 0.02)


STREET = [(0, 0), (900, 0)]
ONE_STREET = {"clients": at(home=(440, 0)), "facilities": at(near=(460, 0), far=(10, 0))}


def test_a_place_on_a_layer_starts_where_it_is():
    plan = solved(network=layer(STREET), **ONE_STREET)
    assert (plan.radius, opened(plan), plan.notes) == (pytest.approx(20), ["near"], [])
    assert clean(network=layer(STREET), **ONE_STREET, snap="junction") == 0


def test_links_that_name_their_ends_keep_to_junctions_and_say_so():
    keys = {"network": layer(STREET, u=["a"], v=["b"]), **ONE_STREET}
    assert noted("snap='road'", None, **keys).radius == 0
    assert clean(**keys, snap="junction") == 0
    assert clean(**keys, snap="road") == pytest.approx(20)
    assert clean(**keys | {"clients": at(a=(3, 80)), "facilities": at(b=(990, 0))}) == 900


def test_a_link_without_a_line_is_straight(csv):
    keys = {"network": csv("u,v,minutes / 1,2,9"), "junctions": at(**{"1": (0, 0), "2": (900, 0)})}
    assert trip((100, 30), (400, -30), **keys, snap="road") == pytest.approx(3)


@pytest.mark.parametrize("seed", range(3))
@pytest.mark.parametrize("where", CORNERS)
def test_a_layer_agrees_with_networkx(where, seed):
    village = Village(seed, where, timed=seed != 1)
    for keys in WAYS:
        assert trips(**village.tables(), **keys) == close_to(village.trips(**keys), where)


@pytest.mark.parametrize("seed", range(3, 6))
def test_named_links_agree_with_networkx(seed):
    village = Village(seed, timed=False)
    for keys in WAYS:
        found = trips(**village.tables(named=True), **{"snap": "road"} | keys)
        assert found == close_to(village.trips(**keys), "plane")


def test_a_layer_in_another_system_than_its_places():
    village = Village(0, "degrees")
    tables = village.tables()
    tables["network"] = tables["network"].to_crs(3857)
    assert trips(**tables) == close_to(village.trips(), "degrees")


CRESCENT = [(0, 0), (0, 50), (100, 50), (100, 0)]


@pytest.mark.parametrize("ends", [{}, {"u": [1, 1], "v": [2, 2]}])
def test_a_crescent_stays_one_way_beside_a_two_way_street(ends):
    keys = {"network": layer([(0, 0), (100, 0)], CRESCENT, oneway=["no", "yes"], **ends)}
    assert trip((40, 55), (60, 55), **keys, snap="road") == pytest.approx(20)
    assert trip((60, 55), (40, 55), **keys, snap="road") == pytest.approx(280)


def test_a_graph_has_lines_for_only_some_of_its_edges():
    graph = nx.MultiDiGraph(crs="epsg:27700")
    graph.add_nodes_from([(1, {"x": CORNER, "y": CORNER}), (2, {"x": CORNER + 100, "y": CORNER})])
    graph.add_edge(1, 2, length=200, oneway=True, geometry=layer(CRESCENT).geometry[0])
    graph.add_edge(2, 1, length=100, oneway=True)
    assert trip((40, 55), (30, -5), network=graph, snap="road") == pytest.approx(110 + 70)


def test_times_that_fit_neither_of_two_lines_are_noted():
    lines = [(0, 0), (100, 0)], CRESCENT, [(100, 0), (200, 0)]
    roads = layer(*lines, u=list("aab"), v=list("bbc"), minutes=[7, 4, 1])
    dataset = read(network=roads, clients=at(home=(50, 55)), snap="road")
    assert ["'home'" in one and "which line is which" in one for one in dataset.notes] == [True]


@pytest.mark.parametrize(("snap", "on_the_road"), [("road", 400), ("junction", 900)])
def test_the_way_to_the_road_is_paid_for_once_at_each_end(snap, on_the_road):
    places = {"a": (300, 400), "b": (700, -150), "c": (500, 0)}
    gaps = {"road": 400 + 150, "junction": 500 + 250}[snap]
    keys = {"network": layer(STREET), "snap": snap, "snap_cost": 2}
    for sites in {}, {"facilities": at(b=places["b"], a=places["a"])}:
        found = trips(clients=at(**places), **sites, **keys)
        assert found["a", "b"] == found["b", "a"] == pytest.approx(on_the_road + 2 * gaps)
        assert found["a", "a"] == found["b", "b"] == 0


def test_max_snap_is_the_way_to_the_road():
    keys = {"network": layer(STREET), "clients": at(home=(450, 30))}
    assert "to the road, by at most 30 m" in read(**keys, max_snap=31).read[1]
    with pytest.raises(InputError, match="more than 29 m from 1 client: 'home'"):
        read(**keys, max_snap=29)


@pytest.mark.parametrize("key", [{"snap": "road"}, {"snap_cost": 1}, {"join_within": 1}])
def test_a_key_with_nothing_to_apply_to_is_refused(csv, key):
    with pytest.raises(InputError, match=f"^{next(iter(key))} .* out"):
        read(network=csv("u,v,length / 1,2,5"), **key)
    with pytest.raises(InputError, match=f"^{next(iter(key))} .* out"):
        read(clients=at(home=(0, 0)), **key)
    with pytest.raises(InputError, match=f"^{next(iter(key))} .* out"):
        read(network=layer(STREET), clients=at(home=(0, 0)), distance="points", **key)


def test_the_route_runs_from_kerb_to_kerb():
    keys = {"clients": at(home=(-10, 20)), "facilities": at(hall=(70, 60)), "snap_cost": 1}
    plan = solved(network=layer(CRESCENT), **keys)
    assert plan.radius == pytest.approx(120)
    route = route_of(plan, plan.longest_trip) - CORNER
    assert route == pytest.approx(np.array([(0, 20), (0, 50), (70, 50)]))


NEAR_MISSES = {  # The way from 0, 0 to the last line's end.
    "a gap": ([[(0, 0), (100, 0)], [(100.001, 0), (200, 0)]], 200),
    "an overlap": ([[(0, 0), (100.004, 0)], [(100, 0), (200, 0)]], 200),
    "a side street": ([[(0, 0), (200, 0)], [(70, 0), (70, 50)]], 120),
    "one that stops short": ([[(0, 0), (200, 0)], [(70, 0.009), (70, 50)]], 120),
    "one that goes too far": ([[(0, 0), (200, 0)], [(70, -0.009), (70, 50)]], 120),
    "one beside a vertex": ([[(0, 0), (70, 0), (90, 60)], [(70, -0.005), (70, -50)]], 120),
    "crossroads": ([[(0, 0), (200, 0)], [(70, -9), (70, -0.008)], [(70, 0.008), (70, 50)]], 120),
    "a slant": ([[(0, 0), (300, 400)], [(100, 400 / 3), (100, 200)]], 700 / 3),
}


@pytest.mark.parametrize("crs", [27700, 4326, 3857, 2263, None])
def test_an_end_meets_a_line_that_passes_within_a_centimetre(crs):
    for name, (lines, length) in NEAR_MISSES.items():
        tables = {"network": layer(*lines), "clients": at(a=(0, 0), b=lines[-1][-1])}
        for key, table in tables.items():
            tables[key] = table.to_crs(crs) if crs else table.set_crs(None, allow_override=True)
        assert trips(**tables)["a", "b"] == pytest.approx(length, rel=0.003), name


def test_a_line_meets_itself():
    ring = [(0, 0), (100, 0), (100, 100), (0, 100), (0, 0.002)]
    assert trip((10, 0), (0, 10), network=layer(ring)) == pytest.approx(20, abs=0.01)
    turning = [(0, 0), (100, 0), (100, 100), (50, 100), (50, 0)]
    assert trip((0, 0), (50, 10), network=layer(turning)) == pytest.approx(60)


def test_a_wide_gap_is_travelled_the_way_of_its_line():
    around = [(0, 0), (-50, 0), (-50, 100), (70, 100)]
    roads = layer([(0, 0), (200, 0)], [(70, 2), (70, 100)], around, oneway=["no", "yes", "no"])
    assert trip((70, 0), (70, 100), network=roads) == pytest.approx(340)
    for within in 2.5, "7ft":
        assert trip((70, 0), (70, 50), network=roads, join_within=within) == pytest.approx(50)
    assert trip((70, 50), (70, 0), network=roads, join_within=2.5) == pytest.approx(390)


@pytest.mark.parametrize("columns", [{}, {"length": [200, 50]}])
def test_the_way_back_is_shared_out_where_a_side_street_cuts_its_line(columns):
    roads = layer([(0, 0), (200, 0)], [(70, 0), (70, 50)], home=[400, 50], **columns)
    keys = {"network": roads, "reverse_weight_property": "home"}
    assert trip((0, 0), (200, 0), **keys) == pytest.approx(200)
    assert trip((200, 0), (0, 0), **keys) == pytest.approx(400)


def test_short_lines_keep_their_length_under_a_wide_reach():
    roads = layer(*([(x, 0), (x + 3, 0)] for x in range(0, 90, 3)), minutes=np.ones(30))
    assert trip((0, 0), (90, 0), network=roads, join_within=5) == pytest.approx(30)


def test_nothing_but_a_touch_joins_at_zero():
    lines = [(0, 0), (200, 0)], [(70, 0), (70, 50)], [(90, 0.005), (90, 50), (70, 50)]
    assert trip((0, 0), (90, 10), network=layer(*lines), join_within=0) == pytest.approx(180)


def on_the_graph(graph, **keys):
    dataset = read_dataset(graph._runner, Config.parse(keys)).dataset
    lengths = dataset.distances.from_clients(np.arange(len(dataset.clients)))
    return pd.DataFrame(lengths, dataset.clients.ids, dataset.facilities.ids).stack().to_dict()


@pytest.mark.parametrize(("seed", "where"), [(6, "plane"), (7, "degrees")])
def test_a_loaded_layer_agrees_with_networkx(graph, everything, seed, where):
    village = Village(seed, where, timed=seed == 6)
    tables = village.tables()
    if where == "degrees":
        tables["network"] = tables["network"].to_crs(3857)
    graph.load(tables)
    for keys in WAYS:
        assert on_the_graph(graph, **keys) == close_to(village.trips(**keys), where)
    before = everything()
    assert graph.load(tables, replace=True)["stale"] == 0 and everything() == before


def test_a_run_keeps_its_snap_and_a_reload_redraws_a_line(graph, cypher):
    graph.load(network=layer(CRESCENT), clients=at(home=(-5, 20)), facilities=at(hall=(70, 60)))
    assert graph.write(k=1).radius == pytest.approx(100)
    assert cypher("MATCH (n:SitingRun) RETURN n.snap AS snap") == [{"snap": "road"}]
    assert graph.verify("default").ok
    graph.load(network=layer([(0, 0), (0, -50), (100, -50), (100, 0)]))
    assert graph.verify("default").radius == pytest.approx(200)
    with pytest.raises(InputError, match="join_within joins a layer"):
        graph.stats(k=1, join_within=1)


def test_the_keys_of_roads_as_flags_and_in_cypher(graph, cli, tmp_path):
    roads = layer([(0, 0), (400, 0)], [(402, 0), (900, 0)], limit=36, home=[800, 996])
    tables = {"network": roads, "clients": at(a=(600, 10)), "facilities": at(b=(300, 0))}
    reading = ["--join-within=3", "--speed-property=limit", "--reverse-weight-property=home"]
    for key, table in tables.items():
        table.to_file(tmp_path / f"{key}.gpkg")
        reading += [f"--{key}", tmp_path / f"{key}.gpkg"]
    asking = ["stats", "-k", 1, "--snap", "road", "--snap-cost", 0.5, "--json"]
    seconds = pytest.approx(2 * 300 / 10 + 0.5 * 10, rel=1e-3)
    assert cli(*asking, *reading)["radius"] == seconds
    cli("load", *reading)
    assert cli(*asking)["radius"] == seconds
    call = "CALL siting.stats({k: 1, snap: 'road', snapCost: 0.5}) YIELD radius RETURN radius"
    assert graph.run(call)[0]["radius"].tolist() == [seconds]


def test_a_graph_of_ones_own_may_have_lines_as_text(graph, cypher):
    cypher("""
        CREATE (a:Corner {location: point({x: 0, y: 0})}),
               (b:Corner {location: point({x: 100, y: 0})}),
               (a)-[:ROAD {length: 200, geometry: 'LINESTRING (0 0, 0 50, 100 50, 100 0)'}]->(b),
               (b)-[:ROAD {length: 100}]->(a),
               (:Client {id: 'home', location: point({x: 40, y: 55})}),
               (:Facility {id: 'hall', location: point({x: 30, y: -5})})
    """)
    keys = {"relationship_type": "ROAD", "direction": "to_facility", "snap": "road"}
    assert on_the_graph(graph, **keys) == pytest.approx({("home", "hall"): 180})


@pytest.mark.parametrize("beside", [(50, 0), (0, 50)])
def test_a_two_way_loop_among_links_runs_both_ways(beside):
    loop, spur = [(0, 0), (100, 0), (100, 100), (0, 100), (0, 0)], [(0, 0), (-100, 0)]
    roads = layer(loop, spur, source=[1, 1], target=[1, 2], oneway="no")
    assert trip(beside, (-100, 0), network=roads, snap="road") == pytest.approx(150)
