"""The four questions on a line, small enough to check by hand."""

import json
import math
from dataclasses import replace

import pandas as pd
import pytest

import siting
from siting._planning.sweep import scenario
from tests.planning.lines import on_line, open_sites, sites, trips

# A town at one end, and a hamlet at the other.
CLIENTS = on_line([0, 2, 10, 30], people=[50, 30, 19, 1])
SITES = sites([0, 10, 16, 30], rent=[100, 10, 40, 5])
FILES = ["--clients", "clients.csv", "--facilities", "sites.csv"]


def solve(**keys):
    return siting.solve(CLIENTS, SITES, **{"importance": "people"} | keys)


@pytest.fixture
def files(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    CLIENTS.to_csv("clients.csv", index=False)
    SITES.to_csv("sites.csv", index=False)


@pytest.mark.parametrize(
    ("keys", "opened", "value", "outliers"),
    [
        ({"k": 1}, ["f2"], 16, []),
        ({"k": 1, "unserved_share": 0.01}, ["f0"], 10, ["c3"]),
        ({"k": 1, "unserved_share": 0.2}, ["f0"], 2, ["c2", "c3"]),
        ({"k": 1, "unserved_share": 0.2, "outliers": 1}, ["f0"], 10, ["c3"]),
        ({"k": 1, "unserved_share": 0.2, "outliers": 0}, ["f2"], 16, []),
        ({"objective": "total", "k": 1}, ["f0"], 280, []),
        ({"objective": "total", "k": 2}, ["f0", "f1"], 80, []),
        ({"objective": "total", "opening_cost": "rent"}, ["f0", "f1", "f3"], 175, []),
        ({"objective": "total", "opening_cost": 150}, ["f0", "f1"], 380, []),
        ({"objective": "total", "opening_cost": "rent", "k": 1}, ["f0"], 380, []),
        ({"objective": "coverage", "k": 1, "max_distance": 6}, ["f0"], 80, ["c2", "c3"]),
        ({"objective": "coverage", "k": 1, "max_distance": 14, "outliers": 1}, ["f0"], 99, ["c3"]),
        ({"objective": "sites", "max_distance": 10}, ["f0", "f3"], 2, []),
        ({"objective": "sites", "max_distance": 10, "opening_cost": "rent"}, ["f1", "f3"], 15, []),
        ({"objective": "sites", "max_distance": 10, "unserved_share": 0.01}, ["f0"], 1, ["c3"]),
        ({"objective": "sites", "max_size": 2, "min_size": 2}, ["f0", "f1"], 2, []),
    ],
)
def test_each_question_gets_its_own_answer(keys, opened, value, outliers):
    plan = solve(**keys)
    assert (open_sites(plan), plan.value, plan.outliers) == (opened, value, outliers)
    assert (plan.status, plan.bound, plan.gap) == ("optimal", value, 0)
    assert plan.objective == keys.get("objective", "longest")
    assert plan.lower_bound == (value if plan.objective == "longest" else None)
    assert plan.radius == plan.assignments["distance"].max()


def test_the_figures_are_weighted_by_importance_or_else_by_demand():
    keys = {"objective": "coverage", "k": 1, "max_distance": 6}
    for plan in solve(**keys), solve(**keys, importance=None, demand_property="people"):
        assert (plan.total_distance, plan.mean_distance, plan.served_share) == (60, 0.75, 0.8)
    alike = solve(**keys, importance=3, demand_property="people")
    assert (alike.value, alike.total_distance, alike.mean_distance) == (6, 6, 1)


def test_demands_of_nothing_still_leave_a_mean():
    plan = siting.solve(on_line([0, 2], need=0), sites([0]), k=1, demand_property="need")
    assert (plan.radius, plan.mean_distance, plan.served_share) == (2, 1, 1)


def test_a_plan_may_open_nothing():
    plan = siting.solve(on_line([9]), sites([0]), objective="coverage", k=1, max_distance=1)
    assert (plan.value, plan.radius, plan.outliers, len(plan.clusters)) == (0, 0, ["c0"], 0)
    assert "0% of the clients served" in repr(plan)
    assert json.loads(json.dumps(plan.to_dict(), allow_nan=False))["longest_trip"] is None


def test_ties_are_broken_over_the_choice_of_sites(csv):
    table = csv("area,North,Mid,South / far,9,20,20 / a,9,1,2 / b,8,9,3")
    plan = siting.solve(distances=table, k=2)
    assert (plan.radius, plan.total_distance) == (9, 14)


@pytest.mark.parametrize(
    ("keys", "headline"),
    [
        ({"objective": "total", "k": 1}, "Total travel 280 people-km, optimal"),
        ({"objective": "total", "opening_cost": 150}, "Total cost 380, optimal"),
        ({"objective": "coverage", "k": 1, "max_distance": "6000m"}, "Coverage 80, optimal"),
        ({"objective": "sites", "max_distance": 10}, "Number of sites 2, optimal"),
    ],
)
def test_the_summary_names_the_value(keys, headline):
    summary = repr(solve(unit="km", **keys))
    assert headline in summary and "of 'people' served; the mean trip is" in summary


def test_an_unproved_coverage_has_its_bound_above_it():
    plan = solve(objective="coverage", k=1, max_distance=6)
    unproved = replace(plan, status="feasible", bound=100.0)
    assert unproved.gap == 0.25 and "no plan is above 100 (gap 25.00%)" in repr(unproved)


@pytest.mark.parametrize(
    ("keys", "words"),
    [
        ({"objective": "median", "k": 1}, "one of longest, total, coverage, sites"),
        ({"objective": "total"}, "k is missing.*or give opening_cost"),
        ({"objective": "coverage", "max_distance": 5}, "k is missing"),
        ({"objective": "coverage", "k": 1}, "coverage needs max_distance"),
        ({"objective": "sites", "max_size": [2, 2]}, "max_size lists a size.*needs k"),
        ({"k": 1, "opening_cost": 1}, "opening_cost has no part in the objective longest"),
        ({"objective": "sites", "opening_cost": -1}, "opening_cost must be a number of at least 0"),
        ({"objective": "sites", "opening_cost": "rnet"}, "opening_cost is 'rnet'.*mean 'rent'"),
        ({"objective": "total", "k": 1, "method": "fpt"}, "fpt approximates the longest trip"),
        ({"k": 1, "method": "fpt", "unserved_share": 0.1}, "fpt counts outliers"),
        ({"k": 1, "unserved_share": 5}, "unserved_share must be a number from 0 to 1"),
        ({"k": 1, "importance": 0}, "importance must be a number above 0"),
        ({"k": 1, "importance": "peeple"}, "importance is 'peeple'.*mean 'people'"),
    ],
)
def test_keys_that_ask_no_question_are_refused(keys, words):
    with pytest.raises(siting.InputError, match=words):
        solve(**keys)


@pytest.mark.parametrize(
    ("people", "words"),
    [
        ([1, -1], "'people' is not a number of at least 0 for 1 client: 'c1'"),
        ([1, "many"], "'people' is not a number of at least 0 for 1 client: 'c1'"),
        ([None, 1], "'people' is missing for 1 client: 'c0'"),
        ([0, 0], "'people' is 0 for every client"),
    ],
)
def test_a_bad_importance_is_named(people, words):
    with pytest.raises(siting.InputError, match=words):
        siting.solve(on_line([0, 1], people=people), objective="total", k=1, importance="people")


def test_a_total_beyond_the_floats_is_refused():
    trips = pd.DataFrame({"client": ["a", "b"], "facility": "x", "distance": 1e308})
    with pytest.raises(siting.InputError, match="too large to add up"):
        siting.solve(distances=trips, k=1, objective="total")


def test_power_does_not_pass_for_an_objective():
    with pytest.warns(siting.SitingWarning, match="power changes only the plan's cost"):
        assert solve(objective="total", k=1, power=2).value == 280


def test_importance_and_costs_are_read_from_a_table_of_pairs():
    rows = [("a", "X", 1, 9, 5), ("a", "Y", 4, 9, 1), ("b", "X", 7, 1, 5), ("b", "Y", 1, 1, 1)]
    pairs = trips(*(row[:3] for row in rows)).assign(
        visits=[row[3] for row in rows], rent=[row[4] for row in rows]
    )
    keys = {"objective": "total", "importance": "visits", "opening_cost": "rent"}
    assert siting.solve(distances=pairs, **keys).value == 16


def test_importance_and_costs_are_read_from_the_margins_of_a_matrix(csv):
    matrix = csv("area,X,Y,visits / a,1,4,9 / b,7,1,1 / rent,5,1,")
    keys = {"objective": "total", "importance": "visits", "opening_cost": "rent"}
    assert siting.solve(distances=matrix, **keys).value == 16


def test_progress_closes_in_on_the_value():
    seen = []
    solve(objective="coverage", k=1, max_distance=6, on_progress=seen.append)
    assert all(one.value <= 80 <= one.bound for one in seen if one.radius < math.inf)
    assert seen[0].radius == seen[0].bound == math.inf


def test_flags_and_config_files_take_the_question(cli, files, tmp_path):
    (tmp_path / "job.toml").write_text('objective = "total"\nopeningCost = "rent"')
    plan = cli("stats", *FILES, "--config", "job.toml", "--importance", "people", "--json")
    assert (plan["value"], plan["bound"], plan["lower_bound"]) == (175, 175, None)
    fewest = ["--objective", "sites", "--max-distance", 10, "--unservedShare", "1/4"]
    assert "Number of sites 1, optimal" in cli("stats", *FILES, *fewest)
    assert cli("estimate", *FILES, *fewest, "--json")["clients"] == 4
    assert "needs max_distance" in cli("estimate", *FILES, "--objective", "coverage", code=2)


def test_the_log_has_the_value_and_the_bound(cli, files):
    keys = ["--objective", "total", "-k", 1, "--importance", "people"]
    lines = cli("stream", *FILES, *keys, "--log-format", "json").splitlines()
    (solved,) = (json.loads(line) for line in lines if '"solved"' in line)
    assert (solved["objective"], solved["value"], solved["bound"]) == ("total", 280, 280)


def test_a_sweep_says_what_each_site_adds_to_the_coverage():
    keys = {"objective": "coverage", "importance": "people", "max_distance": 6}
    result = siting.sweep(CLIENTS, SITES, k="1..3", **keys)
    assert result.table["value"].tolist() == [80, 99, 100]
    assert result.table["saved"].tolist()[1:] == [19, 1]
    assert result.table["served_share"].tolist() == [0.8, 0.99, 1]
    assert list(result.plans) == [(1, None), (2, None), (3, None)]


def test_a_sweep_says_how_many_sites_each_distance_takes(cli, files):
    command = ["sweep", *FILES, "--objective", "sites", "--max-distance", "1,2,10..16:6"]
    rows = cli(*command, "--json")["scenarios"]
    assert [(row["k"], row["max_distance"], row["value"], row["saved"]) for row in rows] == [
        (None, 1, None, None),
        (None, 2, 3, None),
        (None, 10, 2, 1),
        (None, 16, 1, 1),
    ]
    assert "outliers=0, max_distance=1: No site is within" in cli(*command)


def test_a_scenario_starts_from_the_best_plan_that_is_legal_in_it(monkeypatch):
    starts, make_plan = [], scenario.make_plan

    def spy(dataset, config, *, start, **options):
        starts.append(start and start.value)
        return make_plan(dataset, config, start=start, **options)

    monkeypatch.setattr(scenario, "make_plan", spy)
    keys = {"objective": "coverage", "importance": "people"}
    siting.sweep(CLIENTS, SITES, k=[1, 2], max_distance=[0, 2], **keys)
    assert starts == [None, 50, 50, 80]


def test_sites_that_do_not_lower_the_radius_open_if_they_lower_the_mean():
    table = siting.sweep(on_line([0, 4, 50]), sites([0, 4, 40]), k="2..3").table
    assert table["radius"].tolist() == [10, 10]
    assert table["total_distance"].tolist() == [14, 10]
