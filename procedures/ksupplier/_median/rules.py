"""Every rule of a cluster as a limit on an *amount*, to which each client adds a fixed number."""

from dataclasses import dataclass

import numpy as np
from scipy import sparse

from ksupplier._base.arrays import Floats, Ints
from ksupplier._median.arcs import Rows
from ksupplier._model.instance import Instance

SIZE, LOAD = 0, 1


@dataclass(frozen=True, eq=False)
class Rules:
    """The amounts are the size, the load, each group's count, and each share's surplus."""

    adds: sparse.csr_array
    """Rows by amounts. An amount whose limits cannot bind has no entries."""
    least: Floats
    most: Floats
    """Limits that hold for every open cluster."""

    @classmethod
    def of(cls, instance: Instance, rows: Rows) -> "Rules":
        groups, clients = instance.groups, np.arange(instance.n_clients)
        in_row = sparse.csr_array((np.ones(len(clients)), (rows.of_client, clients)))
        counts = in_row @ groups.membership[instance.profile]
        # A share of at least a / b means that b * count - a * size is not negative.
        surpluses = [
            sign * (bottom * counts[:, [group]].toarray()[:, 0] - top * rows.count)
            for sign, shares in ((1, groups.min_share), (-1, groups.max_share))
            for group, (top, bottom) in enumerate(shares.tolist())
            if (top > 0 if sign > 0 else top < bottom)
        ]
        is_counted = (groups.min_count > 0) | (groups.max_count < instance.n_clients)
        basics = rows.count * instance.has_sizes, in_row @ instance.demand * instance.has_loads
        parts = (
            np.column_stack(basics),
            counts[:, is_counted],
            *np.reshape(surpluses, (-1, len(rows), 1)),
        )
        unlimited = np.full(len(surpluses), np.inf)
        return cls(
            sparse.hstack([sparse.csr_array(part) for part in parts], format="csr", dtype=float),
            np.r_[instance.min_size.min(), 0.0, groups.min_count[is_counted], [0] * len(unlimited)],
            np.r_[instance.max_size.max(), np.inf, groups.max_count[is_counted], unlimited],
        )

    def limits(self, instance: Instance, sites: Ints) -> tuple[Floats, Floats]:
        """Sites by amounts: the least and the most for an open cluster there."""
        least, most = np.tile(self.least, (len(sites), 1)), np.tile(self.most, (len(sites), 1))
        least[:, LOAD], most[:, LOAD] = instance.min_load[sites], instance.capacity[sites]
        if not instance.has_sizes:
            most[:, SIZE] = np.inf
        return least, most
