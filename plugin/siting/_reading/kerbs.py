"""The point of a street that is nearest to a place, and the links once they are cut there."""

from dataclasses import dataclass, replace
from functools import cached_property
from typing import Any

import numpy as np
import pandas as pd
from scipy.spatial import KDTree

from siting._model.extras import gis
from siting._model.roads import Courses, spans
from siting._reading.links import Links
from siting._reading.segments import apart, least_of_each, wrapped
from siting._reading.streets import Streets

# Cuts that are closer than this part of their street's length are one: a millimetre in a
# kilometre. The shortest link decides in how many rounds a search has to count.
_SAME_CUT = 1e-6
_POINTS_AT_ONCE = 100_000


@dataclass(frozen=True)
class Kerbs:
    """For each place, where it meets the road."""

    lines: np.ndarray
    shares: np.ndarray  # the part of the line that lies before it
    segments: np.ndarray  # how many of the line's segments do
    points: np.ndarray

    def plus(self, other: "Kerbs") -> "Kerbs":
        both = zip(vars(self).values(), vars(other).values(), strict=True)
        return Kerbs(*map(np.concatenate, both))


@dataclass(frozen=True)
class KerbFinder:
    """Degrees are searched in Mercator's projection, where what is nearest stays nearest."""

    streets: Streets
    usable: np.ndarray  # the lines that a place may be put on
    geographic: bool

    def nearest(self, places: np.ndarray) -> Kerbs:
        sought = self._flat(places)
        found, along = np.empty(len(places), np.int64), np.empty(len(places))
        # Neighbours in turn keep to one part of the index, which is much quicker.
        order = KDTree(sought, balanced_tree=False).indices
        for rows in np.array_split(order, 1 + len(order) // _POINTS_AT_ONCE):
            found[rows], along[rows] = self._located(sought[rows])
        hit, of_place = np.unique(self.usable[found], return_inverse=True)
        lines = self.streets.lines.take(hit)
        first, last = lines.starts[of_place], (lines.starts + lines.sizes - 1)[of_place]

        flat = self._flat(lines.points)
        run = _running(flat, lines.starts, False)
        at = np.clip(np.searchsorted(run, run[first] + along, "right") - 1, first, last - 1)
        step = run[at + 1] - run[at]
        part = np.clip((along - (run[at] - run[first])) / np.where(step, step, 1), 0, 1)
        points = self._unflat(flat[at] + part[:, None] * (flat[at + 1] - flat[at]))

        run = _running(lines.points, lines.starts, self.geographic)
        before = run[at] - run[first] + apart(lines.points[at], points, self.geographic)
        whole = run[last] - run[first]
        shares = np.clip(before / np.where(whole, whole, 1), 0, 1)
        return Kerbs(hit[of_place], shares, at - first, points)

    def _located(self, flat: np.ndarray) -> tuple[np.ndarray, np.ndarray]:
        """Each point's nearest line in the index, and how far along that it lies."""
        points = self._shapely.points(flat)
        rows, lines = self._index.query_nearest(points)
        # Between two that are equally near their position decides, and not the source's order.
        at, starts = self.streets.lines.points, self.streets.lines.starts[self.usable[lines]]
        found = lines[least_of_each(rows, *at[starts].T, *at[starts + 1].T)]
        return found, self._shapely.line_locate_point(self._index.geometries[found], points)

    @cached_property
    def _shapely(self) -> Any:
        return gis("shapely", "Snapping to a road, unlike snap='junction',")

    @cached_property
    def _index(self) -> Any:
        lines = self.streets.lines.take(self.usable)
        owners = np.repeat(np.arange(len(lines.sizes)), lines.sizes)
        shapes = self._shapely.linestrings(self._flat(lines.points), indices=owners)
        return self._shapely.STRtree(shapes, node_capacity=4)

    @cached_property
    def _meridian(self) -> float:
        """One amid the roads, so that they may cross the date line."""
        east = np.radians(self.streets.lines.points[:, 0])
        return round(np.degrees(np.arctan2(np.sin(east).sum(), np.cos(east).sum())))

    def _flat(self, points: np.ndarray) -> np.ndarray:
        if not self.geographic:
            return points
        east = np.radians(wrapped(points[:, 0] - self._meridian))
        return np.column_stack([east, np.arcsinh(np.tan(np.radians(points[:, 1])))])

    def _unflat(self, flat: np.ndarray) -> np.ndarray:
        if not self.geographic:
            return flat
        east = wrapped(np.degrees(flat[:, 0]) + self._meridian)
        return np.column_stack([east, np.degrees(np.arctan(np.sinh(flat[:, 1])))])


@dataclass(frozen=True)
class Cut:
    links: Links
    nodes: np.ndarray  # of each kerb
    points: np.ndarray  # of the new nodes
    courses: Courses


def cut_at(kerbs: Kerbs, links: Links, streets: Streets, n_nodes: int) -> Cut:
    """Each link of a line with kerbs becomes a chain, over which its own length is shared out."""
    lines = streets.lines
    nodes = np.where(kerbs.shares < 0.5, lines.tails[kerbs.lines], lines.heads[kerbs.lines])
    inner = np.flatnonzero((kerbs.shares > _SAME_CUT) & (kerbs.shares < 1 - _SAME_CUT))
    inner = inner[np.lexsort((kerbs.shares[inner], kerbs.lines[inner]))]
    is_new = np.diff(kerbs.lines[inner], prepend=-1) != 0
    is_new |= np.diff(kerbs.shares[inner], prepend=0) > _SAME_CUT
    nodes[inner] = n_nodes + np.cumsum(is_new) - 1
    cuts = Kerbs(*(values[inner[is_new]] for values in vars(kerbs).values()))

    pieces, shares, n_pieces = _pieces(lines, cuts, n_nodes)
    is_cut = np.append(n_pieces, 0)[streets.of_link] > 0
    whole, theirs = links.take(is_cut), streets.of_link[is_cut]
    is_against = whole.tails != lines.tails[theirs]
    # The second link of a loop is its way back.
    is_against |= (whole.tails == whole.heads) & pd.Index(theirs).duplicated()
    counts = n_pieces[theirs]
    rows = spans((np.cumsum(n_pieces) - n_pieces)[theirs], counts)
    ends = np.stack([pieces.tails[rows], pieces.heads[rows]])
    tails, heads = np.where(np.repeat(is_against, counts), ends[::-1], ends)
    lengths = np.repeat(whole.lengths, counts) * shares[rows]
    chains = replace(links, tails=tails, heads=heads, lengths=lengths)

    is_drawn = lines.sizes > 2
    is_drawn[streets.rivals] = True
    courses = lines.take(is_drawn & (n_pieces == 0)).plus(pieces)
    return Cut(links.take(~is_cut).plus(chains), nodes, cuts.points, courses)


def _pieces(lines: Courses, cuts: Kerbs, n_nodes: int) -> tuple[Courses, np.ndarray, np.ndarray]:
    """The pieces in order, the part of its line that each is, and how many each line has."""
    hit, firsts, counts = np.unique(cuts.lines, return_index=True, return_counts=True)

    def ends(at_cuts: np.ndarray, at_tails: Any, at_heads: Any) -> tuple[np.ndarray, np.ndarray]:
        return (
            np.insert(at_cuts, firsts, at_tails, axis=0),
            np.insert(at_cuts, firsts + counts, at_heads, axis=0),
        )

    first, last = lines.starts[hit], (lines.starts + lines.sizes - 1)[hit]
    start, end = ends(lines.starts[cuts.lines] + cuts.segments, first, last - 1)
    nodes = ends(n_nodes + np.arange(len(cuts.lines)), lines.tails[hit], lines.heads[hit])
    pieces = Courses(*nodes, end - start + 2, lines.points[spans(start, end - start + 2)])
    outer = pieces.starts, pieces.starts + pieces.sizes - 1
    pieces.points[outer[0]], pieces.points[outer[1]] = ends(
        cuts.points, lines.points[first], lines.points[last]
    )
    n_pieces = np.zeros(len(lines.sizes), np.int64)
    n_pieces[hit] = counts + 1
    before, after = ends(cuts.shares, 0, 1)
    return pieces, after - before, n_pieces


def _running(points: np.ndarray, starts: np.ndarray, geographic: bool) -> np.ndarray:
    """The length up to each point, without the steps from one line to the next."""
    steps = np.append(0, apart(points[:-1], points[1:], geographic))
    steps[starts] = 0
    return np.cumsum(steps)
