"""Read nodes as a table: of all their properties, only those that a key or a rule may want."""

from collections import defaultdict
from collections.abc import Callable, Iterable, Mapping
from dataclasses import dataclass, replace
from typing import Any

import neo4j
import numpy as np
import pandas as pd

from siting._model.config import Reading
from siting._model.dataset import objects
from siting._model.errors import a_few, counted
from siting._neo4j.batches import by_keys
from siting._neo4j.queries import query
from siting._neo4j.reading.schema import graph_table, property_types
from siting._reading import names
from siting._reading.account import use_named
from siting._reading.coordinates import ON_A_PLANE, ON_THE_GLOBE, may_hold_coordinates
from siting._reading.geometry import WGS84, Geometry
from siting._reading.table import Table

_POINT_SYSTEMS = {
    4326: ("geographic", 2),
    4979: ("geographic", 3),
    7203: ("cartesian", 2),
    9157: ("cartesian", 3),
}
_POINT_COLUMNS = ("srid", "x", "y", "z", "vector")


@dataclass(frozen=True)
class NodeReader:
    tx: neo4j.Transaction
    reading: Reading
    size: int

    def read(
        self,
        name: str,
        noun: str,
        keys: np.ndarray,
        asked: Iterable[str],
        may_be_wanted: Callable[[str, Mapping[str, set[str]]], bool],
    ) -> tuple[Table, np.ndarray]:
        """The table, and the keys of the nodes that are still there.

        A property that is `asked` for gets a column even if no node has it. `may_be_wanted` picks
        among the others, given each name and the types of all.
        """
        types = property_types(self.tx, keys)
        point = self._point_property(types)
        required = [_as_spelled(one, types) for one in asked]
        named = [
            getattr(self.reading, key) for key in (*ON_THE_GLOBE, *ON_A_PLANE, "junction_property")
        ]
        vector = self.reading.point_property if len(self.reading.point_property) > 1 else ()
        optional = [_as_spelled(one, types) for one in (*named, *vector) if one]
        has_points = bool(types.get(point, set()) - {"STRING"})
        optional += [
            one
            for one, kinds in types.items()
            if "POINT" not in kinds
            and (
                may_be_wanted(one, types)
                or one == "crs"
                or (not has_points and (one == point or may_hold_coordinates(one)))
            )
        ]
        fetched = list(dict.fromkeys(required + optional))

        columns: dict[str, list[Any]] = defaultdict(list)
        values: dict[str, list[Any]] = {one: [] for one in fetched}
        for row in by_keys(
            self.tx, query("read/nodes"), keys, self.size, names=fetched, point=point
        ):
            for column in ("keys", *_POINT_COLUMNS):
                columns[column] += row[column]
            for one, batch in zip(fetched, row["properties"], strict=True):
                values[one] += batch
        cells = {
            one: pd.Series(objects(column), dtype=object)
            for one, column in values.items()
            if one in required or any(value is not None for value in column)
        }
        table = graph_table(name, cells, len(columns["keys"]), self.reading)
        table = replace(table, unread=tuple(one for one in types if one not in cells))
        table = _located(table, columns, noun)
        if table.geometry:
            use_named("position", name, point)
        return table, np.array(columns["keys"], dtype=np.int64)

    def _point_property(self, types: Mapping[str, set[str]]) -> str:
        """The one that is named, or else the only one that holds points."""
        named = _as_spelled(self.reading.point_property[0], types)
        points = [name for name, kinds in types.items() if "POINT" in kinds]
        if self.reading.point_property[1:]:
            return ""
        holds_no_points = types.get(named, {"STRING"}) == {"STRING"}
        is_free = holds_no_points and not self.reading.gives("point_property")
        return points[0] if is_free and len(points) == 1 else named


def _as_spelled(name: str, there: Iterable[str]) -> str:
    """A property's name as the graph spells it, by the same rule as a column's."""
    alike = [one for one in there if names.squeezed(one) == names.squeezed(name) != ""]
    return alike[0] if len(alike) == 1 else name


def _located(table: Table, columns: Mapping[str, list[Any]], noun: str) -> Table:
    """Add the positions from Neo4j points or lists of numbers, if all are of one system."""
    members = defaultdict(list)
    for i, (srid, vector) in enumerate(zip(columns["srid"], columns["vector"], strict=True)):
        if srid is not None:
            members[_POINT_SYSTEMS[srid]].append(i)
        elif vector is not None and vector != []:
            members["cartesian", np.size(vector)].append(i)
    if not members:
        return table
    if len(members) > 1:
        ids = (table.columns[0] if table.columns else table.index).ids()
        systems = "; ".join(
            f"{kind} {width}D for {counted(len(rows), noun)} ({a_few(ids[rows], 3)})"
            for (kind, width), rows in members.items()
        )
        fault = f"The points are of mixed systems: {systems}. Convert them to one system."
        return replace(table, fault=fault)

    [((kind, width), rows)] = members.items()
    points = np.full((len(table), width), np.nan)
    for axis, name in enumerate("xyz"[:width]):
        points[:, axis] = np.array(columns[name], dtype=float)
    for i in rows:
        if columns["vector"][i] is not None:
            points[i] = columns["vector"][i]
    return replace(
        table, geometry=Geometry.declared(points, WGS84 if kind == "geographic" else None)
    )
