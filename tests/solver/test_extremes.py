"""Inputs at the edge of what the numbers, the flows and the compiled loops can hold."""

import math

import numpy as np
import pytest

from ksupplier import Assignment, Paths, Points, Problem, Table, check, solve
from ksupplier._distances.network import Network


def test_demands_with_more_clusters_than_clients():
    draw = np.random.default_rng(0)
    distances = Points(draw.random((40, 2)), draw.random((100, 2)))
    demand, capacity = draw.integers(5, 20, 40), draw.integers(5, 25, 100)
    assert solve(Problem(distances, 60, demand=demand, capacity=capacity)).status == "optimal"


def ring():
    nodes = np.arange(60)
    return Paths(nodes, (nodes + 1) % 60, [1e15] + [0.37] * 59, 60, nodes)


def test_a_closed_road_does_not_round_the_others_away():
    solution = solve(Problem(ring(), 1))
    assert (solution.radius, solution.status) == (11.1, "optimal")


def test_the_recount_does_not_share_the_rounding_of_paths(monkeypatch):
    monkeypatch.setattr(Network, "_scale_at", lambda network, level: 1.0)
    plan = Assignment([30], range(60), [0] * 60)
    assert {broken.rule for broken in check(Problem(ring(), 1, max_distance=5), plan)} == {
        "max_distance"
    }
    with pytest.raises(RuntimeError, match="failed its recount"):
        solve(Problem(ring(), 1))


def test_very_unequal_demands_that_fit_exactly():
    loads = [1000 * math.pi, math.sqrt(2) / 1000]
    assert solve(Problem(Points([0, 1]), 2, demand=loads, capacity=loads)).radius == 0


def test_a_tiny_demand_still_counts_beside_a_huge_one():
    demand = [1e15 * math.pi, 1e-9 * math.e, 1e-9 * math.e]
    problem = Problem(Points([0, 10, 11]), 3, demand=demand, capacity=[4e15, 4e-9, 1e-9])
    assert solve(problem).radius == 10


def test_a_huge_entry_does_not_make_a_table_a_metric():
    far = 1e15
    matrix = [[0, 1, 50, far], [1, 0, 1, far], [50, 1, 0, far], [far, far, far, 0]]
    problem = Problem(Table.from_matrix(matrix, same_nodes=True), 2, colocate=True)
    solution = solve(problem, method="fpt")
    assert solution.guarantee is None
    assert solution.lower_bound <= 1


@pytest.mark.parametrize("seed", range(20))
def test_ties_in_many_dimensions(seed):
    draw = np.random.default_rng(seed)
    distances = Points(draw.integers(0, 4, (200, 12)) / 10, draw.integers(0, 4, (30, 12)) / 10)
    nearest = distances.from_sites(range(30)).min(axis=0)
    solution = solve(Problem(distances, 30))
    assert np.array_equal(solution.distances, nearest)
    assert solution.status == "optimal"


def test_a_long_chain_of_full_sites():
    sites = np.arange(2000) * 100.0
    problem = Problem(Points(sites + 95, sites), 2000, max_size=1)
    assert solve(problem, gap=math.inf).radius == 95


def test_thousands_of_demands_with_room_to_spare_get_a_plan():
    draw = np.random.default_rng(0)
    demand = draw.integers(1, 100, 4_000)
    problem = Problem(
        Points(draw.random((4_000, 2))), 200, demand=demand, capacity=1.1 * demand.sum() / 200
    )
    assert solve(problem, gap=math.inf).radius < 0.2
