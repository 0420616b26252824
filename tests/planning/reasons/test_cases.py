"""Small problems with no plan: each gets the right reason, numbers and changes."""

import json
import threading

import pandas as pd
import pytest

import ksupplier
import siting
from siting._files import read_dataset
from siting._model.config import split_sources
from siting._planning.reasons import explain


def nodes(prefix, positions, **columns):
    ids = [f"{prefix}{number}" for number in range(len(positions))]
    return pd.DataFrame({"id": ids, "x": positions, "y": 0, **columns})


def clients(*positions, **columns):
    return nodes("c", positions, **columns)


def sites(*positions, **columns):
    return nodes("f", positions, **columns)


def edges(**reach):
    """Each client, and a letter for each site that it reaches."""
    rows = [(client, site, 1) for client, letters in reach.items() for site in letters]
    return pd.DataFrame(rows, columns=["client", "facility", "distance"])


def refusal(**keys):
    with pytest.raises(siting.InfeasibleError) as caught:
        siting.solve(**keys)
    error = caught.value
    assert all(reason["message"] in str(error) for reason in error.reasons[:5])
    json.dumps([error.reasons, error.suggestions], allow_nan=False)
    return error


def gist(error):
    reason = error.reasons[0]
    return reason["rule"], reason["found"], reason["limit"]


def test_a_far_client_is_named_with_the_distance_or_the_outlier_that_would_do():
    error = refusal(clients=clients(0, 10), facilities=sites(0), k=1, max_distance=5)
    assert gist(error) == ("max_distance", 10, 5)
    assert error.reasons[0]["clients"] == ["c1"]
    assert error.suggestions == [{"max_distance": 10}, {"outliers": 1}]
    assert "max_distance=10 (no smaller change to it works)" in str(error)
    assert "1 outlier, such as 'c1'" in str(error)


def test_a_distance_is_printed_so_that_it_works_as_printed():
    error = refusal(clients=clients(1 / 3), facilities=sites(0), k=1, max_distance=0.3)
    assert "max_distance=0.3333334 " in str(error)


def test_the_capacity_that_is_near_enough_is_too_small():
    data = {"clients": clients(0, 1), "facilities": sites(0, 100, beds=[1, 5])}
    error = refusal(**data, k=2, capacity="beds", max_distance=5)
    assert gist(error) == ("capacity", 2, 1)
    assert (error.reasons[0]["clients"], error.reasons[0]["facilities"]) == (["c0", "c1"], ["f0"])
    for change in ({"outliers": 1}, {"max_distance": 99}, {"capacity": 2}, {"colocate": True}):
        assert change in error.suggestions


@pytest.mark.parametrize(("unit", "enough"), [(1, 5), (0.1, 0.5)])
def test_the_totals_fit_but_whole_demands_do_not(unit, enough):
    needs = [round(need * unit, 9) for need in (3, 3, 2)]
    data = {"clients": clients(0, 1, 2, need=needs), "facilities": sites(0, 10)}
    error = refusal(**data, k=2, demand_property="need", capacity=4 * unit)
    assert gist(error) == ("capacity", pytest.approx(8 * unit), pytest.approx(8 * unit))
    assert "whole demands" in str(error)
    assert error.suggestions == [{"capacity": enough}, {"outliers": 1}]


def test_two_towns_with_no_edge_between_them():
    error = refusal(distances=edges(a1="A", a2="A", a3="A", b1="B", b2="B"), k=1)
    assert "two parts" in str(error)
    assert error.reasons[0]["clients"] == ["b1", "b2"]
    assert error.suggestions == [{"k": 2}, {"outliers": 2}]


def test_a_client_with_no_edge():
    data = {"clients": pd.DataFrame({"id": ["a", "island"]}), "distances": edges(a="A")}
    error = refusal(**data, k=1)
    assert (error.reasons[0]["rule"], error.reasons[0]["clients"]) == ("unreachable", ["island"])


def test_clients_that_share_no_site():
    error = refusal(distances=edges(a="A", b="B", c="C", hub="ABC"), k=2)
    assert (gist(error), error.reasons[0]["clients"]) == (("k", 3, 2), ["a", "b", "c"])


