"""The location step of alternating location-allocation: each cluster moves to its 1-center.

It never lengthens a cluster's longest trip. It reads a few rows of distances for each cluster.
"""

import numpy as np

from ksupplier._base.arrays import Ints
from ksupplier._base.clock import Clock
from ksupplier._model.instance import Instance
from ksupplier._model.rules import Rule
from ksupplier._partition import Layout
from ksupplier._tuning import Construction as tuning


def recentre(instance: Instance, layout: Layout, clock: Clock) -> Ints:
    """Move each cluster to the site that is best for its members."""
    sites, trips, resources = layout.sites.copy(), layout.trips, instance.resources
    clusters = zip(trips.per_slot(trips.client), trips.per_slot(trips.distance), strict=True)
    for slot, (members, lengths) in enumerate(clusters):
        if not len(members) or sites[slot] in instance.required:
            continue
        # A few far members decide the best site, so only their distances to all sites are read.
        radius, worst = lengths.max(), np.zeros(instance.n_sites)
        if not instance.colocate:
            worst[np.delete(sites, slot)] = np.inf
        if instance.has(Rule.LOADS):
            (least, most), loads = resources.by_site, resources.demands[members].sum(axis=0)
            worst[np.any((loads < least) | (loads > most), axis=1)] = np.inf
        hopeful = np.flatnonzero(worst < radius)
        worst = worst[hopeful]
        for _ in range(tuning.core_clients):
            clock.check()
            far = members[lengths.argmax(), None]
            worst = np.maximum(worst, instance.distances.block(hopeful, far, radius)[:, 0])
            hopeful, worst = hopeful[worst < radius], worst[worst < radius]
            if not len(hopeful):
                break
            site = hopeful[worst.argmin(), None]
            lengths = instance.distances.block(site, members, 2 * radius)[0]
            if lengths.max() < radius:
                sites[slot], radius = site[0], lengths.max()
    return sites
