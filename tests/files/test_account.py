"""Every column is used or is listed as unused, and one that could change the answer is noted."""

import pytest

from siting import InputError
from tests.files.reading import read, trips
from tests.reading.cases import clean, noted, opened, solved


def test_every_column_of_every_table_is_accounted_for(csv):
    keys = {
        "clients": csv("name,lat,lon,people,phone / a,52,13,4,x / b,52.1,13,5,y"),
        "facilities": csv("id,beds,owner / P,9,us"),
        "distances": csv("client,site,km,mode / a,P,1,car / b,P,2,bus"),
    }
    assert read(**keys, demand_property="people", capacity="beds").columns == {
        "table0.csv": {
            "name": "id",
            "lat": "position",
            "lon": "position",
            "people": "demand_property",
            "phone": "not used",
        },
        "table1.csv": {"id": "id", "beds": "capacity", "owner": "not used"},
        "table2.csv": {"client": "end", "site": "end", "km": "length", "mode": "not used"},
    }


def test_a_network_is_accounted_for(csv):
    assert read(network=csv("u,v,length,surface / 1,2,5,tar")).columns == {
        "table0.csv": {"u": "end", "v": "end", "length": "length", "surface": "not used"}
    }


def test_the_estimate_shows_the_account(csv, cli):
    path = csv("name,x,y,phone / a,0,0,1 / b,3,4,2")
    uses = {"name": "id", "x": "position", "y": "position", "phone": "not used"}
    assert cli("estimate", "--clients", path, "--json")["columns"] == {"table0.csv": uses}
    text = cli("estimate", "--clients", path)
    assert "Columns of table0.csv\n  id: 'name'\n  position: 'x', 'y'\n  not used: 'phone'" in text


@pytest.mark.parametrize(
    "name", ["demand", "population", "POP2020", "Orders", "total_tonnes", "Einwohner", "Población"]
)
def test_an_unused_demand_is_noted_where_it_would_count(csv, name):
    clients = csv(f"id,x,y,{name} / a,0,0,1 / b,3,4,90")
    (found,) = read(clients=clients, objective="total").notes
    assert repr(name) in found and "importance" in found
    for keys in {"importance": 1}, {"importance": name}, {"demand_property": name}:
        assert read(clients=clients, objective="total", **keys).notes == ()
    assert read(clients=clients).notes == ()


@pytest.mark.parametrize("cells", [(7, 7), ("high", "low")])
def test_a_demand_that_could_change_nothing_is_not_noted(csv, cells):
    clients = csv("id,x,y,demand / a,0,0,{} / b,3,4,{}".format(*cells))
    assert read(clients=clients, objective="total").notes == ()


@pytest.mark.parametrize("other", ["cost_per_unit", "freight_rate", "car_minutes", "USD"])
def test_another_measure_of_the_trips_is_noted(csv, other):
    path = csv(f"from_warehouse,to_region,distance_km,{other} / A,r,1,9 / B,r,2,1 / A,s,3,8")
    (found,) = read(distances=path).notes
    assert repr(other) in found and "distance_column" in found
    assert read(distances=path, distance_column=other).notes == ()
    assert trips(distances=path, distance_column=other) == {
        ("r", "A"): 9,
        ("r", "B"): 1,
        ("s", "A"): 8,
    }


@pytest.mark.parametrize(
    "text",
    [
        "client,site,distance,Length / a,P,1,1 / b,P,2,2",
        "client,site,distance,fixed_cost / a,P,1,50 / b,P,2,50 / a,Q,3,70",
        "client,site,distance,rank / a,P,1,1 / b,P,2,1 / a,Q,3,2",
    ],
)
def test_a_column_that_is_no_other_measure_is_not_noted(csv, text):
    assert read(distances=csv(text)).notes == ()


def test_min_may_be_minutes(csv):
    path = csv("client,site,distance_min / a,P,70")
    assert "unit='min'" in read(distances=path, unit="h").notes[0]
    assert read(distances=path, unit="min").notes == read(distances=path, unit="km").notes == ()


@pytest.mark.parametrize(
    "text",
    [
        "client,site,km_by_road / a,P,70",
        "client,site,distkm / a,P,70",
        "client,P (km),Q (km) / a,70,80 / b,75,85",
    ],
)
def test_a_unit_that_a_name_only_mentions_is_noted(csv, text):
    assert "unit='km'" in read(distances=csv(text), unit="mi").notes[0]
    assert read(distances=csv(text), unit="km").notes == ()


