"""From a problem to a recounted solution."""

import contextlib
import math
import os
import threading
import time
from collections.abc import Callable
from concurrent.futures import ThreadPoolExecutor, wait
from typing import Literal

import numpy as np
from numpy.typing import ArrayLike

from ksupplier._arrays import Ints
from ksupplier._check import check
from ksupplier._clock import Budget, Clock, OutOfTime
from ksupplier._distances.base import checked_indices
from ksupplier._instance import Instance
from ksupplier._methods import Auto, Fpt
from ksupplier._partition import Layout, least_radius
from ksupplier._partition.tidy import Tidying, is_better
from ksupplier._problem import Problem
from ksupplier._search.crew import Crew, Remote
from ksupplier._solution import Assignment, Infeasible, Progress, Solution, Undecided

_POLL_SECONDS = 0.02
_PROGRESS_SECONDS = 0.25
_TIDY_EFFORT = 2.0
_TIDY_SECONDS_PER_CLIENT = 8e-6
_GRACE_SECONDS = 0.4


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
    least total distance, as far as time allows. A run that ends by proof on one machine gives the
    same plan for the same seed and concurrency.

    Args:
        method: "auto" is exact on any distances, given time. "fpt" is Goyal and Jaiswal's
            algorithm, whose factor of 2 (k-center) or 3 needs a metric and `colocate`.
        time_limit: Seconds, after which the best plan so far comes back.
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
    if method not in ("auto", "fpt"):
        raise ValueError(f"method must be 'auto' or 'fpt', not {method!r}")
    if not (time_limit >= 0 and gap >= 0):
        raise ValueError("time_limit and gap must be at least 0")
    watch = _Watch(on_progress, stop)
    instance = Instance.of(problem)
    earlier = _earlier(problem, instance, start)
    reserve = min(
        time_limit / 4, instance.n_clients * _TIDY_SECONDS_PER_CLIENT * instance.is_coupled
    )
    crew, clock = Crew(concurrency or _cores(), remote), Clock(time_limit - reserve - watch.seconds)
    search = (Auto if method == "auto" else Fpt)(
        instance, gap, seed % 2**63, crew, clock, time_limit, earlier
    )
    try:
        watch.run(search.run, clock, search)
    finally:
        crew.dismiss()
    layout = search.layout
    if layout is None:
        raise Infeasible if search.bound > instance.ceiling else Undecided(watch.interrupted)

    left = 0 if watch.interrupted else time_limit * 1.04 - watch.seconds
    clock = Clock(max(0, left) + _GRACE_SECONDS)
    tidying = Tidying(instance, layout, Budget(clock, _TIDY_EFFORT))
    watch.run(tidying.run, clock, search)
    layout = tidying.layout
    if isinstance(earlier, Layout) and start is not None and not is_better(layout, earlier):
        assignment, distances = (
            start,
            problem.distances.between(start.clients, start.sites[start.clusters]),
        )
    else:
        assignment, distances = layout.assignment(instance)
    return _recounted(
        problem, assignment, distances, search.bound, search.guarantee, watch.interrupted
    )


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
    tidying = Tidying(instance, layout, Budget(Clock()))
    tidying.run()
    return _recounted(problem, *tidying.layout.assignment(instance), layout.radius)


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
    if violations := check(problem, assignment):
        raise RuntimeError(f"a bug: the plan failed its recount, and is withheld: {violations[0]}")
    radius = float(distances.max(initial=0))
    if bound > radius * (1 + 1e-9):
        raise RuntimeError(f"a bug: the bound {bound} exceeds the radius {radius} of a legal plan")
    served = np.bincount(assignment.clients, minlength=problem.distances.n_clients)
    outliers = np.flatnonzero(served == 0)
    return Solution(
        assignment, distances, outliers, float(min(bound, radius)), guarantee, interrupted
    )


def _cores() -> int:
    return len(os.sched_getaffinity(0)) if hasattr(os, "sched_getaffinity") else os.cpu_count() or 1


class _Watch:
    """Keeps the caller's thread free for the deadline, Ctrl-C and progress."""

    def __init__(
        self, on_progress: Callable[[Progress], None] | None, stop: threading.Event | None
    ) -> None:
        self._on_progress, self._stop = on_progress, stop
        self._began = time.monotonic()
        self._told = Progress(-math.inf, math.inf, 0.0)
        self.interrupted = False

    @property
    def seconds(self) -> float:
        return time.monotonic() - self._began

    def run(self, work: Callable[[], None], clock: Clock, search: Auto) -> None:
        threads = ThreadPoolExecutor(1, thread_name_prefix="ksupplier")
        try:
            future = threads.submit(work)
            while clock.remaining and not future.done():
                wait([future], min(_POLL_SECONDS, clock.remaining))
                self._tell(search)
                if (
                    self._stop
                    and self._stop.is_set()
                    and not self.interrupted
                    and not future.done()
                ):
                    self.interrupted = True
                    break
        except KeyboardInterrupt:
            self.interrupted = True
        finally:
            clock.halt()
            threads.shutdown(wait=False)
        with contextlib.suppress(OutOfTime, TimeoutError):
            future.result(timeout=_POLL_SECONDS)

    def _tell(self, search: Auto) -> None:
        if self._on_progress is None:
            return
        layout = search.layout
        radius = math.inf if layout is None else layout.radius
        now, told = Progress(self.seconds, radius, min(search.bound, radius)), self._told
        is_news = (now.radius, now.lower_bound) != (told.radius, told.lower_bound)
        if is_news or now.seconds > told.seconds + _PROGRESS_SECONDS:
            self._told = now
            self._on_progress(now)
