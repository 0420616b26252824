"""Several demands, `balance` and `load_share`, on four clients along a line."""

import itertools
import json

import pandas as pd
import pytest

import siting

CLIENTS = pd.DataFrame(
    {
        "id": list("abcd"),
        "x": [0, 1, 2, 10],
        "y": 0,
        "weight": [10, 10, 10, 10],
        "boxVolume": [1, 2, 3, 2],
        "poor": [5, 3, 0, 0],
    }
)
SITES = pd.DataFrame({"id": ["W", "E"], "x": [1, 10], "y": 0, "hold": [3, 9]})
BOTH = {"demand_property": ["weight", "boxVolume"]}
SHARE = {"demand_property": "weight", "load_share": {"poor": [0.1, 0.3]}}
TODAY = pd.DataFrame({"client": list("abcd"), "facility": list("WWWE")})


def solve(clients=CLIENTS, **keys):
    return siting.solve(clients, SITES, **{"k": 2} | keys)


def members(plan):
    return plan.assignments.groupby("facility")["client"].agg("".join).to_dict()


@pytest.mark.parametrize(
    ("keys", "west", "radius"),
    [
        (BOTH | {"capacity": {"weight": 30}}, "abc", 1),
        (BOTH | {"capacity": {"weight": 30, "boxVolume": "hold"}}, "ab", 8),
        (BOTH | {"min_load": {"boxVolume": 4}, "required": ["W", "E"]}, "ac", 9),
        ({"balance": {"weight": 0}}, "ab", 8),
        ({"balance": {"weight": 0, "boxVolume": 0.2}}, "ac", 9),
        (SHARE | {"min_size": 1}, "ac", 9),
        ({"load_share": {"poor": [1, "inf"]}, "min_size": 1}, "ac", 9),
    ],
)
def test_the_shortest_radius_under_each_rule(keys, west, radius):
    plan = solve(**keys)
    assert (members(plan)["W"], plan.radius, plan.status) == (west, radius, "optimal")


@pytest.mark.parametrize(
    ("keys", "value"),
    [
        ({"objective": "total"}, 110),
        ({"objective": "sites"}, 2),
        ({"objective": "coverage", "max_distance": 9}, 40),
    ],
)
def test_all_together_under_each_objective(keys, value):
    rules = SHARE | BOTH | {"capacity": {"boxVolume": 5}, "balance": {"weight": 0.1}}
    assert solve(**rules, **keys).value == value


def test_balance_opens_every_cluster_whatever_the_tolerance():
    assert len(solve(objective="sites").clusters) == 1
    assert len(solve(objective="sites", balance={"weight": 5}).clusters) == 2
    plan = solve(balance={"weight": 5}, min_size=[0, 2], max_size=[1, 3])
    assert plan.clusters["size"].tolist() == [1, 3]


def test_balance_shares_out_the_sum_over_all_clients():
    plan = solve(balance={"weight": 0.5}, outliers=2)
    assert "an even 20," in repr(plan)
    assert plan.clusters["load_weight"].min() == 10


def test_each_sum_is_a_column_and_is_shown(tmp_path):
    plan = solve(**BOTH, balance={"boxVolume": 0}, loadShare={"poor": [0.1, 0.3]})
    west = next(row for row in plan.to_dict()["clusters"] if row["facility"] == "W")
    assert (west["load"], west["load_boxVolume"], west["load_poor"]) == (20, 4, 5)
    assert "'poor' is 15% to 25% of 'weight' in a cluster" in repr(plan)
    page = siting.report(plan, tmp_path / "plan.html").read_text()
    for words in ("Balance of boxVolume", "Share of poor in weight", "Sum of poor"):
        assert words in page
    siting.export(plan, tmp_path / "plan.xlsx")
    assert pd.read_excel(tmp_path / "plan.xlsx", "clusters")["load_poor"].sum() == 8


def test_a_sweep_shares_out_anew_for_each_k():
    sweep = siting.sweep(CLIENTS, SITES, k=[1, 2], balance={"weight": 0})
    assert sweep.table["radius"].tolist() == [9, 8]


@pytest.fixture
def files(tmp_path):
    CLIENTS.to_csv(tmp_path / "c.csv", index=False)
    SITES.to_csv(tmp_path / "s.csv", index=False)
    return ["--clients", str(tmp_path / "c.csv"), "--facilities", str(tmp_path / "s.csv")]


def test_flags_and_config_files(cli, files, tmp_path):
    (tmp_path / "job.toml").write_text(
        'demandProperty = ["weight", "boxVolume"]\ncapacity = {boxVolume = "hold"}\n'
    )
    bound = ["--capacity", json.dumps({"boxVolume": "hold"})]
    for keys in (
        ["--config", str(tmp_path / "job.toml")],
        ["--demand-property", "weight,boxVolume", *bound],
        ["--demand-property", "weight", "--demand-property", "boxVolume", *bound],
    ):
        assert cli("stats", *files, "-k", "2", *keys, "--json")["radius"] == 8


def test_one_demand_may_have_a_comma_in_its_name():
    clients = CLIENTS.rename(columns={"weight": "kg,net"})
    for capacity in (20, {"kg,net": 20}):
        assert solve(clients, demand_property="kg,net", capacity=capacity).radius == 8


def test_an_estimate_accounts_for_the_columns(cli, files):
    keys = ["--balance", '{"boxVolume": 0.1}', "--load-share", '{"poor": [0, 1]}']
    found = cli("estimate", *files, *keys, "--json")
    uses = {name: use for table in found["columns"].values() for name, use in table.items()}
    assert "balance" in uses["boxVolume"]
    assert "load_share" in uses["poor"]


