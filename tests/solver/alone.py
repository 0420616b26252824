"""Run one search with no portfolio around it, in which another could hide its mistake."""

import math

from ksupplier._base.clock import Budget, Clock
from ksupplier._model.instance import Instance
from ksupplier._model.objective import RADIUS
from ksupplier._portfolio.workers import run_step
from ksupplier._search.incumbent import Incumbent
from ksupplier._search.stage import Stage
from tests.solver.recount import recount


def stage_of(instance, goals=(RADIUS,)):
    return Stage.first(instance, goals, Clock())


def incumbent_of(instance, radius=math.inf):
    """As if a plan of this radius were known."""
    incumbent = Incumbent(stage_of(instance))
    incumbent.aim_below(radius)
    return incumbent


def run(kind, problem, effort, steps=3, radius=math.inf):
    """The incumbent after some steps. Each plan that it takes is recounted."""
    instance = Instance.of(problem)
    search, incumbent, seen = kind(instance, seed=0), incumbent_of(instance, radius), {None}

    def judge(found):
        if found.layout not in seen:
            seen.add(found.layout)
            assert recount(problem, found.layout.assignment(instance)[0]) == []

    for _ in range(steps):
        run_step(search, incumbent, Budget(Clock(), effort), judge)
    return incumbent
