"""Farthest-first traversal: open the site nearest to the client that is served worst, and repeat.

From no sites, on a k-center metric without rules, it is within twice the optimum. Here it fills up
any choice of sites. Each site that it adds costs one search, which stops at the present radius.
"""

from collections import Counter

import numpy as np

from ksupplier._base.arrays import Floats, Ints, ints
from ksupplier._base.clock import Clock
from ksupplier._distances import Oracle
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
        trip = distances.nearest(ints(chosen))[1] if chosen else np.full(instance.n_clients, np.inf)
        while len(chosen) < wanted:
            clock.check()
            farthest = int(trip.argmax())
            site = int(distances.nearest_sites()[0][farthest])
            if not room[site]:
                ways = np.minimum(distances.from_clients([farthest])[0], 1e300)
                site = int(np.where(room > 0, ways, np.inf).argmin())
            add(site)
            serve_from(distances, site, farthest, trip)
    return ints(chosen)


def serve_from(distances: Oracle, site: int, farthest: int, trip: Floats) -> None:
    """One turn of the traversal: shorten the trips that this site can shorten."""
    np.minimum(trip, distances.block(ints([site]), None, max(0.0, trip[farthest]))[0], out=trip)
    trip[farthest] = -1  # It has had its turn, even if the site did not help it.
