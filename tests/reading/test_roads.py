"""What the columns of a network mean: its lengths, its speeds and its ways."""

import geopandas
import networkx as nx
import numpy as np
import pandas as pd
import pytest
import shapely

from siting import InputError
from tests.files.reading import read, trips

ENDS = {"clients": pd.DataFrame({"id": [1, 3]}), "facilities": pd.DataFrame({"id": [1, 3]})}
EAST = 400_000


def ring(**columns):
    """Junctions 1, 2 and 3, where the last link is the short way from 1 to 3."""
    return pd.DataFrame({"source": [1, 2, 1], "target": [2, 3, 3], **columns})


def both_ways(network, **keys):
    """The trips from 1 to 3 and from 3 to 1, and the notes."""
    keys = ENDS | keys | {"network": network}
    found = trips(**keys)
    return pytest.approx(found[1, 3]), pytest.approx(found[3, 1]), " ".join(read(**keys).notes)


KM, SHUT = [5, 5, 2], [5, 5, -1]
ONE_WAY = [
    {"cost": KM, "reverse_cost": SHUT},
    {"cost": KM, "reverse_co": SHUT},
    {"cost": KM, "rcost": SHUT},
    {"cost": KM, "costBackward": SHUT},
    {"length": KM, "reverse_cost": SHUT},
    {"length": KM, "reverse_co": [5, 5, 1_000_000]},
    {"FT_Minutes": KM, "TF_Minutes": SHUT},
    {"Time_FT": KM, "Time_TF": SHUT},
    {"AB_TIME": KM, "BA_TIME": [5, 5, 99]},
    {"ABTime": KM, "BATime": SHUT},
    {"AB_TIME": KM, "BA_TIME": [5, 5, None], "Dir": [0, 0, 1]},
    {"FT_Minutes": KM, "TF_Minutes": KM, "Oneway": [None, None, "FT"]},
    {"length": KM, "directed": [False, False, True]},
    {"length": KM, "directed": [0, 0, 1]},
    {"cost_ij": KM, "cost_ji": SHUT},
    {"length": KM, "oneway": ["non", "Nein", "oui"]},
]


@pytest.mark.parametrize("columns", ONE_WAY, ids=" ".join)
def test_a_one_way_street_under_any_name(columns):
    roads = ring(**columns)
    assert both_ways(roads) == both_ways(roads.iloc[::-1, ::-1]) == (2, 10, "")


def test_the_ft_of_a_pair_is_no_foot():
    assert read(network=ring(Minutes_FT=KM, Minutes_TF=SHUT)).unit == "min"
    assert read(network=ring(length_ft=KM, reverse_length_ft=SHUT)).unit == "ft"


@pytest.mark.parametrize("closed", [-1, 1_000_000, 9999])
def test_another_measure_closes_a_way(closed):
    roads = ring(km=KM, cost=[0.1, 0.2, 0.05], reverse_cost=[0.1, 0.2, closed])
    assert both_ways(roads, distance_column="km") == (2, 10, "")


@pytest.mark.parametrize(
    ("columns", "back"),
    [
        ({"length": KM, "rueck": SHUT}, 10),
        ({"length": KM, "reverse_cost": [7, 7, 3]}, 3),
        ({"length": KM, "reverse_length": [5, 5, None]}, 10),
        ({"length": KM, "reverse_length": [5, 5, 0]}, 0),
    ],
)
def test_a_way_back_in_doubt_is_named(columns, back):
    name = list(columns)[1]
    notes = both_ways(ring(**columns))[2]
    assert repr(name) in notes and "reverse_weight_property" in notes
    assert both_ways(ring(**columns), reverse_weight_property=name) == (2, back, "")


