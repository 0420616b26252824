"""The objectives that are sums, on problems of the size at which their short cuts matter."""

import itertools
import math
from dataclasses import replace

import numpy as np
import pytest

from ksupplier import (
    Assignment,
    Group,
    Infeasible,
    Paths,
    Points,
    Problem,
    Table,
    partition,
    solve,
)
from ksupplier._model.instance import Instance
from ksupplier._model.objective import UNSERVED
from ksupplier._portfolio.schedule import Portfolio
from ksupplier._search.resumable import Resumable
from ksupplier._tuning import Arcs, Enumeration, FewestSites, LagrangianSum, MergedBound, SumProgram
from tests.solver.alone import stage_of
from tests.solver.recount import recount
from tests.solver.test_sparse import Elsewhere

pytestmark = pytest.mark.filterwarnings("error::RuntimeWarning")

QUESTIONS = {
    "longest": {},
    "total": {"objective": "total"},
    "coverage": {"objective": "coverage", "max_distance": 0.25},
}


def town(seed, kind="points", n=120, m=16, k=4):
    random = np.random.default_rng(seed)
    places = random.random((n, 2))
    distances = Points(places, places[:m])
    if kind == "one-way":
        tails = np.repeat(np.arange(n), 7)
        heads = np.argsort(Points(places).from_clients(range(n)))[:, 1:8].ravel()
        lengths = Points(places).between(tails, heads) * random.uniform(0.8, 1.5, len(tails))
        ring = np.arange(n), np.roll(np.arange(n), 1), np.full(n, 2.0)
        arcs = map(np.append, (tails, heads, lengths), ring)
        distances = Paths(*arcs, n, np.arange(n), np.arange(m), directed=True)
    return Problem(distances, k, importance=random.integers(1, 50, n))


def best_of_all_choices(problem):
    """The value and the total distance."""
    rows = problem.distances.from_sites(range(problem.distances.n_sites))
    people, ranks = problem.importance, []
    for trips in (np.min(chosen, axis=0) for chosen in itertools.combinations(rows, problem.k)):
        is_near = trips <= (problem.max_distance or math.inf)
        total = people[is_near] @ trips[is_near]
        value = {"longest": trips.max(), "total": total, "coverage": -people[is_near].sum()}
        ranks.append((value[problem.objective], total))
    return abs(min(ranks)[0]), min(ranks)[1]


@pytest.mark.parametrize("kind", ["points", "one-way"])
@pytest.mark.parametrize("question", QUESTIONS)
def test_branch_and_bound_on_a_core_within_horizons_is_exact(question, kind, monkeypatch):
    monkeypatch.setattr(Enumeration, "most_sites", 0)
    monkeypatch.setattr(SumProgram, "tiny_pairs", 0)
    monkeypatch.setattr(Arcs, "most_pairs", 120 * 11)
    monkeypatch.setattr(LagrangianSum, "most_pairs_without_a_core", 0)
    monkeypatch.setattr(LagrangianSum, "core_columns", 2)
    monkeypatch.setattr(LagrangianSum, "core_per_site", 1)
    for seed in range(2):
        problem = replace(town(seed, kind), **QUESTIONS[question])
        solution = solve(problem)
        assert solution.status == "optimal"
        found = solution.value, solution.total_distance
        assert found == pytest.approx(best_of_all_choices(problem)), seed


@pytest.mark.parametrize("kind", ["points", "one-way"])
@pytest.mark.parametrize("question", ["total", "coverage"])
def test_merged_clients_give_a_good_plan_and_a_true_bound(question, kind, monkeypatch):
    monkeypatch.setattr(Enumeration, "most_sites", 0)
    monkeypatch.setattr(Arcs, "most_seconds", 0)
    monkeypatch.setattr(Arcs, "cells", 150)
    monkeypatch.setattr(MergedBound, "first_cells", 12)
    monkeypatch.setattr(MergedBound, "tiles", 10)
    problem, seen = replace(town(0, kind, n=600), **QUESTIONS[question]), []
    solution = solve(problem, gap=0.15, on_progress=seen.append)
    best, sign = best_of_all_choices(problem)[0], -1 if question == "coverage" else 1
    assert all(sign * progress.bound <= sign * best * (1 + sign * 1e-9) for progress in seen)
    assert best / 1.15 <= solution.bound <= best * 1.15
    assert solution.value == pytest.approx(best, rel=0.15)


