"""The two locks on a plan's name.

`locked` makes one transaction the only one to touch the plan; correctness rests on it alone.
`turn` queues writers for the length of a whole write, so that they do not undo each other's work.
"""

import logging
from collections.abc import Iterator
from contextlib import contextmanager, suppress
from typing import Any

import neo4j
from neo4j.exceptions import DriverError, Neo4jError

from siting._model.errors import DatabaseError, InputError
from siting._neo4j.plans.run_node import require_known_format
from siting._neo4j.queries import query, quote
from siting._neo4j.runner import Runner, code_of, is_forbidden

log = logging.getLogger(__name__)

CONSTRAINTS = {
    "siting_plan": ("SitingPlan", "name"),
    "siting_lock": ("SitingLock", "name"),
    "siting_run": ("SitingRun", "runId"),
}


def ensure_constraints(runner: Runner) -> None:
    """Without these, two first writers of a name would each make, and lock, a node of their own."""
    for name, (label, key) in CONSTRAINTS.items():
        try:
            ensure_unique(runner, label, key, name)
        except DatabaseError as error:
            if not code_of(error).endswith("ConstraintCreationFailed"):
                raise
            log.warning("Nodes labelled %s share a %s, so it cannot be made unique", label, key)


def ensure_unique(runner: Runner, label: str, key: str, name: str = "") -> None:
    try:
        runner.write(query("plan/unique", name=name, label=quote(label), property=quote(key)))
    except DatabaseError as error:
        if is_forbidden(error):
            log.info("This user may not create constraints; relying on those of schema.cypher")
        elif not code_of(error).endswith("AlreadyExists"):
            raise


@contextmanager
def turn(runner: Runner, name: str) -> Iterator[None]:
    with runner.transaction() as tx:
        tx.run(query("plan/take_turn"), name=name).consume()
        yield
        with suppress(DriverError, Neo4jError):  # The work is done, even if the turn timed out.
            tx.rollback()


@contextmanager
def locked(runner: Runner, name: str) -> Iterator[tuple[neo4j.Transaction, dict[str, Any]]]:
    """A transaction that holds the plan's node, and that node's properties."""
    with runner.transaction() as tx:
        found = tx.run(query("plan/lock"), name=name).values()
        if not all(is_ours for _, is_ours in found):
            raise InputError(
                f"A node labelled SitingPlan has the name {name!r}, but no write made it, so it is "
                "left alone. Give the plan another name, or rename that node."
            )
        if len(found) > 1:
            raise DatabaseError(
                f"Several nodes labelled SitingPlan have the name {name!r}. Keep one."
            )
        [(plan, _)] = found
        require_known_format(plan)
        yield tx, plan
