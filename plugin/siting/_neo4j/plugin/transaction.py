"""The transaction of a procedure's caller, in the shape that the driver gives its own."""

import re
import threading
from collections.abc import Callable, Iterator, Mapping
from contextlib import contextmanager
from dataclasses import dataclass
from typing import Any, Self, TypeVar, cast

import neo4j
from neo4j.exceptions import ClientError

from siting._neo4j.plugin.pipes import Channel
from siting._neo4j.runner import Runner, translated

T = TypeVar("T")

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
        answer = self.channel.ask("query", text, values)
        if "code" in answer:
            raise _QueryError(answer["code"], answer["message"])
        return _Result(
            answer["columns"], answer["rows"], "r" if answer["type"] == "READ_ONLY" else "rw"
        )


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
