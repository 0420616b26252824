"""Workbooks, Parquet, GeoJSON and frames give what a clean CSV would."""

import json

import geopandas
import openpyxl
import pandas as pd
import pyarrow as pa
import pytest
import shapely

from siting import InputError
from siting._files import read_tables
from siting._model.config import split_sources
from siting._reading import limits
from tests.files.reading import read, trips
from tests.files.workbooks import workbook

TOWNS = pd.DataFrame(
    {"id": ["007", "012"], "lat": [47.5, 46.25], "lon": [8.5, 6.125], "people": [3, 4]}
)
POINTS = [[8.5, 47.5], [6.125, 46.25]]


def on_map(crs=4326):
    points = geopandas.points_from_xy(TOWNS.lon, TOWNS.lat)
    return geopandas.GeoDataFrame(TOWNS[["id", "people"]], geometry=points, crs=crs)


SOURCES = {
    "frame": lambda path: TOWNS,
    "frame of text": lambda path: TOWNS.astype(str),
    "indexed frame": lambda path: TOWNS.set_index("id"),
    "nullable frame": lambda path: TOWNS.convert_dtypes().astype({"id": "category"}),
    "arrow": lambda path: pa.table(TOWNS),
    "geodataframe": lambda path: on_map(),
    "xlsx": lambda path: TOWNS.to_excel(path, engine="openpyxl", startrow=2, startcol=1),
    "parquet": lambda path: TOWNS.to_parquet(path),
    "geoparquet": lambda path: on_map().to_parquet(path),
    "geojson": lambda path: path.write_text(on_map().to_json()) and None,
}


@pytest.mark.parametrize("kind", SOURCES)
def test_sources(tmp_path, kind):
    path = tmp_path / "towns.xlsx"  # whatever it holds: the content decides
    frame = SOURCES[kind](path)
    clients = read(clients=path if frame is None else frame, demand_property="People").clients
    assert clients.ids.tolist() == ["007", "012"]
    assert (clients.coordinates.tolist(), clients.geographic) == (POINTS, True)
    assert clients.amounts("People").tolist() == [3, 4]


@pytest.mark.parametrize(
    ("columns", "keys", "geographic"),
    [
        (["Longitude (deg)", "LATITUDE"], {}, True),
        (["store_lng", "store_lat"], {}, True),
        (["Easting", "Northing"], {}, False),
        (["o", "n"], {"longitude_column": "o", "latitude_column": "n"}, True),
        (["o", "n"], {"x_column": "o", "y_column": "n"}, False),
        (["age", "income"], {"point_property": ["age", "income"]}, False),
    ],
)
def test_columns_of_coordinates(columns, keys, geographic):
    frame = pd.DataFrame(POINTS, columns=columns).iloc[:, ::-1].assign(location="High Street")
    clients = read(clients=frame, **keys).clients
    assert (clients.coordinates.tolist(), clients.geographic) == (POINTS, geographic)


@pytest.mark.parametrize("spell", [list, tuple, json.dumps, lambda xy: shapely.Point(xy).wkt])
def test_a_point_in_one_column(spell):
    frame = pd.DataFrame({"location": [spell(point) for point in POINTS]})
    assert read(clients=frame).clients.coordinates.tolist() == POINTS


@pytest.mark.parametrize(
    ("clients", "keys", "message"),
    [
        (TOWNS.drop(columns="lon"), {}, "no coordinates"),
        (TOWNS.assign(lat=[47.5, 146]), {}, "out of range for 1 client: '012'"),
        (TOWNS.assign(latitude=1), {}, "--latitude-column"),
        (TOWNS, {"latitude_column": "latt"}, "Did you mean 'lat'"),
        (TOWNS, {"demand_property": "peple"}, "Did you mean 'people'"),
        (TOWNS, {"id_property": "code"}, "no such column"),
        (TOWNS.assign(id=["a", None]), {}, "'id' is missing in 1 row"),
        (TOWNS, {"distance": "paths"}, "needs distances or a network"),
        (on_map(2056).assign(geometry=lambda f: f.buffer(1).boundary), {}, "holds lines"),
        (TOWNS.assign(id=pd.Series(["\ud800", 1])), {}, "broken text"),
        ([1, 2], {}, "a DataFrame or the path"),
    ],
)
def test_refusals(clients, keys, message):
    with pytest.raises(InputError, match=message):
        read(clients=clients, **keys)


@pytest.mark.parametrize(
    ("columns", "ids"),
    [
        ({"OBJECTID": [1, 2], "Name": ["a", "b"]}, ["a", "b"]),
        ({"Name": ["a", "b"], "Client ID": [5, 6]}, [5, 6]),
        ({"town": ["a", "b"]}, ["a", "b"]),
        ({"name": ["a", "a"]}, [0, 1]),
        ({"age": [30, 40]}, [0, 1]),
    ],
)
def test_ids_without_a_column_called_id(columns, ids):
    frame = pd.DataFrame(columns).assign(x=0, y=0)
    assert read(clients=frame).clients.ids.tolist() == ids


def test_a_workbook_with_a_title_notes_and_padded_numbers(tmp_path):
    rows = [["Minutes by car"], [], [None, "A", "B"], [7, 1.125, "2,5"], [12, None, 4]]
    path = workbook(tmp_path / "m.xlsx", about=[["Made in March"]], minutes=rows)
    book = openpyxl.load_workbook(path)
    for cell in ("A4", "A5"):
        book["minutes"][cell].number_format = "000"
    book.save(path)
    assert trips(distances=path) == {("007", "A"): 1.125, ("007", "B"): 2.5, ("012", "B"): 4}


def test_sheets_are_chosen_by_name(tmp_path):
    header = ["id", "x", "y"]
    path = workbook(
        tmp_path / "all.xlsx", Clients=[header, ["a", 0, 0]], Facilities=[header, ["B", 3, 4]]
    )
    assert trips(clients=path, facilities=path) == {("a", "B"): 5}
    assert trips(clients=path, sheet="facilities") == {("B", "B"): 0}
    with pytest.raises(InputError, match=r"'Clients', 'Facilities'.*--sheet"):
        read(distances=path)


def test_a_formula_with_no_saved_result_is_not_taken_as_unreachable(tmp_path):
    path = workbook(tmp_path / "m.xlsx", minutes=[["id", "A", "B"], ["a", 1, "=B2*2"]])
    with pytest.raises(InputError, match="from 'a' to 'B' is '=B2"):
        read(distances=path)


def test_a_workbook_is_measured_before_it_is_unpacked(tmp_path, monkeypatch):
    path = workbook(tmp_path / "m.xlsx", minutes=[["id", "A"], *([n, 1] for n in range(1000))])
    monkeypatch.setattr(limits, "DOCUMENT_BYTES", 2 * path.stat().st_size)
    with pytest.raises(InputError, match="unpacked, is over the limit"):
        read(distances=path)


def test_a_load_types_every_column(saved):
    path = saved(
        'id,zip,beds,area,open,tags,note\na,0123,5,1.5,TRUE,"[""x""]",NA\nb,4567,n/a,2,false,[],\n'
    )
    clients = read_tables(*split_sources({"clients": path}), loading=True).clients.nodes
    assert repr({name: list(values) for name, values in clients.properties.items()}) == repr(
        {
            "zip": ["0123", "4567"],
            "beds": [5, None],
            "area": [1.5, 2.0],
            "open": [True, False],
            "tags": [["x"], []],
            "note": ["NA", None],
        }
    )
