"""The searches for road networks and for many sites, on problems small enough to check."""

import math
import pickle
from concurrent.futures import ThreadPoolExecutor
from dataclasses import replace

import numpy as np
import pytest
from scipy.optimize import linprog

from ksupplier import Infeasible, Paths, Points, Problem, check, solve
from ksupplier import _tuning as tuning
from ksupplier._base.clock import Budget, Clock, OutOfTime
from ksupplier._bounds.dispersion import dispersion_bound
from ksupplier._bounds.lagrangian import SparseLagrangianBound
from ksupplier._bounds.linear_cover import LinearCoverBound
from ksupplier._bounds.snapped_cover import SnappedLinearCoverBound
from ksupplier._heuristics.augmented_lagrangian import (
    AggregatedSearch,
    AugmentedLagrangianSearch,
    aggregated,
)
from ksupplier._heuristics.bisection import bisection_plan
from ksupplier._heuristics.sparse_weighting import SparseWeightingSearch
from ksupplier._methods import start
from ksupplier._model.instance import Instance
from ksupplier._portfolio.workers import run_step
from ksupplier._search import stage, traits
from ksupplier._set_cover.ball_sample import BallSample
from ksupplier._set_cover.linear_program import FractionalCover
from ksupplier._set_cover.sparse_reduction import sparse_cover
from tests.solver.alone import incumbent_of, run
from tests.solver.brute_force import extreme_problem, optimum, random_problem
from tests.solver.test_against_brute_force import SEEDS


def as_if_large(monkeypatch):
    monkeypatch.setattr(stage, "stored", lambda instance, *_: instance)
    monkeypatch.setattr(tuning.Network, "fewest_nodes_to_compile", 0)
    for trait, value in {"is_tiny": False, "is_small": False, "has_slow_rows": True}.items():
        monkeypatch.setattr(traits, trait, lambda instance, value=value: value)


def small_problems(*rules, **fixed):
    for seed in range(2 * SEEDS):
        yield from ((seed, random_problem(seed, rule, **fixed)) for rule in rules)


def streets(seed, side=22, directed=True):
    """A grid with one-way streets and links of no length, whose places share junctions."""
    draw, grid = np.random.default_rng(seed), np.arange(side**2).reshape(side, side)
    tails = np.append(grid[:, :-1], grid[:-1])
    heads = np.append(grid[:, 1:], grid[1:])
    back = draw.random(len(tails)) < 0.9
    tails, heads = np.append(tails, heads[back]), np.append(heads, tails[back])
    clients, sites = draw.integers(side**2, size=500), draw.integers(side**2, size=300)
    return Paths(tails, heads, draw.integers(0, 20, len(tails)), side**2, clients, sites, directed)


@pytest.mark.parametrize(
    "rules", ["plain", "required", "max-distance", "r-capacity", "demand", "any"]
)
def test_the_sparse_portfolio_proves_the_optimum(rules, monkeypatch):
    as_if_large(monkeypatch)
    for seed, problem in small_problems(rules):
        try:
            solution = solve(problem, seed=seed)
        except Infeasible:
            assert optimum(problem) == math.inf, seed
        else:
            assert solution.radius == solution.lower_bound == optimum(problem), seed


@pytest.mark.parametrize("rules", [{}, {"outliers": 6, "required": [3, 4]}])
@pytest.mark.parametrize("seed", range(3))
def test_on_one_way_streets_it_agrees_with_the_dense_portfolio(seed, rules, monkeypatch):
    problem = Problem(streets(seed), 7, **rules)
    dense = solve(problem)
    as_if_large(monkeypatch)
    first, again = solve(problem), solve(problem)
    assert first.radius == first.lower_bound == dense.radius == dense.lower_bound
    assert np.array_equal(first.assignment.sites, again.assignment.sites)


@pytest.mark.parametrize("kind", [LinearCoverBound, SparseLagrangianBound])
def test_no_bound_exceeds_the_optimum(kind):
    tight = 0
    extreme = ((seed, extreme_problem(seed)) for seed in range(2 * SEEDS))
    for seed, problem in [*small_problems("any", "plain"), *extreme]:
        if (best := optimum(problem)) < math.inf:
            bound = run(kind, problem, effort=0.02, radius=best * 1.3 + 1).bound
            assert bound <= best, seed
            tight += bound >= 0.5 * best > 0
    assert tight > SEEDS


