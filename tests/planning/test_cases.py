"""Faults that users of similar tools have met, each cut down to a few points."""

from decimal import Decimal

import numpy as np
import pandas as pd
import pytest

import siting
from tests.planning.lines import on_line, open_sites, sites, trips


def test_a_client_beyond_max_distance_is_named_with_the_changes_that_work():
    with pytest.raises(siting.InfeasibleError, match="c1") as caught:
        siting.solve(on_line([0, 10]), sites([0]), k=1, max_distance=5)
    assert {"max_distance": 10} in caught.value.suggestions
    assert {"outliers": 1} in caught.value.suggestions


def test_capacity_out_of_reach_is_of_no_use():
    instance = on_line([0, 1]), sites([0, 100], beds=[1, 5])
    keys = {"k": 2, "capacity": "beds", "max_distance": 5}
    with pytest.raises(siting.InfeasibleError):
        siting.solve(*instance, **keys)
    plan = siting.solve(*instance, **keys, outliers=1)
    assert (plan.radius, plan.outliers) == (0, ["c1"])


@pytest.mark.parametrize(
    ("clients", "keys", "apart", "together"),
    [([0, 1, 2], {"max_size": 2}, 8, 2), ([0, 1], {"redundancy": 2}, 10, 1)],
)
def test_clusters_share_a_site_only_when_allowed(clients, keys, apart, together):
    instance = on_line(clients), sites([0, 10])
    assert siting.solve(*instance, k=2, **keys).radius == apart
    assert siting.solve(*instance, k=2, **keys, colocate=True).radius == together


def test_fpt_shares_sites_unless_told_not_to():
    instance, keys = (on_line([0, 1, 2]), sites([0, 10])), {"k": 2, "max_size": 2, "method": "fpt"}
    assert open_sites(siting.solve(*instance, **keys)) == ["f0", "f0"]
    assert open_sites(siting.solve(*instance, **keys, colocate=False)) == ["f0", "f1"]


def test_exact_sizes_send_clients_past_their_nearest_site():
    plan = siting.solve(on_line([0, 1, 2, 3, 4, 100]), sites([0, 100]), k=2, min_size=3, max_size=3)
    assert (plan.radius, plan.status, plan.clusters["size"].tolist()) == (97, "optimal", [3, 3])
    assert (plan.longest_trip["client"], plan.longest_trip["facility"]) == ("c3", "f1")


def test_demand_is_never_split():
    clients = on_line([0, 1, 2], people=[3, 3, 2])
    with pytest.raises(siting.InfeasibleError):
        siting.solve(clients, sites([0, 2]), k=2, demand_property="people", capacity=4)


@pytest.mark.parametrize(("ids", "radius"), [([0, 1, 2], 20), ([1, 0, 2], 10)])
def test_required_names_ids_and_not_flags_or_positions(ids, radius):
    places = on_line([0, 10, 20], id=ids)
    assert siting.solve(places, places, k=1, required=[0]).radius == radius


@pytest.mark.parametrize("required", [[7], "open", [True]])
def test_an_unknown_required_site_is_an_error(required):
    with pytest.raises(siting.InputError, match="required"):
        siting.solve(on_line([0, 10, 20], id=[0, 1, 2]), k=1, required=required)


def test_more_clusters_than_sites():
    plan = siting.solve(on_line([0, 9]), sites([0, 9]), k=5, max_size=3)
    assert (plan.radius, open_sites(plan)) == (0, ["f0", "f1"])


def test_one_client_solves_and_none_is_an_error():
    assert siting.solve(on_line([4]), k=1).radius == 0
    with pytest.raises(siting.InputError, match="clients table has no rows"):
        siting.solve(on_line([]), k=1)


@pytest.mark.parametrize("source", ["distances", "network"])
def test_a_missing_edge_is_never_zero(source):
    links = pd.DataFrame({"source": ["a", "c"], "target": ["b", "d"], "distance": [1, 2]})
    towns = pd.DataFrame({"id": list("abcd")})
    assert siting.solve(towns, k=2, **{source: links}).radius == 2
    with pytest.raises(siting.InfeasibleError, match=r"(2|two) .*parts"):
        siting.solve(towns, k=1, **{source: links})


