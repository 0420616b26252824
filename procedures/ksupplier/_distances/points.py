"""Distances computed from coordinates, on demand."""

import math

import numpy as np
from numpy.typing import ArrayLike
from scipy.spatial import KDTree
from scipy.spatial.distance import cdist

from ksupplier._base.arrays import Floats, Ints, ints, slices
from ksupplier._base.clock import Clock
from ksupplier._distances.base import Distances
from ksupplier._distances.boxes import Boxes
from ksupplier._distances.oracle import Oracle, runs
from ksupplier._tuning import Points as tuning

# The sphere of Neo4j's point.distance. An oracle has its own radius, in the unit of its distances.
_NEO4J_SPHERE_METRES = 6_378_140.0


class Points(Distances):
    """Straight-line distances between rows of coordinates. Without `sites` it is k-center.

    With `geographic`, the columns are longitude and latitude in degrees and perhaps a height, and
    distances are metres over the earth, as Neo4j's `point.distance` gives them. With
    `metres_per_unit` at 1000, those distances are kilometres.

    >>> Points([[0, 0], [3, 4]]).between([0], [1]).tolist()
    [5.0]
    """

    def __init__(
        self,
        clients: ArrayLike,
        sites: ArrayLike | None = None,
        geographic: bool = False,
        *,
        metres_per_unit: float = 1,
    ) -> None:
        of_clients = _embed(clients, geographic, metres_per_unit)
        of_sites = of_clients if sites is None else _embed(sites, geographic, metres_per_unit)
        if of_clients.xyz.shape[1] != of_sites.xyz.shape[1]:
            raise ValueError("clients and sites must have the same number of coordinates")
        earth_radius = _NEO4J_SPHERE_METRES / metres_per_unit
        super().__init__(PointOracle(of_clients, of_sites, geographic, earth_radius))


class _Cloud:
    """Euclidean coordinates, and heights above them."""

    def __init__(self, xyz: Floats, heights: Floats) -> None:
        self.xyz, self.heights, self.boxes = xyz, heights, Boxes(xyz)


class PointOracle(Oracle):
    def __init__(
        self, clients: _Cloud, sites: _Cloud, geographic: bool, earth_radius: float
    ) -> None:
        self._earth_radius = earth_radius
        self._clients, self._sites, self._geographic = clients, sites, geographic
        self.n_clients, self.n_sites = len(clients.xyz), len(sites.xyz)
        self.same_nodes = clients is sites
        self._has_heights = bool(clients.heights.any() or sites.heights.any())

    def between(self, clients: Ints, sites: Ints) -> Floats:
        # cdist here too, so that a pair rounds as it does in a block.
        steps = self._clients.xyz.take(clients, axis=0) - self._sites.xyz.take(sites, axis=0)
        lengths = self._over_ground(cdist(np.zeros((1, steps.shape[1])), steps)[0])
        if self._has_heights:
            return self._climb(lengths, self._sites.heights[sites], self._clients.heights[clients])
        return lengths

    def block(self, sites: Ints | None, clients: Ints | None, limit: float = math.inf) -> Floats:
        left = self._sites.xyz if sites is None else self._sites.xyz.take(sites, axis=0)
        right = self._clients.xyz if clients is None else self._clients.xyz.take(clients, axis=0)
        # cdist is fastest along its second argument.
        chords = cdist(left, right) if len(right) >= 16 else cdist(right, left).T
        lengths = self._over_ground(chords)
        if self._has_heights:
            rows = slice(None) if sites is None else sites
            columns = slice(None) if clients is None else clients
            return self._climb(
                lengths, self._sites.heights[rows, None], self._clients.heights[columns]
            )
        return lengths

    def of_clients(self, clients: Ints) -> "PointOracle":
        part = _Cloud(self._clients.xyz[clients], self._clients.heights[clients])
        return PointOracle(part, self._sites, self._geographic, self._earth_radius)

    def _over_ground(self, chords: Floats) -> Floats:
        if self._geographic:
            np.arcsin(np.minimum(chords, 1.0, out=chords), out=chords)
            chords *= 2 * self._earth_radius
        return chords

    def _climb(self, over_ground: Floats, one_height: Floats, other_height: Floats) -> Floats:
        at_mean_height = over_ground * (1 + (one_height + other_height) / (2 * self._earth_radius))
        return np.hypot(at_mean_height, one_height - other_height)

    def is_metric(self, clock: Clock) -> bool:
        return not self._has_heights

    def nearest(self, sites: Ints) -> tuple[Ints, Floats]:
        if self._has_heights or len(sites) <= tuning.fewest_sites_for_a_tree:
            return super().nearest(sites)
        position = ints(
            KDTree(self._sites.xyz[sites], balanced_tree=False).query(self._clients.xyz)[1]
        )
        return position, self.between(np.arange(self.n_clients), sites[position])

    def client_cells(self, count: int) -> Ints:
        return self._clients.boxes.cells(count)

    def site_cells(self, count: int) -> Ints:
        return self._sites.boxes.cells(count)

    def cell_floor(self, site_cells: Ints, client_cells: Ints, clock: Clock) -> Floats:
        site_centres, site_spreads = _balls(self._sites.xyz, site_cells)
        client_centres, client_spreads = _balls(self._clients.xyz, client_cells)
        lowest = min(0.0, self._clients.heights.min(), self._sites.heights.min())
        floor: np.ndarray = np.empty((len(site_centres), len(client_centres)), dtype=np.float32)
        for rows in slices(*floor.shape):
            clock.check()
            chords = cdist(site_centres[rows], client_centres) * (1 - 1e-6)  # For the short floats.
            chords -= site_spreads[rows, None] + client_spreads
            floor[rows] = self._over_ground(np.maximum(chords, 0)) * (
                1 + lowest / self._earth_radius
            )
        return floor


def _embed(points: ArrayLike, geographic: bool, metres_per_unit: float) -> _Cloud:
    """The earth becomes a sphere of diameter 1."""
    columns = np.array(points, dtype=np.float64, order="C")
    if columns.ndim == 1:
        columns = columns[:, None]
    if columns.ndim != 2 or not np.all(np.abs(columns) < 1e150):
        raise ValueError("points must be rows of finite coordinates")
    heights = np.zeros(len(columns))
    if not geographic:
        return _Cloud(columns, heights)
    if columns.shape[1] not in (2, 3) or np.any(np.abs(columns[:, 1]) > 90):
        raise ValueError("geographic points are a longitude and a latitude from -90 to 90")
    longitude, latitude = np.radians(columns[:, :2]).T
    ring = np.cos(latitude)
    unit = np.column_stack([ring * np.cos(longitude), ring * np.sin(longitude), np.sin(latitude)])
    return _Cloud(unit / 2, columns[:, 2] / metres_per_unit if columns.shape[1] == 3 else heights)


def _balls(points: Floats, cells: Ints) -> tuple[Floats, Floats]:
    """A centre and a radius for each cell."""
    order, starts = runs(cells)
    ordered = points[order]
    centres = (np.minimum.reduceat(ordered, starts) + np.maximum.reduceat(ordered, starts)) / 2
    offsets = np.linalg.norm(ordered - centres[cells[order]], axis=1)
    return centres, np.maximum.reduceat(offsets, starts)
