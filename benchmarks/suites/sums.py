"""The least total, coverage and the fewest sites, against published values and the peers."""

import math
import time
from collections.abc import Callable, Iterator
from dataclasses import replace
from pathlib import Path
from typing import Any, NamedTuple

import numpy as np

import ksupplier
from benchmarks import instances, sum_instances, sum_peers
from benchmarks.harness import Bench, in_child, percent
from benchmarks.runs import gap_between, warm_up
from benchmarks.sum_instances import Published
from ksupplier import Points, Problem

COLUMNS = ["Instance", "Published", "Value", "Worse by", "Gap", "Seconds"]
PEER_COLUMNS = ["Peer's value", "Peer's seconds"]
BESIDE_SPOPT = {"pmed1", "pmed6", "pmed11"}
ROUNDING = 1e-6  # The sources give two or three decimals.


class Run(NamedTuple):
    value: float
    bound: float
    seconds: float
    first_plan: float

    @property
    def gap(self) -> float:
        return gap_between(self.value, self.bound)


def timed(problem: Problem, **options: Any) -> Run:
    began, planned = time.perf_counter(), []

    def watch(progress: ksupplier.Progress) -> None:
        if progress.radius < math.inf:
            planned.append(time.perf_counter() - began)

    solution = ksupplier.solve(problem, on_progress=watch, **options)
    if solution.interrupted:
        raise KeyboardInterrupt
    seconds = time.perf_counter() - began
    return Run(solution.value, solution.bound, seconds, min(planned, default=seconds))


def pmed(bench: Bench) -> None:
    target = "All proved in 60 s together; 100 times faster than spopt on pmed1, 6 and 11."
    table = bench.table("`total`, pmed1-40", target, [*COLUMNS, *PEER_COLUMNS, "Times as fast"])
    seconds = 0.0
    for row, problem in _problems(bench, "pmed"):
        run, beside = timed(problem, **bench.options(60)), [None] * 3
        seconds, met = seconds + run.seconds, run.gap == 0 and _excess(row, run) == 0
        if bench.peers and row.instance in BESIDE_SPOPT:
            peer = _peer(sum_peers.p_median, _matrix(problem), row.k, bench.limit(300))
            beside = [*_peer_cells(peer), peer.seconds / run.seconds]
            met &= peer.seconds >= 100 * run.seconds
        table.row(*_cells(row, run), *beside, met=met)
    table.total(f"Together in {seconds:.1f} s", met=seconds <= 60)


def tsplib(bench: Bench) -> None:
    target = (
        "Within 0.1% in 20 s, with a gap under 0.5%, and no worse than FasterPAM's best in that "
        "time. usa13509 within 0.5% in 60 s."
    )
    table = bench.table("`total`, TSPLIB", target, [*COLUMNS, "FasterPAM worse by"])
    for row, problem in _problems(bench, "tsplib"):
        is_large = problem.distances.n_clients > 6_000
        run, beside = timed(problem, **bench.options(60 if is_large else 20)), math.nan
        if bench.peers and not is_large:
            beside = _peer(sum_peers.faster_pam, _matrix(problem), row.k, bench.limit(20)).value
        is_close = _excess(row, run) <= 0.001 and run.gap < 0.005 and not beside < run.value
        met = _excess(row, run) <= 0.005 if is_large else is_close
        table.row(
            *_cells(row, run), f"{beside / row.value - 1:.3%}" if beside > 0 else None, met=met
        )


def capacities(bench: Bench) -> None:
    target = "pmedcap at the optimum, SJC within 1% and p3038 within 2.5%, in 20 s each."
    table = bench.table("`total` with capacities", target, COLUMNS)
    for row, problem in _problems(bench, "median-capacitated"):
        run = timed(problem, **bench.options(20))
        allowed = {"pme": ROUNDING, "SJC": 0.01}.get(row.instance[:3], 0.025)
        table.row(*_cells(row, run), met=_excess(row, run) <= allowed)


def opening_costs(bench: Bench) -> None:
    table = bench.table("`total` with opening costs", "At the optimum in 20 s each.", COLUMNS)
    for row, problem in _problems(bench, "opening-costs"):
        run = timed(problem, **bench.options(20))
        table.row(*_cells(row, run), met=abs(_excess(row, run)) <= ROUNDING)


