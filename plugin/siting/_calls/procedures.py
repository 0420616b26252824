"""The four procedures, in a script and in the server: their columns and their rows."""

import re
from typing import Any

from siting._calls import modes
from siting._model.config import Config
from siting._model.plan import ASSIGNMENT_COLUMNS, Plan
from siting._neo4j.runner import Runner

_STATS = (
    "status",
    "radius",
    "cost",
    "lower_bound",
    "guarantee",
    "clusters",
    "outliers",
    "longest_trip",
    "distance",
    "read_millis",
    "compute_millis",
)
_QUESTION = (
    *("objective", "value", "bound", "gap"),
    *("total_distance", "mean_distance", "served_share"),
)
_READING = ("unit", "read", "notes")
COLUMNS = {
    "stream": (*ASSIGNMENT_COLUMNS, "notes"),
    "stats": (*_STATS, *_READING, *_QUESTION),
    "write": (*_STATS, "relationships_written", "write_millis", "run_id", *_READING, *_QUESTION),
    "estimate": (
        "clients",
        "facilities",
        "edges",
        "distance",
        "groups",
        "memory_bytes",
        "read_millis",
        *_READING,
    ),
}


def rows_of(
    procedure: str, runner: Runner, config: Config, **watching: Any
) -> list[dict[str, Any]]:
    """Run a procedure. Each row has at least its `COLUMNS`. `watching` goes to the solve."""
    if procedure == "estimate":
        return [modes.estimate(runner, config)]
    solve = modes.write if procedure == "write" else modes.solve
    plan = solve(runner, config, **watching)
    if plan.interrupted and "stop" not in watching:
        raise KeyboardInterrupt  # The solver caught it, but a script must not go on.
    return trips_of(plan) if procedure == "stream" else [plan.to_dict(assignments=False)]


def trips_of(plan: Plan) -> list[dict[str, Any]]:
    return [row | {"notes": plan.notes} for row in plan.to_dict()["assignments"]]


def camel_case(name: str) -> str:
    return re.sub(r"_(.)", lambda match: match[1].upper(), name)
