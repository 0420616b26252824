"""Anneal at a radius just below the best, and let the partition judge what comes out."""

import math
from collections.abc import Iterator

import numpy as np

from ksupplier._arrays import Ints, just_below
from ksupplier._clock import Budget
from ksupplier._instance import Instance
from ksupplier._search.annealing.anneal import anneal
from ksupplier._search.annealing.sketch import Sketch, can_look_closer, close_sketch, wide_sketch
from ksupplier._search.annealing.strain import Flow
from ksupplier._search.lane import Finding, Lane, Standing, judged
from ksupplier._search.sites import completed

_STEPS_PER_EFFORT = 4e8
_SLICE = 0.1
_HOTTEST, _MILDEST, _CHILL = 0.05, 3e-4, 25
"""A cooling starts between these parts of the mean cluster size, and falls by this factor."""
_LONGEST_STRIDE, _SHORTEST_STRIDE = 0.2, 2e-3
_COOLING = 0.5
_QUENCH = 0.1


class Annealing(Lane):
    longest_step = 1.0

    def __init__(self, instance: Instance, seed: int, share: float = 1.0) -> None:
        super().__init__(instance, seed, share)
        self._margin = 0.0  # How much the sketch has flattered the true radius.
        self._wide_record = math.inf

    def step(self, instance: Instance, standing: Standing, budget: Budget) -> Iterator[Finding]:
        sketch, sites, effort = wide_sketch(instance, budget.clock), standing.sites, budget.effort
        if sites is None:
            sites = self.random.choice(sketch.sites, instance.k)
        sites = completed(instance, sites, budget.clock)
        target, hottest = standing.better * (1 - self._margin), _HOTTEST
        if can_look_closer(instance) and standing.sites is not None:
            # The wide sketch only finds the arrangement; a close one then places the sites.
            run, radius = _Run(instance, sketch, sites, self.random), min(target, self._wide_record)
            with budget.allowing(effort / 2) as own:
                found, reached = self._descend(run, radius, 0, own, hottest)
            if found is not None:
                self._wide_record, sites = reached, completed(instance, found, budget.clock)
            sketch = close_sketch(instance, sites, self.random, budget)
            budget.effort, hottest = effort / 2, _HOTTEST / 10

        run = _Run(instance, sketch, sites, self.random)
        floor = standing.bound if standing.sites is not None else target
        found, reached = self._descend(run, target, floor, budget, hottest)
        before = standing.radius
        if found is None:
            self._margin /= 2
            return
        with budget.allowing(max(effort, 0.1)) as own:
            yield from judged(instance, found, standing, own, floor=reached * 0.98)
        if standing.radius == before < math.inf:
            self._margin = 1 - reached / before * (1 - 1e-3)

    def _descend(
        self, run: "_Run", reached: float, floor: float, budget: Budget, hottest: float
    ) -> tuple[Ints | None, float]:
        """The last sites that strained no rule, and the radius at which they did so."""
        found = None
        cooling, stride = min(budget.effort, _COOLING), 0.0
        while budget.effort > 0:
            radius = max(floor, reached * (1 - stride))
            if stride:  # After a success, quickly see how much further the same sites go.
                succeeded = run.reaches(radius, _MILDEST * 2, budget, cooling * _QUENCH)
            else:
                heat = hottest * (_MILDEST / hottest) ** self.random.random()
                succeeded = run.reaches(radius, heat, budget, cooling)
            if succeeded:
                found, reached = run.sites, just_below(radius)
                if radius <= floor:
                    break
                stride = min(_LONGEST_STRIDE, max(_SHORTEST_STRIDE, stride * 2))
            else:
                stride = stride / 4 if stride > _SHORTEST_STRIDE else 0.0
        return found, reached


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
        stages = self._mean_size * np.geomspace(heat, heat / _CHILL, n_slices + 1)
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
