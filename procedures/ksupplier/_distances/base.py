"""What the algorithms may ask of any kind of distance."""

import math
from abc import ABC, abstractmethod

import numpy as np
from numpy.typing import ArrayLike

from ksupplier._arrays import Floats, Ints, ints, number, slices, stable_order
from ksupplier._clock import Clock


class Distances(ABC):
    """The distance from each client to each site; infinite where the site cannot serve it.

    Every way of asking gives the same float for the same pair, so radii compare exactly.
    Methods with a leading underscore are for this package's algorithms only.
    """

    n_clients: int
    n_sites: int
    same_nodes: bool
    """True for k-center: site i is client i."""

    @abstractmethod
    def between(self, clients: ArrayLike, sites: ArrayLike) -> Floats:
        """The distance of each (client, site) pair."""

    def from_sites(self, sites: ArrayLike) -> Floats:
        """A row of all clients for each of these sites."""
        return self._block(ints(sites), None)

    def from_clients(self, clients: ArrayLike) -> Floats:
        """A row of all sites for each of these clients."""
        return self._block(None, ints(clients)).T

    def nearest_sites(self) -> tuple[Ints, Floats]:
        """For each client its nearest site, and how far that is (infinite if it has none)."""
        if self.same_nodes:
            return np.arange(self.n_sites), np.zeros(self.n_clients)
        return self._nearest(np.arange(self.n_sites))

    def parts(self) -> tuple[Ints, Ints]:
        """A label for each client and each site. No site serves a client of another label."""
        return np.zeros(self.n_clients, dtype=np.int64), np.zeros(self.n_sites, dtype=np.int64)

    @abstractmethod
    def _block(self, sites: Ints | None, clients: Ints | None, limit: float = math.inf) -> Floats:
        """Sites by clients, None meaning all. Entries above `limit` may come back infinite."""

    def _seconds(self, n_sites: int, n_clients: int) -> float:
        """Roughly what a block of this shape costs. A formula, so that runs repeat."""
        return n_sites * n_clients * 3e-9

    def _is_metric(self, clock: Clock) -> bool:
        """Whether the triangle inequality is known to hold, as the paper's theorem needs."""
        return False

    def _nearest(self, sites: Ints) -> tuple[Ints, Floats]:
        """For each client the position in `sites` of the nearest one, and its distance."""
        position = np.zeros(self.n_clients, dtype=np.int64)
        distance = np.full(self.n_clients, np.inf)
        for rows in slices(len(sites), self.n_clients):
            block = self._block(sites[rows], None)
            for index, row in enumerate(block, rows.start):
                np.putmask(position, row < distance, index)
                np.minimum(distance, row, out=distance)
        return position, distance

    def _client_cells(self, count: int) -> Ints:
        """Label the clients with about `count` labels, so that those of one label lie close."""
        landmarks = np.unique(np.linspace(0, self.n_sites - 1, count).astype(np.int64))
        position, distance = self._nearest(landmarks)
        rings = max(1, count // len(landmarks))
        farthest = distance[np.isfinite(distance)].max(initial=0) or 1.0
        return number(position, np.floor(distance / farthest * rings))

    def _site_cells(self, count: int) -> Ints:
        """The same for the sites."""
        if self.same_nodes:
            return self._client_cells(count)
        return np.arange(self.n_sites) * min(count, self.n_sites) // self.n_sites

    def _floor(self, site_cells: Ints, client_cells: Ints, clock: Clock) -> Floats:
        """Site cells by client cells: no site of the one is nearer to any client of the other."""
        floor = np.full((site_cells.max() + 1, client_cells.max() + 1), np.inf)
        order, starts = runs(client_cells)
        for rows in slices(self.n_sites, self.n_clients):
            clock.check()
            block = self._block(np.arange(self.n_sites)[rows], order)
            np.minimum.at(floor, site_cells[rows], np.minimum.reduceat(block, starts, axis=1))
        return floor


def runs(labels: Ints) -> tuple[Ints, Ints]:
    """The order that sorts labels numbered from 0, and where each label starts in it."""
    sizes = np.bincount(labels)
    return stable_order(labels), np.cumsum(sizes) - sizes


def checked_lengths(lengths: ArrayLike) -> Floats:
    values = np.asarray(lengths, dtype=np.float64)
    if not np.all(values >= 0):
        raise ValueError("a distance is negative or NaN; use infinity for an unreachable pair")
    return values


def checked_indices(indices: ArrayLike, count: int, what: str) -> Ints:
    values = ints(indices)
    if values.size and not 0 <= values.min() <= values.max() < count:
        raise ValueError(f"{what} must be indices from 0 to {count - 1}")
    return values
