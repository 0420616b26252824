"""Read the relationships that carry distances into arrays."""

from collections.abc import Iterable, Iterator
from contextlib import AbstractContextManager, nullcontext
from dataclasses import dataclass, replace
from typing import Any

import neo4j
import numpy as np
import pandas as pd

from siting._model import units
from siting._model.config import Reading
from siting._model.dataset import objects
from siting._model.errors import InputError, a_few
from siting._model.notes import note
from siting._neo4j.batches import by_keys, each, find_keys, one, slices_by_weight
from siting._neo4j.queries import query, quote
from siting._neo4j.reading.clauses import blaming
from siting._neo4j.reading.kinds import QUERY, Kind, copies_of, lacking
from siting._neo4j.reading.schema import graph_table
from siting._neo4j.reading.sides import Side
from siting._reading.account import use_named
from siting._reading.lengths import note_rivals
from siting._reading.link_lengths import LENGTH_KEYS, hops
from siting._reading.links import Links, read_links
from siting._reading.osmnx import with_osmnx_unit
from siting._reading.table import Table

OUTGOING = {"left": "-", "right": "->"}
INCOMING = {"left": "<-", "right": "-"}
EITHER = {"left": "-", "right": "-"}

NO_LIMIT = 2**62


class TornReadError(Exception):
    """The graph changed under a read, which Neo4j gives no snapshot."""


@dataclass(frozen=True)
class Relationships:
    """Some relationships of one kind, as they were fetched."""

    kind: Kind
    tails: np.ndarray  # internal ids
    heads: np.ndarray
    values: tuple[np.ndarray, ...]  # for each of the kind's properties
    units: frozenset[Any] = frozenset()

    def __len__(self) -> int:
        return len(self.tails)

    def take(self, rows: np.ndarray) -> "Relationships":
        values = tuple(column[rows] for column in self.values)
        return replace(self, tails=self.tails[rows], heads=self.heads[rows], values=values)