def test_a_way_back_is_brought_to_the_unit_of_the_way_there():
    keys = {"distance_column": "km", "reverse_weight_property": "home_m"}
    assert both_ways(ring(km=KM, home_m=[5000, 5000, 3000]), **keys) == (2, 3, "")
    with pytest.raises(InputError, match="'km' is in kilometres, but its way back 'home_min'"):
        both_ways(ring(km=KM, home_min=KM), **keys | {"reverse_weight_property": "home_min"})
    with pytest.raises(InputError, match=r"from 3 to 1 is 'shut'.*unreachable"):
        both_ways(ring(km=KM, home_m=[1, 1, "shut"]), **keys)


def osm2pgrouting():
    metres = np.array([500, 500, 200])
    degrees = metres / [70_000, 111_000, 70_000]
    return ring(cost=degrees, reverse_cost=degrees * [1, 1, -1], length_m=metres, length=degrees)


def test_costs_in_degrees_give_way_to_metres():
    roads = osm2pgrouting().assign(one_way=[2, 0, 1], oneway=["NO", "UNKNOWN", "YES"])
    assert both_ways(roads) == (200, 1000, "")
    there, back, notes = both_ways(osm2pgrouting().drop(columns="length"))
    assert (there, back) == (200, 1000) and "not by 'cost'" in notes  # It might be hours.


def test_a_shapefile_cuts_the_names_of_both_ways_back():
    roads = ring(cost=KM, reverse_co=SHUT, cost_s=[50, 60, 20], reverse__1=[50, 70, -20])
    assert both_ways(roads, distance_column="cost_s") == (20, 120, "")


@pytest.mark.parametrize(
    "columns",
    [
        {"length": KM, "dir": 0},
        {"length": KM, "two_way": "yes"},
        {"length": KM, "other_tags": '"lit"=>"yes"'},
        {"length": KM, "reversed": [True, False, True]},
        {"length": KM, "speed_km_h": [30, 50, 70]},
        {"length": KM, "ab_lanes": [1, 2, 0], "ba_lanes": [2, 1, 0]},
        {"distance": KM, "Length": KM},
        {"km": KM, "length_m": [5000, 5000, 2000]},
    ],
)
def test_no_note_where_nothing_could_change(columns):
    assert both_ways(ring(**columns)) == (2, 2, "")


def digraph(*edges, **attributes):
    graph = nx.MultiDiGraph(**attributes)
    graph.add_edges_from(edges)
    return graph


@pytest.mark.parametrize(("no", "yes"), [(False, True), ("no", "-1"), (None, "yes")])
def test_osmnx_with_all_oneway(no, yes):
    tags = [{"osmid": 7, "length": km, "oneway": mark} for km, mark in ((5, no), (2, yes))]
    graph = digraph((1, 2, tags[0]), (2, 3, tags[0]), (1, 3, tags[1]))
    frame = nx.to_pandas_edgelist(graph, "u", "v", edge_key="key")
    assert both_ways(graph) == both_ways(frame) == (2, 10, "")


def test_an_edge_that_was_taken_out_of_a_graph_stays_out():
    pairs = [(1, 2, 5), (2, 1, 5), (2, 3, 5), (3, 2, 5), (1, 3, 2)]
    graph = digraph(*((u, v, {"length": km, "oneway": False}) for u, v, km in pairs))
    there, back, notes = both_ways(graph)
    assert (there, back) == (2, 10) and "only one way of 1 street" in notes
    assert both_ways(graph, direction="to_facility") == (2, 10, "")


@pytest.mark.parametrize("seconds_in_unit", [1, 60])
@pytest.mark.parametrize("form", ["graph", "graphml", "frame", "gpkg"])
def test_osmnx_travel_times_in_every_form(form, seconds_in_unit, tmp_path):
    tags = {"osmid": 7, "oneway": True, "length": 1200.0, "speed_kph": 36.0}
    tags["travel_time"] = 120 / seconds_in_unit
    network = graph = digraph((1, 3, tags), (3, 1, tags), crs="epsg:4326")
    if form == "graphml":
        nx.write_graphml(graph, network := tmp_path / "city.graphml")
    elif form != "graph":
        lines = [shapely.LineString([(EAST, EAST), (EAST + 1200, EAST)])]
        edges = nx.to_pandas_edgelist(graph, "u", "v", edge_key="key")
        network = geopandas.GeoDataFrame(edges, geometry=[*lines, lines[0].reverse()], crs=27700)
        network = network.set_index(["u", "v", "key"])
        if form == "gpkg":
            network.to_file(network := tmp_path / "city.gpkg")
    keys = {"network": network, "weight_property": "travel_time", "unit": "min"}
    assert max(trips(**keys).values()) == pytest.approx(2)


