"""The one way to the database: transactions, retries, and errors in the product's terms."""

import copy
import logging
import threading
import time
from collections.abc import Callable, Iterator
from contextlib import ExitStack, contextmanager
from typing import Any, TypeVar

import neo4j
from neo4j import exceptions

from siting._model.errors import DatabaseError

T = TypeVar("T")

log = logging.getLogger(__name__)

RECONNECT_SECONDS = 120.0
"""How long a server that has answered before is waited for: enough for a restart."""

_MOST_FRESH_STARTS = 20  # Work that fails at the same point every time must end.
_MOST_READERS_TRIED = 16
_SHUTTING_DOWN = ("TransactionStartFailed", "TransactionCommitFailed")
_TERMINATED = ("Transaction.Terminated", "Transaction.LockClientStopped")


class TooLargeError(DatabaseError):
    """A transaction needed more memory than the server allows it."""


class OvertakenError(DatabaseError):
    """Another process undid this attempt's work, and a fresh attempt may succeed."""


class Runner:
    """Runs queries on one database."""

    is_callers = False  # whether all its transactions are really one, that of a procedure's caller

    def __init__(self, driver: neo4j.Driver, database: str | None = None) -> None:
        self._driver = driver
        self._database = database
        # On a cluster, this makes each transaction see the ones before it.
        self._bookmarks = neo4j.GraphDatabase.bookmark_manager()
        self._answers = 0  # how many transactions the server has begun
        self.metadata: dict[str, Any] | None = None
        self.stop = threading.Event()

    def tagged(self, metadata: dict[str, Any], stop: threading.Event) -> "Runner":
        """A copy whose transactions carry metadata, and are not retried once `stop` is set."""
        runner = copy.copy(self)  # It shares the bookmarks, and knows if the server has answered.
        runner.metadata, runner.stop = metadata, stop
        return runner

    def ping(self) -> None:
        """Raise unless the database answers now."""
        with self.transaction(write=False) as tx:
            tx.run("RETURN 1").consume()

    def read(self, text: str, /, **parameters: Any) -> list[neo4j.Record]:
        return self.transact(lambda tx: list(tx.run(text, parameters)), write=False)

    def write(self, text: str, /, **parameters: Any) -> list[neo4j.Record]:
        return self.transact(lambda tx: list(tx.run(text, parameters)))

    def transact(self, work: Callable[[neo4j.Transaction], T], write: bool = True) -> T:
        """Run `work` in a transaction, again if need be: also when a commit's answer was lost."""

        def attempt() -> T:
            if not write:
                self._catch_up()
            with self.transaction(write) as tx:
                return work(tx)

        return self.persist(attempt)

    def on_any_server(self, text: str, /, **parameters: Any) -> None:
        """Run a query on one member of a cluster after another, until it gives a row.

        The driver picks the least busy reader, so keeping each session open leads it to the rest.
        """
        readers = _MOST_READERS_TRIED if self._is_routed else 0
        with ExitStack() as sessions:
            for write in (True, *[False] * readers):
                if list(sessions.enter_context(self.transaction(write)).run(text, parameters)):
                    return

    def persist(self, attempt: Callable[[], T]) -> T:
        """Repeat `attempt` through deadlocks, dropped connections and restarts of the server.

        The driver's own retries would give up on a lost commit, and would repeat a transaction
        that is too large without making it smaller.
        """
        pause, deadline, fresh_starts = 0.05, None, 0
        while True:
            answers = self._answers
            try:
                return attempt()
            except DatabaseError as error:
                if deadline and self._answers > answers and fresh_starts < _MOST_FRESH_STARTS:
                    deadline, fresh_starts = None, fresh_starts + 1  # That outage was over.
                deadline = deadline or time.monotonic() + RECONNECT_SECONDS
                if not self._worth_repeating(error) or time.monotonic() > deadline:
                    raise
                log.info("Trying again in %.2f s: %s", pause, error)
            self.stop.wait(pause)
            pause = min(2 * pause, 2.0)

    @contextmanager
    def transaction(self, write: bool = True) -> Iterator[neo4j.Transaction]:
        """One transaction, committed at the end of the block and never repeated."""
        mode = neo4j.WRITE_ACCESS if write else neo4j.READ_ACCESS
        with (
            self.session(default_access_mode=mode) as session,
            session.begin_transaction(metadata=self.metadata) as tx,
        ):
            self._answers += 1
            yield tx

    @contextmanager
    def session(self, **options: Any) -> Iterator[neo4j.Session]:
        """A session whose failures come out as DatabaseError, caused by the driver's error."""
        usual: dict[str, Any] = {
            "database": self._database,
            "bookmark_manager": self._bookmarks,
            "notifications_min_severity": "OFF",
        }
        try:
            with self._driver.session(**usual | options) as session:
                yield session
        except (exceptions.Neo4jError, exceptions.DriverError) as error:
            raise translated(error) from error

    @property
    def _is_routed(self) -> bool:
        return not self.is_callers and isinstance(self._driver, neo4j.Neo4jDriver)

    def _catch_up(self) -> None:
        """Get the leader's bookmark, so that a follower shows what others have committed."""
        if self._is_routed:
            try:
                with self.transaction() as tx:
                    tx.run("RETURN 1").consume()
            except DatabaseError as error:  # A database without a leader can still be read.
                log.info("Reading without the leader's bookmark: %s", error)

    def _worth_repeating(self, error: DatabaseError) -> bool:
        if self.stop.is_set() or not self._answers:
            return False
        # A shutdown terminates transactions too, but one that a person ended must stay ended.
        return may_pass(error) and not (code_of(error).endswith(_TERMINATED) and self._is_up())

    def _is_up(self) -> bool:
        try:
            self.ping()
        except DatabaseError:
            return False
        return True


