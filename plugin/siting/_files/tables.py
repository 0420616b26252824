"""Up to four tables, read together: each helps to make sense of the others."""

from dataclasses import dataclass, replace

import numpy as np

from siting._config import Config, Sources
from siting._dataset import Nodes, objects
from siting._errors import InputError
from siting._files.column import Column, joined, positions_in, warn_of_lookalikes
from siting._files.coordinates import check_named_columns, find_coordinates
from siting._files.formats import open_table
from siting._files.links import Links, clients_first, is_k_center, join
from siting._files.nodes import find_ids, needed_properties, property_values
from siting._files.pairs import End, Pairs, read_pairs
from siting._files.table import Geometry, Table


@dataclass(frozen=True, eq=False)
class Tables:
    """What the files hold. Distances name the clients and the sites that no table lists."""

    clients: Nodes | None
    facilities: Nodes | None  # None with distances: the clients are the sites
    distances: Links | None  # from clients to sites
    network: Links | None  # over all nodes, the clients and sites among them


@dataclass(frozen=True, eq=False)
class _Side:
    """The clients or the sites, while it is being found out who they are."""

    role: str
    ids: Column
    table: Table | None = None
    end: End | None = None


def read_tables(sources: Sources, config: Config, *, all_properties: bool = False) -> Tables:
    """Read what is given. Properties are those that the keys need, or all for a load."""
    distance_table, network_table = (open_table(sources, one) for one in ("distances", "network"))
    pairs = distance_table and read_pairs(distance_table, sources, config)
    roads = network_table and read_pairs(network_table, sources, config, network=True)
    junctions = roads and _both_ends(roads)

    def listed(role: str, source: str) -> _Side | None:
        table = open_table(sources, source)
        if table is None:
            return None
        mentioned = [junctions] if junctions else []
        if pairs:
            own = [pairs.start.ids if role == "client" else pairs.end.ids]
            mentioned = own if pairs.basis == "roles" else [pairs.start.ids, pairs.end.ids]
        # In a load, id_property says where the ids go, and the column need not be so named.
        named = config.id_property != Config().id_property
        named &= not all_properties or table.named(config.id_property) is not None
        ids = find_ids(table, role, sources, config.id_property if named else None, mentioned)
        ids.refuse_gaps(f"Every {role} needs an id.")
        return _Side(role, ids, table)

    clients, facilities = listed("client", "clients"), listed("facility", "facilities")
    given = [side.table for side in (clients, facilities) if side and side.table]
    if not all_properties:
        check_named_columns(given, sources, config)
    _check_one_system(given)
    if pairs:
        pairs = clients_first(pairs, clients and clients.ids, facilities and facilities.ids, config)
        clients, facilities = _named_by(pairs, clients, facilities)

    def nodes(side: _Side | None, roles: list[str]) -> Nodes | None:
        needed = {k: v for role in roles for k, v in needed_properties(config, role).items()}
        return side and _nodes(side, needed, sources, config, all_properties)

    client_nodes = nodes(clients, ["client"] if facilities else ["client", "facility"])
    site_nodes = nodes(facilities, ["facility"])
    distances = None
    if pairs and clients and client_nodes:
        sites = facilities or clients
        links = join(pairs, clients.ids, sites.ids, skip_unknown=sources.skip_unknown)
        distances = Links(client_nodes.ids, (site_nodes or client_nodes).ids, *links)
    network = roads and junctions and _network(roads, junctions, [clients, facilities])
    return Tables(client_nodes, site_nodes, distances, network or None)


def _named_by(
    pairs: Pairs, clients: _Side | None, facilities: _Side | None
) -> tuple[_Side, _Side | None]:
    if facilities is None and is_k_center(pairs, clients and clients.ids):
        return replace(clients or _Side("client", _both_ends(pairs)), end=pairs.start), None
    return (
        replace(clients or _Side("client", pairs.start.ids), end=pairs.start),
        replace(facilities or _Side("facility", pairs.end.ids), end=pairs.end),
    )


def _both_ends(pairs: Pairs) -> Column:
    starts, ends = pairs.start.ids, pairs.end.ids
    return joined([starts, ends.take(np.flatnonzero(positions_in(starts, ends) < 0))])


def _nodes(
    side: _Side, needed: dict[str, str], sources: Sources, config: Config, all_properties: bool
) -> Nodes:
    if side.table is None:
        warn_of_lookalikes(side.ids)
    own = side.table or Table(side.ids.notation.source, [], side.ids)
    # Columns beside the distances that never vary for a node, such as demand, are its too.
    beside = replace(own, columns=side.end.attributes if side.end else [], geometry=None)
    rows = positions_in(side.end.ids, side.ids) if side.end and beside.columns else np.empty(0, int)

    def values(column: Column, key: str | None) -> np.ndarray:
        typed = property_values(column, key)
        return typed if column in own.columns else np.append(typed, np.array(None))[rows]

    properties = {}
    used = [side.ids]
    for name, key in needed.items():
        if column := own.named(name) or beside.named(name):
            properties[name] = values(column, key)
            used.append(column)
        elif key != "required" and not all_properties:  # `required` may be a lone id
            (side.table or replace(beside, columns=[side.ids, *beside.columns])).require(name, key)
    if all_properties:
        for column in own.columns + beside.columns:
            taken = column.name == config.id_property or column.name in properties
            if column.name and column not in used and not (taken and column in beside.columns):
                properties[column.name + "_2" * taken] = values(column, None)

    where = find_coordinates(own, sources, config)
    if where is None and beside.columns and (rows >= 0).all():
        where = find_coordinates(beside, sources, config)
        where = where and Geometry(where.points[rows], where.geographic)
    points, geographic = (where.points, where.geographic) if where else (None, False)
    return Nodes(side.role, side.ids.ids(), properties, points, geographic)


def _network(roads: Pairs, junctions: Column, sides: list[_Side | None]) -> Links:
    ids = junctions.ids().copy()
    for side in filter(None, sides):
        # A client or a site keeps its own spelling and type, and is a node even with no link.
        at, own = positions_in(junctions, side.ids), side.ids.ids()
        ids[at[at >= 0]] = own[at >= 0]
        known = set(ids[len(junctions) :])
        ids = np.concatenate([ids, objects(one for one in own[at < 0] if one not in known)])
    usable = np.isfinite(roads.lengths)
    tails, heads = (
        positions_in(junctions, end.ids)[end.codes[usable]] for end in (roads.start, roads.end)
    )
    return Links(ids, ids, tails, heads, roads.lengths[usable])


def _check_one_system(tables: list[Table]) -> None:
    systems = {
        table.geometry.system: table.name
        for table in tables
        if table.geometry and table.geometry.system and not table.geometry.geographic
    }
    if len(systems) > 1:
        found = " and ".join(f"{system} in {name}" for system, name in systems.items())
        raise InputError(f"The points are of mixed systems: {found}. Convert them to one.")
