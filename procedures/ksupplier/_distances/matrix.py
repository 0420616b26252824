"""A full matrix of distances."""

import math

import numpy as np
from scipy import sparse

from ksupplier._base.arrays import Floats, Ints, slices
from ksupplier._base.clock import Clock
from ksupplier._distances.edges import two_sided_parts
from ksupplier._distances.oracle import Oracle

_ROUNDING = 1 + 1e-12


class MatrixOracle(Oracle):
    is_stored = True

    def __init__(self, by_site: Floats, same_nodes: bool = False) -> None:
        self._by_site = by_site
        self._by_site.flags.writeable = False
        self.n_sites, self.n_clients = by_site.shape
        self.same_nodes = same_nodes

    @classmethod
    def of(cls, distances: Oracle, clock: Clock) -> "MatrixOracle":
        if isinstance(distances, cls):
            return distances
        by_site = np.empty((distances.n_sites, distances.n_clients))
        for rows in slices(distances.n_sites, distances.n_clients):
            clock.check()
            by_site[rows] = distances.from_sites(np.arange(distances.n_sites)[rows])
        return cls(by_site, distances.same_nodes)

    def between(self, clients: Ints, sites: Ints) -> Floats:
        return self._by_site[sites, clients]

    def parts(self) -> tuple[Ints, Ints]:
        reachable = np.isfinite(self._by_site)
        if reachable.all():
            return super().parts()
        return two_sided_parts(sparse.csr_array(reachable))

    def block(self, sites: Ints | None, clients: Ints | None, limit: float = math.inf) -> Floats:
        if sites is not None and clients is not None and 8 * len(clients) < self.n_clients:
            return self._by_site[np.ix_(sites, clients)]  # Whole rows would be mostly wasted.
        rows = self._by_site if sites is None else self._by_site[sites]
        return rows if clients is None else rows.take(clients, axis=1)

    def is_metric(self, clock: Clock) -> bool:
        if not np.isfinite(self._by_site).all():
            return False
        table = self._by_site if self.n_sites <= self.n_clients else self._by_site.T
        if self.same_nodes and not np.allclose(table, table.T, rtol=_ROUNDING - 1, atol=0):
            return False
        for index, row in enumerate(table):
            clock.check()
            # Two sites differ, for any client, by no more than the way from one to the other.
            # Without site-to-site distances that way leads over a client.
            others = table[:index]
            apart = row[:index] if self.same_nodes else (others + row).min(axis=1)
            longer, shorter = np.maximum(others, row), np.minimum(others, row)
            if np.any(longer > (shorter + apart[:, None]) * _ROUNDING):
                return False
        return True
