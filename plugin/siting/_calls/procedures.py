"""The four procedures, in a script and in the server: their columns and their rows."""

import re
from collections.abc import Iterator, Mapping, Sequence
from dataclasses import dataclass, field
from typing import Any

import pandas as pd

from siting._calls import modes
from siting._model.config import Config
from siting._model.errors import a_few
from siting._model.plan import ASSIGNMENT_COLUMNS, Plan
from siting._neo4j.batches import CALLERS_SIZE, slices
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
    *("unserved", "breakdown"),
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
        "columns",
    ),
}


@dataclass(frozen=True)
class Rows:
    """A result: the values that all its rows share, and a table of the others."""

    shared: Mapping[str, Any]
    table: pd.DataFrame = field(default_factory=lambda: pd.DataFrame(index=[0]))

    def values(self, columns: Sequence[str]) -> Iterator[Sequence[Any]]:
        """Each row's plain values in these columns. They are made a batch at a time."""
        for part in slices(len(self.table), CALLERS_SIZE):
            batch = self.table.iloc[part]
            cells = [
                batch[name].tolist() if name in batch else [self.shared[name]] * len(batch)
                for name in columns
            ]
            yield from zip(*cells, strict=True) if cells else [()] * len(batch)


def rows_of(
    procedure: str, runner: Runner, config: Config, written: set[str], **watching: Any
) -> Rows:
    """Run a procedure. Each row has at least its `COLUMNS`. `watching` goes to the solve.

    `written` has the names that the same script or transaction has written, and a write adds to it.
    """
    if procedure == "estimate":
        return Rows(modes.estimate(runner, config))
    if procedure == "write":
        notes = [_written_again(config.name)] if config.name in written else []
        plan = modes.write(runner, config, notes=notes, **watching)
        written.add(config.name)
    else:
        plan = modes.solve(runner, config, **watching)
    if plan.interrupted and "stop" not in watching:
        raise KeyboardInterrupt  # The solver caught it, but a script must not go on.
    return trips_of(plan) if procedure == "stream" else Rows(plan.to_dict(assignments=False))


def trips_of(plan: Plan, **more_columns: Any) -> Rows:
    return Rows({"notes": plan.notes}, plan.assignments.assign(**more_columns))


def _written_again(name: str) -> str:
    return (
        f"This replaces the plan {a_few([name])}, which an earlier call of the same query, "
        "transaction or script wrote. Give each write its own name to keep them all."
    )


def camel_case(name: str) -> str:
    return re.sub(r"_(.)", lambda match: match[1].upper(), name)
