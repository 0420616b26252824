"""From the graph to a Dataset, in one read-only transaction."""

import logging
import time
from dataclasses import dataclass
from functools import partial

import neo4j
import numpy as np

import ksupplier
from siting._model.config import Config
from siting._model.dataset import Dataset, DistanceKind, point_distances
from siting._model.errors import DatabaseError, InputError, a_few, did_you_mean
from siting._neo4j.batches import by_keys, shrinking
from siting._neo4j.queries import query, quote
from siting._neo4j.reading.links import EITHER, INCOMING, OUTGOING, LinkReader, TornReadError
from siting._neo4j.reading.nodes import Side, read_sides
from siting._neo4j.runner import Runner

log = logging.getLogger(__name__)

ATTEMPTS = 5

Measured = tuple[DistanceKind, ksupplier.Distances, int]
"""The kind of distance, the distances, and how many relationships they came from."""


@dataclass(frozen=True)
class Snapshot:
    """A dataset, and where its nodes were in the graph."""

    dataset: Dataset
    clients: Side
    facilities: Side


def read_dataset(runner: Runner, config: Config) -> Snapshot:
    """Read what the configuration needs, and no more."""
    started = time.perf_counter()

    def read(tx: neo4j.Transaction, size: int) -> Snapshot:
        clients, facilities = read_sides(tx, config, size)
        kind, distances, n_edges = _measure(LinkReader(tx, config, size), clients, facilities)
        if kind != "points":
            _require_unchanged(tx, np.union1d(clients.keys, facilities.keys), size)
        millis = round(1000 * (time.perf_counter() - started))
        log.info("graph read", extra={"distance": kind, "edges": n_edges, "millis": millis})
        dataset = Dataset(clients.nodes, facilities.nodes, distances, kind, millis, n_edges)
        return Snapshot(dataset, clients, facilities)

    for _ in range(ATTEMPTS):
        try:
            return shrinking(lambda size: runner.transact(partial(read, size=size), write=False))
        except TornReadError:
            log.info("The graph changed while it was read; reading it again")
    raise DatabaseError(
        f"The graph changed during each of {ATTEMPTS} reads. Try again when its clients, sites "
        "and distances are not being edited."
    )


def _require_unchanged(tx: neo4j.Transaction, keys: np.ndarray, size: int) -> None:
    """A node that was deleted in mid-read would seem to be there, but out of everyone's reach."""
    if sum(row["count"] for row in by_keys(tx, query("read/count_nodes"), keys, size)) < len(keys):
        raise TornReadError


def _measure(reader: LinkReader, clients: Side, facilities: Side) -> Measured:
    """The distance that was asked for, or else the first that the data has."""
    config = reader.config
    if config.distance == "points":
        return _points(clients, facilities)
    samples = {
        kind: reader.tx.run(query("read/sample", type=quote(kind))).value()
        for kind in config.relationship_type
    }
    absent = [kind for kind, sample in samples.items() if not sample]
    has_points = any(
        side.nodes.coordinates is not None or side.mixed_systems for side in (clients, facilities)
    )
    if absent:
        if config.distance or config.relationship_type != Config.relationship_type:
            raise InputError(_no_such_type(reader.tx, absent[0]))
        if not has_points:
            raise InputError(f"{_no_such_type(reader.tx, absent[0])} {_no_points(config)}")
        return _points(clients, facilities)

    is_network = any(sample[0] for sample in samples.values())
    if config.distance == "edges" or not (config.distance or is_network):
        edges = _edges(reader, clients, facilities)
        if config.distance or edges[2]:
            return edges
    if config.distance or (reader.touch(facilities) and reader.touch(clients)):
        return _paths(reader, clients, facilities)
    if has_points:
        return _points(clients, facilities)
    raise InputError(
        f"No {a_few(config.relationship_type)} relationship leads from a client to a facility. "
        f"Add some, or set relationship_type. {_no_points(config)}"
    )


def _points(clients: Side, facilities: Side) -> Measured:
    if fault := clients.mixed_systems or facilities.mixed_systems:
        raise InputError(fault)
    sites = None if facilities.keys is clients.keys else facilities.nodes
    return "points", point_distances(clients.nodes, sites), 0


def _edges(reader: LinkReader, clients: Side, facilities: Side) -> Measured:
    same_nodes = facilities.keys is clients.keys
    from_client, from_site = {
        "undirected": (EITHER, EITHER),
        "to_facility": (OUTGOING, INCOMING),
        "from_facility": (INCOMING, OUTGOING),
    }[reader.config.direction]
    mirrored = same_nodes and from_client is EITHER  # Either way would fetch each twice.
    if len(clients.keys) <= len(facilities.keys):
        arrow = OUTGOING if mirrored else from_client
        client_keys, site_keys, lengths = reader.between(clients, facilities, arrow)
    else:
        site_keys, client_keys, lengths = reader.between(facilities, clients, from_site)
    n_edges = len(lengths)

    parts = [(client_keys, site_keys, lengths)]
    if mirrored:
        parts.append((site_keys, client_keys, lengths))
    both = np.intersect1d(clients.keys, facilities.keys, assume_unique=True)
    parts.append((both, both, np.zeros(len(both))))
    client_keys, site_keys, lengths = map(np.concatenate, zip(*parts, strict=True))
    table = ksupplier.Table(
        clients.positions(client_keys),
        facilities.positions(site_keys),
        lengths,
        shape=(len(clients.keys), len(facilities.keys)),
        same_nodes=same_nodes,
    )
    return "edges", table, n_edges


def _paths(reader: LinkReader, clients: Side, facilities: Side) -> Measured:
    tails, heads, lengths = reader.everywhere()
    if reader.config.direction == "from_facility":
        tails, heads = heads, tails
    keys = np.unique(np.concatenate([tails, heads, clients.keys, facilities.keys]))
    paths = ksupplier.Paths(
        keys.searchsorted(tails),
        keys.searchsorted(heads),
        lengths,
        len(keys),
        keys.searchsorted(clients.keys),
        None if facilities.keys is clients.keys else keys.searchsorted(facilities.keys),
        directed=reader.config.direction != "undirected",
    )
    return "paths", paths, len(lengths)


def _no_such_type(tx: neo4j.Transaction, kind: str) -> str:
    types = [name for name in tx.run(query("read/types")).value() if name != kind]
    known = f" The types are {a_few(types, 30)}." if types else ""
    return (
        f"No relationship has the type {kind!r}.{did_you_mean(kind, types)}{known} "
        "Add some, or set relationship_type."
    )


def _no_points(config: Config) -> str:
    return (
        f"No node has coordinates in {a_few(config.point_property)} either; point_property "
        "names the property that holds them."
    )
