"""An export keeps the user's columns, polygons and open sites, from every source."""

import json
import pickle
import sqlite3
from contextlib import closing
from datetime import UTC, date, datetime, timedelta, timezone
from decimal import Decimal

import geopandas
import neo4j
import numpy as np
import openpyxl
import pandas as pd
import pyogrio
import pytest
import shapely

import siting
from siting._files import read_dataset
from siting._model.config import split_sources

pytestmark = pytest.mark.keeps_constraints

FORMATS = ["csv", "xlsx", "geojson", "gpkg"]
GIS = ["geojson", "gpkg", "frame"]
NOON = datetime(2024, 5, 1, 12, 30)


def rows_of(plan, format, folder, side="clients"):
    """The clients' or the sites' rows, as plain values that no reader has had a say in."""
    path = siting.export(plan, folder / f"plan.{format}")
    if format == "csv":
        return pd.read_csv(path, dtype=str, keep_default_na=False).to_dict("records")
    if format == "xlsx":
        sheet = "assignments" if side == "clients" else "clusters"
        header, *rows = openpyxl.load_workbook(path)[sheet].values
        return [dict(zip(header, row, strict=True)) for row in rows]
    if format == "geojson":
        rows = [one["properties"] for one in json.loads(path.read_text())["features"]]
        return [row for row in rows if (row["role"] == "site") == (side == "sites")]
    with closing(sqlite3.connect(path)) as file:
        file.row_factory = sqlite3.Row
        rows = map(dict, file.execute(f"SELECT * FROM {side}"))
        return [dict(list(row.items())[2:]) for row in rows]  # without fid and geom


def layer_of(plan, format, folder, side):
    if format == "frame":
        return plan.to_geodataframe(side)
    path = siting.export(plan, folder / f"plan.{format}")
    if format == "gpkg":
        return geopandas.read_file(path, layer=side)
    return geopandas.read_file(path).query(
        "role == 'site'" if side == "sites" else "role != 'site'"
    )


def same_shapes(found, expected):
    """To a centimetre."""
    found, expected = (one.sort_values("id").to_crs(3857).geometry for one in (found, expected))
    return all(one.equals_exact(other, 0.01) for one, other in zip(found, expected, strict=True))


def places(**columns):
    return pd.DataFrame({"id": ["a", "b"], "x": [0, 1], "y": 0, **columns})


def wards(crs=27700):
    ring = shapely.box(400e3, 400e3, 401e3, 401e3) - shapely.box(400.2e3, 400.2e3, 400.8e3, 400.8e3)
    islands = shapely.box(402e3, 400e3, 403e3, 401e3) | shapely.box(404e3, 400e3, 405e3, 401e3)
    shapes = [ring, islands, shapely.Point(406e3, 400e3)]
    columns = {"id": ["ring", "islands", "farm"], "zip": ["007", None, "010"]}
    return geopandas.GeoDataFrame(columns, geometry=shapes, crs=27700).to_crs(crs)


# The first cell of a column, and what CSV, xlsx, GeoJSON and GeoPackage hold. The second is null.
CELLS = {
    "zip": ("007", "007", "007", "007", "007"),
    "formula": ("=1+1", "'=1+1", "=1+1", "=1+1", "=1+1"),
    "whole": (-3, "-3", -3, -3, -3),
    "long": (2**60 + 1, str(2**60 + 1), str(2**60 + 1), 2**60 + 1, 2**60 + 1),
    "huge": (2**70, str(2**70), str(2**70), 2**70, str(2**70)),
    "price": (Decimal("12.5"), "12.5", 12.5, 12.5, 12.5),
    "endless": (np.inf, "inf", "inf", "inf", "inf"),
    "flag": (True, "True", True, True, 1),
    "day": (date(2024, 5, 1), "2024-05-01", datetime(2024, 5, 1), "2024-05-01", "2024-05-01"),
    "founded": (date(1850, 1, 2), *["1850-01-02"] * 4),
    "seen": (NOON, NOON.isoformat(), NOON, NOON.isoformat(), NOON.isoformat()),
    "exact": (NOON.replace(microsecond=1), *["2024-05-01T12:30:00.000001"] * 4),
    "zoned": (
        NOON.replace(tzinfo=timezone(timedelta(hours=2))),
        *["2024-05-01T12:30:00+02:00"] * 3,
        "2024-05-01T10:30:00Z",
    ),
    "tags": (["a, b", "ü"], *['["a, b", "ü"]'] * 2, ["a, b", "ü"], '["a, b", "ü"]'),
    "more": ({"n": np.int64(1)}, '{"n": 1}', '{"n": 1}', {"n": 1}, '{"n": 1}'),
}


