"""From a problem to a recounted solution."""

import math
import os
import threading
from collections.abc import Callable
from dataclasses import replace
from functools import partial
from typing import Literal

import numpy as np
from numpy.typing import ArrayLike

from ksupplier._base.arrays import Ints
from ksupplier._base.clock import Budget, Clock
from ksupplier._bounds.dispersion import dispersion_bound
from ksupplier._check import check, measure
from ksupplier._distances import checked_indices
from ksupplier._methods.auto import Auto
from ksupplier._methods.fpt import Fpt
from ksupplier._model.instance import Instance
from ksupplier._model.problem import Problem
from ksupplier._model.solution import Assignment, Infeasible, Progress, Solution, Undecided
from ksupplier._monitor import Monitor
from ksupplier._partition import Layout, least_radius
from ksupplier._partition.shifts import shifted_nearer
from ksupplier._partition.tie_break import TieBreak, is_better
from ksupplier._portfolio.workers import Remote, Workers
from ksupplier._tuning import TieBreak as tuning

_METHODS = {"auto": Auto, "fpt": Fpt}


def solve(
    problem: Problem,
    *,
    method: Literal["auto", "fpt"] = "auto",
    time_limit: float = 60,
    gap: float = 0,
    seed: int = 0,
    concurrency: int | None = None,
    start: Assignment | None = None,
    on_progress: Callable[[Progress], None] | None = None,
    stop: threading.Event | None = None,
    remote: Remote | None = None,
) -> Solution:
    """Find a legal plan of small radius, and prove how small a radius can be.

    Among plans with its sites and radius, the solution serves the most clients and then has the
    least total distance, as far as time allows. In any case no client passes a nearer open site
    that the rules would let it move to. A run that ends by proof on one machine gives the same plan
    for the same seed and concurrency.

    Args:
        method: "auto" is exact on any distances, given time. "fpt" is Goyal and Jaiswal's
            algorithm, whose factor of 2 (k-center) or 3 needs a metric and `colocate`.
        time_limit: Seconds, after which the best plan so far comes back. The time that a first
            run spends on compiling is not counted.
        gap: Stop once `radius <= (1 + gap) * lower_bound`. Infinity returns the first plan.
        concurrency: Threads; by default one for each core.
        start: An earlier plan. If it is still legal it comes back unless a better one is found.
            If not, its sites are tried first.
        on_progress: Called in the caller's thread on each improvement, and a few times a second.
        stop: Setting it, like Ctrl-C, returns the best plan so far.
        remote: Workers on other machines that join the search.

    Raises:
        Infeasible: It is proved that there is no plan.
        Undecided: The search ended with no plan and no proof.

    >>> from ksupplier import Points
    >>> solve(Problem(Points([0, 1, 2], sites=[0, 10]), k=2, max_size=2))
    <Solution: optimal, radius 8, lower bound 8, 2 open clusters, 0 outliers>
    """
    if method not in _METHODS:
        raise ValueError(f"method must be 'auto' or 'fpt', not {method!r}")
    if not (time_limit >= 0 and gap >= 0):
        raise ValueError("time_limit and gap must be at least 0")
    monitor = Monitor(on_progress, stop)
    instance = Instance.of(problem)
    earlier = _earlier(problem, instance, start)
    workers, clock = Workers(concurrency or _cores(), remote), Clock(time_limit - monitor.seconds)
    search = _METHODS[method](instance, gap, seed % 2**63, time_limit, workers, clock, earlier)
    try:
        monitor.run(search.run, clock, search, partial(_reserve, instance, time_limit))
    finally:
        workers.shut_down()
    layout, bound = search.layout, search.bound
    if layout is None:
        raise Infeasible if bound > instance.ceiling else Undecided(monitor.interrupted)
    if bound == 0 < layout.radius and math.isfinite(gap) and not monitor.interrupted:
        bound = dispersion_bound(instance, Clock())  # The time may have run out just before it.

    layout = _break_ties(instance, layout, bound, search, monitor)
    if isinstance(earlier, Layout) and start is not None and not is_better(layout, earlier):
        rows = start, problem.distances.between(start.clients, start.sites[start.clusters])
    else:
        rows = layout.assignment(instance)
    return _recounted(problem, *rows, bound, search.guarantee, monitor.interrupted)


