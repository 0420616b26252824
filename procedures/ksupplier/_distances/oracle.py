"""What the algorithms may ask of any kind of distance.

A new source of distances is a subclass with `between` and `block`. The other methods have defaults
that read blocks, and a source overrides those that it can answer faster.
"""

import math
from abc import ABC, abstractmethod
from functools import cached_property
from typing import NamedTuple

import numpy as np
from numpy.typing import ArrayLike

from ksupplier._base.arrays import Floats, Ints, ints, number, slices, stable_order
from ksupplier._base.clock import Clock
from ksupplier._distances.balls import Balls

_LANDMARKS = 6


class Cells(NamedTuple):
    """No pair is nearer than their stand-ins, less the client's offset and less the slack."""

    oracle: "Oracle"
    of_client: Ints
    offsets: Floats
    slack: float


class Oracle(ABC):
    """The distance from each client to each site. A pair has one float, however it is asked for."""

    n_clients: int
    n_sites: int
    same_nodes: bool
    is_stored = False
    """Whether all distances are in memory, so that reading them all costs next to nothing."""

    @abstractmethod
    def between(self, clients: Ints, sites: Ints) -> Floats:
        """The distance of each (client, site) pair."""

    def from_sites(self, sites: ArrayLike) -> Floats:
        """A row of all clients for each of these sites."""
        return self.block(ints(sites), None)

    def from_clients(self, clients: ArrayLike) -> Floats:
        """A row of all sites for each of these clients."""
        return self.block(None, ints(clients)).T

    def nearest_sites(self) -> tuple[Ints, Floats]:
        """For each client its nearest site, and how far that is (infinite if it has none)."""
        return self._nearest_sites

    @cached_property
    def _nearest_sites(self) -> tuple[Ints, Floats]:
        if self.same_nodes:
            return np.arange(self.n_sites), np.zeros(self.n_clients)
        return self.nearest(np.arange(self.n_sites))

    def parts(self) -> tuple[Ints, Ints]:
        """A label for each client and each site. No site serves a client of another label."""
        return np.zeros(self.n_clients, dtype=np.int64), np.zeros(self.n_sites, dtype=np.int64)

    @abstractmethod
    def block(self, sites: Ints | None, clients: Ints | None, limit: float = math.inf) -> Floats:
        """Sites by clients, None meaning all. Entries above `limit` may come back infinite."""

    def clients_within(self, sites: Ints, radius: float) -> Balls:
        """For each of these sites, the clients within a finite radius."""
        blocks = (
            self.block(sites[rows], None, radius) for rows in slices(len(sites), self.n_clients)
        )
        return Balls.of_rows((row for block in blocks for row in block), radius)

    def sites_within(self, clients: Ints, radius: float) -> Balls:
        """For each of these clients, the sites within a finite radius."""
        blocks = (
            self.block(None, clients[rows], radius) for rows in slices(len(clients), self.n_sites)
        )
        return Balls.of_rows((row for block in blocks for row in block.T), radius)

    def recount(self, clients: Ints, sites: Ints, usual: float) -> tuple[Floats, float]:
        """`between` without any rounding of the search's, and by what part the two may differ.

        Few of the pairs, if any, are expected to be farther apart than `usual`.
        """
        return self.between(clients, sites), 0.0

    def seconds(self, n_sites: int, n_clients: int) -> float:
        """Roughly what a block of this shape costs. A formula, so that runs repeat."""
        return n_sites * n_clients * 3e-9

    def ball_seconds(self, count: int, share: float) -> float:
        """The same for this many balls, each of which holds this share of all clients or sites."""
        return count * 1e-5 + self.seconds(count, max(self.n_clients, self.n_sites))

    def nearest_seconds(self, n_sites: int) -> float:
        """The same for finding each client's nearest of this many sites."""
        return self.seconds(n_sites, self.n_clients)

    def affordable(
        self, count: int, seconds: float, fewest: int, n_sites: int | None = None
    ) -> int:
        """Shrink a count of clients until their distances to `n_sites` (or as many) cost little."""
        while count > fewest and self.seconds(n_sites or count, count) > seconds:
            count = count * 3 // 4
        return count

    def subset(self, clients: Ints, sites: Ints | None) -> "Oracle | None":
        """The same for only these clients and sites, if it can do better than a `SubsetOracle`."""
        return None

    @property
    def can_snap(self) -> bool:
        return False

    def snapped(self, clients: Ints, count: int) -> "tuple[Oracle, float]":
        """These clients with about `count` stand-ins for the sites, if `can_snap`.

        Every site has a stand-in that is, for any client, at most the returned slack farther.
        """
        raise NotImplementedError

    def in_cells(self, n_clients: int, n_sites: int) -> "Cells | None":
        """With at most about this many stand-ins for each side, if it is known what they hide."""
        if n_clients < self.n_clients:
            return None
        return Cells(self, np.arange(self.n_clients), np.zeros(self.n_clients), 0.0)

    def site_coordinates(self) -> Floats:
        """A point for each site in the space of `coordinates`, if `can_snap`."""
        raise NotImplementedError

    def chord(self, radius: float) -> float:
        """How far apart in that space the ends of a trip of this length are, if `can_snap`."""
        raise NotImplementedError

    def is_metric(self, clock: Clock) -> bool:
        """Whether the triangle inequality is known to hold, as the paper's theorem needs."""
        return False

    def nearest(self, sites: Ints) -> tuple[Ints, Floats]:
        """For each client the position in `sites` of the nearest one, and its distance."""
        position = np.zeros(self.n_clients, dtype=np.int64)
        distance = np.full(self.n_clients, np.inf)
        for rows in slices(len(sites), self.n_clients):
            block = self.block(sites[rows], None)
            for index, row in enumerate(block, rows.start):
                np.putmask(position, row < distance, index)
                np.minimum(distance, row, out=distance)
        return position, distance

    def client_cells(self, count: int) -> Ints:
        """Label the clients with about `count` labels, so that those of one label lie close."""
        landmarks = np.unique(np.linspace(0, self.n_sites - 1, count).astype(np.int64))
        position, distance = self.nearest(landmarks)
        rings = max(1, count // len(landmarks))
        farthest = distance[np.isfinite(distance)].max(initial=0) or 1.0
        return number(position, np.floor(distance / farthest * rings))

    def coordinates(self) -> Floats:
        """A point for each client, near to those of its neighbours: its ways to a few sites."""
        rows, trip = [], self.from_sites([0])[0]
        for index in range(_LANDMARKS):
            row = self.from_sites(self.nearest_sites()[0][[trip.argmax()]])[0]
            rows.append(np.minimum(row, 2 * row[np.isfinite(row)].max(initial=0) + 1))
            trip = np.minimum(trip, row) if index else row
        return np.column_stack(rows)

    def site_cells(self, count: int) -> Ints:
        """The same for the sites."""
        if self.same_nodes:
            return self.client_cells(count)
        return np.arange(self.n_sites) * min(count, self.n_sites) // self.n_sites

    def cell_floor(self, site_cells: Ints, client_cells: Ints, clock: Clock) -> Floats:
        """Site cells by client cells: no site of the one is nearer to any client of the other."""
        floor = np.full((site_cells.max() + 1, client_cells.max() + 1), np.inf)
        order, starts = runs(client_cells)
        for rows in slices(self.n_sites, self.n_clients):
            clock.check()
            block = self.block(np.arange(self.n_sites)[rows], order)
            np.minimum.at(floor, site_cells[rows], np.minimum.reduceat(block, starts, axis=1))
        return floor


def runs(labels: Ints) -> tuple[Ints, Ints]:
    """The order that sorts labels numbered from 0, and where each label starts in it."""
    sizes = np.bincount(labels)
    return stable_order(labels), np.cumsum(sizes) - sizes
