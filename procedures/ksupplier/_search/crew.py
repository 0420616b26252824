"""Where the steps of lanes run: in threads here, or on other machines."""

import contextlib
import threading
from collections.abc import Callable
from concurrent.futures import Future, ThreadPoolExecutor
from dataclasses import replace
from typing import Any, NamedTuple, Protocol
from weakref import WeakKeyDictionary

from ksupplier._arrays import Ints
from ksupplier._clock import Budget, Clock, OutOfTime
from ksupplier._distances import Matrix
from ksupplier._instance import Instance
from ksupplier._partition import Layout
from ksupplier._problem import Problem
from ksupplier._search.lane import Finding, Lane, Standing

_MOST_STORED_PAIRS = 21_000_000
_SHORTEST_REVIEWED_STEP = 0.3


class Outcome(NamedTuple):
    lane: Lane
    findings: list[Finding]
    spent: float


class Remote(Protocol):
    """Workers on other machines, each of which already holds the problem."""

    @property
    def slots(self) -> int:
        """How many calls can run at once."""

    def submit(self, function: Callable[..., Any], *args: Any) -> Future:
        """Start `function(problem, *args)` on a worker."""


class Crew:
    def __init__(self, threads: int, remote: Remote | None = None) -> None:
        self._threads = ThreadPoolExecutor(threads, thread_name_prefix="ksupplier")
        self.remote = remote
        self.n_threads = threads

    def run_here(self, *step: Any) -> Future[Outcome]:
        return self._threads.submit(take_step, *step)

    def run_there(self, pool: Ints | None, *step: Any) -> Future[Outcome]:
        assert self.remote is not None
        return self.remote.submit(_take_remote_step, pool, *step)

    def dismiss(self) -> None:
        # A step that is compiling cannot be interrupted, and is not worth waiting for.
        self._threads.shutdown(wait=False, cancel_futures=True)


def take_step(
    instance: Instance,
    lane: Lane,
    standing: Standing,
    budget: Budget,
    announce: Callable[[Finding], None] = lambda finding: None,
) -> Outcome:
    best: list[Finding] = []
    spread, is_long = standing.spread, budget.effort > _SHORTEST_REVIEWED_STEP
    with contextlib.suppress(OutOfTime):
        budget.clock.check()
        for finding in lane.step(instance, standing, budget):
            announce(finding)
            if standing.take(finding) and isinstance(finding, Layout):
                best = [finding]
    if is_long:
        lane.review(was_useful=bool(best) or standing.spread < spread * 0.97)
    return Outcome(lane, [*best, standing.bound], budget.spent)


def stored(instance: Instance, clock: Clock, most_seconds: float = 2.0) -> Instance:
    """With all distances in a matrix, if that is small and quick."""
    shape = instance.n_sites, instance.n_clients
    if shape[0] * shape[1] > _MOST_STORED_PAIRS:
        return instance
    if instance.distances._seconds(*shape) > most_seconds:
        return instance
    return replace(instance, distances=Matrix.of(instance.distances, clock))


_instances: WeakKeyDictionary[Problem, dict[bytes, Instance]] = WeakKeyDictionary()
_preparing = threading.Lock()


def _take_remote_step(problem: Problem, pool: Ints | None, *step: Any) -> Outcome:
    with _preparing:
        known, key = _instances.setdefault(problem, {}), b"" if pool is None else pool.tobytes()
        if key not in known:
            whole = Instance.of(problem)
            known[key] = stored(whole if pool is None else whole.restricted(sites=pool), Clock())
    return take_step(known[key], *step)
