import json

import pytest

import siting
from tests.views.pages import looks, scene_of, text_of, tips


@pytest.fixture
def plan_with(on_line):
    """The plan in which exactly these sites are open."""

    def solve(clients, sites, **keys):
        return siting.solve(
            on_line(clients), on_line(sites), k=len(sites), required=list(sites), **keys
        )

    return solve


def test_who_moved_gained_and_lost(plan_with):
    clients = {"stays": 0, "loses": 9, "ties": 15, "gains": 19, "gains most": 30}
    before, after = (plan_with(clients, {"A": 0} | site) for site in ({"B": 10}, {"C": 20}))
    comparison = siting.compare(before, after)

    assert (comparison.opened, comparison.closed) == (["C"], ["B"])
    assert set(comparison.moved["client"]) == set(clients) - {"stays"}
    assert comparison.gained[["client", "change"]].to_numpy().tolist() == [
        ["gains most", -10],
        ["gains", -8],
    ]
    assert comparison.lost[["client", "facility_after"]].to_numpy().tolist() == [["loses", "A"]]
    assert "Of 5 clients, 4 moved, 2 gained and 1 lost" in repr(comparison)


def test_a_plan_does_not_differ_from_itself(two_towns):
    comparison = siting.compare(two_towns, two_towns)
    assert comparison.changes.empty
    assert comparison.to_dict()["same"] == 6


def test_outliers_and_clients_of_one_plan_only(plan_with):
    before = plan_with({1: 0, 2: 20, 3: 1}, {7: 0}, outliers=1)
    after = plan_with({1: 0, 2: 20, 4: 19}, {7: 20}, outliers=1)
    result = json.loads(json.dumps(siting.compare(before, after).to_dict(), allow_nan=False))

    outcomes = {row["client"]: (row["outcome"], row["facility_after"]) for row in result["changes"]}
    assert outcomes == {1: ("lost", None), 2: ("gained", 7), 3: ("removed", None), 4: ("added", 7)}
    assert result["moved"] == 0


def test_a_client_with_several_sites_is_judged_by_its_longest_trip(plan_with):
    before, after = (
        plan_with({"c": 0}, {"A": 1} | far, redundancy=2) for far in ({"B": 9}, {"C": 4})
    )
    (row,) = siting.compare(before, after).to_dict()["changes"]
    assert (row["facility_before"], row["facility_after"]) == (["A", "B"], ["A", "C"])
    assert (row["moved"], row["change"]) == (True, -5)


def test_names_of_plans_need_a_graph():
    with pytest.raises(siting.InputError, match=r"graph\.compare"):
        siting.compare("old", "new")


def test_figures_and_sites_are_in_people(valley, tmp_path):
    before, after = (siting.solve(objective="total", k=k, **valley) for k in (1, 2))
    comparison = siting.compare(before, after)

    assert comparison.figures.loc["value"].tolist() == [5300, 2900]
    assert comparison.to_dict()["mean_distance_after"] == 2.9
    assert repr(comparison).startswith(
        "Total travel 5,300 population-min -> 2,900 population-min\nRadius 98 min -> 65 min"
    )
    assert comparison.sites.fillna(0).to_numpy().tolist() == [
        ["V", "opened", 0, 100],
        ["T", "kept", 1000, 900],
    ]
    page = text_of(comparison.report(tmp_path / "change.html"))
    assert "<h1>The mean trip falls from 5.3 min to 2.9 min" in page
    assert "<b>10%</b><span>100 people; trips 24 min shorter on average" in page
    assert sum(int(tip.split()[0]) for tip in tips(page, "changes") if "shorter" in tip) == 100
    change = looks(scene_of(tmp_path / "change.html"), "change")
    assert (change["farm"]["shape"], change["town"]["shape"]) == ("up", "dot")


def test_plans_for_different_questions_are_weighed_alike_and_share_no_value(valley, tmp_path):
    before = siting.solve(k=1, **valley | {"importance": None})
    after = siting.solve(objective="coverage", k=1, max_distance=30, **valley)
    comparison = siting.compare(before, after)

    assert "value" not in comparison.figures.index
    assert comparison.figures.loc["total_distance", "before"] == 900 * 35 + 90 * 5 + 10 * 65
    assert comparison.lost[["client", "importance"]].to_numpy().tolist()[0] == ["farm", 10]
    page = text_of(comparison.report(tmp_path / "change.html"))
    assert "The share of people within 30 min rises from 9% to 99%" in page
    assert "10 no longer served" in page
    assert siting.compare(after, before).figures["after"].equals(comparison.figures["before"])


def test_a_new_census_counts_for_both_plans(valley):
    before = siting.solve(**valley, k=1, required=["T"], objective="total")
    census = valley["clients"].assign(population=[100, 100, 800])
    after = siting.solve(**valley | {"clients": census}, k=1, required=["T"], objective="total")
    assert siting.compare(before, after).figures.loc["mean_distance"].tolist() == [81.4, 81.4]

    # The farm is gone from the later plan, and keeps its old weight in the earlier one.
    after = siting.solve(**valley | {"clients": census[:2]}, k=1, required=["T"])
    assert siting.compare(before, after).clients["importance"].sum() == 210


def test_plans_in_units_of_the_users_own_must_agree_too(valley):
    plans = (siting.solve(**valley | {"unit": unit}, k=1) for unit in ("blocks", "min"))
    with pytest.raises(siting.InputError, match="in blocks and the other in min"):
        siting.compare(*plans)


def test_each_coverage_is_quoted_at_its_own_limit(valley, tmp_path):
    keys = valley | {"k": 1, "objective": "coverage"}
    plans = (siting.solve(**keys, max_distance=limit) for limit in (5, 30))
    page = siting.compare(*plans).report(tmp_path / "change.html").read_text("utf-8")
    assert "goes from 90% within 5 min to 99% within 30 min" in page
    assert "Within 30 min" not in page


def test_a_headline_says_when_it_counts_only_those_served(valley, tmp_path):
    keys = valley | {"k": 1, "objective": "total", "required": ["T"]}
    plans = [siting.solve(**keys, outliers=count) for count in (0, 1)]
    page = siting.compare(*plans).report(tmp_path / "change.html").read_text("utf-8")
    assert "The share served falls from 100% to 91%, and their mean trip falls" in page
    assert " for 91% of people" in siting.report(plans[1], tmp_path / "plan.html").read_text(
        "utf-8"
    )
