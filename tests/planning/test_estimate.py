"""What an estimate counts, and the refusal of a problem that needs more than its limit.

The benchmarks compare the estimate with measured peaks.
"""

import re

import numpy as np
import pandas as pd
import pytest

import ksupplier
import siting
from siting._files import read_dataset
from siting._model.config import split_sources
from siting._planning.estimating import estimate
from siting._planning.problem import build_problem
from tests.planning.lines import on_line, sites, trips

MIB = 2**20
N = 20_000
PEOPLE = on_line(np.arange(N), pair=np.arange(N) // 2, band=np.arange(N) % 3)
PAIRS = {"clients": PEOPLE, "k": 5_000, "group_property": "pair", "chromatic": True}
TOTAL = {"clients": PEOPLE, "facilities": sites(range(0, N, 20)), "objective": "total", "k": 4}


def read(**keys):
    sources, config = split_sources(keys)
    return read_dataset(sources, config), config


def need(**keys):
    return estimate(*read(**keys | {"max_memory": 2**60}))["memory_bytes"]


def refusal(**keys):
    with pytest.raises(siting.InputError, match="would need about") as caught:
        siting.solve(**keys)
    return str(caught.value)


@pytest.fixture
def no_search(monkeypatch):
    monkeypatch.delattr(ksupplier, "solve")


def test_a_sum_counts_the_pairs_that_the_solver_keeps():
    assert need(**TOTAL) > need(**TOTAL, max_distance=100) + 300 * MIB
    assert need(**TOTAL) > need(**TOTAL | {"k": 500}) + 300 * MIB


def test_a_sparse_table_has_only_its_own_pairs():
    table = trips(*((f"c{number}", f"f{number}", 1) for number in range(5_000)))
    assert need(distances=table, objective="sites") < need(clients=on_line([0]), k=1) + 20 * MIB


def test_no_more_clusters_count_than_can_open():
    few = PAIRS | {"facilities": sites(range(50))}
    with pytest.warns(siting.SitingWarning, match="k is more than"):
        assert need(**few) < 1.1 * need(**few | {"k": 50}) < need(**few, colocate=True)


def test_only_groups_that_can_bind_reach_the_solver():
    alone = PAIRS | {"group_property": "id"}
    assert build_problem(*read(**alone)).groups == ()
    assert estimate(*read(**alone))["groups"] == N
    assert need(**alone) < 1000 * MIB < need(**PAIRS)


def test_sentences_name_the_right_group_beside_those_that_cannot_bind():
    keys = {"clients": on_line(range(5), team=list("abccc")), "group_property": "team"}
    with pytest.raises(siting.InfeasibleError) as caught:
        siting.solve(**keys, k=2, chromatic=True, max_per_group=2)
    assert [(one["rule"], one["group"]) for one in caught.value.reasons] == [
        ("chromatic", "team=c")
    ]
    today = pd.DataFrame({"client": keys["clients"]["id"], "site": "c0"})
    [sentence] = siting.score(**keys, assignments=today, max_per_group=2).broken
    assert "group 'team=c' at site 'c0' (3 against 2)" in sentence


def test_a_refusal_gives_the_need_and_the_limit_before_any_search(no_search):
    message = refusal(**PAIRS, max_memory="1GiB")
    assert f"about {need(**PAIRS) / 2**30:.3g} GiB of memory, and max_memory is 1 GiB" in message


def test_the_limit_is_the_estimate_to_the_byte():
    keys = {"clients": on_line([0, 1, 5]), "k": 2}
    assert siting.solve(**keys, max_memory=need(**keys)).radius == 1
    needed, allowed = re.findall(r"[\d.]+ MiB", refusal(**keys, max_memory=need(**keys) - 1))
    assert needed != allowed


def test_the_default_limit_is_the_containers(monkeypatch, no_search):
    monkeypatch.setattr(ksupplier.Machine, "here", lambda: ksupplier.Machine(2, 1024 * MIB))
    assert "this machine or its container has 1 GiB" in refusal(**PAIRS)


def test_the_advice_on_k_and_groups_is_true(no_search):
    message = refusal(**PAIRS, max_memory="1GiB")
    k = int(re.search(r"k=(\d+)", message)[1])
    assert need(**PAIRS | {"k": k}) <= 1024 * MIB < need(**PAIRS | {"k": 2 * k})
    groups = int(re.search(r"([\d,]+) groups in place of 10,000", message)[1].replace(",", ""))
    assert need(**PAIRS | {"clients": PEOPLE.assign(pair=np.arange(N) % groups)}) <= 1024 * MIB
    assert "max_distance" not in message


def test_the_advice_on_distance_and_sites_is_true(no_search):
    message = refusal(**TOTAL, max_memory="500MiB")
    limit = float(re.search(r"max_distance=(\d+)", message)[1])
    assert need(**TOTAL, max_distance=limit) <= 500 * MIB < need(**TOTAL, max_distance=2 * limit)
    count = int(re.search(r"(\d+) sites in place of 1,000", message)[1])
    assert need(**TOTAL | {"facilities": sites(range(count))}) <= 500 * MIB
    assert "k=" not in message


def test_no_advice_where_nothing_would_fit(no_search):
    assert "would fit" not in refusal(**TOTAL, max_memory="1MiB")


def test_a_vast_k_is_refused_before_an_array_is_that_long(no_search):
    assert "It would fit with k=" in refusal(clients=on_line([0, 1]), k=10**7, max_memory="500MiB")


def test_counting_answers_an_impossible_problem_that_is_also_too_large(no_search):
    with pytest.raises(siting.InfeasibleError, match="asks for 25,000 clients in 5,000 clusters"):
        siting.solve(**PAIRS, min_size=5, max_memory="1GiB")


def test_a_change_that_would_not_fit_is_not_tried():
    keys = {"clients": on_line(range(6)), "k": 2, "max_size": 2}
    with pytest.raises(siting.InfeasibleError) as caught:
        siting.solve(**keys, max_memory=need(**keys))
    assert {"max_size": 3} in caught.value.suggestions
    assert not any("k" in one for one in caught.value.suggestions)


def test_a_k_is_suggested_however_far_it_lies_below():
    with pytest.raises(siting.InfeasibleError) as caught:
        siting.solve(on_line(range(6)), k=5_000, min_size=3, colocate=True)
    assert {"k": 2} in caught.value.suggestions


def test_an_estimate_notes_the_refusal_even_under_strict():
    with pytest.warns(siting.SitingWarning, match="A solve would be refused"):
        figures = estimate(*read(**PAIRS, max_memory="1GiB", strict=True))
    assert figures["notes"] == [f"A solve would be refused. {refusal(**PAIRS, max_memory='1GiB')}"]
    assert figures["memory_bytes"] == need(**PAIRS)


def test_a_sweep_is_refused_before_its_first_scenario(no_search):
    with pytest.raises(siting.InputError, match="It would fit with k="):
        siting.sweep(**PAIRS | {"k": [2, 5_000]}, max_memory="1GiB")


def test_a_score_counts_the_broken_rules_that_it_would_list():
    today = pd.DataFrame({"client": PEOPLE["id"][:4], "site": "c0"})
    with pytest.raises(siting.InputError, match=r"Scoring this would need .* fit without k"):
        siting.score(**PAIRS, assignments=today, min_per_group=1, max_memory="1GiB")
    assert siting.score(PEOPLE, assignments=today, max_memory="1GiB").radius == 3
