"""Every rule of a cluster, stated once.

A *resource* is a sum over a cluster's members, which has a least and a most. The first is the size.
The loads follow, then the count of each group that has bounds, and last the *surplus* of each
share: a share of at least a / b means that b * count - a * size is not negative.
"""

from dataclasses import dataclass
from functools import cached_property

import numpy as np
from scipy import sparse

from ksupplier._base.arrays import Flags, Floats, Ints, number
from ksupplier._model.groups import GroupRules
from ksupplier._model.loads import ScaledLoad
from ksupplier._model.rules import Rule

SIZE, FIRST_LOAD = 0, 1


@dataclass(frozen=True, eq=False)
class Resources:
    profile: Ints
    members: sparse.csr_array
    """Profiles by sets of clients: everyone, and then each group."""
    weights: sparse.csr_array
    """Those sets by resources: what each of its members adds."""
    demands: Floats
    """Clients by loads."""
    least: Floats
    most: Floats
    """For each resource, the limits that hold for every open cluster."""
    by_cluster: tuple[Ints, Ints]
    """The least and the most size."""
    by_site: tuple[Floats, Floats]
    """Sites by loads: the least and the most."""
    sides: tuple[Flags, Flags]
    """The resources whose least some cluster could break, and those whose most."""

    @classmethod
    def of(
        cls,
        sizes: tuple[Ints, Ints],
        loads: tuple[ScaledLoad, ...],
        profile: Ints,
        groups: GroupRules,
    ) -> "Resources":
        n_clients, everyone = len(profile), np.ones((groups.membership.shape[0], 1))
        of_set = sparse.eye_array(1 + len(groups), format="csc")
        counted = np.flatnonzero((groups.min_count > 0) | (groups.max_count < n_clients))
        weights = [of_set[:, [0]], sparse.csc_array((1 + len(groups), len(loads)))]
        weights.append(of_set[:, 1 + counted])
        for sign, (top, bottom) in (1, groups.min_share.T), (-1, groups.max_share.T):
            own = np.flatnonzero(top > 0 if sign > 0 else top < bottom)
            count, size = of_set[:, 1 + own], of_set[:, np.zeros_like(own)]
            weights.append(sign * (count * bottom[own] - size * top[own]))
        n_shares = weights[-2].shape[1] + weights[-1].shape[1]

        least = np.column_stack([load.min_load for load in loads])
        most = np.column_stack([load.capacity for load in loads])
        has_least = [sizes[0].any(), *(bool(load.rules & Rule.FLOORS) for load in loads)]
        has_least += [*(groups.min_count[counted] > 0), *[True] * n_shares]
        has_most = [sizes[1].min() < n_clients, *(Rule.CAPACITY in load.rules for load in loads)]
        has_most += [*(groups.max_count[counted] < n_clients), *[False] * n_shares]
        return cls(
            profile,
            sparse.hstack([sparse.csr_array(everyone), groups.membership], "csr"),
            sparse.hstack(weights, "csr"),
            np.column_stack([load.demand for load in loads]),
            np.r_[sizes[0].min(), least.min(axis=0), groups.min_count[counted], [0] * n_shares],
            np.r_[sizes[1].max(), most.max(axis=0), groups.max_count[counted], [np.inf] * n_shares],
            sizes,
            (least, most),
            (np.array(has_least), np.array(has_most)),
        )

    def __len__(self) -> int:
        return len(self.least)

    @property
    def binds(self) -> Flags:
        return self.sides[0] | self.sides[1]

    @property
    def loads(self) -> slice:
        """Where they stand among the resources."""
        return slice(FIRST_LOAD, FIRST_LOAD + self.demands.shape[1])

    @cached_property
    def counts(self) -> sparse.csr_array:
        """Profiles by resources: what a client adds to those that are no loads."""
        counts = self.members @ self.weights
        counts.sort_indices()
        return counts

    @cached_property
    def units(self) -> Floats:
        """For each resource, an amount that weighs about as much as one client."""
        units = np.maximum(abs(self.weights).max(axis=0).toarray().ravel(), 1)
        units[self.loads] = np.maximum(np.abs(self.demands).mean(axis=0), 1e-9)
        return units

    @cached_property
    def site_kind(self) -> Ints:
        """Sites of one kind have the same limits."""
        return number(*np.hstack(self.by_site).T)

    def usage(self, labels: Ints, clients: Ints, n_labels: int) -> sparse.csr_array:
        """Labels by resources: what these clients add to those that bind, each under its label."""
        ones, shape = np.ones(len(clients)), (n_labels, self.members.shape[0])
        counts = sparse.csr_array((ones, (labels, self.profile[clients])), shape) @ self.members
        loads = np.zeros((n_labels, self.loads.stop))
        for index, demand in enumerate(self.demands.T, FIRST_LOAD):
            loads[:, index] = np.bincount(labels, demand[clients], n_labels)
        padded = sparse.csr_array(loads)
        padded.resize((n_labels, len(self)))
        return (counts @ self.weights + padded) @ sparse.diags_array(self.binds.astype(float))

    def limits(self, sites: Ints, clusters: Ints | None = None) -> tuple[Floats, Floats]:
        """Sites by resources: the least and the most for these clusters there, or for any."""
        least, most = (np.tile(limit, (len(sites), 1)) for limit in (self.least, self.most))
        for limits, loads, sizes in zip((least, most), self.by_site, self.by_cluster, strict=True):
            limits[:, self.loads] = loads[sites]
            if clusters is not None:
                limits[:, SIZE] = sizes[clusters]
        return least, most
