"""Delete relationships that are no longer a plan, and whole plans."""

import logging

import neo4j
import numpy as np

from siting._model.errors import InputError
from siting._neo4j.batches import by_keys, commits, shrinking
from siting._neo4j.plans.locks import ensure_constraints, locked, turn
from siting._neo4j.plans.stored import assignment_keys, no_such_plan
from siting._neo4j.queries import query
from siting._neo4j.runner import Runner

log = logging.getLogger(__name__)


def delete_assignments(
    tx: neo4j.Transaction, run_id: str, kind: str, keys: np.ndarray, size: int
) -> None:
    """Delete those of the keys that bear the run's id, which no user's relationship does."""
    list(by_keys(tx, query("plan/delete_assignments"), keys, size, runId=run_id, type=kind))


def clear_leftovers(runner: Runner, name: str, size: int) -> int:
    """Delete what replaced and unfinished runs have left; return how many relationships."""
    with runner.transaction() as tx:
        if not tx.run(query("plan/leftovers"), name=name).value():
            return 0
    with locked(runner, name) as (tx, _):
        tx.run(query("plan/end_staging"), name=name)
        leftovers = tx.run(query("plan/leftovers"), name=name).values()
    # None of these runs can become current now, so their relationships need no lock.
    cleared = 0
    for run_id, kind in leftovers:
        with runner.transaction() as tx:
            keys = assignment_keys(tx, name, run_id, kind, size)
        for part in commits(len(keys), size):
            with runner.transaction() as tx:
                delete_assignments(tx, run_id, kind, keys[part], size)
        with locked(runner, name) as (tx, _):
            tx.run(query("plan/forget_leftover"), runId=run_id)
            tx.run(query("plan/forget_if_empty"), name=name)
        cleared += len(keys)
    log.info("leftovers cleared", extra={"plan": name, "relationships": cleared})
    return cleared


def drop_plan(runner: Runner, name: str) -> int:
    """Remove a plan and its history; return how many relationships went."""

    def attempt(size: int) -> int:
        with turn(runner, name):
            with locked(runner, name) as (tx, _):
                for step in ("retire", "delete_runs", "forget_if_empty"):
                    tx.run(query(f"plan/{step}"), name=name)
            return clear_leftovers(runner, name, size)

    if name not in [row["name"] for row in runner.read(query("plan/names"))]:
        raise InputError(no_such_plan(runner, name))
    ensure_constraints(runner)
    removed = runner.persist(lambda: shrinking(attempt))
    log.info("plan dropped", extra={"plan": name, "relationships": removed})
    return removed
