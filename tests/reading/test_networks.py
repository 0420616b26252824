"""Roads from files and frames: their directions, and how places are put on them."""

import geopandas
import networkx as nx
import numpy as np
import pandas as pd
import pytest
import shapely

import siting
from siting import InputError
from tests.files.reading import trips
from tests.reading.cases import clean, noted, opened, solved
from tests.reading.streets import homes_and_depots, recount, streets

LINE = "source,target,length / 1,2,5 / 2,3,5 / 3,4,5 / 4,5,5"
ALONG_THE_LINE = pd.DataFrame({"id": range(1, 6), "lat": 52.0, "lon": 4 + np.arange(5) / 1000})


def at(*ids):
    return pd.DataFrame({"id": list(ids)})


@pytest.mark.parametrize("name", ["nearest_node", "node", "Junction ID", "osmid", "vertex"])
def test_places_name_their_junctions(csv, name):
    keys = {"clients": csv(f"id,{name} / 1,1 / 2,5"), "facilities": csv(f"id,{name} / 1,3")}
    plan = solved(network=csv(LINE), **keys)
    assert (plan.radius, opened(plan), plan.notes) == (10, [1], [])


def test_row_numbers_beside_another_column_of_junctions_are_noted(csv):
    keys = {
        "network": csv(LINE),
        "clients": csv("id,stop / 1,1 / 2,5"),
        "facilities": csv("id,stop / 7,3"),
    }
    assert noted("junction_property", "stop", **keys | {"facilities": at(3)}).radius == 10
    assert clean(**keys, junction_property="stop") == 10


def test_many_places_share_a_junction(csv):
    homes, halls = csv("name,node / Ash,1 / Elm,1 / Birch,4"), csv("name,node / Hall,2")
    assert trips(network=csv(LINE), clients=homes, facilities=halls) == {
        ("Ash", "Hall"): 5,
        ("Elm", "Hall"): 5,
        ("Birch", "Hall"): 10,
    }
    assert clean(network=csv(LINE), clients=homes, k=2) == 0


def test_places_with_a_junction_each_go_by_its_id_unless_it_is_named_as_one(csv):
    keys = {"network": csv(LINE), "clients": csv("name,node / Ash,1 / Elm,2 / Birch,4")}
    assert opened(solved(**keys)) == [2]
    assert opened(solved(**keys, junction_property="node")) == ["Elm"]


def test_an_unknown_junction_is_named(csv):
    with pytest.raises(InputError, match=r"lacks \(9\) for 1 client: 'b'"):
        solved(network=csv(LINE), clients=csv("id,node / a,1 / b,9 / c,1"))


@pytest.mark.parametrize("as_file", [False, True])
def test_made_up_row_numbers_are_no_junctions(csv, saved, as_file):
    homes = ALONG_THE_LINE.drop(columns="id")
    with pytest.raises(InputError, match=r"no coordinates to snap them to.*junction_property"):
        solved(network=csv(LINE), clients=saved(homes.to_csv(index=False)) if as_file else homes)


def test_ids_that_agree_with_junctions_by_chance_do_not_count(csv):
    homes = ALONG_THE_LINE.iloc[[0, 4]].assign(id=[2, 3])
    assert clean(network=csv(LINE), junctions=ALONG_THE_LINE, clients=homes) == 20


PGROUTING = "source,target,cost,reverse_cost / 1,2,1,1 / 2,3,1,1 / 3,1,10,-1"


@pytest.mark.parametrize(
    ("text", "there", "back"),
    [
        (PGROUTING, 2, 2),
        ("source,target,cost,reverse_cost / 1,2,5,5 / 2,3,5,5 / 3,1,-1,1", 10, 1),
        ("source,target,cost,reverse_cost / 1,3,4,7", 7, 4),
        ("u,v,length,oneway / 1,2,1,no / 2,3,1,no / 1,3,1,yes", 2, 1),
        ("u,v,length,oneway / 1,2,1, / 2,3,1,False / 1,3,1,-1", 1, 2),
        ("u,v,length,oneway / 1,2,1,B / 2,3,1,B / 1,3,1,T", 1, 2),
        ("u,v,length,oneway / 1,3,4,no / 3,1,7,no", 7, 4),
        ("u,v,length / 1,3,4 / 3,1,7", 7, 4),
    ],
)
def test_one_way_streets(csv, text, there, back):
    keys = {"network": csv(text), "clients": at(3), "facilities": at(1)}
    assert clean(**keys) == clean(**keys, direction="to_facility") == there
    assert clean(**keys, direction="from_facility") == back
    assert clean(**keys, direction="undirected") == min(there, back)


