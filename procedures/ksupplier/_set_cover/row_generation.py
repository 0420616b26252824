"""Row generation: cover a sample of the clients, add those that were missed, and repeat.

A cover of the sample is tested on all clients, and a proof that the sample has none holds for all
of them too. A round costs the sample's distances to all sites, and one search for nearest sites.
"""

import math
from collections.abc import Iterator

import numpy as np

from ksupplier._base.arrays import Flags, Floats, Ints, ints, just_above, rank_within
from ksupplier._base.clock import Budget
from ksupplier._model.instance import Instance
from ksupplier._model.rules import Rule
from ksupplier._partition.nearest import nearest_layout, radius_without
from ksupplier._search.base import Search
from ksupplier._search.evaluation import evaluate
from ksupplier._search.farthest_first import farthest_first
from ksupplier._search.incumbent import Finding, Incumbent
from ksupplier._search.opening import opening_condition
from ksupplier._search.recentring import recentre
from ksupplier._set_cover.reduction import SetCover
from ksupplier._set_cover.sample import Sample
from ksupplier._set_cover.weighting import WeightedSwaps
from ksupplier._tuning import SetCover as tuning


class RowGeneration(Search):
    def __init__(self, instance: Instance, seed: int, share: float = 1.0) -> None:
        super().__init__(instance, seed, share)
        self._sample = Sample()
        self._weights = np.ones(instance.n_clients, dtype=np.int64)
        self._sites = ints([])
        self._covered_at = math.inf
        self._best_sites = ints([])
        self._closed_below = np.zeros(instance.n_sites)
        self._last: tuple[SetCover, WeightedSwaps] | None = None

    def __getstate__(self) -> dict:
        return vars(self) | {"_last": None}

    def _follow(self, instance: Instance, incumbent: Incumbent) -> None:
        if incumbent.sites is not None and incumbent.radius < self._covered_at:
            self._covered_at, self._best_sites = incumbent.radius, incumbent.sites
            if self._last is None or self._last[0].radius >= incumbent.radius:
                self._sites = incumbent.sites
        if not len(self._sample.clients):
            self._enlarge(instance, self.random.permutation(instance.n_clients)[: 2 * instance.k])

    def _enlarge(self, instance: Instance, clients: Ints) -> None:
        self._sample.add(instance, clients)
        self._last = None

    def _prepare(
        self, instance: Instance, radius: float, budget: Budget
    ) -> tuple[SetCover, WeightedSwaps]:
        if self._last is None or self._last[0].radius != radius:
            usable: Flags = self._closed_below <= radius
            cover = SetCover.of(instance, self._sample, radius, usable, budget)
            free = self._sites[~np.isin(self._sites, instance.required)]
            start = instance.distances.block(free, cover.clients, radius) <= radius
            self._last = cover, WeightedSwaps.like(cover, start, instance.outliers)
        return self._last

    def _swap(self, instance: Instance, radius: float, budget: Budget) -> Ints | None:
        cover, swaps = self._prepare(instance, radius, budget)
        if cover.need.max(initial=1) > 1:
            return None
        found = swaps.search(self._weights, budget, self.random)
        self._sites = swaps.sites
        return self._sites if found else None

    def _try_on_all(
        self, instance: Instance, sites: Ints, radius: float, incumbent: Incumbent, budget: Budget
    ) -> Iterator[Finding]:
        """Sites cover the sample: learn why they fail all clients, or pass them on."""
        self._sites = sites
        opening = self._opening_radius(instance, sites, radius, budget)
        if opening > radius:
            return
        sites = np.append(instance.required, sites)
        if not instance.has(Rule.FLOORS):
            sites = farthest_first(instance, sites, budget.clock)
        position, trip = _trips(instance, sites, budget)
        reached = radius_without(trip, instance.outliers)
        if reached > radius:
            missed = np.setdiff1d(np.flatnonzero(trip > radius), self._sample.clients)
            worst = rank_within(position[missed], -trip[missed])
            self._enlarge(instance, missed[worst <= instance.outliers // instance.k])
            if instance.goes_to_nearest and instance.n_clients > 100 * instance.k:
                layout = nearest_layout(sites, position, trip, reached)
                sites = recentre(instance, layout, budget.clock)
                budget.spend(5 * instance.k * (5e-5 + instance.distances.seconds(1, len(trip))))
                reached = radius_without(_trips(instance, sites, budget)[1], instance.outliers)
        if (reached := max(reached, opening)) < self._covered_at:
            self._covered_at, self._best_sites = reached, sites
            if not instance.is_coupled:
                yield from evaluate(instance, sites, incumbent, budget)

    def _opening_radius(
        self, instance: Instance, sites: Ints, radius: float, budget: Budget
    ) -> float:
        """How far these sites must reach for a legal cluster each. Those beyond `radius` are
        closed, and their neighbours are tested too, since they would be tried next."""
        if not instance.has(Rule.FLOORS) or not len(sites):
            return 0.0
        distances, needs = instance.distances, opening_condition(instance)
        rows = distances.from_sites(sites)
        opening = needs.opening_radii(sites, rows)
        budget.spend(rows.size * 5e-8)
        if opening.max() > radius:
            self._closed_below[sites] = np.maximum(self._closed_below[sites], opening)
            homes = rows[opening > radius].argmin(axis=1)
            next_door = distances.from_clients(homes).min(axis=0)
            untested = np.flatnonzero(self._closed_below <= radius)
            batch = 1 + int(tuning.opening_test_seconds / distances.seconds(1, instance.n_clients))
            tested = untested[np.argsort(next_door[untested], kind="stable")[:batch]]
            if len(tested):
                failing = ~needs.is_met(tested, distances.block(tested, None, radius) <= radius)
                self._closed_below[tested[failing]] = just_above(radius)
                budget.spend(2 * distances.seconds(len(tested), instance.n_clients))
            self._last = None
        return float(opening.max())


def _trips(instance: Instance, sites: Ints, budget: Budget) -> tuple[Ints, Floats]:
    """For each client the last of the nearest sites that it needs, and the distance there."""
    budget.spend(3e-4 + instance.n_clients * min(len(sites), 40) * 5e-9)
    if not len(sites):
        return np.zeros_like(instance.need), np.full(instance.n_clients, np.inf)
    if instance.need.max() == 1:
        return instance.distances.nearest(sites)
    block, everyone = instance.distances.from_sites(sites), np.arange(instance.n_clients)
    position = np.argsort(block, axis=0)[np.minimum(instance.need, len(sites)) - 1, everyone]
    return position, np.where(instance.need > len(sites), np.inf, block[position, everyone])
