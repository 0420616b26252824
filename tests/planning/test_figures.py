"""One meaning of "served", in a solved plan, a scored one and a comparison."""

import json
import math

import numpy as np
import pandas as pd
import pytest

import siting

pytestmark = pytest.mark.filterwarnings("ignore::siting.SitingWarning")

QUESTIONS = [
    {"objective": "coverage", "max_distance": 30},
    {"objective": "coverage", "max_distance": 60, "redundancy": 2},
    {"objective": "longest", "outliers": 3},
    {"objective": "total", "unserved_share": 0.2, "max_size": 5},
]


def town(seed):
    random = np.random.default_rng(seed)
    clients = pd.DataFrame(random.uniform(0, 100, (14, 2)), columns=["x", "y"]).assign(
        id=[f"c{i}" for i in range(14)],
        people=random.integers(1, 90, 14),
        ward=random.choice(["north", "south", None], 14),
        speaks=[list(random.choice(list("abc"), 2)) for _ in range(14)],
    )
    sites = pd.DataFrame(random.uniform(0, 100, (5, 2)), columns=["x", "y"])
    return clients, sites.assign(id=[f"s{i}" for i in range(5)])


def recounted(plan, clients, sites, reach):
    """Each client's people, the trips that serve it, and its nearest open site, in plain Python."""
    opened = sites[sites["id"].isin(plan.clusters["facility"])]
    for client in clients.itertuples():
        ways = {s.id: math.dist((s.x, s.y), (client.x, client.y)) for s in opened.itertuples()}
        own = plan.assignments.loc[plan.assignments["client"] == client.id, "facility"]
        trips = [ways[site] for site in own]
        yield client, trips if max(trips, default=0) <= reach else [], min(ways, key=ways.get), ways


def tally(rows):
    served = [(client.people, trip) for client, trips, *_ in rows for trip in trips]
    people = sum(client.people for client, *_ in rows)
    return [
        people,
        sum(client.people for client, trips, *_ in rows if trips) / people,
        np.average([t for _, t in served], weights=[w for w, _ in served]) if served else math.nan,
        max((trip for _, trip in served), default=math.nan),
    ]


@pytest.mark.parametrize("seed", range(3))
@pytest.mark.parametrize("keys", QUESTIONS, ids=str)
@pytest.mark.parametrize("scored", [False, True])
def test_every_figure_equals_a_recount_by_hand(seed, keys, scored):
    clients, sites = town(seed)
    keys = keys | {"importance": "people", "breakdown": ["ward", "speaks"]}
    if scored:
        sent = np.random.default_rng(seed).choice(["s0", "s1", "s2"], 20)
        given = pd.DataFrame({"client": np.resize(clients["id"][1:], 20), "facility": sent})
        plan = siting.score(clients, sites, assignments=given, **keys)
    else:
        plan = siting.solve(clients, sites, k=3, **keys)
    rows = list(recounted(plan, clients, sites, keys.get("max_distance", math.inf)))

    _, *figures = tally(rows)
    assert [plan.served_share, plan.mean_distance, plan.radius] == pytest.approx(
        np.nan_to_num(figures)
    )
    assert plan.clusters["size"].sum() == sum(len(trips) for _, trips, *_ in rows)
    assert plan.clusters["radius"].max() == plan.radius
    assert {row.client: row[2:] for row in plan.unserved.itertuples()} == {
        client.id: (client.people, site, pytest.approx(ways[site]))
        for client, trips, site, ways in rows
        if not trips
    }
    for name, group, *figures in plan.breakdown.to_numpy():
        values = [pd.Series(getattr(client, name), dtype=object).dropna() for client, *_ in rows]
        members = [r for r, v in zip(rows, values, strict=True) if group in (set(v) or {None})]
        assert figures == pytest.approx(tally(members), nan_ok=True)
    assert plan.breakdown.query("property == 'ward'")["importance"].sum() == clients["people"].sum()

    passing = [1 for _, trips, site, ways in rows if trips and min(trips) > ways[site] + 1e-9]
    said = [line.split()[0] for line in repr(plan).splitlines() if " past " in line]
    assert said == [str(len(passing))] * bool(passing)
    assert json.loads(json.dumps(plan.to_dict(), allow_nan=False))["unserved"] == (
        plan.unserved.to_dict("records")
    )


@pytest.fixture
def valley(on_line):
    """Today all go to A. B is within 10 of the east, and A of the west."""
    clients = on_line({"west": 4, "mid": 50, "east": 97, "far": 130}, people=[100, 10, 300, 20])
    sites = on_line({"A": 0, "B": 100})
    return {"clients": clients, "facilities": sites, "importance": "people", "unit": "km"}


def test_a_comparison_sets_like_against_like(valley):
    keys = valley | {"objective": "coverage", "max_distance": 10}
    today = siting.score(**keys, assignments=valley["clients"].assign(site="A"))
    comparison = siting.compare(today, siting.solve(**keys, k=1))

    assert comparison.figures.loc["mean_distance"].tolist() == [4, 3]
    assert comparison.sites.fillna(0)[["before", "after"]].sum().tolist() == [100, 300]
    assert comparison.moved.empty
    assert "Mean trip of those served 4 km -> 3 km" in repr(comparison)
    overall = [(400 + 500 + 29_100 + 2_600) / 430, (9_600 + 500 + 900 + 600) / 430]
    found = comparison.to_dict()
    assert [found[f"overall_mean_distance_{side}"] for side in ("before", "after")] == (
        pytest.approx(overall)
    )
    assert "nearest open site, 75.81 km -> 26.98 km" in repr(comparison)
    (west,) = comparison.lost.itertuples()
    assert (west.served_after, west.nearest_after, west.nearest_distance_after) == (False, "B", 96)


