"""Keeping a network's shape for the map. No trip depends on it, so it gets no notes or errors."""

from dataclasses import replace

import numpy as np

from siting._model.config import Reading
from siting._model.errors import InputError
from siting._model.notes import collecting
from siting._model.roads import RoadMap
from siting._reading.direction import Travel
from siting._reading.geometry import Geometry
from siting._reading.junctions import Attached
from siting._reading.network import Junctions
from siting._reading.snapping import NETWORK
from siting._reading.systems import Positions, in_one_system, is_plane


def road_map(
    travel: Travel,
    junctions: Junctions | None,
    attached: Attached,
    positions: dict[str, Geometry | None],
    spurs: tuple[np.ndarray, ...],
    reading: Reading,
) -> RoadMap | None:
    """A node that is no junction lies where its place does. `positions` has one for each side."""
    found = {whose: one for whose, one in positions.items() if one}
    courses = junctions.courses if junctions else None
    courses = courses and courses.take(courses.sizes > 0)
    if junctions and junctions.position:
        points = [junctions.position.points[:, :2], *([courses.points] if courses else [])]
        found = _together(found, replace(junctions.position, points=np.vstack(points)), reading)
    if not found or any(one.points.shape[1] < 2 for one in found.values()):
        return None

    coordinates = np.full((attached.n_nodes, 2), np.nan)
    for whose, nodes in zip(positions, attached.nodes, strict=True):
        if whose in found:
            coordinates[nodes] = found[whose].points[:, :2]
    if junctions and NETWORK in found:
        own, bends = np.split(found[NETWORK].points, [len(junctions.nodes)])
        located = np.isfinite(own).all(axis=1)
        coordinates[junctions.nodes[located]] = own[located]
        courses = courses and replace(courses, points=bends)
    links, system = travel.links, found.get(NETWORK) or next(iter(found.values()))
    located = np.isfinite(coordinates).all(axis=1)
    if 2 * (located[links.tails] & located[links.heads]).sum() <= len(links):
        return None  # A few links between the places would pass for the network.
    return RoadMap(
        links.tails,
        links.heads,
        links.lengths,
        travel.directed,
        coordinates,
        system.geographic,
        None if is_plane(system) else system.system,
        courses if NETWORK in found else None,
        spurs,
    )


def _together(places: Positions, network: Geometry, reading: Reading) -> Positions:
    """All in one system, or the places alone where the network cannot be brought into theirs."""
    if network.system is not None:
        reading = reading.replace(crs=None)
    with collecting():
        try:
            found = in_one_system(places | {NETWORK: network}, reading)
        except InputError:
            return places
    kinds = {(one.geographic, is_plane(one)) for one in found.values()}
    return found if len(kinds) == 1 else places
