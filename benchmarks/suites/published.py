"""Instances from the literature, against their published radii."""

import math
from collections.abc import Iterator

import numpy as np

from benchmarks import instances, peers
from benchmarks.harness import Bench, percent
from benchmarks.instances import Published
from benchmarks.runs import Run, timed
from ksupplier import Problem

COLUMNS = ["Instance", "Published", "Radius", "Bound", "Status", "Seconds", "With the ties"]
SPOPT_INSTANCES = {f"pmed{number}" for number in range(1, 7)}
U_INSTANCES = {"u1060", "u1817"}


def pmed(bench: Bench) -> None:
    target = "All proved at the published radius, in 4 s together."
    table = bench.table("pmed1-40", target, COLUMNS)
    seconds, with_ties = [], 0.0
    for row in _rows(bench, "pmed"):
        run = timed(instances.pmed(bench.data, row.instance), **bench.options(60))
        seconds.append(run.seconds_to_prove)
        with_ties += run.seconds
        table.row(*_cells(row, run), met=run.proved and _matches(row, run))
    finding = f"{len(seconds)} together in {sum(seconds):.2f} s, or {with_ties:.2f} s with the ties"
    table.total(finding, met=sum(seconds) <= 4)


def spopt(bench: Bench) -> None:
    if not bench.peers:
        return
    columns = [*COLUMNS, "spopt radius", "spopt seconds", "CP-SAT radius", "CP-SAT seconds"]
    table = bench.table("pmed1-6 beside the peers", "300 times faster than spopt.", columns)
    ours, theirs = 0.0, 0.0
    for row in _rows(bench, "pmed"):
        if row.instance not in SPOPT_INSTANCES:
            continue
        problem = instances.pmed(bench.data, row.instance)
        run = timed(problem, **bench.options(60))
        highs = peers.beside(bench, peers.spopt, _matrix(problem), row.k, bench.limit(300))
        cp_sat = peers.beside(bench, peers.textbook, _matrix(problem), row.k, bench.limit(30))
        ours, theirs = ours + run.seconds_to_prove, theirs + highs.seconds
        cells = *_cells(row, run), *_peer_cells(highs), *_peer_cells(cp_sat)
        table.row(*cells, met=run.proved and _matches(row, run))
    if ours:
        table.total(f"{theirs / ours:,.0f} times faster than spopt", met=theirs >= 300 * ours)


def tsplib(bench: Bench) -> None:
    target = "All proved at the published radius, each within 10 s."
    table = bench.table("TSPLIB up to 657 points", target, COLUMNS)
    for row in _rows(bench, "tsplib"):
        problem = instances.tsplib(bench.data, row.instance, row.k)
        if problem.distances.n_clients <= 657:
            run = timed(problem, **bench.options(10))
            table.row(*_cells(row, run), met=run.proved and _matches(row, run))


def u1060_u1817(bench: Bench) -> None:
    target = "27 of 30 match the published radius within 30 s each; none is over 1% above."
    rows = [row for row in _rows(bench, "tsplib") if row.instance in U_INSTANCES]
    _approach(bench, "u1060 and u1817", target, rows, seconds=30, excess=0.01, must_match=0.9)


def pcb3038(bench: Bench) -> None:
    target = "Within 2% of the published radius in 60 s."
    rows = [row for row in _rows(bench, "tsplib") if row.instance == "pcb3038"]
    _approach(bench, "pcb3038", target, rows, seconds=60, excess=0.02)


def pla85900(bench: Bench) -> None:
    table = bench.table("pla85900", "Proved within 5 s.", [*COLUMNS, "k-center radius"])
    row = Published("pla85900", 5, math.nan)
    if bench.wants(row.name):
        run = timed(instances.tsplib(bench.data, row.instance, row.k), **bench.options(30))
        table.row(
            *_cells(row, run), _k_center(bench, row), met=run.proved and run.seconds_to_prove <= 5
        )


def capacitated(bench: Bench) -> None:
    target = "The published optimum on 90% of the rows, within 30 s each."
    columns = [*COLUMNS, "Matched at", "CP-SAT radius", "CP-SAT seconds"]
    table = bench.table("Whole demands and capacities", target, columns)
    ours, theirs = [], []
    for row in _rows(bench, "capacitated"):
        problem = instances.capacitated(bench.data, row.instance)
        run = _towards(bench, row, problem, seconds=30)
        model = _matrix(problem), row.k, bench.limit(30), problem.demand, problem.capacity
        cp_sat = peers.beside(bench, peers.textbook, *model)
        ours.append(_matches(row, run))
        theirs.append(cp_sat.radius < row.ceiling)
        cells = *_cells(row, run), run.seconds_until_below(row.ceiling), *_peer_cells(cp_sat)
        table.row(*cells, met=None if run.lower_bound < row.ceiling else False)
    finding = f"{sum(ours)} of {len(ours)} match"
    if bench.peers:
        finding += f"; the textbook model in CP-SAT matches {sum(theirs)}"
    table.total(finding, met=sum(ours) >= 0.9 * len(ours))


def _approach(
    bench: Bench,
    title: str,
    target: str,
    rows: list[Published],
    seconds: float,
    excess: float,
    must_match: float | None = None,
) -> None:
    """TSPLIB rows that are judged by their radius alone, with k-center beside them."""
    table = bench.table(title, target, [*COLUMNS, "Above", "Matched at", "k-center radius"])
    matched = 0
    for row in rows:
        run = _towards(bench, row, instances.tsplib(bench.data, row.instance, row.k), seconds)
        above = run.radius / row.radius - 1
        matched += _matches(row, run)
        cells = percent(above), run.seconds_until_below(row.ceiling), _k_center(bench, row)
        table.row(*_cells(row, run), *cells, met=above <= excess and run.lower_bound < row.ceiling)
    met = None if must_match is None else matched >= must_match * len(rows)
    table.total(f"{matched} of {len(rows)} match", met)


def _towards(bench: Bench, row: Published, problem: Problem, seconds: float) -> Run:
    stop_below = row.ceiling if bench.stop_at_published else -math.inf
    return timed(problem, stop_below, **bench.options(seconds))


def _rows(bench: Bench, family: str) -> Iterator[Published]:
    return (row for row in instances.published(bench.data, family) if bench.wants(row.name))


def _matches(row: Published, run: Run) -> bool:
    return run.radius < row.ceiling


def _matrix(problem: Problem) -> np.ndarray:
    return problem.distances.from_clients(np.arange(problem.distances.n_clients))


def _k_center(bench: Bench, row: Published) -> float:
    points = instances.tsplib_points(bench.data, row.instance)
    return peers.beside(bench, peers.k_center, points, row.k).radius


def _cells(row: Published, run: Run) -> tuple[object, ...]:
    return (
        row.name,
        row.radius,
        run.radius,
        run.lower_bound,
        run.status,
        run.seconds_to_prove,
        run.seconds,
    )


def _peer_cells(result: peers.Result) -> tuple[object, ...]:
    unproved = math.isfinite(result.radius) and not result.proved
    return f"{result.radius:g} (no proof)" if unproved else result.radius, result.seconds
