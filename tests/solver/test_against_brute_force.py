"""Both methods and the partition, on seeded small problems of every rule and kind of distance."""

import math
import os
import random

import pytest

from ksupplier import Infeasible, partition, solve
from ksupplier._search import traits
from tests.solver.brute_force import (
    FIELD_RULES,
    LOAD_RULES,
    METRICS,
    PAPER_RULES,
    best_rank,
    extreme_problem,
    optimum,
    outcome_of,
    random_problem,
    ranked,
)
from tests.solver.recount import recount

SEEDS = int(os.environ.get("SITING_TEST_SEEDS", 12))


def cases(rules, **fixed):
    mixed = rules in ("mix", "any", *LOAD_RULES)
    for seed in range(SEEDS * (5 if mixed else 1)):
        yield seed, random_problem(seed, rules, **fixed)


def solved(problem, **options):
    try:
        return solve(problem, **options)
    except Infeasible:
        return None


@pytest.mark.parametrize("shortcut", [True, False], ids=["integer-program", "all-searches"])
@pytest.mark.parametrize("rules", [*PAPER_RULES, *FIELD_RULES, *LOAD_RULES, "mix", "any"])
def test_auto_proves_the_optimum(rules, shortcut, monkeypatch):
    if not shortcut:
        monkeypatch.setattr(traits, "is_tiny", lambda instance: False)
    for seed, problem in cases(rules):
        best, solution = best_rank(problem), solved(problem, seed=seed)
        assert (solution is None) == (best is None), seed
        if solution is None:
            continue
        assert solution.radius == solution.lower_bound, seed
        assert recount(problem, solution.assignment) == [], seed
        found = ranked(problem, outcome_of(problem, solution))
        assert found == pytest.approx(best, rel=1e-9), seed


@pytest.mark.parametrize("rules", [*PAPER_RULES, "mix"])
def test_fpt_keeps_the_factor_of_the_theorem(rules):
    for seed, problem in cases(rules, kinds=METRICS, colocate=True):
        best, solution = optimum(problem), solved(problem, method="fpt")
        if solution is None:
            assert best == math.inf, seed
            continue
        assert solution.guarantee == (2 if problem.distances.same_nodes else 3), seed
        assert solution.lower_bound <= best <= solution.radius, seed
        assert solution.radius <= solution.guarantee * best + 1e-9, seed


@pytest.mark.parametrize("rules", ["mix", "any"])
def test_fpt_claims_nothing_false_outside_the_theorem(rules):
    for seed, problem in cases(rules):
        best, solution = optimum(problem), solved(problem, method="fpt")
        assert (solution is None) == (best == math.inf), seed
        if solution is not None:
            assert solution.lower_bound <= best <= solution.radius, seed
        if solution is not None and solution.guarantee is not None:
            assert problem.colocate and not len(problem.required), seed
            assert solution.radius <= solution.guarantee * best + 1e-9, seed


@pytest.mark.parametrize("rules", ["mix", "any"])
def test_partition_is_the_best_for_given_sites(rules):
    for seed, problem in cases(rules):
        others = set(range(problem.distances.n_sites)) - set(problem.required)
        others = sorted(others) * (problem.k if problem.colocate else 1)
        sites = [*problem.required, *random.Random(seed).sample(others, len(others))][: problem.k]
        best = best_rank(problem, sites)
        if best is None:
            with pytest.raises(Infeasible):
                partition(problem, sites)
        else:
            solution = partition(problem, sites)
            assert ranked(problem, outcome_of(problem, solution)) == pytest.approx(best), seed


@pytest.mark.parametrize("gap", [0.3, math.inf])
def test_a_search_cut_short_still_has_a_true_bound(gap):
    for seed, problem in cases("any"):
        if (solution := solved(problem, gap=gap)) is not None:
            assert solution.lower_bound <= optimum(problem) <= solution.radius, seed
            assert gap == math.inf or solution.radius <= (1 + gap) * solution.lower_bound, seed


@pytest.mark.parametrize("way", ["integer-program", "all-searches", "fpt"])
def test_extreme_numbers_give_no_false_proof(way, monkeypatch):
    if way == "all-searches":
        monkeypatch.setattr(traits, "is_tiny", lambda instance: False)
    for seed in range(15 * SEEDS):
        problem = extreme_problem(seed)
        # The recount forgives a load that is a billionth off, so the optimum is a range.
        least, most = optimum(problem, slack=1e-9), optimum(problem, slack=1e-15)
        solution = solved(problem, method="fpt" if way == "fpt" else "auto")
        if solution is None:
            assert most == math.inf, seed
            continue
        assert solution.lower_bound <= most and least <= solution.radius, seed
        assert way == "fpt" or solution.status == "optimal", seed
        if solution.guarantee:
            assert solution.radius <= solution.guarantee * most * (1 + 1e-6), seed