def test_the_summary_says_whom_its_trips_count(valley):
    summary = repr(siting.solve(**valley | {"importance": None}, k=1, outliers=2))
    assert "the mean trip is 16.5 km, and the longest is 30 km, among those served" in summary
    assert "nearest open site, the mean trip is 44.75 km, and the longest is 96 km" in summary


def test_one_who_can_reach_no_open_site_has_none(csv):
    plan = siting.solve(distances=csv("client,site,km / a,A,1 / b,A,2 / c,B,9"), k=1, outliers=1)
    assert plan.unserved.to_numpy().tolist() == [["c", 1, None, math.inf]]
    assert plan.to_dict()["unserved"][0]["distance"] is None
    assert "Those left out can reach no open site" in repr(plan)


def test_the_newly_served_are_ranked_by_people_and_then_by_change(on_line):
    clients = on_line({"home": 0, "few": 99, "near": 95, "far": 105, "most": 98})
    keys = {"objective": "coverage", "max_distance": 6, "importance": "people"}
    tables = clients.assign(people=[1, 5, 50, 50, 900]), on_line({"A": 0, "B": 100})
    before, after = (
        siting.solve(*tables, k=1, required="A", **keys),
        siting.solve(*tables, k=2, **keys),
    )
    assert siting.compare(before, after).gained["client"].tolist() == ["most", "far", "near", "few"]
    assert siting.compare(after, before).lost["client"].tolist() == ["most", "far", "near", "few"]


def test_a_total_has_its_true_unit_and_says_what_was_added(valley):
    keys = valley | {"objective": "total", "k": 1}
    assert "Total travel 11,600 people-km, optimal" in repr(siting.solve(**keys))
    assert "Total travel 179 km, optimal" in repr(siting.solve(**keys | {"importance": None}))
    keys["facilities"] = valley["facilities"].assign(euros=2000)
    summary = repr(siting.solve(**keys, opening_cost="euros"))
    assert "Total cost 13,600, optimal" in summary
    assert "adds opening costs ('euros') of 2,000 to travel of 11,600 people-km" in summary


def test_a_unit_that_the_data_states_is_shown(csv):
    distances = csv("client,site,distance_m / a,A,1270.24 / b,A,3456.789")
    assert "Radius 3,457 m, optimal" in repr(siting.solve(distances=distances, k=1))
    with pytest.raises(siting.InfeasibleError, match=r"3,456\.7 m of .* it is 3,456\.8 m to"):
        siting.solve(distances=distances, k=1, max_distance=3456.7)


def test_a_bound_on_shares_says_that_it_counts_rows(on_line):
    areas = on_line({"a": 0, "b": 1}, meals=["free", "paid"], children=[72, 28])
    keys = {"k": 1, "group_property": "meals", "max_share": 0.5}
    assert "counts rows" not in repr(siting.solve(areas, **keys))
    assert (
        "max_share counts rows, and not 'children': at site 'a', group 'meals=free' is 50% of the "
        "rows and 72% of 'children'"
    ) in repr(siting.solve(areas, importance="children", **keys))


def test_a_cap_on_groups_that_was_meant_for_the_sites_gets_a_note(on_line):
    clients = on_line({i: i for i in range(30)}, borough=["north", "south", "west"] * 10)
    keys = {"objective": "coverage", "max_distance": 99, "k": 2, "group_property": "borough"}
    (note,) = siting.solve(clients, max_per_group=2, **keys).notes
    assert "not the open sites, so it leaves out at least 18 of the 30 clients" in note
    assert siting.solve(clients, max_per_group=2, outliers=18, **keys).notes == []
    assert siting.solve(clients, max_per_group=5, **keys).notes == []


@pytest.mark.parametrize(
    ("column", "rule", "is_noted"),
    [
        ("free_meals", {"max_share": 0.5}, True),
        ("free_meals", {"chromatic": True}, False),
        ("household_id", {"max_share": 0.5}, False),
    ],
)
def test_a_column_of_counts_as_groups_gets_a_note(on_line, column, rule, is_noted):
    areas = on_line({i: i for i in range(20)}, **{column: range(5, 65, 3)})
    plan = siting.solve(areas, k=1, group_property=column, **rule)
    assert ["each of its 20 values names a group" in note for note in plan.notes] == [
        True
    ] * is_noted


def test_a_breakdown_binds_nothing_and_must_exist(valley):
    clients = valley["clients"].assign(side=["w", "w", "e", "e"])
    plain, broken_down = (
        siting.solve(**valley | {"clients": clients}, k=1, breakdown=name)
        for name in (None, "side")
    )
    assert plain.assignments.equals(broken_down.assignments) and plain.breakdown.empty
    assert list(broken_down.breakdown["group"]) == ["w", "e"]
    with pytest.raises(siting.InputError, match="'sides'"):
        siting.solve(**valley | {"clients": clients}, k=1, breakdown="sides")
