"""Inputs that have an easy reading which is wrong."""

import geopandas
import pytest
import shapely

import siting
from siting import InfeasibleError, InputError
from tests.reading.cases import clean, noted, opened, solved


def layer(*shapes, **columns):
    return geopandas.GeoDataFrame(columns, geometry=shapely.from_wkt(shapes), crs=4326)


NORTHWARDS = ("LINESTRING (13 52, 13 52.001)", "LINESTRING (13 52.001, 13 52.002)")


def test_a_place_that_sounds_like_an_amount_stays_with_a_note(csv):
    matrix = csv("area,People's Hall,North / a,3,10 / b,2,35")
    sites = csv("name / People's Hall / North")
    assert opened(noted("facilities", sites, distances=matrix)) == ["People's Hall"]
    matrix = csv("area,North,South / a,10,40 / b,35,12 / Fixed cost,100,90")
    assert noted("clients", None, distances=matrix).radius == 90


def test_two_places_with_one_half_as_padding(csv):
    assert clean(distances=csv(",A,B / A,0,0 / B,4,0")) == 4


def test_zeros_that_fill_the_gaps_of_a_matrix(csv):
    matrix = csv(",A,B,C,D / A,0,4,0,0 / B,4,0,6,0 / C,0,6,0,5 / D,0,0,5,0")
    assert noted("unreachable", "inf", distances=matrix, k=2).radius == 0
    assert clean(distances=matrix, k=2, unreachable=0, distance="edges") == 5


def test_two_numbered_places_with_trips_between_them(csv):
    trips = csv("origin,destination,minutes / 10,11,15 / 11,10,15")
    assert noted("client_column", "origin", distances=trips).radius == 15


@pytest.mark.parametrize("rows", ["1,2,9 / 2,1,8", "1,2,9 / 2,3,8 / 3,1,3"])
def test_a_near_table_is_numbered_apart_whatever_its_shape(csv, rows):
    trips = csv(f"IN_FID,NEAR_FID,NEAR_DIST / {rows}")
    assert noted("client_column", "IN_FID", distances=trips, k=rows.count("/") + 1).radius == 9


@pytest.mark.parametrize("name", ["time", "minutes"])
def test_minutes_that_are_written_as_m(csv, name):
    assert clean(distances=csv(f"client,site,{name} / a,S,40m / b,S,20m")) == 2400


def test_a_time_whose_name_ends_in_m_is_in_minutes(csv):
    assert solved(distances=csv("client,site,travel_time_m / a,S,40")).unit == "min"


@pytest.mark.parametrize("name", ["daily_demand", "demand_kg"])
def test_capacity_beside_demands_under_a_longer_name(csv, name):
    places = csv(f"id,x,y,{name} / a,0,0,30 / b,3,4,40")
    assert noted("demand_property", name, clients=places, capacity=99).radius == 5


def test_a_crs_that_is_needed_does_not_vouch_for_a_point_at_zero(csv):
    places = csv("x,y / 13.4,52.5 / 13.4,52.6 / 0,0")
    plan = solved(clients=places, crs="EPSG:4326")
    assert len(plan.notes) == 1 and "0, 0" in plan.notes[0]
    assert clean(clients=places, latitude_column="y", longitude_column="x") == plan.radius


def test_a_client_that_is_only_a_destination_shows_one_set_of_places(csv):
    trips = csv("origin,destination,minutes / 1,2,4 / 2,3,6")
    keys = {"distances": trips, "clients": csv("id / 1 / 2 / 3"), "distance": "edges"}
    assert noted("client_column", "origin", **keys).radius == 6


def test_the_cost_matrix_of_pgrouting(csv):
    assert clean(distances=csv("start_vid,end_vid,agg_cost / 1,7,9 / 2,7,8")) == 9


@pytest.mark.parametrize("other", ["travel_time_p50", "car_minutes", "duration_in_traffic"])
def test_a_time_under_a_longer_name_beside_a_distance(csv, other):
    trips = csv(f"client,site,distance,{other} / a,S,5,7 / b,S,6,9")
    assert noted("distance_column", other, distances=trips).radius == 6


def test_a_time_of_day_is_no_rival_to_a_distance(csv):
    assert clean(distances=csv("client,site,distance,departure_time / a,S,5,08:00")) == 5


@pytest.mark.parametrize("word", ["NA", "NULL"])
def test_an_empty_trip_as_r_and_databases_write_it(csv, word):
    trips = csv(f"from_id,to_id,travel_time / a,S,5 / a,T,{word} / b,S,{word} / b,T,7")
    assert noted("unreachable", "nan", distances=trips, k=2).radius == 7


@pytest.mark.parametrize("name", ["dir", "two_way", "ONEWAY_YN"])
def test_a_column_of_directions_that_is_not_read(csv, name):
    roads = csv(f"u,v,length,{name} / 1,2,1,0 / 2,3,1,0 / 1,3,1,1")
    assert noted("direction", "undirected", network=roads).radius == 1


def test_streets_as_osmnx_saves_them_once_each(csv):
    roads = csv("u,v,from,to,length,oneway / 1,2,1,2,1,False / 2,3,2,3,1,False / 3,1,1,3,1,True")
    assert clean(network=roads, clients=csv("id / 3"), facilities=csv("id / 1")) == 2


def test_ways_as_osm2pgrouting_saves_them(csv):
    roads = csv("source,target,source_osm,target_osm,cost,reverse_cost / 1,2,11,12,4,7")
    assert clean(network=roads, clients=csv("id / 2"), facilities=csv("id / 1")) == 7


