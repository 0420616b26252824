"""Each lane alone. In a whole search the exact lane could hide another's mistake or idleness."""

import math
from dataclasses import replace

import numpy as np
import pytest

from ksupplier import Group, Points, Problem, check, solve
from ksupplier._clock import Budget, Clock
from ksupplier._instance import Instance
from ksupplier._partition import Layout
from ksupplier._search.annealing import Annealing, sketch
from ksupplier._search.covering import CoverProof, CoverSearch
from ksupplier._search.crew import take_step
from ksupplier._search.lane import Standing
from ksupplier._search.packing import Packing
from ksupplier._search.parts import Part
from ksupplier._search.pricing import OutpostPricing, Pricing, market
from tests.solver.brute_force import optimum, random_problem
from tests.solver.test_against_brute_force import SEEDS


def run(kind, problem, effort, steps=3, radius=math.inf):
    instance = Instance.of(problem)
    lane, standing = kind(instance, seed=0), Standing(instance.ceiling, radius=radius)

    def recount(finding):
        if isinstance(finding, Layout):
            assert check(problem, finding.assignment(instance)[0]) == []

    for _ in range(steps):
        take_step(instance, lane, standing, Budget(Clock(), effort), recount)
    return standing


@pytest.mark.parametrize("cells", [None, 3], ids=["exact", "cells"])
@pytest.mark.parametrize("kind", [Pricing, CoverProof])
def test_no_bound_exceeds_the_optimum(kind, cells, monkeypatch):
    if cells:
        monkeypatch.setattr(market, "_CELLS", cells)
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
def test_annealing_and_prices_meet_where_the_rules_set_the_radius(rule):
    free = Problem(Points(towns()), k=4)
    problem = replace(free, **RULES[rule])
    radius = run(Annealing, problem, effort=0.1, steps=5).radius
    bound = run(Pricing, problem, effort=0.3, radius=radius).bound
    assert solve(free).radius * 1.1 < bound <= radius <= 1.1 * bound


def test_annealing_on_a_coarse_sketch_is_judged_on_all_clients(monkeypatch):
    monkeypatch.setattr(sketch, "_WIDE_ITEMS", 60)
    monkeypatch.setattr(sketch, "_WIDE_SITES", 60)
    problem = Problem(Points(towns()), k=4, max_size=62, required=[7])
    assert (
        run(Annealing, problem, effort=0.15, steps=4).radius < 1.2 * solve(problem, gap=0.05).radius
    )


def test_cover_search_reaches_the_proved_optimum():
    problem = Problem(Points(np.random.default_rng(2).random((700, 2))), k=6)
    assert run(CoverSearch, problem, effort=0.3).radius == solve(problem).lower_bound


def test_packing_reaches_the_optimum_of_whole_demands():
    tried = 0
    for seed in range(8 * SEEDS):
        problem = random_problem(seed, "any", colocate=False, groups=[], redundancy=1)
        if Packing.suits(Instance.of(problem)) and (best := optimum(problem)) < math.inf:
            tried += 1
            assert run(Packing, problem, effort=0.02, steps=1).radius == best, seed
    assert tried >= 5


def test_outposts_bound_a_problem_that_is_not_stored(monkeypatch):
    monkeypatch.setattr(market, "_OUTPOSTS", 60)
    problem = Problem(Points(towns()), k=4)
    best = solve(problem).radius
    assert 0.8 * best < run(OutpostPricing, problem, effort=0.8, steps=1, radius=best).bound <= best


def test_prices_hold_when_the_smallest_legal_cluster_is_huge():
    draw = np.random.default_rng(0)
    group = Group(np.arange(0, 8000, 20), min_count=180, max_share=0.05)
    distances = Points(draw.random((8000, 2)), draw.random((60, 2)))
    problem = Problem(distances, 2, max_size=4100, groups=[group])
    radius = solve(problem, gap=math.inf).radius
    legal = run(Annealing, problem, effort=0.2, steps=1, radius=radius).radius
    assert run(Pricing, problem, effort=0.3, radius=radius).bound <= legal


def test_parts_of_the_list_together_reach_its_best_candidate():
    problem = Problem(Points(towns(), towns()[::12]), k=4, max_size=62, colocate=True)
    assert run(Part, problem, effort=0.03, steps=8).radius == solve(problem).radius
