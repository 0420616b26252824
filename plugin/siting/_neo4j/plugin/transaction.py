"""The transaction of a procedure's caller, in the shape that the driver gives its own."""

from collections.abc import Callable, Iterator, Mapping
from contextlib import contextmanager
from dataclasses import dataclass
from typing import Any, Self, TypeVar, cast

import neo4j
from neo4j.exceptions import ClientError

from siting._neo4j.plugin.pipes import Channel
from siting._neo4j.runner import Runner, translated

T = TypeVar("T")


class CallersRunner(Runner):
    """Everything runs in one transaction, which the caller commits and any failure ends."""

    is_callers = True

    def __init__(self, channel: Channel) -> None:
        self._channel = channel

    def constraint_names(self) -> list[str]:
        return self._channel.ask("constraints")

    def persist(self, attempt: Callable[[], T]) -> T:
        return attempt()

    @contextmanager
    def transaction(self, write: bool = True) -> Iterator[neo4j.Transaction]:
        try:
            yield cast(neo4j.Transaction, _Transaction(self._channel))
        except _QueryError as error:
            raise translated(error) from error


@dataclass(frozen=True)
class _Transaction:
    channel: Channel

    def run(
        self, text: str, parameters: Mapping[str, Any] | None = None, /, **more: Any
    ) -> "_Result":
        answer = self.channel.ask("query", text, {**(parameters or {}), **more})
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
