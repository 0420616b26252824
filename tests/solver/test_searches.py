"""Each search alone. In a portfolio, the integer program could hide another's mistake."""

import math
from dataclasses import replace

import numpy as np
import pytest

from ksupplier import Group, Points, Problem, solve
from ksupplier import _tuning as tuning
from ksupplier._bounds.lagrangian import LagrangianBound
from ksupplier._bounds.set_cover import SetCoverBound
from ksupplier._heuristics.annealing import Annealing
from ksupplier._heuristics.bin_packing import BinPacking
from ksupplier._heuristics.branch_annealing import BranchAnnealing
from ksupplier._heuristics.weighting import WeightingSearch
from ksupplier._model.instance import Instance
from ksupplier._search import traits
from tests.solver.alone import run
from tests.solver.brute_force import optimum, random_problem
from tests.solver.test_against_brute_force import SEEDS


@pytest.mark.parametrize("cells", [None, 3], ids=["exact", "cells"])
@pytest.mark.parametrize("kind", [LagrangianBound, SetCoverBound])
def test_no_bound_exceeds_the_optimum(kind, cells, monkeypatch):
    if cells:
        monkeypatch.setattr(tuning.Lagrangian, "cells", cells)
    tight = 0
    for seed in range(5 * SEEDS):
        problem = random_problem(seed, "any")
        if (best := optimum(problem)) < math.inf:
            bound = run(kind, problem, effort=0.02, radius=best * 1.3 + 1).bound
            assert bound <= best, seed
            tight += bound >= 0.5 * best > 0
    assert tight > 0


def towns(n=240):
    draw = np.random.default_rng(1)
    return draw.normal(size=(n, 2)) + draw.choice([[0, 0], [0, 0], [0, 0], [9, 0], [4, 8]], n)


RULES = {
    "sizes": {"max_size": 62},
    "floors": {"min_size": 58, "outliers": 3},
    "loads": {"demand": np.arange(240) % 4 + 1, "capacity": 156},
    "shares": {"groups": [Group(np.flatnonzero(towns()[:, 0] > 2), min_share=0.25)]},
}


@pytest.mark.parametrize("rule", RULES)
def test_annealing_and_the_lagrangian_bound_meet_where_the_rules_set_the_radius(rule):
    free = Problem(Points(towns()), k=4)
    problem = replace(free, **RULES[rule])
    radius = run(Annealing, problem, effort=0.1, steps=5).radius
    bound = run(LagrangianBound, problem, effort=0.3, radius=radius).bound
    assert solve(free).radius * 1.1 < bound <= radius <= 1.1 * bound


def test_annealing_on_a_coarse_aggregation_is_judged_on_all_clients(monkeypatch):
    monkeypatch.setattr(tuning.Aggregation, "coarse_cells", 60)
    monkeypatch.setattr(tuning.Aggregation, "coarse_sites", 60)
    problem = Problem(Points(towns()), k=4, max_size=62, required=[7])
    assert (
        run(Annealing, problem, effort=0.15, steps=4).radius < 1.2 * solve(problem, gap=0.05).radius
    )


def test_weighting_reaches_the_proved_optimum():
    problem = Problem(Points(np.random.default_rng(2).random((700, 2))), k=6)
    assert run(WeightingSearch, problem, effort=0.3).radius == solve(problem).lower_bound


def test_packing_reaches_the_optimum_of_whole_demands():
    tried = 0
    for seed in range(8 * SEEDS):
        problem = random_problem(seed, "any", colocate=False, groups=[], redundancy=1)
        if traits.has_only_loads(Instance.of(problem)) and (best := optimum(problem)) < math.inf:
            tried += 1
            assert run(BinPacking, problem, effort=0.02, steps=1).radius == best, seed
    assert tried >= 5


def test_the_lagrangian_bound_holds_when_the_smallest_legal_cluster_is_huge():
    draw = np.random.default_rng(0)
    group = Group(np.arange(0, 8000, 20), min_count=180, max_share=0.05)
    distances = Points(draw.random((8000, 2)), draw.random((60, 2)))
    problem = Problem(distances, 2, max_size=4100, groups=[group])
    radius = solve(problem, gap=math.inf).radius
    legal = run(Annealing, problem, effort=0.2, steps=1, radius=radius).radius
    assert run(LagrangianBound, problem, effort=0.3, radius=radius).bound <= legal


def test_branches_of_the_list_together_reach_its_best_candidate():
    problem = Problem(Points(towns(), towns()[::12]), k=4, max_size=62, colocate=True)
    assert run(BranchAnnealing, problem, effort=0.03, steps=8).radius == solve(problem).radius
