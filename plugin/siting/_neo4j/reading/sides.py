"""Read the clients, the sites and a network's junctions, and where they are in the graph."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass, replace

import neo4j
import numpy as np

from siting._model.config import Reading
from siting._model.dataset import Nodes
from siting._model.errors import InputError
from siting._neo4j.origin import ORIGIN
from siting._neo4j.reading.attributes import NodeAttributes
from siting._neo4j.reading.nodes import NodeReader
from siting._neo4j.reading.selection import Selection
from siting._reading import names
from siting._reading.account import open_account, use
from siting._reading.column import Column
from siting._reading.coordinates import find_coordinates, require_named_columns
from siting._reading.ids import ids_of_nodes, may_hold_ids, require_ids_of_nodes
from siting._reading.junctions import mostly_among
from siting._reading.network import Junctions
from siting._reading.places import Places, Sides, needed_properties, places_of
from siting._reading.table import Table
from siting._reading.unused import idle_rule_in, may_be_demand


@dataclass(frozen=True, eq=False)
class Side:
    """The clients or the sites, with what it takes to find them in the graph again."""

    places: Places
    keys: np.ndarray  # internal ids, ascending
    label: str | None

    @property
    def nodes(self) -> Nodes:
        return self.places.nodes

    @property
    def id_property(self) -> str:
        return self.places.ids.label

    def positions(self, keys: np.ndarray) -> np.ndarray:
        """Where each key is, or -1."""
        found = np.minimum(np.searchsorted(self.keys, keys), len(self.keys) - 1)
        return np.where(self.keys[found] == keys, found, -1)


def read_sides(tx: neo4j.Transaction, reading: Reading, size: int) -> tuple[Side, Side]:
    """The clients and the facilities. In k-center both have the very same `keys`."""
    open_account()
    reader = NodeReader(tx, reading, size)
    of_clients, of_sites = Selection.both(reading)
    keys = site_keys = of_clients.keys(tx, reading, size)
    if replace(of_sites, role="client") != of_clients:
        site_keys = of_sites.keys(tx, reading, size)
    if np.array_equal(keys, site_keys) and reading.id_of("client") == reading.id_of("facility"):
        clients = read_side(reader, of_clients, keys, "facility")
        places = replace(clients.places, nodes=replace(clients.nodes, role="facility"))
        sites = replace(clients, places=places, label=of_sites.label)
    else:
        clients, sites = read_side(reader, of_clients, keys), read_side(reader, of_sites, site_keys)
    require_named_columns([clients.places.table, sites.places.table], reading, loading=False)
    return clients, sites


def as_sides(clients: Side, facilities: Side) -> Sides:
    return Sides(clients.places, None if facilities.keys is clients.keys else facilities.places)


def read_side(
    reader: NodeReader, selection: Selection, keys: np.ndarray, *other_roles: str
) -> Side:
    reading, role = reader.reading, selection.role
    needed = needed_properties(reading, role, *other_roles)
    given = [reading.id_of(role)] * reading.gives(reading.id_key(role))

    def may_be_wanted(name: str, there: Mapping[str, set[str]]) -> bool:
        if name == ORIGIN:
            return not given and ("id" not in there or selection.label == reading.junction_label)
        is_id = not given and (name == "id" if "id" in there else may_hold_ids(name, role))
        is_demand = role == "client" and may_be_demand(name, reading)
        is_rule = "facility" in (role, *other_roles) and bool(idle_rule_in(name, reading))
        return is_id or is_demand or is_rule or names.means(name, names.JUNCTION)

    table, keys = reader.read(selection.words, role, keys, [*given, *needed], may_be_wanted)
    if not len(table):
        raise InputError(f"Every {role} was deleted while the graph was being read.")
    ids = table.columns[0] if given else _found_ids(table, role)
    if given and ids.empty().all():
        replace(table, columns=table.columns[1:]).require(given[0], reading.id_key(role))
    places = places_of(role, table, ids, needed, reading, NodeAttributes(keys, ids.label))
    places.nodes.refuse(
        np.array([not isinstance(one, str | int | float) for one in places.nodes.ids]),
        "The id is neither text nor a number",
        "Set id_property to a property that is.",
    )
    return Side(places, keys, selection.label)


def _found_ids(table: Table, role: str) -> Column:
    """The junctions of a layer of lines have no ids, so as places they go by their origin."""
    origins, ids = table.named(ORIGIN), table.named("id")
    if origins and not origins.empty().any() and (ids is None or ids.empty().any()):
        return origins
    return require_ids_of_nodes(table, role)


def read_junctions(
    reader: NodeReader, title: str, keys: np.ndarray, nodes: np.ndarray, places: Sequence[Places]
) -> Junctions | None:
    """The nodes with these keys, which a network numbers as `nodes`. None if some have gone."""
    reading = reader.reading
    references = [
        column
        for one in places
        for column in one.table.columns
        if column.name == reading.junction_property or names.means(column.name, names.JUNCTION)
    ]
    references += filter(None, (one.table.named(reading.junction_property or "") for one in places))
    own = {
        reading.junction_property,
        *map(reading.id_of, ("client", "facility")),
        reading.id_property,
    }

    def may_be_wanted(name: str, there: Mapping[str, set[str]]) -> bool:
        is_usual = may_hold_ids(name, "junction") and (bool(references) or "id" not in there)
        return name in own or name == "id" or is_usual

    table, found = reader.read(f"the nodes of {title}", "junction", keys, (), may_be_wanted)
    if len(found) < len(keys):
        return None
    referred_to = (
        column
        for column in sorted(table.columns, key=lambda column: column.name not in own)
        if _has_no_repeats(column) and any(mostly_among(one, column) for one in references)
    )
    ids = (
        next(referred_to, None)
        or table.named(reading.id_property)
        or ids_of_nodes(table, "junction")
    )
    use("id", ids)
    position = find_coordinates(table, reading)
    # A few places with positions, on a network that has none, are nothing to snap to.
    is_drawn = position is not None and 2 * position.located.sum() >= len(keys)
    return Junctions(title, nodes, ids, position if is_drawn else None)


def _has_no_repeats(column: Column) -> bool:
    return column.take(np.flatnonzero(~column.empty())).is_unique()