@pytest.mark.parametrize("format", FORMATS)
def test_values_keep_their_types_and_nulls(format, tmp_path):
    columns = {name: pd.Series([cells[0], None], dtype=object) for name, cells in CELLS.items()}
    plan = siting.solve(places(**columns), k=2)
    expected = {name: cells[1 + FORMATS.index(format)] for name, cells in CELLS.items()}
    for side in ("clients", "sites"):
        rows = {row["id"]: row for row in rows_of(plan, format, tmp_path, side)}
        assert {name: rows["a"][name] for name in CELLS} == expected
        assert {rows["b"][name] for name in CELLS} == {"" if format == "csv" else None}


def test_a_geodataframe_has_the_frames_own_types_after_the_released_columns():
    frame = places(
        kind=pd.Categorical(["low", "high"], ["low", "high"], ordered=True),
        beds=pd.array([3, None], "Int16"),
        seen=pd.to_datetime(["2024-05-01", None]).tz_localize("Europe/Oslo"),
        tags=[["a"], []],
        code=pd.Series([1, 2], dtype=object),
    )
    plan, before = siting.solve(frame, k=1), frame.copy()
    frame.loc[0, "beds"] = 9
    found = plan.to_geodataframe()
    assert list(found)[:6] == ["client", "facility", "cluster", "distance", "role", "geometry"]
    pd.testing.assert_frame_equal(pd.DataFrame(found[list(before)]), before)


def test_the_cells_of_a_text_file_are_numbers_only_where_that_changes_none(saved, tmp_path):
    path = saved(
        "id,x,y,zip,phone,beds,price,version,stock,open,card\n"
        "a,0,0,007,+44,3,1.50,1.1,none,TRUE,1234567890123456\n"
        "b,1,0,120,+1,,2,1.10,4,false,1\n"
    )
    plan = siting.solve(path, k=1)
    path.unlink()
    table = pd.DataFrame(rows_of(plan, "geojson", tmp_path), dtype=object)
    assert table.loc[:, "zip":].to_numpy().tolist() == [
        ["007", "+44", 3, 1.5, "1.1", "none", True, "1234567890123456"],
        ["120", "+1", None, 2, "1.10", "4", False, "1"],
    ]
    german = siting.solve(saved("id;x;y;preis;menge\na;0;0;1,5;1.234\nb;1;0;2;5\n"), k=1)
    assert german.to_geodataframe().loc[0, ["preis", "menge"]].tolist() == [1.5, "1.234"]


def test_the_fields_of_a_layer_come_back_under_their_types(tmp_path):
    fields = {
        "id": np.array(["a", "b"], dtype=object),
        "day": np.array(["2024-05-01", "NaT"], dtype="datetime64[D]"),
        "seen": np.array([NOON, NOON], dtype="datetime64[ms]"),
        "zoned": np.array([NOON, NOON], dtype="datetime64[ms]"),
        "beds": np.array([3, 0]),
        "open": np.array([True, False]),
    }
    pyogrio.raw.write(
        str(path := tmp_path / "places.gpkg"),
        shapely.to_wkb(wards().geometry[:2].to_numpy()),
        list(fields.values()),
        list(fields),
        field_mask=[None, None, None, None, *[np.array([False, True])] * 2],
        gdal_tz_offsets={"zoned": np.array([100, 100])},
        geometry_type="Unknown",
        crs="EPSG:27700",
    )
    written = siting.export(siting.solve(path, k=1), tmp_path / "plan.gpkg")
    before, after = pyogrio.read_info(path), pyogrio.read_info(written, layer="clients")
    assert list(after["dtypes"][-len(fields) :]) == list(before["dtypes"])
    found = geopandas.read_file(written, layer="clients")[list(fields)]
    pd.testing.assert_frame_equal(found, pd.DataFrame(geopandas.read_file(path)[list(fields)]))
    assert found["zoned"][0] == NOON.replace(tzinfo=UTC)


