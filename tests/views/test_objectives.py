"""Pages, exports, notebooks and GeoDataFrames under each objective."""

import json
import re

import geopandas
import openpyxl
import pandas as pd
import pytest
import shapely

import siting
from tests.views.pages import card, text_of, tips


@pytest.mark.parametrize(
    ("keys", "sentences"),
    [
        (
            {"k": 1},
            ["With 1 site, the longest trip is 65 min", "9% of people are within 30 min"],
        ),
        (
            {"objective": "total", "k": 2, "max_distance": 70},
            [
                "With 2 sites, the mean trip is 2.9 min",
                "90% of people are within 2 min",
                "2,900 population-min",
            ],
        ),
        (
            {"objective": "total", "opening_cost": "rent"},
            ["With 2 sites,", "<b>3,900</b><span>of which 2,900 is travel"],
        ),
        (
            {"objective": "coverage", "k": 1, "max_distance": "0.5h"},
            ["1 site serves 99% of people within 30 min", "Upper bound", "1 client not served"],
        ),
        (
            {"objective": "sites", "max_distance": 30},
            ["2 sites serve all people within 30 min", "has fewer sites"],
        ),
        (
            {
                "objective": "sites",
                "max_distance": 40,
                "opening_cost": "rent",
                "unserved_share": 0.01,
            },
            ["1 site serves 99% of people within 40 min, at a cost of 300"],
        ),
    ],
)
def test_the_page_answers_the_question_that_was_asked(valley, tmp_path, keys, sentences):
    plan = siting.solve(**valley, **keys)
    page = text_of(siting.report(plan, tmp_path / "plan.html"))
    assert [one for one in sentences if one not in page] == []
    assert sentences[0] in plan._repr_html_()


def curve(page, end):
    """The share that is drawn at each distance, on an axis that goes to `end`."""
    points = re.search('"line bold"[^>]* points="(.*?)"', card(page, "reach"))[1].split()
    places = (map(float, point.split(",")) for point in points)
    return {round(x * end / 100): round(1.03 * (1 - y / 100), 2) for x, y in places}


def test_the_curve_counts_people_and_stops_short_of_those_not_served(valley, tmp_path):
    plan = siting.solve(objective="coverage", k=1, max_distance=30, **valley)
    page = text_of(siting.report(plan, tmp_path / "plan.html"))
    assert curve(page, 1.04 * 30) == {0: 0, 2: 0.9, 28: 0.99, 30: 0.99, 31: 0.99}
    assert "99% of people within 30 min</li>" in card(page, "reach")
    assert tips(page, "reach")[-1] == "99% of people within 31.2 min"


def test_a_client_with_two_sites_counts_once_by_its_longest_trip(valley, tmp_path):
    plan = siting.solve(k=2, redundancy=2, required=["T", "V"], **valley)
    page = text_of(siting.report(plan, tmp_path / "plan.html"))
    assert curve(page, 1.04 * 98).items() >= {28: 0.09, 35: 0.99}.items()


@pytest.mark.parametrize(
    ("keys", "sentences"),
    [
        (
            {"objective": "total", "k": "1..3"},
            ["Mean trip falls by 2.4 min (45.3%)", "Opens V.", "Mean trip falls by 0.6 min"],
        ),
        (
            {"objective": "coverage", "k": "1..2", "max_distance": [10, 30]},
            ["2 sites, a limit of 10 min", "90 more people served, from 90% to 99%"],
        ),
        (
            {"objective": "sites", "max_distance": [1, 10, 30]},
            ["a longer trip buy?", "A plan becomes possible", "Number of sites falls by 1"],
        ),
        ({"objective": "sites", "opening_cost": "rent"}, ["1 scenario", "Opening cost"]),
        ({"k": "1..2", "max_distance": 1}, ["No scenario has a plan."]),
    ],
)
def test_a_sweep_says_what_each_step_buys(valley, tmp_path, keys, sentences):
    sweep = siting.sweep(**valley, **keys)
    page = text_of(sweep.plot(tmp_path / "sweep.html"))
    assert [one for one in sentences if one not in page] == []
    assert sentences[-1] in sweep._repr_html_()