def test_a_negative_cost_closes_the_way_for_any_measure(csv):
    roads = csv("source,target,length_m,cost,reverse_cost / 1,2,50,1,1 / 2,3,50,1,1 / 1,3,10,1,-1")
    keys = {"network": roads, "clients": at(3), "facilities": at(1)}
    assert noted("distance_column", "cost", **keys).radius == 2
    assert clean(**keys, distance_column="length_m") == 100


@pytest.mark.parametrize("cell", ["sometimes", "T"])
def test_an_unclear_one_way_mark_is_refused(csv, cell):
    with pytest.raises(InputError, match=f"'oneway' is '{cell}' from 2 to 3"):
        solved(network=csv(f"u,v,length,oneway / 2,3,1,{cell}"))


def test_a_mark_that_closes_a_road_in_arcgis_is_noted(csv):
    roads = "u,v,length,oneway / 1,2,1,N / 2,3,1,N / 1,3,1,{}"
    assert noted("ArcGIS", None, network=csv(roads.format("FT"))).radius == 1
    assert clean(network=csv(roads.format("Y"))) == 1


def test_links_that_mostly_have_twins_are_noted(csv):
    roads = csv("u,v,length / 1,2,1 / 2,1,1 / 2,3,1 / 3,2,1 / 1,3,1")
    keys = {"network": roads, "clients": at(3), "facilities": at(1)}
    assert noted("direction", "undirected", **keys).radius == 1
    assert clean(**keys, direction="to_facility") == 2


def test_an_islands_clients_are_named(csv):
    keys = {"network": csv(f"{LINE} / x,y,1"), "clients": at("1", "3", "5", "x", "y")}
    with pytest.warns(siting.SitingWarning), pytest.raises(siting.InfeasibleError) as raised:
        siting.solve(**keys, k=1)
    assert raised.value.reasons[0]["clients"] == ["x", "y"]
    assert "2 clients: 'x', 'y'" in raised.value.notes[0] and raised.value.notes[0] in str(
        raised.value
    )
    assert "'x', 'y'" in noted("outliers", 2, **keys, k=2).notes[0]


def test_a_one_way_dead_end_is_an_island_too(csv):
    roads = csv("u,v,length,oneway / 1,2,1,no / 2,3,1,no / 3,4,1,no / 2,8,1,yes / 3,9,1,yes")
    with (
        pytest.warns(siting.SitingWarning, match="2 clients: 8, 9"),
        pytest.raises(siting.InfeasibleError),
    ):
        siting.solve(network=roads, k=1)


def test_snapping_passes_over_an_island_and_minds_its_limit(csv):
    junctions = pd.concat([ALONG_THE_LINE, pd.DataFrame({"id": [8, 9], "lat": 52.01, "lon": 4.0})])
    keys = {
        "network": csv(f"{LINE} / 8,9,1"),
        "junctions": junctions,
        "clients": pd.DataFrame({"id": ["far"], "lat": 52.01, "lon": 4.0}),
        "facilities": ALONG_THE_LINE[4:].assign(id="hall"),
    }
    plan = noted("max_snap", "2km", **keys)
    assert plan.radius == 20 and "'far'. The first is 1,113 m away" in plan.notes[0]
    with pytest.raises(InputError, match=r"more than 1,000 m from 1 client: 'far'.*raise max_snap"):
        solved(**keys, max_snap=1000)


def test_a_place_with_no_junction_and_no_position_is_named(csv):
    homes = ALONG_THE_LINE.assign(id=list("abcde"), lat=[52, 52, None, 52, 52])
    with pytest.raises(InputError, match="neither a junction nor a location for 1 client: 'c'"):
        solved(network=csv(LINE), junctions=ALONG_THE_LINE, clients=homes)


