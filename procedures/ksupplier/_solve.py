"""From a problem to a recounted solution."""

import math
import threading
from collections.abc import Callable
from dataclasses import replace
from typing import Literal, NamedTuple

import numpy as np
from numpy.typing import ArrayLike

from ksupplier._base.arrays import Ints
from ksupplier._base.clock import Budget, Clock
from ksupplier._base.machine import Machine
from ksupplier._bounds.dispersion import dispersion_bound
from ksupplier._check import check, measure
from ksupplier._closing import best_on_its_sites, best_within_its_radius, reserve, without_detours
from ksupplier._distances import checked_indices
from ksupplier._median import GOALS, is_better
from ksupplier._methods.auto import Auto
from ksupplier._methods.fewest_sites import FewestSites
from ksupplier._methods.fpt import Fpt
from ksupplier._methods.least_sum import LeastSum
from ksupplier._methods.weighted_radius import WeightedRadius
from ksupplier._model.instance import Instance
from ksupplier._model.problem import Problem
from ksupplier._model.solution import Assignment, Infeasible, Progress, Solution, Undecided
from ksupplier._monitor import Monitor
from ksupplier._partition import Layout, least_radius, tie_break
from ksupplier._partition.sums import Sums
from ksupplier._portfolio.workers import Remote, Workers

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
    """Find a legal plan that is good for the objective, and prove how good one can be.

    Among plans of its value, the solution serves the most importance and then has the least total
    distance, as far as time allows. "fpt" keeps its sites for that. In any case no client passes a
    nearer open site that the rules would let it move to. A run that ends by proof on one machine
    gives the same plan for the same seed and concurrency.

    Args:
        method: "auto" is exact on any distances, given time, but for a sum over more pairs than
            it can keep. "fpt" is Goyal and Jaiswal's algorithm, whose factor of 2 (k-center) or 3
            needs a metric and `colocate`.
        time_limit: Seconds, after which the best plan so far comes back. The time that a first
            run spends on compiling is not counted.
        gap: Stop once the value and the bound are within a factor of `1 + gap`. Infinity returns
            the first plan.
        concurrency: Threads; by default one for each core that this process may use.
        start: An earlier plan. If it is still legal it comes back unless a better one is found.
            If not, its sites are tried first.
        on_progress: Called in the caller's thread on each improvement, and a few times a second.
        stop: Setting it, like Ctrl-C, returns the best plan so far.
        remote: Workers on other machines that join the search.

    Raises:
        Infeasible: It is proved that there is no plan.
        Undecided: The search ended with no plan and no proof.
        OverflowError: The total of the best plan is too large for a float.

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
    if method == "fpt":
        _refuse_beyond_the_paper(problem, instance, "method 'fpt'")
    earlier, seed = _earlier(problem, instance, start), seed % 2**63
    workers, clock = (
        Workers(concurrency or Machine.here().cores, remote),
        Clock(time_limit - monitor.seconds),
    )
    try:
        if problem.objective == "longest":
            kind = WeightedRadius if math.isfinite(instance.most_unserved) else _METHODS[method]
            search = kind(instance, gap, seed, time_limit, workers, clock, earlier)
            found = _least_radius(search, monitor)
        else:
            goals = GOALS[problem.objective]
            way = FewestSites if problem.objective == "sites" else LeastSum
            found = _least_sum(way(instance, goals, gap, seed, workers, clock, earlier), monitor)
    finally:
        workers.shut_down()
    if found.layout is earlier and start is not None:
        rows = start, problem.distances.between(start.clients, start.sites[start.clusters])
    else:
        rows = found.layout.assignment(instance)
    return _recounted(problem, *rows, found.bound, found.guarantee, monitor.interrupted)


class _Found(NamedTuple):
    layout: Layout
    bound: float | None
    """None if the layout is proved to be the best."""
    guarantee: int | None = None


def _least_radius(search: Auto, monitor: Monitor) -> _Found:
    instance, earlier = search.instance, search.start
    monitor.watch(search)
    monitor.run(
        search.run,
        search.clock,
        lambda: reserve(instance, search.time_limit, search.layout, search.bound),
    )
    search.workers.shut_down()
    layout, bound = search.layout, search.bound
    if layout is None:
        raise Infeasible if bound > instance.ceiling else Undecided(monitor.interrupted)
    if bound == 0 < layout.radius and math.isfinite(search.gap) and not monitor.interrupted:
        bound = dispersion_bound(instance, Clock())  # The time may have run out just before it.
    layout = best_on_its_sites(layout, bound, search, monitor)
    if not isinstance(search, Fpt):
        layout = best_within_its_radius(layout, bound, search, monitor)
    if isinstance(earlier, Layout) and not tie_break.is_better(instance, layout, earlier):
        layout = earlier
    return _Found(layout, bound, search.guarantee)


def _least_sum(search: LeastSum, monitor: Monitor) -> _Found:
    instance, earlier, seconds = search.instance, search.start, search.clock.remaining
    monitor.watch(search)
    monitor.run(search.run, search.clock, lambda: reserve(instance, seconds, search.layout, 0))
    (value, bound), layout = search.value_and_bound, search.layout
    if layout is None:
        raise Infeasible if search.is_infeasible else Undecided(monitor.interrupted)
    if math.isinf(value):
        raise OverflowError(
            "The total travel is too large to add up. Leave out the distances that stand for "
            "'no way', or set max_distance below them."
        )
    layout = without_detours(instance, search.goals, layout)
    sums = Sums.of(instance, layout)
    if isinstance(earlier, Layout) and not is_better(
        search.goals, sums, Sums.of(instance, earlier)
    ):
        layout = earlier
    return _Found(layout, None if value == bound else bound)


def partition(problem: Problem, sites: ArrayLike) -> Solution:
    """The best assignment to given sites: the paper's partition algorithm.

    It has the least radius, then serves the most importance, then travels the least in total. Each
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
    _refuse_beyond_the_paper(problem, instance, "partition")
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
    ties = tie_break.TieBreak(instance, layout, Budget(Clock()))
    ties.run()
    return _recounted(problem, *ties.layout.assignment(instance), layout.radius)


def _refuse_beyond_the_paper(problem: Problem, instance: Instance, what: str) -> None:
    if problem.objective != "longest":
        raise ValueError(f"{what} goes with the objective 'longest' only")
    if math.isfinite(instance.most_unserved):
        raise ValueError(f"{what} cannot keep an unserved_share where importances differ")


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
    bound: float | None,
    guarantee: int | None = None,
    interrupted: bool = False,
) -> Solution:
    found = measure(problem, assignment, distances)
    limit = min(found.radius, math.inf if problem.max_distance is None else problem.max_distance)
    if violations := check(replace(problem, max_distance=limit), assignment):
        raise RuntimeError(f"a bug: the plan failed its recount, and is withheld: {violations[0]}")
    bound, is_upper = found.value if bound is None else bound, problem.objective == "coverage"
    smaller, larger = (found.value, bound) if is_upper else (bound, found.value)
    if smaller > larger * (1 + 1e-9):
        raise RuntimeError(f"a bug: the bound {bound} is past the value {found.value} of a plan")
    bound = float(found.value if smaller > larger else bound)
    served = np.bincount(assignment.clients, minlength=problem.distances.n_clients)
    return Solution(
        assignment,
        distances,
        np.flatnonzero(served == 0),
        bound if problem.objective == "longest" else None,
        guarantee,
        interrupted,
        problem.objective,
        found.value,
        bound,
        found.total_distance,
        found.mean_distance,
        found.served_share,
    )