def test_lines_whose_from_and_to_are_no_junctions():
    roads = layer(*NORTHWARDS, FROM=["Ash St", "Elm St"], TO=["Oak St", "Yew St"])
    assert "'FROM'" in noted("source_column", "FROM", network=roads, k=2).notes[0]


def test_lines_with_a_weight_limit():
    plan = noted("distance_column", "weight", network=layer(*NORTHWARDS, weight=[7.5, 40]))
    assert plan.radius == pytest.approx(111.3, abs=0.1)


def test_a_mainland_with_more_nodes_on_its_islands(csv):
    links = [(i, i + 1) for i in (*range(19), *range(100, 160, 2))]
    roads = csv(" / ".join(["source,target,length", *(f"{a},{b},1" for a, b in links)]))
    with pytest.warns(siting.SitingWarning), pytest.raises(InfeasibleError) as refusal:
        siting.solve(network=roads, k=2)
    assert "to 60 clients: 100, 102" in refusal.value.notes[0]


def test_a_longitude_before_its_latitude_in_one_cell(csv):
    places = csv('name,coordinates / a,"-76.8,39.5" / b,"-76.8,39.6"')
    assert clean(clients=places) == pytest.approx(11_132, abs=1)


def test_shapes_come_before_a_lone_x(csv):
    assert solved(clients=csv("name,x,geometry / a,0,POINT (0 0) / b,3,POINT (3 4)")).radius == 5


def test_a_point_that_is_no_number_is_missing():
    with pytest.raises(InputError, match=r"location is missing.*'a'"):
        siting.solve(layer("POINT (NaN NaN)", "POINT (1 1)", name=["a", "b"]), k=1)


def test_points_are_no_network():
    with pytest.raises(InputError, match="give them as junctions"):
        siting.solve(network=layer("POINT (1 1)", name=["a"]), k=1)


def test_a_file_that_is_cut_before_its_layer(tmp_path):
    path = tmp_path / "places.fgb"
    layer("POINT (1 1)", name=["a"]).to_file(path)
    path.write_bytes(path.read_bytes()[:100])
    with pytest.raises(InputError, match="damaged"):
        siting.solve(path, k=1)


@pytest.mark.parametrize("distance", ["paths", "edges"])
def test_columns_can_be_named_for_a_network_that_comes_alone(csv, distance):
    keys = {"source_column": "p", "target_column": "q", "distance_column": "r"}
    assert clean(network=csv("p,q,r / a,b,4 / b,c,6"), distance=distance, **keys) == 6


def test_amounts_under_any_name_beside_a_square_matrix(csv):
    matrix = csv("town,A,B,C,Asukkaat / A,0,5,9,1 / B,5,0,4,2 / C,9,4,0,1")
    assert "'Asukkaat' in table0.csv is taken for a site" in solved(distances=matrix).notes[0]
    matrix = csv("town,A,B,C / A,0,5,9 / B,5,0,4 / C,9,4,0 / Kosten,70,80,60")
    assert "'Kosten' in table1.csv is taken for a client" in solved(distances=matrix).notes[0]


def test_whole_amounts_under_any_name_among_measured_trips(csv):
    rows = " / ".join(f"c{at},{at + 1},{at}.4,{9 - at}.7" for at in range(8))
    matrix = csv(f"area,n,North,South / {rows}")
    assert "'n'" in noted("facilities", None, distances=matrix).notes[0]
    sites = csv("name / North / South")
    assert clean(distances=matrix, facilities=sites, skip_unknown=True) == 7.4


def test_three_columns_of_numbers_may_be_pairs(csv):
    trips = csv("i,j,d / 1,7,30 / 2,8,40")
    assert opened(noted("client_column", "i", distances=trips)) == ["j"]
    keys = {"client_column": "i", "facility_column": "j", "distance_column": "d"}
    assert clean(distances=trips, k=2, **keys) == 40


def test_sites_may_run_down_the_side(csv):
    matrix = csv("clinic,a,b,c / North,1,9,2 / South,8,3,4")
    assert noted("facility_column", "clinic", distances=matrix).radius == 4
    assert clean(distances=matrix, facility_column="clinic") == 8


def test_a_roundabout_is_one_way_without_saying_so(csv):
    ring = "1,2,1,{0}roundabout / 2,3,1,{0}roundabout / 3,1,1,{0}roundabout"
    places = {"clients": csv("name,node / a,2"), "facilities": csv("name,node / S,1")}
    roads = csv("u,v,length,oneway,junction / " + ring.format(",") + " / 3,4,1,no,")
    assert clean(network=roads, **places) == 2
    roads = csv("u,v,length,junction / " + ring.format(""))
    assert noted("direction", "to_facility", network=roads, **places).radius == 1


def test_a_shapefile_that_has_lost_its_system(tmp_path):
    path = tmp_path / "towns.shp"
    layer("POINT (13 52)", "POINT (13 52.01)", id=["a", "b"]).to_crs(3857).to_file(path)
    path.with_suffix(".prj").unlink()
    assert noted("crs", "plane", clients=path).radius == pytest.approx(1808, abs=1)
    assert clean(clients=path, crs="EPSG:3857") == pytest.approx(1113, abs=1)


def test_degrees_with_the_latitude_first(csv):
    noted("crs", "plane", clients=csv("name,x,y / a,35.6,139.7 / b,35.7,139.8"))
