"""A problem cut down to a size that annealing can hold: weighted items and candidate sites."""

from dataclasses import dataclass, replace

import numpy as np

from ksupplier._arrays import Flags, Floats, Ints, first_of, ints, maxima, number, slices, sums
from ksupplier._clock import Budget, Clock
from ksupplier._distances import Matrix
from ksupplier._instance import Instance
from ksupplier._search.annealing.rows import kinds_of, load_unit, rows_of
from ksupplier._search.annealing.strain import Rows
from ksupplier._search.counting import Quorum
from ksupplier._search.kernel import Bits, packed
from ksupplier._search.shared import once_per_instance, quorum

_NEIGHBOURS = 150
_WIDE_ITEMS, _WIDE_SITES = 3_000, 3_000
_FINE_ITEMS = 16_000
_MOST_PAIRS = 16_000_000
_MOST_SECONDS = 5.0


@dataclass(frozen=True, eq=False)
class Items:
    """Cells of clients of one kind, each standing at one of its members."""

    of_client: Ints
    example: Ints
    kind: Ints
    weight: Floats
    load: Floats

    @classmethod
    def of(cls, instance: Instance, count: int) -> "Items":
        kind = kinds_of(instance)
        labels = np.arange(instance.n_clients)
        if instance.n_clients > count:
            labels = number(instance.distances._client_cells(count), kind)
            if (found := labels.max() + 1) > 1.5 * count:
                labels = number(instance.distances._client_cells(max(50, count**2 // found)), kind)
        example = first_of(labels)
        load = sums(labels, instance.demand / load_unit(instance))
        return cls(labels, example, kind[example], np.bincount(labels).astype(float), load)


@dataclass(frozen=True, eq=False)
class Sketch:
    items: Items
    sites: Ints
    lengths: Floats
    """Candidates by items."""
    neighbours: Ints
    rows: Rows
    quorum: Quorum | None

    @classmethod
    def of(cls, instance: Instance, items: Items, sites: Ints, clock: Clock) -> "Sketch":
        clock.check()
        whole = len(sites) == instance.n_sites and len(items.example) == instance.n_clients
        if whole and np.array_equal(items.example, np.arange(instance.n_clients)):
            lengths = instance.distances._block(None, None)
        else:
            lengths = instance.distances._block(sites, items.example)
        clock.check()
        pooled = None
        if instance.has_floors:
            pooled = quorum(instance).pooled(items.of_client, instance.min_load[sites])
        return cls(items, sites, lengths, _neighbours(lengths), rows_of(instance, sites), pooled)

    def balls(self, radius: float) -> tuple[Bits, Flags]:
        """Each candidate's items, and whether it can open. An empty one is added last."""
        reach = self.lengths <= radius
        usable = (
            reach.any(axis=1) if self.quorum is None else self.quorum.is_met(slice(None), reach)
        )
        balls = packed(reach)
        balls[~usable] = 0
        return np.vstack([balls, np.zeros_like(balls[:1])]), np.append(usable, True)

    def nearest(self, instance: Instance, sites: Ints) -> Ints:
        """For each of these sites, the position of itself or else of a candidate close to it."""
        position = np.minimum(np.searchsorted(self.sites, sites), len(self.sites) - 1)
        absent = np.flatnonzero(self.sites[position] != sites)
        if len(absent):
            homes = instance.distances._block(sites[absent], self.items.example).argmin(axis=1)
            position[absent] = self.lengths[:, homes].argmin(axis=0)
        return position


@once_per_instance
def wide_sketch(instance: Instance, clock: Clock) -> Sketch:
    """All of a stored instance, or else an even spread of its clients and sites."""
    distances, sites = instance.distances, np.arange(instance.n_sites)
    count = _FINE_ITEMS if isinstance(distances, Matrix) else _WIDE_ITEMS
    while count > 50 and distances._seconds(min(len(sites), _WIDE_SITES), count) > _MOST_SECONDS:
        count = count * 3 // 4
    items = Items.of(instance, count)
    most = max(instance.k, min(_WIDE_SITES, _MOST_PAIRS // len(items.example)))
    if len(sites) > most and not isinstance(distances, Matrix):
        sites = np.union1d(first_of(distances._site_cells(most)), instance.required)
    return Sketch.of(instance, items, sites, clock)


@once_per_instance
def _fine_items(instance: Instance) -> Items:
    return Items.of(instance, _FINE_ITEMS)


def can_look_closer(instance: Instance) -> bool:
    distances = instance.distances
    return not isinstance(distances, Matrix) and distances._seconds(1_000, _FINE_ITEMS) < 1


def close_sketch(
    instance: Instance, sites: Ints, random: np.random.Generator, budget: Budget
) -> Sketch:
    """Finer items, and candidates near these sites only."""
    distances, items = instance.distances, _fine_items(instance)
    # Each item stands at its worst-served member, so that covering it is not flattering.
    trip = distances._nearest(sites)[1]
    farthest = np.flatnonzero(trip == maxima(items.of_client, trip)[items.of_client])
    items = replace(items, example=farthest[first_of(items.of_client[farthest])])
    each = max(2, _MOST_PAIRS // 2 // len(items.example) // len(sites))
    widest = min(instance.n_sites, max(each, instance.n_sites // len(sites) // 4))
    chosen = [sites]
    for site in sites:
        budget.spend(distances._seconds(each + 4, len(items.example)) + instance.n_sites * 3e-8)
        home = distances.from_sites([site])[0].argmin()
        ways = distances.from_clients([home])[0]
        near = np.argpartition(ways, widest - 1)[:widest]
        ranks = ints(widest * random.random(each) ** 2)  # Denser towards the site.
        chosen.append(near[np.argsort(ways[near])[ranks]])
    return Sketch.of(instance, items, np.unique(np.concatenate(chosen)), budget.clock)


def _neighbours(lengths: Floats) -> Ints:
    """The candidates nearest to each candidate's nearest item."""
    count, homes = min(_NEIGHBOURS, len(lengths)), lengths.argmin(axis=1)
    found = []
    for rows in slices(len(homes), len(lengths)):
        ways = np.ascontiguousarray(lengths.take(homes[rows], axis=1).T)
        near = np.argpartition(ways, count - 1, axis=1)[:, :count]
        order = np.argsort(np.take_along_axis(ways, near, axis=1), axis=1)
        found.append(np.take_along_axis(near, order, axis=1))
    return np.vstack(found)
