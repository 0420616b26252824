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
from ksupplier._model.instance import Instance
from ksupplier._model.problem import Problem, objective_of
from ksupplier._search.base import Search
from ksupplier._search.incumbent import Incumbent
from ksupplier._search.resumable import Resumable
from ksupplier._search.stage import Stage
from ksupplier._tuning import Portfolio as tuning


class Outcome(NamedTuple):
    search: Search
    found: Incumbent
    """It has a layout and a guide only if they are new."""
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
        """The same threads, for another question than the one that the remote workers hold."""
        local = copy.copy(self)
        local.remote = None
        return local

    def run_here(self, *step: Any) -> Future[Outcome]:
        return self._threads.submit(run_step, *step)

    def run_there(self, search: Search, incumbent: Incumbent, budget: Budget) -> Future[Outcome]:
        assert self.remote is not None
        if not search.is_for_sums:  # The others start from its sites, and a layout can be huge.
            incumbent = replace(incumbent, layout=None)
        return self.remote.submit(_run_remote_step, incumbent.stage.pool, search, incumbent, budget)

    def close(self) -> None:
        # A step that is compiling cannot be interrupted, and is not worth waiting for.
        self._threads.shutdown(wait=False, cancel_futures=True)


def run_step(
    search: Search,
    incumbent: Incumbent,
    budget: Budget,
    announce: Callable[[Incumbent], object] = lambda incumbent: None,
) -> Outcome:
    """`incumbent` takes the findings, and is announced after each."""
    before, is_long = replace(incumbent), budget.effort > tuning.shortest_reviewed_step
    with contextlib.suppress(OutOfTime):
        budget.clock.check()
        for finding in search.step(incumbent.stage.instance, incumbent, budget):
            incumbent.take(finding)
            announce(incumbent)
    layout = None if incumbent.layout is before.layout else incumbent.layout
    guide = None if incumbent.guide is before.guide else incumbent.guide
    if is_long:
        search.review(bool(layout) or incumbent.spread < before.spread * tuning.useful_spread)
    return Outcome(search, replace(incumbent, layout=layout, guide=guide), budget.spent)


class _Held(NamedTuple):
    """What a remote worker keeps of a problem from one step to the next."""

    stages: dict[bytes, Stage]
    begun: dict[int, Search]


_held: WeakKeyDictionary[Problem, _Held] = WeakKeyDictionary()
_preparing = threading.Lock()


def _run_remote_step(
    problem: Problem, pool: Ints | None, search: Search, incumbent: Incumbent, budget: Budget
) -> Outcome:
    with _preparing:
        stages, begun = _held.setdefault(problem, _Held({}, {}))
        if (key := b"" if pool is None else pool.tobytes()) not in stages:
            stage = Stage.first(Instance.of(problem), objective_of(problem).goals, Clock())
            stages[key] = (stage if pool is None else stage.on_pool(pool)).prepared(Clock())
        if isinstance(search, Resumable):
            search = begun.setdefault(search.seed, search)
    return run_step(search, replace(incumbent, stage=stages[key]), budget)