def test_a_cover_that_no_count_rules_out():
    error = refusal(distances=edges(a="AB", b="BC", c="CA"), k=1, max_size=9)
    assert "no choice of sites reaches 3 clients" in str(error)
    assert error.suggestions == [{"k": 2}, {"outliers": 1}]


TEAMS = {"group_property": "team"}


@pytest.mark.parametrize(
    ("keys", "expected", "change"),
    [
        ({"k": 2, "max_size": 2}, ("max_size", 6, 4), {"max_size": 3}),
        ({"k": 2, "max_size": 2}, ("max_size", 6, 4), {"k": 3}),
        ({"k": 2, "max_size": [1, 4]}, ("max_size", 6, 5), {"max_size": [2, 4]}),
        ({"k": 3, "min_size": 3}, ("min_size", 6, 9), {"k": 2}),
        ({"k": 2, "min_size": 3, "max_size": 2}, ("min_size", 3, 2), {"max_size": 3}),
        ({"k": 4, "min_size": 1}, ("k", 4, 3), {"colocate": True}),
        ({"k": 2, "redundancy": 3}, ("redundancy", 3, 2), {"redundancy": 2}),
        ({"k": 3, "redundancy": 2, "max_distance": 5}, ("redundancy", 1, 2), {"max_distance": 10}),
        ({"k": 1, "required": ["f0", "f1"]}, ("required", 2, 1), {"required": ["f1"]}),
        ({"k": 2, "capacity": 2}, ("capacity", 6, 4), {"outliers": 2}),
        ({"k": 1, "min_load": 7}, ("min_load", 6, 7), {"min_load": 6}),
        ({"k": 2, "min_load": 4, "required": ["f0", "f1"]}, ("min_load", 6, 8), {"min_load": 3}),
        ({"k": 3, "chromatic": True, **TEAMS}, ("chromatic", 4, 3), {"outliers": 1}),
        ({"k": 3, "min_per_group": 1, **TEAMS}, ("min_per_group", 2, 3), {"k": 2}),
        (
            {"k": 1, "max_per_group": {"red": 3, "blue": 5}, **TEAMS},
            ("max_per_group", 4, 3),
            {"max_per_group": {"red": 4, "blue": 5}},
        ),
        ({"k": 2, "max_share": 0.6, **TEAMS}, ("max_share", 2 / 3, 0.6), {"max_share": 0.67}),
        ({"k": 2, "min_share": 0.4, **TEAMS}, ("min_share", 1 / 3, 0.4), {"min_share": 0.33}),
        (
            {"k": 2, "diversity": 2, "max_share": 0.9, **TEAMS},
            ("diversity", 2 / 3, 0.5),
            {"diversity": 1.5},
        ),
    ],
)
def test_each_rule_is_blamed_with_its_numbers(keys, expected, change):
    people = clients(0, 1, 10, 11, 19, 20, team=["red"] * 4 + ["blue"] * 2)
    error = refusal(clients=people, facilities=sites(0, 10, 20), **keys)
    assert gist(error) == expected
    assert change in error.suggestions


def test_a_group_is_named_with_its_members():
    people = clients(0, 1, 2, team=["red", "blue", "red"])
    (reason,) = refusal(clients=people, k=1, chromatic=True, **TEAMS).reasons
    assert (reason["group"], reason["clients"]) == ("team=red", ["c0", "c2"])


def test_rules_that_only_clash_together_are_told_from_a_bystander():
    data = {"clients": clients(0, 1, 2, 100), "facilities": sites(0, 100)}
    error = refusal(**data, k=2, min_size=2, max_distance=5, capacity=9)
    assert [reason["rule"] for reason in error.reasons] == ["max_distance+min_size"]
    assert error.suggestions == [{"max_distance": 98}, {"min_size": 1}]


