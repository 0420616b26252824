"""Distances computed from coordinates, on demand."""

import math
from functools import cached_property

import numpy as np
from numpy.typing import ArrayLike
from scipy.spatial import KDTree
from scipy.spatial.distance import cdist

from ksupplier._base.arrays import Floats, Ints, first_of, ints, number, slices, stable_order
from ksupplier._base.clock import Clock
from ksupplier._distances.balls import Balls
from ksupplier._distances.base import Distances
from ksupplier._distances.boxes import Boxes, grid_cells
from ksupplier._distances.oracle import Cells, Oracle, runs
from ksupplier._tuning import Points as tuning

# The sphere of Neo4j's point.distance. An oracle has its own radius, in the unit of its distances.
_NEO4J_SPHERE_METRES = 6_378_140.0
_LAST_DIGITS = 1 + 1e-12  # A k-d tree adds up in another order than cdist, and so rounds otherwise.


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

    def take(self, points: Ints) -> "_Cloud":
        return _Cloud(self.xyz[points], self.heights[points])

    @cached_property
    def tree(self) -> KDTree:
        return KDTree(self.xyz, balanced_tree=False)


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

    def subset(self, clients: Ints, sites: Ints | None) -> "PointOracle":
        of_sites = self._sites if sites is None else self._sites.take(sites)
        return self._between(self._clients.take(clients), of_sites)

    @property
    def can_snap(self) -> bool:
        return self._suits_a_tree

    def snapped(self, clients: Ints, count: int) -> tuple[Oracle, float]:
        stand_ins, _, offsets = self._on_a_grid(self._sites, count)
        return self._between(self._clients.take(clients), stand_ins), float(offsets.max())

    def in_cells(self, n_clients: int, n_sites: int) -> Cells | None:
        if self._has_heights:
            return super().in_cells(n_clients, n_sites)
        clients, of_client, offsets = self._on_a_grid(self._clients, n_clients)
        sites, _, slacks = self._on_a_grid(self._sites, n_sites)
        return Cells(self._between(clients, sites), of_client, offsets, float(slacks.max()))

    def _on_a_grid(self, cloud: _Cloud, count: int) -> tuple[_Cloud, Ints, Floats]:
        """At most this many stand-ins, that of each point, and how far from it each point is."""
        points = cloud.xyz
        if count >= len(points):
            return cloud, np.arange(len(points)), np.zeros(len(points))
        cells = grid_cells(points, count)
        centres = _balls(points, cells)[0]
        if self._geographic:
            centres /= 2 * np.maximum(np.linalg.norm(centres, axis=1, keepdims=True), 1e-300)
        offsets = self._over_ground(np.linalg.norm(points - centres[cells], axis=1))
        return _Cloud(centres, np.zeros(len(centres))), cells, offsets

    def _between(self, clients: _Cloud, sites: _Cloud) -> "PointOracle":
        return PointOracle(clients, sites, self._geographic, self._earth_radius)

    def chord(self, radius: float) -> float:
        if not self._geographic:
            return radius
        return math.sin(min(radius / (2 * self._earth_radius), math.pi / 2))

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
        distinct = first_of(number(*self._sites.xyz[sites].T))
        tree = KDTree(self._sites.xyz[sites[distinct]], balanced_tree=False)
        position, lengths = (
            np.zeros(self.n_clients, dtype=np.int64),
            np.full(self.n_clients, np.inf),
        )
        tied, count = np.arange(self.n_clients), 2
        while len(tied):  # Of the sites that the tree cannot tell apart, `between` decides.
            ranks, still_tied = list(range(1, min(count, tree.n) + 1)), []
            for rows in slices(len(tied), count):
                chords, found = tree.query(self._clients.xyz[tied[rows]], ranks)
                is_tie = chords <= chords[:, :1] * _LAST_DIGITS
                for ties, near in zip(is_tie.T, distinct[found.T], strict=True):
                    clients, near = tied[rows][ties], near[ties]
                    exact = self.between(clients, sites[near])
                    wins = exact < lengths[clients]
                    position[clients[wins]], lengths[clients[wins]] = near[wins], exact[wins]
                still_tied.append(tied[rows][is_tie[:, -1] & (count < tree.n)])
            tied, count = np.concatenate(still_tied), 4 * count
        return position, lengths

    def clients_within(self, sites: Ints, radius: float) -> Balls:
        if (pairs := self._pairs(self._sites.xyz[sites], self._clients, radius)) is None:
            return super().clients_within(sites, radius)
        lengths = self.between(pairs[1], sites[pairs[0]])
        return Balls.of(np.bincount(pairs[0], None, len(sites)), pairs[1], lengths).within(radius)

    def sites_within(self, clients: Ints, radius: float) -> Balls:
        if (pairs := self._pairs(self._clients.xyz[clients], self._sites, radius)) is None:
            return super().sites_within(clients, radius)
        lengths = self.between(clients[pairs[0]], pairs[1])
        return Balls.of(np.bincount(pairs[0], None, len(clients)), pairs[1], lengths).within(radius)

    def _pairs(self, centres: Floats, cloud: _Cloud, radius: float) -> tuple[Ints, Ints] | None:
        """All that may be within the radius, by centre; None if reading whole rows is faster."""
        if not self._suits_a_tree or len(centres) * len(cloud.xyz) < tuning.fewest_pairs_for_a_tree:
            return None
        radius = self.chord(radius)
        some = [
            points[:: 1 + len(points) // count]
            for points, count in ((centres, 30), (cloud.xyz, 1000))
        ]
        if np.mean(cdist(*some) <= radius) > tuning.largest_share_for_a_tree:
            return None
        reach = radius * _LAST_DIGITS
        pairs = KDTree(centres).sparse_distance_matrix(cloud.tree, reach, output_type="ndarray")
        order = stable_order(pairs["i"])
        return ints(pairs["i"][order]), ints(pairs["j"][order])

    @property
    def _suits_a_tree(self) -> bool:
        return not self._has_heights and self._sites.xyz.shape[1] <= tuning.most_axes_for_a_tree

    def ball_seconds(self, count: int, share: float) -> float:
        by_rows = super().ball_seconds(count, share)
        by_tree = count * (2e-6 + max(self.n_clients, self.n_sites) * share * 6e-8)
        return min(by_rows, by_tree) if self._suits_a_tree else by_rows

    def nearest_seconds(self, n_sites: int) -> float:
        return super().nearest_seconds(n_sites if self._has_heights else min(n_sites, 120))

    def client_cells(self, count: int) -> Ints:
        return self._clients.boxes.cells(count)

    def coordinates(self) -> Floats:
        return self._clients.xyz

    def site_coordinates(self) -> Floats:
        return self._sites.xyz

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
