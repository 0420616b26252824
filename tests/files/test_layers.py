"""The files of a GIS, in and out, and formats that are not read."""

import gzip
import sys
import zipfile

import geopandas
import pandas as pd
import pytest
import shapely

import siting
from siting import InputError
from siting._reading import limits
from tests.files.reading import read
from tests.reading.cases import clean

# The centroid of a horseshoe is outside it.
HORSESHOE = shapely.box(0, 0, 900, 900) - shapely.box(100, 100, 900, 800)
AREAS = geopandas.GeoDataFrame(
    {"id": ["007", "Łódź"], "people": pd.array([3, None], dtype="Int64")},
    geometry=[shapely.transform(HORSESHOE, lambda xy, at=at: xy + at) for at in (400_000, 405_000)],
    crs=27700,
)


def zipped(path, files):
    with zipfile.ZipFile(path, "w") as archive:
        for name, content in files.items():
            archive.writestr(name, content)
    return path


def shapefile(table, folder, **options):
    table.to_file(folder / "areas.shp", **options)
    return folder / "areas.shp"


def zipped_shapefile(table, folder):
    parts = sorted(shapefile(table, folder).parent.glob("areas.*"))
    return zipped(folder / "download.zip", {f"gis/{one.name}": one.read_bytes() for one in parts})


def written(name, write=geopandas.GeoDataFrame.to_file):
    return lambda table, folder: write(table, folder / name) or folder / name


def as_text(table, path):
    table.to_wkt().assign(crs=table.crs.to_string()).to_csv(path, index=False)


WRITERS = {
    "frame": lambda table, folder: table,
    "shapefile": shapefile,
    "zipped shapefile": zipped_shapefile,
    "geopackage": written("areas.gpkg"),
    "flatgeobuf": written("areas.fgb"),
    "geojson": written("areas.geojson"),
    "geoparquet": written("areas.parquet", geopandas.GeoDataFrame.to_parquet),
    "wkt": written("areas.csv", as_text),
}


@pytest.mark.parametrize("kind", WRITERS)
def test_an_area_stands_at_a_point_inside_it(tmp_path, kind):
    found = read(clients=WRITERS[kind](AREAS, tmp_path), required="people")
    order = found.clients.positions(AREAS["id"])
    assert AREAS.contains(
        geopandas.GeoSeries(shapely.points(found.clients.coordinates[order]), crs=27700)
    ).all()
    assert found.clients.areas is not None
    assert found.clients.properties["people"][order].tolist() == [3, None]
    assert (found.clients.crs, found.unit, found.notes) == ("EPSG:27700", "m", ())


@pytest.mark.parametrize("kind", WRITERS)
def test_a_layer_of_lines_is_a_network(tmp_path, kind):
    corners = [(400_000, 400_000), (400_000, 405_000), (405_000, 405_000)]
    roads = geopandas.GeoDataFrame(
        {"name": ["High Street"]}, geometry=[shapely.LineString(corners)], crs=27700
    )
    keys = {"network": WRITERS[kind](roads, tmp_path), "clients": AREAS, "max_snap": 999}
    assert clean(**keys) == 9550  # An area stands beside the road, 450 m short of its end.


@pytest.mark.parametrize(("encoding", "notes"), [("utf-8", 0), ("cp1250", 1)])
def test_a_shapefile_that_does_not_name_its_encoding(tmp_path, encoding, notes):
    path = shapefile(AREAS, tmp_path, encoding=encoding)
    path.with_suffix(".cpg").unlink()
    found = read(clients=path)
    assert (found.clients.ids.tolist(), len(found.notes)) == (["007", "Łódź"], notes)
    assert read(clients=path, encoding=encoding).notes == ()


def test_a_shapefile_needs_its_other_files(tmp_path):
    path = shapefile(AREAS, tmp_path)
    with pytest.raises(InputError, match=r"the \.dbf of a shapefile"):
        read(clients=path.with_suffix(".dbf"))
    path.with_suffix(".shx").unlink()
    with pytest.raises(InputError, match=r"'\.shx' must lie beside it"):
        read(clients=path)


def test_layers_are_chosen_by_name(tmp_path):
    path = tmp_path / "city.gpkg"
    AREAS[:1].to_file(path, layer="wards")
    AREAS[1:].to_file(path, layer="clinics")
    assert clean(clients=f"{path}#wards", facilities=f"{path}#Clinics") == pytest.approx(
        5000 * 2**0.5
    )
    with pytest.raises(InputError, match=r"layers 'wards', 'clinics'.*city\.gpkg#"):
        read(clients=path)