@pytest.mark.parametrize("format", FORMATS)
def test_a_name_that_is_taken_loses_nothing_and_changes_none_of_ours(format, tmp_path):
    names = [
        "Cluster",
        "distance",
        "client_distance",
        "role",
        "size",
        "FID",
        "geom",
        "Note",
        "note",
    ]
    theirs = {name: f"{name} of theirs" for name in [*names, '=cmd, "x"', "facility_id"]}
    bare = siting.solve(places().set_index("id").rename_axis(None), k=1)
    plan = siting.solve(places(**theirs), k=1)
    for side in ("clients", "sites"):
        ours = list(rows_of(bare, format, tmp_path, side)[0].items())
        ours = ours[: [name for name, _ in ours].index("x")]
        row = rows_of(plan, format, tmp_path, side)[0]
        assert list(row.items())[: len(ours)] == ours
        assert {str(one).lstrip("'") for one in row.values()} >= set(theirs.values())
        assert len({name.lower() for name in row}) == len(row)
    row = rows_of(plan, format, tmp_path)[0]
    assert row["client_Cluster"] == "Cluster of theirs" and row["Note"] == "Note of theirs"
    assert row["client_distance"] == "client_distance of theirs"
    assert row["client_distance_2"] == "distance of theirs"


@pytest.mark.filterwarnings("error")
def test_a_gis_reads_clients_and_sites_that_are_numbered_alike(on_line, tmp_path):
    plan = siting.solve(on_line({2: 0, 1: 1}), on_line({1: 0}), k=1)
    layer = geopandas.read_file(siting.export(plan, tmp_path / "plan.geojson"))
    assert layer["id"].tolist() == [1, 2, 1]


def test_the_frames_of_a_sweep_and_a_comparison_keep_the_columns_too():
    sweep = siting.sweep(places(k=["007", "010"]), k="1..2")
    frame = sweep.to_geodataframe("clients")
    assert list(frame)[5:9] == ["geometry", "k", "outliers", "max_distance"]
    assert (frame["k"].tolist(), frame["client_k"].tolist()) == ([1, 1, 2, 2], ["007", "010"] * 2)
    for layer in ("clients", "sites"):
        changed = siting.compare(*sweep.plans.values()).to_geodataframe(layer)
        assert dict(zip(changed.iloc[:, 0], changed["k"], strict=True)) == {"a": "007", "b": "010"}


def test_no_heading_is_a_formula_and_no_long_text_is_cut(tmp_path):
    story = "".join(map(str, range(20_000)))
    plan = siting.solve(places(**{"=A1": [story, "short"]}), k=1)
    assert rows_of(plan, "csv", tmp_path)[0]["'=A1"] == story
    row = rows_of(plan, "xlsx", tmp_path)[0]
    assert row["=A1"] + row["=A1 (part 2)"] + row["=A1 (part 3)"] == story
    sheet = openpyxl.load_workbook(tmp_path / "plan.xlsx")["assignments"]
    assert {cell.data_type for cell in sheet[1]} == {"s"}


@pytest.mark.parametrize("crs", [27700, 3857, 4326])
def test_polygons_stay_polygons(crs, tmp_path):
    areas = wards(crs)
    plan = siting.solve(areas, areas[:1].to_crs(27700), k=1, outliers=1)
    for format in GIS:
        assert same_shapes(layer_of(plan, format, tmp_path, "clients"), areas)
        assert same_shapes(layer_of(plan, format, tmp_path, "sites"), areas[:1])


@pytest.mark.parametrize("format", GIS)
@pytest.mark.parametrize("as_text", [False, True])
def test_polygons_stay_where_other_columns_give_the_positions(format, as_text, tmp_path):
    areas = wards(4326)[:2]
    middles = shapely.get_coordinates(shapely.centroid(areas.geometry.to_numpy()))
    table = areas.assign(lon=middles[:, 0], lat=middles[:, 1])
    table = table.to_wkt(rounding_precision=-1) if as_text else table
    plan = siting.solve(table, k=1, longitude_column="lon", latitude_column="lat")
    found = layer_of(plan, format, tmp_path, "clients")
    assert same_shapes(found, areas) and "client_geometry" not in found


def test_a_second_geometry_stays_a_column(tmp_path):
    areas = wards()
    frame = areas.assign(door=areas.centroid).set_geometry("door")
    plan = siting.solve(frame, k=1)
    found = plan.to_geodataframe()
    assert same_shapes(found, frame) and found["client_geometry"].equals(areas.geometry)
    assert rows_of(plan, "gpkg", tmp_path)[0]["client_geometry"] == areas.geometry[0].wkt
    frame.to_parquet(tmp_path / "wards.parquet")
    row = rows_of(siting.solve(tmp_path / "wards.parquet", k=1), "csv", tmp_path)[0]
    assert shapely.from_wkb(row["geometry"]) == areas.geometry[0]


