"""The partition where no rule ties clients together: each goes to its nearest open sites."""

import numpy as np

from ksupplier._base.arrays import Floats, Ints, rank_within, stable_order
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


def nearest_trips(instance: Instance, options: Options) -> Options:
    """Each client's nearest options, as many as it needs. One that has too few gets none."""
    need = instance.need[options.client]
    has_enough = np.bincount(options.client, minlength=instance.n_clients) >= instance.need
    return options[
        (rank_within(options.client, options.distance) < need) & has_enough[options.client]
    ]


def nearest_seats(instance: Instance, options: Options, radius: float = 0) -> Layout | None:
    """The same with redundancy, within `radius` or else the least radius that the options allow."""
    trips = nearest_trips(instance, options)
    longest = trips.longest(instance.n_clients)
    radius = max(radius, radius_without(longest, instance.outliers))
    if np.isinf(radius):
        return None
    trips = trips[longest[trips.client] <= radius]
    return Layout(trips, np.zeros(len(options.sites), dtype=np.int64))