@dataclass(frozen=True)
class LinkReader:
    tx: neo4j.Transaction
    reading: Reading
    size: int
    id_properties: list[str]  # to name a node by, in an error

    def between(self, kind: Kind, one_side: Side, other: Side) -> Relationships:
        """The relationships that join two sides, either way. They are found from the smaller."""
        if self.reading.relationship_query:
            found = self.everywhere(kind)
            starts, stops = (
                [side.positions(end) >= 0 for side in (one_side, other)]
                for end in (found.tails, found.heads)
            )
            return found.take((starts[0] & stops[1]) | (starts[1] & stops[0]))
        near, far = sorted((one_side, other), key=lambda side: len(side.keys))
        outgoing = self._expand(kind, near, OUTGOING)
        parts = [part.take(far.positions(part.heads) >= 0) for part in outgoing]
        for part in () if near.keys is far.keys else self._expand(kind, near, INCOMING):
            is_new = (near.positions(part.heads) < 0) | (far.positions(part.tails) < 0)
            kept = part.take((far.positions(part.heads) >= 0) & is_new)
            parts.append(replace(kept, tails=kept.heads, heads=kept.tails))
        return _joined(kind, parts)

    def everywhere(self, kind: Kind) -> Relationships:
        selection = kind.sample.selection
        with self._blaming_the_query():
            keys = find_keys(self.tx, selection.text, self.size, **selection.parameters)
        rows = by_keys(
            self.tx, query("read/links", **_slots(kind)), keys, self.size, type=kind.name
        )
        return _joined(kind, [_fetched(kind, row) for row in rows])

    def count(self, kind: Kind) -> int:
        selection = kind.sample.selection
        text = query("read/count_selected", selection=selection.text)
        with self._blaming_the_query():
            return one(self.tx, text, **selection.parameters)["count"]

    def touch(self, type_name: str, keys: np.ndarray) -> bool:
        """Whether any of these nodes has a relationship of the type."""
        return bool(self._degrees(keys, type_name, EITHER).any())

    def links(self, found: Relationships, nodes: np.ndarray) -> Links:
        """Their lengths and directions, between positions in the sorted keys `nodes`."""
        kind = found.kind
        tails, heads = nodes.searchsorted(found.tails), nodes.searchsorted(found.heads)
        if kind.weight is None or not len(found):
            source = (
                f"{kind.name} at no cost"
                if kind.weight is None
                else f"{kind.weight!r} of {kind.name}"
            )
            return Links(tails, heads, np.zeros(len(found)), source, two_way=kind.two_way)
        table = self._table(found)
        length = next((one for one in table.columns if one.label == kind.weight), None)
        if length is None and not kind.may_count_hops:
            raise lacking(kind.sample, kind.weight)
        if length is None:
            length = hops(table, "weight_property", self.reading)
        elif unit := _unit(found):
            use_named("unit", table.name, str(kind.unit))
            length = replace(length, unit=unit)
        elif not self.reading.gives("weight_property"):
            note_rivals(table, length, copies_of(kind.sample, kind.weight), "weight_property")

        def ends(row: int) -> tuple[Any, Any]:
            return self._name_of(int(found.tails[row])), self._name_of(int(found.heads[row]))

        links = read_links(
            *(table, with_osmnx_unit(length, table), tails, heads, ends),
            self._keys_for(kind, table),
            may_be_one_way=kind.sample.leads_on and not kind.two_way,
        )
        return replace(
            links,
            source=links.source.replace(f" in {table.title}", f" of {kind.name}", 1),
            two_way=kind.two_way,
            told_apart_by=tuple(name for name in kind.sample.table.names if name != kind.weight),
        )

    def _table(self, found: Relationships) -> Table:
        """The properties that some of them have."""
        kind, sampled = found.kind, found.kind.sample.table
        is_weighed = sampled.has(str(kind.weight)) or bool(self.reading.unreachable)
        columns = {
            name: cells
            for name, cells in zip(kind.properties, map(_cells, found.values), strict=True)
            if cells.notna().any() or (name == kind.weight and is_weighed)
        }
        table = graph_table(sampled.name, columns, len(found), self.reading)
        return replace(table, unread=tuple(name for name in sampled.names if name not in columns))

    def _keys_for(self, kind: Kind, table: Table) -> Reading:
        """The keys without those that this kind has no need of."""
        reading = self.reading
        for key in filter(reading.gives, LENGTH_KEYS):
            if table.named(getattr(reading, key)):
                continue
            if kind.sample.is_network:
                note(
                    f"The {kind.name} relationships have no {getattr(reading, key)!r}, and are "
                    f"followed as `siting load` stored them. It applies {key} itself, so give "
                    "that key only to the load."
                )
            if kind.sample.is_network or (kind.two_way and key == "reverse_weight_property"):
                reading = reading.replace(**{key: None})
        return reading

    def _blaming_the_query(self) -> AbstractContextManager[None]:
        return blaming(QUERY) if self.reading.relationship_query else nullcontext()

    def _expand(self, kind: Kind, side: Side, arrow: dict[str, str]) -> Iterator[Relationships]:
        """With the side's nodes as the tails, whichever way the arrow points."""
        text = query("read/edges", type=quote(kind.name), **_slots(kind), **arrow)
        degrees = self._degrees(side.keys, kind.name, arrow)
        keys, degrees = side.keys[degrees > 0], degrees[degrees > 0]
        hubs = degrees > self.size
        others, parts = keys[~hubs], slices_by_weight(degrees[~hubs], self.size)
        batches = ({"keys": others[part].tolist(), "skip": 0, "limit": NO_LIMIT} for part in parts)
        yield from (_fetched(kind, row) for row in each(self.tx, text, batches))
        # A hub's relationships come in pages, which line up only while they stay as they are.
        for hub, degree in zip(keys[hubs].tolist(), degrees[hubs].tolist(), strict=True):
            for skip in range(0, degree + 1, self.size):
                row = one(self.tx, text, keys=[hub], skip=skip, limit=self.size)
                if len(row["tails"]) != min(self.size, degree - skip):
                    raise TornReadError
                yield _fetched(kind, row)

    def _degrees(self, keys: np.ndarray, type_name: str, arrow: dict[str, str]) -> np.ndarray:
        degrees = np.zeros(len(keys), dtype=np.int64)
        text = query("read/degrees", type=quote(type_name), **arrow)
        for row in by_keys(self.tx, text, keys, self.size):
            degrees[keys.searchsorted(np.array(row["keys"], dtype=np.int64))] = row["degrees"]
        return degrees

    def _name_of(self, key: int) -> Any:
        for record in self.tx.run(
            query("read/node_name"), key=key, idProperties=self.id_properties
        ):
            return record["name"]
        raise TornReadError


def _slots(kind: Kind) -> dict[str, str]:
    """A list of the units that are stated, and then a list for each property."""
    stated = query("read/units", value=f"r.{quote(kind.unit)}" if kind.unit else "null")
    values = (query("read/value", name=quote(name)) for name in kind.properties)
    return {"lists": ", ".join([stated, *values])}


def _fetched(kind: Kind, row: neo4j.Record) -> Relationships:
    tails, heads = (np.array(row[end], dtype=np.int64) for end in ("tails", "heads"))
    values = tuple(
        np.array(column, dtype=float) if set(map(type, column)) <= {int, float} else objects(column)
        for column in row["lists"][1:]
    )
    return Relationships(kind, tails, heads, values, frozenset(row["lists"][0]))


def _joined(kind: Kind, parts: Iterable[Relationships]) -> Relationships:
    nothing = np.empty(0, np.int64)
    parts = [Relationships(kind, nothing, nothing, (np.empty(0),) * len(kind.properties)), *parts]
    tails, heads, *values = (
        np.concatenate(column)
        for column in zip(*((one.tails, one.heads, *one.values) for one in parts), strict=True)
    )
    return Relationships(
        kind, tails, heads, tuple(values), frozenset().union(*(one.units for one in parts))
    )


def _cells(values: np.ndarray) -> pd.Series:
    if values.dtype == object:
        values = objects(None if value == "" else value for value in values)
    return pd.Series(values, dtype=values.dtype)


def _unit(found: Relationships) -> units.Unit | None:
    """What the relationships' own property `unit` says, as on those that `siting load` makes."""
    stated = set(filter(None, map(units.known, found.units)))
    if len(stated) > 1:
        raise InputError(
            f"The {found.kind.name} relationships are in several units: {a_few(found.units)}. "
            "Convert them to one, or load them again with --replace."
        )
    return next(iter(stated), None)