@pytest.mark.parametrize(
    ("system", "x"),
    [
        ("{'init': 'epsg:4326'}", 13.4),
        ("{'init': 'epsg:4326', 'no_defs': True}", 13.4),
        ("{'datum': 'WGS84', 'proj': 'utm', 'zone': 33, 'units': 'm', 'south': False}", 391_390),
    ],
)
def test_the_system_of_an_early_osmnx(system, x, tmp_path):
    graph = digraph((1, 2, {"length": 9}), (2, 1, {"length": 9}), crs=system)
    y = 52.5 if x < 180 else 5_817_856
    nx.set_node_attributes(graph, {1: {"x": x, "y": y}, 2: {"x": x * 1.01, "y": y}})
    nx.write_graphml(graph, tmp_path / "city.graphml")
    home = pd.DataFrame({"id": ["a"], "lat": 52.5, "lon": 13.4})
    assert read(network=tmp_path / "city.graphml", clients=home).notes == ()


@pytest.mark.parametrize("network", [nx.path_graph([1, 2, 3]), ring()[:2]], ids=["graph", "table"])
def test_links_without_lengths_are_counted(network):
    there, back, notes = both_ways(network)
    assert (there, back) == (2, 2) and "unit='hops'" in notes
    assert both_ways(network, unit="hops") == (2, 2, "")
    with pytest.raises(InputError, match="unit is 'km', but the links"):
        both_ways(network, unit="km")


def test_a_number_under_an_unknown_name_is_not_passed_over_for_hops():
    with pytest.raises(InputError, match=r"distance-column.*'laenge'"):
        both_ways(digraph((1, 3, {"laenge": 4})))


def street(crs=27700, linked=False, **columns):
    """Lines of 100, 300 and 600 m on the ground, end to end. A function makes a column of them."""
    stops = [(EAST + x, EAST) for x in (0, 100, 400, 1000)]
    lines = [shapely.LineString(stops[at : at + 2]) for at in range(3)]
    ends = {"source": [1, 2, 3], "target": [2, 3, 4]} if linked else {}
    return geopandas.GeoDataFrame(ends, geometry=lines, crs=27700).to_crs(crs).assign(**columns)


def end_to_end(network, **keys):
    dataset = read(network=network, **keys)
    longest = max(trips(network=network, **keys).values())
    return pytest.approx(longest, rel=0.005), dataset.unit, " ".join(dataset.notes)


