"""How a search starts, stops and repeats."""

import math
import subprocess
import sys
import threading
from dataclasses import replace

import numpy as np
import pytest

from ksupplier import Assignment, Group, Infeasible, Paths, Points, Problem, Undecided, solve
from tests.solver.recount import recount


def scattered(n, k, **rules):
    return Problem(Points(np.random.default_rng(0).random((n, 2))), k, **rules)


def rows(solution):
    assignment = solution.assignment
    return assignment.sites.tolist(), assignment.clients.tolist(), assignment.clusters.tolist()


@pytest.mark.parametrize("problem", [scattered(300, 12), scattered(60, 4, max_size=15)])
def test_a_run_that_ends_by_proof_repeats(problem):
    first, *others = (solve(problem, seed=3, concurrency=threads) for threads in (2, 2, 2, 1))
    assert first.status == "optimal"
    assert all(rows(other) == rows(first) for other in others)


@pytest.mark.parametrize("how", ["stop", "ctrl-c"])
def test_an_interrupted_search_returns_its_best_plan(how):
    problem, stop = scattered(3000, 20, max_size=155), threading.Event()

    def interrupt(progress):
        if progress.radius < math.inf and not stop.is_set():
            stop.set()
            if how == "ctrl-c":
                raise KeyboardInterrupt

    solution = solve(problem, on_progress=interrupt, stop=stop if how == "stop" else None)
    assert solution.interrupted
    assert solution.status == "feasible"
    assert recount(problem, solution.assignment) == []


def test_progress_only_ever_improves():
    seen = []
    solution = solve(scattered(500, 6, max_size=86), gap=0.05, on_progress=seen.append)
    radii, bounds = [p.radius for p in seen], [p.lower_bound for p in seen]
    assert radii == sorted(radii, reverse=True)
    assert bounds == sorted(bounds)
    assert bounds[-1] <= solution.lower_bound <= solution.radius <= 1.05 * solution.lower_bound


def test_no_time_proves_nothing():
    with pytest.raises(Undecided):
        solve(scattered(3000, 20, max_size=155), time_limit=0)


def test_a_legal_start_that_cannot_be_bettered_comes_back_unchanged():
    problem = Problem(Points([0, 1, 10, 11]), 2)
    start = Assignment(sites=[3, 1], clients=[0, 1, 2, 3], clusters=[1, 1, 0, 0])
    assert solve(problem, start=start).assignment is start


def test_a_stale_start_is_only_a_hint():
    problem = scattered(40, 3)
    stale = solve(problem).assignment
    tighter = replace(problem, k=4, max_size=10)
    assert solve(tighter, start=stale).radius == solve(tighter).radius


@pytest.mark.parametrize(
    "rules",
    [
        {"max_size": 999},
        {"groups": [Group(range(5_000), min_share=0.3)]},
        {"demand": 2, "capacity": 1_999},
        {"max_distance": 0.05},
    ],
)
def test_a_large_impossible_problem_is_proved_so(rules):
    with pytest.raises(Infeasible):
        solve(scattered(20_000, 20, **rules), time_limit=600)


@pytest.mark.parametrize(
    ("keys", "message"),
    [
        ({"k": 0}, "k must be"),
        ({"max_size": [1, 2, 3]}, "max_size must be one number or 2"),
        ({"demand": [1, -1]}, "demand must be"),
        ({"required": [2]}, "required sites must be indices"),
    ],
)
def test_a_bad_problem_is_refused(keys, message):
    with pytest.raises(ValueError, match=message):
        Problem(Points([0, 1]), **{"k": 2} | keys)


def test_thirds_that_fill_the_capacity_exactly_fit():
    problem = scattered(30_000, 10, demand=np.tile([1 / 3, 2 / 3, 1], 10_000), capacity=2_000)
    assert recount(problem, solve(problem, gap=math.inf, time_limit=600).assignment) == []


def test_far_more_clusters_than_clients():
    assert solve(scattered(50, 10**5, colocate=True, max_size=5)).radius == 0


def test_more_sites_than_clients_on_a_large_network():
    nodes = np.arange(150_000)
    road = Paths(nodes[:-1], nodes[1:], np.ones(len(nodes) - 1), len(nodes), nodes[:3], nodes[5:25])
    assert solve(Problem(road, k=10)).radius == 5


def test_the_mathematics_imports_no_database_and_no_frames():
    code = "import sys, ksupplier; print({'neo4j', 'pandas', 'siting', 'numba'} & set(sys.modules))"
    assert subprocess.check_output([sys.executable, "-c", code], text=True).strip() == "set()"