def code_of(error: DatabaseError) -> str:
    """The server's status code behind an error, or "" if the server did not raise it."""
    cause = error.__cause__
    return (cause.code or "") if isinstance(cause, exceptions.Neo4jError) else ""


def may_pass(error: DatabaseError) -> bool:
    """Whether the same work could succeed a little later."""
    cause = error.__cause__
    if isinstance(error, TooLargeError):
        return False
    if isinstance(cause, exceptions.Neo4jError):
        return cause.is_retryable() or code_of(error).endswith(_SHUTTING_DOWN + _TERMINATED)
    lost = isinstance(cause, exceptions.ServiceUnavailable | exceptions.SessionExpired)
    return lost or isinstance(error, OvertakenError)


def is_forbidden(error: DatabaseError) -> bool:
    """Whether the user, or the database, is not allowed to write this."""
    return any(word in code_of(error) for word in ("Forbidden", "ReadOnly", "AccessMode"))


def translated(error: exceptions.Neo4jError | exceptions.DriverError) -> DatabaseError:
    if isinstance(error, exceptions.AuthError):
        return DatabaseError(
            "Neo4j refused the user name or password. Check NEO4J_USERNAME and NEO4J_PASSWORD."
        )
    if isinstance(error, exceptions.BrokenRecordError):
        return DatabaseError(
            f"Neo4j sent a value that Python cannot hold: {error.__cause__ or error}. Convert it "
            "in Cypher, as with toString()."
        )
    if isinstance(error, exceptions.DriverError):
        reason = str(error).partition("\n")[0].rstrip(":.")
        return DatabaseError(
            f"Neo4j is out of reach: {reason}. Check that it runs, and that NEO4J_URI names it."
        )
    if "Memory" in (error.code or "") or ".memory.transaction." in (error.message or ""):
        return TooLargeError(f"Neo4j ran out of memory for one transaction: {error.message}")
    return DatabaseError(f"Neo4j refused: {error.message} ({error.code})")
