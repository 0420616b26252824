"""The partition where no rule ties clients together: each goes to its nearest open sites."""

import numpy as np

from ksupplier._base.arrays import Floats, Ints, rank_within, stable_order
from ksupplier._base.clock import Clock
from ksupplier._model.instance import Instance
from ksupplier._partition.options import Layout, Options


def radius_without(distances: Floats, outliers: int) -> float:
    """The largest distance that is left when the outliers take the largest."""
    if outliers >= len(distances):
        return 0.0
    return float(np.partition(distances, -1 - outliers)[-1 - outliers])


def nearest_layout(sites: Ints, position: Ints, distance: Floats, radius: float) -> Layout:
    """Serve every client whose nearest site is within the radius."""
    served = np.flatnonzero(distance <= radius)
    served = served[stable_order(position[served])]
    trips = Options(sites, served, position[served], distance[served])
    return Layout(trips, np.zeros(len(sites), dtype=np.int64))


def nearest_trips(instance: Instance, sites: Ints, radius: float, clock: Clock) -> Options:
    """Each client's nearest slots, as many as it needs. One that has too few gets none."""
    n_clients, trips = instance.n_clients, None
    to_beat = np.full(n_clients, np.inf)
    for batch in Options.in_batches(instance, sites, radius, clock, to_beat):
        trips = batch if trips is None else trips.followed_by(batch)
        trips = trips[rank_within(trips.client, trips.distance) < instance.need[trips.client]]
        has_enough = np.bincount(trips.client, minlength=n_clients) == instance.need
        to_beat[has_enough] = trips.longest(n_clients)[has_enough]
    assert trips is not None
    return trips[has_enough[trips.client]]


def nearest_seats(instance: Instance, trips: Options, radius: float = 0) -> Layout | None:
    """The layout of the nearest trips, within `radius` or else the least that they allow."""
    longest = trips.longest(instance.n_clients)
    radius = max(radius, radius_without(longest, instance.outliers))
    if np.isinf(radius):
        return None
    trips = trips[longest[trips.client] <= radius]
    return Layout(trips, np.zeros(len(trips.sites), dtype=np.int64))
