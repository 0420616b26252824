"""The transaction of a procedure's caller, in the shape that the driver gives its own."""

import re
import threading
import uuid
from collections.abc import Callable, Iterator, Mapping
from contextlib import contextmanager
from dataclasses import dataclass
from functools import cached_property
from typing import Any, Self, TypeVar, cast

import neo4j
from neo4j.exceptions import ClientError

from siting._neo4j.plugin.pipes import Channel
from siting._neo4j.queries import query
from siting._neo4j.runner import Runner, translated

T = TypeVar("T")

REMEMBERED_TRANSACTIONS = 1000
"""Nothing tells Python that a transaction has ended, so it remembers the last few that wrote."""

_QUOTED_OR_PARAMETER = re.compile(r"`[^`]*`|(\$\w+)")


class CallersRunner(Runner):
    """Everything runs in one transaction, which the caller commits and any failure ends."""

    is_callers = True

    def __init__(self, channel: Channel, suffix: str = "") -> None:
        self._channel, self._suffix = channel, suffix

    def planned_apart(self) -> "CallersRunner":
        """A runner for the project's own queries, which no other call under way has in common.

        A transaction waits for another that is planning the same query, and Neo4j does not count
        that wait in its search for deadlocks. While a constraint is being created, the planner can
        be waiting for it, and it for the first transaction. Renamed parameters keep them apart.
        """
        return CallersRunner(self._channel, f"_{threading.get_ident()}")

    def constraint_names(self) -> list[str]:
        return self._channel.ask("constraints")

    @cached_property
    def transaction_ids(self) -> tuple[str, str]:
        """Those of the caller's transaction and of its query's. IN TRANSACTIONS makes them two."""
        mark = f"<call {threading.get_ident()}>"
        found = self.read(query("plan/own_transaction", mark=mark), mark=mark)
        for own, connection, is_own in found:
            if is_own:
                on_connection = (one for one, its, _ in found if connection and its == connection)
                return own, next(on_connection, own)
        unknown = str(uuid.uuid4())  # Then the call counts as the only one in its transaction.
        return unknown, unknown

    def persist(self, attempt: Callable[[], T]) -> T:
        return attempt()

    @contextmanager
    def transaction(self, write: bool = True) -> Iterator[neo4j.Transaction]:
        try:
            yield cast(neo4j.Transaction, _Transaction(self._channel, self._suffix))
        except _QueryError as error:
            raise translated(error) from error


@dataclass(frozen=True)
class _Transaction:
    channel: Channel
    suffix: str

    def run(
        self, text: str, parameters: Mapping[str, Any] | None = None, /, **more: Any
    ) -> "_Result":
        text = _QUOTED_OR_PARAMETER.sub(lambda one: one[0] + self.suffix * bool(one[1]), text)
        values = {
            name + self.suffix: value for name, value in {**(parameters or {}), **more}.items()
        }
        self.channel.send("query", text, values)
        rows = []
        while isinstance(answer := self.channel.receive(), list):
            rows.append(answer)
        if "code" in answer:
            raise _QueryError(answer["code"], answer["message"])
        return _Result(answer["columns"], rows, "r" if answer["type"] == "READ_ONLY" else "rw")


@dataclass(frozen=True)
class _Result:
    columns: list[str]
    rows: list[list[Any]]
    query_type: str

    def __iter__(self) -> Iterator[neo4j.Record]:
        return (neo4j.Record(zip(self.columns, row, strict=True)) for row in self.rows)

    def keys(self) -> list[str]:
        return self.columns

    def values(self) -> list[list[Any]]:
        return self.rows

    def value(self) -> list[Any]:
        return [row[0] for row in self.rows]

    def single(self, strict: bool = False) -> neo4j.Record | None:
        return next(iter(self), None)

    def consume(self) -> Self:
        return self


class _QueryError(ClientError):
    def __init__(self, code: str, message: str) -> None:
        super().__init__()
        self._reported = code, message

    @property
    def code(self) -> str:
        return self._reported[0]

    @property
    def message(self) -> str:
        return self._reported[1]
