"""From the tables to a dataset, with the kind of distance that the keys or the tables choose."""

from __future__ import annotations

import time
from dataclasses import replace

import numpy as np

import ksupplier
from siting._files.links import Links
from siting._files.tables import read_tables
from siting._model.config import Config, Sources
from siting._model.dataset import Dataset, DistanceKind, Nodes, point_distances
from siting._model.errors import InputError


def read_dataset(sources: Sources, config: Config) -> Dataset:
    """Read files or frames. Distances come before a network, and that before coordinates."""
    began = time.perf_counter()
    if config.client_query or config.facility_query:
        raise InputError(
            "client_query and facility_query need a database. Filter the table instead."
        )
    kind = _kind(sources, config)
    tables = read_tables(_needed_for(kind, sources), config)
    clients, facilities, links = tables.clients, tables.facilities, tables.distances
    if clients is None and tables.network is not None:
        clients = Nodes("client", tables.network.tail_ids)
    if clients is None:
        raise InputError("There are no clients. Give clients, distances or a network.")

    distances: ksupplier.Distances
    if kind == "paths" and links and facilities and _share_ids(clients, facilities):
        distances = _two_sided_paths(links, config.direction)
    elif kind == "paths" and tables.network is not None:
        links = tables.network
        distances = _paths(links, clients, facilities, config.direction)
    elif links is not None:
        distances = _edges(links, facilities is None, config.direction)
    else:
        _require_coordinates(clients, facilities)
        distances = point_distances(clients, facilities)
    return Dataset(
        clients,
        facilities or replace(clients, role="facility"),
        distances,
        kind,
        read_millis=round(1000 * (time.perf_counter() - began)),
        n_edges=0 if links is None else len(links.lengths),
    )


def _kind(sources: Sources, config: Config) -> DistanceKind:
    linked = sources.distances is not None or sources.network is not None
    if config.distance == "points" or not (linked or config.distance):
        return "points"
    if not linked:
        raise InputError(f"distance is {config.distance!r}, which needs distances or a network.")
    by_network = (
        sources.distances is None if config.distance is None else config.distance == "paths"
    )
    return "paths" if by_network else "edges"


def _needed_for(kind: DistanceKind, sources: Sources) -> Sources:
    """As in the graph, either table of links can be read as direct trips or as a network."""
    if kind == "points":
        return replace(sources, distances=None, network=None)
    if kind == "edges" and sources.distances is None:
        return replace(
            sources,
            distances=sources.network,
            network=None,
            client_column=sources.source_column,
            facility_column=sources.target_column,
            skip_unknown=True,
        )
    if kind == "edges":
        return replace(sources, network=None)
    if sources.network is None:
        return replace(
            sources,
            network=sources.distances,
            source_column=sources.client_column,
            target_column=sources.facility_column,
            skip_unknown=True,
        )
    return replace(sources, distances=None)


def _edges(links: Links, same_nodes: bool, direction: str) -> ksupplier.Table:
    tails, heads, lengths = links.tails, links.heads, links.lengths
    if same_nodes and direction == "undirected":
        tails, heads = np.concatenate([tails, heads]), np.concatenate([heads, tails])
        lengths = np.tile(lengths, 2)
    elif same_nodes and direction == "from_facility":
        tails, heads = heads, tails
    elif links.backward is not None and direction != "undirected":
        chosen = links.backward == (direction == "from_facility")
        tails, heads, lengths = tails[chosen], heads[chosen], lengths[chosen]
    shape = (len(links.tail_ids), len(links.head_ids))
    return ksupplier.Table(tails, heads, lengths, shape=shape, same_nodes=same_nodes)


def _paths(links: Links, clients: Nodes, sites: Nodes | None, direction: str) -> ksupplier.Paths:
    nodes = Nodes("node", links.tail_ids)
    ends = (
        (links.heads, links.tails) if direction == "from_facility" else (links.tails, links.heads)
    )
    return ksupplier.Paths(
        *ends,
        links.lengths,
        len(nodes),
        nodes.positions_by_spelling(clients.ids),
        None if sites is None else nodes.positions_by_spelling(sites.ids),
        directed=direction != "undirected",
    )


def _share_ids(clients: Nodes, facilities: Nodes) -> bool:
    return bool((clients.positions(facilities.ids) >= 0).any())


def _two_sided_paths(links: Links, direction: str) -> ksupplier.Paths:
    """Paths over a table of distances in which client 1 and site 1 are different nodes."""
    first_site = len(links.tail_ids)
    n_nodes = first_site + len(links.head_ids)
    return ksupplier.Paths(
        links.tails,
        links.heads + first_site,
        links.lengths,
        n_nodes,
        np.arange(first_site),
        np.arange(first_site, n_nodes),
        directed=direction != "undirected",
    )


def _require_coordinates(*both: Nodes | None) -> None:
    for nodes in both:
        if nodes is not None and nodes.coordinates is None:
            raise InputError(
                f"The {nodes.role} table has no coordinates, and no distances are given. Columns "
                "named latitude and longitude, or x and y, are found. Name others with "
                "--latitude-column and --longitude-column, --x-column and --y-column, or "
                "--point-property."
            )
