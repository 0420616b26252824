"""Where a line's end meets a line that passes close by, with no vertex in common."""

from collections.abc import Callable
from dataclasses import dataclass
from functools import cached_property
from typing import Any

import numpy as np
import pandas as pd
from scipy.sparse import coo_array
from scipy.sparse.csgraph import connected_components

from siting._model.extras import gis
from siting._model.roads import spans
from siting._reading.segments import apart, feet, least_of_each

_ENDS_AT_ONCE = 50_000


@dataclass(frozen=True, eq=False)
class Drawing:
    """The vertices of lines, one line after another."""

    points: np.ndarray
    line_of: np.ndarray
    spots: np.ndarray  # a number that the vertices share at which lines meet
    continues: np.ndarray  # for each line: itself, or the one that it carries on across a gap

    @cached_property
    def is_first(self) -> np.ndarray:
        return np.diff(self.line_of, prepend=-1) != 0

    @cached_property
    def is_last(self) -> np.ndarray:
        return np.append(self.is_first[1:], True)


@dataclass(frozen=True)
class Reach:
    """How close an end must come, and how that is measured."""

    metres: float
    touching: float  # A gap of up to this is a flaw in the drawing. A wider one is travelled.
    flat: np.ndarray  # what to multiply x and y by, for both to be to about the same scale
    per_metre: float  # at least as many of those units as make a metre
    measure: Callable[[np.ndarray, np.ndarray], np.ndarray]


def joined(drawing: Drawing, reach: Reach) -> Drawing:
    """The drawing with a vertex wherever an end meets a line, and a line across each wide gap."""
    points = drawing.points
    ends, segments, shares = _near_misses(drawing, points * reach.flat, reach)
    before, after = points[segments], points[segments + 1]
    nearest = before + shares[:, None] * (after - before)
    gaps = reach.measure(points[ends], nearest)
    # Rounding must not part an end from the very line that it lies on.
    met = np.flatnonzero(gaps <= max(reach.metres, 1e-4 * reach.touching))
    if not len(met):
        return drawing
    met = met[np.lexsort((shares[met], segments[met]))]
    ends, segments, nearest, gaps = ends[met], segments[met], nearest[met], gaps[met]

    vertices = segments + (shares[met] > 0.5)
    is_new = reach.measure(points[vertices], nearest) > reach.touching
    nearest = np.where(is_new[:, None], nearest, points[vertices])
    fresh = len(points) + pd.factorize(nearest @ [1, 1j])[0]
    targets = np.where(is_new, fresh, drawing.spots[vertices])
    at = segments[is_new] + 1

    is_wide = gaps > reach.touching
    tips = np.flatnonzero(drawing.is_first | drawing.is_last)
    crossings = pd.DataFrame({"spot": drawing.spots[tips], "tip": tips}).merge(
        pd.DataFrame({"spot": drawing.spots[ends], "gap": np.arange(len(ends))})[is_wide]
    )
    tips, wide = (crossings[name].to_numpy() for name in ("tip", "gap"))

    def with_additions(own: np.ndarray, of_targets: np.ndarray) -> np.ndarray:
        """A line across a gap runs the way of the one that it carries on, which may be one-way."""
        across = np.stack([own[tips], of_targets[wide]], axis=1)
        across[drawing.is_first[tips]] = across[drawing.is_first[tips], ::-1]
        inserted = np.insert(own, at, of_targets[is_new], axis=0)
        return np.concatenate([inserted, across.reshape(-1, *own.shape[1:])])

    touches = drawing.spots[ends[~is_wide]], targets[~is_wide]
    size = len(points) + len(ends)
    merged = connected_components(coo_array((np.ones(len(touches[0])), touches), (size, size)))[1]
    added = len(drawing.continues) + np.arange(len(tips)).repeat(2)
    return Drawing(
        with_additions(points, nearest),
        np.append(np.insert(drawing.line_of, at, drawing.line_of[at]), added),
        merged[with_additions(drawing.spots, targets)].astype(np.int64),
        np.append(drawing.continues, drawing.line_of[tips]),
    )


def _near_misses(
    drawing: Drawing, flat: np.ndarray, reach: Reach
) -> tuple[np.ndarray, np.ndarray, np.ndarray]:
    """Ends that may be within reach of a line, with its nearest segment and the part of that."""
    radius = max(reach.metres, reach.touching) * reach.per_metre
    firsts, lasts = np.flatnonzero(drawing.is_first), np.flatnonzero(drawing.is_last)
    tips = np.concatenate([firsts, lasts])
    tips = tips[~pd.Index(drawing.spots[tips]).duplicated()]
    ends, lines = _passing(drawing, flat, tips, radius)
    # A line may also come back to itself, as a turning circle does.
    own = np.searchsorted(lasts, tips)
    may_return = (np.bincount(drawing.spots)[drawing.spots[tips]] == 1) & (lasts - firsts > 2)[own]
    ends, lines = np.append(ends, tips[may_return]), np.append(lines, own[may_return])

    counts = (lasts - firsts)[lines]
    pairs, segments = np.arange(len(ends)).repeat(counts), spans(firsts[lines], counts)
    ends = ends[pairs]
    shares, gaps = feet(flat[ends], flat[segments], flat[segments + 1])
    run = np.append(0, np.cumsum(apart(flat[:-1], flat[1:], False)))
    behind = np.maximum(run[ends] - run[segments + 1], run[segments] - run[ends])
    is_other = drawing.line_of[ends] != drawing.line_of[segments]
    near = np.flatnonzero((gaps <= radius) & (is_other | (behind > 2 * radius)))
    near = near[least_of_each(pairs[near], gaps[near])]
    return ends[near], segments[near], shares[near]


def _passing(
    drawing: Drawing, flat: np.ndarray, tips: np.ndarray, radius: float
) -> tuple[np.ndarray, np.ndarray]:
    """Pairs of an end and a line that passes within the radius, and has no vertex at it."""
    shapely: Any = gis("shapely", "Joining lines")
    line_of = np.cumsum(drawing.is_first) - 1
    index = shapely.STRtree(shapely.linestrings(flat, indices=line_of))
    meetings = np.sort(drawing.spots << 32 | line_of)
    found = []
    for some in np.array_split(tips, 1 + len(tips) // _ENDS_AT_ONCE):
        # The index looks only at a shape's bounds, so a diagonal does for a square.
        rows, lines = index.query(shapely.linestrings(flat[some, None] + [[-radius], [radius]]))
        keys = drawing.spots[some[rows]] << 32 | lines
        is_apart = meetings[np.searchsorted(meetings, keys).clip(max=len(meetings) - 1)] != keys
        rows, lines = rows[is_apart], lines[is_apart]
        gaps = shapely.distance(shapely.points(flat[some])[rows], index.geometries[lines])
        found.append(np.stack([some[rows], lines])[:, gaps <= radius])
    ends, lines = np.hstack(found)
    return ends, lines
