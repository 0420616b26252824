"""Which of the nodes in the graph a table may take for its rows.

An id that the user gave names the node that has it. One that the reader made up names only a node
whose origin is the same source. Everything here only reads, so a refusal comes before any change.
"""

from dataclasses import dataclass, field, replace
from functools import cached_property
from typing import Any

import numpy as np

from siting._model.config import Reading
from siting._model.dataset import objects
from siting._model.errors import InputError, a_few, counted, plural
from siting._model.notes import note
from siting._neo4j.batches import by_keys, find_keys, one, slices
from siting._neo4j.loading.matching import Census, Ends, Rows, network_slots
from siting._neo4j.loading.positions import compared, stored_points
from siting._neo4j.loading.values import as_properties
from siting._neo4j.origin import ORIGIN
from siting._neo4j.queries import query
from siting._neo4j.reading.nodes import NodeReader
from siting._reading.geometry import Geometry


@dataclass(frozen=True)
class Claims:
    reader: NodeReader
    replacing: bool
    _censuses: dict[tuple[str, str], Census] = field(default_factory=dict)

    @property
    def reading(self) -> Reading:
        return self.reader.reading

    def census(self, ends: Ends) -> Census:
        name = ends.label, ends.id_property
        if name not in self._censuses:
            self._censuses[name] = Census.of(ends, self.reader.tx, self.reader.size)
        return self._censuses[name]

    @cached_property
    def named_junctions(self) -> np.ndarray:
        """The internal ids of the junctions that earlier tables of this network's links named."""
        selection = query("load/select_named_junctions", **network_slots(self.reading))
        return find_keys(self.reader.tx, selection, self.reader.size)

    def among(self, path: str, keys: np.ndarray) -> np.ndarray:
        """Whether each of the keys is one that a query picks from them."""
        rows = by_keys(self.reader.tx, query(path), keys, self.reader.size)
        return np.isin(keys, [key for row in rows for key in row["keys"]])

    def numbered(self, rows: Rows, position: Geometry | None, role: str) -> Rows:
        """Rows that go by their numbers, with their origin.

        Earlier releases stored none, so a node is also a row's if it is in just that place, or has
        just those properties.
        """
        is_network = role == "junction"
        source = f"matrix/{self.reading.relationship_type[0]}" if is_network else f"rows/{role}"
        origins = objects(f"{source}/{one}" for one in rows.ends.ids)
        found, stored = self._found(rows)
        is_other = stored != origins[found]
        others = found[is_other]
        is_same = self._holds_only(rows, others)
        if position:
            is_same |= self._compared(rows, position, others)[0]
        if len(taken := others[~is_same | _is_from("lines/", stored[is_other])]):
            raise _numbers_taken(rows.ends, taken, role)
        return replace(rows, columns=rows.columns | {ORIGIN: origins})

    def note_moved_rows(self, rows: Rows, position: Geometry | None, role: str) -> None:
        """Only its number says that a row is the one of an earlier load."""
        if self.replacing or position is None:
            return
        found, origins = self._found(rows)
        found = found[_is_from("rows/", origins)]
        if len(moved := found[self._compared(rows, position, found)[1]]):
            note(
                f"The table moves {counted(len(moved), role)} that an earlier load numbered by "
                f"row: {a_few(rows.ends.ids[moved])}. If these are other places, give them ids of "
                f"their own or another {role}_label. If not, confirm it with replace."
            )

    def require_own_junctions(self, rows: Rows, position: Geometry | None) -> None:
        """Many networks number their junctions alike, so an id alone moves none of another."""
        found, origins = self._found(rows)
        is_ours = np.isin(rows.keys[found], self.named_junctions)
        is_made_up = _is_from("lines/", origins) | (_is_from("matrix/", origins) & ~is_ours)
        others, is_taken = found[~is_ours], is_made_up[~is_ours]
        if position:
            stays, moves = self._compared(rows, position, others)
            if is_ours.any():  # A graph may have had junctions that no link touches.
                moves &= ~self.among("load/unlinked", rows.keys[others])
            is_taken = np.where(is_taken, ~stays, moves)
        if is_taken.any():
            raise InputError(
                f"Nodes labelled {rows.ends.label!r} already have the ids "
                f"{a_few(rows.ends.ids[others[is_taken]])}, but are elsewhere, and no load of "
                f"{self.reading.relationship_type[0]} links named them. Nothing was changed. Give "
                "this network a junction_label of its own. If they are its junctions, make their "
                "positions agree."
            )

    def _found(self, rows: Rows) -> tuple[np.ndarray, np.ndarray]:
        """The rows whose id a node has, and the origins of those nodes."""
        found = np.flatnonzero(rows.keys >= 0)
        return found, self.census(rows.ends).origins_of(rows.ends.ids[found])

    def _compared(
        self, rows: Rows, position: Geometry, which: np.ndarray
    ) -> tuple[np.ndarray, np.ndarray]:
        stored = stored_points(self.reader, rows.keys[which], position)
        return compared(stored, position.take(which))

    def _holds_only(self, rows: Rows, which: np.ndarray) -> np.ndarray:
        same: list[Any] = []
        for part in slices(len(which), self.reader.size):
            some = which[part]
            same += one(
                self.reader.tx,
                query("load/holding_only"),
                keys=rows.keys[some].tolist(),
                properties=as_properties(rows.columns, some, skip_empty=True),
            )["keys"]
        return np.isin(rows.keys[which], same)


def _numbers_taken(ends: Ends, which: np.ndarray, role: str) -> InputError:
    return InputError(
        f"The {plural(role)} have no ids, so they are numbered from 0, but other nodes "
        f"labelled {ends.label!r} already have the ids {a_few(ends.ids[which])}. Nothing was "
        f"changed. Load them under another {role}_label, or give them ids: those of the nodes, "
        "if they are the same. A matrix with no names takes its ids from the tables of clients "
        "and facilities in the same load."
    )


def _is_from(kind: str, origins: np.ndarray) -> np.ndarray:
    return np.array([origin.startswith(kind) for origin in origins], dtype=bool)
