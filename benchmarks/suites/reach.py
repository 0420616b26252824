"""Large problems: road networks, hundreds of sites and a million points, beside a baseline."""

import math
from collections.abc import Callable
from pathlib import Path
from typing import Any, NamedTuple

from benchmarks import instances
from benchmarks.harness import Bench, in_child, percent, with_solver_of
from benchmarks.runs import Run, timed, warm_up
from benchmarks.suites.constrained import COLUMNS, cells
from ksupplier import Points, Problem


class Row(NamedTuple):
    build: Callable[[Path], Problem]
    gap: float
    first_plan: float = math.inf


def _germany(k: int, **rules: int) -> Problem:
    return Problem(Points(instances.on_sphere(instances.places_in("DE"))), k, **rules)


def _world(**rules: int) -> Problem:
    return Problem(instances.on_earth(instances.places()), 200, **rules)


def _some_of_new_york(data: Path, **rules: int) -> Problem:
    return Problem(instances.new_york(data, sample=(50_000, 1_000)), 20, **rules)


ROADS = {
    "all nodes k=20": Row(lambda data: Problem(instances.new_york(data), 20), 0.02),
    "unequal ways k=20": Row(
        lambda data: Problem(instances.new_york(data, unequal=True), 20), 0.02
    ),
    "all nodes k=200": Row(lambda data: Problem(instances.new_york(data), 200), 0.15),
    "1,000 sites k=20": Row(_some_of_new_york, 0.03),
    "1,000 sites max_size=2750": Row(lambda data: _some_of_new_york(data, max_size=2_750), 0.1),
    "all nodes k=200 max_size=1388": Row(
        lambda data: Problem(instances.new_york(data), 200, max_size=1_388), math.inf
    ),
}
MANY_SITES = {
    "Germany k=200": Row(lambda _: _germany(200), 0.15),
    "Germany k=1000": Row(lambda _: _germany(1_000), 0.15),
    "Germany max_size=66": Row(lambda _: _germany(200, max_size=66), 0.25),
    "Germany by population": Row(lambda _: instances.german_towns(), 0.3, first_plan=2),
    "Germany min_size=40": Row(lambda _: _germany(200, min_size=40), 0.25),
    "Germany sizes 45 to 70": Row(lambda _: _germany(200, min_size=45, max_size=70), 0.25),
    "Germany redundancy=2": Row(lambda _: _germany(200, redundancy=2), 0.25),
    "Germany fair shares": Row(lambda _: instances.german_shares(), 0.25),
    "world k=200": Row(lambda _: _world(), 0.3),
    "world max_size=1234": Row(lambda _: _world(max_size=1_234), math.inf),
}
MILLION = {
    "uniform": Row(lambda _: instances.scattered(1_000_000, "uniform"), 0.1, first_plan=15),
    "towns": Row(lambda _: instances.scattered(1_000_000, "towns"), 0.1, first_plan=15),
}
ROWS = ROADS | MANY_SITES | MILLION


def roads(bench: Bench) -> None:
    _measure(bench, "New York's roads", ROADS)


def many_sites(bench: Bench) -> None:
    _measure(bench, "Hundreds of sites", MANY_SITES)


def million(bench: Bench) -> None:
    _measure(bench, "1,000,000 points, k=20, `max_size`", MILLION)


def _measure(bench: Bench, title: str, rows: dict[str, Row]) -> None:
    target = "Within the row's gap in 60 s, in under 2 GiB, and keeping the time limit."
    columns = [*COLUMNS, "Peak MiB", "Gap allowed", "Baseline radius", "Baseline gap"]
    table = bench.table(title, target, columns)
    for name in filter(bench.wants, rows):
        row, job = rows[name], (name, bench.data.resolve(), bench.options(60))
        run, peak = in_child(solve_row, *job)
        beside = [None, None]
        if bench.baseline is not None:
            other = with_solver_of(bench.baseline, solve_row, *job)
            beside = [other.radius, percent(other.gap)]
        is_in_time = run.seconds <= 1.1 * bench.limit(60) + 1
        is_prompt = run.seconds_until_below() <= row.first_plan
        met = run.gap <= row.gap and peak < 2048 and is_in_time and is_prompt
        table.row(*cells(name, run), peak, percent(row.gap), *beside, met=met)


def solve_row(name: str, data: Path, options: dict[str, Any]) -> Run:
    warm_up()
    return timed(ROWS[name].build(data), **options)
