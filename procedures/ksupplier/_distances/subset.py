"""Some of the clients and sites of other distances, numbered afresh."""

import math

from numpy.typing import ArrayLike

from ksupplier._arrays import Floats, Ints, ints
from ksupplier._distances.base import Distances


class Subset(Distances):
    def __init__(self, whole: Distances, clients: Ints, sites: Ints) -> None:
        self._whole, self._clients, self._sites = whole, clients, sites
        self.n_clients, self.n_sites = len(clients), len(sites)
        self.same_nodes = False

    def between(self, clients: ArrayLike, sites: ArrayLike) -> Floats:
        return self._whole.between(self._clients[ints(clients)], self._sites[ints(sites)])

    def _block(self, sites: Ints | None, clients: Ints | None, limit: float = math.inf) -> Floats:
        return self._whole._block(
            self._sites if sites is None else self._sites[sites],
            self._clients if clients is None else self._clients[clients],
            limit,
        )

    def _seconds(self, n_sites: int, n_clients: int) -> float:
        return self._whole._seconds(n_sites, n_clients)

    def _nearest(self, sites: Ints) -> tuple[Ints, Floats]:
        position, distance = self._whole._nearest(self._sites[sites])
        return position[self._clients], distance[self._clients]
