"""All the properties of the clients or the sites, fetched only when an export asks for them."""

from collections.abc import Callable
from contextlib import AbstractContextManager
from dataclasses import dataclass, replace
from functools import partial
from typing import Any

import neo4j
import numpy as np
import pandas as pd
from neo4j.spatial import Point
from neo4j.time import Date, DateTime, Duration, Time
from neo4j.vector import Vector

from siting._model.attributes import Attributes, narrowed
from siting._model.dataset import Nodes, objects
from siting._model.errors import DatabaseError
from siting._neo4j.batches import by_keys, shrinking
from siting._neo4j.origin import ORIGIN
from siting._neo4j.queries import query
from siting._neo4j.runner import Runner

Connect = Callable[[], AbstractContextManager[Runner]]

_ROWS_PER_NODE = 10  # A whole node needs about as much memory as this many rows.


@dataclass(frozen=True, eq=False)
class NodeAttributes:
    keys: np.ndarray
    id_property: str
    connect: Connect | None = None

    def __getstate__(self) -> dict[str, Any]:
        """A pickled plan holds no connection and no password."""
        return vars(self) | {"connect": None}

    def read(self, rows: np.ndarray, ids: np.ndarray) -> Attributes:
        if self.connect is None:
            raise DatabaseError("This copy of the plan has no connection to Neo4j.")
        with self.connect() as runner:
            fetch = partial(self._by_id, np.unique(self.keys[rows[rows >= 0]]))
            found = shrinking(lambda size: runner.transact(partial(fetch, size), write=False))
        nodes = [found.get(one, {}) for one in ids]
        names = sorted(set().union(*found.values()) - {self.id_property, ORIGIN})
        columns = [
            pd.Series(objects(_native(node.get(name)) for node in nodes), name=name, dtype=object)
            for name in (self.id_property, *names)
        ]
        return Attributes(list(map(narrowed, columns)), self.id_property)

    def _by_id(self, keys: np.ndarray, size: int, tx: neo4j.Transaction) -> dict[Any, Any]:
        """Not by key, since a stranger may have been given that of a deleted node."""
        batches = by_keys(tx, query("read/attributes"), keys, size // _ROWS_PER_NODE)
        return {
            node[self.id_property]: node
            for batch in batches
            for node in batch["nodes"]
            if isinstance(node.get(self.id_property), str | int | float)
        }


def connected(nodes: Nodes, connect: Connect) -> Nodes:
    """The same nodes, which can now fetch their attributes if they were read from a graph."""
    source = nodes.attributes
    if not isinstance(source, NodeAttributes):
        return nodes
    return replace(nodes, attributes=replace(source, connect=connect))


def _native(value: Any) -> Any:
    """Python's own type, or standard text where it has none that holds the value."""
    if isinstance(value, Point):
        return f"POINT {'Z ' * (len(value) > 2)}({' '.join(map(repr, value))})"
    if isinstance(value, Duration):
        return value.iso_format()
    if isinstance(value, DateTime | Time) and value.nanosecond % 1000:
        return value.iso_format()
    if isinstance(value, Date | DateTime | Time | Vector):
        return value.to_native()
    return list(map(_native, value)) if isinstance(value, list) else value
