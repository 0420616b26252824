"""Which numbers are the distances, in which unit, and which way they run."""

import datetime

import pandas as pd
import pytest

from siting import InputError
from tests.files.workbooks import workbook
from tests.reading.cases import clean, noted, opened, solved


def to_one_site(*lengths, name="time"):
    clients = [f"c{number}" for number in range(len(lengths))]
    return pd.DataFrame({"client": clients, "site": "S", name: list(lengths)})


@pytest.mark.parametrize(
    "lengths",
    [
        ("00:40:00", "01:05:00"),
        ("40 mins", "1 hour 5 mins"),
        ("40m", "1h 5m"),
        ("0", "1h05"),
        ("PT40M", "PT1H5M"),
        ("0 days 00:40:00", "0 days 01:05:00"),
        ("2400 s", "65,0 min"),
        (datetime.timedelta(minutes=40), datetime.timedelta(minutes=65)),
        (datetime.time(0, 40), datetime.time(1, 5)),
    ],
)
@pytest.mark.parametrize("form", ["long", "matrix", "csv", "network"])
def test_times_are_read_as_seconds(lengths, form, saved):
    table = to_one_site(*lengths)
    keys = {
        "long": {"distances": table},
        "matrix": {"distances": pd.DataFrame({"S": list(lengths)}, index=["a", "b"])},
        "csv": {"distances": saved(table.to_csv(index=False))},
        "network": {"network": table, "facilities": pd.DataFrame({"id": ["S"]})},
    }[form]
    plan = solved(**keys)
    assert (plan.radius, plan.unit, plan.notes) == (3900, "s", [])
    assert plan.read[1].endswith("in seconds")


def test_time_cells_in_a_workbook(tmp_path):
    rows = [["area", "S"], ["a", datetime.time(0, 40)], ["b", datetime.timedelta(hours=25)]]
    assert clean(distances=workbook(tmp_path / "times.xlsx", times=rows)) == 25 * 3600


def test_hours_and_minutes_alone_are_noted():
    assert noted("unit", "min", distances=to_one_site("0:40", "1:05")).radius == 3900


def test_lengths_with_units_are_read_as_metres():
    assert clean(distances=to_one_site("800 m", "1.2 km", name="distance")) == 1200
    assert clean(distances=to_one_site("500 ft", "1 mi", name="distance")) == 1609.344


def test_a_bare_number_beside_units_needs_one_of_its_own():
    table = to_one_site("50", "40 min")
    with pytest.raises(InputError, match=r"from 'c0' to 'S' is 50.*--unit"):
        solved(distances=table)
    assert clean(distances=table, unit="min") == 50


def test_times_and_lengths_do_not_mix():
    with pytest.raises(InputError, match="from 'c2' to 'S' is '3 km'"):
        solved(distances=to_one_site("5 min", "1 h", "3 km"))


@pytest.mark.parametrize(
    ("keys", "radius"),
    [
        ({"distances": to_one_site("00:40:00", "01:05:00"), "unit": "min"}, 65),
        ({"distances": to_one_site(30, 90, name="Total_Minutes"), "unit": "h"}, 1.5),
        ({"distances": to_one_site(30, 90), "unit": "blocks"}, 90),
        ({"clients": pd.DataFrame({"lat": [60, 61], "lon": 10}), "unit": "km"}, 111.3195),
    ],
)
def test_the_data_is_converted_to_the_unit_that_is_asked_for(keys, radius):
    plan = solved(**keys)
    assert (plan.radius, plan.lower_bound) == pytest.approx((radius, radius))
    assert plan.notes == [] and f"{keys['unit']}, optimal" in str(plan)


def test_a_unit_that_cannot_be_the_datas_is_not_put_on_it():
    table = to_one_site(3, name="km")
    with pytest.raises(InputError, match="unit is 'min', which is a time"):
        solved(distances=table, unit="min")
    assert noted("unit", "km", distances=table, unit="leagues").radius == 3


def test_max_distance_may_have_a_unit():
    table = to_one_site(20_000, 40_000, name="length_m")
    assert solved(distances=table, max_distance="30km", outliers=1).outliers == ["c1"]
    with pytest.raises(InputError, match="'30min', which is a time"):
        solved(distances=table, max_distance="30min")
    with pytest.raises(InputError, match=r"states no unit\. Give unit"):
        solved(distances=to_one_site(1), max_distance="30km")


