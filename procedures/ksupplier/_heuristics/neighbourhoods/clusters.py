"""A plan as a list of its k clusters, so that some can be replaced without touching the rest."""

from dataclasses import dataclass
from functools import cached_property

import numpy as np

from ksupplier._base.arrays import Floats, Ints, ints, stable_order
from ksupplier._model.instance import Instance
from ksupplier._partition import Layout, Options


@dataclass(frozen=True, eq=False)
class Cluster:
    site: int
    """It is -1 if the cluster is closed."""
    members: Ints
    lengths: Floats

    @cached_property
    def radius(self) -> float:
        return float(self.lengths.max(initial=0))


def clusters_of(instance: Instance, layout: Layout) -> list[Cluster]:
    """Cluster i keeps the instance's i-th bounds on the size."""
    assignment, lengths = layout.assignment(instance)
    order = stable_order(assignment.clusters)
    ends = np.cumsum(np.bincount(assignment.clusters, minlength=instance.k))[:-1]
    columns = np.split(ints(assignment.clients)[order], ends), np.split(lengths[order], ends)
    return list(map(Cluster, assignment.sites.tolist(), *columns))


def layout_of(instance: Instance, clusters: list[Cluster]) -> Layout:
    sites = sites_of(clusters)
    slots = np.repeat(np.cumsum(sites >= 0) - 1, [len(one.members) for one in clusters])
    lengths = np.concatenate([one.lengths for one in clusters])
    trips = Options(sites[sites >= 0], members_of(clusters), slots, lengths)
    return Layout(trips, instance.tier[sites >= 0])


def sites_of(clusters: list[Cluster]) -> Ints:
    return ints([one.site for one in clusters])


def members_of(clusters: list[Cluster]) -> Ints:
    """A client is listed once for each of these clusters that it is in."""
    return np.concatenate([one.members for one in clusters])


def radius_of(clusters: list[Cluster]) -> float:
    return max(one.radius for one in clusters)
