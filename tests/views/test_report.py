"""What the report says and draws for unusual plans. No browser is needed."""

from dataclasses import replace

import numpy as np
import pandas as pd
import pytest

import siting
from siting._model.dataset import Nodes, objects
from siting._model.plan import with_nodes
from tests.views.pages import cells, rows, text_of, tips


@pytest.fixture
def page_of(tmp_path):
    return lambda plan: text_of(siting.report(plan, tmp_path / "plan.html"))


@pytest.mark.parametrize(
    ("changes", "words"),
    [
        ({}, "It is proved that no plan under these rules has a shorter longest trip."),
        ({"status": "feasible", "lower_bound": 2.5}, "below 2.5, so this one is at most 20% above"),
        ({"status": "feasible", "lower_bound": 0.0}, "Nothing is proved yet"),
        ({"status": "feasible", "guarantee": 3}, "at most 3 times the best radius"),
        ({"status": "feasible", "interrupted": True}, "The search was interrupted."),
        ({"status": "given", "lower_bound": None}, "as it was given. It breaks no rule."),
        ({"status": "given", "lower_bound": None, "broken": ["A is full."]}, "<li>A is full.</li>"),
    ],
)
def test_the_proof_is_put_in_plain_words(page_of, two_towns, changes, words):
    page = page_of(replace(two_towns, **changes))
    assert words in page
    assert ("Optimal" in page) == (not changes)


@pytest.mark.parametrize(("length", "shown"), [(111_319, "111.32 km"), (95, "95")])
def test_edges_get_a_unit_only_if_they_are_metres_over_the_globe(page_of, length, shown):
    client, site = (pd.DataFrame({"id": ["a"], "latitude": 0, "longitude": x}) for x in (0, 1))
    trips = pd.DataFrame({"client": ["a"], "facility": "a", "distance": length})
    assert f"longest trip is {shown}</h1>" in page_of(siting.solve(client, site, trips, k=1))


def test_clusters_that_share_a_site_have_their_own_bounds(page_of, on_line):
    clients, site = on_line({"a": 0, "b": 1, "c": 2}), on_line({"Hub": 0})
    page = page_of(siting.solve(clients, site, k=2, max_size=[1, 2], colocate=True))
    assert rows(page, "size") == {"Hub (cluster 0)": "1 of 1", "Hub (cluster 1)": "2 of 2"}


def test_a_scored_plan_may_have_more_clusters_than_sizes(page_of, on_line):
    today = pd.DataFrame({"client": ["a", "b"], "facility": ["a", "b"]})
    page = page_of(siting.score(on_line({"a": 0, "b": 9}), assignments=today, max_size=[3]))
    assert rows(page, "size") == {"a": "1 of 3", "b": "1"}


def test_a_required_site_without_clients_is_shown_empty(page_of, on_line):
    clients, sites = on_line({"a": 0}, team="red"), on_line({"Near": 1, "Idle": 9})
    page = page_of(siting.solve(clients, sites, k=2, required=["Idle"], group_property="team"))
    assert rows(page, "size") == {"Near": "1", "Idle": "0"}
    assert rows(page, "shares") == {"team=red": "100%"}


def test_many_sites_and_groups_are_cut_to_what_can_be_read(page_of, on_line):
    clients = on_line({f"c{i}": i for i in range(40)}, family=range(40))
    page = page_of(siting.solve(clients, k=40, group_property="family", chromatic=True))
    assert "the fullest 30 of 40" in page
    assert "the 30 largest of 40 groups" in page


def test_whole_minutes_show_no_false_peaks(page_of):
    trips = pd.DataFrame({"client": range(540), "facility": "A", "distance": np.arange(540) % 54})
    bins = tips(page_of(siting.solve(distances=trips, k=1)), "distances")
    assert [tip.split()[-1] for tip in bins] == ["20"] * 27


def test_a_plan_that_serves_nobody(page_of, on_line):
    plan = siting.solve(on_line({"a": 0}), on_line({"A": 9}), k=1, outliers=1, max_distance=1)
    assert "No client is served" in page_of(plan)


def test_a_stored_plan_is_drawn_as_far_as_todays_nodes_allow(page_of, two_towns):
    left = Nodes("client", objects(["ann", "bob"]), {}, np.array([[0.0, 0], [np.nan, np.nan]]))
    page = page_of(with_nodes(two_towns, left, None))
    assert "for lack of coordinates: 5 clients and 2 sites" in page
    assert "cannot be recounted" in page
    assert rows(page, "load") == {"West": "6", "East": "9"}


@pytest.mark.filterwarnings("ignore:k is more than")
@pytest.mark.parametrize(
    ("keys", "question"),
    [
        ({"k": "1..2"}, "What does one more site buy?"),
        ({"k": "1..101:50"}, "What do 50 more sites buy?"),
        ({"k": [1, 2, 4]}, "What do more sites buy?"),
        ({"k": 1, "outliers": [0, 2]}, "What do 2 more outliers buy?"),
    ],
)
def test_a_sweep_words_its_step_and_its_limit_and_names_its_first_sites(
    valley, tmp_path, keys, question
):
    sweep = siting.sweep(**valley, **keys, max_distance="1.5h")
    page = text_of(sweep.plot(tmp_path / "sweep.html"))
    assert f"<h1>{question}</h1>" in page
    assert "90 min" in cells(page, "scenarios")[0]
    for shown in page, sweep._repr_html_():
        assert "a limit of 90 min." in shown and "Opens V." in shown


def test_a_path_that_cannot_be_written_is_an_input_error(two_towns, tmp_path):
    with pytest.raises(siting.InputError, match="Cannot write"):
        siting.report(two_towns, tmp_path)