def test_two_measures_are_noted(csv):
    table = csv("client,site,distance,duration / a,S,5,70")
    assert noted("distance_column", "duration", distances=table).radius == 5
    assert clean(distances=table, weight_property="distance") == 5


def test_a_pair_repeated_for_each_mode_is_noted(csv):
    table = csv("client,site,mode,time / a,S,car,5 / a,S,bus,20 / b,S,car,7 / b,S,bus,9")
    plan = noted("distance", "edges", distances=table)
    assert plan.radius == 7 and "'mode'" in plan.notes[0]
    assert clean(distances=csv("client,site,time / a,S,5 / a,S,5")) == 5


def test_a_weight_property_that_is_not_there_is_refused(csv):
    with pytest.raises(InputError, match="weight_property is 'time'"):
        solved(distances=csv("client,site,km / a,S,5"), weight_property="time")
    assert clean(distances=csv("from,to,km,time_min / a,S,5,8"), weight_property="time") == 8


@pytest.mark.parametrize("marker", ["nan", float("nan"), ""])
def test_an_empty_trip_cannot_be_made(csv, marker):
    table = csv("from_id,to_id,travel_time / a,S,5 / a,T, / b,S, / b,T,7")
    assert noted("unreachable", marker, distances=table, k=2).radius == 7
    assert clean(distances=table, k=2, unreachable=marker) == 7


@pytest.mark.parametrize("value", [1e9, 9999, 999999, 2**31 - 1, 1e15])
def test_a_placeholder_that_sets_the_radius_is_noted(value):
    matrix = pd.DataFrame({"S": [5, value], "T": [value, 7]}, index=["a", "b"])
    assert noted("unreachable", "inf", distances=matrix).radius == value
    assert clean(distances=matrix, k=2) == 7


def test_a_long_trip_is_no_placeholder():
    assert clean(distances=to_one_site(3, 120, 2500)) == 2500


def test_where_the_two_ways_differ_the_client_travels_to_the_site(csv):
    matrix = csv(",A,B,C / A,0,2,3 / B,9,0,5 / C,9,5,0")
    places = pd.DataFrame({"id": list("ABC")})
    for sides in {}, {"clients": places}, {"clients": places, "facilities": places}:
        plan = solved(distances=matrix, **sides)
        assert (plan.radius, plan.notes) == (5, []) and "from client to site" in plan.read[1]
        assert opened(solved(distances=matrix, direction="from_facility", **sides)) == ["A"]
        assert clean(distances=matrix, direction="undirected", **sides) == 3


def test_no_way_back_is_a_difference_too(csv):
    matrix = csv(",A,B,C / A,0,1,1 / B,inf,0,4 / C,1,4,0")
    assert clean(distances=matrix) == 4


@pytest.mark.parametrize(
    "text",
    [
        ",A,B,C / A,0,0,0 / B,4,0,0 / C,9,6,0",
        ",A,B,C / A,0,4,9 / B,0,0,6 / C,0,0,0",
        ",A,B,C / A,0,, / B,4,0, / C,9,6,0",
        ",A,B,C / A,0,inf,inf / B,4,0,inf / C,9,6,0",
        "from,to,km / A,B,0 / A,C,0 / B,A,4 / B,C,0 / C,A,9 / C,B,6",
    ],
)
@pytest.mark.parametrize("sites", [None, ["A", "B"], ["B"]])
def test_half_of_a_matrix_may_be_padding(csv, text, sites):
    sides = sites and {
        "clients": pd.DataFrame({"id": list("ABC")}),
        "facilities": pd.DataFrame({"id": sites}),
    }
    assert clean(distances=csv(text), **sides or {}) == 6


def test_trips_that_chain_are_a_table_with_a_note_where_routes_differ(csv):
    roads = csv("from,to,km / a,b,1 / b,c,1 / c,d,1 / a,c,50")
    assert noted("distance", "paths", distances=roads).radius == 50
    assert clean(distances=roads, distance="paths") == 2
    assert clean(distances=csv("from,to,km / a,b,1 / b,c,1 / a,c,2")) == 1
