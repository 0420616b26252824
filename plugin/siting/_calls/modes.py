"""The modes on a graph, as Python, the command line, scripts, jobs and calls all run them."""

import threading
from collections.abc import Sequence
from dataclasses import replace
from typing import Any

from siting._model.config import Config, Scoring
from siting._model.errors import InputError
from siting._model.memory import UnreadError
from siting._model.notes import announce, collecting
from siting._model.plan import Plan
from siting._neo4j.plans.stored import find_plan
from siting._neo4j.plans.writing import Fence, require_storable, write_plan
from siting._neo4j.reading.assignments import read_assignments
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
    notes: Sequence[str] = (),
) -> Plan:
    """Solve and store. A plan whose search was interrupted comes back unstored."""
    require_storable(config)
    announce(notes, config.strict)
    plan, snapshot = solve_on_snapshot(runner, config, on_progress=on_progress, stop=stop)
    if plan.interrupted or (stop and stop.is_set()):
        return replace(plan, interrupted=True)
    return write_plan(runner, replace(plan, notes=[*plan.notes, *notes]), snapshot, fence)


def estimate(runner: Runner, config: Config) -> dict[str, Any]:
    """Counts and memory, without solving."""
    try:
        return estimating.estimate(read_dataset(runner, config).dataset, config)
    except UnreadError as refusal:
        return estimating.estimate_unread(refusal)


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
