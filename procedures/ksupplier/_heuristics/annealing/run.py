"""One run of annealing: some sites that move on an aggregation, at one radius after another."""

import math

import numpy as np

from ksupplier import _tuning as tuning
from ksupplier._base.arrays import Ints
from ksupplier._base.clock import Budget
from ksupplier._heuristics.annealing.aggregation import Aggregation
from ksupplier._heuristics.annealing.moves import Candidates, anneal
from ksupplier._heuristics.annealing.penalty import Flow
from ksupplier._model.instance import Instance


class Run:
    """The sites, the penalties and the scratch space of one step."""

    def __init__(
        self, instance: Instance, aggregation: Aggregation, sites: Ints, random: np.random.Generator
    ) -> None:
        self._aggregation, self._random = aggregation, random
        k, cells, closed = instance.k, aggregation.cells, len(aggregation.sites)
        self._chosen = np.append(
            aggregation.nearest(instance, sites), np.full(k - len(sites), closed)
        )
        is_fixed = np.zeros(k, dtype=bool)
        is_fixed[[np.flatnonzero(sites == site)[0] for site in instance.required]] = True
        order = random.permutation(k) if instance.tier.any() else np.arange(k)
        self._chosen, self._movable = self._chosen[order], np.flatnonzero(~is_fixed[order])
        self._room = np.append(np.full(closed, k if instance.colocate else 1), k)
        self._amounts = np.column_stack([cells.count, np.sqrt(cells.count), cells.loads])
        n_cells, n_amounts = self._amounts.shape
        self._flows = Flow.empty(n_cells, k, n_amounts), Flow.empty(2 * n_cells, k, n_amounts)
        self._salts = random.integers(2**64, size=k + len(aggregation.rules.need), dtype=np.uint64)
        self._mean_size = instance.need.sum() / k

    @property
    def sites(self) -> Ints:
        return self._aggregation.sites[self._chosen[self._chosen < len(self._aggregation.sites)]]

    def reaches(self, radius: float, heat: float, budget: Budget, effort: float) -> bool:
        """Cool from `heat`, and stop as soon as the sites break no rule at this radius."""
        aggregation = self._aggregation
        balls, usable = aggregation.balls(radius)
        budget.spend(
            3e-4 + aggregation.lengths.size * (1e-9 if aggregation.opening is None else 3e-9)
        )
        candidates = Candidates(balls, aggregation.neighbours, usable, self._room)
        n_slices = math.ceil(effort / tuning.Annealing.slice_effort)
        stages = self._mean_size * np.geomspace(
            heat, heat / tuning.Annealing.cooling_ratio, n_slices + 1
        )
        for stage in range(n_slices):
            cost, steps = anneal(
                self._chosen,
                self._movable,
                candidates,
                self._amounts,
                aggregation.kind,
                aggregation.rules,
                *self._flows,
                self._salts,
                (stages[stage], stages[stage + 1]),
                int(effort / n_slices * tuning.Annealing.steps_per_effort),
                int(self._random.integers(2**31)),
                tuning.SiteMoves(),
            )
            budget.spend(steps / tuning.Annealing.steps_per_effort)
            if cost == 0:
                return True
        return False
