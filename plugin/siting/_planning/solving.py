"""From a dataset to a plan: pose the problem, solve it, and put the names back."""

from __future__ import annotations

import contextlib
import logging
import math
import threading
import time
from collections.abc import Callable
from dataclasses import replace
from typing import Any

import numpy as np
import pandas as pd

import ksupplier
from siting._model.config import Config
from siting._model.dataset import Dataset, id_column
from siting._model.errors import TimeLimitError
from siting._model.notes import announce, with_notes
from siting._model.plan import Context, Plan, readable
from siting._planning import doubts
from siting._planning.problem import build_problem, importance_by_id

log = logging.getLogger("siting.solve")

OnProgress = Callable[[ksupplier.Progress], None]

# Fitted to the peak memory of whole runs, reading included.
_BASE_BYTES, _NODE_BYTES, _EDGE_BYTES = 250 * 2**20, 1100, 200


def make_plan(
    dataset: Dataset,
    config: Config,
    *,
    start: Plan | None = None,
    on_progress: OnProgress | None = None,
    stop: threading.Event | None = None,
    in_a_sweep: bool = False,
) -> Plan:
    """Solve, from an earlier plan if there is one.

    Ctrl-C, or setting `stop`, gives the best plan so far, marked as interrupted.
    `in_a_sweep` leaves it to the caller to announce the notes, and suggests no changes.
    """
    began = time.perf_counter()
    problem = build_problem(dataset, config)
    notes = doubts.before_solving(dataset, config)
    announce([] if in_a_sweep else notes, config.strict)
    asked = {name: getattr(config, name) for name in ("objective", "k", "method")}
    log.info("solving", extra=_counts(dataset) | asked)

    def report(progress: ksupplier.Progress) -> None:
        fields = ["seconds", "value", "bound", "radius"]
        fields += ["lower_bound"] * (config.objective == "longest")
        log.info("progress", extra={name: getattr(progress, name) for name in fields})
        if on_progress:
            on_progress(progress)

    if on_progress:  # the reading is over, though the solver may be some time with its first news
        on_progress(_before_any_plan(config))
    try:
        with _workers(config, problem) as remote:
            solution = ksupplier.solve(
                problem,
                method=config.method,
                time_limit=config.time_limit,
                gap=config.gap,
                seed=config.seed,
                concurrency=config.concurrency,
                start=None if start is None else assignment_of(start, dataset, problem.k),
                on_progress=report,
                stop=stop,
                remote=remote,
            )
    except ksupplier.Infeasible:
        from siting._planning.reasons import explain

        left = max(0.0, config.time_limit - (time.perf_counter() - began))
        error = explain(dataset, config, seconds=left, stop=stop, suggest=not in_a_sweep)
        raise with_notes(error, notes) from None
    except ksupplier.Undecided as undecided:
        if stop is not None and stop.is_set():
            raise TimeLimitError("The search was stopped before it found a plan.") from None
        if undecided.interrupted:
            raise KeyboardInterrupt from None
        message = (
            f"No plan was found in {readable(config.time_limit)} s, and none was proved "
            "impossible. Raise time_limit, or loosen a rule."
        )
        raise with_notes(TimeLimitError(message), [] if in_a_sweep else notes) from None

    millis = round(1000 * (time.perf_counter() - began))
    plan = plan_from(solution, problem, dataset, config, compute_millis=millis)
    late = doubts.after_solving(dataset, config, plan)
    announce([] if in_a_sweep else late, config.strict)
    plan = replace(plan, notes=notes + late)
    fields = (
        *("status", "objective", "value", "bound", "radius", "lower_bound"),
        *("interrupted", "read_millis", "compute_millis"),
    )
    log.info("solved", extra={name: getattr(plan, name) for name in fields})
    return plan


def estimate(dataset: Dataset, config: Config) -> dict[str, Any]:
    """The size of the job, and about how much memory it takes. The keys are checked too."""
    lacks_k = config.k is None and config.needs_k
    problem = build_problem(dataset, config.replace(k=config.listed_k or 1) if lacks_k else config)
    nodes = len(dataset.clients) + (0 if dataset.distances.same_nodes else len(dataset.facilities))
    memory = _BASE_BYTES + nodes * _NODE_BYTES + dataset.n_edges * _EDGE_BYTES
    notes = doubts.before_solving(dataset, config)
    announce(notes, config.strict)
    return _counts(dataset) | {
        "unit": dataset.unit,
        "read": list(dataset.read),
        "notes": notes,
        "groups": len(problem.groups),
        "memory_bytes": memory,
        "read_millis": dataset.read_millis,
    }


