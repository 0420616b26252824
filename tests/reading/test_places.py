"""Ids, coordinates and coordinate systems, and the likely mistakes in them."""

import sys

import geopandas
import pandas as pd
import pyproj
import pytest
import shapely

from siting import InputError
from tests.files.reading import read
from tests.reading.cases import clean, noted, opened, solved

TOWNS = pd.DataFrame({"id": list("abc"), "lat": [52.5, 52.6, 52.9], "lon": [-1.5, -1.3, -1.1]})
GEOD = pyproj.Geod(ellps="WGS84")
LONGEST = GEOD.inv(-1.3, 52.6, -1.1, 52.9)[2]


def on_map(crs, table=TOWNS):
    points = geopandas.points_from_xy(table.lon, table.lat)
    return geopandas.GeoDataFrame(table[["id"]], geometry=points, crs=4326).to_crs(crs)


def as_x_and_y(crs):
    points = on_map(crs).geometry
    return pd.DataFrame({"id": TOWNS.id, "x": points.x, "y": points.y})


@pytest.mark.parametrize(
    "cells",
    [
        {"lat": "39.5N", "lon": "76.8W"},
        {"lat": "N 39.5", "lon": "w76,8°"},
        {"lat": "39°30\u2032N", "lon": "76°48\u2032W"},
        {"lat": "39°30'00\"N", "lon": "76 48 0 W"},
        {"lat": "39d30m0s", "lon": "76d48m0sW"},
        {"INTPTLAT": "+39.5000000", "INTPTLON": "-076.8000000"},
        {"INTPTLAT20": "+39.5", "INTPTLONG": "-76.8"},
        {"location": "39.5, -76.8"},
        {"where": "(39.5,-76.8)"},
        {"coordinates": "39.5N 76.8W"},
        {"gps": "76°48'W, 39°30'N"},
        {"lat_lon": "39,5; -76,8"},
        {"lon_lat": "-76.8 39.5"},
        {"geom": "SRID=4326;POINT(-76.8 39.5)"},
        {
            "geom": shapely.to_wkb(
                shapely.set_srid(shapely.Point(-76.8, 39.5), 4326), True, include_srid=True
            )
        },
    ],
)
def test_ways_to_write_a_position(cells, saved):
    frame = pd.DataFrame([{"id": "a"} | cells])
    for source in frame, saved(frame.to_csv(index=False)):
        found = read(clients=source)
        assert found.clients.coordinates.tolist() == [pytest.approx([-76.8, 39.5])]
        assert found.clients.geographic and found.notes == ()


@pytest.mark.parametrize("latitude", ["76.8W", "39°75'N", "-39.5S", "north"])
def test_a_faulty_angle_is_refused(latitude):
    with pytest.raises(InputError, match="not made of numbers, for 1 client: 'b'"):
        read(clients=pd.DataFrame({"id": ["a", "b"], "lat": ["39N", latitude], "lon": 1}))


def test_latitude_and_longitude_as_a_vector_are_on_the_globe():
    assert clean(clients=TOWNS, point_property=["lat", "lon"]) == clean(clients=TOWNS)


@pytest.mark.parametrize(
    "table",
    [
        TOWNS.rename(columns={"lon": "x", "lat": "y"}),
        TOWNS[["id"]].assign(location=list(map(list, zip(TOWNS.lon, TOWNS.lat, strict=True)))),
        TOWNS[["id"]].assign(wkt=on_map(4326).geometry.to_wkt()),
        on_map(4326).set_crs(None, allow_override=True),
    ],
)
def test_a_plane_that_looks_like_degrees_is_noted(table):
    assert noted("crs", "plane", clients=table).radius < 1
    assert clean(clients=table, crs=4326) == clean(clients=TOWNS)


@pytest.mark.parametrize(
    "xs", [[0.25, 0.5, 0.75], [1.5, 30.5, 80.5], [50, 51, 52], [500.5, 501.5, 502.5]]
)
def test_other_planes_are_not(xs):
    clean(clients=pd.DataFrame({"x": xs, "y": xs}))


@pytest.mark.parametrize("crs", [3857, 27700, 32630, 3035, 2263, 4277, "+proj=sinu +lon_0=90"])
def test_any_declared_system_gives_metres_on_the_ground(crs):
    expected = pytest.approx(LONGEST, rel=0.005)
    assert clean(clients=on_map(crs)) == expected
    assert clean(clients=as_x_and_y(crs), crs=crs) == expected
    assert clean(clients=on_map(crs), facilities=on_map(2056)) == expected
    assert clean(clients=TOWNS, facilities=as_x_and_y(crs), crs=pyproj.CRS(crs)) == expected


def test_a_projection_whose_datum_is_wgs84_is_not_in_degrees():
    crs = "+proj=aeqd +lat_0=52.5 +lon_0=-1.5 +units=km +datum=WGS84"
    assert clean(clients=as_x_and_y(crs), crs=crs) == pytest.approx(LONGEST, rel=0.005)


