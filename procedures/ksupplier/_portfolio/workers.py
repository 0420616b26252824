"""Where the steps of searches run: in threads here, or on other machines."""

import contextlib
import copy
import threading
from collections.abc import Callable
from concurrent.futures import Future, ThreadPoolExecutor
from dataclasses import replace
from typing import Any, NamedTuple, Protocol
from weakref import WeakKeyDictionary

from ksupplier._base.arrays import Ints
from ksupplier._base.clock import Budget, Clock, OutOfTime
from ksupplier._distances import MatrixOracle
from ksupplier._model.instance import Instance
from ksupplier._model.problem import Problem
from ksupplier._partition import Layout
from ksupplier._search.base import Finding, Incumbent, Search
from ksupplier._tuning import Portfolio as tuning


class Outcome(NamedTuple):
    search: Search
    findings: list[Finding]
    spent: float


class Remote(Protocol):
    """Workers on other machines, each of which already holds the problem."""

    @property
    def slots(self) -> int:
        """How many calls can run at once."""

    def submit(self, function: Callable[..., Any], *args: Any) -> Future:
        """Start `function(problem, *args)` on a worker."""


class Workers:
    def __init__(self, threads: int, remote: Remote | None = None) -> None:
        self._threads = ThreadPoolExecutor(threads, thread_name_prefix="ksupplier")
        self.remote = remote
        self.n_threads = threads

    @property
    def local(self) -> "Workers":
        """The same threads, for work on another problem than the remote workers hold."""
        local = copy.copy(self)
        local.remote = None
        return local

    def submit(self, function: Callable[..., Any], *args: Any) -> Future:
        return self._threads.submit(function, *args)

    def run_here(self, *step: Any) -> Future[Outcome]:
        return self.submit(run_step, *step)

    def run_there(self, pool: Ints | None, *step: Any) -> Future[Outcome]:
        assert self.remote is not None
        return self.remote.submit(_take_remote_step, pool, *step)

    def shut_down(self) -> None:
        # A step that is compiling cannot be interrupted, and is not worth waiting for.
        self._threads.shutdown(wait=False, cancel_futures=True)


def run_step(
    instance: Instance,
    search: Search,
    incumbent: Incumbent,
    budget: Budget,
    announce: Callable[[Finding], None] = lambda finding: None,
) -> Outcome:
    best: list[Finding] = []
    spread, is_long = incumbent.spread, budget.effort > tuning.shortest_reviewed_step
    with contextlib.suppress(OutOfTime):
        budget.clock.check()
        for finding in search.step(instance, incumbent, budget):
            announce(finding)
            if incumbent.take(finding) and isinstance(finding, Layout):
                best = [finding]
    if is_long:
        search.review(was_useful=bool(best) or incumbent.spread < spread * tuning.useful_spread)
    return Outcome(search, [*best, incumbent.bound], budget.spent)


def stored(
    instance: Instance, clock: Clock, most_seconds: float = tuning.storing_seconds
) -> Instance:
    """With all distances in a matrix, if that is small and quick."""
    shape = instance.n_sites, instance.n_clients
    if shape[0] * shape[1] > tuning.most_stored_pairs:
        return instance
    if instance.distances.seconds(*shape) > most_seconds:
        return instance
    return replace(instance, distances=MatrixOracle.of(instance.distances, clock))


_instances: WeakKeyDictionary[Problem, dict[bytes, Instance]] = WeakKeyDictionary()
_preparing = threading.Lock()


def _take_remote_step(problem: Problem, pool: Ints | None, *step: Any) -> Outcome:
    with _preparing:
        known, key = _instances.setdefault(problem, {}), b"" if pool is None else pool.tobytes()
        if key not in known:
            whole = Instance.of(problem)
            known[key] = stored(whole if pool is None else whole.restricted(sites=pool), Clock())
    return run_step(known[key], *step)
