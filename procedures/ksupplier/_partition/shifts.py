"""Local search by single shifts: a client moves to a nearer open site if every rule still holds.

It ends where no such shift is left, so it is the floor under a tie-break that was cut short. A pass
costs the pairs of a trip and a nearer site, and a few passes usually suffice.
"""

from collections.abc import Iterator
from itertools import starmap
from typing import NamedTuple

import numpy as np

from ksupplier._base.arrays import Flags, Floats, Ints, ints, stable_order
from ksupplier._base.clock import Clock
from ksupplier._base.kernel import interpreted, kernel, subroutine
from ksupplier._distances.balls import spans
from ksupplier._model.instance import Instance
from ksupplier._model.resources import FIRST_LOAD
from ksupplier._model.rules import Rule
from ksupplier._partition.options import Layout, Options
from ksupplier._tuning import TieBreak as tuning


class _Trips(NamedTuple):
    """In the order of the clients. A client that could be served but is not has the slot -1."""

    client: Ints
    slot: Ints
    length: Floats
    starts: Ints


class _Clusters(NamedTuple):
    held: Floats
    least: Floats
    most: Floats
    """Slots by resources."""
    demands: Floats
    profile: Ints
    count_starts: Ints
    counted: Ints
    counts: Floats
    """By profile, the other resources that a client adds to, and how much."""


def shifted_nearer(
    instance: Instance, layout: Layout, may_join: Flags | None = None, once: bool = True
) -> Layout:
    """Outliers are served where there is room, or only those of them that `may_join`.

    A small job that is done only `once` is not worth loading the compiled loop for.
    """
    layout = layout.trimmed(instance)
    if not instance.has_only(Rule.SEPARABLE | Rule.RESOURCES):
        return layout
    trips = _trips(instance, layout, may_join)
    clusters, has_moved = _clusters(instance, layout), False

    def shifts_any(trip: Ints, slot: Ints, length: Floats) -> bool:
        work = len(trip) * np.diff(clusters.count_starts).max()
        shift = interpreted(_shift) if once and work <= tuning.most_interpreted_shifts else _shift
        return shift(trips, clusters, trip, slot, length)

    while any(moves := list(starmap(shifts_any, _nearer_options(instance, layout, trips)))):
        has_moved = True
        if len(moves) == 1:  # Otherwise a later batch may have made room for an earlier one.
            break
    if not has_moved:
        return layout
    served = np.flatnonzero(trips.slot >= 0)
    served = served[stable_order(trips.slot[served])]
    taken = Options(layout.sites, trips.client[served], trips.slot[served], trips.length[served])
    shifted = Layout(taken, layout.tiers)
    return shifted if shifted.keeps(instance, Rule.RESOURCES) else layout


def _nearer_options(
    instance: Instance, layout: Layout, trips: _Trips
) -> Iterator[tuple[Ints, Ints, Floats]]:
    """Each trip with each slot that may be nearer, and the length there. Large gains come first."""
    longest, radius = np.zeros(instance.n_clients), layout.radius
    np.maximum.at(longest, trips.client, trips.length)
    for batch in Options.in_batches(instance, layout.sites, radius, Clock(), longest):
        gain = np.minimum(longest, radius)[batch.client] - batch.distance
        # Sixteen bits of the gain are enough, and are sorted in linear time.
        options = batch[stable_order(ints((1 - gain / (gain.max(initial=0) or 1)) * 65_535))]
        counts = np.diff(trips.starts)[options.client]
        trip = spans(trips.starts[options.client], counts)
        yield trip, np.repeat(ints(options.slot), counts), np.repeat(options.distance, counts)


def _trips(instance: Instance, layout: Layout, may_join: Flags | None) -> _Trips:
    made = layout.trips
    is_waiting = layout.is_unserved(instance) & (instance.need == 1)
    waiting = np.flatnonzero(is_waiting if may_join is None else is_waiting & may_join)
    client = np.append(made.client, waiting)
    order = np.argsort(client, kind="stable")
    return _Trips(
        client=client[order],
        slot=np.append(made.slot, np.full(len(waiting), -1))[order],
        length=np.append(made.distance, np.full(len(waiting), np.inf))[order],
        starts=np.append(0, np.cumsum(np.bincount(client, minlength=instance.n_clients))),
    )


def _clusters(instance: Instance, layout: Layout) -> _Clusters:
    resources, (held, least, most) = instance.resources, layout.amounts(instance)
    least[:, ~resources.binds], most[:, ~resources.binds] = -np.inf, np.inf
    counts = resources.counts
    by_profile = ints(counts.indptr), ints(counts.indices), counts.data
    return _Clusters(held, least, most, resources.demands, resources.profile, *by_profile)


@kernel
def _shift(trips: _Trips, clusters: _Clusters, trip: Ints, slot: Ints, length: Floats) -> bool:
    """Try each trip in its other slot, again and again, until none moves. True if any did."""
    count, n_passes, has_moved = len(trip), 0, True
    while has_moved:
        n_kept, n_passes, has_moved = 0, n_passes + 1, False
        for index in range(count):
            own, target, shorter = trip[index], slot[index], length[index]
            if shorter >= trips.length[own]:
                continue
            client, source = trips.client[own], trips.slot[own]
            if _may_shift(trips, clusters, client, source, target):
                _add(clusters, client, target, 1)
                if source >= 0:
                    _add(clusters, client, source, -1)
                trips.slot[own], trips.length[own], has_moved = target, shorter, True
            else:
                trip[n_kept], slot[n_kept], length[n_kept] = own, target, shorter
                n_kept += 1
        count = n_kept
    return n_passes > 1


@subroutine
def _may_shift(trips: _Trips, clusters: _Clusters, client: int, source: int, target: int) -> bool:
    if not _allows(clusters, client, target, 1):
        return False
    is_there = False
    for other in range(trips.starts[client], trips.starts[client + 1]):
        is_there |= trips.slot[other] == target
    return not is_there and (source < 0 or _allows(clusters, client, source, -1))


@subroutine
def _allows(clusters: _Clusters, client: int, slot: int, sign: int) -> bool:
    """Whether the slot would keep its limits with this client more, or less."""
    for load in range(clusters.demands.shape[1]):
        if not _fits(clusters, slot, FIRST_LOAD + load, sign * clusters.demands[client, load]):
            return False
    profile = clusters.profile[client]
    for entry in range(clusters.count_starts[profile], clusters.count_starts[profile + 1]):
        if not _fits(clusters, slot, clusters.counted[entry], sign * clusters.counts[entry]):
            return False
    return True


@subroutine
def _fits(clusters: _Clusters, slot: int, resource: int, more: float) -> bool:
    held = clusters.held[slot, resource] + more
    return clusters.least[slot, resource] <= held <= clusters.most[slot, resource]


@subroutine
def _add(clusters: _Clusters, client: int, slot: int, sign: int) -> None:
    for load in range(clusters.demands.shape[1]):
        clusters.held[slot, FIRST_LOAD + load] += sign * clusters.demands[client, load]
    profile = clusters.profile[client]
    for entry in range(clusters.count_starts[profile], clusters.count_starts[profile + 1]):
        clusters.held[slot, clusters.counted[entry]] += sign * clusters.counts[entry]
