"""Tables whose names suggest one reading, and whose data shows another."""

import json

import geopandas
import numpy as np
import pandas as pd
import pyproj
import pytest

import siting
from siting import InputError
from tests.files.reading import read, trips
from tests.reading.cases import clean, noted, opened, solved


def ids(*names):
    return pd.DataFrame({"id": names})


def layer(path, **columns):
    count = len(next(iter(columns.values())))
    points = geopandas.points_from_xy(13 + np.arange(count) / 10, [52] * count)
    geopandas.GeoDataFrame(columns, geometry=points, crs=4326).to_file(path)
    return path


def only_note(key, **keys):
    (found,) = read(**keys).notes
    assert key in found
    return found


@pytest.mark.parametrize("name", ["Boise ID", "Total", "Average", "Max", "All", "Lat", "x"])
def test_a_site_is_not_dropped_for_its_name(csv, name):
    matrix = csv(f"client,{name},Reno NV,Ogden UT / a,1,50,60 / b,2,40,70 / c,3,45,30")
    assert clean(distances=matrix, strict=True) == 3


def test_a_place_that_is_0_from_itself_is_a_place(csv):
    matrix = csv(",A,Population,Total / A,0,2,9 / Population,2,0,8 / Total,9,8,0")
    assert (len(trips(distances=matrix)), read(distances=matrix).notes) == (9, ())


@pytest.mark.parametrize(
    "text", ["from,A,B / A,{0},2 / B,9,{1}", "from,to,km / A,A,{0} / A,B,2 / B,A,9 / B,B,{1}"]
)
@pytest.mark.parametrize("diagonal", [(0, 0), (1, 3)])
@pytest.mark.parametrize(
    ("direction", "a_to_b", "b_to_a"),
    [("to_facility", 2, 9), ("from_facility", 9, 2), ("undirected", 2, 2)],
)
def test_direction_holds_whatever_the_diagonal_is(csv, text, diagonal, direction, a_to_b, b_to_a):
    found = trips(distances=csv(text.format(*diagonal)), direction=direction)
    assert [found[tuple(pair)] for pair in ("AB", "BA", "AA", "BB")] == [a_to_b, b_to_a, *diagonal]


@pytest.mark.parametrize(("diagonal", "distance"), [(0, None), (1, None), (0, "paths")])
@pytest.mark.parametrize("direction", [None, "from_facility"])
def test_a_square_with_its_sites_down_the_side(csv, diagonal, distance, direction):
    matrix = csv(f",A,B / A,{diagonal},2 / B,9,{diagonal}")
    keys = {"matrix_rows": "facilities", "direction": direction, "distance": distance}
    assert trips(distances=matrix, **keys)["B", "A"] == 2


def test_fewer_rows_than_columns_may_be_the_sites(csv, cli):
    keys = {"distances": csv(",a,b,c / W1,1,2,4 / W2,9,3,5"), "objective": "total"}
    assert noted("matrix_rows", "clients", **keys).value == 5
    plan = solved(**keys, matrix_rows="facilities")
    assert (plan.value, opened(plan), plan.notes) == (7, ["W1"], [])
    flags = "--distances", keys["distances"], "--objective", "total", "--matrix-rows", "facilities"
    assert cli("stats", "-k", 1, *flags, "--json")["value"] == 7


def test_matrix_rows_turns_a_matrix_without_names(saved):
    keys = {"clients": ids("a", "b"), "facilities": ids("P", "Q"), "matrix_rows": "facilities"}
    assert trips(distances=saved('{"durations": [[1, 2], [3, 4]]}'), **keys)["b", "P"] == 2
    keys["facilities"] = ids("P", "Q", "R")
    with pytest.raises(InputError, match=r"2 rows and 3 columns.*matrix_rows"):
        read(distances=saved('{"durations": [[1, 2, 3], [4, 5, 6]]}'), **keys)


def test_trips_that_are_taken_for_the_names_of_the_rows(csv):
    only_note("client_column", distances=csv("North,South / 12.5,40 / 35.5,12"))


def test_a_table_pasted_from_markdown(csv):
    assert trips(distances=csv("```csv / client,site,km / a,P,1 / ```")) == {("a", "P"): 1}