def test_where_no_single_change_helps_rules_are_dropped_together():
    data = {"clients": clients(0, 1), "facilities": sites(50)}
    error = refusal(**data, k=1, min_size=3, max_distance=5, max_size=9)
    assert error.suggestions == [{"max_distance": None, "min_size": None}]
    assert "drop max_distance and min_size" in str(error)


@pytest.fixture
def crowded():
    keys = {"clients": clients(*range(6)), "k": 2, "max_size": 2}
    sources, config = split_sources(keys)
    return read_dataset(sources, config), config


def test_with_no_time_left_there_is_a_reason_and_no_untried_change(crowded):
    stop = threading.Event()
    stop.set()
    for error in (explain(*crowded, seconds=0), explain(*crowded, seconds=60, stop=stop)):
        assert (gist(error), error.suggestions) == (("max_size", 6, 4), [])
        assert "Time ran out" in str(error)


def test_a_change_is_not_called_smallest_past_an_undecided_trial(crowded, monkeypatch):
    solve = ksupplier.solve

    def undecided_at_3(problem, **options):
        if problem.max_size == 3:
            raise ksupplier.Undecided
        return solve(problem, **options)

    monkeypatch.setattr(ksupplier, "solve", undecided_at_3)
    lines = str(explain(*crowded, seconds=60)).splitlines()
    assert "  - max_size=4 (a smaller change may work too)" in lines
    assert "  - k=3: 1 more site (no smaller change to it works)" in lines


def test_a_far_client_who_is_too_important_to_leave_out():
    people = clients(0, 10, 20, people=[70, 25, 5])
    keys = {"k": 1, "max_distance": 5, "importance": "people", "unserved_share": 0.1}
    error = refusal(clients=people, facilities=sites(0), **keys)
    assert "30% of the importance would go unserved, and unserved_share is 0.1" in str(error)
    assert error.suggestions == [{"max_distance": 10}, {"unserved_share": 0.3}]


def test_the_room_that_a_share_of_the_people_needs():
    people = clients(0, 1, 2, 3, people=[40, 40, 10, 10])
    keys = {"demand_property": "people", "capacity": 70, "unserved_share": 0.2}
    error = refusal(clients=people, facilities=sites(0), objective="total", k=1, **keys)
    assert gist(error) == ("capacity", 80, 70) and "even with unserved_share=0.2" in str(error)
    assert error.suggestions == [{"capacity": 80}, {"unserved_share": 0.4}]


def test_parts_are_weighed_by_their_importance():
    people = pd.DataFrame({"id": list("abc"), "people": [1, 1, 8]})
    keys = {"k": 1, "importance": "people", "unserved_share": 0.1}
    error = refusal(clients=people, distances=edges(a="X", b="X", c="Y"), **keys)
    assert error.reasons[0]["clients"] == ["a", "b"] and "20% of the importance" in str(error)


@pytest.mark.parametrize("rules", [{}, {"min_size": 1}, {"colocate": True}])
def test_without_k_no_reason_or_change_speaks_of_it(rules):
    keys = {"objective": "sites", "max_distance": 2, **rules}
    error = refusal(clients=clients(0, 7, 30), facilities=sites(0, 4, 20, 99), **keys)
    assert error.suggestions == [{"max_distance": 10}, {"outliers": 2}]
    assert "max_distance=10 (no smaller change" in str(error) and "k=" not in str(error)


def test_without_k_a_least_size_binds_only_the_open_sites():
    keys = {"objective": "sites", "min_size": 2, "max_size": 2}
    error = refusal(clients=clients(0, 1, 2), facilities=sites(0, 1, 2), **keys)
    assert "With any number of sites, no plan keeps max_size and min_size together" in str(error)
    assert error.suggestions == [{"max_size": 3}, {"min_size": 1}, {"outliers": 1}]


def test_coverage_fails_only_by_what_open_sites_must_have():
    keys = {"objective": "coverage", "k": 1, "max_distance": 1, "min_size": 2}
    error = refusal(clients=clients(0, 5), facilities=sites(0), **keys)
    assert "no plan keeps max_distance and min_size together." in str(error)
    assert error.suggestions == [{"max_distance": 5}, {"min_size": 1}]
