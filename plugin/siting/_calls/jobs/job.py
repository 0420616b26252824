"""What a job node asks for. Whoever made the node is not trusted."""

from collections.abc import Mapping
from dataclasses import dataclass
from typing import Any

from neo4j.time import DateTime

from siting._calls.vetting import vetted_config
from siting._model.config import Config
from siting._model.errors import InputError, a_few
from siting._neo4j.plans.writing import require_storable

MODES = ("write", "stats", "estimate")
STATUSES = ("queued", "scheduled", "running", "done", "failed", "cancelled")

# A job's other properties are the keys of its configuration.
_CONTROLS = ("mode", "runAt", "cron", "timezone", "cancel", "id", "note")
_STATE = ("status", "lastStatus", "worker", "claim", "leaseUntil", "attempts")
OUTCOME = (
    *("startedAt", "finishedAt", "seconds", "radius", "lowerBound", "planStatus"),
    *("value", "bound", "planGap", "totalDistance", "meanDistance", "servedShare"),
    *("runId", "result", "error", "exitCode", "notes"),
)


@dataclass(frozen=True)
class Job:
    mode: str
    config: Config


def read_job(properties: Mapping[str, Any]) -> Job:
    """Check a node's properties, and raise InputError for all that a job may not ask."""
    _check_controls(properties)
    own = (*_CONTROLS, *_STATE, *OUTCOME)
    keys = {name: value for name, value in properties.items() if name not in own}
    config = vetted_config(keys, "job", _CONTROLS, " Put remarks in 'note'.")
    job = Job(properties.get("mode", "write"), config)
    if job.mode != "estimate":
        config.require_question()
    if job.mode == "write":
        require_storable(config)
    return job


def _check_controls(properties: Mapping[str, Any]) -> None:
    checks = {
        "mode": (lambda value: value in MODES, f"one of {', '.join(MODES)}"),
        "status": (lambda value: value in STATUSES, "left out, or 'queued'"),
        "notes": (
            lambda value: isinstance(value, list),
            "left to the worker; put remarks in 'note'",
        ),
        "cancel": (lambda value: isinstance(value, bool), "true or false"),
        "runAt": (
            lambda value: isinstance(value, DateTime) and value.tzinfo is not None,
            "a time with a zone, such as datetime('2030-01-31T03:00Z')",
        ),
    }
    for name, (is_valid, expected) in checks.items():
        if name in properties and not is_valid(properties[name]):
            raise InputError(f"{name} must be {expected}, not {a_few([properties[name]])}.")
