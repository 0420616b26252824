"""Every search alone, on problems of 15 to 80 clients with any rules that it says it keeps."""

import math
from dataclasses import replace

import pytest

from ksupplier import Points, Problem, Undecided, solve
from ksupplier._base.clock import Budget, Clock
from ksupplier._median import SumProgram
from ksupplier._model.instance import Instance
from ksupplier._model.problem import objective_of
from ksupplier._model.rules import Rule
from ksupplier._portfolio.selection import SEARCHES, able
from ksupplier._portfolio.workers import run_step
from ksupplier._search.incumbent import Incumbent
from tests.solver.alone import stage_of
from tests.solver.milp import best_value, medium_problem
from tests.solver.recount import recount
from tests.solver.test_against_brute_force import SEEDS

CANNOT_WORK_ALONE = {
    "NeighbourhoodSearch": "It needs a plan to borrow from, and has tests of its own",
    "AggregatedSearch": "It stands down where all balls fit, and has a test of its own",
    "Enumeration": "It is exact only where it goes first, which brute force tests",
}


def problems_for(kind):
    """The mixes as they are, and without the rules that few searches keep."""
    objectives = ["total", "coverage", "sites"] if kind.is_for_sums else ["longest"]
    simpler = [
        {},
        {"groups": (), "loads": (), "redundancy": 1, "min_size": 0, "min_load": None},
        {"groups": (), "loads": (), "redundancy": 1, "min_size": 0, "min_load": None}
        | {"max_size": None, "capacity": None},
    ]
    for seed in range(20 * SEEDS):
        problem = medium_problem(seed, objectives[seed % len(objectives)], loads=seed % 4 == 3)
        stages = (
            (one, stage_of(Instance.of(one), objective_of(one).goals))
            for one in (replace(problem, **keys) if keys else problem for keys in simpler)
        )
        if found := next(((one, stage) for one, stage in stages if kind in able(stage)), None):
            yield seed, *found


@pytest.mark.parametrize(
    "kind",
    [kind for kind in SEARCHES if kind.__name__ not in CANNOT_WORK_ALONE],
    ids=lambda kind: kind.__name__,
)
def test_its_plans_are_legal_and_its_bounds_are_true(kind):
    n_tried = n_close = 0
    for seed, problem, stage in problems_for(kind):
        if (best := best_value(problem)) is None:
            best = math.inf
        elif objective_of(problem).is_maximised:
            best = stage.all_importance - best
        search, found = kind(stage.instance, seed), Incumbent(stage)
        if stage.goal.radius and best < math.inf:
            found.aim_below(1.3 * best + 1e-6)
        for _ in range(12):
            run_step(search, found, Budget(Clock(), 0.005))
        if found.layout is not None:
            assert recount(problem, found.layout.assignment(stage.instance)[0]) == [], seed
        assert found.bound <= best + 1e-6 * max(1, best), seed
        is_close = found.layout is not None and found.value <= 1.2 * best
        n_close += 0 < best < math.inf and (is_close or found.bound >= 0.5 * best)
        if (n_tried := n_tried + 1) == SEEDS // 2:
            break
    assert n_close, "it never did anything"


QUESTIONS = {"longest": {}, "total": {}, "coverage": {"max_distance": 4}, "sites": {}}


@pytest.fixture
def new_rule(monkeypatch):
    """A kind that has just been added, and that every instance has."""
    rule, known = Rule(2 * max(kind.value for kind in Rule)), Instance.rules.func
    monkeypatch.setattr(Instance, "rules", property(lambda instance: known(instance) | rule))
    return rule


@pytest.mark.parametrize("objective", QUESTIONS)
def test_nothing_makes_a_plan_under_a_rule_that_it_does_not_keep(objective, new_rule):
    problem = Problem(Points(range(9)), 2, objective=objective, **QUESTIONS[objective])
    with pytest.raises(Undecided):
        solve(problem, time_limit=0.5)


@pytest.mark.parametrize("objective", QUESTIONS)
def test_the_integer_program_alone_answers_every_objective(objective, request, monkeypatch):
    problem = Problem(Points(range(9)), 2, max_size=5, objective=objective, **QUESTIONS[objective])
    best = solve(problem).value
    monkeypatch.setattr(SumProgram, "keeps", SumProgram.keeps | request.getfixturevalue("new_rule"))
    solution = solve(problem)
    assert (solution.value, solution.status) == (best, "optimal")
