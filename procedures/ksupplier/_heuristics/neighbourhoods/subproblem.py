"""Some clusters of a plan as a problem of their own."""

from dataclasses import dataclass, replace

import numpy as np

from ksupplier._base.arrays import Ints, ints
from ksupplier._base.clock import Budget
from ksupplier._distances import MatrixOracle
from ksupplier._heuristics.neighbourhoods.clusters import (
    Cluster,
    clusters_of,
    members_of,
    radius_of,
    sites_of,
)
from ksupplier._model.instance import Instance
from ksupplier._partition import Layout
from ksupplier._tuning import Neighbourhoods as tuning


@dataclass(frozen=True, eq=False)
class Neighbourhood:
    """All that a worker needs to know of the plan."""

    positions: Ints
    """Which of the plan's clusters these are."""
    clusters: list[Cluster]
    barred: Ints
    """The sites that belong to other clusters."""
    unserved: Ints
    """Outliers nearby, which may trade places with members."""
    outliers: int
    """How many of the members and of those may go unserved."""
    aim: float
    """A smaller radius is of no use yet."""


@dataclass(frozen=True, eq=False)
class Subproblem:
    instance: Instance
    clients: Ints
    sites: Ints

    @classmethod
    def of(
        cls, whole: Instance, part: Neighbourhood, random: np.random.Generator, budget: Budget
    ) -> "Subproblem":
        # A client keeps its seats outside the neighbourhood, so it cannot be dropped in here.
        clients, need = np.unique(members_of(part.clusters), return_counts=True)
        may_drop = np.array_equal(need, whole.need[clients])
        if may_drop:
            clients = np.union1d(clients, part.unserved)
            need = whole.need[clients]
        sites = _candidates(whole, part, len(clients), random)
        lengths = whole.distances.block(sites, clients, radius_of(part.clusters))
        budget.spend(lengths.size * tuning.effort_per_pair)
        instance = replace(
            whole.restricted(clients, sites),
            distances=MatrixOracle(lengths),
            k=len(part.clusters),
            min_size=whole.min_size[part.positions],
            max_size=whole.max_size[part.positions],
            need=need,
            outliers=part.outliers if may_drop else 0,
        )
        return cls(instance, clients, sites)

    def in_the_whole(self, layout: Layout) -> list[Cluster]:
        """The layout's clusters, with the numbers that the whole problem gives their parts."""
        sites = np.append(self.sites, -1).tolist()
        return [
            Cluster(sites[one.site], self.clients[one.members], one.lengths)
            for one in clusters_of(self.instance, layout)
        ]


def _candidates(
    whole: Instance, part: Neighbourhood, n_clients: int, random: np.random.Generator
) -> Ints:
    """The clusters' own sites, and free ones around them. A sample is denser towards the middle."""
    distances, used = whole.distances, [one for one in part.clusters if len(one.members)]
    count = min(tuning.most_sites, tuning.most_pairs // n_clients)
    each = max(tuning.fewest_sites_per_cluster, count // len(used))
    middles = ints([one.members[one.lengths.argmin()] for one in used])
    farthest = ints([one.members[one.lengths.argmax()] for one in used])
    found = [distances.nearest_sites()[0][farthest]]
    for centres, wanted in (middles, each - each // 3), (farthest, each // 3):
        balls = distances.sites_within(centres, radius_of(used))
        for first, last in zip(balls.starts[:-1], balls.starts[1:], strict=True):
            near = balls.members[first:last][np.argsort(balls.lengths[first:last], kind="stable")]
            if len(near) > wanted:
                near = near[ints(len(near) * random.random(wanted) ** 2)]
            found.append(ints(near))
    own = sites_of(part.clusters)
    return np.union1d(np.setdiff1d(np.concatenate(found), part.barred), own[own >= 0])
