"""Up to four tables, read together: each helps to make sense of the others."""

from dataclasses import dataclass, replace

from siting._files.coordinates import check_coordinates
from siting._files.formats import open_table
from siting._files.ids import find_ids
from siting._files.links import Links, clients_first, is_k_center, join, network_links
from siting._files.long import read_pairs
from siting._files.pairs import Pairs
from siting._files.sides import Side, needed_properties
from siting._model.config import Config, Sources
from siting._model.dataset import Nodes
from siting._model.errors import InputError


@dataclass(frozen=True, eq=False)
class Tables:
    """What the files hold. Distances name the clients and the sites that no table lists."""

    clients: Nodes | None
    facilities: Nodes | None  # None with distances: the clients are the sites
    distances: Links | None  # from clients to sites
    network: Links | None  # over all nodes, the clients and sites among them


def read_tables(sources: Sources, config: Config, *, all_properties: bool = False) -> Tables:
    """Read what is given. Properties are those that the keys need, or all for a load."""
    try:
        return _read(sources, config, all_properties)
    except (UnicodeError, OverflowError) as error:
        raise InputError(f"A table has broken text, or too large a number: {error}.") from None


def _read(sources: Sources, config: Config, all_properties: bool) -> Tables:
    pairs, roads = (_pairs(sources, config, source) for source in ("distances", "network"))
    clients, sites = (
        _listed(role, sources, config, pairs, roads, all_properties)
        for role in ("client", "facility")
    )
    listed = [side.table for side in (clients, sites) if side and side.table]
    check_coordinates(listed, sources, config, all_properties)
    if pairs:
        pairs, clients, sites = _named_by(pairs, clients, sites, config)

    of_clients, of_sites = (needed_properties(config, role) for role in ("client", "facility"))
    if sites is None:
        of_clients |= of_sites
    client_nodes = clients.nodes(of_clients, sources, config, all_properties) if clients else None
    site_nodes = sites.nodes(of_sites, sources, config, all_properties) if sites else None

    distances = network = None
    if pairs and clients and client_nodes:
        rows = join(pairs, clients.ids, (sites or clients).ids, skip_unknown=sources.skip_unknown)
        distances = Links(client_nodes.ids, (site_nodes or client_nodes).ids, *rows)
    if roads:
        network = network_links(roads, [side.ids for side in (clients, sites) if side])
    return Tables(client_nodes, site_nodes, distances, network)


def _pairs(sources: Sources, config: Config, source: str) -> Pairs | None:
    table = open_table(sources, source)
    return read_pairs(table, sources, config, network=source == "network") if table else None


def _listed(
    role: str,
    sources: Sources,
    config: Config,
    pairs: Pairs | None,
    roads: Pairs | None,
    loading: bool,
) -> Side | None:
    table = open_table(sources, "clients" if role == "client" else "facilities")
    if table is None:
        return None
    if pairs is None:
        mentioned = [roads.ids] if roads else []
    elif pairs.basis == "roles":
        mentioned = [pairs.start.ids if role == "client" else pairs.end.ids]
    else:
        mentioned = [pairs.start.ids, pairs.end.ids]
    # In a load, id_property says where the ids go, and no column need be so named.
    name = config.id_property
    is_named = name != Config.id_property and (not loading or table.named(name))
    ids = find_ids(table, role, sources, name if is_named else None, mentioned)
    ids.refuse_gaps(f"Every {role} needs an id.")
    return Side(role, ids, table)


def _named_by(
    pairs: Pairs, clients: Side | None, sites: Side | None, config: Config
) -> tuple[Pairs, Side, Side | None]:
    """Turn the pairs to start at the clients, and let them name whoever has no table."""
    client_ids, site_ids = (side.ids if side else None for side in (clients, sites))
    pairs = clients_first(pairs, client_ids, site_ids, config)
    if sites is None and is_k_center(pairs, client_ids):
        return pairs, replace(clients or Side("client", pairs.ids), end=pairs.start), None
    return (
        pairs,
        replace(clients or Side("client", pairs.start.ids), end=pairs.start),
        replace(sites or Side("facility", pairs.end.ids), end=pairs.end),
    )
