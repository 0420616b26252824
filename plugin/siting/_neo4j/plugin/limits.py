"""What whoever installed the plugin allows a call. It is in the jar, where no caller has a say."""

import dataclasses
import json
import sys
import threading
from collections.abc import Iterable, Iterator
from contextlib import contextmanager
from typing import Self, TypeVar

from siting._model.config import Search
from siting._model.errors import InputError, SitingError, counted
from siting._model.numbers import in_bytes

# A call that has just ended, or been abandoned, takes a moment to give up its place.
_SECONDS_FOR_A_PLACE = 2.0
_FLAGS = {"max_memory": "--max-memory", "time_limit": "--max-time-limit"}

S = TypeVar("S", bound=Search)


@dataclasses.dataclass(frozen=True)
class Limits:
    """The most that a call's `max_memory` and `time_limit` may be, and how many run at once."""

    max_memory: int | None = None
    time_limit: float | None = None
    calls: int | None = None

    @classmethod
    def from_words(cls, words: Iterable[str]) -> Self:
        return cls(**{name: json.loads(value) for name, value in (one.split("=") for one in words)})

    def to_words(self) -> list[str]:
        """As arguments of a command."""
        return [f"{name}={value}" for name, value in vars(self).items() if value is not None]

    def applied_to(self, search: S, given: Iterable[str]) -> S:
        """Refuse a key that is given above its limit, and lower a default that is."""
        for name in self._bounded_keys.keys() & given:
            if getattr(search, name) > self._bounded_keys[name]:
                raise InputError(
                    f"{name} is {amount(name, getattr(search, name))}, which is too high. Lower "
                    f"it, or leave it out. {self._rule_on(name)}"
                )
        if self.time_limit is not None and search.time_limit > self.time_limit:
            search = search.replace(time_limit=self.time_limit)
        if self.max_memory is not None and search.max_memory is None:
            search = search.replace(max_memory=self.max_memory)
        return search

    def explained(self, message: str) -> str:
        """An error that speaks of a bounded key also says how far that key can be raised."""
        rules = (self._rule_on(name) for name in self._bounded_keys if name in message)
        return " ".join([message, *(rule for rule in rules if rule not in message)])

    @property
    def _bounded_keys(self) -> dict[str, float]:
        return {name: most for name in _FLAGS if (most := getattr(self, name)) is not None}

    def _rule_on(self, name: str) -> str:
        return (
            f"On this server, a call's {name} is at most {amount(name, self._bounded_keys[name])}, "
            f"which only `siting plugin install {_FLAGS[name]}` changes. For more, use `siting "
            "run` or a job, which work outside the server."
        )


class Places:
    """Keeps the calls under way to their limit."""

    def __init__(self, limits: Limits) -> None:
        self._count = limits.calls or sys.maxsize
        self._free = threading.Semaphore(self._count)

    @contextmanager
    def one(self) -> Iterator[None]:
        """Hold a place, or refuse. A queue could deadlock with Neo4j's locks, unseen by Neo4j."""
        if not self._free.acquire(timeout=_SECONDS_FOR_A_PLACE):
            raise SitingError(
                f"This server runs at most {counted(self._count, 'siting call')} at a time, and is "
                "busy. A stream counts until its rows are read or its query ends. Try again later, "
                "or queue a job with CREATE (:SitingJob {...}). Only `siting plugin install "
                "--max-calls` changes that limit."
            )
        try:
            yield
        finally:
            self._free.release()


def amount(name: str, value: float) -> str:
    """A value of `time_limit` or of `max_memory`, for people."""
    return f"{value:g} s" if name == "time_limit" else in_bytes(value)
