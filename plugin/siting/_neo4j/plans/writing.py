"""Replace the plan of a name, so that a reader finds the old one or the new one, whole.

An attempt that loses its connection is not resumed. The next has a new run id, asks under the
lock whether an earlier one was stored after all, and clears what that one left.
"""

import json
import logging
import math
import time
import uuid
from collections.abc import Callable, Iterator
from contextlib import contextmanager, suppress
from dataclasses import replace

import neo4j

from siting._model.config import Config
from siting._model.errors import DatabaseError, InputError, a_few
from siting._model.plan import Plan, context_of
from siting._neo4j import batches
from siting._neo4j.batches import commits, one, shrinking, slices
from siting._neo4j.plans.assignments import Assignments
from siting._neo4j.plans.clearing import clear_leftovers, delete_assignments
from siting._neo4j.plans.locks import ensure_constraints, locked, turn
from siting._neo4j.plans.run_node import run_properties
from siting._neo4j.plans.stored import assignment_keys, selection_of
from siting._neo4j.plugin.commit import require_room_to_commit
from siting._neo4j.plugin.transaction import CallersRunner
from siting._neo4j.queries import can_be_sent, query, quote
from siting._neo4j.reading.kinds import alternatives
from siting._neo4j.reading.snapshot import Snapshot
from siting._neo4j.runner import OvertakenError, Runner, code_of, may_pass

log = logging.getLogger(__name__)

Fence = Callable[[neo4j.Transaction, str], None]
"""Runs in the transaction that makes a run current, given its id. It raises to prevent that."""

_MOST_NAME_BYTES = 8164  # what an index takes


def require_storable(config: Config) -> None:
    """Refuse before the search what the write would fail on after it."""
    for key, value in config.to_dict().items():
        if not can_be_sent(json.dumps(value, ensure_ascii=False, default=str)):
            raise InputError(f"{key} cannot be stored: {a_few([value])} is not UTF-8. Retype it.")
    if (size := len(config.name.encode())) > _MOST_NAME_BYTES:
        raise InputError(
            f"name is {size:,} bytes long, and Neo4j can index at most {_MOST_NAME_BYTES:,}. "
            "Choose a shorter one."
        )
    quote(config.write_relationship_type)
    read = (*config.relationship_type, *config.two_way_type)
    if any(config.write_relationship_type in (name, *alternatives(name)) for name in read):
        raise InputError(
            f"write_relationship_type {config.write_relationship_type!r} is also the type of the "
            "distances, so the next run would take the plan for them. Choose another."
        )


def write_plan(runner: Runner, plan: Plan, snapshot: Snapshot, fence: Fence | None = None) -> Plan:
    """Store a plan that was made from `snapshot`, and return it with its run id."""
    if isinstance(runner, CallersRunner):
        return _Writer(runner.planned_apart(), plan, snapshot, fence).write_for(runner)
    return _Writer(runner, plan, snapshot, fence).write()


