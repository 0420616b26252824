"""An export shows the plan's own figures, with one meaning of served."""

import json

import geopandas
import pandas as pd
import pytest

import siting


@pytest.fixture
def scored(on_line):
    """Bob's site is out of reach though West is not, Dan's is too, and Eve has none."""
    clients = on_line(
        {"ann": 2, "bob": 3, "cat": 24, "dan": 40, "eve": -30},
        people=[30, 10, 10, 20, 30],
        zip=["01", "01", "02", None, "02"],
    )
    today = pd.DataFrame({"client": clients["id"][:4], "site": ["West", "East", "East", "East"]})
    keys = {"objective": "coverage", "max_distance": 5, "importance": "people", "unit": "km"}
    sites = on_line({"West": 0, "East": 20})
    return siting.score(clients, sites, assignments=today, breakdown="zip", **keys)


def cells(table, *names):
    table = table[list(names)].astype(object)
    return table.where(table.notna(), None).to_numpy().tolist()


def tables_of(path):
    """The clients, the sites, the summary and the breakdown."""
    if path.suffix == ".xlsx":
        book = pd.read_excel(path, sheet_name=None, dtype=object)
        summary = dict(book["summary"].to_numpy())
        return book["assignments"], book["clusters"], summary, book["breakdown"]
    if path.suffix == ".gpkg":
        names = ("clients", "sites", "summary", "breakdown")
        clients, sites, summary, groups = (geopandas.read_file(path, layer=one) for one in names)
        return clients, sites, summary.iloc[0].to_dict(), groups
    document = json.loads(path.read_text())
    rows = pd.DataFrame(one["properties"] for one in document["features"])
    return rows[2:], rows[:2], document["summary"], pd.DataFrame(document["breakdown"])


SERVICE = ("client", "served", "nearest_facility", "nearest_distance")
CLIENTS = [
    ["ann", True, None, None],
    ["bob", False, "West", 3],
    ["cat", True, None, None],
    ["dan", False, "East", 20],
    ["eve", False, "West", 30],
]
SUMMARY = {
    "radius": 4,
    "mean_distance": 2.5,
    "total_distance": 100,
    "total_distance_unit": "people-km",
    "served_share": 0.4,
    "served_clients": 2,
    "unserved_clients": 3,
    "served_importance": 40,
    "overall_mean_distance": 14.3,
    "overall_radius": 30,
    "clients_cut_off": 0,
    "clients_past_nearest": 0,
}


@pytest.mark.parametrize("format", ["xlsx", "geojson", "gpkg"])
def test_every_figure_counts_the_served_and_the_rest_have_their_nearest(scored, format, tmp_path):
    clients, sites, summary, groups = tables_of(siting.export(scored, tmp_path / f"a.{format}"))
    assert cells(clients, *SERVICE) == CLIENTS
    assert cells(sites, "size", "served_importance", "mean_distance") == [[1, 30, 2], [1, 10, 4]]
    assert {name: summary[name] for name in SUMMARY} == pytest.approx(SUMMARY)
    assert cells(groups, *scored.breakdown) == [
        ["zip", "01", 40, 0.75, 2, 2],
        ["zip", "02", 40, 0.25, 4, 4],
        ["zip", None, 20, 0, None, None],
    ]


def test_the_other_tables_agree(scored, tmp_path):
    assert cells(pd.read_csv(siting.export(scored, tmp_path / "a.csv")), *SERVICE) == CLIENTS
    frame = scored.to_geodataframe()
    assert cells(frame, *SERVICE) == CLIENTS
    assert frame["role"].tolist() == ["client", "unserved", "client", "unserved", "outlier"]
    assert scored.to_geodataframe("trips")["served"].tolist() == [True, False, True, False]
    left_out = [["bob", 10, "West", 3], ["dan", 20, "East", 20], ["eve", 30, "West", 30]]
    sheet = pd.read_excel(siting.export(scored, tmp_path / "a.xlsx"), "unserved")
    table = geopandas.read_file(siting.export(scored, tmp_path / "a.gpkg"), layer="unserved")
    assert cells(sheet, *scored.unserved) == cells(table, *scored.unserved) == left_out


def test_one_who_can_reach_no_site_has_no_distance(on_line, tmp_path):
    trips = pd.DataFrame({"client": ["a"], "facility": ["S"], "distance": [1]})
    plan = siting.solve(on_line({"a": 0, "b": 1}), on_line({"S": 0}), trips, k=1, outliers=1)
    clients, _, summary, _ = tables_of(siting.export(plan, tmp_path / "a.xlsx"))
    assert cells(clients, *SERVICE)[1] == ["b", False, None, None]
    assert summary["clients_cut_off"] == 1


def test_a_breakdown_is_read_as_labels_under_its_own_key(saved):
    path = saved("id,x,y,zip\na,0,0,01\nb,1,0,1\nc,2,0,\n")
    assert siting.solve(path, k=1, breakdown="zip").breakdown["group"].tolist() == ["01", "1", None]
    with pytest.raises(siting.InputError, match="breakdown is 'zap'"):
        siting.solve(path, k=1, breakdown="zap")


def test_a_sweeps_table_has_the_unit_of_the_data(cli, saved):
    path = saved("client,facility,minutes\na,S,1\nb,S,2\n")
    assert "(min)" in cli("sweep", "--distances", path, "-k", "1..2")
