"""Read the clients and the sites: their ids, their positions and the properties in use."""

from collections import defaultdict
from collections.abc import Mapping
from dataclasses import dataclass, replace
from typing import Any

import neo4j
import numpy as np

from siting._model.config import Config
from siting._model.dataset import Nodes, as_floats, objects
from siting._model.errors import InputError, a_few, counted
from siting._neo4j.batches import by_keys
from siting._neo4j.queries import query
from siting._neo4j.reading.selection import Selection

_POINT_SYSTEMS = {
    4326: ("geographic", 2),
    4979: ("geographic", 3),
    7203: ("cartesian", 2),
    9157: ("cartesian", 3),
}


@dataclass(frozen=True, eq=False)
class Side:
    """The clients or the sites, with what it takes to find them in the graph again."""

    nodes: Nodes
    keys: np.ndarray  # internal ids, ascending
    label: str | None
    mixed_systems: str | None = None  # why there are no coordinates; a fault only for `points`

    def positions(self, keys: np.ndarray) -> np.ndarray:
        """Where each key is, or -1."""
        found = np.minimum(np.searchsorted(self.keys, keys), len(self.keys) - 1)
        return np.where(self.keys[found] == keys, found, -1)


def read_sides(tx: neo4j.Transaction, config: Config, size: int) -> tuple[Side, Side]:
    """The clients and the facilities. In k-center both have the very same `keys`."""
    of_clients, of_sites = Selection.both(config)
    keys = site_keys = of_clients.keys(tx, size)
    if replace(of_sites, role="client") != of_clients:
        site_keys = of_sites.keys(tx, size)
    if np.array_equal(keys, site_keys):
        names = config.client_properties + config.facility_properties
        clients = _read_side(tx, of_clients, keys, names, config, size)
        sites = replace(clients.nodes, role="facility")
        return clients, replace(clients, nodes=sites, label=of_sites.label)
    return (
        _read_side(tx, of_clients, keys, config.client_properties, config, size),
        _read_side(tx, of_sites, site_keys, config.facility_properties, config, size),
    )


def _read_side(
    tx: neo4j.Transaction,
    selection: Selection,
    keys: np.ndarray,
    wanted: tuple[str, ...],
    config: Config,
    size: int,
) -> Side:
    point, *more = config.point_property
    axes = config.point_property if more else ()
    names = list(dict.fromkeys((config.id_property, *wanted, *axes)))
    columns: dict[str, list[Any]] = defaultdict(list)
    properties: dict[str, list[Any]] = {name: [] for name in names}
    for row in by_keys(tx, query("read/nodes"), keys, size, names=names, point=point):
        for column in ("keys", "srid", "x", "y", "z", "vector"):
            columns[column] += row[column]
        for name, values in zip(names, row["properties"], strict=True):
            properties[name] += values

    nodes = Nodes(
        selection.role,
        objects(properties[config.id_property]),
        {name: properties[name] for name in wanted},
    )
    if not len(nodes):
        raise InputError(f"Every {selection.role} was deleted while the graph was being read.")
    nodes.refuse(
        np.array([not isinstance(one, str | int | float) for one in nodes.ids]),
        "The id is neither text nor a number",
        "Set id_property to a property that is.",
    )
    side = Side(nodes, np.array(columns["keys"], dtype=np.int64), selection.label)
    if axes:
        vectors = np.column_stack([as_floats(properties[name]) for name in axes])
        return replace(side, nodes=replace(nodes, coordinates=vectors))
    return _located(side, columns)


def _located(side: Side, columns: Mapping[str, list[Any]]) -> Side:
    """Add the coordinates from Neo4j points or lists of numbers, if all are of one system."""
    members = defaultdict(list)
    for i, (srid, vector) in enumerate(zip(columns["srid"], columns["vector"], strict=True)):
        if srid is not None:
            members[_POINT_SYSTEMS[srid]].append(i)
        elif vector is not None and vector != []:
            members["cartesian", np.size(vector)].append(i)
    if not members:
        return side
    if len(members) > 1:
        systems = "; ".join(
            f"{kind} {width}D for {counted(len(rows), side.nodes.role)} "
            f"({a_few(side.nodes.ids[rows], 3)})"
            for (kind, width), rows in members.items()
        )
        fault = f"The points are of mixed systems: {systems}. Convert them to one system."
        return replace(side, mixed_systems=fault)

    [((kind, width), rows)] = members.items()
    coordinates = np.full((len(side.keys), width), np.nan)
    for axis, name in enumerate("xyz"[:width]):
        coordinates[:, axis] = np.array(columns[name], dtype=float)
    for i in rows:
        if columns["vector"][i] is not None:
            coordinates[i] = columns["vector"][i]
    nodes = replace(side.nodes, coordinates=coordinates, geographic=kind == "geographic")
    return replace(side, nodes=nodes)
