"""The least radius at which given sites have a legal assignment."""

import contextlib
import math

import numpy as np

from ksupplier._base.arrays import Ints, just_above
from ksupplier._base.clock import Budget, OutOfEffort, OutOfTime
from ksupplier._model.instance import Instance
from ksupplier._model.rules import Rule
from ksupplier._partition.allocate import allocate
from ksupplier._partition.bundles import bundles
from ksupplier._partition.nearest import (
    nearest_layout,
    nearest_seats,
    nearest_trips,
    radius_without,
)
from ksupplier._partition.options import Layout, Options, most_options
from ksupplier._partition.types import Allocation, Types
from ksupplier._tuning import Partition as tuning

PARTITION_KEEPS = Rule.COVERING | Rule.REDUNDANCY | Rule.RESOURCES
"""So does any search that leaves the assignment to `least_radius`."""

Found = tuple[Types, Allocation]


def least_radius(
    instance: Instance, sites: Ints, budget: Budget, floor: float = 0, ceiling: float = math.inf
) -> Layout | None:
    """A layout of least radius on these slots, or None if it is proved that none is in `ceiling`.

    Radii below `floor` are not worth telling apart. The budget's effort holds for each radius
    tried, and with a finite one the result may miss the least. OutOfEffort means that there is
    neither a layout nor a proof.
    """
    ceiling = min(ceiling, instance.ceiling)
    position, distance = instance.distances.nearest(sites)
    budget.spend(2e-4 + instance.n_clients * 2e-7)
    nearest = radius_without(distance, instance.outliers)
    if nearest > ceiling:
        return None
    if instance.goes_to_nearest:
        return nearest_layout(sites, position, distance, nearest)

    floor, trials = max(floor, nearest), _Trials(instance, budget)

    def within(radius: float) -> Layout | None:
        if not instance.is_coupled:
            return nearest_seats(instance, nearest_trips(instance, sites, radius, budget.clock))
        most = most_options(instance, budget)
        found = trials.run(Options.within(instance, sites, radius, budget.clock, most))
        return trials.narrow(found, floor) if found else None

    # With no ceiling to go by, small radii come first: they have few options.
    widenings = tuning.widenings if ceiling == instance.ceiling and floor > 0 else ()
    for radius in [floor * factor for factor in widenings if floor * factor < ceiling]:
        with contextlib.suppress(OutOfEffort):
            if layout := within(radius):
                return layout
        floor = just_above(radius)
    return within(ceiling)


class _Trials:
    def __init__(self, instance: Instance, budget: Budget) -> None:
        self._instance, self._budget = instance, budget
        self._effort = max(budget.effort, 0.05)

    def run(self, options: Options) -> Found | None:
        with self._budget.allowing(self._effort) as budget:
            types = Types(self._instance, options, self._instance.kind)
            is_large = len(types.arc_type) > tuning.most_whole_arcs
            if is_large and self._instance.has(Rule.UNEQUAL_DEMANDS):
                coarse = Types(self._instance, options, bundles(self._instance, options))
                if allocation := allocate(self._instance, coarse, budget):
                    return coarse, allocation
                if len(types.arc_type) > tuning.most_whole_arcs * self._effort:
                    raise OutOfEffort
            allocation = allocate(self._instance, types, budget)
            return (types, allocation) if allocation else None

    def narrow(self, found: Found, floor: float) -> Layout:
        """Halve the distances from `floor` up, until the least that works is left."""
        distances = found[0].options.distance
        lengths = distances[(distances >= floor) & (distances < distances.max(initial=0))]
        # Millions of options mean a poor plan of a huge problem, whose last digits can wait.
        is_huge = len(distances) > tuning.most_options_for_every_digit and math.isfinite(
            self._effort
        )
        precision = 2e-3 * (len(distances) / 3e6) ** 2 if is_huge else 0.0
        del distances
        with contextlib.suppress(OutOfTime):
            while len(lengths):
                middle = np.partition(lengths, (len(lengths) - 1) // 2)[(len(lengths) - 1) // 2]
                options, better = found[0].options, None
                try:
                    better = self.run(options[options.distance <= middle])
                except OutOfEffort:
                    precision = 0.01  # Radii close to this one are as hard.
                if better:
                    found, lengths = better, lengths[lengths < middle * (1 - precision)]
                else:
                    lengths = lengths[lengths > middle * (1 + precision)]
        return found[0].realise(found[1])