@pytest.mark.parametrize(
    "rules",
    [
        {"max_size": 16},
        {"min_size": 14, "outliers": 5},
        {"demand": np.arange(300) % 7, "capacity": 50, "redundancy": 1},
        {"redundancy": 2, "max_size": 33},
        {"groups": [Group(range(0, 300, 2), min_share=0.4, max_share=0.6)]},
        {"k": None, "opening_cost": 30, "min_size": 10, "max_size": 20},
    ],
    ids=lambda rules: "-".join(rules),
)
def test_region_search_and_the_relaxation_meet_under_rules(rules):
    problem = replace(town(0, n=300, m=120, k=20), objective="total", **rules)
    solution = solve(problem, gap=0.05, time_limit=600)
    assert recount(problem, solution.assignment) == []
    assert solution.bound <= solution.value <= 1.05 * solution.bound


@pytest.mark.parametrize("setting", ["share_for_a_leap", "quickly_counted_pairs"])
def test_sites_are_counted_down_past_undecided_counts_or_after_a_relaxation(setting, monkeypatch):
    monkeypatch.setattr(SumProgram, "tiny_pairs", 0)
    monkeypatch.setattr(FewestSites, setting, 0)
    problem = Problem(Points(np.arange(100)), None, objective="sites", max_distance=5)
    solution = solve(problem)
    assert (solution.value, solution.status) == (math.ceil(100 / 11), "optimal")


def test_the_first_plan_of_the_fewest_sites_needs_no_search(monkeypatch):
    monkeypatch.setattr(Portfolio, "start", lambda _: pytest.fail("it searched"))
    problem = Problem(Points(np.arange(2000)), None, objective="sites", max_distance=10)
    assert 2000 / 21 < solve(problem, gap=math.inf).value < 400


def test_no_site_at_all_can_be_the_fewest():
    problem = replace(town(0, m=100), k=None, objective="sites", unserved_share=1)
    solution = solve(problem)
    assert (solution.value, solution.status, len(solution.outliers)) == (0, "optimal", 120)


def test_a_required_site_keeps_its_floor_where_all_may_go_unserved():
    rules = {"outliers": 3, "required": [0], "min_size": 2, "objective": "sites"}
    solution = solve(Problem(Points([0, 1, 5]), None, **rules), gap=math.inf)
    assert len(solution.outliers) <= 1


def test_a_trip_beyond_the_horizon_does_not_round_a_bound_into_a_proof():
    matrix = np.full((21, 200), 10.0)
    np.fill_diagonal(matrix, 0)
    matrix[20, :20] = 19
    start = Assignment(range(20), range(21), [*range(20), 0])
    solution = solve(Problem(Table.from_matrix(matrix), 20, objective="total"), start=start)
    assert (solution.value, solution.status) == (10, "optimal")


def test_a_total_that_overflows_is_worse_than_any_other():
    matrix = np.column_stack([1e308 * (1 - np.eye(3)), np.ones(3)])
    assert solve(Problem(Table.from_matrix(matrix), 1, objective="total")).value == 3
    with pytest.raises(OverflowError, match="max_distance"):
        solve(Problem(Table.from_matrix(matrix[:, :3]), 1, objective="total"))


@pytest.mark.parametrize("name", ["importance", "opening_cost"])
def test_weights_that_cannot_be_added_up_are_refused(name):
    with pytest.raises(ValueError, match=f"{name} is too large"):
        Problem(Points([0, 1, 2]), 1, objective="total", **{name: 1e308})


@pytest.mark.parametrize(
    "rules",
    [
        {"max_size": 40},
        {"min_size": 10},
        {"min_size": 10, "max_size": 60, "outliers": 5, "required": [3]},
        {"capacity": 90, "demand": np.arange(400) % 3 + 1, "unserved_share": 0.1},
    ],
)
def test_with_k_left_open_the_first_plan_has_few_sites(rules):
    points = Points(np.random.default_rng(0).random((400, 2)))
    problem = Problem(points, None, objective="sites", max_distance=0.3, **rules)
    first = solve(problem, gap=math.inf, time_limit=600)
    assert first.value <= 30 and not recount(problem, first.assignment)


def test_a_client_that_is_lost_in_the_rounding_stays_in_the_bound():
    question = {"objective": "coverage", "max_distance": 1, "importance": [1e13, 1, 1, 1]}
    assert solve(Problem(Points([1000, 0, 10, 10.5], sites=[0, 10]), 1, **question)).bound >= 2