@pytest.mark.parametrize(
    ("key", "text", "more"),
    [
        ("distances", "from,to,km / a,P,1", {}),
        ("distances", "who,P / a,1", {"client_column": "who"}),
        ("clients", "id,x,y / a,1,2", {}),
    ],
)
def test_matrix_rows_is_refused_where_it_cannot_hold(csv, key, text, more):
    with pytest.raises(InputError, match="matrix_rows is"):
        read(**{key: csv(text)}, matrix_rows="facilities", **more)


def test_a_site_may_be_called_time(csv):
    matrix = csv("client,P,Time / a,1.5,50 / b,2.5,40")
    only_note("matrix_rows", distances=matrix)
    assert clean(distances=matrix, matrix_rows="clients") == 2.5


@pytest.mark.parametrize("ends", ["dc,store", "plant,warehouse", "supplier,hospital"])
def test_both_ends_may_be_named_as_sites_are(csv, ends):
    path = csv(f"{ends},cost / A,s1,1 / A,s2,2 / B,s1,9 / B,s2,3")
    only_note("facility_column", distances=path)
    assert clean(distances=path, facility_column=ends.partition(",")[0]) == 2
    assert clean(distances=path, clients=ids("s1", "s2"), facilities=ids("A", "B")) == 2


@pytest.mark.parametrize(
    "text", ["client,site,km / A,s1,1 / A,s2,2 / B,s1,9 / B,s2,3", "store,A,B / s1,1,9 / s2,2,3"]
)
def test_the_other_tables_outrank_a_name(csv, text):
    assert clean(distances=csv(text), clients=ids("s1", "s2"), facilities=ids("A", "B")) == 2


@pytest.mark.parametrize("remarks", [("ok", "ok", "late"), ("", "", "late")])
@pytest.mark.parametrize("students", [(1, 2), ("a", "b")])
def test_a_remark_is_no_end(csv, remarks, students):
    text = "student,school,time,message / {3},P,5,{0} / {3},Q,6,{1} / {4},P,7,{2}"
    keys = {"clients": ids(*students), "facilities": ids("P", "Q")}
    assert clean(distances=csv(text.format(*remarks, *students)), **keys) == 7


@pytest.mark.parametrize(
    "text", ["client,P,Q,Isle / a,5,9,0 / b,8,4,0 / c,7,7,0", "client,P,Q / a,5,9 / Isle,0,0"]
)
def test_a_place_that_is_0_from_all_may_have_no_route(csv, text):
    only_note("unreachable=0", distances=csv(text))
    assert read(distances=csv(text), unreachable="inf").notes == ()


def test_places_on_another_continent_are_named():
    points = np.random.default_rng(0).uniform([-120, 30], [-72, 47], (300, 2))
    places = pd.DataFrame(points, columns=["lon", "lat"]).assign(id=range(300))
    assert read(clients=places).notes == ()
    places.loc[[7, 8, 9], ["lon", "lat"]] = [(-1, 52), (77, 28), (151, -33)]
    assert "3 clients" in (found := only_note("latitude_column", clients=places))
    assert "7, 8, 9" in found


def test_a_near_table_is_joined_to_the_numbers_of_the_features(csv):
    clients = csv("OBJECTID,id,people / 1,3,10 / 2,1,20 / 3,2,30")
    rows = "1,7,5 / 2,7,6 / 3,7,9"
    dataset = read(clients=clients, distances=csv(f"IN_FID,NEAR_FID,NEAR_DIST / {rows}"))
    assert (dataset.clients.ids.tolist(), dataset.notes) == ([1, 2, 3], ())
    keys = {"clients": clients, "distances": csv(f"from,to,km / {rows}")}
    assert "'OBJECTID'" in only_note("client_id_column", **keys)
    assert read(**keys, client_id_column="id").notes == ()


def test_the_fid_of_a_geopackage_is_a_column(csv, tmp_path):
    keys = {
        "clients": layer(tmp_path / "homes.gpkg", people=[10, 20, 30]),
        "distances": csv("InputID,TargetID,Distance / 1,P,5 / 2,P,6 / 3,P,9"),
    }
    assert (
        trips(**keys)
        == trips(**keys, client_id_column="fid")
        == {(1, "P"): 5, (2, "P"): 6, (3, "P"): 9}
    )
    assert read(**keys).columns["homes.gpkg"] == {"people": "not used", "fid": "id"}
    from_0 = csv("from,to,km / 0,P,5 / 1,P,6 / 2,P,9")
    assert trips(**keys | {"distances": from_0})[0, "P"] == 5


