"""Anneal at a radius just below the best, and let the partition judge what comes out."""

import math
from collections.abc import Iterator

import numpy as np

from ksupplier._arrays import Ints
from ksupplier._clock import Budget
from ksupplier._instance import Instance
from ksupplier._search.annealing.anneal import anneal
from ksupplier._search.annealing.sketch import Sketch, close_sketch, wide_sketch
from ksupplier._search.annealing.strain import Flow
from ksupplier._search.lane import Finding, Lane, Standing, judged
from ksupplier._search.sites import completed

_STEPS_PER_EFFORT = 6e8
_SLICE = 0.1
_HOTTEST, _COLDEST = 0.05, 0.001
"""Temperatures, as parts of the mean cluster size."""


class Annealing(Lane):
    longest_step = 1.0

    def __init__(self, instance: Instance, seed: int, share: float = 1.0) -> None:
        super().__init__(instance, seed, share)
        self._margin = 0.0  # How much the sketch has flattered the true radius.
        self._stride = 0.05
        self._is_close = False

    def step(self, instance: Instance, standing: Standing, budget: Budget) -> Iterator[Finding]:
        sketch = wide_sketch(instance, budget.clock)
        sites, effort = standing.sites, budget.effort
        if sites is None:
            sites = self.random.choice(sketch.sites, instance.k)
        sites = completed(instance, sites, budget.clock)
        close = None
        if self._is_close:
            close = close_sketch(instance, sites, self.random, budget.clock)
        run = _Run(instance, close or sketch, sites, self.random)
        heat = _HOTTEST * (_COLDEST / _HOTTEST) ** self.random.random() / (4 if close else 1)

        radius, found, reached = (
            max(standing.bound, standing.better * (1 - self._margin)),
            None,
            0.0,
        )
        while run.reaches(radius, heat, budget, effort if found is None else effort / 4):
            found, reached, heat = run.sites, radius, _COLDEST
            if radius <= standing.bound or standing.sites is None or budget.effort < -effort:
                break
            radius = max(standing.bound, radius * (1 - self._stride))
            self._stride = min(0.1, self._stride * 1.5)
        if found is None:
            self._margin /= 2
            self._is_close = not self._is_close and effort > 0.1
            return
        self._stride = max(5e-4, self._stride / 4)
        before = standing.radius
        with budget.allowing(max(effort, 0.1)) as own:
            yield from judged(instance, found, standing, own, floor=reached * 0.97)
        if standing.radius == before:
            self._margin = (
                1 - reached / min(before, 1e300) * (1 - 1e-3) if math.isfinite(before) else 0
            )
            self._is_close = not self._is_close and effort > 0.1


class _Run:
    """The sites, the boosts and the scratch space of one step."""

    def __init__(
        self, instance: Instance, sketch: Sketch, sites: Ints, random: np.random.Generator
    ) -> None:
        self._sketch, self._random = sketch, random
        k, items, closed = instance.k, sketch.items, len(sketch.sites)
        self._chosen = np.append(sketch.nearest(instance, sites), np.full(k - len(sites), closed))
        is_fixed = np.zeros(k, dtype=bool)
        is_fixed[[np.flatnonzero(sites == site)[0] for site in instance.required]] = True
        order = random.permutation(k) if instance.tier.any() else np.arange(k)
        self._chosen, self._movable = self._chosen[order], np.flatnonzero(~is_fixed[order])
        self._room = np.append(np.full(closed, k if instance.colocate else 1), k)
        self._amounts = np.column_stack([items.weight, items.load, np.sqrt(items.weight)])
        self._flows = Flow.empty(len(items.kind), k), Flow.empty(2 * len(items.kind), k)
        self._salts = random.integers(2**64, size=k + len(sketch.rows.need), dtype=np.uint64)
        self._mean_size = instance.need.sum() / k

    @property
    def sites(self) -> Ints:
        return self._sketch.sites[self._chosen[self._chosen < len(self._sketch.sites)]]

    def reaches(self, radius: float, heat: float, budget: Budget, effort: float) -> bool:
        """Cool from `heat`, and stop as soon as the sites strain no rule at this radius."""
        sketch = self._sketch
        balls, usable = sketch.balls(radius)
        budget.spend(3e-4 + sketch.lengths.size * (1e-9 if sketch.quorum is None else 3e-9))
        n_slices = math.ceil(effort / _SLICE)
        stages = self._mean_size * np.geomspace(heat, _COLDEST / 3, n_slices + 1)
        for stage in range(n_slices):
            cost, steps = anneal(
                self._chosen,
                self._movable,
                balls,
                sketch.neighbours,
                usable,
                self._room,
                self._amounts,
                sketch.items.kind,
                sketch.rows,
                *self._flows,
                self._salts,
                (stages[stage], stages[stage + 1]),
                int(effort / n_slices * _STEPS_PER_EFFORT),
                int(self._random.integers(2**31)),
            )
            budget.spend(steps / _STEPS_PER_EFFORT)
            if cost == 0:
                return True
        return False