@pytest.mark.parametrize("seed", range(8))
@pytest.mark.parametrize("max_size", [140, 2])
def test_a_small_coverage_of_fractions_is_proved(seed, max_size):
    """Its integer program has large coefficients, on which CP-SAT's presolve goes wrong."""
    random = np.random.default_rng(seed)
    people, places = random.random(140), random.random((140, 2))
    question = {"objective": "coverage", "max_distance": 0.03, "importance": people}
    solution = solve(Problem(Points(places), 1, max_size=max_size, **question))
    in_reach = people * (np.linalg.norm(places[:, None] - places, axis=2) <= 0.03)
    most = np.sort(in_reach)[:, -max_size:].sum(axis=1).max()
    assert (solution.status, solution.value) == ("optimal", pytest.approx(most))


def test_a_merged_bound_refutes_a_share_that_cannot_be_served(monkeypatch):
    monkeypatch.setattr(Enumeration, "most_sites", 0)
    monkeypatch.setattr(Arcs, "most_seconds", 0)
    monkeypatch.setattr(Arcs, "cells", 150)
    with pytest.raises(Infeasible):
        solve(replace(town(0, n=600, m=100, k=2), **QUESTIONS["coverage"], unserved_share=0.1))


def test_a_dense_town_among_scattered_places_counts_towards_the_pairs(monkeypatch):
    monkeypatch.setattr(Arcs, "most_pairs", 30_000)
    places = np.random.default_rng(0).random((10_000, 2))
    places[:300] *= 1e-4
    problem = Problem(Points(places), 5, objective="coverage", max_distance=1e-3)
    assert stage_of(Instance.of(problem), (UNSERVED,)).finder.must_merge


def test_the_tie_break_chooses_the_sites():
    problem = Problem(Table.from_matrix([[9, 20, 20], [9, 1, 2], [8, 9, 3]]), 2)
    solution = solve(problem)
    assert (solution.radius, solution.total_distance) == (9, 14)


def test_sites_that_do_not_lower_the_radius_still_open():
    problem = Problem(Points([0, 1, 2, 3, 100], sites=[0, 3, 90]), 2)
    fewer = solve(problem).assignment
    start = Assignment([*fewer.sites, -1], fewer.clients, fewer.clusters)
    solution = solve(replace(problem, k=3), start=start)
    assert (solution.radius, solution.total_distance) == (10, 12)


@pytest.mark.parametrize("question", ["total", "coverage"])
def test_a_run_that_ends_by_proof_repeats_and_its_plan_comes_back(question):
    problem = replace(town(1, n=200, m=90, k=9), **QUESTIONS[question])
    first, second = (solve(problem, concurrency=threads) for threads in (1, 2))
    assert first.status == "optimal"
    assert first.assignment.sites.tolist() == second.assignment.sites.tolist()
    assert solve(problem, start=first.assignment).assignment is first.assignment


def test_heuristics_also_run_on_remote_workers(monkeypatch):
    monkeypatch.setattr(Resumable, "shortest_remote_step", 0.02)
    problem = replace(town(0, n=300, m=120, k=20), objective="total", max_size=16)
    remote = Elsewhere(problem)
    solve(problem, remote=remote, gap=0.05, time_limit=600)
    layouts = [future.result().found.layout for future in remote.futures[: remote.slots]]
    assert any(layouts)


@pytest.mark.parametrize(
    ("keys", "message"),
    [
        ({"objective": "median"}, "objective must be one of"),
        ({"objective": "coverage"}, "needs max_distance"),
        ({"objective": "total", "k": None}, "k must be"),
        ({"opening_cost": 1}, "opening_cost goes with"),
        ({"objective": "sites", "opening_cost": [1, -1]}, "opening_cost must be"),
        ({"importance": [1, math.nan]}, "importance must be"),
        ({"importance": 0}, "some client must count"),
        ({"unserved_share": 5}, "from 0 to 1"),
    ],
)
def test_a_bad_question_is_refused(keys, message):
    with pytest.raises(ValueError, match=message):
        Problem(Points([0, 1]), **{"k": 2} | keys)


@pytest.mark.parametrize("keys", [{"objective": "total"}, {"unserved_share": 0.01}])
def test_the_paper_s_steps_refuse_what_they_cannot_keep(keys):
    problem = replace(town(0), **keys)
    with pytest.raises(ValueError, match="method 'fpt'"):
        solve(problem, method="fpt")
    with pytest.raises(ValueError, match="partition"):
        partition(problem, [0])
