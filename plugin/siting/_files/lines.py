"""Roads that are drawn as lines: where they meet, and how long they are."""

from collections.abc import Sequence
from dataclasses import dataclass, replace
from typing import Any

import numpy as np
import pandas as pd

from siting._files.meetings import Drawing, Reach, joined
from siting._model.config import Reading
from siting._model.errors import InputError
from siting._model.extras import gis
from siting._model.notes import collecting
from siting._model.roads import Courses, pair_keys, spans
from siting._model.units import METRES, Unit, in_unit
from siting._reading.coordinates import find_coordinates
from siting._reading.geometry import Geometry
from siting._reading.measures.points import out_of_range
from siting._reading.segments import apart, least_of_each
from siting._reading.systems import in_one_system, is_plane, with_doubts_noted
from siting._reading.table import Table

# Vertices that agree to this many digits of the largest coordinate are one.
_DIGITS = 9


@dataclass(frozen=True)
class Stretches:
    """The pieces of lines from one junction to the next."""

    rows: np.ndarray  # the line that each is a piece of
    tails: np.ndarray
    heads: np.ndarray
    lengths: np.ndarray  # on the ground
    shares: np.ndarray  # each one's part of its line's length
    unit: Unit | None
    junctions: Geometry
    courses: Courses


def stretches_of(geometry: Geometry, source: str, reading: Reading, divided: bool) -> Stretches:
    """Lines meet where they share a vertex or one ends on another, and not where they only cross.

    If `divided`, no two stretches take different ways between the same two nodes.
    """
    vertices, part_of, row_of_part = _vertices(geometry, source)
    step = 10.0 ** (np.ceil(np.log10(np.abs(vertices.points).max() + 1)) - _DIGITS - 1)
    spots = pd.factorize(np.round(vertices.points / step) @ [1, 1j])[0]
    drawing = Drawing(vertices.points, part_of, spots, np.arange(len(row_of_part)))
    drawing = joined(drawing, _reach(vertices, drawing, source, reading))
    vertices, spots = replace(vertices, points=drawing.points), drawing.spots
    steps, unit = _steps(vertices, source, reading)

    is_repeat = ~drawing.is_first & (np.diff(spots, prepend=-1) == 0)
    is_shared = np.bincount(spots[~is_repeat])[spots] > 1
    is_stop = drawing.is_first | drawing.is_last | (is_shared & ~is_repeat)
    dividers = np.empty(0, np.int64)
    if divided:
        dividers = _dividers(spots, is_stop, is_repeat, drawing.is_last, steps)
    is_stop[dividers] = True
    stops = np.flatnonzero(is_stop)

    node, _ = pd.factorize(spots[stops])
    onward = ~drawing.is_last[stops[:-1]]
    tails, heads = node[:-1][onward], node[1:][onward]
    starts, sizes = stops[:-1][onward], np.diff(stops)[onward] + 1
    lines, lengths = drawing.line_of[starts], np.add.reduceat(steps, stops[:-1])[onward]
    rows, is_drawn = row_of_part[drawing.continues[lines]], lines < len(row_of_part)
    whole = np.bincount(rows, lengths * is_drawn)[rows]
    points = vertices.points[spans(starts, sizes)]
    return Stretches(
        rows=rows,
        tails=tails,
        heads=heads,
        lengths=lengths,
        shares=np.divide(lengths, whole, out=np.ones(len(whole)), where=whole > 0),
        unit=unit,
        junctions=vertices.take(stops[np.unique(node, return_index=True)[1]]),
        courses=Courses(tails, heads, sizes, points, True, node[stops.searchsorted(dividers)]),
    )


def drawn_lengths(
    geometry: Geometry, source: str, reading: Reading
) -> tuple[np.ndarray, Unit | None]:
    """The length of each line on the ground, or NaN where there is none."""
    vertices, part_of, row_of_part = _vertices(geometry, source)
    steps, unit = _steps(vertices, source, reading)
    within = np.diff(part_of) == 0
    totals = pd.Series(steps[within]).groupby(row_of_part[part_of[1:][within]]).sum()
    return totals.reindex(range(len(geometry.points))).to_numpy(), unit