@pytest.mark.parametrize("format", FORMATS)
def test_an_open_site_with_nobody_is_exported_and_scored_again(format, on_line, tmp_path):
    clients = on_line({1: 0, 2: 1, 3: 70}, site=[8, 8, 7], customer=[3, 2, 1], beds=[1, 2, 3])
    sites = on_line({7: 0, 8: 200}, code=[8, 7])
    solved = siting.solve(clients, sites, k=2, required=[8], outliers=1)
    path = siting.export(solved, tmp_path / f"plan.{format}")
    scored = siting.score(clients, sites, assignments=path, required=[8], outliers=1)
    assert scored.clusters[["facility", "size"]].to_numpy().tolist() == [[7, 2], [8, 0]]
    assert (scored.outliers, scored.broken, scored.notes) == ([3], [], [])
    rows = rows_of(scored, "csv", tmp_path)
    cells = [
        [row[name] for name in ("client", "facility", "beds", "facility_code")] for row in rows
    ]
    assert cells[1:] == [["2", "7", "2", "8"], ["3", "", "3", ""], ["", "8", "", "7"]]


def test_the_columns_beside_a_table_of_distances_are_kept(saved, tmp_path):
    path = saved("origin,destination,minutes,zip\na,S,1,007\na,T,2,007\nb,S,3,010\nb,T,1,010\n")
    rows = rows_of(siting.solve(distances=path, k=2), "csv", tmp_path)
    assert [row["zip"] for row in rows] == ["007", "010"] and "origin" not in rows[0]


def test_the_other_columns_stay_away_from_a_clusters_workers():
    frame = places(story=["x" * 10**6, ""])
    assert len(pickle.dumps(read_dataset(*split_sources({"clients": frame})))) < 10**4
    copy = pickle.loads(pickle.dumps(siting.sweep(frame, k="1..2").plans[1, 0]))
    assert len(copy.to_geodataframe()["story"][0]) == 10**6


def test_a_graphs_properties_are_fetched_by_the_export(town, cypher, cli, tmp_path):
    with siting.connect() as graph:
        plans = [
            graph.stats(k=2),
            graph.write(k=2),
            graph.plan(),
            graph.sweep(k="1..2").plans[2, 0],
            graph.score(assignments=graph.plan().assignments),
        ]
    cypher(
        "MATCH (c {id: 'c0'}), (f {id: 'f0'}) SET f.beds = 3, c.zip = '007', c.distance = 'far', "
        "c.days = [date('2024-05-01')], c.seen = localdatetime('2024-05-01T12:30'), "
        "c.wait = duration('P1M2D'), c.exact = localtime('12:30:00.000000001')"
    )
    for plan in plans:
        first, second, *_ = rows_of(plan, "xlsx", tmp_path)
        assert dict(list(first.items())[-8:]) == {
            "id": "c0",
            "days": '["2024-05-01"]',
            "client_distance": "far",
            "exact": "12:30:00.000000001",
            "location": "POINT (0.0 0.0)",
            "seen": NOON,
            "wait": "P1M2D",
            "zip": "007",
        }
        assert second["zip"] is None
        assert plan.to_geodataframe("sites").set_index("facility")["beds"]["f0"] == 3
    cli("stats", "-k", 2, "--export", tmp_path / "a.csv")
    assert '"007"' in cli("export") and '"007"' in (tmp_path / "a.csv").read_text()

    cypher("MATCH (c {id: 'c0'}) SET c.id = 'stranger'")
    assert "zip" not in plans[0].to_geodataframe().dropna(axis=1, how="all")


def test_a_plan_that_cannot_reach_its_graph_is_exported_with_a_note(town, server, tmp_path):
    with neo4j.GraphDatabase.driver(server.uri, auth=server.auth) as driver:
        plan = siting.connect(driver=driver).stats(k=2)
        copy = pickle.loads(pickle.dumps(plan))
    for one in (plan, copy):
        with pytest.warns(siting.SitingWarning, match="other properties of the .* are left out"):
            assert len(rows_of(one, "csv", tmp_path)) == 6


@pytest.mark.parametrize("crs", [27700, 3857])
def test_polygons_that_were_loaded_come_back(graph, crs, tmp_path):
    areas = wards(crs)
    graph.load(clients=areas, facilities=areas[:1])
    graph.write(k=1)
    plan = graph.plan()
    for format in GIS:
        found = layer_of(plan, format, tmp_path, "clients")
        assert same_shapes(found, areas) and "client_geometry" not in found
        assert same_shapes(layer_of(plan, format, tmp_path, "sites"), areas[:1])
    assert "facility_geometry" not in rows_of(plan, "csv", tmp_path)[0]

    moved = areas.set_geometry(areas.centroid.translate(9000))
    graph.load(clients=moved)
    assert same_shapes(graph.plan().to_geodataframe(), moved)
