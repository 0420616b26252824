"""The public face of every kind of distance."""

import numpy as np
from numpy.typing import ArrayLike

from ksupplier._base.arrays import Floats, Ints, ints
from ksupplier._distances.oracle import Oracle


class Distances:
    """The distance from each client to each site; infinite where the site cannot serve it.

    Make one with `Points`, `Paths` or `Table`. Every way of asking gives the same float for the
    same pair, so radii compare exactly.
    """

    n_clients: int
    n_sites: int
    same_nodes: bool
    """True for k-center: site i is client i."""

    def __init__(self, _oracle: Oracle) -> None:
        self._oracle = _oracle
        self.n_clients, self.n_sites = _oracle.n_clients, _oracle.n_sites
        self.same_nodes = _oracle.same_nodes

    def between(self, clients: ArrayLike, sites: ArrayLike) -> Floats:
        """The distance of each (client, site) pair."""
        return self._oracle.between(ints(clients), ints(sites))

    def from_sites(self, sites: ArrayLike) -> Floats:
        """A row of all clients for each of these sites."""
        return self._oracle.from_sites(sites)

    def from_clients(self, clients: ArrayLike) -> Floats:
        """A row of all sites for each of these clients."""
        return self._oracle.from_clients(clients)

    def nearest_sites(self, among: ArrayLike | None = None) -> tuple[Ints, Floats]:
        """For each client its nearest site, and how far that is (infinite if it has none).

        `among` lists the sites to choose from, at least one, in place of all.
        """
        if among is None:
            sites, lengths = self._oracle.nearest_sites()
            return sites.copy(), lengths.copy()
        choice = checked_indices(among, self.n_sites, "among")
        positions, lengths = self._oracle.nearest(choice)
        return choice[positions], lengths

    def parts(self) -> tuple[Ints, Ints]:
        """A label for each client and each site. No site serves a client of another label."""
        return self._oracle.parts()


def oracle_of(distances: Distances) -> Oracle:
    """What the algorithms use. It is a function so that the public classes need no such member."""
    return distances._oracle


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