def partition(problem: Problem, sites: ArrayLike) -> Solution:
    """The best assignment to given sites: the paper's partition algorithm.

    It has the least radius, then serves the most clients, then travels the least in total. Each
    entry of `sites` may hold one cluster, and with per-cluster bounds it finds out which. The
    solution's `lower_bound` is for these sites only.

    Sizes, counts and redundancy take a few circulations on client types. Shares, overlapping
    groups and whole demands take integer programs, so their time is not bounded by a polynomial.

    Raises:
        Infeasible: No assignment to these sites keeps the rules.

    >>> from ksupplier import Points
    >>> problem = Problem(Points([0, 1, 2, 10]), k=2, min_size=2)
    >>> partition(problem, [0, 3]).assignment.clusters.tolist()
    [0, 0, 1, 1]
    """
    instance = Instance.of(problem)
    slots = checked_indices(sites, instance.n_sites, "sites")
    if not 0 < len(slots) <= instance.k:
        raise ValueError(f"give from 1 to k = {instance.k} sites, not {len(slots)}")
    if not instance.colocate and len(np.unique(slots)) < len(slots):
        raise ValueError("a site is repeated, which needs colocate")
    if not np.isin(instance.required, slots).all():
        raise ValueError("the sites must include the required ones")
    layout = least_radius(instance, slots, Budget(Clock()))
    if layout is None:
        raise Infeasible
    tie_break = TieBreak(instance, layout, Budget(Clock()))
    tie_break.run()
    return _recounted(problem, *tie_break.layout.assignment(instance), layout.radius)


def _break_ties(
    instance: Instance, layout: Layout, bound: float, method: Auto, monitor: Monitor
) -> Layout:
    """The best assignment to the layout's sites that the time allows, within its radius."""
    closing = _closing_seconds(instance, layout.radius, bound)
    left = (
        0
        if monitor.interrupted
        else method.time_limit * tuning.overtime - monitor.seconds - closing
    )
    seconds = max(left + tuning.grace_seconds, tuning.least_seconds)
    # Sending clients to their nearest sites is quicker than the shifts that would stand in for it.
    clock = Clock(math.inf if instance.goes_to_nearest else seconds)
    effort = tuning.effort if math.isfinite(method.gap) else tuning.hasty_effort
    tie_break = TieBreak(instance, layout, Budget(clock, effort))
    monitor.run(tie_break.run, clock, method)
    return tie_break.layout if tie_break.is_least else shifted_nearer(instance, tie_break.layout)


def _earlier(
    problem: Problem, instance: Instance, start: Assignment | None
) -> Layout | Ints | None:
    if start is None:
        return None
    if not check(problem, start) and np.any(start.sites >= 0):
        return Layout.of(instance, start)
    return start.sites[(start.sites >= 0) & (start.sites < instance.n_sites)]


def _recounted(
    problem: Problem,
    assignment: Assignment,
    distances: np.ndarray,
    bound: float,
    guarantee: int | None = None,
    interrupted: bool = False,
) -> Solution:
    radius = float(distances.max(initial=0))
    limit = radius if problem.max_distance is None else min(radius, problem.max_distance)
    if violations := check(replace(problem, max_distance=limit), assignment):
        raise RuntimeError(f"a bug: the plan failed its recount, and is withheld: {violations[0]}")
    if bound > radius * (1 + 1e-9):
        raise RuntimeError(f"a bug: the bound {bound} exceeds the radius {radius} of a legal plan")
    served = np.bincount(assignment.clients, minlength=problem.distances.n_clients)
    outliers = np.flatnonzero(served == 0)
    bound, found = float(min(bound, radius)), measure(problem, assignment, distances)
    return Solution(
        assignment,
        distances,
        outliers,
        bound,
        guarantee,
        interrupted,
        problem.objective,
        found.value,
        bound,
        found.total_distance,
        found.mean_distance,
        found.served_share,
    )


def _reserve(instance: Instance, time_limit: float, method: Auto) -> float:
    """The seconds by which the search must end early, to leave time for what follows it."""
    if method.layout is None:
        return 0.0
    tie_break = 0 if instance.goes_to_nearest else instance.n_clients * tuning.seconds_per_client
    closing = _closing_seconds(instance, method.layout.radius, method.bound)
    return min(time_limit / 4, tie_break + closing)


def _closing_seconds(instance: Instance, radius: float, bound: float) -> float:
    """For the last shifts and the recount, which no clock cuts short."""
    if instance.goes_to_nearest:
        return 3 * instance.distances.nearest_seconds(instance.most_open)
    # The poorer a plan is, the more its balls overlap.
    overlap = tuning.closing_overlap * min(radius / bound if bound else 1, 10) ** 2
    count = instance.most_open
    balls = instance.distances.ball_seconds(count, min(1, overlap / count))
    return tuning.closing_passes * balls + instance.n_clients * tuning.closing_per_client


def _cores() -> int:
    return len(os.sched_getaffinity(0)) if hasattr(os, "sched_getaffinity") else os.cpu_count() or 1