def test_a_routers_locations_decide(saved):
    homes = pd.DataFrame({"id": ["a", "b"], "lon": [13.0, 13.1], "lat": 52.0})
    depots = pd.DataFrame({"id": ["P", "Q"], "lon": [13.0, 13.1], "lat": 52.5})

    def keys(sources, destinations):
        answer = {"code": "Ok", "durations": [[1, 2], [3, 4]]}
        for name, places in ("sources", sources), ("destinations", destinations):
            answer[name] = [
                {"location": [x, y]} for x, y in zip(places.lon, places.lat, strict=True)
            ]
        return {"distances": saved(json.dumps(answer)), "clients": homes, "facilities": depots}

    assert trips(**keys(homes, depots))["b", "P"] == 3
    assert trips(**keys(depots, homes))["b", "P"] == 2
    assert trips(**keys(depots[::-1], homes))["b", "P"] == 4
    assert read(**keys(depots, homes)).notes == ()
    only_note("matrix_rows", **keys(homes.assign(lat=40.0), depots))


def test_x_may_be_the_northing(csv):
    places = csv("id,x,y / a,486000,637000 / b,487000,638000")
    only_note("x_column", clients=places, crs="EPSG:2180")
    assert read(clients=places, crs="EPSG:2180", x_column="y", y_column="x").notes == ()
    assert read(clients=places, crs="EPSG:27700").notes == ()


@pytest.mark.parametrize("step", [(1000, 1000), (1000, -1000)])
def test_an_equal_area_projection_is_true_in_every_direction(step):
    to_grid = pyproj.Transformer.from_crs(4326, 3035, always_xy=True)
    grid = np.array(to_grid.transform(-5.99, 37.39)) + np.array([(0, 0), step])
    east, north = to_grid.transform(*grid.T, direction="INVERSE")
    metres = pyproj.Geod(ellps="WGS84").inv(east[0], north[0], east[1], north[1])[2]
    places = pd.DataFrame(grid, columns=["x", "y"])
    assert clean(clients=places, crs="EPSG:3035") == pytest.approx(metres, rel=0.004)


def test_an_id_that_nobody_filled_in(csv):
    assert read(clients=csv("Id,name,x,y / 0,a,0,0 / 0,b,3,4")).clients.ids.tolist() == ["a", "b"]
    assert clean(clients=csv("Id,x,y / 0,0,0 / 0,3,4")) == 5


def test_required_and_candidate_as_words(csv):
    places = csv("id,x,y,kind / a,0,0,Required / b,3,4,candidate / c,6,8,candidate")
    assert clean(clients=places, required="kind") == 10


@pytest.mark.parametrize("cell", ["$1.50", "1.50 €", "\uff11.\uff15", "\uff11\uff0e\uff15\uff10"])
def test_money_and_wide_digits_are_numbers(csv, cell):
    assert trips(distances=csv(f"client,site,cost / a,P,{cell}")) == {("a", "P"): 1.5}


def test_an_empty_capacity_is_refused_with_what_to_write(csv):
    text = "id,x,y,beds / a,0,0,1 / b,3,4,"
    with pytest.raises(InputError, match=r"'b'.*inf stands for no limit"):
        solved(clients=csv(text), capacity="beds")
    assert opened(solved(clients=csv(text + "inf"), capacity="beds")) == ["b"]


@pytest.mark.parametrize(
    "text", ["id,x,y,,id,x,y / a,0,0,,P,1,1", "town,x,y,,hall,e,n / a,0,0,,P,1,1 / ,,,,Q,2,2"]
)
def test_two_tables_side_by_side(csv, text):
    with pytest.raises(InputError, match=r"side by side.*sheet of its own"):
        read(clients=csv(text))


def test_a_row_of_units_is_passed_over_and_gives_the_unit(csv):
    path = csv("client,site,distance / ,,(km) / a,P,1 / b,P,2")
    only_note("units", distances=path)
    assert trips(distances=path, unit="m") == {("a", "P"): 1000, ("b", "P"): 2000}