def test_what_is_no_unit_and_what_is(csv):
    assert read(distances=csv("client,Miles City,Q / a,7,8 / b,9,1"), unit="km").notes == ()
    assert read(distances=csv("client,site,cost_per_km / a,P,2")).unit is None
    assert trips(distances=csv("client,site,dist_mins / a,P,30"), unit="h") == {("a", "P"): 0.5}


@pytest.mark.parametrize(
    ("text", "asked", "meant"),
    [
        ("client,site,time_ms / a,P,70", "min", "ms"),
        ("client,site,Distance (NM) / a,P,70", "km", "nm"),
        ("client,site,distance_nautical_miles / a,P,70", "mi", "nmi"),
        ("client,site,time_d / a,P,70", "h", "d"),
        ("client,site,time_minuten / a,P,70", "h", "min"),
        ("time_ms,P,Q / a,70,80 / b,75,85", "s", "ms"),
        ("client,P_ms,Q_ms / a,70,80 / b,75,85", "s", "ms"),
    ],
)
def test_a_unit_that_is_not_converted_is_noted(csv, text, asked, meant):
    path = csv(text)
    (found,) = read(distances=path, unit=asked).notes
    assert f"unit={meant!r}" in found
    assert read(distances=path, unit=meant).notes == read(distances=path).notes == ()
    assert max(trips(distances=path, unit=meant).values()) in (70, 85)


@pytest.mark.parametrize(
    "text",
    [
        "client,P_km,Q_mi / a,7,8 / b,9,1",
        "client,P (km),Q (nm),R / a,7,8,2 / b,9,1,4",
        "site,a,b / P_m,7,8 / Q_km,9,1",
    ],
)
def test_a_matrix_in_several_units_is_refused(csv, text):
    with pytest.raises(InputError, match=r"'P.*' in \w*metres and 'Q.*Convert them to one unit"):
        read(distances=csv(text))


@pytest.mark.parametrize("sites", ["Jackson MS,Taos NM", "Jackson MS,Biloxi MS", "gate_m,gate_s"])
def test_the_end_of_a_place_name_is_no_unit(csv, sites):
    assert read(distances=csv(f"client,{sites} / a,7,8 / b,9,1"), unit="m").notes == ()


def test_mixed_currencies_are_refused_where_they_count(csv):
    for text in "client,site,cost / a,P,$1 / b,P,2 €", "client,P,Q / a,$1,€2 / b,$3,€1":
        with pytest.raises(InputError, match=r"amounts in \$ and €"):
            read(distances=csv(text))
    assert trips(distances=csv("client,site,cost / a,P,£1 / b,P,2"))["a", "P"] == 1
    towns = csv("id,x,y,rent / a,0,0,£5 / b,3,4,€6")
    assert read(clients=towns).notes == ()
    with pytest.raises(InputError, match="'rent' has amounts in € and £"):
        read(clients=towns, objective="total", opening_cost="rent")


@pytest.mark.parametrize(
    ("rows", "statistic"),
    [
        ("a,1,2,3 / b,4,5,9 / c,2,1,3", "sum"),
        ("a,1,4,5 / b,3,2,5 / c,4,1,5", "sum"),
        ("a,1,4,1 / b,3,2,2 / c,5,1,1", "least"),
    ],
)
def test_a_last_column_that_sums_up_is_noted_however_few_its_values(csv, rows, statistic):
    matrix = csv(f"client,P,Q,Razem / {rows}")
    for keys in {}, {"clients": csv("id / a / b / c")}:
        (found,) = read(distances=matrix, **keys).notes
        assert "'Razem'" in found and f"the {statistic} of" in found and "facilities" in found
    assert read(distances=matrix, facilities=csv("id / P / Q / Razem")).notes == ()


def test_an_unused_capacity_is_noted_where_it_could_bind(csv):
    keys = {"clients": csv("id,x,y,load,capacity / a,0,0,4,5 / b,3,4,4,9"), "k": 1}
    assert clean(**keys) == 5
    keys["demand_property"] = "load"
    noted("capacity", "inf", **keys)
    assert opened(solved(**keys, capacity="capacity")) == ["b"]


def test_an_unused_opening_cost_is_noted_where_it_would_count(csv):
    clients = csv("id,x,y,opening_cost / a,0,0,9 / b,3,4,2")
    assert clean(clients=clients) == 5
    assert noted("opening_cost", 0, clients=clients, objective="total").value == 5
    assert solved(clients=clients, objective="total", opening_cost="opening_cost").value == 7


def test_required_in_another_language(csv):
    clients = csv("id,x,y,fest / a,0,0,Ja / b,3,4,Nein / c,6,8,nein")
    assert clean(clients=clients, required="fest") == 10
