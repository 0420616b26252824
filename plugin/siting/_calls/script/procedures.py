"""The four procedures of a script: the columns that they yield, and their rows."""

from typing import Any

from siting._calls import modes
from siting._model.config import Config
from siting._model.plan import ASSIGNMENT_COLUMNS
from siting._neo4j.runner import Runner
from siting._planning.solving import OnProgress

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
_READING = ("unit", "read", "notes")
COLUMNS = {
    "stream": ASSIGNMENT_COLUMNS,
    "stats": (*_STATS, *_READING),
    "write": (*_STATS, "relationships_written", "write_millis", "run_id", *_READING),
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
    procedure: str, runner: Runner, config: Config, on_progress: OnProgress | None
) -> list[dict[str, Any]]:
    """Run a procedure. Each row has at least its `COLUMNS`."""
    if procedure == "estimate":
        return [modes.estimate(runner, config)]
    solve = modes.write if procedure == "write" else modes.solve
    plan = solve(runner, config, on_progress=on_progress)
    if plan.interrupted:
        raise KeyboardInterrupt  # the solver caught it, but the script must not go on
    if procedure == "stream":
        return plan.to_dict()["assignments"]
    return [plan.to_dict(assignments=False)]
