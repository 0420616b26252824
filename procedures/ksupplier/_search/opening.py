"""A necessary condition for opening a site: enough clients of each kind are within its reach.

A site that fails it at some radius holds no cluster in any plan of that radius. Testing it costs
one row of distances.
"""

from dataclasses import dataclass, replace

import numpy as np

from ksupplier._base.arrays import Flags, Floats, Ints, slices, sums
from ksupplier._model.instance import Instance
from ksupplier._search.cache import once_per_instance
from ksupplier._tuning import Opening as tuning


@dataclass(frozen=True)
class OpeningCondition:
    """What a site must have within reach before any legal cluster with a client can form there."""

    counted: Floats
    """Clients by conditions: what each client adds. The last condition is the load."""
    least: Floats
    min_load: Floats
    smallest_size: int

    @classmethod
    def of(cls, instance: Instance) -> "OpeningCondition":
        size, groups = _smallest_size(instance), instance.groups
        fewest, most = groups.counts_allowed(size)
        outsiders = size - most  # Like `fewest`, it never falls as the size grows.
        members = groups.membership.T @ np.bincount(
            instance.profile, None, groups.membership.shape[0]
        )
        scarcity = np.append(
            fewest / (members + 0.5), outsiders / (instance.n_clients - members + 0.5)
        )
        chosen = np.argsort(-scarcity, kind="stable")[: tuning.most_groups]
        chosen = chosen[scarcity[chosen] > 0]
        inside = groups.membership[:, chosen % max(1, len(groups))].toarray()[instance.profile]
        by_group = np.where(chosen < len(groups), inside, 1 - inside)
        counted = np.column_stack([np.ones(instance.n_clients), by_group, instance.load.demand])
        least = np.append(size, np.append(fewest, outsiders)[chosen])
        return cls(np.asfortranarray(counted, dtype=float), least, instance.load.min_load, size)

    def pooled(self, labels: Ints, min_load: Floats) -> "OpeningCondition":
        """The same for cells of clients, and for other sites."""
        counted = np.column_stack([sums(labels, column) for column in self.counted.T])
        return replace(self, counted=counted, min_load=min_load)

    def is_met(self, sites: Ints | slice, reach: Flags) -> Flags:
        """For these sites, given which clients each one reaches."""
        found = np.vstack([reach[rows] @ self.counted for rows in slices(*reach.shape)])
        return np.all(found[:, :-1] >= self.least, axis=1) & (found[:, -1] >= self.min_load[sites])

    def opening_radii(self, sites: Ints, lengths: Floats) -> Floats:
        """The least radius at which each of these sites meets it, given their distances."""
        radii = np.full(len(sites), np.inf)
        for index, (site, row) in enumerate(zip(sites, lengths, strict=True)):
            order = np.argsort(row)
            least = np.append(self.least, self.min_load[site])
            totals = (np.cumsum(column[order]) for column in self.counted.T)
            last = max(map(np.searchsorted, totals, least))
            radii[index] = row[order[last]] if last < len(row) else np.inf
        return radii


opening_condition = once_per_instance(OpeningCondition.of)


def _smallest_size(instance: Instance) -> int:
    """No legal cluster with a client is smaller. Shares can make it large."""
    groups = instance.groups
    first = max(1, int(instance.min_size.min()))
    layers = [(np.unique(layer[layer >= 0]), np.all(layer >= 0)) for layer in groups.layers]
    for size in range(first, first + tuning.sizes_tried):
        fewest, most = groups.counts_allowed(size)
        if np.all(fewest <= most) and all(
            fewest[own].sum() <= size and (not covers_all or most[own].sum() >= size)
            for own, covers_all in layers
        ):
            return size
    return first + tuning.sizes_tried
