"""What was read, from the graph or from files, with the checks that both must pass."""

from __future__ import annotations

import numbers
from collections.abc import Iterable, Mapping, Sequence
from dataclasses import dataclass, field, replace
from decimal import Decimal
from functools import cached_property
from typing import Any, Literal

import numpy as np
import pandas as pd

import ksupplier
from siting._model.attributes import AttributeSource
from siting._model.errors import InputError, a_few, counted
from siting._model.roads import RoadMap

DistanceKind = Literal["edges", "paths", "points"]


@dataclass(frozen=True, eq=False)
class Nodes:
    """The clients or the facilities. Every array has an entry per node, in the same order."""

    role: str  # "client" or "facility", for messages
    ids: np.ndarray  # of Python objects; see `objects`
    properties: Mapping[str, Any] = field(default_factory=dict)  # a list or array each; None = null
    coordinates: np.ndarray | None = None  # a row of NaN where a node has no position
    geographic: bool = False  # the columns are longitude, latitude and perhaps height
    crs: str | None = None  # the data's own system, which the coordinates are in unless geographic
    areas: np.ndarray | None = None  # Shapely's shapes in `crs`, with None for all but polygons
    roads: RoadMap | None = None  # the network that they are on, if it can be drawn
    junctions: np.ndarray | None = None  # the node of each in `roads`
    attributes: AttributeSource | None = None  # all the user's columns, for an export

    def __post_init__(self) -> None:
        missing = int(pd.isna(self.ids).sum())
        if missing:
            raise InputError(
                f"The id is missing for {counted(missing, self.role)} of {len(self):,}. "
                "Give each an id, or set id_property to the property that holds it."
            )
        try:
            repeats = self._index[self._index.duplicated()].unique()
            hash(tuple(self.ids[:1]))  # pandas skips the hashing of a lone id
        except TypeError:
            raise InputError(f"A {self.role}'s id must be text or a number, not a list.") from None
        if len(repeats):
            raise InputError(
                f"More than one {self.role} has the same id, for {counted(len(repeats), 'id')}: "
                f"{a_few(repeats)}. Ids must be unique."
            )

    def __len__(self) -> int:
        return len(self.ids)

    @cached_property
    def _index(self) -> pd.Index:
        return id_index(self.ids)

    def positions(self, ids: Iterable[Any]) -> np.ndarray:
        """Where each id is, or -1."""
        return self._index.get_indexer(id_index(ids))

    def positions_by_spelling(self, ids: Sequence[Any] | np.ndarray) -> np.ndarray:
        """Likewise, for ids from a flag or a text file, which cannot tell 7 from "7"."""
        positions = self.positions(ids)
        if (positions < 0).any():
            spelled = {as_text(one): position for position, one in enumerate(self.ids)}
            for at in np.flatnonzero(positions < 0).tolist():
                positions[at] = spelled.get(as_text(ids[at]), -1)
        return positions

    def values(self, name: str, remedy: str = "Fill it in, or leave them out.") -> np.ndarray:
        """A property that every node must have."""
        values = objects(self.properties.get(name, [None] * len(self)))
        missing = pd.isna(values)
        remedy = "Check the property's name." if missing.all() else remedy
        self.refuse(missing, f"{name!r} is missing", remedy)
        return values

    def amounts(self, name: str, *, infinite: bool = False) -> np.ndarray:
        """A property that must be a number of at least 0 on every node."""
        unlimited = "Fill it in: inf stands for no limit, and 0 for no room."
        amounts = as_floats(self.values(name, unlimited) if infinite else self.values(name))
        wrong = ~(amounts >= 0) | (np.isinf(amounts) & (not infinite))
        self.refuse(wrong, f"{name!r} is not a number of at least 0", "Correct those values.")
        return amounts

    def importance_by_id(self, name: str) -> pd.Series:
        """Where the property is 0 for all, as a demand may be, they all count the same."""
        amounts = self.amounts(name)
        return pd.Series(amounts if amounts.any() else 1.0, self._index)

    def refuse(self, wrong: np.ndarray, fault: str, remedy: str) -> None:
        """Raise, with the count and a few ids, if any node is marked as wrong."""
        if wrong.any():
            ids = self.ids[wrong]
            raise InputError(f"{fault} for {counted(len(ids), self.role)}: {a_few(ids)}. {remedy}")


@dataclass(frozen=True, eq=False)
class Dataset:
    """Who is to be served, from where, and how far apart they are.

    In k-center, `facilities` has the clients' ids in the same order.
    """

    clients: Nodes
    facilities: Nodes
    distances: ksupplier.Distances
    kind: DistanceKind
    read_millis: int = 0
    n_edges: int = 0  # the distances or links that were read
    unit: str | None = None
    read: tuple[str, ...] = ()  # lines that say what was read, and how
    notes: tuple[str, ...] = ()
    placeholder: float | None = None  # a length so large that it may stand for "no way"
    columns: Mapping[str, Mapping[str, str]] = field(default_factory=dict)  # each table's, by use

    def __getstate__(self) -> dict[str, Any]:
        """What goes to a cluster's workers, who have no use for the user's other columns."""
        sides = {"clients": self.clients, "facilities": self.facilities}
        return vars(self) | {name: replace(one, attributes=None) for name, one in sides.items()}

    @property
    def counts(self) -> dict[str, Any]:
        """Its size, under the names that logs and estimates use."""
        return {
            "clients": len(self.clients),
            "facilities": len(self.facilities),
            "edges": self.n_edges,
            "distance": self.kind,
        }


def objects(values: Iterable[Any]) -> np.ndarray:
    """A flat array of Python objects, so that ids keep their type and lists stay whole."""
    if isinstance(values, np.ndarray | pd.Series | pd.Index) and values.ndim == 1:
        return np.asarray(values.astype(object))
    return np.fromiter(values, dtype=object)


def id_index(ids: Iterable[Any]) -> pd.Index:
    """Ids to look up, or to look up by, each under its own type."""
    return pd.Index(objects(ids), dtype=object, tupleize_cols=False)


def id_column(ids: Iterable[Any]) -> pd.Series:
    """Ids under a column type of their own, unless that would change some of them."""
    column = pd.Series(objects(ids), dtype=object)
    return (
        column if pd.api.types.infer_dtype(column).startswith("mixed") else column.infer_objects()
    )


def as_text(value: Any) -> str:
    """How a file or a flag spells a value, so that 7, 7.0 and "7" can be matched."""
    return str(int(value) if isinstance(value, float) and value.is_integer() else value)


def as_floats(values: Sequence[Any] | np.ndarray) -> np.ndarray:
    """Numbers as floats, and NaN for all else: null, text and booleans are not numbers."""
    if isinstance(values, np.ndarray) and values.dtype.kind in "iuf":
        return values.astype(float, copy=False)
    if set(map(type, values)) <= {int, float}:
        return np.array(values, dtype=float)
    return np.array([float(value) if _is_number(value) else np.nan for value in values])


def _is_number(value: object) -> bool:
    return isinstance(value, numbers.Real | Decimal) and not isinstance(value, bool)
