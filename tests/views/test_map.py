"""What the map is given to draw: the plane, the roads, the route and the areas."""

from dataclasses import replace

import geopandas
import networkx as nx
import numpy as np
import pandas as pd
import pytest
import shapely

import siting
from siting._views.report.map import ground, scene
from tests.views.pages import lines, looks, points, scene_of, text_of

CORNER = np.array([530_000, 180_000])  # in London, in the British grid


@pytest.fixture
def drawn(tmp_path):
    return lambda plan, **options: scene_of(siting.report(plan, tmp_path / "map.html", **options))


def route(found):
    return points(found, found["layers"]["site"]["longest"])


def near(expected):
    return pytest.approx(np.array(expected, dtype=float), abs=1e-3)


def test_clients_have_their_sites_colour_their_trips_class_and_their_weight(drawn, two_towns):
    found = drawn(two_towns)
    markers = {one["name"]: one for one in found["layers"]["site"]["markers"]}
    by_site, by_trip = looks(found, "site"), looks(found, "trip")

    assert by_site["ann"]["colour"] == markers["West"]["colour"] != by_site["dan"]["colour"]
    assert (by_site["hermit"]["shape"], markers["Moor"]["shape"]) == ("cross", "candidate")
    assert [by_trip[name]["label"] for name in ("bob", "dan")] == ["0\u20130.5", "2.5\u20133"]
    assert dict(zip(found["clients"]["names"], found["weights"], strict=True))["hermit"] == 6
    assert len(found["layers"]["site"]["districts"]["sizes"]) == 5
    assert route(found) == near([[17, 0], [20, 0]])


def test_places_across_the_date_line_stay_together(drawn):
    fiji = pd.DataFrame({"id": list("abc"), "latitude": -17, "longitude": [179, 179.5, -179.5]})
    assert route(drawn(siting.solve(fiji, k=1))) == near([[180.5, -17], [179.5, -17]])


def test_long_vectors_are_shown_along_their_main_axes(drawn, tmp_path):
    clients = pd.DataFrame({"id": list("abc"), "p": 5, "q": 5, "r": [0, 3, 6], "s": [0, 4, 8]})
    found = drawn(siting.solve(clients, k=1, point_property=list("pqrs")))
    assert "The 4 dimensions" in text_of(tmp_path / "map.html")
    assert np.ptp(route(found)[:, 0]) == near(5)


def test_neighbours_differ_in_colour_when_colours_must_repeat(drawn, on_line):
    found = looks(drawn(siting.solve(on_line({i: i for i in range(40)}), k=40)), "site")
    assert all(found[str(i)] != found[str(i + 1)] for i in range(39))


def test_too_many_clients_are_sampled_and_the_page_says_so(drawn, on_line, monkeypatch, tmp_path):
    monkeypatch.setattr(scene, "MOST_DOTS", 4)
    found = drawn(siting.solve(on_line({i: i for i in range(8)}), k=1))
    assert found["clients"]["names"] == list("0246")
    assert "An even sample of 4 clients" in text_of(tmp_path / "map.html")


@pytest.fixture
def square():
    """From a to d: one way round by b, the other by c, and a road straight back from d."""
    junctions = pd.DataFrame({"id": list("abcd"), "x": [0, 0, 10, 10], "y": [0, 10, 0, 10]})
    links = [
        ("a", "b", 5),
        ("a", "b", 1),
        ("b", "d", 0),
        ("a", "c", 2),
        ("c", "d", 2),
        ("d", "a", 1),
    ]
    return {
        "network": pd.DataFrame(links, columns=["source", "target", "length"]),
        "junctions": junctions,
        "clients": pd.DataFrame({"id": ["home"], "junction": "a"}),
        "facilities": pd.DataFrame({"id": ["shop"], "junction": "d"}),
        "k": 1,
    }


@pytest.mark.parametrize(
    ("direction", "way"),
    [("to_facility", [[0, 0], [0, 10], [10, 10]]), ("from_facility", [[0, 0], [10, 10]])],
)
def test_the_longest_trip_follows_its_route(drawn, square, direction, way):
    found = drawn(siting.solve(direction=direction, **square))
    assert route(found)[1:-1] == near(way)
    assert len(found["roads"]["sizes"]) == 5
    assert points(found, found["clients"]) == near([[0, 0]])  # at its junction


def test_a_route_that_has_changed_since_is_not_passed_off_as_the_trip(drawn, square, tmp_path):
    plan = siting.solve(**square)
    found = drawn(replace(plan, assignments=plan.assignments.assign(distance=9.0), radius=9.0))
    assert len(route(found)) == 2
    assert "drawn straight" in text_of(tmp_path / "map.html")


