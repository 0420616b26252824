"""Taking a job, and changing it for as long as it is ours.

Every change locks the node first and reads it afterwards. Each taking has a token of its own, so a
worker that was taken for dead, and wakes, finds that it can change nothing.
"""

import logging
import uuid
from collections import Counter
from collections.abc import Callable, Iterator, Mapping
from contextlib import contextmanager
from dataclasses import dataclass
from datetime import datetime, timedelta
from typing import Any

import neo4j

from siting._model.errors import DatabaseError
from siting._neo4j.queries import query
from siting._neo4j.runner import Runner, is_forbidden

log = logging.getLogger(__name__)

# The server ends these transactions after so long. Else a client that froze with a job's lock in
# hand, be it a worker or a user, would stall the whole queue.
CLAIM_SECONDS = 3.0
_CHANGE_SECONDS = 30.0
_CLAIM_TRIES = 3  # a server that has just started is slow too

Changes = dict[str, Any]
Change = Callable[[Mapping[str, Any], datetime], Changes]
"""What to set on a job, given its properties and the server's time."""


@dataclass(frozen=True)
class Claim:
    element: str
    token: str
    attempt: int  # above 1 when earlier workers went silent
    properties: Mapping[str, Any]  # as they were found
    taken_at: datetime

    def change(self, runner: Runner, change: Change) -> Changes | None:
        """Make a change and return it. None if the job is no longer ours."""

        def attempt() -> Changes | None:
            with _transaction(runner, _CHANGE_SECONDS) as tx:
                return self.change_in(tx, change)

        return runner.persist(attempt)

    def change_in(self, tx: neo4j.Transaction, change: Change) -> Changes | None:
        """The same, as a part of a larger transaction."""
        tx.run(query("jobs/lock"), element=self.element).consume()
        held = tx.run(query("jobs/held"), element=self.element, claim=self.token).single()
        if held is None:
            return None
        changes = change(held["properties"], held["now"].to_native())
        tx.run(query("jobs/update"), element=self.element, changes=changes).consume()
        return changes


@dataclass(frozen=True)
class Queue:
    """The job nodes, as one worker sees them."""

    runner: Runner
    worker: str
    lease: timedelta
    until: datetime | None = None  # leave the jobs that come due after this

    def take(self) -> Claim | None:
        """Claim the job that has been due for longest, if there is one."""
        misses: Counter[str] = Counter()
        while element := self._next_due([job for job in misses if misses[job] >= _CLAIM_TRIES]):
            try:
                if claim := self._claim(element):
                    return claim
            except DatabaseError as error:
                if is_forbidden(error):
                    raise
                log.warning("job not claimed", extra={"job": element, "error": str(error)})
            misses[element] += 1
        return None

    def _next_due(self, passed_over: list[str]) -> str | None:
        due = query("jobs/due")
        rows = self.runner.read(due, element=None, until=self.until, passedOver=passed_over)
        return rows[0]["element"] if rows else None

    def _claim(self, element: str) -> Claim | None:
        with _transaction(self.runner, CLAIM_SECONDS) as tx:
            tx.run(query("jobs/lock"), element=element).consume()
            # Ask again: another worker may have had the lock first.
            job = tx.run(
                query("jobs/due"), element=element, until=self.until, passedOver=[]
            ).single()
            if job is None:
                return None
            properties, now = job["properties"], job["now"].to_native()
            claim = Claim(element, str(uuid.uuid4()), _attempt(properties), properties, now)
            changes = {
                "status": "running",
                "worker": self.worker,
                "claim": claim.token,
                "attempts": claim.attempt,
                "leaseUntil": now + self.lease,
            }
            tx.run(query("jobs/update"), element=element, changes=changes).consume()
        return claim


def _attempt(properties: Mapping[str, Any]) -> int:
    earlier = properties.get("attempts")
    is_takeover = properties.get("status") == "running" and earlier in range(1, 1000)
    return properties["attempts"] + 1 if is_takeover else 1


@contextmanager
def _transaction(runner: Runner, seconds: float) -> Iterator[neo4j.Transaction]:
    with runner.session() as session, session.begin_transaction(timeout=seconds) as tx:
        yield tx
