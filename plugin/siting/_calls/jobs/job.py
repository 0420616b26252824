"""What a job node asks for. Whoever made the node is not trusted."""

import os
from collections.abc import Mapping
from dataclasses import dataclass
from typing import Any

from neo4j.time import DateTime

from siting._calls.jobs.vetting import vet_query
from siting._model.config import Config, Sources, snake_case
from siting._model.errors import InputError, a_few, did_you_mean

MODES = ("write", "stats", "estimate")
STATUSES = ("queued", "scheduled", "running", "done", "failed", "cancelled")

# A job's other properties are the keys of its configuration.
_CONTROLS = ("mode", "runAt", "cron", "timezone", "cancel", "id", "note")
_STATE = ("status", "lastStatus", "worker", "claim", "leaseUntil", "attempts")
OUTCOME = (
    *("startedAt", "finishedAt", "seconds", "radius", "lowerBound", "planStatus"),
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
    config = _config({name: value for name, value in properties.items() if name not in own})
    for key in ("client_query", "facility_query"):
        if text := getattr(config, key):
            vet_query(key, text)
    job = Job(properties.get("mode", "write"), config)
    if job.mode != "estimate":
        config.require_k()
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


def _config(keys: Mapping[str, Any]) -> Config:
    known, outside = Config.keys(), {"scheduler", *Sources.keys()}
    for name in keys:
        if snake_case(name) in outside:
            raise InputError(
                f"A job cannot have {name}: it gets no files and no addresses. "
                "Remove it, or run this plan with `siting write`."
            )
        if snake_case(name) not in known:
            hint = did_you_mean(name, [*known, *_CONTROLS]) or " Put remarks in 'note'."
            raise InputError(f"Unknown key {name!r}.{hint}")
    config = Config.parse(keys)
    cores = os.cpu_count() or 1
    return config.replace(concurrency=cores) if (config.concurrency or 0) > cores else config
