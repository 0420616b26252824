"""Doing a claimed job, and leaving on its node how it ended."""

import json
import logging
import threading
import time
import traceback
from collections.abc import Mapping
from datetime import datetime
from functools import partial
from typing import Any

import neo4j

import ksupplier
from siting._calls import modes
from siting._calls.jobs import states
from siting._calls.jobs.claims import Change, Changes, Claim
from siting._calls.jobs.job import Job, read_job
from siting._calls.jobs.schedule import next_run
from siting._model.errors import DatabaseError, SitingError
from siting._model.numbers import finite
from siting._neo4j.queries import query
from siting._neo4j.runner import Runner, may_pass

log = logging.getLogger(__name__)

MAX_ATTEMPTS = 3
"""A job that has lost this many workers may be what kills them."""


class _UnwantedError(Exception):
    """The job was cancelled, deleted or taken over."""


class Execution:
    """One attempt at a job. `run` blocks; another thread reads `progress` and may set `halt`."""

    def __init__(self, runner: Runner, claim: Claim) -> None:
        self.halt = threading.Event()
        self.committed: Changes | None = None  # set with the plan, when it is too late to halt
        self._claim = claim
        self._runner = runner.tagged({"sitingClaim": claim.token}, self.halt)
        self._began = time.monotonic()
        self._figures: Changes = {}

    @property
    def progress(self) -> Changes:
        return self._figures | {"seconds": round(time.monotonic() - self._began, 1)}

    def run(self) -> Change | None:
        """Do the job, and return the change that ends it. None: leave it to be taken over."""
        job = None
        try:
            if self._claim.properties.get("cancel") is True:
                return states.stopped
            job = self._checked_job()
            if "cron" in self._claim.properties and "runAt" not in self._claim.properties:
                return states.scheduled
            return self._attempt(job)
        except _UnwantedError:
            return states.stopped
        except Exception as error:  # whatever a job does, the worker goes on to the next
            if self.halt.is_set():
                return states.stopped
            if isinstance(error, DatabaseError) and may_pass(error):
                return None
            fault = error if isinstance(error, SitingError) else self._unexpected(error)
            if job is None:
                return partial(states.refused, fault)
            return partial(states.finished, states.failure(fault))

    def _checked_job(self) -> Job:
        next_run(self._claim.properties, self._claim.taken_at)  # a bad cron shows at once
        return read_job(self._claim.properties)

    def _attempt(self, job: Job) -> Change:
        if self._claim.change(self._runner, states.started) is None:
            raise _UnwantedError
        if self._claim.attempt > MAX_ATTEMPTS:
            raise SitingError(
                f"{MAX_ATTEMPTS} workers died or lost the database while they ran this job. It may "
                "need more memory than they have: a job with mode 'estimate' says how much."
            )
        if job.mode == "estimate":
            figures = modes.estimate(self._runner, job.config)
            result = {"result": json.dumps(figures), "notes": figures["notes"]}
            return partial(states.finished, self.progress | result)
        watch: dict[str, Any] = {"on_progress": partial(self._note, job), "stop": self.halt}
        if job.mode == "write":
            modes.write(self._runner, job.config, fence=self._fence, **watch)
            return states.stopped  # which finds no claim if the plan was written
        plan = modes.solve(self._runner, job.config, **watch)
        if plan.interrupted:
            return states.stopped
        outcome = {
            "planStatus": plan.status,
            "radius": plan.radius,
            "lowerBound": plan.lower_bound,
            "value": plan.value,
            "bound": plan.bound,
            "planGap": finite(plan.gap),
            "totalDistance": plan.total_distance,
            "meanDistance": plan.mean_distance,
            "servedShare": plan.served_share,
            "notes": plan.notes,
            "result": json.dumps(plan.to_dict(assignments=False), default=str),
        }
        return partial(states.finished, self.progress | outcome)

    def _fence(self, tx: neo4j.Transaction, run_id: str) -> None:
        """End the job in the transaction that makes its plan current: both happen, or neither."""

        def finish(job: Mapping[str, Any], now: datetime) -> Changes:
            if not states.is_wanted(job):
                raise _UnwantedError
            link = tx.run(query("jobs/link"), element=self._claim.element, runId=run_id)
            outcome = link.single(strict=True).data() | {"runId": run_id}
            return states.finished(self.progress | outcome, job, now)

        self.committed = self._claim.change_in(tx, finish)
        if self.committed is None:
            raise _UnwantedError

    def _note(self, job: Job, progress: ksupplier.Progress) -> None:
        radius = finite(progress.radius)
        self._figures = {
            "radius": radius,
            "lowerBound": float(progress.bound) if job.config.goal.is_radius else None,
            "value": None if radius is None else float(progress.value),
            "bound": finite(progress.bound),
        }

    def _unexpected(self, error: Exception) -> SitingError:
        details = {"job": self._claim.element, "traceback": traceback.format_exception(error)}
        log.error("job crashed", extra=details)
        return SitingError(f"The worker met a {type(error).__name__}. Its log has the details.")
