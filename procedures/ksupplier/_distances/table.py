"""Distances given pair by pair."""

import math
from functools import cached_property

import numpy as np
from numpy.typing import ArrayLike
from scipy import sparse

from ksupplier._base.arrays import Floats, Ints, ints
from ksupplier._base.clock import Clock
from ksupplier._distances.balls import Balls
from ksupplier._distances.base import Distances, checked_indices, checked_lengths
from ksupplier._distances.edges import shortest_edges, two_sided_parts
from ksupplier._distances.matrix import MatrixOracle
from ksupplier._distances.oracle import Oracle


class Table(Distances):
    """A length for some (client, site) pairs. It need not be symmetric, full or a metric.

    `shape` is (clients, sites). An absent pair is unreachable, and of a repeated pair the
    shortest counts. With `same_nodes`, each node is at distance 0 from itself.

    >>> Table([0, 0, 1], [0, 0, 1], [5, 3, 4], shape=(2, 2)).from_clients([0]).tolist()
    [[3.0, inf]]
    """

    def __init__(
        self,
        clients: ArrayLike,
        sites: ArrayLike,
        lengths: ArrayLike,
        shape: tuple[int, int],
        same_nodes: bool = False,
    ) -> None:
        n_clients, n_sites = _checked_shape(shape, same_nodes)
        own = np.arange(n_sites if same_nodes else 0)
        by_site = shortest_edges(
            np.append(checked_indices(sites, n_sites, "sites"), own),
            np.append(checked_indices(clients, n_clients, "clients"), own),
            np.append(checked_lengths(lengths), np.zeros(len(own))),
            (n_sites, n_clients),
        )
        super().__init__(TableOracle(by_site, same_nodes))

    @staticmethod
    def from_matrix(matrix: ArrayLike, same_nodes: bool = False) -> Distances:
        """Distances from a clients-by-sites matrix, in which infinity means unreachable."""
        lengths = checked_lengths(matrix)
        _checked_shape(lengths.shape, same_nodes)
        by_site = np.array(lengths.T, order="C")
        if same_nodes:
            np.fill_diagonal(by_site, 0)
        return Distances(MatrixOracle(by_site, same_nodes))


class TableOracle(Oracle):
    def __init__(self, by_site: sparse.csr_array, same_nodes: bool) -> None:
        self._by_site, self.same_nodes = by_site, same_nodes
        self.n_sites, self.n_clients = by_site.shape

    def between(self, clients: Ints, sites: Ints) -> Floats:
        edges = self._by_site.tocoo()
        keys = np.append(ints(edges.row) * self.n_clients + edges.col, np.iinfo(np.int64).max)
        wanted = sites * self.n_clients + clients
        found = np.searchsorted(keys, wanted)
        return np.where(keys[found] == wanted, np.append(edges.data, np.inf)[found], np.inf)

    def parts(self) -> tuple[Ints, Ints]:
        return two_sided_parts(self._by_site)

    def block(self, sites: Ints | None, clients: Ints | None, limit: float = math.inf) -> Floats:
        rows = self._by_site if sites is None else self._by_site[sites]
        edges = (rows if clients is None else rows[:, clients]).tocoo()
        block = np.full(edges.shape, np.inf)
        block[edges.row, edges.col] = edges.data
        return block

    def clients_within(self, sites: Ints, radius: float) -> Balls:
        return _balls(self._by_site[sites]).within(radius)

    def sites_within(self, clients: Ints, radius: float) -> Balls:
        return _balls(self._by_client[clients]).within(radius)

    @cached_property
    def _by_client(self) -> sparse.csr_array:
        return self._by_site.T.tocsr()

    def ball_seconds(self, count: int, share: float) -> float:
        return 1e-4 + count * self._by_site.nnz / min(self.n_clients, self.n_sites) * 1e-8

    def is_metric(self, clock: Clock) -> bool:
        full = self._by_site.nnz == self.n_clients * self.n_sites
        return full and MatrixOracle.of(self, clock).is_metric(clock)

    def nearest(self, sites: Ints) -> tuple[Ints, Floats]:
        edges: sparse.coo_array = self._by_site[sites].tocoo()
        distance = np.full(self.n_clients, np.inf)
        np.minimum.at(distance, edges.col, edges.data)
        nearest = edges.data == distance[edges.col]
        position = np.zeros(self.n_clients, dtype=np.int64)
        position[edges.col[nearest][::-1]] = edges.row[nearest][::-1]
        return position, distance

    def cell_floor(self, site_cells: Ints, client_cells: Ints, clock: Clock) -> Floats:
        edges = self._by_site.tocoo()
        floor = np.full((site_cells.max() + 1, client_cells.max() + 1), np.inf)
        np.minimum.at(floor, (site_cells[edges.row], client_cells[edges.col]), edges.data)
        return floor


def _balls(rows: sparse.csr_array) -> Balls:
    return Balls.of(np.diff(rows.indptr), rows.indices, rows.data)


def _checked_shape(shape: tuple[int, ...], same_nodes: bool) -> tuple[int, int]:
    if len(shape) != 2 or (same_nodes and shape[0] != shape[1]):
        raise ValueError(f"the shape must be clients by sites, and square for k-center: {shape}")
    return int(shape[0]), int(shape[1])
