"""What the rules imply wherever the clients are."""

from dataclasses import dataclass, replace

import numpy as np

from ksupplier._arrays import Flags, Floats, Ints, ints, slices, sums
from ksupplier._clock import Budget
from ksupplier._distances import Matrix
from ksupplier._instance import Instance
from ksupplier._partition import least_radius

_MOST_GROUP_CONDITIONS = 16
_LARGEST_SIZE_TRIED = 2_000


def roomiest_sites(instance: Instance) -> Ints:
    """The slots with the most capacity, by falling capacity."""
    if instance.colocate:
        return np.full(instance.k, instance.capacity.argmax())
    return np.argsort(-instance.capacity, kind="stable")[: instance.k]


def counts_rule_out(instance: Instance) -> bool:
    """Whether adding up seats, loads and group members shows that there is no plan."""
    k, groups, served = instance.k, instance.groups, instance.n_clients - instance.outliers
    roomiest = instance.capacity[roomiest_sites(instance)][::-1]
    placeless = (instance.need > len(roomiest)) | (instance.demand > roomiest[-1])
    seats = groups.membership.T @ np.bincount(
        instance.profile, instance.need, groups.membership.shape[0]
    )
    beyond_count = np.maximum(seats - groups.max_count * len(roomiest), 0).max(initial=0)
    lightest = np.sort(instance.need * instance.demand)[:served].sum()
    fewest = np.sort(instance.need)[:served].sum()
    too_few_sites = len(instance.required) > k or instance.must_open.sum() > len(roomiest)
    too_little_room = (
        placeless.sum() > instance.outliers
        or fewest > np.sort(instance.max_size)[-len(roomiest) :].sum()
        or lightest > roomiest.sum(dtype=float)
        or beyond_count > instance.outliers * instance.need.max()
    )
    too_few_clients = instance.min_size.sum() > instance.need.sum() or np.any(
        groups.min_count * k > seats
    )
    bounds_cross = np.any(instance.min_size > instance.max_size)
    return bool(too_few_sites or too_little_room or too_few_clients or bounds_cross)


def fails_anywhere(instance: Instance, budget: Budget) -> bool:
    """Whether there is no plan even if the roomiest sites are next door to every client."""
    sites = roomiest_sites(instance)
    relaxed = replace(
        instance,
        distances=Matrix(np.broadcast_to(0.0, (len(sites), instance.n_clients))),
        required=ints([]),
        capacity=instance.capacity[sites],
        min_load=np.full(len(sites), instance.min_load.min()),
    )
    return least_radius(relaxed, np.arange(len(sites)), budget) is None


@dataclass(frozen=True)
class Quorum:
    """What a site must have within reach before any legal cluster with a client can form there."""

    counted: Floats
    """Clients by conditions: what each client adds. The last condition is the load."""
    least: Floats
    min_load: Ints
    smallest_size: int

    @classmethod
    def of(cls, instance: Instance) -> "Quorum":
        size, groups = _smallest_size(instance), instance.groups
        fewest, most = groups.counts_allowed(size)
        outsiders = size - most  # Like `fewest`, it never falls as the size grows.
        members = groups.membership.T @ np.bincount(
            instance.profile, None, groups.membership.shape[0]
        )
        scarcity = np.append(
            fewest / (members + 0.5), outsiders / (instance.n_clients - members + 0.5)
        )
        chosen = np.argsort(-scarcity, kind="stable")[:_MOST_GROUP_CONDITIONS]
        chosen = chosen[scarcity[chosen] > 0]
        inside = groups.membership[:, chosen % max(1, len(groups))].toarray()[instance.profile]
        by_group = np.where(chosen < len(groups), inside, 1 - inside)
        counted = np.column_stack([np.ones(instance.n_clients), by_group, instance.demand])
        least = np.append(size, np.append(fewest, outsiders)[chosen])
        return cls(np.asfortranarray(counted, dtype=float), least, instance.min_load, size)

    def pooled(self, labels: Ints, min_load: Ints) -> "Quorum":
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


def _smallest_size(instance: Instance) -> int:
    """No legal cluster with a client is smaller. Exact shares can make it large."""
    groups = instance.groups
    first = max(1, int(instance.min_size.min()))
    layers = [(np.unique(layer[layer >= 0]), np.all(layer >= 0)) for layer in groups.layers]
    for size in range(first, first + _LARGEST_SIZE_TRIED):
        fewest, most = groups.counts_allowed(size)
        if np.all(fewest <= most) and all(
            fewest[own].sum() <= size and (not covers_all or most[own].sum() >= size)
            for own, covers_all in layers
        ):
            return size
    return first + _LARGEST_SIZE_TRIED
