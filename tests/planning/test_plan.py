"""What a plan says, and what happens when the search ends without a proof."""

import json
import threading

import numpy as np
import pandas as pd
import pytest

import ksupplier
import siting
from siting._files import read_dataset
from siting._model.config import split_sources
from siting._planning.solution import assignment_of
from siting._planning.solving import make_plan
from tests.planning.lines import on_line, open_sites, sites

SCATTERED = pd.DataFrame(np.random.default_rng(1).random((3000, 2)), columns=["x", "y"])


def posed(clients, facilities=None, **keys):
    sources, config = split_sources({"clients": clients, "facilities": facilities} | keys)
    return read_dataset(sources, config), config


def test_the_dictionary_is_plain_json_under_the_users_ids():
    clients = on_line([0, 2, 50], id=["007", "008", "far"], people=[0.1, 0.2, 5])
    plan = siting.solve(
        clients, sites([0], id=[7]), k=1, outliers=1, power=3, demand_property="people"
    )
    result = json.loads(json.dumps(plan.to_dict(), allow_nan=False))
    longest = {"client": "008", "facility": 7, "cluster": 0, "distance": 2.0}
    assert result | {"read_millis": 0, "compute_millis": 0} == {
        "status": "optimal",
        "objective": "longest",
        "value": 2.0,
        "bound": 2.0,
        "gap": 0.0,
        "total_distance": pytest.approx(0.4),
        "mean_distance": pytest.approx(0.4 / 0.3),
        "served_share": pytest.approx(0.3 / 5.3),
        "radius": 2.0,
        "cost": 8.0,
        "lower_bound": 2.0,
        "guarantee": plan.guarantee,
        "clusters": [{"cluster": 0, "facility": 7, "size": 2, "load": 0.3, "radius": 2.0}],
        "assignments": [longest | {"client": "007", "distance": 0.0}, longest],
        "outliers": ["far"],
        "unserved": [{"client": "far", "importance": 5.0, "facility": 7, "distance": 50.0}],
        "breakdown": [],
        "longest_trip": longest,
        "distance": "points",
        "unit": None,
        "read": plan.read,
        "notes": [],
        "interrupted": False,
        "read_millis": 0,
        "compute_millis": 0,
    }
    assert "Longest trip of those served: client '008' to site 7" in str(plan)


def test_ids_of_mixed_types_stay_as_they_are():
    plan = siting.solve(on_line([0, 1, 2], id=pd.Series([1, 2.5, "3"], dtype=object)), k=1)
    assert [repr(row["client"]) for row in plan.to_dict()["assignments"]] == ["1", "2.5", "'3'"]


def test_cluster_i_has_the_ith_bounds():
    plan = siting.solve(on_line([0, 1, 2, 50]), k=2, min_size=[1, 3], max_size=[1, 3])
    assert plan.clusters[["cluster", "facility", "size"]].values.tolist() == [
        [0, "c3", 1],
        [1, "c1", 3],
    ]


def test_a_required_site_is_listed_even_with_no_client():
    facilities = sites([0, 100, 1], is_open=["no", "Yes", None])
    plan = siting.solve(on_line([0]), facilities, k=2, required="is_open")
    assert dict(plan.clusters[["facility", "size"]].values) == {"f0": 1, "f1": 0}


def test_properties_give_each_node_its_own_bound():
    clients = on_line([0, 1, 2], copies=[1, 1, 2])
    plan = siting.solve(clients, sites([0, 10]), k=2, redundancy="copies")
    assert (plan.radius, plan.assignments["client"].tolist()) == (8, ["c0", "c1", "c2", "c2"])
    facilities = sites([1, 5], least=[4, 3], most=[np.inf, 3])
    plan = siting.solve(clients, facilities, k=1, min_load="least", capacity="most")
    assert open_sites(plan) == ["f1"]


@pytest.mark.parametrize(
    ("key", "bad"),
    [("demand_property", -1), ("demand_property", "lots"), ("redundancy", 1.5), ("required", 2)],
)
def test_a_bad_property_names_its_node(key, bad):
    with pytest.raises(siting.InputError, match=r"'value' is .* for 1 \w+: 'c1'"):
        siting.solve(on_line([0, 1], value=[1, bad]), k=2, **{key: "value"})


def test_ctrl_c_gives_the_best_plan_so_far():
    def press_ctrl_c(state):
        if np.isfinite(state.radius) and not pressed:
            pressed.append(state.radius)
            raise KeyboardInterrupt

    pressed = []
    plan = siting.solve(SCATTERED, k=40, max_size=80, on_progress=press_ctrl_c)
    assert (plan.interrupted, plan.status) == (True, "feasible")
    assert plan.lower_bound < plan.radius <= pressed[0]
    assert "interrupted" in str(plan)


def test_stop_gives_the_best_plan_so_far():
    stop = threading.Event()

    def stop_at_first_plan(state):
        if np.isfinite(state.radius):
            stop.set()

    plan = siting.solve(SCATTERED, k=40, max_size=80, on_progress=stop_at_first_plan, stop=stop)
    assert plan.interrupted
    assert len(plan.assignments) == len(SCATTERED)


def test_no_plan_and_no_proof_is_a_time_limit_error(monkeypatch):
    def undecided(*_, **__):
        raise ksupplier.Undecided

    monkeypatch.setattr(ksupplier, "solve", undecided)
    with pytest.raises(siting.TimeLimitError, match="Raise time_limit"):
        siting.solve(on_line([0]), k=1)


def test_a_start_that_is_as_good_as_any_is_kept():
    """Either site serves the client as well, so only the start can decide."""
    instance = on_line([0]), sites([-1, 1])
    for site in ("f0", "f1"):
        start = siting.solve(*instance, k=1, required=[site])
        assert open_sites(make_plan(*posed(*instance, k=1), start=start)) == [site]


def test_a_stale_start_loses_what_is_gone():
    start = siting.solve(on_line([0, 10, 20]), sites([0, 10, 20]), k=3)
    today, _ = posed(on_line([0, 10, 20]).iloc[::-1], sites([0, 10, 20]).iloc[1:])
    assignment = assignment_of(start, today, k=2)
    served_by = assignment.sites[assignment.clusters]
    pairs = zip(today.clients.ids[assignment.clients], today.facilities.ids[served_by], strict=True)
    assert (len(assignment.sites), dict(pairs)) == (2, {"c1": "f1", "c2": "f2"})