def test_edges_win_over_coordinates_and_the_summary_says_so():
    instance = on_line([0]), sites([1, 3]), trips(("c0", "f0", 9), ("c0", "f1", 3))
    by_edges = siting.solve(*instance, k=1)
    by_points = siting.solve(*instance, k=1, distance="points")
    assert (open_sites(by_edges), open_sites(by_points)) == (["f1"], ["f0"])
    assert "Distance: edges" in str(by_edges)
    assert "Distance: points" in str(by_points)


@pytest.mark.parametrize("source", ["distances", "network"])
@pytest.mark.parametrize("distance", ["edges", "paths"])
@pytest.mark.parametrize(
    ("direction", "site"), [("to_facility", "A"), ("from_facility", "B"), ("undirected", "A")]
)
def test_one_way_distances(source, distance, direction, site):
    rows = [("c", "A", 1), ("A", "c", 9), ("c", "B", 5), ("B", "c", 5)]
    links = {source: pd.DataFrame(rows, columns=["source", "target", "distance"])}
    nodes = pd.DataFrame({"id": ["c"]}), pd.DataFrame({"id": ["A", "B"]})
    plan = siting.solve(*nodes, k=1, direction=direction, distance=distance, **links)
    assert open_sites(plan) == [site]


@pytest.mark.parametrize("bad", [-1, "far", True])
def test_a_bad_distance_names_both_ends(bad):
    with pytest.raises(siting.InputError, match="from 'c1' to 'f0'"):
        siting.solve(distances=trips(("c0", "f0", 1), ("c1", "f0", bad), ("c2", "f0", 1)), k=1)


@pytest.mark.parametrize(
    ("column", "keys"),
    [
        ("x", {}),
        ("kind", {"group_property": "kind", "diversity": 2}),
        ("people", {"demand_property": "people"}),
    ],
)
def test_a_missing_property_gives_the_count_and_the_ids(column, keys):
    clients = on_line([0.0, 1, 2], kind=list("aba"), people=[1.0, 2, 3])
    clients.loc[1, column] = None
    with pytest.raises(siting.InputError, match="1 client: 'c1'"):
        siting.solve(clients, k=1, **keys)


def test_a_repeated_id_is_an_error():
    with pytest.raises(siting.InputError, match="1 id: 'a'"):
        siting.solve(on_line([0, 1, 2], id=list("aba")), k=1)


def test_points_of_mixed_systems_are_an_error():
    on_globe = pd.DataFrame({"id": ["f0"], "lat": [50], "lon": [8]})
    with pytest.raises(siting.InputError, match=r"mixed systems.*2 clients.*'c0'.*'f0'"):
        siting.solve(on_line([0, 1]), on_globe, k=1)


@pytest.mark.parametrize("required", [{"f1"}, np.array(["f1"]), pd.Series(["f1"]), "f1"])
def test_values_of_other_types_are_accepted(required):
    facilities = sites([0, 10, 20], beds=[Decimal("2.5")] * 3)
    for capacity in (Decimal("2.5"), "beds"):
        keys = {"k": np.int64(2), "required": required, "capacity": capacity}
        assert siting.solve(on_line([0, 1, 2]), facilities, **keys).radius == 8


def test_a_large_balanced_problem_gives_a_plan_and_shows_progress():
    points = pd.DataFrame(np.random.default_rng(0).random((23_000, 2)), columns=["x", "y"])
    seen = []
    plan = siting.solve(
        points, k=10, min_size=1150, max_size=4600, gap=float("inf"), on_progress=seen.append
    )
    assert plan.clusters["size"].between(1150, 4600).all()
    assert len(plan.assignments) == 23_000
    assert min(state.radius for state in seen) >= plan.radius >= plan.lower_bound