@pytest.mark.parametrize(
    ("key", "text"),
    [
        ("clients", "id,x,y,people / a,0,0,5 / b,3,4,6 / Total,,,11"),
        ("clients", "id,x,y / a,1,1 / b,3,4 / Total,4,5"),
        ("clients", "id,x,y / a,1,1 / b,3,4 / Gesamt:,4,5"),
        ("clients", "id,x,y,people / a,0,0,5 / b,3,4,6 / Subtotal (north),,,11"),
        ("distances", "client,site,km / a,P,1 / b,P,2 / Total,,3"),
        ("distances", "client,P,Q / a,1,5 / b,2,4 / Sum,3,9"),
    ],
)
def test_a_row_of_totals_is_passed_over(csv, key, text):
    only_note("totals", **{key: csv(text)})
    assert read(**{key: csv(text)}).clients.ids.tolist() == ["a", "b"]


def test_a_last_client_may_be_called_total(csv):
    dataset = read(clients=csv("id,x,y / a,1,1 / b,3,4 / Total,2,9"))
    assert (len(dataset.clients), dataset.notes) == (3, ())


def test_a_location_that_is_no_number_is_quoted(csv):
    with pytest.raises(InputError, match="'5x' in 'lat'"):
        read(clients=csv("id,lat,lon / a,52,13 / b,5x,13 / c,52,14"))
    with pytest.raises(InputError, match="nothing in 'lat'"):
        read(clients=csv("id,lat,lon / a,52,13 / b,,13 / c,52,14"))


def test_a_shapefile_cuts_its_names(tmp_path):
    ends = {"origin": ["a", "b"], "destinatio": "P"}
    dataset = read(distances=layer(tmp_path / "km.shp", **ends, distance_k=[1, 2]))
    assert (dataset.unit, dataset.notes) == ("km", ())
    cut = layer(tmp_path / "cut.shp", facility_n=["P", "P"], customer_i=["a", "b"], km=[1, 2])
    assert trips(distances=cut) == {("a", "P"): 1, ("b", "P"): 2}
    miles = layer(tmp_path / "miles.shp", **ends, distance_m=[1, 2])
    only_note("distance_column", distances=miles, unit="km")
    homes = layer(tmp_path / "homes.shp", households=[1, 2])
    clients = read(clients=homes, importance="households_2020").clients
    assert clients.amounts("households_2020").tolist() == [1, 2]


@pytest.mark.parametrize("key", ["distances", "network"])
@pytest.mark.parametrize(
    ("corner", "hours"), [("Minutes", 0.5), ("Time (s)", 1 / 120), ("time", 30)]
)
def test_the_corner_of_a_matrix_may_say_what_it_holds(csv, key, corner, hours):
    keys = {key: csv(f"{corner},A,B / A,0,30 / B,30,0"), "unit": "h"}
    assert clean(**keys) == pytest.approx(hours)


def test_a_matrix_in_two_units_is_refused(csv):
    with pytest.raises(InputError, match="'P' in kilometres and 'Q' in miles"):
        read(distances=csv("client,P,Q / ,km,mi / a,60,5 / b,2,4"))


@pytest.mark.parametrize(
    ("why", "text"),
    [
        ("sum", "client,P,Q,Yhteensä / a,1,5,6 / b,7,4,11 / c,4,3,7"),
        ("least", "client,P,Q,Nearest / a,1,5,1 / b,7,4,4 / c,4,3,3"),
        ("mean", "client,P,Q,R / a,1,5,9 / b,7,4,2 / c,1,3,4 / Moyenne,3,4,5"),
    ],
)
def test_a_margin_under_any_name_is_noted(csv, why, text):
    only_note(f"the {why} of the others", distances=csv(text))


def test_an_assignment_whose_clients_are_lost_is_refused(csv):
    with pytest.raises(InputError, match="'client' is missing in 2 rows"):
        siting.score(assignments=csv("client,site / ,P / ,P"), distances=csv(",P / a,1 / b,2"))


@pytest.mark.parametrize("mark", ["-", "x"])
def test_a_mileage_chart(csv, mark):
    path = csv(f"Miles,A,B,C / A,{mark},, / B,50,{mark}, / C,160,115,{mark}")
    assert clean(distances=path) == clean(distances=pd.read_csv(path)) == 115
