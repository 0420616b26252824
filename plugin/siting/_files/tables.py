"""The tables of one call, read together: each helps to make sense of the others."""

from dataclasses import dataclass, replace

from siting._files.asked import Asked
from siting._files.formats import open_table
from siting._files.formats.graphs import Edges
from siting._files.ids import are_junction_ids, ids_in_use, junctions_in, overlap
from siting._files.joining import is_k_center, join
from siting._files.long import read_pairs
from siting._files.orientation import clients_first, despite_names, in_order_of
from siting._files.pairs import Pairs
from siting._files.roads import Roads, read_roads
from siting._files.sides import Side
from siting._model.config import Reading, Sources
from siting._model.errors import InputError
from siting._reading.account import open_account
from siting._reading.coordinates import find_coordinates, require_named_columns
from siting._reading.ids import usual_ids
from siting._reading.link_lengths import refuse_link_keys
from siting._reading.links import Links
from siting._reading.places import Places, needed_properties
from siting._reading.table import Table

_ROLES = {"client": "clients", "facility": "facilities"}


@dataclass(frozen=True, eq=False)
class Tables:
    """What the files hold. Distances name the clients and the sites that no table lists."""

    clients: Places | None
    facilities: Places | None  # None with distances: the clients are the sites
    distances: Links | None  # between nodes that are numbered clients first and then sites
    roads: Roads | None
    listed: tuple[str, ...]  # the roles that came with a table of their own
    numbered: tuple[str, ...]  # those that only the distances list, and by no names


def read_tables(sources: Sources, reading: Reading, *, loading: bool = False) -> Tables:
    """Read what is given. Properties are those that the keys need, or all for a load."""
    if reading.two_way_type:
        raise InputError(
            "two_way_type names types of relationship, which files do not have. Leave it out; in "
            "a network, a column 'oneway' says which links run both ways."
        )
    if sources.matrix_rows and sources.distances is None:
        raise InputError("matrix_rows is for a matrix of distances, but none is read. Remove it.")
    if reading.relationship_query:
        raise InputError("relationship_query chooses among stored links. Filter the table instead.")
    if sources.network is None:
        refuse_link_keys(
            reading, "no route is followed", "Give them as network, with distance='paths'"
        )
    open_account()
    try:
        return _read(Asked(sources, reading, loading))
    except (UnicodeError, OverflowError) as error:
        raise InputError(f"A table has broken text, or too large a number: {error}.") from None


def _read(asked: Asked) -> Tables:
    sources, reading = asked.sources, asked.reading
    opened = {role: open_table(sources, reading, key) for role, key in _ROLES.items()}
    listed = {role: table for role, table in opened.items() if table}
    distances, network, junctions = (
        open_table(sources, reading, key) for key in ("distances", "network", "junctions")
    )
    if any(isinstance(table, Edges) for table in (*listed.values(), junctions)):
        raise InputError(
            "A graph can only be the network. Give the other tables as frames or files."
        )
    asked = replace(asked, listed=list(listed.values()))
    pairs = read_pairs(distances, asked) if distances else None
    roads = read_roads(network, junctions, asked) if network else None
    require_named_columns(
        [*listed.values(), *([roads.table] if roads else [])], reading, asked.loading
    )

    pairs = pairs and despite_names(pairs, listed)
    sides = {role: _listed(role, table, pairs, asked) for role, table in listed.items()}
    if pairs:
        pairs, sides = _named_by(pairs, sides, asked)
    elif roads:
        sides = _with_junction_columns(sides, roads, isinstance(network, Edges), asked)

    roles = {
        "client": ["client"] if "facility" in sides else list(_ROLES),
        "facility": ["facility"],
    }
    clients, sites = (
        sides[role].places(needed_properties(reading, *roles[role]), reading, asked.loading)
        if role in sides
        else None
        for role in _ROLES
    )
    links = None
    if pairs and clients:
        site_ids = sites.ids if sites else None
        links = join(pairs, clients.ids, site_ids, reading, skip_unknown=sources.skip_unknown)
    numbered = tuple(
        role for role, side in sides.items() if not side.table and side.end and side.end.is_numbered
    )
    return Tables(clients, sites, links, roads, tuple(listed), numbered)


def _listed(role: str, table: Table, pairs: Pairs | None, asked: Asked) -> Side:
    if ids := asked.ids(table, role):
        return Side(role, ids, table)
    ids = usual_ids(table, role)
    if pairs and not pairs.by_position:
        own = pairs.start if role == "client" else pairs.end
        ends = [own] if pairs.has_roles else [pairs.start, pairs.end]
        ids = ids_in_use(table, role, ids, [end.ids for end in ends])
    return Side(role, ids, table)


def _named_by(pairs: Pairs, sides: dict[str, Side], asked: Asked) -> tuple[Pairs, dict[str, Side]]:
    """Turn the pairs to start at the clients, and let them name whoever has no table."""
    clients, sites = sides.get("client"), sides.get("facility")
    client_ids, site_ids = (side.ids if side else None for side in (clients, sites))
    if pairs.by_position:
        is_one_set = sites is None and is_k_center(pairs, None, asked.sources)
        pairs = in_order_of(pairs, clients, clients if is_one_set else sites, asked.reading)
    else:
        pairs = clients_first(pairs, client_ids, site_ids, asked.reading)
        is_one_set = sites is None and is_k_center(pairs, client_ids, asked.sources)
    if is_one_set:
        return pairs, {"client": replace(clients or Side("client", pairs.ids), end=pairs.start)}
    if sites is None and clients and _are_namesakes(clients, pairs):
        sites = replace(clients, role="facility")
    return pairs, {
        "client": replace(clients or Side("client", pairs.start.ids), end=pairs.start),
        "facility": replace(sites or Side("facility", pairs.end.ids), end=pairs.end),
    }


def _are_namesakes(clients: Side, pairs: Pairs) -> bool:
    """Zones with a trip within each are still the sites, with the same positions and capacities."""
    return not clients.ids.is_numeric() and overlap(clients.ids, pairs.end.ids) == 1


def _with_junction_columns(
    sides: dict[str, Side], roads: Roads, is_graph: bool, asked: Asked
) -> dict[str, Side]:
    """Find the column of junctions in each table. Without a table, every junction is a client."""
    reading, found = asked.reading, {}
    for role, side in sides.items():
        assert side.table
        can_snap = bool(roads.position and find_coordinates(side.table, reading))
        if roads.has_own_ids:
            side = replace(
                side,
                junction=junctions_in(side.table, side.ids, roads.junctions, reading, can_snap),
            )
        found[role] = side
    # On a bare list of links, places that each have a junction to themselves go by its id.
    columns = [side.junction for side in found.values() if side.junction]
    if not (roads.position or is_graph or reading.junction_property) and all(
        one.is_unique() for one in columns
    ):
        found = {role: _by_junction(side, roads, asked) for role, side in found.items()}
    if "client" not in found and not asked.loading:
        found["client"] = Side("client", roads.ids, replace(roads.table, geometry=roads.position))
    return found


def _by_junction(side: Side, roads: Roads, asked: Asked) -> Side:
    assert side.table
    is_named = asked.ids(side.table, side.role)
    if not side.junction or is_named or are_junction_ids(side.table, side.ids, roads.ids):
        return side
    return replace(side, ids=side.junction)
