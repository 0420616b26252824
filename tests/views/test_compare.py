import json

import pytest

import siting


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
