"""Large instances: time to a plan, memory and keeping the time limit."""

import math
from collections.abc import Callable
from functools import partial
from typing import Any

from benchmarks import instances
from benchmarks.harness import Bench, in_child
from benchmarks.runs import Run, timed, warm_up
from ksupplier import Problem

SHAPES = ["uniform", "towns"]


def growth(bench: Bench) -> None:
    target = "From 100,000 to 1,000,000 points, time to the first plan and memory grow at most 12x."
    columns = ["Instance", "Measure", "100,000", "1,000,000", "Growth"]
    table = bench.table("Growth", target, columns)
    options = {"gap": math.inf, **bench.options(60)}
    for shape in filter(bench.wants, SHAPES):
        results = [in_child(_solve_scattered, n, shape, options) for n in (100_000, 1_000_000)]
        measures = {
            "Seconds": [run.seconds_until_below() for run, _ in results],
            "Peak MiB": [peak for _, peak in results],
        }
        for measure, (small, large) in measures.items():
            table.row(shape, measure, small, large, large / small, met=large / small <= 12)


def time_limit(bench: Bench) -> None:
    target = "`time_limit` holds to within 10% plus a second."
    table = bench.table(
        "Keeping the time limit", target, ["Instance", "Limit", "Seconds", "Status"]
    )
    loaders: dict[str, Callable[[], Problem]] = {
        "capacitated p15150-21": partial(instances.capacitated, bench.data, "p15150-21"),
        "pcb3038 k=100": partial(instances.tsplib, bench.data, "pcb3038", 100),
        "pla85900 k=100": partial(instances.tsplib, bench.data, "pla85900", 100),
        "chromatic": lambda: instances.constrained_places()["chromatic"],
        "adult": partial(instances.fair, bench.data, "adult"),
        "23,000 points": partial(instances.scattered, 23_000, "towns"),
        "1,000,000 points": partial(instances.scattered, 1_000_000, "towns"),
        "New York k=200": lambda: Problem(instances.new_york(bench.data), 200),
    }
    for name in filter(bench.wants, loaders):
        problem = loaders[name]()
        for seconds in 1, 5, 10:
            run = timed(problem, **bench.options(seconds))
            limit = bench.limit(seconds)
            table.row(name, limit, run.seconds, run.status, met=run.seconds <= 1.1 * limit + 1)


def _solve_scattered(n: int, shape: str, options: dict[str, Any]) -> Run:
    warm_up()
    return timed(instances.scattered(n, shape), **options)
