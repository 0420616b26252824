"""The modes on a graph, as Python, the command line, scripts, jobs and calls all run them."""

import threading
from dataclasses import replace
from typing import Any

from siting._model.config import Config, Scoring
from siting._model.errors import InputError
from siting._model.notes import collecting
from siting._model.plan import Plan
from siting._neo4j.plans.stored import find_plan
from siting._neo4j.plans.writing import Fence, write_plan
from siting._neo4j.queries import quote
from siting._neo4j.reading.assignments import read_assignments
from siting._neo4j.reading.kinds import alternatives
from siting._neo4j.reading.snapshot import Snapshot, read_dataset
from siting._neo4j.runner import Runner
from siting._planning import estimating, solving
from siting._planning.solving import OnProgress


def solve(
    runner: Runner,
    config: Config,
    *,
    on_progress: OnProgress | None = None,
    stop: threading.Event | None = None,
) -> Plan:
    """The plan that `write` would store."""
    return solve_on_snapshot(runner, config, on_progress=on_progress, stop=stop)[0]


def write(
    runner: Runner,
    config: Config,
    *,
    on_progress: OnProgress | None = None,
    stop: threading.Event | None = None,
    fence: Fence | None = None,
) -> Plan:
    """Solve and store. A plan whose search was interrupted comes back unstored."""
    quote(config.write_relationship_type)  # Refuse a bad name before the search, not after it.
    read = (*config.relationship_type, *config.two_way_type)
    if any(config.write_relationship_type in (name, *alternatives(name)) for name in read):
        raise InputError(
            f"write_relationship_type {config.write_relationship_type!r} is also the type of the "
            "distances, so the next run would take the plan for them. Choose another."
        )
    plan, snapshot = solve_on_snapshot(runner, config, on_progress=on_progress, stop=stop)
    if plan.interrupted or (stop and stop.is_set()):
        return replace(plan, interrupted=True)
    return write_plan(runner, plan, snapshot, fence)


def estimate(runner: Runner, config: Config) -> dict[str, Any]:
    """Counts and memory, without solving."""
    return estimating.estimate(read_dataset(runner, config).dataset, config)


def score(runner: Runner, sources: Scoring, config: Config) -> Plan:
    """Measure the assignment that relationships or a table hold, on the graph's distances."""
    from siting import _files
    from siting._planning import scoring

    if sources.given:
        raise InputError(
            "On a graph, the only table that score takes is assignments. To score on files, use "
            "siting.score."
        )
    snapshot = read_dataset(runner, config)
    with collecting() as notes:
        if sources.assignment_type:
            given = read_assignments(runner, sources, snapshot)
        else:
            given = _files.read_assignments(sources, config, snapshot.dataset)
    return scoring.score(snapshot.dataset, config, given, notes)


def solve_on_snapshot(
    runner: Runner,
    config: Config,
    *,
    on_progress: OnProgress | None = None,
    stop: threading.Event | None = None,
) -> tuple[Plan, Snapshot]:
    """The plan, and where its nodes are in the graph."""
    config.require_question()
    snapshot = read_dataset(runner, config)
    stored = find_plan(runner, config.name)
    start = stored.plan if stored else None
    plan = solving.make_plan(
        snapshot.dataset, config, start=start, on_progress=on_progress, stop=stop
    )
    return plan, snapshot
