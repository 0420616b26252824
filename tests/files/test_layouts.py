"""Tables of distances as GIS tools, routing engines and spreadsheets lay them out."""

import json

import pandas as pd
import pytest

from siting import InputError
from tests.files.workbooks import workbook
from tests.reading.cases import clean, noted, opened, solved

ROWS = "1,2,9 / 2,1,8 / 3,1,3 / 3,2,4"


@pytest.mark.parametrize(
    "header",
    ["OriginID,DestinationID,Total_Minutes", "InputID,TargetID,Distance", "from_id,to_id,time"],
)
def test_ends_that_a_gis_numbered_apart(csv, header):
    table, first = csv(f"{header} / {ROWS}"), header.partition(",")[0]
    assert noted("client_column", first, distances=table, k=2).radius == 9
    assert clean(distances=table, k=2, facilities=pd.DataFrame({"id": [1, 2]})) == 9


@pytest.mark.parametrize(
    "rows", ["1,2,4 / 1,3,9 / 2,3,6", "1,2,4 / 1,3,9 / 2,1,4 / 2,3,6 / 3,1,9 / 3,2,6"]
)
def test_every_pair_of_numbered_places_is_one_set(csv, rows):
    assert clean(distances=csv(f"origin,destination,km / {rows}")) == 6


@pytest.mark.parametrize("clients", [None, pd.DataFrame({"id": [1, 2]})])
def test_a_trip_from_an_id_to_itself_counts(csv, clients):
    table = csv("origin_id,destination_id,time / 1,1,20 / 1,2,9 / 2,1,30 / 2,2,25")
    assert clean(distances=table, clients=clients) == 25


def test_zones_with_a_trip_within_each_keep_their_capacities(csv):
    zones = pd.DataFrame({"id": ["A", "B"], "beds": [2, 1]})
    assert clean(distances=csv(",A,B / A,7,1 / B,5,2"), clients=zones, capacity="beds") == 7


@pytest.mark.parametrize("name", ["Long Road", "Lat Point", "Pop Drive", "Hub"])
@pytest.mark.parametrize("listed", [False, True])
def test_a_site_is_not_taken_for_what_it_sounds_like(csv, name, listed):
    table = csv(
        f"village,Market Hall,{name},Old School / Ashby,7,10,26 / Holt,40,12,22 / Ivybank,47,11,34"
    )
    sites = pd.DataFrame({"id": ["Market Hall", name, "Old School"]}) if listed else None
    assert clean(distances=table, facilities=sites) == 12


def test_listed_sites_may_have_any_name(csv):
    table = csv("village,Miles Road,Population,Average / Ashby,7,10,26 / Holt,40,12,22")
    sites = pd.DataFrame({"name": ["Miles Road", "Population", "Average"]})
    assert clean(distances=table, facilities=sites) == 12


@pytest.mark.parametrize(
    "text",
    [
        "area,lat,lon,North,South / a,3,-1,10,40 / b,2,1,35,12",
        "area,lat,lon,North,South / a,52.1,13.4,10,40 / b,52.3,13.2,35,12",
        "OBJECTID,area,North,South / 1,a,10,40 / 2,b,35,12",
        "North,South,area / 10,40,a / 35,12,b",
        "zone,North,South,remark / 1,10,40,new / 2,35,12,old",
    ],
)
def test_margins_that_plainly_hold_no_trips(csv, text):
    assert clean(distances=csv(text)) == 35