def as_edges(graph):
    """As `osmnx.graph_to_gdfs` gives them."""
    rows = [
        {"u": u, "v": v, "key": key, "length": data["length"], "oneway": data["oneway"]}
        | {
            "geometry": shapely.LineString(
                [(graph.nodes[n]["x"], graph.nodes[n]["y"]) for n in (u, v)]
            )
        }
        for u, v, key, data in graph.edges(keys=True, data=True)
    ]
    return geopandas.GeoDataFrame(rows, crs=4326).set_index(["u", "v", "key"])


def as_graphml(graph, path):
    """OSMnx saves every value as text."""
    text = graph.copy()
    for data in (*dict(text.nodes).values(), *dict(text.edges).values()):
        data.update({name: str(value) for name, value in data.items()})
    nx.write_graphml(text, path)
    return path


def as_pgrouting(graph):
    rows = [
        (u, v, data["length"], graph[v][u][0]["length"] if graph.has_edge(v, u) else -1)
        for u, v, data in graph.edges(data=True)
        if u < v or not graph.has_edge(v, u)
    ]
    return pd.DataFrame(rows, columns=["source", "target", "cost", "reverse_cost"])


def vertices(graph):
    return pd.DataFrame(
        [(n, d["x"], d["y"]) for n, d in graph.nodes(data=True)], columns=["id", "lon", "lat"]
    )


FORMS = {
    "networkx": lambda graph, path: {"network": graph},
    "graphml": lambda graph, path: {"network": as_graphml(graph, path)},
    "edges": lambda graph, path: {"network": as_edges(graph)},
    "projected edges": lambda graph, path: {"network": as_edges(graph).to_crs(3857)},
    "lines": lambda graph, path: {"network": as_edges(graph).reset_index(drop=True)},
    "pgrouting": lambda graph, path: {"network": as_pgrouting(graph), "junctions": vertices(graph)},
}


@pytest.mark.parametrize("seed", range(3))
@pytest.mark.parametrize("form", FORMS)
def test_every_form_of_a_city_agrees_with_networkx(form, seed, tmp_path):
    graph, sides = streets(seed), homes_and_depots(seed)
    keys = FORMS[form](graph, tmp_path / "city") | sides | {"snap": "junction"}
    assert trips(**keys) == pytest.approx(recount(graph, **sides))
    assert trips(**keys, direction="from_facility") == pytest.approx(
        recount(graph.reverse(), **sides)
    )
    clean(**keys, k=2)


@pytest.mark.keeps_constraints
@pytest.mark.parametrize("seed", range(2))
@pytest.mark.parametrize("form", FORMS)
@pytest.mark.slow
def test_the_graph_gives_the_plan_that_the_files_did(form, seed, tmp_path, graph, everything):
    city, sides = streets(seed), homes_and_depots(seed)
    network = FORMS[form](city, tmp_path / "city")
    steps = [network | sides] if seed else [network, sides][:: 1 if len(form) % 2 else -1]
    for tables in steps:
        graph.load(tables, snap="junction")
    for direction in None, "from_facility", "undirected":
        keys = {"direction": direction, "snap": "road" if seed else "junction"}
        stored = solved(graph.stats, k=2, **keys)
        from_files = siting.solve(**network | sides | keys, k=2)
        assert (stored.radius, stored.unit, stored.notes) == (
            pytest.approx(from_files.radius),
            from_files.unit,
            [],
        )
        lengths = trips(**network | sides | keys)
        assert [
            lengths[row.client, row.facility] for row in stored.assignments.itertuples()
        ] == pytest.approx(stored.assignments["distance"].tolist())
    before = everything()
    graph.load(network | sides, snap="junction", replace=True)
    assert everything() == before


def test_a_graphs_nodes_are_the_clients_with_their_properties():
    grid = nx.path_graph([(0, 0), (0, 1), (0, 2)])
    nx.set_edge_attributes(grid, 2, "weight")
    nx.set_node_attributes(grid, 5, "people")
    plan = solved(network=grid, demand_property="people", direction="to_facility")
    assert (plan.radius, opened(plan), plan.clusters["load"].tolist()) == (2, ["(0, 1)"], [15])


