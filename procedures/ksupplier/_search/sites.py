"""Small improvements to a choice of sites."""

from collections import Counter

import numpy as np

from ksupplier._arrays import Ints, ints
from ksupplier._clock import Clock
from ksupplier._instance import Instance
from ksupplier._partition import Layout

_MOST_CORE_CLIENTS = 12


def completed(instance: Instance, sites: Ints, clock: Clock) -> Ints:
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
        trip = distances._nearest(ints(chosen))[1] if chosen else np.full(instance.n_clients, 1.0)
        while len(chosen) < wanted:
            clock.check()
            farthest = int(trip.argmax())
            ways = np.minimum(distances.from_clients([farthest])[0], 1e300)
            add(int(np.where(room > 0, ways, np.inf).argmin()))
            row = distances._block(ints(chosen[-1:]), None, max(0.0, trip[farthest]))[0]
            trip = np.minimum(trip, row) if len(chosen) > 1 else row.copy()
            trip[farthest] = -1  # It has had its turn, even if no site helped it.
    return ints(chosen)


def recentred(instance: Instance, layout: Layout, clock: Clock) -> Ints:
    """Move each cluster to the site that is best for its members."""
    sites, trips = layout.sites.copy(), layout.trips
    clusters = zip(trips.per_slot(trips.client), trips.per_slot(trips.distance), strict=True)
    for slot, (members, lengths) in enumerate(clusters):
        if not len(members) or sites[slot] in instance.required:
            continue
        # A few far members decide the best site, so only their distances to all sites are read.
        radius, worst = lengths.max(), np.zeros(instance.n_sites)
        if not instance.colocate:
            worst[np.delete(sites, slot)] = np.inf
        if instance.has_loads:
            load = instance.demand[members].sum()
            worst[(instance.capacity < load) | (instance.min_load > load)] = np.inf
        hopeful = np.flatnonzero(worst < radius)
        worst = worst[hopeful]
        for _ in range(_MOST_CORE_CLIENTS):
            clock.check()
            far = members[lengths.argmax(), None]
            worst = np.maximum(worst, instance.distances._block(hopeful, far, radius)[:, 0])
            hopeful, worst = hopeful[worst < radius], worst[worst < radius]
            if not len(hopeful):
                break
            site = hopeful[worst.argmin(), None]
            lengths = instance.distances._block(site, members, 2 * radius)[0]
            if lengths.max() < radius:
                sites[slot], radius = site[0], lengths.max()
    return sites
