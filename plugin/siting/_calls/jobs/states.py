"""The changes that take a job from one state to the next. Each is made under the job's lock."""

from collections.abc import Mapping
from datetime import datetime
from typing import Any

from siting._calls.jobs.claims import Changes
from siting._calls.jobs.job import OUTCOME
from siting._calls.jobs.schedule import next_run
from siting._model.errors import InputError, SitingError

_LET_GO = {"claim": None, "leaseUntil": None}


def is_wanted(job: Mapping[str, Any]) -> bool:
    """Whether a claimed job should go on: nobody has cancelled it or set its status."""
    return job.get("status") == "running" and job.get("cancel") is not True


def started(job: Mapping[str, Any], now: datetime) -> Changes:
    return dict.fromkeys(OUTCOME) | {"startedAt": now}


def stopped(job: Mapping[str, Any], now: datetime) -> Changes:
    """Give up a job unfinished: it was cancelled, or goes back in the queue."""
    if job.get("cancel") is True or job.get("status") == "cancelled":
        return _LET_GO | {"status": "cancelled", "finishedAt": now}
    return _LET_GO | ({"status": "queued"} if is_wanted(job) else {})


def scheduled(job: Mapping[str, Any], now: datetime) -> Changes:
    """Set a job to wait for its next time, or end it if it does not recur."""
    if not is_wanted(job):
        return stopped(job, now)
    try:
        run_at = next_run(job, now)
    except InputError as error:  # edited since it was checked
        return refused(error, job, now)
    return _LET_GO | ({"status": "scheduled", "runAt": run_at} if run_at else {})


def finished(outcome: Changes, job: Mapping[str, Any], now: datetime) -> Changes:
    """End a run, well or badly. A recurring job goes on to its next time either way."""
    if not is_wanted(job):
        return stopped(job, now)
    status = "failed" if "error" in outcome else "done"
    ending = {"status": status, "lastStatus": status, "finishedAt": now}
    return outcome | ending | scheduled(job, now)


def refused(error: SitingError, job: Mapping[str, Any], now: datetime) -> Changes:
    """End a job that is faulty as written, for good: it would be so at every recurrence."""
    ending = {"status": "failed", "lastStatus": "failed", "finishedAt": now}
    outcome = dict.fromkeys(OUTCOME) | failure(error)
    if not isinstance(job.get("notes"), list):  # A remark under the wrong name is still the user's.
        del outcome["notes"]
    return outcome | _LET_GO | ending


def failure(error: SitingError) -> Changes:
    return {"error": str(error), "exitCode": error.exit_code, "notes": list(error.notes)}
