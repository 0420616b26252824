"""Moving places to the nearest junction of a network's main part."""

from functools import cached_property

import numpy as np
import pandas as pd

from siting._model.config import Config
from siting._model.errors import InputError, a_few, counted
from siting._model.notes import collecting, note
from siting._model.plan import readable
from siting._model.units import in_unit
from siting._reading.geometry import Geometry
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
from siting._reading.systems import Positions, in_one_system, is_plane

LONG_SNAP_METRES = 500
NETWORK = "the network"


def lie_at(places: Places, junctions: Junctions, rows: np.ndarray, config: Config) -> bool:
    """Whether most places have no junction nearer than these, which are given as rows or -1."""
    assert places.position and junctions.position
    found = {places.whose: places.position, NETWORK: junctions.position}
    with collecting():  # Snapping says the same, if it comes to that.
        own = (
            config
            if any(one.system is None for one in found.values())
            else config.replace(crs=None)
        )
        here, network = map(flattened, in_one_system(found, own).values())
    usable = [one.located & ~out_of_range(one) for one in (here, network)]
    paired = np.flatnonzero((rows >= 0) & usable[0] & usable[1][rows])[:1000]
    if not len(paired) or here.geographic != network.geographic:
        return False
    sample, each = here.take(paired), np.arange(len(paired))
    apart = straight_lines(sample, network.take(rows[paired])).between(each, each)
    _, nearest = straight_lines(sample, network.take(usable[1])).nearest_sites()
    return bool((apart <= nearest * (1 + 1e-9)).mean() > 0.9)


class Snapper:
    """Looks at the coordinates only once it is asked something that depends on them."""

    def __init__(self, sides: Sides, junctions: Junctions, parts: Parts, config: Config) -> None:
        self._sides, self._junctions, self._parts, self._config = sides, junctions, parts, config
        self._limit = in_unit("max_snap", config.max_snap, "m")
        self._gaps = np.empty(0)

    @property
    def words(self) -> str:
        """For the summary; empty if nothing was snapped."""
        if not len(self._gaps):
            return ""
        farthest = self._shown(self._gaps.max())
        return f"{counted(len(self._gaps), 'place')} snapped, by at most {farthest}"

    @cached_property
    def positions(self) -> Positions:
        found = self._sides.positions() | (
            {NETWORK: own} if (own := self._junctions.position) else {}
        )
        positions = {
            whose: flattened(one) for whose, one in in_one_system(found, self._config).items()
        }
        require_comparable(self._sides, positions)
        if out_of_range(positions[NETWORK]).any():
            raise InputError(
                f"The latitudes or longitudes of {self._junctions.title} are out of range. They "
                "may be swapped, or not in degrees."
            )
        for places in filter(self.can_place, self._sides):
            require_in_range(places, positions[places.whose])
        note_unlikely_positions(self._sides, positions, self._config)
        return positions

    def can_place(self, places: Places) -> bool:
        return self._junctions.position is not None and places.position is not None

    def located(self, places: Places) -> np.ndarray:
        return self.positions[places.whose].located

    def snap(self, places: Places, nodes: np.ndarray) -> np.ndarray:
        """The same nodes, with the nearest junction for each located place that had -1."""
        loose = (nodes < 0) & self.located(places)
        places.nodes.refuse(
            (nodes < 0) & ~loose,
            "There is neither a junction nor a location",
            "Fill one in, or leave them out.",
        )
        rows, gaps = self._nearest(self.positions[places.whose].take(loose))
        self._gaps = np.append(self._gaps, gaps)
        self._check(places, places.nodes.ids[loose], gaps)
        nodes = nodes.copy()
        nodes[loose] = self._junctions.nodes[rows]
        return nodes

    @cached_property
    def _targets(self) -> np.ndarray:
        """The rows of the junctions to snap to, in an order that the source has no say in."""
        network, ids = self.positions[NETWORK], self._junctions.ids
        rows = np.flatnonzero(self._parts.main[self._junctions.nodes] & network.located)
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
        note(f"{finding} That stretch costs nothing. Say how far is acceptable with max_snap.")

    def _long_snap(self) -> float:
        """On a plane, whose unit is not known, twice the span of a usual link is long too."""
        network = self.positions[NETWORK]
        if not is_plane(network):
            return LONG_SNAP_METRES
        points = np.full((self._parts.n_nodes, network.points.shape[1]), np.nan)
        points[self._junctions.nodes] = network.points
        links = self._parts.links
        spans = np.linalg.norm(points[links.tails] - points[links.heads], axis=1)
        spans = spans[spans > 0]
        return (
            min(LONG_SNAP_METRES, 2 * float(np.median(spans))) if len(spans) else LONG_SNAP_METRES
        )

    def _shown(self, gap: float) -> str:
        return readable(gap) if is_plane(self.positions[NETWORK]) else f"{gap:,.0f} m"
