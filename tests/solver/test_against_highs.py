"""`solve` against an independent integer program, on problems too large for brute force."""

import pytest

from tests.solver.milp import best_value, medium_problem
from tests.solver.recount import recount, value
from tests.solver.test_against_brute_force import SEEDS, solved
from tests.solver.test_objectives import OBJECTIVES, questions, value_of

CASES = [(seed, False) for seed in range(SEEDS)] + [(seed, True) for seed in range(SEEDS // 2)]


@pytest.mark.parametrize(("seed", "loads"), CASES)
@pytest.mark.parametrize("objective", OBJECTIVES)
def test_solve_proves_the_optimum_or_that_there_is_no_plan(objective, seed, loads):
    problem, seen = medium_problem(seed, objective, loads), []
    best = best_value(problem)
    solution = solved(problem, seed=seed, time_limit=600, on_progress=seen.append)
    assert (solution is None) == (best is None)
    if solution is not None:
        assert recount(problem, solution.assignment) == []
        assert solution.status == "optimal"
        found = solution.value, solution.bound, value(problem, solution.assignment)
        assert found == pytest.approx([best] * 3, rel=1e-8)
        sign = -1 if objective == "coverage" else 1
        assert all(sign * (progress.bound - best) <= 1e-8 * best for progress in seen)


@pytest.mark.parametrize("objective", OBJECTIVES)
def test_the_integer_program_agrees_with_brute_force(objective):
    for case, problem, best in questions(objective):
        expected = best and pytest.approx(value_of(problem, best), abs=1e-8)
        assert best_value(problem) == expected, case