def test_a_projection_that_is_true_to_scale_is_measured_as_it_is():
    grid = pd.DataFrame({"easting": [400_000, 403_000], "northing": [300_000, 304_000]})
    assert clean(clients=grid, crs="EPSG:27700") == 5000


def test_a_table_without_a_system_takes_the_others_with_a_note():
    plan = noted("crs", 27700, clients=as_x_and_y(27700), facilities=on_map(27700))
    assert plan.radius == pytest.approx(LONGEST, rel=0.005)


@pytest.mark.parametrize(
    ("keys", "message"),
    [
        ({"clients": as_x_and_y(27700), "crs": "EPSG:0"}, "not a known coordinate system"),
        ({"clients": as_x_and_y(27700), "crs": "+proj=utm +zone=30 +nadgrids=a"}, "not a known"),
        ({"clients": on_map(3857), "crs": 27700}, "but the data is in 'EPSG:3857'"),
        ({"clients": as_x_and_y(27700), "crs": 4326}, "out of range"),
        ({"distances": pd.DataFrame({"S": [1]}, index=["a"]), "crs": 4326}, "no coordinates"),
        ({"clients": TOWNS, "max_snap": 5}, "max_snap puts places on a network"),
        ({"clients": TOWNS, "junction_property": "id"}, "puts places on a network"),
        ({"clients": TOWNS, "junctions": TOWNS}, "Give network too"),
        ({"clients": TOWNS, "two_way_type": "NEAR"}, "which files do not have"),
        ({"clients": TOWNS, "client_id_property": "code"}, "no such column"),
    ],
)
def test_a_key_that_cannot_be_obeyed_is_refused(keys, message):
    with pytest.raises(InputError, match=message):
        solved(**keys)


def test_without_pyproj_a_projection_is_not_measured_in_silence(monkeypatch):
    grid, mercator = as_x_and_y(27700), as_x_and_y(3857)
    monkeypatch.setitem(sys.modules, "pyproj", None)
    assert "gis extra" in noted("crs", None, clients=grid, crs=27700).notes[0]
    with pytest.raises(InputError, match=r"needs pyproj.*\[gis\]"):
        solved(clients=mercator, crs=3857)


@pytest.mark.parametrize("column", [{"GEOID": ["01", "02", "04"]}, {"ward": [10101, 10102, 10107]}])
def test_codes_that_are_passed_over_for_row_numbers_are_noted(column, saved):
    path = saved(pd.DataFrame(column | {"x": [0, 1, 2], "y": 0}).to_csv(index=False))
    (name,) = column
    assert opened(noted("id_property", name, clients=path)) == [1]
    assert opened(solved(clients=path, id_property=name)) == [column[name][1]]


def test_repeated_names_are_noted():
    towns = pd.DataFrame({"name": ["Ash", "Ash", "Elm"], "n": [7, 8, 9], "x": [0, 1, 2], "y": 0})
    assert "repeats 'Ash'" in noted("id_property", "n", clients=towns).notes[0]
    clean(clients=towns.drop(columns="name"))


def test_the_two_sides_may_name_their_ids_differently():
    plan = solved(
        clients=TOWNS.assign(code=[7, 8, 9]),
        facilities=TOWNS.assign(title=list("PQR")),
        client_id_property="code",
        facility_id_property="title",
    )
    assert (plan.longest_trip["client"], opened(plan)) == (9, ["Q"])


def test_a_table_with_latitude_and_longitude_swapped_is_noted():
    swapped = TOWNS.rename(columns={"lat": "lon", "lon": "lat"})
    assert "swapped" in noted("latitude_column", "lat", clients=TOWNS, facilities=swapped).notes[0]
    one_row = pd.concat([TOWNS, swapped[:1].assign(id="d")])
    assert "1 client: 'd'" in noted("latitude_column", "lat", clients=one_row).notes[0]
    clean(clients=TOWNS, facilities=TOWNS.assign(lat=40.7, lon=-74.0))


def test_a_place_at_zero_is_noted():
    towns = pd.concat([TOWNS, pd.DataFrame({"id": ["lost"], "lat": 0, "lon": 0})])
    assert "0, 0 for 1 client" in noted("latitude_column", "lat", clients=towns).notes[0]
    clean(clients=pd.DataFrame({"lat": [0, 0, 1], "lon": [0, 1, 1]}))


def test_coordinates_that_only_serve_the_map_get_no_note():
    towns = TOWNS.rename(columns={"lon": "x", "lat": "y"})
    clean(clients=towns, distances=pd.DataFrame({"S": [1, 2, 3]}, index=list("abc")))


def test_capacity_beside_an_unused_demand_is_noted():
    noted("demand_property", "Population", clients=TOWNS.assign(Population=2), capacity=9)
    clean(clients=TOWNS.assign(Population=2), max_size=9)


def test_more_clusters_than_sites_is_noted():
    noted("k", 3, clients=TOWNS, k=4)
    clean(clients=TOWNS, k=4, colocate=True)


def test_a_key_for_a_table_that_is_not_given_is_noted():
    noted("weight_property", None, clients=TOWNS, weight_property="time")