class _Writer:
    def __init__(self, runner: Runner, plan: Plan, snapshot: Snapshot, fence: Fence | None) -> None:
        self._started = time.perf_counter()
        self._runner, self._plan, self._snapshot, self._fence = runner, plan, snapshot, fence
        self._name, self._type = plan.name, context_of(plan).config.write_relationship_type
        self._rows = Assignments(plan, snapshot)
        self._attempted: list[str] = []
        self._stored: str | None = None
        self._deleted = 0

    def write(self) -> Plan:
        ensure_constraints(self._runner)
        try:
            self._runner.persist(lambda: shrinking(self._attempt))
        except DatabaseError as error:
            if self._stored is None and self._attempted and may_pass(error):
                doubt = "The old plan or the new one is in place; `siting runs` shows which."
                raise DatabaseError(f"{error} {doubt}") from error.__cause__
            if self._stored is None:
                raise
            log.warning("The plan is stored, and the next write will tidy up after it: %s", error)
        plan = self._as_run(str(self._stored))
        details = {"plan": self._name, "run_id": plan.run_id, "millis": plan.write_millis}
        log.info("plan written", extra=details | {"relationships": len(self._rows)})
        return plan

    def write_for(self, caller: CallersRunner) -> Plan:
        """All in the caller's transaction, which can neither change the schema nor be staged.

        It takes no turn: a writer that held the turn could be waiting for one of the caller's locks
        in another transaction, and Neo4j would see no deadlock.
        """
        size, run_id = batches.CALLERS_SIZE, str(uuid.uuid4())
        if "siting_plan" not in caller.constraint_names():
            firsts = [
                int(side.keys[0]) for side in (self._snapshot.clients, self._snapshot.facilities)
            ]
            self._runner.write(query("plan/lock_without_constraints"), name=self._name, keys=firsts)
        self._replace_at_once(run_id, size, at_most=math.inf)
        self._deleted += clear_leftovers(self._runner, self._name, size)
        require_room_to_commit(caller, self._name, len(self._rows), self._deleted)
        return self._as_run(run_id)

    def _attempt(self, size: int) -> None:
        with turn(self._runner, self._name):
            self._stored = self._stored or self._stored_attempt()
            clear_leftovers(self._runner, self._name, size)
            if self._stored:
                return
            run_id = str(uuid.uuid4())
            self._attempted.append(run_id)
            with self._tidy_on_failure(size):
                at_most = size if size == batches.SIZES[0] else -1  # Else memory is short.
                if not self._replace_at_once(run_id, size, at_most):
                    self._stage_and_switch(run_id, size)
            self._stored = run_id
            clear_leftovers(self._runner, self._name, size)

    def _stored_attempt(self) -> str | None:
        """The lock waits out a commit that is still under way, so the answer is final."""
        if not self._attempted:
            return None
        with locked(self._runner, self._name) as (tx, _):
            found = tx.run(query("plan/stored_attempt"), runIds=self._attempted).value()
            tx.rollback()
        return found[0] if found else None

    def _replace_at_once(self, run_id: str, size: int, at_most: float) -> bool:
        """Replace the plan in one transaction, or return False if that would be too large."""
        if len(self._rows) > at_most:
            return False
        with locked(self._runner, self._name) as (tx, old):
            if "runId" in old:
                keys = assignment_keys(tx, self._name, old["runId"], old["relationshipType"], size)
                if len(keys) > at_most:
                    return False
                delete_assignments(tx, old["runId"], old["relationshipType"], keys, size)
                self._deleted = len(keys)
            for part in slices(len(self._rows), size):
                self._rows.create(tx, run_id, part, size)
            self._switch(tx, run_id, size)
        return True

    def _stage_and_switch(self, run_id: str, size: int) -> None:
        run = {"name": self._name, "runId": run_id}
        with locked(self._runner, self._name) as (tx, _):
            tx.run(query("plan/begin_staging"), run, type=self._type)
        for part in commits(len(self._rows), size):
            with self._still_staging(run_id) as tx:
                self._rows.create(tx, run_id, part, size)
        with self._still_staging(run_id) as tx:
            count = query("plan/count_assignments", selection=selection_of(self._type))
            if one(tx, count, **run)["count"] != len(self._rows):
                raise OvertakenError("Relationships of the plan were deleted while it was staged.")
            tx.run(query("plan/retire"), name=self._name)
            self._switch(tx, run_id, size)

    def _switch(self, tx: neo4j.Transaction, run_id: str, size: int) -> None:
        self._rows.require_other_nodes(tx, size)
        run = run_properties(self._as_run(run_id), self._snapshot)
        tx.run(query("plan/switch"), run=run).consume()
        if self._fence:
            self._fence(tx, run_id)

    @contextmanager
    def _still_staging(self, run_id: str) -> Iterator[neo4j.Transaction]:
        with locked(self._runner, self._name) as (tx, plan):
            if plan.get("staging") != run_id:
                raise OvertakenError(f"Another writer took over the plan {self._name!r}.")
            yield tx

    @contextmanager
    def _tidy_on_failure(self, size: int) -> Iterator[None]:
        try:
            yield
        except BaseException as error:
            with suppress(DatabaseError):
                clear_leftovers(self._runner, self._name, size)
            if isinstance(error, DatabaseError) and code_of(error).endswith("EntityNotFound"):
                # A node went in the midst of a batch. The next attempt will name it.
                raise OvertakenError("The graph changed while the plan was written.") from None
            raise

    def _as_run(self, run_id: str) -> Plan:
        millis = round(1000 * (time.perf_counter() - self._started))
        return replace(
            self._plan, run_id=run_id, relationships_written=len(self._rows), write_millis=millis
        )