def in_system_beside(
    lines: Geometry, places: Sequence[Table], source: str, reading: Reading
) -> Geometry:
    """Lines that declare no system are measured in that in which places are snapped to them."""
    if lines.system or reading.crs:
        return lines
    with collecting():  # The places have their notes when they are read.
        found = [find_coordinates(table, reading) for table in places]
    if declared := next((one for one in found if one and not is_plane(one)), None):
        both = {"the places": declared, "the network": _vertices(lines, source)[0]}
        settled = with_doubts_noted(both, reading)["the network"]
        return replace(lines, system=settled.system, geographic=settled.geographic)
    return lines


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
    """The line of each link."""
    shapely = gis("shapely", f"Reading the lines in {source}")
    points, row_of_point = shapely.get_coordinates(geometry.lines, return_index=True)
    return Courses(tails, heads, np.bincount(row_of_point, minlength=len(tails)), points)


def _reach(vertices: Geometry, drawing: Drawing, source: str, reading: Reading) -> Reach:
    points, ground = vertices.points, _on_the_ground(vertices, source, reading)
    flat = np.ones(2)
    if ground.geographic and np.allclose(ground.points, points, atol=0.1):
        flat[0] = np.cos(np.radians(np.median(points[:, 1])))
    some = np.flatnonzero(~drawing.is_last)[:: 1 + len(points) // 100_000]
    steps = apart(ground.points[some], ground.points[some + 1], ground.geographic)
    some, steps = some[steps > 0], steps[steps > 0]
    scales = apart(points[some] * flat, points[some + 1] * flat, False) / steps

    def measure(starts: np.ndarray, ends: np.ndarray) -> np.ndarray:
        if not len(starts):
            return np.empty(0)
        with collecting():  # All the vertices together have had their notes.
            found = _on_the_ground(
                replace(vertices, points=np.vstack([starts, ends])), source, reading
            )
        return apart(found.points[: len(starts)], found.points[len(starts) :], found.geographic)

    touching = float(Reading.join_within)
    if is_plane(ground):  # Its unit may be a degree or a mile.
        lengths = np.bincount(drawing.line_of[some], steps)
        touching = min(touching, 1e-3 * np.median(lengths[lengths > 0]) if len(some) else 0)
    asked = (
        in_unit("join_within", reading.join_within, "m") if reading.gives("join_within") else None
    )
    per_metre = 2 * float(np.quantile(scales, 0.99)) if len(some) else 0
    return Reach(touching if asked is None else asked, touching, flat, per_metre, measure)


def _dividers(
    spots: np.ndarray,
    is_stop: np.ndarray,
    is_repeat: np.ndarray,
    is_last: np.ndarray,
    steps: np.ndarray,
) -> np.ndarray:
    """A vertex amid each stretch that has the ends of a straighter one, and two amid each loop."""
    stops, stretch_of = np.flatnonzero(is_stop), np.cumsum(is_stop) - 1
    tails, heads = spots[stops[:-1]], spots[stops[1:]]
    bends = np.flatnonzero(~is_stop & ~is_repeat)
    bends = bends[spots[bends] != heads[stretch_of[bends]]]
    counts = np.bincount(stretch_of[bends], minlength=len(tails))
    firsts, lengths = np.cumsum(counts) - counts, np.add.reduceat(steps, stops[:-1])

    real = np.flatnonzero(~is_last[stops[:-1]])
    pairs = pair_keys(tails[real], heads[real])
    is_rival, is_loop = counts > 0, (counts > 0) & (tails == heads)
    is_rival[real[least_of_each(pairs, counts[real] > 0, lengths[real])]] = False
    halves = (firsts + counts // 2)[is_rival & ~is_loop]
    thirds = [(firsts + n * counts // 3)[is_loop] for n in (1, 2)]
    return bends[np.unique(np.concatenate([halves, *thirds]))]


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


def _steps(vertices: Geometry, source: str, reading: Reading) -> tuple[np.ndarray, Unit | None]:
    """The distance from each vertex to the next."""
    ground = _on_the_ground(vertices, source, reading)
    steps = apart(ground.points[:-1], ground.points[1:], ground.geographic)
    return steps, None if is_plane(ground) else METRES


def _on_the_ground(vertices: Geometry, source: str, reading: Reading) -> Geometry:
    own = reading if vertices.system is None else reading.replace(crs=None)
    (ground,) = in_one_system({"the network": vertices}, own).values()
    if out_of_range(ground).any():
        raise InputError(
            f"The lines in {source} are not in degrees, as their system says they are."
        )
    return ground
