"""Hand out neighbourhoods of one plan that share no cluster, and merge what comes back."""

import math

import numpy as np

from ksupplier._base.arrays import Ints, ints
from ksupplier._heuristics.neighbourhoods.clusters import (
    Cluster,
    clusters_of,
    layout_of,
    members_of,
    radius_of,
    sites_of,
)
from ksupplier._heuristics.neighbourhoods.subproblem import Neighbourhood
from ksupplier._model.instance import Instance
from ksupplier._partition import Layout
from ksupplier._tuning import Neighbourhoods as tuning


class Decomposition:
    """Its plan is legal at every moment, whatever comes back when. Only one thread may use it."""

    def __init__(self, instance: Instance, layout: Layout) -> None:
        self._instance, self._clusters = instance, clusters_of(instance, layout)
        self.radius = layout.radius
        self._is_served = np.bincount(layout.trips.client, minlength=instance.n_clients) > 0
        self._failures = np.zeros(instance.k)
        self._lent: dict[Neighbourhood, int] = {}  # Each with the turn at which it was lent.
        self._turn = 0

    def lend(self, bound: float, random: np.random.Generator) -> Neighbourhood | None:
        """The free clusters around a long trip. None if no free cluster has a trip to shorten."""
        # A worker that is slow or gone must not keep the longest trip from all the others.
        self._turn += 1
        overdue = self._turn - tuning.patience * (1 + len(self._lent))
        self._lent = {part: turn for part, turn in self._lent.items() if turn > overdue}
        is_free = np.ones(self._instance.k, dtype=bool)
        for other in self._lent:
            is_free[other.positions] = False
        if (positions := self._choose(np.flatnonzero(is_free), random)) is None:
            return None
        clusters = [self._clusters[position] for position in positions]
        aim = min(self.radius * (1 - tuning.lead), radius_of(clusters) * (1 - tuning.least_lead))
        aim = max(aim, bound) if radius_of(clusters) > bound else aim
        outliers = self._outliers_near(clusters)
        part = Neighbourhood(positions, clusters, self._barred(positions), *outliers, aim)
        self._lent[part] = self._turn
        return part

    def take_back(self, part: Neighbourhood, better: list[Cluster] | None) -> Layout | None:
        """Free the clusters, and put better ones in their place. Returns the plan if it gained."""
        self._lent.pop(part, None)
        if better is None:
            self._failures[part.positions[0]] += 1
        if better is None or not self._still_fits(part, better):
            return None
        self._is_served[members_of(part.clusters)] = False
        self._is_served[members_of(better)] = True
        self._failures[part.positions] = 0
        for position, cluster in zip(part.positions, better, strict=True):
            self._clusters[position] = cluster
        before, self.radius = self.radius, radius_of(self._clusters)
        return layout_of(self._instance, self._clusters) if self.radius < before else None

    def _still_fits(self, part: Neighbourhood, better: list[Cluster]) -> bool:
        """Meanwhile, others may have taken its clusters, its new sites or its outliers."""
        now = [self._clusters[position] for position in part.positions]
        dropped = len(np.unique(members_of(part.clusters))) - len(np.unique(members_of(better)))
        return bool(
            now == part.clusters
            and not np.isin(sites_of(better), self._barred(part.positions)).any()
            and not self._is_served[np.intersect1d(part.unserved, members_of(better))].any()
            and np.count_nonzero(~self._is_served) + dropped <= self._instance.outliers
        )

    def _choose(self, free: Ints, random: np.random.Generator) -> Ints | None:
        """Some of the free clusters. The first is the one whose trip is to be shortened."""
        radii = np.array([one.radius for one in self._clusters])
        used, idle = free[radii[free] > 0], free[radii[free] == 0]
        if not len(used):
            return None
        # A cluster that resists mostly gives way to others, whose changes may make room for it.
        kept = 1.0 if random.random() < tuning.longest_chance else tuning.urgency_kept
        seed = used[np.argmax(radii[used] * kept ** self._failures[used])]
        size = int(random.integers(tuning.fewest_clusters, most_clusters(self._instance) + 1))
        chosen = [ints([seed]), random.permutation(idle)[: 1 + size // 4]]
        if random.random() < tuning.donor_chance:
            # Clusters with short trips, however far away, may be able to spare a site.
            rivals = random.choice(used, tuning.tournament)
            chosen.append(self._nearest(rivals[radii[rivals].argmin()], used)[: size // 2])
        chosen.append(self._nearest(seed, used))
        return ints(list(dict.fromkeys(np.concatenate(chosen).tolist()))[:size])

    def _nearest(self, position: int, among: Ints) -> Ints:
        """These clusters, by how near they are to the client with the longest trip of that one."""
        cluster, sites = self._clusters[position], sites_of(self._clusters)[among]
        farthest = cluster.members[cluster.lengths.argmax(), None]
        ways = self._instance.distances.block(sites, farthest, tuning.horizon * self.radius)[:, 0]
        return among[np.argsort(ways, kind="stable")]

    def _barred(self, positions: Ints) -> Ints:
        """A required site stays with its cluster, even where clusters may share a site."""
        instance, sites = self._instance, sites_of(self._clusters)
        others = instance.required if instance.colocate else sites[sites >= 0]
        return np.setdiff1d(others, sites[positions])

    def _outliers_near(self, clusters: list[Cluster]) -> tuple[Ints, int]:
        """Those that are not lent, and an allowance: as many, and half of what is left unused."""
        instance = self._instance
        if not instance.outliers:
            return ints([]), 0
        is_waiting, unused = ~self._is_served, instance.outliers
        for other in self._lent:
            is_waiting[other.unserved] = False
            unused -= other.outliers
        waiting, sites = np.flatnonzero(is_waiting), sites_of(clusters)
        reach = tuning.outlier_reach * self.radius
        ways = instance.distances.block(sites[sites >= 0], waiting, reach).min(axis=0)
        near = waiting[ways <= reach]
        return near, len(near) + max(0, math.ceil((unused - len(waiting)) / 2))


def most_clusters(instance: Instance) -> int:
    """In one neighbourhood."""
    affordable = tuning.most_seats * instance.k // int(instance.need.sum())
    return max(tuning.fewest_clusters, min(tuning.most_clusters, affordable, instance.k // 3))
