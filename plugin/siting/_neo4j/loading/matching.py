"""Finding the nodes that the rows of a table stand for."""

from collections.abc import Iterable, Sequence
from dataclasses import dataclass, replace
from functools import cached_property
from typing import Any

import neo4j
import numpy as np

from siting._model.config import Reading
from siting._model.dataset import objects
from siting._model.errors import InputError, a_few
from siting._neo4j.batches import by_keys, find_keys, one, slices
from siting._neo4j.loading.values import respelled, storable
from siting._neo4j.origin import ORIGIN
from siting._neo4j.queries import query, quote


@dataclass(frozen=True)
class Ends:
    """Nodes by their label and their ids, such as those at one end of some links."""

    label: str
    id_property: str
    ids: np.ndarray

    @classmethod
    def of(cls, role: str, reading: Reading) -> "Ends":
        """None of a role's nodes, until `with_ids` names some."""
        ends = cls(getattr(reading, f"{role}_label"), reading.id_of(role), objects([]))
        quote(ends.id_property)  # Refuse a bad name before anything is changed.
        return ends

    def with_ids(self, ids: np.ndarray) -> "Ends":
        return replace(self, ids=ids)

    def query(self, path: str, **slots: str) -> str:
        return query(path, label=quote(self.label), id=quote(self.id_property), **slots)


@dataclass(frozen=True)
class Rows:
    """A table as nodes."""

    ends: Ends
    columns: dict[str, Any]
    keys: np.ndarray  # the internal id of each one's node before the load, or -1


@dataclass(frozen=True)
class Census:
    """The nodes that have a label before the load. Reading it needs no index."""

    ends: Ends  # An id is None where it is neither text nor a number.
    keys: np.ndarray
    origins: np.ndarray  # empty text where a node has none

    @classmethod
    def of(cls, ends: Ends, tx: neo4j.Transaction, size: int) -> "Census":
        keys = find_keys(tx, ends.query("read/select_label"), size)
        rows = list(by_keys(tx, ends.query("load/census"), keys, size))
        found, ids, origins = (
            objects(value for row in rows for value in row[name])
            for name in ("keys", "ids", "origins")
        )
        return cls(ends.with_ids(ids), found.astype(np.int64), origins)

    @cached_property
    def sources(self) -> np.ndarray:
        return objects(origin.rpartition("/")[0] for origin in self.origins)

    def by_origin(self) -> "Census":
        return replace(self, ends=Ends(self.ends.label, ORIGIN, self.origins))

    def has(self, ids: Iterable[Any]) -> np.ndarray:
        return np.array([one in self._row_of for one in ids], dtype=bool)

    def rows_of(self, ids: np.ndarray) -> np.ndarray:
        """Where the one node with each id is, or -1."""
        rows = np.array([self._row_of.get(one, -1) for one in ids], dtype=np.int64)
        if shared := self._repeated.intersection(ids):
            raise not_unique(self.ends, f"They are {a_few(sorted(shared, key=str))}.")
        return rows

    def keys_of(self, ids: np.ndarray) -> np.ndarray:
        return np.append(self.keys, -1)[self.rows_of(ids)]

    def origins_of(self, ids: np.ndarray) -> np.ndarray:
        return np.append(self.origins, "")[self.rows_of(ids)]

    def is_other_than(self, ids: np.ndarray) -> np.ndarray:
        """Whether each node has an id that is not among these."""
        listed = {*ids, *map(respelled, ids), None}
        return np.array([one not in listed for one in self.ends.ids], dtype=bool)

    @cached_property
    def _row_of(self) -> dict[Any, int]:
        return {one: row for row, one in enumerate(self.ends.ids)}

    @cached_property
    def _repeated(self) -> set[Any]:
        return {one for row, one in enumerate(self.ends.ids) if self._row_of[one] != row}


def as_stored(ids: np.ndarray, among: Sequence[Census]) -> np.ndarray:
    """A file may spell as 12 the id that another gave as "12". The graph's spelling wins."""
    ids = objects(map(storable, ids))
    others = objects(map(respelled, ids))
    taken = set(ids)
    doubtful = np.flatnonzero([other is not None and other not in taken for other in others])
    for census in among:
        found = doubtful[census.has(others[doubtful]) & ~census.has(ids[doubtful])]
        ids[found] = others[found]
    return ids


def keys_by_id(tx: neo4j.Transaction, ends: Ends, size: int) -> np.ndarray:
    """The internal id of each node, or -1."""
    keys: list[int] = []
    for part in slices(len(ends.ids), size):
        keys += one(tx, ends.query("load/find"), ids=ends.ids[part].tolist())["keys"]
    return np.array(keys, dtype=np.int64)


def network_slots(reading: Reading) -> dict[str, str]:
    """The names that a query about the loaded links and their junctions may use."""
    return {
        "junction": quote(reading.junction_label),
        "junctionId": quote(reading.id_property),
        "type": quote(reading.relationship_type[0]),
        "weight": quote(reading.weight_property),
    }


def not_unique(ends: Ends, detail: str) -> InputError:
    return InputError(
        f"Nodes labelled {ends.label!r} in the graph share a value of {ends.id_property!r}, so "
        f"rows cannot be matched to them. Make it unique, or load under another label. {detail}"
    )