@pytest.mark.parametrize(
    ("text", "key"),
    [
        ("area,Households,North,South / a,3,10,40 / b,2,35,12", "facilities"),
        ("area,Number of households,North,South / a,3,10,40 / b,2,35,12", "facilities"),
        ("area,Demand (t),North,South / a,3,10,40 / b,2,35,12", "facilities"),
        ("area,POP2020,North,South / a,3,10,40 / b,2,35,12", "facilities"),
        ("area,stop_id,North,South / a,3,10,40 / b,2,35,12", "facilities"),
        ("area,lat,lon,North,South / a,3,1,10,40 / b,2,1,35,12", "facilities"),
        ("area,North,South,Total / a,10,40,50 / b,35,12,47", "facilities"),
        ("area,North,South / a,10,40 / b,35,12 / Capacity (beds),99,50", "clients"),
        ("area,North,South / a,10,40 / Max capacity,99,50 / b,35,12", "clients"),
        ("area,x,y,North,South / a,3,1,10,40 / b,2,1,35,12", "facilities"),
        ("area,North,South,Average / a,10,40,25 / b,35,12,23.5", "facilities"),
        ("area,North,South,Max / a,10,40,40 / b,35,12,35", "facilities"),
        ("area,North,South / a,10,40 / b,35,12 / Average,22.5,26", "clients"),
        ("area,North,South / a,10,40 / b,35,12 / Max,35,40", "clients"),
    ],
)
def test_margins_that_probably_hold_none(csv, text, key):
    listed = pd.DataFrame({"id": ["North", "South"] if key == "facilities" else ["a", "b"]})
    plan = noted(key, listed, distances=csv(text))
    assert (plan.radius, len(plan.assignments)) == (35, 2)


@pytest.mark.parametrize("name", ["All", "Grand Total"])
def test_the_margins_of_a_pivot_table_are_no_places(name):
    trips = pd.DataFrame({"area": list("aabb"), "hall": list("PQPQ"), "km": [10, 40, 35, 12]})
    plan = solved(
        distances=trips.pivot_table("km", "area", "hall", margins=True, margins_name=name)
    )
    assert (plan.radius, len(plan.assignments), len(plan.notes)) == (35, 2, 2)


@pytest.mark.parametrize("top", ["", "North,South / ", "# area,North,South / "])
def test_trips_that_are_taken_for_the_header_are_noted(csv, top):
    noted("client_column", "a", distances=csv(f"{top}a,40,10 / b,35,12 / c,20,30"))


@pytest.mark.parametrize("header", ["area,7,3", "from/to,7,3", "Ort,3,7", ",7,3", "Unnamed: 0,7,3"])
def test_sites_may_be_named_by_numbers(csv, header):
    assert clean(distances=csv(f"{header} / b,35,12 / c,20,30")) == 30


@pytest.mark.parametrize(
    "text",
    [
        ",1,2 / a,1,2 / b,3,4 / c,5,6",
        ",1,2 / a,7,8 / ,1,2 / b,3,4 / c,5,6",
        "0,0,5 / 0,0,5 / 5,5,0",
        "id,P,Q / #1,1,2 / #2,3 / #3,5,6",
    ],
)
def test_trips_are_not_passed_over_as_a_repeated_header_or_a_comment(csv, text):
    assert len(solved(distances=csv(text)).assignments) == 3


def test_a_client_may_be_called_max(csv):
    assert clean(distances=csv("who,North,South / a,10,40 / b,35,12 / Max,36,1")) == 36


def test_a_row_of_capacities_can_be_used(csv):
    table = csv("area,North,South / a,10,40 / b,35,12 / Capacity,1,2")
    assert clean(distances=table, capacity="capacity") == 40


def test_a_column_far_below_all_others_is_noted():
    matrix = pd.DataFrame(
        {"Score": 1, "North": range(10, 20), "South": 30}, index=list("abcdefghij")
    )
    noted("facilities", pd.DataFrame({"id": list(matrix)}), distances=matrix)


def test_an_arcgis_near_table(csv):
    table = csv(
        "OBJECTID,IN_FID,NEAR_FID,NEAR_DIST,NEAR_RANK / 1,1,7,90,1 / 2,2,8,80,1 / 3,3,7,30,1 / "
        "4,3,8,40,2"
    )
    plan = solved(distances=table, k=2)
    assert (plan.radius, opened(plan), plan.notes) == (90, [7, 8], [])


def test_columns_of_keys_are_never_sites(csv):
    with pytest.raises(InputError, match="--client-column"):
        solved(distances=csv("OID,A_FID,B_FID,GAP / 1,1,7,90 / 2,2,8,80"))


