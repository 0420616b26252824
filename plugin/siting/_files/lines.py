"""Roads that are drawn as lines: where they meet, and how long they are."""

from dataclasses import dataclass, replace
from typing import Any

import numpy as np
import pandas as pd

from siting._model.config import Config
from siting._model.errors import InputError
from siting._model.extras import gis
from siting._model.roads import Courses, spans
from siting._model.units import METRES, Unit
from siting._reading.geometry import Geometry
from siting._reading.measures.points import out_of_range, straight_lines
from siting._reading.systems import in_one_system, is_plane

# Ends that agree to this many digits of the largest coordinate meet: a few millimetres apart.
_DIGITS = 9


@dataclass(frozen=True)
class Stretches:
    """The pieces of lines from one junction to the next."""

    rows: np.ndarray  # the line that each is a piece of
    tails: np.ndarray
    heads: np.ndarray
    lengths: np.ndarray  # on the ground
    unit: Unit | None
    junctions: Geometry
    courses: Courses

    @property
    def shares(self) -> np.ndarray:
        """Each one's part of its line's length."""
        whole = np.bincount(self.rows, self.lengths)[self.rows]
        return np.divide(self.lengths, whole, out=np.ones(len(whole)), where=whole > 0)


def stretches_of(geometry: Geometry, source: str, config: Config) -> Stretches:
    """Lines meet where they share a vertex, and not where they only cross, as at a bridge."""
    vertices, part_of, row_of_part = _vertices(geometry, source)
    step = 10.0 ** (np.ceil(np.log10(np.abs(vertices.points).max() + 1)) - _DIGITS - 1)
    rounded = np.round(vertices.points / step)
    place = pd.factorize(rounded[:, 0] + 1j * rounded[:, 1])[0]
    starts_part = np.diff(part_of, prepend=-1) != 0
    ends_part = np.append(starts_part[1:], True)
    is_repeat = ~starts_part & (np.diff(place, prepend=-1) == 0)
    is_shared = np.bincount(place[~is_repeat])[place] > 1
    stops = np.flatnonzero(starts_part | ends_part | (is_shared & ~is_repeat))

    node, _ = pd.factorize(place[stops])
    firsts = stops[np.unique(node, return_index=True)[1]]
    steps, unit = _steps(vertices, source, config)
    onward = ~ends_part[stops[:-1]]
    tails, heads = node[:-1][onward], node[1:][onward]
    starts, sizes = stops[:-1][onward], np.diff(stops)[onward] + 1
    return Stretches(
        rows=row_of_part[part_of[starts]],
        tails=tails,
        heads=heads,
        lengths=np.add.reduceat(steps, stops[:-1])[onward],
        unit=unit,
        junctions=vertices.take(firsts),
        courses=Courses(tails, heads, sizes, vertices.points[spans(starts, sizes)]),
    )


def drawn_lengths(
    geometry: Geometry, source: str, config: Config
) -> tuple[np.ndarray, Unit | None]:
    """The length of each line on the ground, or NaN where there is none."""
    stretches = stretches_of(geometry, source, config)
    totals = pd.Series(stretches.lengths).groupby(stretches.rows).sum()
    return totals.reindex(range(len(geometry.points))).to_numpy(), stretches.unit


def flat_lengths(geometry: Geometry, source: str) -> np.ndarray:
    """The length of each line in its own coordinates, or 0: enough to tell two lines apart."""
    return np.nan_to_num(gis("shapely", f"Reading the lines in {source}").length(geometry.lines))


def ends_of_lines(
    geometry: Geometry, tails: np.ndarray, heads: np.ndarray, n_nodes: int, source: str
) -> tuple[Geometry, bool]:
    """Where each node is, and whether the lines mostly meet where their links do.

    Some lines may be drawn from head to tail.
    """
    vertices, part_of, row_of_part = _vertices(geometry, source)
    rows, firsts = np.unique(row_of_part[part_of], return_index=True)
    lasts = np.append(firsts[1:], len(part_of)) - 1
    place = pd.factorize(vertices.points[:, 0] + 1j * vertices.points[:, 1])[0]
    nodes = np.concatenate([tails[rows], heads[rows]] * 2)
    ends = np.concatenate([firsts, lasts, lasts, firsts])  # as drawn, and then turned
    _, choice, votes = np.unique(nodes * len(place) + place[ends], False, True, True)
    as_drawn, turned = votes[choice].reshape(2, 2, -1).sum(axis=1)
    chosen = np.where(np.tile(turned > as_drawn, 2), *ends.reshape(2, -1)[::-1])
    points = np.full((n_nodes, 2), np.nan)
    points[nodes[: len(chosen)]] = vertices.points[chosen]
    nodes, places = nodes[: len(chosen)], place[chosen]
    n_meetings = len(np.unique(nodes * len(place) + places))
    agree = n_meetings <= 1.25 * min(len(np.unique(nodes)), len(np.unique(places)))
    return replace(vertices, points=points), agree


def courses_of(geometry: Geometry, tails: np.ndarray, heads: np.ndarray, source: str) -> Courses:
    """The line of each link that has one."""
    shapely = gis("shapely", f"Reading the lines in {source}")
    points, row_of_point = shapely.get_coordinates(geometry.lines, return_index=True)
    rows, sizes = np.unique(row_of_point, return_counts=True)
    return Courses(tails[rows], heads[rows], sizes, points)


def _vertices(geometry: Geometry, source: str) -> tuple[Geometry, np.ndarray, np.ndarray]:
    """Every vertex, the part of a line that it is on, and the row of each part."""
    shapely: Any = gis("shapely", f"Reading the lines in {source}")
    if geometry.located.any():
        raise InputError(
            f"{source} holds points or areas among its lines, as in row "
            f"{int(geometry.located.argmax()) + 1}. Keep only the roads."
        )
    parts, row_of_part = shapely.get_parts(geometry.lines, return_index=True)
    points, part_of = shapely.get_coordinates(parts, return_index=True)
    if not len(points) or not np.isfinite(points).all():
        raise InputError(
            f"The lines in {source} are empty, or have coordinates that are no numbers."
        )
    return replace(geometry, points=points, lines=None), part_of, row_of_part


def _steps(vertices: Geometry, source: str, config: Config) -> tuple[np.ndarray, Unit | None]:
    """The distance from each vertex to the next."""
    own = config if vertices.system is None else config.replace(crs=None)
    (ground,) = in_one_system({"the network": vertices}, own).values()
    if out_of_range(ground).any():
        raise InputError(
            f"The lines in {source} are not in degrees, as their system says they are."
        )
    each = np.arange(len(ground.points) - 1)
    return straight_lines(ground).between(each, each + 1), None if is_plane(ground) else METRES
