"""Cover a few clients, add the ones missed, and repeat. What fails for a few fails for all."""

import contextlib
import math
from collections.abc import Iterator

import numpy as np

from ksupplier._arrays import Flags, Floats, Ints, ints, just_above, just_below, rank_within
from ksupplier._clock import Budget, OutOfEffort
from ksupplier._instance import Instance
from ksupplier._partition.nearest import nearest_layout, radius_without
from ksupplier._search.covering.coverage import Coverage
from ksupplier._search.covering.sample import Sample
from ksupplier._search.covering.swaps import Swaps
from ksupplier._search.lane import Finding, Lane, Standing, judged
from ksupplier._search.shared import quorum
from ksupplier._search.sites import completed, recentred

_VETTING_SECONDS = 0.03
_PATIENT_EFFORT = 0.15
_LONGEST_STRIDE, _SHORTEST_STRIDE = 0.05, 2e-3


class _Covering(Lane):
    def __init__(self, instance: Instance, seed: int, share: float = 1.0) -> None:
        super().__init__(instance, seed, share)
        self._sample = Sample()
        self._weights = np.ones(instance.n_clients, dtype=np.int64)
        self._sites = ints([])
        self._covered_at = math.inf
        self._best_sites = ints([])
        self._closed_below = np.zeros(instance.n_sites)
        self._last: tuple[Coverage, Swaps] | None = None

    def __getstate__(self) -> dict:
        return vars(self) | {"_last": None}

    def _follow(self, instance: Instance, standing: Standing) -> None:
        if standing.sites is not None and standing.radius < self._covered_at:
            self._covered_at, self._best_sites = standing.radius, standing.sites
            if self._last is None or self._last[0].radius >= standing.radius:
                self._sites = standing.sites
        if not len(self._sample.clients):
            self._enlarge(instance, self.random.permutation(instance.n_clients)[: 2 * instance.k])

    def _enlarge(self, instance: Instance, clients: Ints) -> None:
        self._sample.add(instance, clients)
        self._last = None

    def _prepare(self, instance: Instance, radius: float, budget: Budget) -> tuple[Coverage, Swaps]:
        if self._last is None or self._last[0].radius != radius:
            usable: Flags = self._closed_below <= radius
            coverage = Coverage.of(instance, self._sample, radius, usable, budget)
            free = self._sites[~np.isin(self._sites, instance.required)]
            start = instance.distances._block(free, coverage.clients, radius) <= radius
            self._last = coverage, Swaps(coverage, start, instance.outliers)
        return self._last

    def _swap(self, instance: Instance, radius: float, budget: Budget) -> Ints | None:
        coverage, swaps = self._prepare(instance, radius, budget)
        if coverage.need.max(initial=1) > 1:
            return None
        found = swaps.search(self._weights, budget, self.random)
        self._sites = swaps.sites
        return self._sites if found else None

    def _try_on_all(
        self, instance: Instance, sites: Ints, radius: float, standing: Standing, budget: Budget
    ) -> Iterator[Finding]:
        """Sites cover the sample: learn why they fail all clients, or pass them on."""
        self._sites = sites
        opening = self._opening_radius(instance, sites, radius, budget)
        if opening > radius:
            return
        sites = np.append(instance.required, sites)
        if not instance.has_floors:
            sites = completed(instance, sites, budget.clock)
        position, trip = _trips(instance, sites, budget)
        reached = radius_without(trip, instance.outliers)
        if reached > radius:
            missed = np.setdiff1d(np.flatnonzero(trip > radius), self._sample.clients)
            worst = rank_within(position[missed], -trip[missed])
            self._enlarge(instance, missed[worst <= instance.outliers // instance.k])
            if instance.goes_to_nearest and instance.n_clients > 100 * instance.k:
                layout = nearest_layout(sites, position, trip, reached)
                sites = recentred(instance, layout, budget.clock)
                budget.spend(5 * instance.k * (5e-5 + instance.distances._seconds(1, len(trip))))
                reached = radius_without(_trips(instance, sites, budget)[1], instance.outliers)
        if (reached := max(reached, opening)) < self._covered_at:
            self._covered_at, self._best_sites = reached, sites
            if not instance.is_coupled:
                yield from judged(instance, sites, standing, budget)

    def _opening_radius(
        self, instance: Instance, sites: Ints, radius: float, budget: Budget
    ) -> float:
        """How far these sites must reach for a legal cluster each. Those beyond `radius` are
        closed, and their neighbours are tested too, since they would be tried next."""
        if not instance.has_floors or not len(sites):
            return 0.0
        distances, needs = instance.distances, quorum(instance)
        rows = distances.from_sites(sites)
        opening = needs.opening_radii(sites, rows)
        budget.spend(rows.size * 5e-8)
        if opening.max() > radius:
            self._closed_below[sites] = np.maximum(self._closed_below[sites], opening)
            homes = rows[opening > radius].argmin(axis=1)
            next_door = distances.from_clients(homes).min(axis=0)
            untested = np.flatnonzero(self._closed_below <= radius)
            batch = 1 + int(_VETTING_SECONDS / distances._seconds(1, instance.n_clients))
            tested = untested[np.argsort(next_door[untested], kind="stable")[:batch]]
            if len(tested):
                failing = ~needs.is_met(tested, distances._block(tested, None, radius) <= radius)
                self._closed_below[tested[failing]] = just_above(radius)
                budget.spend(2 * distances._seconds(len(tested), instance.n_clients))
            self._last = None
        return float(opening.max())


class CoverSearch(_Covering):
    """Lowers the radius by local search alone."""

    def __init__(self, instance: Instance, seed: int, share: float = 1.0) -> None:
        super().__init__(instance, seed, share)
        self._stride = _LONGEST_STRIDE

    def step(self, instance: Instance, standing: Standing, budget: Budget) -> Iterator[Finding]:
        self._follow(instance, standing)
        while budget.effort > 0 and not standing.is_settled:
            radius, is_striding = standing.better, self._stride > _SHORTEST_STRIDE
            if is_striding and self._last and self._last[0].radius < standing.radius:
                radius = self._last[0].radius
            elif is_striding:
                radius = max(standing.bound, radius * (1 - self._stride))
            # Long strides while covers come easily, and then every distance in turn.
            coverage, _ = self._prepare(instance, radius, budget)
            brief = 1e-3 + 2e-5 * instance.k + 2e-8 * coverage.reach.size
            with budget.allowing(brief if is_striding else budget.effort) as own:
                sites = self._swap(instance, radius, own)
            if sites is not None:
                before = standing.radius
                yield from self._try_on_all(instance, sites, radius, standing, budget)
                if standing.radius < before and own.spent < brief:
                    self._stride = min(_LONGEST_STRIDE, 2 * max(self._stride, _SHORTEST_STRIDE))
            elif is_striding:
                self._stride, self._last = self._stride / 3, None


class CoverProof(_Covering):
    """Raises the bound: when local search finds no cover, the integer program decides."""

    longest_step, growth = math.inf, 2.2

    def step(self, instance: Instance, standing: Standing, budget: Budget) -> Iterator[Finding]:
        followed = self._covered_at
        self._follow(instance, standing)
        effort, covered_at = budget.effort, self._covered_at
        # Find the good plan first and prove once; climb from below only if that is slow.
        probes = []
        if not instance.goes_to_nearest:
            probes.append((0.4, effort))
        elif effort > _PATIENT_EFFORT / 4:
            probes.append((0.4, max(effort / 5, _PATIENT_EFFORT)))
        if instance.goes_to_nearest and (covered_at == followed or effort > _PATIENT_EFFORT):
            probes.append((1.0, max(effort * 0.8, _PATIENT_EFFORT)))
        for fraction, allowed in probes:
            with contextlib.suppress(OutOfEffort), budget.allowing(allowed) as own:
                yield from self._climb(instance, fraction, standing, own)
        if instance.is_coupled and self._covered_at < covered_at:
            yield from judged(instance, self._best_sites, standing, budget)
        self.is_done = standing.bound >= self._covered_at

    def _climb(
        self, instance: Instance, fraction: float, standing: Standing, budget: Budget
    ) -> Iterator[Finding]:
        radius = math.inf
        while budget.effort > 0 and standing.bound < self._covered_at and not standing.is_settled:
            if not standing.bound <= radius < self._covered_at:
                radius = self._probe(standing, fraction)
            yield from self._decide(instance, radius, standing, budget)

    def _probe(self, standing: Standing, fraction: float) -> float:
        nearly_closed = standing.bound > self._covered_at * (1 - 2e-3)
        return standing.probe(1 if nearly_closed else fraction, just_below(self._covered_at))

    def _decide(
        self, instance: Instance, radius: float, standing: Standing, budget: Budget
    ) -> Iterator[Finding]:
        coverage, _ = self._prepare(instance, radius, budget)
        sites = None
        if np.count_nonzero(~coverage.reach.any(axis=0)) <= instance.outliers:
            with budget.allowing(3e-4 + min(coverage.reach.size * 1e-7, budget.effort / 20)) as own:
                sites = self._swap(instance, radius, own)
            if sites is None:
                sites = coverage.decide(instance, budget)
        if sites is not None:
            yield from self._try_on_all(instance, sites, radius, standing, budget)
        else:
            reopens = self._closed_below[self._closed_below > radius].min(initial=math.inf)
            yield min(reopens, self._sample.next_distance(instance, radius, budget))


def _trips(instance: Instance, sites: Ints, budget: Budget) -> tuple[Ints, Floats]:
    """For each client the last of the nearest sites that it needs, and the distance there."""
    budget.spend(3e-4 + instance.n_clients * min(len(sites), 40) * 5e-9)
    if not len(sites):
        return np.zeros_like(instance.need), np.full(instance.n_clients, np.inf)
    if instance.need.max() == 1:
        return instance.distances._nearest(sites)
    block, everyone = instance.distances.from_sites(sites), np.arange(instance.n_clients)
    position = np.argsort(block, axis=0)[np.minimum(instance.need, len(sites)) - 1, everyone]
    return position, np.where(instance.need > len(sites), np.inf, block[position, everyone])
