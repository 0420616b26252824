"""From a problem to a recounted solution."""

import contextlib
import math
import threading
from collections.abc import Callable
from dataclasses import replace
from typing import Literal

import numpy as np
from numpy.typing import ArrayLike

from ksupplier._base.arrays import Ints
from ksupplier._base.clock import Budget, Clock
from ksupplier._base.machine import Machine
from ksupplier._check import check, measure
from ksupplier._closing import Closing
from ksupplier._distances import checked_indices
from ksupplier._methods.auto import Auto
from ksupplier._methods.fpt import Fpt
from ksupplier._model.instance import Instance
from ksupplier._model.objective import is_better
from ksupplier._model.problem import Problem, objective_of
from ksupplier._model.solution import Assignment, Infeasible, Progress, Solution, Undecided
from ksupplier._monitor import Monitor
from ksupplier._partition import PARTITION_KEEPS, Layout, least_radius, tie_break
from ksupplier._portfolio.schedule import Portfolio
from ksupplier._portfolio.workers import Remote, Workers
from ksupplier._search.stage import Stage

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
    instance, goals = Instance.of(problem), objective_of(problem).goals
    if method == "fpt":
        _refuse_beyond_the_paper(problem, instance, "method 'fpt'")
    (earlier, hint), seed = _earlier(problem, instance, start), seed % 2**63
    threads, clock = concurrency or Machine.here().cores, Clock(time_limit - monitor.seconds)
    stage = Stage.first(instance, goals, clock, threads)
    closing = Closing(instance, time_limit, gap, seed, threads, monitor)
    with contextlib.closing(Workers(threads, remote)) as workers:
        portfolio = Portfolio(stage, workers, clock, seed, gap)
        portfolio.take(earlier and earlier.trimmed(instance))
        search = _METHODS[method](portfolio, time_limit, hint)
        monitor.watch(lambda: search.best)
        monitor.run(search.run, clock, lambda: closing.reserve(search.best))

    best = search.best
    if best.layout is None:
        raise Infeasible if best.is_infeasible else Undecided(monitor.interrupted)
    if math.isinf(best.value):
        raise OverflowError(
            "The total travel is too large to add up. Leave out the distances that stand for "
            "'no way', or set max_distance below them."
        )
    layout = closing.finished(best.layout, best, search.keeps_its_sites)
    if start and earlier and not is_better(goals, layout.score(instance), earlier.score(instance)):
        rows = start, problem.distances.between(start.clients, start.sites[start.clusters])
    else:
        rows = layout.assignment(instance)
    value, bound = best.as_stated
    proved = None if value == bound and not goals[0].radius else bound
    return _recounted(problem, *rows, proved, search.guarantee, monitor.interrupted)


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
    if not objective_of(problem).goal.radius:
        raise ValueError(f"{what} goes with the objective 'longest' only")
    if not instance.has_only(PARTITION_KEEPS):
        raise ValueError(f"{what} cannot keep an unserved_share where importances differ")


def _earlier(
    problem: Problem, instance: Instance, start: Assignment | None
) -> tuple[Layout | None, Ints | None]:
    """The earlier plan if it is still legal, and else its sites."""
    if start is None:
        return None, None
    if not check(problem, start) and np.any(start.sites >= 0):
        return Layout.of(instance, start), None
    return None, start.sites[(start.sites >= 0) & (start.sites < instance.n_sites)]


def _recounted(
    problem: Problem,
    assignment: Assignment,
    distances: np.ndarray,
    bound: float | None,
    guarantee: int | None = None,
    interrupted: bool = False,
) -> Solution:
    """A bound of None says that the plan is proved."""
    found = measure(problem, assignment, distances)
    limit = min(found.radius, math.inf if problem.max_distance is None else problem.max_distance)
    if violations := check(replace(problem, max_distance=limit), assignment):
        raise RuntimeError(f"a bug: the plan failed its recount, and is withheld: {violations[0]}")
    bound, objective = found.value if bound is None else bound, objective_of(problem)
    smaller, larger = (found.value, bound) if objective.is_maximised else (bound, found.value)
    if smaller > larger * (1 + 1e-9):
        raise RuntimeError(f"a bug: the bound {bound} is past the value {found.value} of a plan")
    bound = float(found.value if smaller > larger else bound)
    served = np.bincount(assignment.clients, minlength=problem.distances.n_clients)
    return Solution(
        assignment,
        distances,
        np.flatnonzero(served == 0),
        bound if objective.goal.radius else None,
        guarantee,
        interrupted,
        problem.objective,
        found.value,
        bound,
        found.total_distance,
        found.mean_distance,
        found.served_share,
    )
