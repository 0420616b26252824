"""Straight segments, on a plane and on the ground."""

import numpy as np

from siting._reading.geometry import Geometry
from siting._reading.measures.points import straight_lines


def feet(points: np.ndarray, starts: np.ndarray, ends: np.ndarray) -> tuple[np.ndarray, np.ndarray]:
    """The part of each segment that leads to its point nearest the given one, and the gap there."""
    along, away = ends - starts, points - starts
    squares = np.einsum("ij,ij->i", along, along)
    shares = np.clip(np.einsum("ij,ij->i", along, away) / np.where(squares, squares, 1), 0, 1)
    return shares, np.hypot(*(away - shares[:, None] * along).T)


def apart(starts: np.ndarray, ends: np.ndarray, geographic: bool) -> np.ndarray:
    """The length of each on the ground."""
    if not (geographic and len(starts)):
        steps = ends - starts
        return np.sqrt(np.einsum("ij,ij->i", steps, steps))
    each = np.arange(len(starts))
    here, there = (Geometry(points, geographic=True) for points in (starts, ends))
    return straight_lines(here, there).between(each, each)


def least_of_each(groups: np.ndarray, *values: np.ndarray) -> np.ndarray:
    """For each group in rising order, the row with the least value. Later values break ties."""
    order = np.lexsort((*values[::-1], groups))
    return order[np.diff(groups[order], prepend=-1) != 0]


def wrapped(degrees: np.ndarray) -> np.ndarray:
    """Longitudes, or their differences, between -180 and 180."""
    return degrees - 360 * np.round(degrees / 360)