@pytest.mark.parametrize("linked", [False, True])
class TestLinesCheckTheirLengths:
    METRES = np.array([100, 300, 600])

    def test_they_give_the_unit(self, linked):
        roads = street(linked=linked, Length=self.METRES / 0.3048)
        assert end_to_end(roads) == (1000 / 0.3048, "ft", "")
        assert end_to_end(roads, unit="m") == (1000, "m", "")
        assert end_to_end(roads, unit="m", distance_column="Length") == (1000, "m", "")
        assert end_to_end(street(linked=linked, length=[0.1, 0.3, 0.6])) == (1, "km", "")

    def test_they_outrank_a_name(self, linked):
        length, unit, notes = end_to_end(street(linked=linked, length_km=self.METRES))
        assert (length, unit) == (1000, "m") and "read in metres" in notes

    @pytest.mark.parametrize("crs", [3857, 4326])
    def test_a_length_in_the_layers_coordinates_is_not_on_the_ground(self, linked, crs):
        roads = street(crs, linked, length=lambda layer: shapely.length(layer.geometry.array))
        assert end_to_end(roads) == (1000, "m", "")

    @pytest.mark.parametrize("factors", [(0.07, 1, 8.7), (1, 1, 2)])
    def test_a_column_that_strays_is_noted(self, linked, factors):
        roads = street(linked=linked, Length=self.METRES * factors)
        length, _, notes = end_to_end(roads)
        assert length == 1000 and "times the length of its lines" in notes
        assert end_to_end(roads, distance_column="geometry") == (1000, "m", "")
        assert end_to_end(roads, distance_column="Length")[::2] == (self.METRES @ factors, "")

    def test_a_time_need_not_agree(self, linked):
        assert end_to_end(street(linked=linked, minutes=[9, 1, 1])) == (11, "min", "")

    def test_speeds_go_by_the_lines(self, linked):
        roads = street(linked=linked, limit=[36, 36, 72], minutes=1)
        assert end_to_end(roads, speed_property="limit") == (70, "s", "")


def test_speeds_make_times_and_keep_one_way_streets():
    roads = ring(km=KM, limit=[60, "60 km/h", "30 mph"], oneway=["no", "no", "yes"], minutes=1)
    assert both_ways(roads, speed_property="limit", unit="min") == (4 / 1.609344, 10, "")
    roads = ring(km=KM, AB_SPEED=60, BA_SPEED=[60, None, 20])
    assert both_ways(roads, speed_property="AB_SPEED", unit="min") == (2, 6, "")
    keys = {"speed_property": "speed_mph", "reverse_weight_property": "home", "unit": "h"}
    assert both_ways(ring(miles=KM, home=SHUT, speed_mph=10), **keys) == (0.2, 1, "")


@pytest.mark.parametrize("speed", [0, -5, "walk", None])
def test_a_speed_that_is_none_names_its_link(speed):
    roads = ring(km=KM, limit=[60, 60, speed])
    with pytest.raises(InputError, match=r"'limit' from 1 to 3 is .*unreachable"):
        both_ways(roads, speed_property="limit")
    marker = "nan" if speed is None else speed
    assert both_ways(roads, speed_property="limit", unreachable=marker) == (600, 600, "")


def test_speeds_need_lengths_in_a_known_unit():
    assert "taken to be metres" in both_ways(ring(length=KM, kph=9), speed_property="kph")[2]
    with pytest.raises(InputError, match="is a time already"):
        both_ways(ring(minutes=KM, kph=9), speed_property="kph")


@pytest.mark.parametrize("key", ["speed_property", "reverse_weight_property"])
def test_a_key_that_cannot_apply_is_refused(key):
    matrix = pd.DataFrame([[0, 4], [4, 0]], index=["a", "b"], columns=["a", "b"])
    for keys in ({"network": ring(km=KM)}, {"network": matrix}, {"distance": "points"}):
        with pytest.raises(InputError, match=key):
            read(**keys, **{key: "other"})


def test_every_column_of_a_network_is_accounted_for():
    roads = ring(km=KM, reverse_km=SHUT, limit=50, oneway="no", surface="tar")
    (columns,) = read(network=roads, speed_property="limit").columns.values()
    assert columns == {
        "source": "end",
        "target": "end",
        "km": "length",
        "reverse_km": "length of the way back",
        "limit": "speed",
        "oneway": "direction",
        "surface": "not used",
    }


@pytest.mark.parametrize("key", ["speed_property", "reverse_weight_property", "relationship_query"])
def test_a_key_for_links_is_refused_on_files_without_a_network(key):
    places = pd.DataFrame({"x": [0, 1], "y": 0})
    edges = {"network": ring(km=KM, other=KM), "distance": "edges"}
    for keys in ({"clients": places}, {"distances": ring(km=KM, other=KM)}, edges):
        with pytest.raises(InputError, match=key):
            read(**keys, **{key: "other"})


