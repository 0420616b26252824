import csv
import json

import geopandas
import openpyxl
import pandas as pd
import pytest

import siting
from siting._model.plan import context_of, with_nodes

NAMES = ["=1+1", "+44", "-a", "@home", "007", 'Zürich, "Nord"', "two\nlines"]


@pytest.fixture
def odd_names(on_line):
    return siting.solve(on_line(dict.fromkeys(NAMES, 0)), on_line({"=A1": 2}), k=1)


def test_csv_has_a_row_per_assignment_and_outlier(two_towns, tmp_path):
    path = siting.export(two_towns, tmp_path / "new folder" / "plan.CSV")
    table = pd.read_csv(path).set_index("client")
    assert table.loc["dan", ["facility", "distance"]].tolist() == ["East", 3]
    assert table.index[table["facility"].isna()].tolist() == ["hermit"]
    assert path.read_text().startswith("client,facility,cluster,distance,")


def test_no_name_in_a_csv_is_a_formula(odd_names, tmp_path):
    path = siting.export(odd_names, tmp_path / "plan.csv")
    with path.open(encoding="utf-8-sig", newline="") as file:
        rows = list(csv.DictReader(file))
    assert [row["client"] for row in rows] == ["'=1+1", "'+44", "'-a", "'@home", *NAMES[4:]]
    assert rows[0]["facility"] == "'=A1"
    assert path.read_bytes().startswith(b"\xef\xbb\xbf")


def test_xlsx_keeps_every_name_as_the_text_it_is(odd_names, tmp_path):
    sheet = openpyxl.load_workbook(siting.export(odd_names, tmp_path / "plan.xlsx"))["assignments"]
    assert [(cell.value, cell.data_type) for cell in sheet["A"][1:]] == [(n, "s") for n in NAMES]
    assert sheet["D2"].value == 2


def test_a_long_number_keeps_its_digits(on_line, tmp_path):
    long = 2**60 + 1
    plan = siting.solve(on_line({long: 0, 5: 99}), on_line({long: 1}), k=1, outliers=1)
    assert f"{long},{long},0,1.0" in siting.export(plan, tmp_path / "plan.csv").read_text()
    sheet = openpyxl.load_workbook(siting.export(plan, tmp_path / "plan.xlsx"))["assignments"]
    assert [cell.value for cell in sheet["A"][1:]] == [str(long), 5]


def test_a_gis_reads_the_geojson(tmp_path):
    places = pd.DataFrame({"id": list("abcd"), "latitude": [46, 47, 48, 60], "longitude": 8})
    plan = siting.solve(places, k=1, outliers=1)
    layer = geopandas.read_file(siting.export(plan, tmp_path / "plan.geojson"))
    assert layer["role"].tolist() == ["site", "client", "client", "client", "outlier"]
    assert layer.geometry.y.tolist() == [47, 46, 47, 48, 60]
    assert (layer["facility"][0], layer["size"][0]) == ("b", 3)


def test_a_node_without_a_position_has_no_geometry(two_towns, tmp_path):
    plan = with_nodes(two_towns, context_of(two_towns).clients, None)
    path = siting.export(plan, tmp_path / "plan.txt", "geojson")
    features = json.loads(path.read_text())["features"]
    assert [one["properties"]["role"] for one in features if not one["geometry"]] == ["site"] * 2


@pytest.mark.parametrize(
    ("name", "words"), [("a.geojson", "needs coordinates"), ("a.shp", "'shp'")]
)
def test_a_refused_export_leaves_the_old_file(two_towns, tmp_path, name, words):
    (tmp_path / name).write_text("old")
    with pytest.raises(siting.InputError, match=words):
        siting.export(with_nodes(two_towns, None, None), tmp_path / name)
    assert (tmp_path / name).read_text() == "old"
