"""Shortest paths in a network, computed on demand."""

import math

import numpy as np
from numpy.typing import ArrayLike
from scipy.sparse import csgraph, csr_array

from ksupplier._base.arrays import Floats, Ints, decimal_scale, ints, number, slices
from ksupplier._base.clock import Clock
from ksupplier._distances.base import Distances, checked_indices, checked_lengths
from ksupplier._distances.edges import shortest_edges
from ksupplier._distances.oracle import Oracle, runs


class Paths(Distances):
    """Shortest paths over the edges from `tails` to `heads`, through any node.

    `clients` and `sites` are node numbers; without `sites` it is k-center. If `directed`, a client
    travels to its site along the edges' direction.

    >>> Paths([0, 1], [1, 2], [0.1, 0.2], n_nodes=3, clients=[0], sites=[2]).between([0], [0])
    array([0.3])
    """

    def __init__(
        self,
        tails: ArrayLike,
        heads: ArrayLike,
        lengths: ArrayLike,
        n_nodes: int,
        clients: ArrayLike,
        sites: ArrayLike | None = None,
        directed: bool = False,
    ) -> None:
        clients = checked_indices(clients, n_nodes, "clients")
        sites = None if sites is None else checked_indices(sites, n_nodes, "sites")
        tails = checked_indices(tails, n_nodes, "tails")
        heads = checked_indices(heads, n_nodes, "heads")
        lengths = checked_lengths(lengths)
        if not directed:
            tails, heads = np.append(tails, heads), np.append(heads, tails)
            lengths = np.tile(lengths, 2)
        graph = shortest_edges(tails, heads, lengths, (n_nodes, n_nodes))
        super().__init__(PathOracle(graph, clients, sites, directed))


class PathOracle(Oracle):
    def __init__(self, graph: csr_array, clients: Ints, sites: Ints | None, directed: bool) -> None:
        self.same_nodes, self._directed = sites is None, directed
        self._clients, self._sites = clients, clients if sites is None else sites
        self.n_clients, self.n_sites = len(self._clients), len(self._sites)
        # In whole units a path has one length, from whichever end it is added up.
        longest_path = min(graph.data.sum(), graph.shape[0] * graph.data.max(initial=0))
        self._scale = decimal_scale(graph.data, longest_path, 2.0**53)
        graph.data = np.rint(graph.data * self._scale)
        self._outward = graph
        self._inward = graph.T.tocsr() if directed else graph

    def between(self, clients: Ints, sites: Ints) -> Floats:
        distinct, position = np.unique(sites, return_inverse=True)
        if not len(clients):
            return np.zeros(0)
        nearest, lengths = self.nearest(distinct)
        nearest, lengths = nearest[clients], lengths[clients]
        guess = 2 * lengths[np.isfinite(lengths)].max(initial=0)
        pending = nearest != position
        for limit in (guess, math.inf):  # A search that stops early is much cheaper.
            for site in np.unique(position[pending]):
                pairs = np.flatnonzero(pending & (position == site))
                lengths[pairs] = self.block(distinct[site, None], None, limit)[0, clients[pairs]]
            pending &= np.isinf(lengths)
        return lengths

    def parts(self) -> tuple[Ints, Ints]:
        labels = ints(csgraph.connected_components(self._outward, directed=False)[1])
        labels = number(np.append(labels[self._clients], labels[self._sites]))
        return labels[: self.n_clients], labels[self.n_clients :]

    def block(self, sites: Ints | None, clients: Ints | None, limit: float = math.inf) -> Floats:
        site_nodes = self._sites if sites is None else self._sites[sites]
        client_nodes = self._clients if clients is None else self._clients[clients]
        from_sites = len(site_nodes) <= len(client_nodes)
        graph, sources, targets = (
            (self._inward, site_nodes, client_nodes)
            if from_sites
            else (self._outward, client_nodes, site_nodes)
        )
        block = np.empty((len(sources), len(targets)))
        reach = float(limit) * self._scale * (1 + 1e-9)
        for rows in slices(len(sources), graph.shape[0] + graph.nnz):
            block[rows] = csgraph.dijkstra(graph, indices=sources[rows], limit=reach)[:, targets]
        block /= self._scale
        return block if from_sites else block.T

    def seconds(self, n_sites: int, n_clients: int) -> float:
        one_search = self._outward.shape[0] * 1e-7 + self._outward.nnz * 5e-9
        return min(n_sites, n_clients) * one_search + super().seconds(n_sites, n_clients)

    def is_metric(self, clock: Clock) -> bool:
        return not self._directed and not any(labels.any() for labels in self.parts())

    def nearest(self, sites: Ints) -> tuple[Ints, Floats]:
        position, lengths = self._nearest_seed(self._sites[sites])
        return position[self._clients], lengths[self._clients] / self._scale

    def _nearest_seed(self, seeds: Ints) -> tuple[Ints, Floats]:
        """For every node the position in `seeds` of the nearest one, in a single search."""
        lengths, _, source = csgraph.dijkstra(
            self._inward, indices=seeds, min_only=True, return_predecessors=True
        )
        position = np.zeros(len(lengths), dtype=np.int64)
        position[seeds] = np.arange(len(seeds))
        return position[np.maximum(source, 0)], lengths

    def client_cells(self, count: int) -> Ints:
        return self._cells(self._clients, count)

    def site_cells(self, count: int) -> Ints:
        return self._cells(self._sites, count)

    def _cells(self, nodes: Ints, count: int) -> Ints:
        seeds = np.random.default_rng(0).permutation(nodes)[:count]
        return number(self._nearest_seed(seeds)[0][nodes])

    def cell_floor(self, site_cells: Ints, client_cells: Ints, clock: Clock) -> Floats:
        order, starts = runs(site_cells)
        floor = np.empty((len(starts), client_cells.max() + 1))
        for cell in range(floor.shape[1]):
            clock.check()
            members = self._clients[client_cells == cell]
            lengths = csgraph.dijkstra(self._outward, indices=members, min_only=True)
            floor[:, cell] = np.minimum.reduceat(lengths[self._sites[order]], starts)
        return floor / self._scale
