"""Every objective with every rule, against brute force, by each of the searches for sums."""

import math
import threading
from dataclasses import replace
from functools import cache

import pytest

from ksupplier import check
from ksupplier._base.clock import Clock
from ksupplier._median import Interchange, MedianBound, RegionSearch
from ksupplier._model.instance import Instance
from ksupplier._model.problem import objective_of
from ksupplier._portfolio import selection
from ksupplier._portfolio.schedule import Portfolio
from ksupplier._portfolio.workers import Workers
from ksupplier._tuning import Arcs, Enumeration, MergedBound, SumProgram
from tests.solver.alone import stage_of
from tests.solver.brute_force import (
    FIELD_RULES,
    LOAD_RULES,
    PAPER_RULES,
    best_rank,
    extreme_problem,
    importances,
    outcome_of,
    random_question,
    ranked,
)
from tests.solver.recount import recount
from tests.solver.test_against_brute_force import SEEDS, solved

pytestmark = pytest.mark.filterwarnings("error::RuntimeWarning")

OBJECTIVES = ["longest", "total", "coverage", "sites"]
RULES = [*PAPER_RULES, *FIELD_RULES, "mix", "any", "any"]


@cache
def questions(objective):
    """Each with the least of all its plans' ranks, or None."""
    found = []
    for number, rules in enumerate(RULES * (SEEDS // 6) + LOAD_RULES * (SEEDS // 3)):
        problem = random_question(number, rules, objective)
        best = best_rank(problem)
        found.append(((rules, number), problem, best))
    return found


def run_alone(problem, effort, until=lambda incumbent: False):
    """The portfolio's first stage, without the first plan and the counting that `solve` adds."""
    workers, stage = Workers(1), stage_of(Instance.of(problem), objective_of(problem).goals)
    alone = Portfolio(stage, workers, Clock(), seed=0)
    alone.run(lambda: alone.effort > effort or until(alone.incumbent))
    workers.close()
    return alone.incumbent


def value_of(problem, best):
    return sum(importances(problem)) - best[0] if problem.objective == "coverage" else best[0]


def assert_encloses(solution, optimum, case):
    low, high = sorted([solution.value, solution.bound])
    assert (solution.value == low) == (solution.objective == "coverage") or low == high, case
    assert low - 1e-8 <= optimum <= high + 1e-8, case


@pytest.fixture
def no_shortcuts(monkeypatch):
    monkeypatch.setattr(SumProgram, "tiny_pairs", 0)
    monkeypatch.setattr(Enumeration, "most_sites", 0)
    monkeypatch.setattr(SumProgram, "first_effort", 0.02)


def assert_all_are_the_best(objective):
    for case, problem, best in questions(objective):
        solution = solved(problem, seed=case[1])
        assert (solution is None) == (best is None), case
        if solution is not None:
            assert recount(problem, solution.assignment) == [], case
            assert solution.status == "optimal", case
            assert (
                solution.value == solution.bound == pytest.approx(value_of(problem, best), abs=1e-8)
            ), case
            assert ranked(problem, outcome_of(problem, solution)) == pytest.approx(best), case


@pytest.mark.parametrize("objective", OBJECTIVES)
def test_the_value_is_the_optimum_and_ties_are_broken(objective):
    assert_all_are_the_best(objective)


@pytest.mark.parametrize("objective", OBJECTIVES)
def test_so_it_is_by_the_searches_for_large_problems(objective, no_shortcuts):
    assert_all_are_the_best(objective)


@pytest.mark.parametrize("reach", ["all pairs", "horizon", "merged"])
@pytest.mark.parametrize("objective", OBJECTIVES[1:])
def test_the_relaxation_is_never_past_the_optimum(objective, reach, no_shortcuts, monkeypatch):
    """Without the heuristics' plans, which would hide a bound that is too high."""
    monkeypatch.setattr(selection, "SEARCHES", [MedianBound])
    if reach != "all pairs":
        monkeypatch.setattr(Arcs, "most_pairs", 9)
        monkeypatch.setattr(Arcs, "fewest_clusters_in_reach", 0 if reach == "horizon" else 99)
        monkeypatch.setattr(Arcs, "cells", 2)
        monkeypatch.setattr(Arcs, "cells_per_cluster", 0)
        monkeypatch.setattr(MergedBound, "first_cells", 2)
    n_useful = 0
    for case, problem, best in questions(objective):
        bound = run_alone(problem, 0.03).bound
        assert best is None or bound <= best[0] * (1 + 1e-9), case
        n_useful += best is not None and bound > 0.5 * best[0]
    assert n_useful >= 3


@pytest.mark.parametrize("objective", OBJECTIVES[1:])
def test_the_heuristics_alone_find_most_optima(objective, no_shortcuts, monkeypatch):
    monkeypatch.setattr(selection, "SEARCHES", [Interchange, RegionSearch])
    found = []
    for case, problem, best in filter(lambda question: question[2], questions(objective)):
        end = run_alone(problem, 0.1, lambda now, best=best: now.value <= best[0] + 1e-8)
        if end.layout:
            assert check(problem, end.layout.assignment(end.stage.instance)[0]) == [], case
        found.append(end.value == pytest.approx(best[0]))
    assert sum(found) >= 0.85 * len(found)


@pytest.mark.parametrize("how", [0.3, math.inf, "stop"])
@pytest.mark.parametrize("objective", OBJECTIVES)
def test_a_search_cut_short_still_has_a_true_bound(objective, how, no_shortcuts):
    for case, problem, best in questions(objective)[::2]:
        stop = threading.Event()

        def at_the_first_plan(progress, stop=stop):
            if progress.radius < math.inf:
                stop.set()

        options = (
            {"stop": stop, "on_progress": at_the_first_plan} if how == "stop" else {"gap": how}
        )
        if (solution := solved(problem, **options)) is not None:
            assert_encloses(solution, value_of(problem, best), case)
            low, high = sorted([solution.value, solution.bound])
            assert how != 0.3 or high <= 1.3 * low + 1e-9, case


@pytest.mark.parametrize("shortcuts", [True, False])
@pytest.mark.parametrize("objective", ["total", "sites"])
def test_extreme_numbers_give_no_false_proof(objective, shortcuts, request):
    if not shortcuts:
        request.getfixturevalue("no_shortcuts")
    for seed in range(3 * SEEDS):
        problem = replace(extreme_problem(seed), objective=objective)
        least, most = (
            (best_rank(problem, slack=slack) or [math.inf])[0] for slack in (1e-9, 1e-15)
        )
        if (solution := solved(problem)) is None:
            assert most == math.inf, seed
        else:
            assert solution.bound <= most * (1 + 1e-8) and least <= solution.value * (1 + 1e-8), (
                seed
            )
            assert solution.status == "optimal", seed
