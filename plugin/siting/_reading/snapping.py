"""Moving places to the nearest junction or road of a network's main part."""

from dataclasses import dataclass, replace
from functools import cached_property

import numpy as np
import pandas as pd

from siting._model.config import Reading
from siting._model.errors import InputError, a_few, counted
from siting._model.notes import collecting, note
from siting._model.numbers import readable
from siting._model.roads import Courses
from siting._model.units import in_unit
from siting._reading.geometry import Geometry
from siting._reading.kerbs import KerbFinder, Kerbs
from siting._reading.measures.points import (
    flattened,
    out_of_range,
    require_comparable,
    require_in_range,
    straight_lines,
)
from siting._reading.mistakes import note_unlikely_positions
from siting._reading.network import Junctions, Parts
from siting._reading.places import Places, Sides
from siting._reading.segments import apart, feet, wrapped
from siting._reading.streets import Streets, in_system_of
from siting._reading.systems import Positions, in_one_system, is_plane

LONG_SNAP_METRES = 500
NETWORK = "the network"
_FAR_ALONG_METRES = 50
_METRES_PER_DEGREE = 111_320
_SEGMENTS_TRIED = 10_000_000  # for all the places together, to see if a note is due


@dataclass(frozen=True)
class Snapped:
    """Those places of one side that were moved."""

    whose: str
    rows: np.ndarray
    gaps: np.ndarray
    kerbs: Kerbs | None  # None if they went to junctions


def lie_at(places: Places, junctions: Junctions, rows: np.ndarray, reading: Reading) -> bool:
    """Whether most places have no junction nearer than these, which are given as rows or -1."""
    assert places.position and junctions.position
    found = {places.whose: places.position, NETWORK: junctions.position}
    with collecting():  # Snapping says the same, if it comes to that.
        own = (
            reading
            if any(one.system is None for one in found.values())
            else reading.replace(crs=None)
        )
        here, network = map(flattened, in_one_system(found, own).values())
    usable = [one.located & ~out_of_range(one) for one in (here, network)]
    paired = np.flatnonzero((rows >= 0) & usable[0] & usable[1][rows])[:1000]
    if not len(paired) or here.geographic != network.geographic:
        return False
    sample, each = here.take(paired), np.arange(len(paired))
    apart = straight_lines(sample, network.take(rows[paired])).between(each, each)

    def are_the_nearest(among: np.ndarray) -> bool:
        _, nearest = straight_lines(sample, network.take(among)).nearest_sites()
        return bool((apart <= nearest * (1 + 1e-9)).mean() > 0.9)

    # Ids that agree by chance fail among these few already, which spares an index of all.
    return are_the_nearest(rows[paired]) and are_the_nearest(usable[1])