def test_a_score_names_the_key_and_the_measure():
    rules = SHARE | BOTH | {"capacity": {"boxVolume": "hold"}, "balance": {"weight": 0.1}}
    assert siting.score(CLIENTS, SITES, assignments=TODAY, **rules).broken == [
        "The rule capacity is broken: there is too much 'boxVolume' at site 'W' (6 against 3).",
        "The rule balance is broken: there is too little 'weight' at site 'E' (10 against 18).",
        "The rule balance is broken: there is too much 'weight' at site 'W' (30 against 22).",
        "The rule load_share is broken: the share of 'poor' is too small at site 'E' "
        "(0% against 10%).",
    ]
    [closed] = siting.score(CLIENTS, SITES, assignments=TODAY, k=3, balance={"weight": 2}).broken
    assert closed.startswith("The rule balance is broken: there are too few clients at a closed")


@pytest.mark.parametrize(
    ("keys", "words", "change"),
    [
        (
            BOTH | {"capacity": {"weight": 30, "boxVolume": 3}},
            "for 'boxVolume' is at most 6, but the demand is 8",
            {"capacity": {"weight": 30, "boxVolume": 4}},
        ),
        (
            BOTH | {"capacity": {"weight": 19, "boxVolume": 3}},
            "for 'weight' is at most 38, but the demand is 40",
            {"capacity": {"weight": 20, "boxVolume": 4}},
        ),
        (
            BOTH | {"min_load": {"boxVolume": 9}},
            "min_load for 'boxVolume' keeps every site closed",
            {"min_load": {"boxVolume": 8}},
        ),
        (
            {"balance": {"weight": 0, "poor": 0.1}},
            "allows 4.4 of 'poor' in a cluster, below that of 1 client ('a')",
            {"balance": {"weight": 0, "poor": 0.25}},
        ),
        (
            {"balance": {"weight": 0.1}, "redundancy": 2},
            "allows 44 of 'weight' in 2 clusters, but they must hold 80",
            {"balance": {"weight": 1}},
        ),
        (
            {"balance": {"weight": 0.1}, "max_distance": 2},
            "balance for 'weight' allows 22",
            {"balance": {"weight": 0.5}},
        ),
        (
            {"balance": {"weight": 0.1}, "k": 3, "colocate": True},
            "Each cluster would need 12 to 14.67 of 'weight'",
            {"k": 4},
        ),
        (
            SHARE | {"load_share": {"poor": [0.25, 0.5]}},
            "'poor' at 25% of 'weight' in a cluster, but over all clients it is 20%",
            {"load_share": {"poor": [0.2, 0.5]}},
        ),
        (
            SHARE | {"load_share": {"poor": [0.19, 0.21]}, "min_size": 2},
            "Each cluster would need 'poor' at 19% to 21% of 'weight'",
            {"load_share": {"poor": [0.15, 0.25]}},
        ),
    ],
)
def test_no_plan_has_a_reason_and_changes_that_work(keys, words, change):
    with pytest.raises(siting.InfeasibleError) as caught:
        solve(**keys)
    assert words in str(caught.value)
    assert change in caught.value.suggestions
    for suggestion in caught.value.suggestions:
        solve(**keys | suggestion)


def test_counting_rules_out_no_share_that_outliers_can_reach():
    for least, outliers in itertools.product((0.25, 0.4, 0.5), (1, 2, 3)):
        keys = SHARE | {"load_share": {"poor": [least, 1]}, "outliers": outliers}
        if least <= {1: 8 / 30, 2: 0.4, 3: 0.5}[outliers]:
            assert siting.solve(CLIENTS, SITES, k=1, **keys).status == "optimal"
        else:
            with pytest.raises(siting.InfeasibleError, match="cannot make up for that"):
                siting.solve(CLIENTS, SITES, k=1, **keys)


@pytest.mark.parametrize(
    ("keys", "words"),
    [
        (BOTH | {"capacity": 30}, 'Give a map, such as {"weight": 30}'),
        (BOTH | {"min_load": {"wieght": 1}}, "Did you mean 'weight'"),
        ({"capacity": {"weight": 1}}, "demand_property is not given"),
        (BOTH | {"capacity": {"weight": -1}}, "capacity for 'weight' must be a number"),
        (BOTH | {"capacity": {"weight": "room"}}, "'room'"),
        ({"balance": {"wieght": 0.1}}, "'wieght'"),
        ({"balance": {"weight": None}}, "balance for 'weight' must be a number"),
        ({"demand_property": "weight,poor"}, "give a list, or repeat the flag"),
        ({"balance": 0.1}, "balance must be a map"),
        ({"balance": {"weight": 0.1}, "objective": "sites", "k": None}, "which needs k"),
        ({"load_share": {"poor": [0.3, 0.1]}}, "load_share for 'poor' must be [least, most]"),
        ({"load_share": {"poor": 0.3}}, "load_share for 'poor' must be [least, most]"),
        (BOTH | {"method": "fpt"}, "fpt cannot keep several demands"),
        ({"balance": {"weight": 1}, "method": "fpt"}, "fpt cannot keep balance"),
        (SHARE | {"method": "fpt"}, "fpt cannot keep load_share"),
        (SHARE | {"clients": CLIENTS.assign(poor=[1, -1, 1, 1])}, "at least 0 for 1 client: 'b'"),
        (SHARE | {"clients": CLIENTS.assign(poor=[1, None, 1, 1])}, "missing for 1 client: 'b'"),
    ],
)
def test_bad_input_is_named(keys, words):
    with pytest.raises(siting.InputError) as caught:
        solve(**keys)
    assert words in str(caught.value)
