"""Farthest-first traversal: open the site nearest to the client that is served worst, and repeat.

From no sites, on a k-center metric without rules, it is within twice the optimum. Here it fills up
any choice of sites. It reads two rows of distances for each site that it adds.
"""

from collections import Counter

import numpy as np

from ksupplier._base.arrays import Ints, ints
from ksupplier._base.clock import Clock
from ksupplier._model.instance import Instance


def farthest_first(instance: Instance, sites: Ints, clock: Clock) -> Ints:
    """As many slots as may open: the required sites, these, then sites for the farthest clients."""
    copies = instance.k if instance.colocate else 1
    room = np.full(instance.n_sites, copies)
    wanted = min(instance.most_open, instance.n_sites * copies)
    chosen: list[int] = []

    def add(site: int) -> None:
        if room[site] and len(chosen) < wanted:
            chosen.append(site)
            room[site] -= 1

    required = Counter(instance.required.tolist())
    for site in [*required, *(Counter(sites.tolist()) - required).elements()]:
        add(site)
    if len(chosen) < wanted:
        distances = instance.distances
        trip = distances.nearest(ints(chosen))[1] if chosen else np.full(instance.n_clients, 1.0)
        while len(chosen) < wanted:
            clock.check()
            farthest = int(trip.argmax())
            ways = np.minimum(distances.from_clients([farthest])[0], 1e300)
            add(int(np.where(room > 0, ways, np.inf).argmin()))
            row = distances.block(ints(chosen[-1:]), None, max(0.0, trip[farthest]))[0]
            trip = np.minimum(trip, row) if len(chosen) > 1 else row.copy()
            trip[farthest] = -1  # It has had its turn, even if no site helped it.
    return ints(chosen)
