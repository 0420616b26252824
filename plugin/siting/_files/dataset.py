"""From the tables to a dataset, with the kind of distance that the keys or the tables choose."""

import time
from dataclasses import replace

import numpy as np

from siting._files.roads import Roads
from siting._files.tables import Tables, read_tables
from siting._model.config import QUERY_KEYS, Reading, Sources
from siting._model.dataset import Dataset, DistanceKind
from siting._model.errors import InputError
from siting._model.notes import collecting, note
from siting._reading.chains import is_complete, note_shorter_routes
from siting._reading.dataset import dataset_of
from siting._reading.links import Links
from siting._reading.measures import Measure
from siting._reading.measures.edges import by_edges
from siting._reading.measures.paths import by_paths
from siting._reading.measures.points import by_points
from siting._reading.network import Network
from siting._reading.places import Sides

_TABLES_OF_KEYS = {
    **dict.fromkeys(["client_column", "facility_column"], ("distances",)),
    **dict.fromkeys(["source_column", "target_column"], ("network",)),
    "distance_column": ("distances", "network"),
    "client_id_column": ("clients",),
    "facility_id_column": ("facilities",),
}


def read_dataset(sources: Sources, reading: Reading) -> Dataset:
    """Read files or frames. Distances come before a network, and that before coordinates."""
    began = time.perf_counter()
    for key in filter(reading.gives, QUERY_KEYS):
        raise InputError(
            f"{key} is a query, and queries need a database. Filter the table instead."
        )
    kind = _kind(sources, reading)
    with collecting() as notes:
        _note_idle_keys(sources, reading)
        tables = read_tables(_needed_for(kind, sources), reading)
        if tables.clients is None:
            raise InputError("There are no clients. Give clients, distances or a network.")
        sides = Sides(tables.clients, tables.facilities)
        return dataset_of(sides, _measure(kind, sides, tables, reading), reading, notes, began)


def on_roads(sides: Sides, roads: Roads) -> Network:
    """The network, with its places yet to be put on it unless they are its junctions."""
    clients, *sites = (
        np.arange(len(places)) if places.ids is roads.ids else np.full(len(places), -1)
        for places in sides
    )
    places = clients, next(iter(sites), None)
    return Network([roads.links], len(roads.ids), *places, lambda: roads.junctions, for_a_map=True)


def _measure(kind: DistanceKind, sides: Sides, tables: Tables, reading: Reading) -> Measure:
    if tables.roads and not (tables.distances is not None and _share_ids(sides)):
        return by_paths(sides, on_roads(sides, tables.roads), reading)
    if tables.distances is None:
        return by_points(sides, reading)
    network = _of_trips(sides, tables.distances)
    if kind == "paths":  # Client 1 and site 1 are different nodes here.
        return by_paths(sides, network, reading)
    measure = by_edges(network, reading)
    # Trips between all the places are what they say; a few may be roads under the wrong key.
    if reading.distance is None and sides.sites is None and not is_complete(network):
        note_shorter_routes(network, measure.distances, reading)
    return measure


def _of_trips(sides: Sides, trips: Links) -> Network:
    n_clients, n_sites = len(sides.clients), len(sides.sites or ())
    sites = n_clients + np.arange(n_sites) if n_sites else None
    return Network([trips], n_clients + n_sites, np.arange(n_clients), sites)


def _share_ids(sides: Sides) -> bool:
    sites = sides.sites.nodes.ids if sides.sites else ()
    return bool((sides.clients.nodes.positions(sites) >= 0).any())


def _kind(sources: Sources, reading: Reading) -> DistanceKind:
    linked = sources.distances is not None or sources.network is not None
    if reading.distance == "points" or not (linked or reading.distance):
        return "points"
    if not linked:
        raise InputError(f"distance is {reading.distance!r}, which needs distances or a network.")
    by_network = (
        sources.distances is None if reading.distance is None else reading.distance == "paths"
    )
    return "paths" if by_network else "edges"


def _needed_for(kind: DistanceKind, sources: Sources) -> Sources:
    """As in the graph, either table of links can be read as direct trips or as a network."""
    if kind == "points":
        return replace(sources, distances=None, network=None, junctions=None)
    if kind == "edges" and sources.distances is None:
        return replace(
            sources,
            distances=sources.network,
            network=None,
            junctions=None,
            client_column=sources.source_column,
            facility_column=sources.target_column,
            skip_unknown=True,
        )
    if kind == "edges":
        return replace(sources, network=None, junctions=None)
    if sources.network is None:
        return replace(
            sources,
            network=sources.distances,
            source_column=sources.client_column,
            target_column=sources.facility_column,
            skip_unknown=True,
        )
    return replace(sources, distances=None)


def _note_idle_keys(sources: Sources, reading: Reading) -> None:
    asked = {key: tables for key, tables in _TABLES_OF_KEYS.items() if sources.gives(key)}
    if reading.weight_property != Reading.weight_property:
        asked["weight_property"] = _TABLES_OF_KEYS["distance_column"]
    for key, tables in asked.items():
        if reading.distance is None and all(getattr(sources, table) is None for table in tables):
            note(f"{key} has no effect without {' or '.join(tables)}. Give that, or leave it out.")
    if reading.distance is None and sources.distances is not None and sources.network is not None:
        note(
            "Trips are measured by the distances, and the network is not used. Choose with "
            "distance='edges' or distance='paths'."
        )
