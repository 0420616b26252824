"""Data travels as lists, since a record costs ten times more. The server holds a list whole,
so each is bounded, and the bound shrinks on a server that allows little memory."""

import logging
from collections.abc import Callable, Iterable, Iterator
from typing import Any, TypeVar

import neo4j
import numpy as np

from siting._neo4j.queries import query
from siting._neo4j.runner import Runner, TooLargeError

T = TypeVar("T")

log = logging.getLogger(__name__)

SIZES = (50_000, 10_000, 2_000, 400, 50)
CALLERS_SIZE = 10_000  # A failure would end the caller's transaction, so there is no second try.
ROWS_PER_COMMIT = 10_000  # A row costs the server half as much again in a larger transaction.
BYTES_PER_BATCH = 2**20  # The driver gives a message 30 s to go out, even on a slow link.
KEYS_PER_ROW = 10  # A bare key needs about a tenth of a row's memory.


def shrinking(work: Callable[[int], T], runner: Runner | None = None) -> T:
    """Call `work` with ever smaller batch sizes until the server has the memory for it."""
    if runner and runner.is_callers:
        return work(CALLERS_SIZE)
    for size in SIZES[:-1]:
        try:
            return work(size)
        except TooLargeError:
            log.info("Batches of %d are too large for the server", size)
    return work(SIZES[-1])


def slices(count: int, size: int) -> Iterator[slice]:
    return (slice(start, start + size) for start in range(0, count, size))


def commits(count: int, size: int) -> Iterator[slice]:
    """Slices for changes that need not share a transaction."""
    return slices(count, min(size, ROWS_PER_COMMIT))


def slices_by_weight(weights: np.ndarray, size: int) -> Iterator[slice]:
    """Runs that weigh at most `size` together. An item that weighs more comes alone."""
    ends = np.cumsum(weights)
    start = 0
    while start < len(weights):
        room = ends[start] - weights[start] + size
        stop = max(start + 1, int(np.searchsorted(ends, room, side="right")))
        yield slice(start, stop)
        start = stop


def one(tx: neo4j.Transaction, text: str, /, **parameters: Any) -> neo4j.Record:
    """The row of a query that always returns exactly one."""
    return tx.run(text, parameters).single(strict=True)


def each(
    tx: neo4j.Transaction, text: str, batches: Iterable[dict[str, Any]]
) -> Iterator[neo4j.Record]:
    """The one row of each batch. The server works on the next while the caller takes in this."""
    ready: list[neo4j.Record] = []
    for parameters in batches:
        running = tx.run(text, parameters)
        yield from ready
        ready = [running.single(strict=True)]
    yield from ready


def by_keys(
    tx: neo4j.Transaction, text: str, keys: np.ndarray, size: int, /, **parameters: Any
) -> Iterator[neo4j.Record]:
    """Run a query on each batch of `$keys`."""
    parts = slices(len(keys), size)
    return each(tx, text, ({"keys": keys[part].tolist(), **parameters} for part in parts))


def find_keys(tx: neo4j.Transaction, selection: str, size: int, **parameters: Any) -> np.ndarray:
    """The internal ids of what a clause binds to `item`: sorted, and each once."""
    text, limit = query("read/keys", selection=selection), size * KEYS_PER_ROW
    keys: list[int] = []
    while True:
        page = one(tx, text, after=keys[-1] if keys else -1, limit=limit, **parameters)["keys"]
        keys += page
        if len(page) < limit:
            return np.unique(np.array(keys, dtype=np.int64))
