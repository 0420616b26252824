"""The loop that takes jobs, and keeps the lease of the one in hand."""

import logging
import os
import socket
import threading
from collections.abc import Mapping
from concurrent.futures import ThreadPoolExecutor, wait
from datetime import datetime, timedelta
from typing import Any

from siting._calls.jobs import states
from siting._calls.jobs.claims import Change, Changes, Claim, Queue
from siting._calls.jobs.execution import Execution
from siting._model.errors import DatabaseError, InputError
from siting._neo4j.queries import query
from siting._neo4j.runner import Runner, may_pass

log = logging.getLogger(__name__)

_DAY = 86_400


def work(
    runner: Runner,
    *,
    once: bool = False,
    poll: float = 1.0,
    lease: float = 30.0,
    stop: threading.Event | None = None,
) -> int:
    """Take jobs until `stop` is set or, with `once`, until none is due. Return how many."""
    for name, seconds in (("poll", poll), ("lease", lease)):
        if not 0 < seconds <= _DAY:
            raise InputError(f"{name} must be above 0 and at most {_DAY:,} seconds, not {seconds}.")
    stop = stop or threading.Event()
    now = runner.read(query("jobs/now"))[0]["now"].to_native()
    name = f"{socket.gethostname()}:{os.getpid()}"
    # With `once`, jobs that recur faster than they run must not keep the worker for ever.
    queue = Queue(runner.tagged({}, stop), name, timedelta(seconds=lease), now if once else None)
    log.info("worker started", extra={"worker": name})
    taken = 0
    while not stop.is_set():
        try:
            if claim := queue.take():
                taken += 1
                _Supervisor(queue, claim, stop).run(beat=min(poll, lease / 3))
                continue
        except DatabaseError as error:
            if not stop.is_set() and (once or not may_pass(error)):
                raise
            log.warning("waiting for the database", extra={"error": str(error)})
        if once:
            break
        stop.wait(poll)
    log.info("worker stopped", extra={"worker": name, "jobs": taken})
    return taken


class _Supervisor:
    """Runs one job on a thread of its own, while this one renews the lease and looks for a stop."""

    def __init__(self, queue: Queue, claim: Claim, stop: threading.Event) -> None:
        self._queue, self._claim, self._stop = queue, claim, stop
        self._execution = Execution(queue.runner, claim)
        self._is_wanted = True
        self._names = {"job": claim.properties.get("id", claim.element), "attempt": claim.attempt}

    def run(self, beat: float) -> None:
        log.info("job taken", extra=self._names)
        with ThreadPoolExecutor(1, "siting-job") as pool:
            running = pool.submit(self._execution.run)
            try:
                while not wait([running], beat).done:
                    self._beat()
            finally:  # also on Ctrl-C, so that the job is handed back
                while not running.done():
                    self._halt()
                    wait([running], beat)
                self._end(running.result())

    def _beat(self) -> None:
        try:
            is_ours = self._claim.change(self._queue.runner, self._renewed) is not None
        except DatabaseError as error:  # go on: the claim stands until another worker takes over
            log.warning("lease not renewed", extra=self._names | {"error": str(error)})
            is_ours = True
        if self._stop.is_set() or not (is_ours and self._is_wanted):
            self._halt()

    def _renewed(self, job: Mapping[str, Any], now: datetime) -> Changes:
        self._is_wanted = states.is_wanted(job)
        return self._execution.progress | {"leaseUntil": now + self._queue.lease}

    def _halt(self) -> None:
        if self._execution.committed:
            return
        self._execution.halt.set()
        try:  # the job's thread may be waiting for a long query
            self._queue.runner.on_any_server(query("jobs/terminate"), claim=self._claim.token)
        except DatabaseError as error:
            log.warning("query not ended", extra=self._names | {"error": str(error)})

    def _end(self, ending: Change | None) -> None:
        try:
            changes = self._claim.change(self._queue.runner, ending) if ending else None
        except DatabaseError as error:  # the lease runs out, and the job is taken over
            log.warning("job left open", extra=self._names | {"error": str(error)})
            return
        changes = changes or self._execution.committed or {"status": "lost"}
        shown = {name: changes[name] for name in ("status", "error", "runId") if changes.get(name)}
        log.info("job ended", extra=self._names | shown)
