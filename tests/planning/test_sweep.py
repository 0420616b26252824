import json
import threading

import numpy as np
import pytest
from click.testing import CliRunner

import siting
from siting._cli import main
from siting._planning.sweep import scenario, split_ranges


@pytest.fixture
def clients(on_line):
    return on_line({"a": 0, "b": 2, "c": 10, "d": 11, "e": 30})


def test_each_row_says_what_one_more_site_saves(clients):
    result = siting.sweep(clients=clients, k=range(1, 6))
    assert result.table["radius"].tolist() == [19, 9, 2, 1, 0]
    assert result.table["saved"].tolist()[1:] == [10, 7, 1, 1]
    assert set(result.table["status"]) == {"optimal"}
    assert result.plans[3, 0].radius == 2
    assert not result.interrupted


def test_a_sweep_takes_the_keys_of_files_and_frames(clients):
    result = siting.sweep(clients.rename(columns={"id": "ref"}), k=[1, 2], client_id_column="ref")
    assert result.table["radius"].tolist() == [19, 9]


def test_a_sweep_over_outliers(clients):
    table = siting.sweep(clients=clients, k=1, outliers="0..1").table
    assert table[["radius", "served"]].to_numpy().tolist() == [[19, 5], [9, 4]]
    assert table["saved"][1] == 10


def test_with_both_ranges_savings_run_along_k(clients):
    rows = siting.sweep(clients=clients, k=[1, 2], outliers=[0, 1]).to_dict()["scenarios"]
    assert [row["saved"] for row in rows] == [None, 10, None, 7]


def test_an_impossible_scenario_is_a_row_with_its_reason(clients, monkeypatch):
    monkeypatch.delattr("siting._planning.reasons.searches")  # a row needs no suggestions
    result = siting.sweep(clients=clients, k="1..3", max_size=2)
    assert result.table["status"].tolist() == ["infeasible", "infeasible", "optimal"]
    assert "max_size" in result.table["reason"][0]
    assert list(result.plans) == [(3, 0)]


def test_fewer_clusters_than_required_sites_is_a_row_too(clients):
    table = siting.sweep(clients=clients, k="1..2", required=["a", "e"]).table
    assert table["status"].tolist() == ["infeasible", "optimal"]


def test_each_scenario_starts_from_its_neighbours_plan(clients, monkeypatch):
    starts, make_plan = [], scenario.make_plan

    def spy(dataset, config, *, start, **options):
        starts.append(start and start.radius)
        return make_plan(dataset, config, start=start, **options)

    monkeypatch.setattr(scenario, "make_plan", spy)
    siting.sweep(clients=clients, k=[3, 1, 2])
    assert starts == [None, 19, 9]


def test_stopping_keeps_the_scenarios_done(clients, tmp_path):
    stop = threading.Event()

    def on_progress(progress):
        if progress.radius == progress.lower_bound == 9:
            stop.set()

    result = siting.sweep(clients=clients, k="1..5", on_progress=on_progress, stop=stop)
    assert result.interrupted
    assert result.table["radius"].tolist() == [19, 9]
    assert "2 scenarios" in result.plot(tmp_path / "sweep.html").read_text(encoding="utf-8")


@pytest.mark.parametrize(
    ("given", "values"),
    [
        (3, [3]),
        (np.int64(3), [3]),
        (np.array([4, 2, 4]), [2, 4]),
        ("2..4", [2, 3, 4]),
        ("2-4", [2, 3, 4]),
        ("1, 10:30:10", [1, 10, 20, 30]),
    ],
)
def test_ways_to_write_a_range(given, values):
    keys, ranges = split_ranges({"k": given, "maxSize": 9})
    assert (keys, ranges) == ({"maxSize": 9}, {"k": values, "outliers": [0]})


@pytest.mark.parametrize(
    ("given", "words"),
    [
        (None, "k is missing"),
        ([], "at least one value"),
        ("8..2", "rising range"),
        ("2..8:0", "rising range"),
        ([0, 1], "k must be a whole number"),
        (2.5, "k must be a whole number"),
        ("1..999999999999", "at most 1,000 scenarios"),
    ],
)
def test_a_bad_range_is_refused(given, words):
    with pytest.raises(siting.InputError, match=words):
        split_ranges({"k": given})


