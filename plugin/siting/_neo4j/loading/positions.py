"""Where stored nodes are, in the coordinates of a table that is being loaded."""

from dataclasses import replace

import numpy as np

from siting._model.config import Reading
from siting._model.errors import InputError
from siting._model.notes import collecting
from siting._neo4j.reading.nodes import NodeReader
from siting._reading.coordinates import find_coordinates
from siting._reading.geometry import WGS84, Geometry
from siting._reading.systems import converted, is_plane


def stored_points(reader: NodeReader, keys: np.ndarray, like: Geometry) -> np.ndarray:
    """A row for each node: NaN if it has no position, and infinite if that is of another kind."""
    bare = Reading.parse({"point_property": reader.reading.point_property})
    distinct, of_key = np.unique(keys, return_inverse=True)
    with collecting():
        return _points(replace(reader, reading=bare), distinct, like)[of_key]


def tolerance(like: Geometry) -> float:
    """About a centimetre, which covers a change of system and back. A plane has no such change."""
    return 1e-7 if like.geographic else 1e-12 if is_plane(like) else 0.01


def compared(stored: np.ndarray, given: Geometry) -> tuple[np.ndarray, np.ndarray]:
    """Whether each stays where it is, and whether it moves. Without a position, it does neither."""
    apart = np.abs(stored - given.points).max(axis=1)
    return apart <= tolerance(given), apart > tolerance(given)


def _points(reader: NodeReader, keys: np.ndarray, like: Geometry) -> np.ndarray:
    points = np.full((len(keys), like.points.shape[1]), np.nan)
    if not len(keys):
        return points
    table, there = reader.read("the stored nodes", "node", keys, (), lambda *_: False)
    try:
        found = find_coordinates(table, reader.reading)
    except InputError:
        if len(keys) == 1 or not (table.fault or table.geometry):
            return points
        # They are in several systems.
        return np.concatenate([_points(reader, half, like) for half in np.array_split(keys, 2)])
    if found:
        rows = keys.searchsorted(there)[found.located]
        points[rows] = _in_system_of(like, found.take(found.located))
    return points


def _in_system_of(like: Geometry, found: Geometry) -> np.ndarray | float:
    if found.points.shape[1] != like.points.shape[1]:
        return np.inf
    if is_plane(found) or is_plane(like):
        return np.inf if found.geographic or like.geographic else found.points
    own, wanted = (WGS84 if one.geographic else str(one.system) for one in (found, like))
    points = found.points.copy()
    if own != wanted:
        points[:, :2] = converted(points, own, wanted)
    return points
