"""The last step of every read: from the two sides and a measure of trips to a dataset."""

import time
from collections.abc import Sequence
from dataclasses import replace

import numpy as np

from siting._model import units
from siting._model.config import Reading
from siting._model.dataset import Dataset, Nodes
from siting._model.errors import InputError
from siting._reading import account
from siting._reading.measures import Measure
from siting._reading.places import Sides
from siting._reading.systems import Positions
from siting._reading.unused import note_unread_unit, note_unused_rules

_SNAPPING_KEYS = ("snap", "snap_cost", "join_within")
NETWORK_KEYS = ("junction_property", "max_snap", *_SNAPPING_KEYS)


def dataset_of(
    sides: Sides, measure: Measure, reading: Reading, notes: Sequence[str], began: float
) -> Dataset:
    """`began` is the `perf_counter` at which the read started."""
    # Released programs may give the other two beside a `distance` that has no use for them.
    idle = list(filter(reading.gives, _SNAPPING_KEYS if reading.distance else NETWORK_KEYS))
    if idle and measure.kind != "paths":
        raise InputError(
            f"{idle[0]} puts places on a network, but trips are measured by {measure.kind}. Give "
            f"a network and distance='paths', or leave {idle[0]} out."
        )
    if measure.unit is None:
        note_unread_unit(reading)
    note_unused_rules((sides.sites or sides.clients).table, sides.clients.nodes, reading)
    positions = measure.positions or sides.positions_for_a_map(reading)
    unit = reading.unit or (measure.unit.symbol if measure.unit else None)
    stated = measure.unit or units.known(unit)
    in_unit = f"in {stated.name if stated else unit}" if unit else "in the data's own unit"
    sites = f" and {sides.sites.words}" if sides.sites else ", each a possible site"
    return Dataset(
        *_with_roads(*nodes_of(sides, positions), measure),
        measure.distances,
        measure.kind,
        read_millis=round(1000 * (time.perf_counter() - began)),
        n_edges=measure.n_links,
        unit=unit,
        read=(
            f"Read {sides.clients.words}{sites}",
            f"Distance: {measure.kind} {measure.words}, {in_unit}{measure.remark}",
        ),
        notes=tuple(notes),
        placeholder=measure.placeholder,
        columns=account.statement(*(places.table.name for places in sides)),
    )


def nodes_of(sides: Sides, positions: Positions) -> tuple[Nodes, Nodes]:
    """The clients and the facilities, with their coordinates."""
    clients, *sites = (places.at(positions.get(places.whose)) for places in sides)
    return clients, sites[0] if sites else replace(clients, role="facility")


def _with_roads(clients: Nodes, facilities: Nodes, measure: Measure) -> tuple[Nodes, Nodes]:
    """Places without coordinates of their own are drawn at their junctions."""
    roads = measure.roads
    if roads is None:
        return clients, facilities

    def placed(nodes: Nodes, junctions: np.ndarray) -> Nodes:
        if nodes.coordinates is None:
            points = roads.coordinates[junctions]
            nodes = replace(nodes, coordinates=points, geographic=roads.geographic, crs=roads.crs)
        return replace(nodes, roads=roads, junctions=junctions)

    return placed(clients, measure.junctions[0]), placed(facilities, measure.junctions[-1])
