"""Shortest paths in a network, computed on demand."""

import math
from collections.abc import Callable, Iterator

import numpy as np
from numpy.typing import ArrayLike
from scipy.sparse import csgraph

from ksupplier._base.arrays import Floats, Ints, ints, number, stable_order
from ksupplier._base.clock import Clock
from ksupplier._distances.balls import Balls, spans
from ksupplier._distances.base import Distances, checked_indices, checked_lengths
from ksupplier._distances.dijkstra import Reached
from ksupplier._distances.edges import shortest_edges
from ksupplier._distances.network import ROUNDING, Network
from ksupplier._distances.oracle import Cells, Oracle, runs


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
        super().__init__(PathOracle(Network(graph, directed), clients, sites))


class _Places:
    """The clients or the sites. Any number of them may be at one node."""

    def __init__(self, nodes: Ints, n_nodes: int) -> None:
        self.nodes = nodes
        self._counts = np.bincount(nodes, minlength=n_nodes)
        self._order, self._firsts = stable_order(nodes), np.cumsum(self._counts) - self._counts
        self._only = None
        if self._counts.max(initial=0) <= 1:
            self._only = np.full(n_nodes, -1)
            self._only[nodes] = np.arange(len(nodes))

    def ball(self, reached: Reached, radius: float) -> tuple[Ints, Floats]:
        """Those that a search reached within the radius, and their lengths."""
        if self._only is not None:
            places = self._only[reached.nodes]
            kept = (places >= 0) & (reached.lengths <= radius)
            return (
                (places, reached.lengths) if kept.all() else (places[kept], reached.lengths[kept])
            )
        counts = self._counts[reached.nodes] * (reached.lengths <= radius)
        places = self._order[spans(self._firsts[reached.nodes], counts)]
        return places, np.repeat(reached.lengths, counts)


