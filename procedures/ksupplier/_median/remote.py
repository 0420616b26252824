"""More copies of a heuristic on other machines. They are never waited for."""

import threading
from concurrent.futures import Future
from weakref import WeakKeyDictionary

from ksupplier._base.clock import Clock
from ksupplier._median.goal import GOALS
from ksupplier._median.search import Search
from ksupplier._median.stage import Guide, Incumbent, Stage
from ksupplier._model.instance import Instance
from ksupplier._model.problem import Problem
from ksupplier._partition import Layout
from ksupplier._portfolio.workers import Remote
from ksupplier._tuning import Engine as tuning


class RemoteCopies:
    """For the first stage of the problem that the workers hold."""

    def __init__(self, remote: Remote, kind: type[Search], seed: int) -> None:
        self._remote, self._kind = remote, kind
        self._steps: dict[int, Future[Layout | None] | None] = dict.fromkeys(
            range(seed, seed + remote.slots)
        )

    def exchange(self, incumbent: Incumbent) -> None:
        """Take the plans that have come back, and send each idle copy the best one."""
        for seed, step in list(self._steps.items()):
            if step is not None and not step.done():
                continue
            if step is not None and (step.cancelled() or step.exception() is not None):
                del self._steps[seed]  # That costs only speed.
                continue
            incumbent.offer(step.result() if step else None)
            work = self._kind, seed, incumbent.layout, incumbent.guide
            self._steps[seed] = self._remote.submit(_take_a_step, *work)


_searches: WeakKeyDictionary[Problem, tuple[Stage, dict[int, Search]]] = WeakKeyDictionary()
_preparing = threading.Lock()


def _take_a_step(
    problem: Problem, kind: type[Search], seed: int, layout: Layout | None, guide: Guide | None
) -> Layout | None:
    """A copy goes on where it last stopped on this worker. None if it found nothing better."""
    with _preparing:
        if problem not in _searches:
            stage = Stage.first(Instance.of(problem), GOALS[problem.objective], Clock())
            _searches[problem] = stage, {}
        stage, known = _searches[problem]
        _ = stage.arcs
        search = known.setdefault(seed, kind(stage, seed, Clock(), copy=seed))
    incumbent = Incumbent(stage, guide=guide)
    incumbent.offer(layout)
    search.step(incumbent, tuning.remote_step)
    return None if incumbent.layout is layout else incumbent.layout
