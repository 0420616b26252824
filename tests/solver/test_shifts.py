"""Whatever cuts the tie-break short, no client passes a nearer site that would take it."""

import math

import numpy as np
import pytest

from ksupplier import Assignment, Infeasible, Points, Problem, check, solve
from ksupplier._partition.tie_break import TieBreak
from ksupplier._tuning import TieBreak as tuning
from tests.solver.brute_force import random_problem
from tests.solver.test_against_brute_force import SEEDS


@pytest.fixture(autouse=True)
def no_time_for_the_tie_break(monkeypatch):
    monkeypatch.setattr(TieBreak, "run", lambda tie_break: None)


@pytest.mark.parametrize("most", [math.inf, -1], ids=["interpreted", "compiled"])
def test_no_single_shift_is_both_legal_and_shorter(most, monkeypatch):
    monkeypatch.setattr(tuning, "most_interpreted_shifts", most)
    for seed in range(15 * SEEDS):
        problem = random_problem(seed, "any")
        try:
            solution = solve(problem, gap=math.inf)
        except Infeasible:
            continue
        plan = solution.assignment
        lengths = problem.distances.from_clients(plan.clients)[:, plan.sites]
        for row, cluster in np.argwhere(
            (lengths < solution.distances[:, None]) & (plan.sites >= 0)
        ):
            clusters = plan.clusters.copy()
            clusters[row] = cluster
            assert check(problem, Assignment(plan.sites, plan.clients, clusters)), seed


def test_no_client_of_a_large_plan_passes_a_site_with_room():
    problem = Problem(Points(np.random.default_rng(0).random((20_000, 2))), 20, max_size=1_100)
    solution = solve(problem, gap=math.inf, time_limit=600)
    plan = solution.assignment
    with_room = plan.sites[np.bincount(plan.clusters) < 1_100]
    assert np.all(solution.distances <= problem.distances.from_sites(with_room).min(axis=0))