@pytest.mark.parametrize("seconds", [math.inf, 0], ids=["farthest-first", "cells"])
def test_the_dispersion_bound_is_true_and_not_zero(seconds, monkeypatch):
    monkeypatch.setattr(tuning.Construction, "dispersion_seconds", seconds)
    for seed, problem in small_problems("any", "plain"):
        assert dispersion_bound(Instance.of(problem), Clock()) <= optimum(problem), seed
    problem = Problem(Points(np.random.default_rng(0).random((5_000, 2))), 200, outliers=50)
    assert dispersion_bound(Instance.of(problem), Clock()) > 0


@pytest.mark.parametrize("geographic", [False, True])
@pytest.mark.parametrize("count", [3, 40, 400])
def test_sites_on_a_grid_give_a_true_bound(count, geographic, monkeypatch):
    monkeypatch.setattr(tuning.SnappedCover, "sites", (count // 4, count))
    monkeypatch.setattr(tuning.SnappedCover, "clients", 300)
    points = np.random.default_rng(count).uniform(-50, 50, (600, 2))
    problem = Problem(Points(points, geographic=geographic), 4, outliers=count % 3)
    best = solve(problem).radius
    bound = run(SnappedLinearCoverBound, problem, effort=0.1, radius=1.2 * best).bound
    assert bound <= best
    assert count < 400 or bound > 0.8 * best


def cover_of(problem, radius):
    instance, sample, budget = Instance.of(problem), BallSample(), Budget(Clock())
    sample.reach(instance, radius, budget)
    sample.add(instance, np.arange(0, instance.n_clients, 2), budget)
    return *sparse_cover(instance, sample, radius, budget), sample.clients


@pytest.mark.parametrize("seed", range(4))
def test_the_reduction_keeps_exactly_the_maximal_sites(seed):
    problem = Problem(streets(seed), 7)
    cover, stand_in, clients = cover_of(problem, 25)
    reach = [
        frozenset(np.flatnonzero(row <= 25)) for row in problem.distances.from_clients(clients).T
    ]
    kept = [frozenset(rows) for rows in np.split(cover.clients_of[1], cover.clients_of[0][1:-1])]
    assert kept == [reach[site] for site in cover.sites]
    assert sorted(map(sorted, kept)) == sorted(
        sorted(a) for a in set(reach) if a and not any(a < b for b in reach)
    )
    assert all(own <= kept[column] for own, column in zip(reach, stand_in, strict=True) if own)


@pytest.mark.parametrize("outliers", [0, 9])
def test_the_fractional_cover_agrees_with_the_simplex_method(outliers):
    problem = Problem(Points(np.random.default_rng(0).random((400, 2))), 7)
    cover, _, clients = cover_of(problem, 0.12)
    reach, n = problem.distances.from_clients(clients) <= 0.12, len(clients)
    rows = np.block([[-1.0 * reach, -np.eye(n)], [np.zeros(400), np.ones(n)]])
    best = linprog(np.append(np.ones(400), np.zeros(n)), rows, np.append(-np.ones(n), outliers)).fun
    fractional = FractionalCover(cover, outliers, np.zeros(len(cover.sites)), np.zeros(n))
    for _ in range(15):
        fractional.improve(Budget(Clock()))
        assert fractional.fewest_sites() <= best
    assert fractional.fewest_sites() > 0.99 * best


def test_a_search_goes_on_after_a_journey_without_its_balls():
    problem = Problem(streets(0), 7)
    instance = Instance.of(problem)
    incumbent = incumbent_of(instance, radius=200)
    search = SparseWeightingSearch(instance, seed=0)
    for _ in range(6):
        search = pickle.loads(pickle.dumps(search))
        run_step(search, incumbent, Budget(Clock(), 0.1))
    assert incumbent.radius == solve(problem).radius


def test_the_augmented_lagrangian_reaches_the_optimum():
    reached = []
    for seed, problem in small_problems("r-capacity", "capacity", "demand", outliers=0):
        if AugmentedLagrangianSearch.can_run(Instance.of(problem)):
            best = optimum(problem)
            radius = run(AugmentedLagrangianSearch, problem, effort=0.002, steps=12).radius
            assert radius >= best, seed
            reached.append(radius == best)
    assert sum(reached) > 0.7 * len(reached) > SEEDS


def villages(n, k, **rules):
    draw = np.random.default_rng(0)
    demand = draw.integers(1, 100, n)
    loads = {"demand": demand, "capacity": 1.1 * demand.sum() / k}
    return Problem(Points(draw.random((n, 2)) ** 2), k, **loads | rules)


@pytest.mark.parametrize(
    "rules",
    [{}, {"demand": None, "capacity": None, "max_size": 33}, {"outliers": 5, "required": [0]}],
)
def test_plan_and_bound_meet_with_many_full_sites(rules):
    problem = villages(900, 30, **rules)
    first = solve(problem, gap=math.inf).radius
    radius = run(AugmentedLagrangianSearch, problem, effort=0.3, radius=first).radius
    bound = run(SparseLagrangianBound, problem, effort=0.5, radius=radius).bound
    assert bound <= radius < 1.25 * bound


def test_cells_of_clients_take_over_where_the_balls_do_not_fit(monkeypatch):
    problem = villages(900, 30, required=[899])
    first = solve(problem, gap=math.inf).radius
    monkeypatch.setattr(aggregated, "all_balls_fit", lambda instance, radius: False)
    monkeypatch.setattr(tuning.AugmentedLagrangian, "aggregate_entries", 40_000)
    assert run(AggregatedSearch, problem, effort=0.3, steps=4, radius=first).radius < 0.2


class Elsewhere:
    """Workers that get each step as bytes, and send its outcome back so."""

    slots = 3

    def __init__(self, problem):
        self.problem, self.futures = pickle.loads(pickle.dumps(problem)), []
        self.threads = ThreadPoolExecutor(self.slots)

    def submit(self, function, *arguments):
        def call(sent):
            return pickle.loads(pickle.dumps(function(self.problem, *pickle.loads(sent))))

        self.futures.append(self.threads.submit(call, pickle.dumps(arguments)))
        return self.futures[-1]


@pytest.mark.parametrize("rules", [{}, {"max_size": 90}])
def test_the_searches_also_run_on_remote_workers(rules, monkeypatch):
    as_if_large(monkeypatch)
    problem = Problem(streets(1, directed=False), 7, **rules)
    remote = Elsewhere(problem)
    solution = solve(problem, remote=remote, gap=0.1, time_limit=2)
    outcomes = [future.result() for future in remote.futures[: remote.slots]]
    plans = [one.found.layout for one in outcomes if one.found.layout]
    assert min(plan.radius for plan in plans) >= solution.lower_bound


def test_a_plan_that_comes_at_the_last_moment_still_has_a_bound(monkeypatch):
    def out_of_time(instance, clock):
        raise OutOfTime

    monkeypatch.setattr(start, "dispersion_bound", out_of_time)
    assert solve(villages(900, 30)).lower_bound > 0


def test_bisection_gives_only_legal_plans():
    found = 0
    extreme = ((seed, extreme_problem(seed)) for seed in range(10 * SEEDS))
    for seed, problem in [*small_problems("any", "per-cluster", "demand", "min-load"), *extreme]:
        instance = Instance.of(problem)
        if layout := bisection_plan(instance, Clock()):
            assert check(problem, layout.assignment(instance)[0]) == [], seed
            found += 1
    assert found > 2 * SEEDS


@pytest.mark.parametrize("kind", ["points", "unequal-sites", "sized", "streets"])
def test_spare_capacity_gives_a_plan_without_any_search(kind):
    problem = villages(4_000, 200)
    if kind == "unequal-sites":
        problem = replace(problem, capacity=problem.capacity * np.resize([0.3, 1.0, 0.6], 4_000))
    elif kind == "sized":
        problem = replace(problem, max_size=23)
    elif kind == "streets":
        problem = replace(villages(500, 25), distances=streets(0, directed=False))
    instance = Instance.of(problem)
    layout = bisection_plan(instance, Clock())
    assert check(problem, layout.assignment(instance)[0]) == []
