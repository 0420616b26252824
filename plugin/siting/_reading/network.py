"""Links with the clients and sites among their nodes, and the shape that they have."""

from collections.abc import Callable
from dataclasses import dataclass
from functools import cached_property

import numpy as np
from scipy import sparse
from scipy.sparse import csgraph

from siting._model.roads import Courses
from siting._reading.column import Column
from siting._reading.geometry import Geometry
from siting._reading.links import Links


@dataclass(frozen=True, eq=False)
class Junctions:
    """The nodes that a place can be put on."""

    title: str
    nodes: np.ndarray
    ids: Column | None
    position: Geometry | None
    courses: Courses | None = None  # in the system of `position`


@dataclass(frozen=True, eq=False)
class Network:
    kinds: list[Links]  # such as roads and ferries
    n_nodes: int
    clients: np.ndarray  # the node of each, or -1 if it has yet to be put on one
    sites: np.ndarray | None  # None where every client is a possible site
    junctions: Callable[[], Junctions] | None = None  # called only if a place needs one
    for_a_map: bool = False  # call `junctions` in any case, so that the roads can be drawn

    @property
    def site_nodes(self) -> np.ndarray:
        return self.clients if self.sites is None else self.sites

    def roles(self) -> tuple[np.ndarray, np.ndarray]:
        """For each node, which client it is and which site, or -1."""
        roles = np.full((2, self.n_nodes), -1)
        for role, nodes in zip(roles, (self.clients, self.site_nodes), strict=True):
            role[nodes] = np.arange(len(nodes))
        return roles[0], roles[1]


@dataclass(frozen=True, eq=False)
class Parts:
    """Which nodes hang together."""

    links: Links
    n_nodes: int
    directed: bool

    @cached_property
    def linked(self) -> np.ndarray:
        linked = np.zeros(self.n_nodes, dtype=bool)
        linked[self.links.tails] = linked[self.links.heads] = True
        return linked

    @cached_property
    def main(self) -> np.ndarray:
        """The largest part in which every node reaches every other.

        Where links mostly lead one way, as rivers do, it is the largest that is joined at all.
        """
        joined = self._largest("weak")
        if not self.directed:
            return joined
        mutual = self._largest("strong")
        return mutual if 2 * mutual.sum() > joined.sum() else joined

    @property
    def has_mainland(self) -> bool:
        """Whether the main part is so large that the others are its islands, and not its peers."""
        sizes = np.sort(self._sizes("weak")[1])
        return bool(2 * self.main.sum() > sizes.sum() or self.main.sum() > 5 * sizes[-2:][0])

    @cached_property
    def leading_to_main(self) -> np.ndarray:
        if not self.directed or not self.main.any():
            return self.main
        found = self.main.copy()
        start = int(self.main.argmax())
        found[csgraph.breadth_first_order(self._matrix.T, start, return_predecessors=False)] = True
        return found

    @cached_property
    def _matrix(self) -> sparse.csr_array:
        ends = (self.links.tails, self.links.heads)
        return sparse.csr_array((np.ones(len(self.links)), ends), (self.n_nodes, self.n_nodes))

    def _largest(self, connection: str) -> np.ndarray:
        labels, sizes = self._sizes(connection)
        return (labels == sizes.argmax()) & self.linked

    def _sizes(self, connection: str) -> tuple[np.ndarray, np.ndarray]:
        """The part of each node, and how many linked nodes each part has."""
        labels = csgraph.connected_components(self._matrix, connection=connection)[1]
        return labels, np.bincount(labels, self.linked)