class PathOracle(Oracle):
    def __init__(self, network: Network, clients: Ints, sites: Ints | None) -> None:
        self._network, self._n_nodes = network, network.graph.shape[0]
        self._clients = _Places(clients, self._n_nodes)
        self._sites = self._clients if sites is None else _Places(sites, self._n_nodes)
        self.n_clients, self.n_sites = len(self._clients.nodes), len(self._sites.nodes)
        self.same_nodes = sites is None

    def between(self, clients: Ints, sites: Ints) -> Floats:
        def lengths_to(sources: Ints, limit: float) -> tuple[Floats, Ints]:
            reached = self._network.search(sources, limit, inward=True)
            return self._lengths(reached), self._origins(reached)

        return _pair_lengths(self._clients.nodes[clients], self._sites.nodes[sites], lengths_to)

    def recount(self, clients: Ints, sites: Ints, usual: float) -> tuple[Floats, float]:
        inward = self._network.graph.T.tocsr()

        def lengths_to(sources: Ints, limit: float) -> tuple[Floats, Ints]:
            lengths, _, source = csgraph.dijkstra(
                inward, indices=sources, min_only=True, return_predecessors=True, limit=limit
            )
            return lengths, np.searchsorted(sources, source) if len(sources) > 1 else source

        ends = self._clients.nodes[clients], self._sites.nodes[sites]
        return _pair_lengths(*ends, lengths_to, usual * (1 + ROUNDING)), ROUNDING

    def parts(self) -> tuple[Ints, Ints]:
        labels = ints(csgraph.connected_components(self._network.graph, directed=False)[1])
        labels = number(np.append(labels[self._clients.nodes], labels[self._sites.nodes]))
        return labels[: self.n_clients], labels[self.n_clients :]

    def block(self, sites: Ints | None, clients: Ints | None, limit: float = math.inf) -> Floats:
        site_nodes = self._sites.nodes if sites is None else self._sites.nodes[sites]
        client_nodes = self._clients.nodes if clients is None else self._clients.nodes[clients]
        inward = len(site_nodes) <= len(client_nodes)
        sources, targets = (site_nodes, client_nodes) if inward else (client_nodes, site_nodes)
        block = np.empty((len(sources), len(targets)))
        for row, reached in zip(block, self._searches(sources, limit, inward), strict=True):
            row[:] = self._lengths(reached)[targets]
        return block if inward else block.T

    def clients_within(self, sites: Ints, radius: float) -> Balls:
        searches = self._searches(self._sites.nodes[sites], radius, inward=True)
        return Balls.listing(self._clients.ball(reached, radius) for reached in searches)

    def sites_within(self, clients: Ints, radius: float) -> Balls:
        searches = self._searches(self._clients.nodes[clients], radius, inward=False)
        return Balls.listing(self._sites.ball(reached, radius) for reached in searches)

    def seconds(self, n_sites: int, n_clients: int) -> float:
        return self.ball_seconds(min(n_sites, n_clients), 1) + super().seconds(n_sites, n_clients)

    def ball_seconds(self, count: int, share: float) -> float:
        return count * (2e-5 + share * (self._n_nodes * 4e-8 + self._network.graph.nnz * 5e-9))

    def nearest_seconds(self, n_sites: int) -> float:
        return 1.5 * self.ball_seconds(1, 1)

    def subset(self, clients: Ints, sites: Ints | None) -> "PathOracle":
        site_nodes = self._sites.nodes if sites is None else self._sites.nodes[sites]
        return PathOracle(self._network, self._clients.nodes[clients], site_nodes)

    def in_cells(self, n_clients: int, n_sites: int) -> Cells:
        nodes = self._clients.nodes
        seeds = np.random.default_rng(0).permutation(np.unique(nodes))[:n_clients]
        reached = self._network.search(seeds, math.inf, inward=False)
        offsets = self._lengths(reached)[nodes]
        stand_ins = np.where(np.isinf(offsets), nodes, seeds[self._origins(reached)[nodes]])
        stand_ins, of_client = np.unique(stand_ins, return_inverse=True)
        oracle = PathOracle(self._network, stand_ins, self._sites.nodes)
        return Cells(oracle, of_client, np.where(np.isinf(offsets), 0, offsets), 0.0)

    def is_metric(self, clock: Clock) -> bool:
        return not self._network.directed and not any(labels.any() for labels in self.parts())

    def nearest(self, sites: Ints) -> tuple[Ints, Floats]:
        reached = self._network.search(self._sites.nodes[sites], math.inf, inward=True)
        nodes = self._clients.nodes
        return self._origins(reached)[nodes], self._lengths(reached)[nodes]

    def client_cells(self, count: int) -> Ints:
        return self._cells(self._clients.nodes, count)

    def site_cells(self, count: int) -> Ints:
        return self._cells(self._sites.nodes, count)

    def cell_floor(self, site_cells: Ints, client_cells: Ints, clock: Clock) -> Floats:
        order, starts = runs(site_cells)
        floor = np.empty((len(starts), client_cells.max() + 1))
        for cell in range(floor.shape[1]):
            clock.check()
            members = self._clients.nodes[client_cells == cell]
            lengths = self._lengths(self._network.search(members, math.inf, inward=False))
            floor[:, cell] = np.minimum.reduceat(lengths[self._sites.nodes[order]], starts)
        return floor

    def _cells(self, nodes: Ints, count: int) -> Ints:
        seeds = np.random.default_rng(0).permutation(nodes)[:count]
        return number(self._origins(self._network.search(seeds, math.inf, inward=True))[nodes])

    def _searches(self, sources: Ints, limit: float, inward: bool) -> Iterator[Reached]:
        return (self._network.search(source, limit, inward) for source in sources[:, None])

    def _lengths(self, reached: Reached) -> Floats:
        lengths = np.full(self._n_nodes, np.inf)
        lengths[reached.nodes] = reached.lengths
        return lengths

    def _origins(self, reached: Reached) -> Ints:
        origins = np.zeros(self._n_nodes, dtype=np.int64)
        origins[reached.nodes] = reached.origins
        return origins


def _pair_lengths(
    starts: Ints,
    ends: Ints,
    lengths_to: Callable[[Ints, float], tuple[Floats, Ints]],
    usual: float = math.inf,
) -> Floats:
    """One search settles the pairs whose end is the nearest. Each other end gets its own."""
    if not len(starts):
        return np.zeros(0)
    distinct, position = np.unique(ends, return_inverse=True)
    lengths, nearest = lengths_to(distinct, math.inf)
    lengths, nearest = lengths[starts], nearest[starts]
    pending = np.flatnonzero((nearest != position) & np.isfinite(lengths))
    guess = lengths[np.isfinite(lengths)].max(initial=0)
    # A search that stops early is much cheaper.
    for limit in (usual, math.inf) if usual <= 4 * guess else (1.5 * guess, 4 * guess, math.inf):
        for end in np.unique(position[pending]):
            pairs = pending[position[pending] == end]
            lengths[pairs] = lengths_to(distinct[end, None], limit)[0][starts[pairs]]
        pending = pending[np.isinf(lengths[pending])]
    return lengths
