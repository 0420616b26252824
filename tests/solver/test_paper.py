"""The paper's steps, each called alone."""

import itertools
import math
import random

import numpy as np
import pytest

from ksupplier import (
    Infeasible,
    Points,
    Problem,
    Table,
    bicriteria,
    candidate_list,
    candidate_pool,
    greedy_cover,
    partition,
    solve,
)
from tests.solver.brute_force import METRICS, optimum, random_problem


@pytest.mark.parametrize("seed", range(40))
def test_the_bicriteria_cover_is_small_and_its_radius_is_a_bound(seed):
    problem = random_problem(seed, "plain")
    n, best = problem.distances.n_clients, optimum(problem)
    try:
        cover = bicriteria(problem)
    except Infeasible:
        assert best == math.inf
        return
    trips = problem.distances.from_sites(cover.sites).min(axis=0, initial=math.inf)
    assert np.flatnonzero(trips > cover.radius).tolist() == cover.outliers.tolist()
    assert len(cover.outliers) <= problem.outliers
    assert len(cover.sites) <= problem.k * math.log(n) + 1
    assert cover.radius <= best


@pytest.mark.parametrize("seed", range(20))
def test_the_greedy_fails_only_below_the_optimum(seed):
    problem = random_problem(seed, "plain", kinds=["table"])
    assert all(greedy_cover(problem, r) for r in range(int(optimum(problem)), 16))


@pytest.mark.parametrize("seed", range(30))
def test_the_list_holds_a_good_candidate_for_an_arbitrary_partition(seed):
    draw = np.random.default_rng(seed)
    clients, is_center = draw.normal(size=(25, 2)) ** 3, seed % 2 == 0
    distances = Points(clients, None if is_center else draw.normal(size=(12, 2)) ** 3)
    problem = Problem(distances, k=3, outliers=seed % 3)
    served = draw.permutation(25)[problem.outliers :]
    if seed % 4 < 2:  # Compact clusters leave the list less slack than random ones.
        served = served[np.argsort(clients[served, 0])]
    costs = [distances.from_clients(part).max(axis=0) for part in np.array_split(served, 3)]

    def radius(sites):
        return max(cost[list(sites)].min() for cost in costs)

    best = radius(range(distances.n_sites))
    assert min(map(radius, candidate_list(problem))) <= (2 if is_center else 3) * best


def test_the_list_is_lazy_and_repeats_sites():
    problem = Problem(Points(np.random.default_rng(0).random((300, 2))), k=10)
    pool = candidate_pool(problem)
    assert math.comb(len(pool) + 9, 10) > 10**9
    assert next(candidate_list(problem)) == (pool[0],) * 10


@pytest.mark.parametrize("seed", range(10))
def test_fpt_finds_the_best_candidate_of_the_plain_listing(seed):
    problem = random_problem(seed, "balanced", kinds=METRICS, colocate=True)

    def radius(sites):
        try:
            return partition(problem, sites).radius
        except Infeasible:
            return math.inf

    best = min(map(radius, candidate_list(problem)))
    if best < math.inf:
        assert solve(problem, method="fpt").radius == best


def set_cover_instance(sets, n_elements, k):
    """The paper's reduction: the radius is 1 if k of the sets cover all elements, and else 2."""
    size = len(sets) + n_elements
    matrix = np.full((size, size), 2.0)
    matrix[: len(sets), : len(sets)] = 1
    for index, elements in enumerate(sets):
        for element in elements:
            matrix[index, len(sets) + element] = matrix[len(sets) + element, index] = 1
    return Problem(Table.from_matrix(matrix, same_nodes=True), k, colocate=True)


@pytest.mark.parametrize("seed", range(10))
def test_the_hardness_construction_is_decided(seed):
    draw = random.Random(seed)
    sets = [set(draw.sample(range(16), 6)) for _ in range(22 + seed)]
    has_cover = any(len(a | b | c) == 16 for a, b, c in itertools.combinations(sets, 3))
    problem = set_cover_instance(sets, 16, k=3)
    exact, approximate = solve(problem), solve(problem, method="fpt")
    assert (exact.status, exact.radius) == ("optimal", 1 if has_cover else 2)
    assert approximate.guarantee == 2
    assert approximate.lower_bound <= exact.radius


def test_a_table_that_breaks_the_triangle_inequality_has_no_guarantee():
    matrix = [[0, 1, 9], [1, 0, 1], [9, 1, 0]]
    problem = Problem(Table.from_matrix(matrix, same_nodes=True), k=2, colocate=True)
    assert solve(problem, method="fpt").guarantee is None


def test_fpt_keeps_its_guarantee_when_the_list_is_too_long_to_finish():
    points = np.random.default_rng(0).normal(size=(400, 2))
    problem = Problem(Points(points), k=8, max_size=52, colocate=True)
    solution = solve(problem, method="fpt", time_limit=600)
    assert solution.guarantee == 2
    assert set(solution.assignment.sites) <= set(candidate_pool(problem))
