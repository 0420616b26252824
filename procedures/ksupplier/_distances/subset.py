"""Some of the clients and sites of other distances, numbered afresh."""

import math

from ksupplier._base.arrays import Floats, Ints
from ksupplier._distances.oracle import Oracle


class SubsetOracle(Oracle):
    def __init__(self, whole: Oracle, clients: Ints, sites: Ints) -> None:
        self._whole, self._clients, self._sites = whole, clients, sites
        self.n_clients, self.n_sites = len(clients), len(sites)
        self.same_nodes = False

    def between(self, clients: Ints, sites: Ints) -> Floats:
        return self._whole.between(self._clients[clients], self._sites[sites])

    def block(self, sites: Ints | None, clients: Ints | None, limit: float = math.inf) -> Floats:
        return self._whole.block(
            self._sites if sites is None else self._sites[sites],
            self._clients if clients is None else self._clients[clients],
            limit,
        )

    def seconds(self, n_sites: int, n_clients: int) -> float:
        return self._whole.seconds(n_sites, n_clients)

    def ball_seconds(self, count: int, share: float) -> float:
        return self._whole.ball_seconds(count, 1.0)

    def nearest(self, sites: Ints) -> tuple[Ints, Floats]:
        position, distance = self._whole.nearest(self._sites[sites])
        return position[self._clients], distance[self._clients]
