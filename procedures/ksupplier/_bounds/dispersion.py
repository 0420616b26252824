"""The dispersion bound: of any k + m + 1 clients, two are served from one site.

The radius is therefore at least the least distance at which some site reaches two of them. That is
large for clients that lie far apart, so they are chosen by farthest-first traversal. It reads two
rows of distances for each, and gives 0 if that would take too long.
"""

import numpy as np

from ksupplier._base.clock import Clock
from ksupplier._model.instance import Instance
from ksupplier._tuning import Construction as tuning


def dispersion_bound(instance: Instance, clock: Clock) -> float:
    distances, count = instance.distances, instance.k + instance.outliers + 1
    seconds = count * (distances.seconds(1, instance.n_clients + instance.n_sites) + 2e-5)
    if count > instance.n_clients or seconds > tuning.sample_seconds:
        return 0.0
    nearest, second = np.full((2, instance.n_sites), np.inf)
    trip = distances.from_sites([0])[0].copy()
    for turn in range(count):
        clock.check()
        client = int(trip.argmax())
        ways = distances.from_clients([client])[0]
        np.minimum(second, np.maximum(nearest, ways), out=second)
        np.minimum(nearest, ways, out=nearest)
        row = distances.from_sites([ways.argmin()])[0]
        trip = np.minimum(trip, row) if turn else row.copy()
        trip[client] = -1
    return float(second.min())