def coverage(bench: Bench) -> None:
    target = "Within 0.5% in 20 s each. On the smallest city, spopt's solver gets the same time."
    table = bench.table("`coverage`, four cities", target, [*COLUMNS, *PEER_COLUMNS])
    for row, problem in _problems(bench, "coverage"):
        run, beside = timed(problem, **bench.options(20)), [None] * 2
        if bench.peers and problem.distances.n_clients < 3_000:  # Its model has every pair.
            question = problem.importance, row.max_distance, row.k
            beside = _peer_cells(
                _peer(sum_peers.mclp, _matrix(problem), *question, bench.limit(20))
            )
        table.row(*_cells(row, run), *beside, met=_excess(row, run) <= 0.005)


def fewest_sites(bench: Bench) -> None:
    target = "All proved; ten times faster than spopt."
    columns = ["Instance", "`max_distance`", "Sites", "Bound", "Seconds", *PEER_COLUMNS]
    table = bench.table("`sites`, pmed1-40 at the published radius", target, columns)
    ours = theirs = 0.0
    for row in filter(lambda row: bench.wants(row.name), instances.published(bench.data, "pmed")):
        question = {"k": None, "objective": "sites", "max_distance": row.radius}
        problem = replace(instances.pmed(bench.data, row.instance), **question)
        run, beside = timed(problem, **bench.options(60)), [None] * 2
        ours, met = ours + run.seconds, run.gap == 0 and run.value <= row.k
        if bench.peers:
            peer = _peer(sum_peers.lscp, _matrix(problem), row.radius, bench.limit(20))
            theirs, beside = theirs + peer.seconds, _peer_cells(peer)
            met &= not peer.proved or round(peer.value) == run.value
        table.row(row.instance, row.radius, run.value, run.bound, run.seconds, *beside, met=met)
    if theirs:
        finding = f"{ours:.1f} s together, {theirs / ours:.1f} times faster than spopt"
        table.total(finding, met=theirs >= 10 * ours)


def _new_york(data: Path, k: int | None, **question: Any) -> Problem:
    return Problem(instances.new_york(data, sample=(50_000, 1_000)), k, **question)


LARGE: dict[str, Callable[[Path], Problem]] = {
    "New York total": lambda data: _new_york(data, 20, objective="total"),
    "New York coverage": lambda data: _new_york(data, 20, objective="coverage", max_distance=1e5),
    "New York sites": lambda data: _new_york(data, None, objective="sites", max_distance=2e5),
    "million uniform": lambda _: _million("uniform"),
    "million in towns": lambda _: _million("towns"),
}


def _million(shape: str) -> Problem:
    return Problem(Points(instances.scattered_points(1_000_000, shape)), 20, objective="total")


def large(bench: Bench) -> None:
    target = (
        "In 60 s and 2 GiB. On the roads a gap under 5%, or of one site. For a million points a "
        "plan in 5 s, and a gap under 10%."
    )
    columns = ["Work", "First plan", "Value", "Bound", "Gap", "Seconds", "Peak MiB"]
    table = bench.table("Sums on large problems, k=20", target, columns)
    for name in filter(bench.wants, LARGE):
        run, peak = in_child(solve_large, name, bench.data, bench.options(60))
        if name.startswith("million"):
            met = run.first_plan <= 5 and run.gap < 0.1
        else:
            met = run.value - run.bound <= 1 if name.endswith("sites") else run.gap < 0.05
        cells = run.first_plan, run.value, run.bound, percent(run.gap), run.seconds, peak
        table.row(
            name, *cells, met=met and peak < 2048 and run.seconds <= 1.1 * bench.limit(60) + 1
        )


def solve_large(name: str, data: Path, options: dict[str, Any]) -> Run:
    warm_up()
    return timed(LARGE[name](data), **options)


def _problems(bench: Bench, family: str) -> Iterator[tuple[Published, Problem]]:
    rows = [row for row in sum_instances.published(bench.data, family) if bench.wants(row.name)]
    return ((row, sum_instances.problem_of(bench.data, row)) for row in rows)


def _excess(row: Published, run: Run) -> float:
    """By what part the value is worse than the published one."""
    return (run.value / row.value - 1) * (-1 if row.family == "coverage" else 1)


def _cells(row: Published, run: Run) -> tuple[object, ...]:
    return (
        row.name,
        row.value,
        run.value,
        f"{_excess(row, run):z.3%}",
        percent(run.gap),
        run.seconds,
    )


def _peer(peer: Callable[..., sum_peers.Result], *arguments: Any) -> sum_peers.Result:
    return in_child(peer, *arguments)[0]


def _peer_cells(peer: sum_peers.Result) -> list[Any]:
    return [f"{peer.value:,.0f}{'' if peer.proved else ', not proved'}", peer.seconds]


def _matrix(problem: Problem) -> np.ndarray:
    return np.ascontiguousarray(
        problem.distances.from_clients(np.arange(problem.distances.n_clients))
    )