@pytest.mark.parametrize(
    "text",
    [
        "0,4,9 / 4,0,6 / 9,6,0",
        "0,1,2 / ,4,9 / 4,,6 / 9,6,",
        "0,1,2 / 0,4,9 / 4,0,6 / 9,6,0",
        "0,1 / 7,6 / 1,2 / 3,4",
    ],
)
def test_a_matrix_of_numbers_alone(csv, text):
    assert clean(distances=csv(text)) == 6


def test_a_matrix_without_names_follows_the_order_of_the_tables(csv):
    towns = pd.DataFrame({"id": [3, 2, 1]})
    assert opened(solved(distances=csv("0,4,9 / 4,0,7 / 3,6,0"), clients=towns)) == [3]
    with pytest.raises(InputError, match=r"3 rows and 3 columns.*2 clients"):
        solved(distances=csv("0,4,9 / 4,0,6 / 9,6,0"), clients=towns[:2])


def test_an_osrm_table(saved):
    plan = solved(distances=saved('{"code": "Ok", "durations": [[0, 5], [6, 0]]}'))
    assert (plan.radius, plan.unit, opened(plan), plan.notes) == (5, "s", [1], [])


def test_a_routing_table_takes_its_ids_from_the_tables(saved):
    answer = {"durations": [[9, None], [4, 1], [2, 1]], "distances": [[90, None], [40, 5], [20, 5]]}
    keys = {
        "distances": saved(json.dumps(answer)),
        "clients": pd.DataFrame({"id": [1, 2, 3]}),
        "facilities": pd.DataFrame({"id": ["P", "Q"]}),
    }
    plan = noted("distance_column", "durations", **keys)
    assert (plan.unit, plan.longest_trip) == (
        "m",
        {"client": 1, "facility": "P", "cluster": 0, "distance": 90},
    )


@pytest.mark.parametrize(
    "table",
    [
        [
            [{"time": 0, "distance": 0}, {"time": 50, "distance": 1.5}],
            [{"time": 60, "distance": 2}, {"time": 0, "distance": 0}],
        ],
        {"durations": [[0, 50], [60, 0]], "distances": [[0, 1.5], [2, 0]]},
    ],
)
def test_a_valhalla_table(saved, table):
    path = saved(json.dumps({"sources_to_targets": table, "units": "miles"}))
    plan = solved(distances=path)
    assert (plan.radius, plan.unit) == (1.5, "mi")
    assert (
        clean(distances=path, distance_column="time" if isinstance(table, list) else "durations")
        == 50
    )


def test_a_routing_engines_refusal_is_passed_on(saved):
    with pytest.raises(InputError, match="holds no trips, but says 'TooBig'"):
        solved(distances=saved('{"code": "TooBig"}'))


def test_one_workbook_has_a_sheet_for_each_table(tmp_path, cli, monkeypatch):
    header = ["id", "x", "y"]
    book = workbook(
        tmp_path / "a#1.xlsx", Villages=[header, ["v", 0, 0]], Halls=[header, ["H", 3, 4]]
    )
    assert clean(clients=f"{book}#Villages", facilities=f"{book}#halls") == 5
    for sheet in None, "Villages":
        with pytest.raises(InputError, match=r"after a #, as in a#1\.xlsx#\w+\.$"):
            solved(clients=book, facilities=book, sheet=sheet)
    with pytest.raises(InputError, match="Did you mean 'Halls'"):
        solved(clients=f"{book}#Hall")
    (tmp_path / "job.toml").write_text(
        'k = 1\nclients = "a#1.xlsx#Villages"\nfacilities = "a#1.xlsx#Halls"'
    )
    assert cli("stats", "--config", tmp_path / "job.toml", "--json")["radius"] == 5


def test_text_in_a_workbook_shares_one_decimal_mark(tmp_path):
    rows = [["id", "lat", "lon", "people"], ["a", "52,6", "4,5", "1.200"]]
    plan = solved(clients=workbook(tmp_path / "a.xlsx", towns=rows), demand_property="people")
    assert plan.clusters["load"].tolist() == [1200]