@pytest.mark.parametrize("kind", ["shapefile", "geopackage", "geojson", "geoparquet", "wkt"])
def test_the_error_names_the_extra_where_it_is_missing(tmp_path, monkeypatch, kind):
    path = WRITERS[kind](AREAS, tmp_path)
    for module in ("pyogrio", "pyproj", "shapely"):
        monkeypatch.setitem(sys.modules, module, None)
    with pytest.raises(InputError, match=r"is missing.*\[gis\]"):
        read(clients=path)


@pytest.mark.parametrize("kind", ["shapefile", "zipped shapefile", "geopackage", "flatgeobuf"])
@pytest.mark.parametrize(("limit", "value"), [("FILE_BYTES", 300), ("FEATURES", 1)])
def test_a_layer_past_a_limit_is_refused(tmp_path, monkeypatch, kind, limit, value):
    path = WRITERS[kind](AREAS, tmp_path)
    monkeypatch.setattr(limits, limit, value)
    with pytest.raises(InputError, match="over the limit"):
        read(clients=path)


@pytest.mark.parametrize("start", [b'{"type": "FeatureCollection"', b"<?xml?><graphml>"])
def test_a_document_past_its_limit_is_refused_unread(tmp_path, monkeypatch, start):
    path = tmp_path / "huge"
    with path.open("wb") as file:
        file.write(start + b" " * 9000)
        file.truncate(limits.DOCUMENT_BYTES + 1)  # a hole, which takes no room
    monkeypatch.setattr("siting._files.formats.file._CHUNK_BYTES", "no chunk may be read")
    with pytest.raises(InputError, match="over the limit"):
        read(network=path)


@pytest.mark.parametrize(
    ("content", "message"),
    [
        ({"stops.txt": "", "routes.txt": ""}, "a GTFS timetable.*stops.txt as clients"),
        ({"doc.kml": ""}, "a KMZ file.*GeoPackage"),
        ({"content.xml": ""}, "OpenDocument.*CSV"),
        ({"towns.csv": "x,y"}, "a zip archive of 'towns.csv'.*Unpack"),
        (b"%PDF-1.7", "a PDF"),
        (b"\0\0\0\x0e\n\tOSMHeader", "OpenStreetMap PBF.*OSMnx"),
        (b'<?xml version="1.0"?><osm>', "OpenStreetMap XML"),
        (b"<kml>", "a KML file"),
        (b"<!DOCTYPE html>", "a web page"),
        (b"SQLite format 3\0" + bytes(100), "no GeoPackage"),
        (gzip.compress(b"\x89PNG\r\n", mtime=0), "an image"),
        (b"<graphml><graph>", "damaged, or is not GraphML"),
        (b"\0\0\x27\x0a", "must lie beside it"),
    ],
)
def test_a_format_that_is_not_read_is_named(tmp_path, saved, content, message):
    path = zipped(tmp_path / "a.zip", content) if isinstance(content, dict) else saved(content)
    with pytest.raises(InputError, match=message):
        read(clients=path)


@pytest.mark.parametrize("crs", [27700, 3857, 4326, 2263])
def test_a_plan_exports_to_geopackage_in_the_datas_own_system(tmp_path, crs):
    points = shapely.points([[400_000, 400_000], [400_300, 400_400], [450_000, 400_000]])
    towns = geopandas.GeoDataFrame({"id": ["007", "b", "far"]}, geometry=points, crs=27700).to_crs(
        crs
    )
    plan = siting.solve(towns, towns[:1], k=1, outliers=1)
    path = siting.export(plan, tmp_path / "plan.gpkg")
    clients, sites, trips = (
        geopandas.read_file(path, layer=one) for one in ("clients", "sites", "trips")
    )
    assert clients.crs == sites.crs == trips.crs == towns.crs
    assert clients.geometry.geom_equals_exact(towns.geometry, 1e-2).all()
    assert clients[["client", "role"]].to_numpy().tolist() == [
        ["007", "client"],
        ["b", "client"],
        ["far", "outlier"],
    ]
    assert (sites["facility"].tolist(), clients["cluster"].isna().sum()) == (["007"], 1)
    assert trips["distance"].tolist() == pytest.approx([0, 500], rel=0.005)