BEND = [[0, 0], [0, 300], [200, 300], [200, 0]]
ONWARD = [[600, 0], [400, -100], [200, 0]]  # drawn against the way of the trip


def bent_roads(kind):
    shapes = [shapely.LineString(CORNER + line) for line in (BEND, ONWARD)]
    if kind == "graph":
        graph = nx.MultiGraph(crs="EPSG:27700")
        for node, (x, y) in enumerate((CORNER + np.array([[0, 0], [200, 0], [600, 0]])).tolist()):
            graph.add_node(9 - node, x=x, y=y)
        graph.add_edge(8, 7, length=447, geometry=shapes[1])
        graph.add_edge(9, 8, length=800, geometry=shapes[0])
        return graph
    ends = {"source": ["a", "b"], "target": ["b", "c"]} if kind == "links" else {}
    return geopandas.GeoDataFrame(ends, geometry=shapes, crs=27700)


@pytest.mark.parametrize("kind", ["lines", "links", "graph"])
@pytest.mark.parametrize("system", [27700, 4326])
def test_roads_and_the_route_keep_their_bends(drawn, kind, system):
    def in_system(offsets):
        return geopandas.GeoSeries(shapely.points(CORNER + offsets), crs=27700).to_crs(system)

    home, shop = (
        geopandas.GeoDataFrame({"id": [name]}, geometry=in_system([at]))
        for name, at in (("home", [-5, 0]), ("shop", [605, 0]))
    )
    found = drawn(siting.solve(home, shop, network=bent_roads(kind), k=1))
    expected = in_system([[-5, 0], *BEND, *ONWARD[-2::-1], [605, 0]]).get_coordinates()
    assert route(found) == pytest.approx(expected.to_numpy(), abs=1e-6 if system == 4326 else 1e-2)
    assert sorted(found["roads"]["sizes"]) == [3, 4]
    assert found["coordinateUnit"] == "m"


def test_a_network_without_positions_is_not_drawn(drawn, square):
    del square["junctions"]
    square["clients"][["x", "y"]], square["facilities"][["x", "y"]] = 0, 10
    assert drawn(siting.solve(**square))["roads"] is None


@pytest.fixture
def wards():
    """Three squares in a row. The first has a hole, and the last an island."""
    boxes = [shapely.box(100 * at, 0, 100 * at + 100, 100) for at in range(3)]
    boxes[0] -= shapely.box(10, 10, 20, 20)
    boxes[2] |= shapely.box(310, 0, 320, 10)
    shapes = geopandas.GeoSeries(boxes, crs=27700).translate(*CORNER)
    return geopandas.GeoDataFrame({"id": list("abc")}, geometry=shapes)


def test_areas_keep_their_rings_and_districts_get_a_border(drawn, wards):
    found = drawn(siting.solve(wards, k=1))
    assert found["areas"]["owners"] == [0, 0, 1, 2, 2]
    border = shapely.multilinestrings(lines(found, found["layers"]["site"]["districts"]))
    assert border.length == pytest.approx(wards.union_all().length, abs=0.01)


@pytest.mark.parametrize(("system", "tiles"), [(27700, True), (3857, False)])
def test_areas_go_to_the_globe_with_their_points(drawn, wards, system, tiles):
    found = drawn(siting.solve(wards.to_crs(system), k=1), tiles=tiles)
    middle = shapely.Polygon(lines(found, found["areas"])[2])
    assert middle.hausdorff_distance(wards.to_crs(4326).geometry[1]) < 1e-6
    assert middle.contains(shapely.Point(points(found, found["clients"])[1]))


def test_detailed_areas_are_coarsened(drawn, wards, monkeypatch):
    monkeypatch.setattr(ground, "MOST_AREA_POINTS", 300)
    found = drawn(siting.solve(wards.assign(geometry=wards.segmentize(0.1)), k=1))
    assert 100 < sum(found["areas"]["sizes"]) <= 300
    assert shapely.Polygon(lines(found, found["areas"])[2]).area == pytest.approx(1e4, rel=0.15)


@pytest.mark.parametrize(
    ("options", "words"),
    [
        ({"tiles": True}, "places on the earth"),
        ({"tiles": "https://tiles.test/{z}/{x}/{y}.png"}, "--tile-credit"),
        ({"tiles": "https://tiles.test/{s}/{z}/{x}/{y}", "tile_credit": "A"}, "no other"),
        ({"tiles": "https://a; img-src */{z}/{x}/{y}", "tile_credit": "A"}, "no address"),
        ({"tile_credit": "A"}, "--tile-url"),
    ],
)
def test_tiles_that_cannot_be_shown_are_refused(drawn, two_towns, options, words):
    with pytest.raises(siting.InputError, match=words):
        drawn(two_towns, **options)