def test_an_osmnx_graph_with_travel_times():
    graph, sides = streets(0), homes_and_depots(0) | {"snap": "junction"}
    for _, _, data in graph.edges(data=True):
        data["travel_time"] = data["length"] / 10
    metres = noted("distance_column", "length", network=graph, **sides).radius
    assert clean(
        network=graph, **sides, weight_property="travel_time", unit="min"
    ) == pytest.approx(metres / 600)


def on_a_grid(*shapes, **columns):
    moved = [shapely.transform(shapely.from_wkt(one), lambda xy: xy + 400_000) for one in shapes]
    return geopandas.GeoDataFrame(columns, geometry=moved, crs=27700)


def test_lines_meet_at_shared_vertices_and_not_at_bridges():
    shapes = (
        "LINESTRING (0 0, 30 0, 100 0, 200 0)",
        "MULTILINESTRING ((100 0, 100 100), (100 100, 50 100))",
        "LINESTRING (50 100, 50 -10)",
    )
    sides = {"clients": on_a_grid("POINT (0 1)"), "facilities": on_a_grid("POINT (50 -11)")}
    assert clean(network=on_a_grid(*shapes), **sides) == 360
    assert clean(network=on_a_grid(*shapes, minutes=[8, 3, 2]), **sides) == 4 + 3 + 2


def test_a_one_way_line_stays_so_where_another_cuts_it():
    shapes = ("LINESTRING (0 0, 30 0, 60 0)", "LINESTRING (0 0, 30 40, 30 0, 30 -40, 60 0)")
    keys = {
        "network": on_a_grid(*shapes, oneway=["yes", "no"]),
        "clients": on_a_grid("POINT (0 0)"),
        "facilities": on_a_grid("POINT (60 0)"),
    }
    assert (clean(**keys), clean(**keys, direction="from_facility")) == (60, 180)


@pytest.mark.parametrize("ends", [{}, {"u": ["a", "b"], "v": ["b", "a"]}])
def test_a_crescent_is_not_the_way_back_of_its_street(ends):
    shapes = ("LINESTRING (0 0, 60 0)", "LINESTRING (60 0, 30 40, 0 0)")
    roads = on_a_grid(*shapes, oneway=["no", "no"], **ends)
    sides = {"clients": on_a_grid("POINT (60 0)"), "facilities": on_a_grid("POINT (0 0)")}
    assert clean(network=roads, **sides) == 60


def test_a_line_may_be_drawn_against_its_link():
    shapes = ("LINESTRING (100 0, 0 0)", "LINESTRING (100 0, 300 0)")
    roads = on_a_grid(*shapes, u=["a", "b"], v=["b", "c"])
    sides = {"clients": on_a_grid("POINT (0 0)"), "facilities": on_a_grid("POINT (300 0)")}
    assert clean(network=roads, **sides) == 300


def test_lines_that_do_not_meet_are_noted():
    roads = on_a_grid("LINESTRING (0 0, 9 0)", "LINESTRING (5 -1, 5 9)")
    noted("max_snap", 50, network=roads, clients=on_a_grid("POINT (0 0)"))


@pytest.mark.parametrize("top", ["\n" * 9, "c Łódź, Łęczyca, Żółkiewka\n", "c\n" + "\n" * 99])
def test_what_stands_above_a_dimacs_network_is_passed_over(saved, top):
    assert clean(network=saved(f"{top}p sp 2 1\na 1 2 7\n")) == 7


def test_the_dimacs_format(saved):
    arcs = saved("c roads\np sp 3 4\nc arcs\na 1 2 7\na 2 1 7\na 2 3 4\na 3 2 4\n")
    nodes = saved(
        "p aux sp co 3\nv 1 -73500000 41000000\nv 2 -73400000 41000000\nv 3 -73300000 41000000\n"
    )
    ends = pd.DataFrame({"lat": 41, "lon": [-73.5, -73.3]})
    assert clean(network=arcs, junctions=nodes, clients=ends) == 11
    with pytest.raises(InputError, match="announces 4 rows, and has 1"):
        solved(network=saved("p sp 3 4\na 1 2 7\n"))
