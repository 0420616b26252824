"""A page shows the plan's own figures, and says whom each of them counts."""

import pandas as pd
import pytest

import siting
from tests.views.pages import card, cells, looks, rows, scene_of, text_of, tips, words


@pytest.fixture
def street(on_line):
    """Within 10 km, A serves a and b, and B serves c and d."""
    clients = on_line(
        {"a": 0, "b": 8, "c": 50, "d": 52, "e": -40},
        people=[100, 100, 50, 250, 500],
        age=["old", "young", "old", "young", None],
    )
    sites = on_line({"A": 0, "B": 50})
    keys = {"importance": "people", "unit": "km", "breakdown": "age"}
    return {"clients": clients, "facilities": sites, **keys}


@pytest.fixture
def plans(street):
    """Today everybody goes to A. The best site for coverage is B."""
    keys = street | {"objective": "coverage", "max_distance": 10}
    today = pd.DataFrame({"client": list("abcde"), "facility": "A"})
    return siting.score(assignments=today, **keys), siting.solve(k=1, **keys)


def test_a_trip_beyond_the_limit_serves_nobody_anywhere_on_the_page(plans, tmp_path):
    path = siting.report(plans[0], tmp_path / "plan.html")
    page, scene = text_of(path), scene_of(path)

    assert "People served 200 20% of people within 10 km" in words(page)
    assert "Mean trip of those served 4 km" in words(page)
    assert "Longest trip of those served 8 km" in words(page)
    assert "nearest open site, the mean trip is 36.3 km, and the longest is 52 km." in page
    assert cells(page, "sites") == [["A", "0", "2", "200", "4 km", "8 km"]]
    assert rows(page, "importance") == {"A": "200"}
    assert rows(page, "trips-by-site") == {"A": "up to 8 km"}
    assert sum(int(tip.split()[-1]) for tip in tips(page, "distances")) == 200
    assert [row[0] for row in cells(page, "longest")] == ["b", "a"]
    assert cells(page, "outliers") == [
        ["e", "500", "A", "40 km"],
        ["d", "250", "A", "52 km"],
        ["c", "50", "A", "50 km"],
    ]
    assert cells(page, "breakdown") == [
        ["age=old", "150", "66.7%", "0 km", "0 km"],
        ["age=young", "350", "28.6%", "8 km", "8 km"],
        ["no age", "500", "0%", "-", "-"],
    ]
    for layer in "site", "trip":
        crossed = [name for name, look in looks(scene, layer).items() if look["shape"] == "cross"]
        assert crossed == list("cde")
    assert len(scene["layers"]["site"]["districts"]["sizes"]) == 2


def test_a_comparison_gives_the_trips_of_the_served_and_of_all(plans, tmp_path):
    comparison = siting.compare(*plans)
    page = text_of(comparison.report(tmp_path / "change.html"))

    for shown in page, comparison._repr_html_():
        assert "The mean trip of those served falls from 4 km to 1.667 km." in shown
        assert "nearest open site, rises from 36.3 km to 54.7 km." in shown
    numbers = {label: figures[:2] for label, *figures in cells(page, "numbers")}
    assert numbers["Longest trip of all"] == ["52 km", "90 km"]
    assert numbers["Total travel of those served, people-km"] == ["800", "500"]
    assert cells(page, "sites") == [["B", "Opened", "-", "300"], ["A", "Closed", "200", "-"]]
    assert cells(page, "breakdown")[1][:3] == ["age=young", "350", "28.6% → 71.4%"]
    assert cells(page, "gained") == [
        ["d", "250", "not served 52 km from A", "2 km to B"],
        ["c", "50", "not served 50 km from A", "0 km to B"],
    ]


def test_a_headline_says_when_the_trips_of_all_go_the_other_way(street, tmp_path):
    keys = street | {"k": 1, "objective": "total"}
    before = siting.solve(**keys, required=["A"])
    after = siting.solve(**keys, required=["B"], outliers=3)
    page = text_of(siting.compare(before, after).report(tmp_path / "change.html"))
    assert "to 1.667 km, but that of all rises from 36.3 km to 54.7 km</h1>" in page


def test_a_sweep_counts_likewise(street, tmp_path):
    sweep = siting.sweep(**street, objective="coverage", max_distance=10, k="1..2")
    page = text_of(sweep.plot(tmp_path / "sweep.html"))
    assert "Mean trip of those served Longest trip of all Mean trip of all" in words(page)
    assert cells(page, "scenarios")[0][-3:] == ["1.667 km", "90 km", "54.7 km"]
    assert [row[1:4] for row in cells(page, "breakdown")[:2]] == [
        ["1 site", "150", "33.3%"],
        ["2 sites", "150", "100%"],
    ]


def test_rules_that_count_rows_are_shown_beside_the_people(on_line, tmp_path):
    clients = on_line({"a": 0, "b": 1}, people=[720, 280], meals=["free", "paid"])
    plan = siting.solve(clients, k=1, importance="people", group_property="meals", max_share=0.5)
    page = text_of(siting.report(plan, tmp_path / "plan.html"))
    assert "The rules count rows" in card(page, "shares")
    assert rows(page, "shares")["meals=free"] == "50%"
    assert rows(page, "weighted-shares")["meals=free"] == "72%"
    assert "50% of the rows and 72% of" in page


def test_the_page_says_what_was_added_and_who_goes_past_a_site(on_line, tmp_path):
    clients, sites = on_line({"a": 0, "b": 1}, tonnes=2), on_line({"A": 0, "B": 9}, rent=1_000)
    keys = {"importance": "tonnes", "opening_cost": "rent", "unit": "km", "max_size": 1}
    plan = siting.solve(clients, sites, objective="total", **keys)
    for shown in text_of(siting.report(plan, tmp_path / "plan.html")), plan._repr_html_():
        assert "of 2,000 to travel of 16 tonnes-km, as if they were in one unit." in shown
        assert "goes past its nearest open site." in shown


def test_a_title_can_be_given_when_a_page_is_written(plans, street, tmp_path):
    sweep = siting.sweep(**street, k=1, title="Old")
    (plan,) = sweep.plans.values()
    writers = sweep.plot, siting.compare(*plans).report
    paths = [write(tmp_path / f"{at}.html", title="New") for at, write in enumerate(writers)]
    paths.append(siting.report(plan, tmp_path / "plan.html", title="New"))
    assert all("<h1>New</h1>" in text_of(path) for path in paths)