def test_the_command_on_files(clients, tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    clients.to_csv("clients.csv", index=False)
    (tmp_path / "job.toml").write_text('k = "1..2"\nmax_size = 4')
    command = ["sweep", "--clients", "clients.csv", "--config", "job.toml"]

    as_json = CliRunner().invoke(main, [*command, "--json", "-k", "2..3"])
    assert [row["radius"] for row in json.loads(as_json.stdout)["scenarios"]] == [9, 2]

    readable = CliRunner().invoke(main, [*command, "--plot", "sweep.html", "--csv", "sweep.csv"])
    assert readable.exit_code == 0
    assert "k=1, outliers=0: " in readable.stdout
    assert (tmp_path / "sweep.csv").read_text().splitlines()[2].startswith('2,0,"optimal",9.0,')
    assert "one more site" in (tmp_path / "sweep.html").read_text(encoding="utf-8")


def test_a_sweep_over_max_distance_rises_in_the_datas_unit(clients):
    keys = {"k": 2, "unit": "m", "max_distance": "0.01km,5,9m,10"}
    result = siting.sweep(clients=clients, **keys)
    assert result.table["max_distance"].tolist() == [5, 9, 10]
    assert result.table["status"].tolist() == ["infeasible", "optimal", "optimal"]
    assert list(result.plans) == [(2, 0, 9), (2, 0, 10)]
    assert repr(result).split()[:4] == ["k", "outliers", "max_distance", "status"]


def test_plain_values_have_no_infinity(clients):
    plain = siting.sweep(clients=clients, k=2, max_distance="5,inf").to_dict()
    rows = json.loads(json.dumps(plain, allow_nan=False))["scenarios"]
    assert [(row["max_distance"], row["radius"]) for row in rows] == [(5, None), (None, 9)]


def test_one_max_distance_is_no_range(clients):
    result = siting.sweep(clients=clients, k="2..3", max_distance="9m", unit="m")
    assert list(result.plans) == [(2, 0), (3, 0)]
    assert result.table["max_distance"].tolist() == [9, 9]


@pytest.mark.parametrize(
    ("given", "values"),
    [
        ("0.1..0.3:0.1", [0.1, 0.2, 0.3]),
        ("10..30:10min", ["10min", "20min", "30min"]),
        ("1km-2km", ["1km", "2km"]),
        ("5, inf", [5, np.inf]),
        (np.array([2.5, 1]), [1, 2.5]),
        ("1e-3", None),
    ],
)
def test_ways_to_write_a_range_of_distances(given, values):
    assert split_ranges({"k": 1, "maxDistance": given})[1].get("max_distance") == values


@pytest.mark.parametrize(
    ("keys", "words"),
    [
        ({"k": 1, "max_distance": "500m..2km"}, "max_distance cannot sweep over"),
        ({"k": 1, "max_distance": [-1, 1]}, "max_distance must be"),
        ({"k": "1km..2km"}, "k must be a whole number"),
        ({"k": "1..40", "max_distance": "1..40"}, "at most 1,000 scenarios"),
        ({"k": "1..2", "objective": "coverage"}, "needs max_distance"),
        ({"max_distance": "1..2", "objective": "coverage"}, "k is missing"),
        ({"outliers": "1..2", "objective": "total"}, "k is missing.*or give opening_cost"),
    ],
)
def test_ranges_that_ask_no_question_are_refused(keys, words):
    with pytest.raises(siting.InputError, match=words):
        split_ranges(keys)


def test_a_range_that_steps_of_one_would_not_end_needs_a_step():
    with pytest.raises(siting.InputError, match="with a step"):
        split_ranges({"k": 1, "max_distance": "0.5..1"})
    assert split_ranges({"k": 1, "max_distance": "0.5..1:0.5"})[1]["max_distance"] == [0.5, 1]


def test_the_page_does_not_count_sites_that_stay_closed(clients, tmp_path):
    sweep = siting.sweep(clients, k=[1, 2], objective="total", opening_cost=1e6)
    assert "with up to 2 sites" in sweep.plot(tmp_path / "sweep.html").read_text("utf-8")
