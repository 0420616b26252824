"""A sample of all the suites, for comparing one solver with another.

A run has one thread, and its limit is on processor time, so a busy machine changes little.
"""

import math
import time
from collections.abc import Callable
from dataclasses import replace
from pathlib import Path
from types import SimpleNamespace
from typing import NamedTuple
from unittest import mock

import ksupplier
from benchmarks import instances, mixes, sum_instances
from benchmarks.harness import percent
from benchmarks.runs import gap_between, warm_up
from benchmarks.suites.reach import ROWS
from ksupplier import Problem
from ksupplier._base import clock

NOTICEABLE = 1.25
"""A run is worse than another if its gap or its time to a proof is this many times as large,"""
NOTICEABLE_LOSS = 0.005
"""or if its value is worse by this part."""


class Case(NamedTuple):
    build: Callable[[Path], Problem]
    seconds: float


def _published(family: str, name: str) -> Callable[[Path], Problem]:
    def build(data: Path) -> Problem:
        rows = sum_instances.published(data, family)
        return sum_instances.problem_of(data, next(row for row in rows if row.instance == name))

    return build


def _mix(rules: str, objective: str) -> Case:
    return Case(lambda _: mixes.mix(mixes.region_of(5_000, 300, 20), rules, objective), 10)


def _small_town() -> Problem:
    return replace(mixes.mix(mixes.region_of(300, 60, 6), "floors", "longest"), unserved_share=None)


CASES = {
    "pmed40": Case(lambda data: instances.pmed(data, "pmed40"), 5),
    "pcb3038 k=100": Case(lambda data: instances.tsplib(data, "pcb3038", 100), 10),
    "pla85900 k=5": Case(lambda data: instances.tsplib(data, "pla85900", 5), 15),
    **{
        name: Case(lambda data, name=name: instances.capacitated(data, name), 8)
        for name in ("p15150-25", "p25100-13")
    },
    "300 x 60 floors": Case(lambda _: _small_town(), 8),
    "Switzerland": Case(lambda _: instances.country("CH"), 8),
    **{
        name: Case(lambda _, name=name: instances.constrained_places()[name], 8)
        for name in ("fault-tolerant", "fair")
    },
    "100,000 in towns": Case(lambda _: instances.scattered(100_000, "towns"), 25),
    **{
        name: Case(ROWS[name].build, seconds)
        for name, seconds in {
            "Germany k=200": 10,
            "Germany max_size=66": 15,
            "Germany sizes 45 to 70": 15,
            "1,000 sites max_size=2750": 30,
            "all nodes k=200 max_size=1388": 45,
            "uniform": 75,
        }.items()
    },
    "total pmed38": Case(
        lambda data: replace(instances.pmed(data, "pmed38"), objective="total"), 5
    ),
    "total pmedcap15": Case(_published("median-capacitated", "pmedcap15"), 8),
    "coverage Bronx": Case(_published("coverage", "Bronx3839"), 8),
    # Each set of rules and each objective comes at least once.
    **{
        f"{rules} {objective}": _mix(rules, objective)
        for rules, objective in [
            ("capacity", "longest"),
            ("floors", "longest"),
            ("shares", "total"),
            ("backup", "coverage"),
            ("sizes", "sites"),
        ]
    },
}


class Result(NamedTuple):
    loss: float
    """The value, with the sign by which less is better."""
    gap: float
    seconds: float
    """Until the proof, or until the end if there was none."""

    def is_worse_than(self, other: "Result") -> bool:
        if self.loss > other.loss + NOTICEABLE_LOSS * abs(other.loss):
            return True
        if self.gap or other.gap:
            return self.gap > NOTICEABLE * other.gap
        return self.seconds > NOTICEABLE * other.seconds + 0.1

    def __str__(self) -> str:
        if math.isinf(self.loss):
            return "No plan"
        end = f"gap {percent(self.gap)}" if self.gap else f"proved in {self.seconds:.1f} s"
        return f"{abs(self.loss):.6g}, {end}"


def solve_with_two_seeds(name: str, data: Path, seconds: float, seed: int) -> list[Result]:
    """The second shows how much of a difference is chance."""
    warm_up()
    return [solve(CASES[name].build(data), seconds, seed + more) for more in range(2)]


@mock.patch.object(clock, "time", SimpleNamespace(monotonic=time.process_time))
def solve(problem: Problem, seconds: float, seed: int) -> Result:
    began, proved = time.process_time(), []

    def watch(progress: ksupplier.Progress) -> None:
        if progress.value == progress.bound:
            proved.append(time.process_time() - began)

    options = {"time_limit": seconds, "seed": seed, "concurrency": 1, "on_progress": watch}
    try:
        solution = ksupplier.solve(problem, **options)
    except ksupplier.Undecided:
        return Result(math.inf, math.inf, seconds)
    gap = gap_between(solution.value, solution.bound)
    loss = -solution.value if problem.objective == "coverage" else solution.value
    return Result(loss, gap, min(proved, default=time.process_time() - began))