def _before_any_plan(config: Config) -> ksupplier.Progress:
    value, bound = (0.0, math.inf) if config.objective == "coverage" else (math.inf, 0.0)
    return ksupplier.Progress(0.0, math.inf, 0.0, value=value, bound=bound)


def plan_from(
    solution: ksupplier.Solution,
    problem: ksupplier.Problem,
    dataset: Dataset,
    config: Config,
    compute_millis: int = 0,
    is_open: np.ndarray | None = None,
) -> Plan:
    """A solution under the users' own ids. By default an empty cluster is open only if required."""
    assignment = solution.assignment
    order = np.lexsort((assignment.clusters, assignment.clients))
    clients, clusters = assignment.clients[order], assignment.clusters[order]
    trips = np.asarray(solution.distances, dtype=float)[order]

    sizes = np.bincount(clusters, minlength=len(assignment.sites))
    radii = np.zeros(len(sizes))
    np.maximum.at(radii, clusters, trips)
    if is_open is None:
        is_open = (sizes > 0) | np.isin(assignment.sites, problem.required)
    opened = np.flatnonzero(is_open)
    loads = sizes
    if config.demand_property:
        loads = _loads(clusters, np.asarray(problem.demand)[clients], len(sizes))

    return Plan(
        status=solution.status,
        radius=float(solution.radius),
        cost=_power(float(solution.radius), config.power),
        lower_bound=solution.lower_bound,
        objective=config.objective,
        value=float(solution.value),
        bound=float(solution.bound),
        total_distance=float(solution.total_distance),
        mean_distance=float(solution.mean_distance),
        served_share=float(solution.served_share),
        guarantee=solution.guarantee,
        clusters=pd.DataFrame(
            {
                "cluster": opened,
                "facility": id_column(dataset.facilities.ids[assignment.sites[opened]]),
                "size": sizes[opened],
                "load": loads[opened],
                "radius": radii[opened],
            }
        ),
        assignments=pd.DataFrame(
            {
                "client": id_column(dataset.clients.ids[clients]),
                "facility": id_column(dataset.facilities.ids[assignment.sites[clusters]]),
                "cluster": clusters,
                "distance": trips,
            }
        ),
        outliers=dataset.clients.ids[solution.outliers].tolist(),
        distance=dataset.kind,
        unit=dataset.unit,
        read=list(dataset.read),
        read_millis=dataset.read_millis,
        compute_millis=compute_millis,
        interrupted=solution.interrupted,
        _context=Context(
            config, dataset.clients, dataset.facilities, importance_by_id(dataset.clients, config)
        ),
    )


def assignment_of(plan: Plan, dataset: Dataset, k: int | None) -> ksupplier.Assignment:
    """An earlier plan on today's data, without the nodes and clusters that are gone."""
    numbers = plan.clusters["cluster"].to_numpy(dtype=np.int64)
    highest = int(numbers.max(initial=0))
    k = k or highest + 1
    sites = np.full(max(k, highest + 1), -1)
    sites[numbers] = dataset.facilities.positions(plan.clusters["facility"])
    clients = dataset.clients.positions(plan.assignments["client"])
    clusters = plan.assignments["cluster"].to_numpy(dtype=np.int64)
    if len(sites) > k:  # k has shrunk, so the open clusters take the first numbers
        order = np.argsort(sites < 0, kind="stable")
        sites, clusters = sites[order], np.argsort(order)[clusters]
    kept = (clients >= 0) & (clusters < k) & (sites[clusters] >= 0)
    return ksupplier.Assignment(sites[:k], clients[kept], clusters[kept])


def _workers(config: Config, problem: ksupplier.Problem) -> contextlib.AbstractContextManager[Any]:
    if config.scheduler is None:
        return contextlib.nullcontext()
    from siting._planning.scheduler import remote

    return remote(config.scheduler, problem)


def _counts(dataset: Dataset) -> dict[str, Any]:
    return {
        "clients": len(dataset.clients),
        "facilities": len(dataset.facilities),
        "edges": dataset.n_edges,
        "distance": dataset.kind,
    }


def _loads(clusters: np.ndarray, demands: np.ndarray, k: int) -> np.ndarray:
    loads = np.bincount(clusters, weights=demands, minlength=k)
    if (demands % 1 == 0).all() and loads.max(initial=0) < 2**53:
        return loads.astype(np.int64)
    return np.array([float(f"{load:.12g}") for load in loads])  # 0.1 + 0.2 shows as 0.3


def _power(radius: float, power: float) -> float:
    try:
        return radius**power
    except OverflowError:
        return math.inf