def test_the_weight_of_a_line_counts_only_if_it_is_named():
    length, _, notes = end_to_end(street(weight=7.5))
    assert length == 1000 and "limit for vehicles" in notes
    assert end_to_end(street(weight=7.5), distance_column="geometry") == (1000, "m", "")
    assert end_to_end(street(weight=7.5), distance_column="weight") == (22.5, None, "")
    assert end_to_end(street(weight=7.5, minutes=2)) == (6, "min", "")


@pytest.mark.parametrize(
    "columns",
    [
        {"ab_lanes": 1, "ba_lanes": [1, 2, 0]},
        {"forward": True, "backward": [True, True, False]},
        {"car_forward": "Primary", "car_backward": ["Primary", "Primary", "Forbidden"]},
        {"sens": ["Double sens", "Double sens", "Sens direct"]},
        {"sens_unique": ["non", "non", "oui"]},
        {"senso_unico": ["no", "no", "sì"]},
        {"is_1way": [0, 0, 1]},
        {"regime": ["two-way", "two-way", "one-way"]},
        {"code": ["B", "FT", "TF"]},
    ],
    ids=" ".join,
)
def test_any_column_that_may_close_a_way_is_named(columns):
    roads = ring(length=KM, **columns)
    assert f"{list(columns)[-1]!r} in the network table may mark one-way" in both_ways(roads)[2]
    assert both_ways(roads, direction="undirected") == (2, 2, "")


@pytest.mark.parametrize(
    ("name", "pace"),
    [("speed (m/s)", 10), ("v_mps", 10), ("maxspeedmph", 4.4704), ("speed_kms", 10 / 3.6)],
)
def test_the_name_of_a_speed_may_give_its_unit(name, pace):
    assert both_ways(ring(km=KM, **{name: 10}), speed_property=name)[0] == 2000 / pace


@pytest.mark.parametrize("linked", [False, True])
def test_lines_without_a_system_are_measured_in_that_of_the_places(linked):
    roads = street(4326, linked)
    ends = shapely.get_coordinates(roads.geometry.array)[[0, -1]]
    places = pd.DataFrame(ends, index=["a", "b"], columns=["lon", "lat"])
    length, unit, notes = end_to_end(roads.to_wkt(), clients=places)
    assert (length, unit) == (1000, "m") and "state no system" in notes and "flat" not in notes


def test_a_way_back_in_a_unit_that_is_not_converted_is_refused():
    keys = {"distance_column": "time_s", "reverse_weight_property": "home_ms"}
    with pytest.raises(InputError, match="'time_s' is in seconds, but its way back"):
        both_ways(ring(time_s=KM, home_ms=[5000, 5000, 2000]), **keys)


@pytest.mark.parametrize(
    "columns",
    [
        {"closed": [False, False, True]},
        {"road_closed": [None, 0, 1]},
        {"gesperrt": ["nein", "nein", "ja"]},
        {"access": [None, "yes", "private"]},
        {"is_open": [1, 1, 0]},
        {"status": ["open", "open", "Closed"]},
    ],
    ids=" ".join,
)
def test_a_column_that_may_close_links_is_named(columns):
    roads = ring(length=KM, **columns)
    assert f"{next(iter(columns))!r} in the network table may close 1 link," in both_ways(roads)[2]
    assert both_ways(roads, unreachable="inf") == (2, 2, "")
    assert both_ways(roads[:2]) == both_ways(roads.assign(length=[5, 5, np.inf])) == (10, 10, "")


@pytest.mark.parametrize(
    "columns",
    [
        {"closed": False},
        {"access": [None, "yes", "permissive"]},
        {"status": [0, 1, 1]},
        {"sens_unique": "non"},
        {"regime": "two-way"},
        {"bridge": ["no", "no", "yes"]},
    ],
    ids=" ".join,
)
def test_a_column_that_closes_nothing_is_not_named(columns):
    assert both_ways(ring(length=KM, **columns)) == (2, 2, "")