def test_a_given_plan_shows_what_it_breaks_wherever_it_goes(valley, tmp_path):
    keys = valley | {"objective": "coverage", "max_distance": 30, "k": 2}
    today = pd.DataFrame({"client": ["town", "village", "farm"], "facility": "T"})
    given = siting.score(assignments=today, **keys)
    (rule,) = given.broken

    page = text_of(siting.report(given, tmp_path / "plan.html"))
    assert "1 site serves 99% of people within 30 min" in page
    assert (
        "<b>990</b>" in page
        and "It breaks 1 rule." in page
        and "bound" not in page.split("<h2>Map")[0]
    )
    page = text_of(siting.compare(given, siting.solve(**keys)).report(tmp_path / "change.html"))
    assert "rises from 99% to 100%" in page and "Before: 1 broken rule" in page
    summary = openpyxl.load_workbook(siting.export(given, tmp_path / "plan.xlsx"))["summary"]
    assert {("status", "given"), ("bound", None), ("broken", rule)} <= set(summary.values)


def test_exports_carry_the_importance_and_the_value(valley, tmp_path):
    plan = siting.solve(objective="coverage", k=1, max_distance=30, **valley)
    table = pd.read_csv(siting.export(plan, tmp_path / "plan.csv"))
    assert table["importance"].tolist() == [900, 90, 10]
    summary = dict(
        openpyxl.load_workbook(siting.export(plan, tmp_path / "a.xlsx"))["summary"].values
    )
    assert (summary["objective"], summary["value"], summary["served_share"]) == (
        "coverage",
        990,
        0.99,
    )


def test_a_plan_with_no_open_site_is_shown_exported_and_compared(valley, tmp_path):
    plan = siting.solve(objective="coverage", k=1, max_distance=1, **valley)
    assert "No client is served" in text_of(siting.report(plan, tmp_path / "plan.html"))
    features = json.loads(siting.export(plan, tmp_path / "plan.geojson").read_text())["features"]
    assert [one["properties"]["role"] for one in features] == ["outlier"] * 3
    assert geopandas.read_file(siting.export(plan, tmp_path / "plan.gpkg"), layer="sites").empty
    assert plan.to_geodataframe("trips").empty

    comparison = siting.compare(siting.solve(k=3, **valley), plan)
    page = text_of(comparison.report(tmp_path / "change.html"))
    assert "1,000 no longer served" in page and "0 opened, 3 closed" in page
    assert "100% lose" in comparison._repr_html_()


def test_geodataframes_keep_the_datas_own_system_and_areas():
    boxes = [shapely.box(x, 6e6, x + 1000, 6e6 + 1000) for x in (0, 1000, 9000)]
    wards = geopandas.GeoDataFrame({"id": list("abc")}, geometry=boxes, crs=3857)
    sites = geopandas.GeoDataFrame({"id": list("AC")}, geometry=wards.centroid[::2].values)
    sweep = siting.sweep(wards, sites, k="1..2", outliers=0)
    one, two = sweep.plans.values()

    clients = two.to_geodataframe()
    assert clients.crs == wards.crs and clients.geometry.equals(wards.geometry)
    assert clients["facility"].tolist() == list("AAC")
    assert two.to_geodataframe("trips").length.round().tolist() == [0, 1000, 0]
    assert sweep.to_geodataframe()["k"].tolist() == [1, 2, 2]

    comparison = siting.compare(one, two)
    assert comparison.to_geodataframe().geometry.equals(wards.geometry)
    changed = comparison.to_geodataframe("sites").set_index("facility")
    assert changed.geometry.x.round().to_dict() == {"A": 500, "C": 9500}
    with pytest.raises(siting.InputError, match="clients, sites, trips"):
        two.to_geodataframe("roads")
