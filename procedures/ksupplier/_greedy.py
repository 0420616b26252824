"""The paper's bi-criteria approximation: cover greedily, with more than k sites."""

import math
from dataclasses import dataclass

import numpy as np

from ksupplier._base.arrays import Flags, Ints, ints, just_above, slices
from ksupplier._base.clock import Clock
from ksupplier._model.instance import Instance
from ksupplier._model.problem import Problem
from ksupplier._model.solution import Infeasible
from ksupplier._partition.nearest import radius_without


@dataclass(frozen=True, eq=False)
class Cover:
    """`sites`, in the order picked, have every client but the `outliers` within `radius`."""

    sites: Ints
    outliers: Ints
    radius: float


def greedy_cover(problem: Problem, radius: float) -> Cover | None:
    """Cover all but `problem.outliers` clients within `radius`, by at most k ln n + 1 sites.

    Each pick is the site that covers the most new clients. If k sites can do it, a pick covers at
    least a k-th of what remains to do, so None proves that the optimum exceeds `radius`, under any
    rules and any distances. Success is not monotone in the radius.

    It reads each distance about twice, and holds a block of them at a time.

    >>> from ksupplier import Points
    >>> greedy_cover(Problem(Points([0, 1, 2, 10]), k=2), radius=1).sites.tolist()
    [1, 3]
    """
    instance = Instance.of(problem)
    return cover_within(instance, radius, paper_budget(instance), Clock())


def bicriteria(problem: Problem) -> Cover:
    """A cover by at most k ln n + 1 sites whose radius is at most the optimum.

    This is the (1, O(ln n)) approximation of Goyal and Jaiswal's first lemma. It bisects until the
    greedy succeeds at one distance and has failed at the next smaller one. The radius is therefore
    a lower bound for the problem, whatever its rules.

    Raises:
        Infeasible: The greedy fails at every radius.

    >>> from ksupplier import Points
    >>> bicriteria(Problem(Points([0, 1, 2, 10, 11, 12, 20, 21, 22]), k=2)).radius
    1.0
    """
    instance = Instance.of(problem)
    cover = smallest_cover(instance, paper_budget(instance), Clock())
    if cover is None:
        raise Infeasible
    return cover


def paper_budget(instance: Instance) -> int:
    return math.floor(instance.k * math.log(instance.n_clients)) + 1


def smallest_cover(
    instance: Instance, most_sites: int, clock: Clock, precision: float = 0.0
) -> Cover | None:
    """Bisect on the radius, until the last failure is within `precision` of the last success."""
    floor = radius_without(instance.distances.nearest_sites()[1], instance.outliers)
    best = cover_within(instance, instance.ceiling, most_sites, clock)
    while best is not None and floor < best.radius * (1 - precision):
        middle = floor + (best.radius - floor) / 2
        radius = middle if middle < best.radius else floor
        if (cover := cover_within(instance, radius, most_sites, clock)) is not None:
            best = cover
        else:
            floor = just_above(radius) if precision else _next_distance(instance, radius, clock)
    return best


def cover_within(instance: Instance, radius: float, most_sites: int, clock: Clock) -> Cover | None:
    distances, radius = instance.distances, min(radius, instance.ceiling)

    def reach(clients: Ints | None) -> Flags:
        return (distances.block(None, clients, radius) <= radius).T

    held = np.ascontiguousarray(reach(None)) if distances.is_stored else None

    def coverage(clients: Ints) -> Ints:
        """How many of these clients each site reaches."""
        counts = np.zeros(instance.n_sites, dtype=np.int64)
        for rows in slices(len(clients), instance.n_sites):
            clock.check()
            near = reach(clients[rows]) if held is None else held[clients[rows]]
            counts += near.sum(axis=0, dtype=np.int32)
        return counts

    gain, left = coverage(np.arange(instance.n_clients)), instance.n_clients
    trip = np.full(instance.n_clients, np.inf)
    sites: list[int] = []
    while left > instance.outliers:
        site = int(gain.argmax())
        # Gains only fall, so the picks that remain can be seen to fall short.
        if int(gain[site]) * (most_sites - len(sites)) < left - instance.outliers:
            return None
        sites.append(site)
        row = distances.block(ints([site]), None, radius)[0]
        covered = np.flatnonzero((row <= radius) & (trip > radius))
        np.minimum(trip, row, out=trip)
        gain -= coverage(covered)
        left -= len(covered)
    missed = trip > radius
    return Cover(ints(sites), np.flatnonzero(missed), float(trip[~missed].max(initial=0)))


def _next_distance(instance: Instance, radius: float, clock: Clock) -> float:
    least = math.inf
    for rows in slices(instance.n_sites, instance.n_clients):
        clock.check()
        block = instance.distances.from_sites(np.arange(instance.n_sites)[rows])
        least = min(least, block.min(where=block > radius, initial=math.inf))
    return float(least)
