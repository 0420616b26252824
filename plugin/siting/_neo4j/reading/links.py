"""Read the relationships that carry distances into arrays."""

from collections.abc import Iterable, Iterator
from dataclasses import dataclass
from typing import Any

import neo4j
import numpy as np

from siting._model.config import Config
from siting._model.dataset import as_floats, refuse_length
from siting._model.errors import InputError, counted
from siting._neo4j.batches import by_keys, each, find_keys, one, slices_by_weight
from siting._neo4j.queries import query, quote
from siting._neo4j.reading.nodes import Side

OUTGOING = {"left": "-", "right": "->"}
INCOMING = {"left": "<-", "right": "-"}
EITHER = {"left": "-", "right": "-"}

NO_LIMIT = 2**62

Links = tuple[np.ndarray, np.ndarray, np.ndarray]
"""The keys of the tails and of the heads, and the lengths."""


class TornReadError(Exception):
    """The graph changed under a read, which Neo4j gives no snapshot."""


@dataclass(frozen=True)
class LinkReader:
    tx: neo4j.Transaction
    config: Config
    size: int

    def between(self, near: Side, far: Side, arrow: dict[str, str]) -> Links:
        """The relationships that join two sides, found from `near`, which gives their tails."""
        return _joined(
            self._checked(kind, self._expand(near, kind, arrow), far)
            for kind in self.config.relationship_type
        )

    def everywhere(self) -> Links:
        """Every relationship of the configured types."""
        return _joined(
            self._checked(kind, self._scan(kind)) for kind in self.config.relationship_type
        )

    def touch(self, side: Side) -> bool:
        """Whether any node of the side has such a relationship."""
        kinds = self.config.relationship_type
        return any(self._degrees(side, kind, EITHER).any() for kind in kinds)

    def _scan(self, kind: str) -> Iterator[neo4j.Record]:
        keys = find_keys(self.tx, query("read/select_type", type=quote(kind)), self.size)
        text = query("read/links", weight=quote(self.config.weight_property))
        return by_keys(self.tx, text, keys, self.size)

    def _expand(self, side: Side, kind: str, arrow: dict[str, str]) -> Iterator[neo4j.Record]:
        weight = quote(self.config.weight_property)
        text = query("read/edges", type=quote(kind), weight=weight, **arrow)
        degrees = self._degrees(side, kind, arrow)
        keys, degrees = side.keys[degrees > 0], degrees[degrees > 0]
        hubs = degrees > self.size
        others, parts = keys[~hubs], slices_by_weight(degrees[~hubs], self.size)
        batches = ({"keys": others[part].tolist(), "skip": 0, "limit": NO_LIMIT} for part in parts)
        yield from each(self.tx, text, batches)
        # A hub's relationships come in pages, which line up only while they stay as they are.
        for hub, degree in zip(keys[hubs].tolist(), degrees[hubs].tolist(), strict=True):
            for skip in range(0, degree + 1, self.size):
                row = one(self.tx, text, keys=[hub], skip=skip, limit=self.size)
                if len(row["tails"]) != min(self.size, degree - skip):
                    raise TornReadError
                yield row

    def _degrees(self, side: Side, kind: str, arrow: dict[str, str]) -> np.ndarray:
        degrees = np.zeros(len(side.keys), dtype=np.int64)
        text = query("read/degrees", type=quote(kind), **arrow)
        for row in by_keys(self.tx, text, side.keys, self.size):
            degrees[side.positions(np.array(row["keys"], dtype=np.int64))] = row["degrees"]
        return degrees

    def _checked(self, kind: str, rows: Iterable[neo4j.Record], far: Side | None = None) -> Links:
        """Keep the relationships that end on `far`, each of which must have a length."""
        parts, faults, missing = [], 0, 0
        first_fault: tuple[Any, int, int] | None = None
        for row in rows:
            tails, heads = (np.array(row[end], dtype=np.int64) for end in ("tails", "heads"))
            weights = row["weights"]
            lengths = as_floats(weights)
            kept = np.ones(len(heads), dtype=bool) if far is None else far.positions(heads) >= 0
            parts.append((tails[kept], heads[kept], lengths[kept]))
            for i in np.flatnonzero(kept & ~(lengths >= 0)):
                weight = None if weights[i] is False else weights[i]
                first_fault = first_fault or (weight, int(tails[i]), int(heads[i]))
                faults, missing = faults + 1, missing + (weight is None)
        links = _joined(parts)
        if first_fault is None:
            return links
        weight, *ends = first_fault
        start, end = map(self._name_of, ends)
        if missing == len(links[2]):
            raise InputError(
                f"The type {kind!r} has no property {self.config.weight_property!r} on its "
                f"{counted(missing, 'relationship')}, such as the one between {start!r} and "
                f"{end!r}. Set weight_property to the property that holds the distance."
            )
        return refuse_length(weight, start, end, faults)

    def _name_of(self, key: int) -> Any:
        names = self.tx.run(query("read/node_name"), key=key, idProperty=self.config.id_property)
        for record in names:
            return record["name"]
        raise TornReadError


def _joined(parts: Iterable[Links]) -> Links:
    nothing = (np.empty(0, np.int64), np.empty(0, np.int64), np.empty(0))
    tails, heads, lengths = map(np.concatenate, zip(nothing, *parts, strict=True))
    return tails, heads, lengths