class Snapper:
    """Looks at the coordinates only once it is asked something that depends on them."""

    def __init__(self, sides: Sides, junctions: Junctions, parts: Parts, reading: Reading) -> None:
        self._sides, self._junctions, self._parts, self._reading = sides, junctions, parts, reading
        self._limit = in_unit("max_snap", reading.max_snap, "m")
        is_layer = junctions.courses and junctions.courses.of_layer
        self.kind = reading.snap or ("road" if is_layer else "junction")
        self.snapped: list[Snapped] = []

    @property
    def words(self) -> str:
        """For the summary; empty if nothing was snapped."""
        if not self.snapped:
            return ""
        gaps = np.concatenate([one.gaps for one in self.snapped])
        where = " to the road" * (self.kind == "road")
        cost = f", at {readable(self._reading.snap_cost)} a metre" * bool(self._reading.snap_cost)
        farthest = self._shown(gaps.max())
        return f"{counted(len(gaps), 'place')} snapped{where}, by at most {farthest}{cost}"

    @cached_property
    def positions(self) -> Positions:
        found = self._sides.positions() | (
            {NETWORK: own} if (own := self._junctions.position) else {}
        )
        positions = {
            whose: flattened(one) for whose, one in in_one_system(found, self._reading).items()
        }
        require_comparable(self._sides, positions)
        if out_of_range(positions[NETWORK]).any():
            raise InputError(
                f"The latitudes or longitudes of {self._junctions.title} are out of range. They "
                "may be swapped, or not in degrees."
            )
        for places in filter(self.can_place, self._sides):
            require_in_range(places, positions[places.whose])
        note_unlikely_positions(self._sides, positions, self._reading)
        return positions

    def can_place(self, places: Places) -> bool:
        return self._junctions.position is not None and places.position is not None

    def located(self, places: Places) -> np.ndarray:
        return self.positions[places.whose].located

    def snap(self, places: Places, nodes: np.ndarray) -> np.ndarray:
        """The same nodes, with a junction for each located place that had -1.

        That is the nearest one, or else an end of the nearest road, which has yet to be cut.
        """
        loose = (nodes < 0) & self.located(places)
        places.nodes.refuse(
            (nodes < 0) & ~loose,
            "There is neither a junction nor a location",
            "Fill one in, or leave them out.",
        )
        here, ids = self.positions[places.whose].take(loose), places.nodes.ids[loose]
        nodes, kerbs = nodes.copy(), None
        if self.kind == "road":
            kerbs = self._finder.nearest(here.points)
            gaps = apart(here.points, kerbs.points, here.geographic)
            nodes[loose] = self.streets.lines.tails[kerbs.lines]
            self._note_guesses(places, ids[np.isin(kerbs.lines, self.streets.guessed)])
        else:
            rows, gaps = self._nearest(here)
            nodes[loose] = self._junctions.nodes[rows]
            self._note_nearer_roads(here, self.positions[NETWORK].points[rows], gaps)
        self._check(places, ids, gaps)
        self.snapped.append(Snapped(places.whose, np.flatnonzero(loose), gaps, kerbs))
        return nodes

    @cached_property
    def nodes(self) -> Geometry:
        """The position of every node. Those that are no junctions have none."""
        network = self.positions[NETWORK]
        points = np.full((self._parts.n_nodes, network.points.shape[1]), np.nan)
        points[self._junctions.nodes] = network.points
        return replace(network, points=points, lines=None, areas=None)

    @cached_property
    def streets(self) -> Streets:
        if self.nodes.points.shape[1] != 2:
            raise InputError("snap is 'road', which needs positions with two coordinates.")
        links = self._parts.links
        is_turned = self._reading.direction == "from_facility"
        return Streets.of(links.turned() if is_turned else links, self.nodes, self._courses)

    @cached_property
    def _courses(self) -> Courses | None:
        assert self._junctions.position
        own, courses = self._junctions.position, self._junctions.courses
        return in_system_of(self.positions[NETWORK], own, courses)

    @cached_property
    def _is_road(self) -> np.ndarray:
        """Which links a place may be put on. One of no length only ties two nodes together."""
        links, usable = self._parts.links, self._parts.main & self.nodes.located
        found = usable[links.tails] & usable[links.heads]
        return found & (links.lengths > 0) if links.lengths[found].any() else found

    @cached_property
    def _finder(self) -> KerbFinder:
        usable = np.flatnonzero(np.bincount(self.streets.of_link[self._is_road]))
        if not len(usable):
            raise InputError(
                f"No link in the main part of {self._junctions.title} has a position at both "
                "ends. Add them, or give snap='junction'."
            )
        return KerbFinder(self.streets, usable, self.nodes.geographic)

    @cached_property
    def _targets(self) -> np.ndarray:
        """The rows of the junctions to snap to, in an order that the source has no say in."""
        network, ids = self.positions[NETWORK], self._junctions.ids
        nodes, courses = self._junctions.nodes, self._junctions.courses
        is_junction = ~np.isin(nodes, courses.dividers if courses else [])
        rows = np.flatnonzero(self._parts.main[nodes] & network.located & is_junction)
        if not len(rows):
            raise InputError(
                f"No junction in the main part of {self._junctions.title} has a position."
            )
        table = pd.DataFrame(network.points[rows], index=rows)
        axes = list(table.columns)
        table["id"] = ""
        if ids and (stacked := table.duplicated(axes, keep=False).to_numpy()).any():
            table.loc[stacked, "id"] = ids.take(rows[stacked]).text.to_pylist()
        return table.sort_values([*axes, "id"]).drop_duplicates(axes).index.to_numpy()

    def _nearest(self, places: Geometry) -> tuple[np.ndarray, np.ndarray]:
        lines = straight_lines(places, self.positions[NETWORK].take(self._targets))
        nearest, gaps = lines.nearest_sites()
        return self._targets[nearest], gaps

    def _check(self, places: Places, ids: np.ndarray, gaps: np.ndarray) -> None:
        limit = self._long_snap() if self._limit is None else self._limit
        far = np.flatnonzero(gaps > limit)
        if not len(far):
            return
        far = far[np.argsort(-gaps[far], kind="stable")]
        finding = (
            f"The network's main part is more than {self._shown(limit)} from "
            f"{counted(len(far), places.nodes.role)}: {a_few(ids[far])}. The first is "
            f"{self._shown(gaps[far[0]])} away."
        )
        if self._limit is not None:
            raise InputError(f"{finding} Correct the positions or the network, or raise max_snap.")
        cost = "" if self._reading.snap_cost else " That stretch costs nothing without snap_cost."
        note(f"{finding}{cost} Say how far is acceptable with max_snap.")

    def _note_guesses(self, places: Places, ids: np.ndarray) -> None:
        if len(ids):
            note(
                f"The road of {counted(len(ids), places.nodes.role)} ({a_few(ids)}) joins the same "
                "two junctions as another, and their lengths do not show which line is which "
                "link. Give one of them a junction of its own, or give snap='junction'."
            )

    def _note_nearer_roads(self, places: Geometry, junctions: np.ndarray, gaps: np.ndarray) -> None:
        """Say so if a place would meet the road far from its junction. This needs no index."""
        if self._reading.snap or places.points.shape[1] != 2:
            return
        far = min(self._usual_span / 10, np.inf if is_plane(places) else _FAR_ALONG_METRES)
        doubtful = np.flatnonzero(gaps > far)
        if not len(doubtful):
            return
        links, at = self._parts.links.take(self._is_road), self.nodes.points
        starts, ends = at[links.tails], at[links.heads]
        if courses := self._courses:
            drawn = courses.take(self._parts.main[courses.tails] & (courses.sizes > 2))
            rows = np.delete(np.arange(len(drawn.points)), drawn.starts)
            starts = np.vstack([starts, drawn.points[rows - 1]])
            ends = np.vstack([ends, drawn.points[rows]])
        doubtful = doubtful[np.argsort(-gaps[doubtful], kind="stable")]
        for row in doubtful[:: 1 + len(doubtful) * len(starts) // _SEGMENTS_TRIED]:
            junction, *segments = (
                _seen_from(places.points[row], one, places)
                for one in (junctions[[row]], starts, ends)
            )
            to_a_road = feet(np.zeros(2), *segments)[1].min(initial=np.inf)
            if np.hypot(*junction[0]) > np.hypot(far, to_a_road):
                note(
                    "Places are snapped to junctions, although some lie along a road, well away "
                    "from any. Give snap='road' to start their trips at the nearest point of a "
                    "road, or confirm this with snap='junction'."
                )
                return

    def _long_snap(self) -> float:
        """On a plane, whose unit is not known, twice the span of a usual link is long too."""
        if not is_plane(self.nodes):
            return LONG_SNAP_METRES
        return min(LONG_SNAP_METRES, 2 * self._usual_span)

    @cached_property
    def _usual_span(self) -> float:
        links, nodes = self._parts.links, self.nodes
        rows = np.flatnonzero(nodes.located[links.tails] & nodes.located[links.heads])
        links = links.take(rows[:: 1 + len(rows) // 100_000])
        starts, ends = nodes.points[links.tails], nodes.points[links.heads]
        spans = apart(starts, ends, nodes.geographic)
        return float(np.median(spans[spans > 0])) if spans.any() else np.inf

    def _shown(self, gap: float) -> str:
        return readable(gap) if is_plane(self.positions[NETWORK]) else f"{gap:,.0f} m"


def _seen_from(origin: np.ndarray, points: np.ndarray, like: Geometry) -> np.ndarray:
    """On a plane around the origin, in the unit of the gaps."""
    around = points - origin
    if like.geographic:
        around[:, 0] = wrapped(around[:, 0]) * np.cos(np.radians(origin[1]))
        around *= _METRES_PER_DEGREE
    return around
