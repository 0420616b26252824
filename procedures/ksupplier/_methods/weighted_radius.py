"""The longest trip where a share of the importance may go unserved, and clients differ in it.

The portfolio counts its outliers, and cannot weigh them. So the radius is found by bisection, and
at each radius the k-median engine looks for enough coverage or proves that there is none.
"""

import itertools
import math
from dataclasses import replace

from ksupplier._base.arrays import Floats, first_left_out, just_above
from ksupplier._median import UNSERVED, Engine, nearest_plan
from ksupplier._methods.auto import Auto
from ksupplier._methods.least_sum import LeastSum
from ksupplier._model.instance import Instance
from ksupplier._partition import Layout
from ksupplier._partition.nearest import radius_without
from ksupplier._tuning import WeightedRadius as tuning


class WeightedRadius(Auto):
    def run(self) -> None:
        instance, take, incumbent = self.instance, self._whole.take, self._whole.incumbent
        take(_least_radius(instance, instance.distances.nearest_sites()[1]))
        if not incumbent.is_settled:
            first = LeastSum(
                instance,
                (UNSERVED,),
                math.inf,
                self.seed,
                self.workers.local,
                self.clock,
                self.start,
            )
            first.run()
            if first.layout is None:
                if first.is_infeasible:
                    take(math.inf)
                return
            take(self._narrowed(first.layout))
        effort = tuning.first_effort
        for fraction in itertools.cycle(tuning.probes):
            if incumbent.is_settled:
                return
            if not self._decide(incumbent.probe(fraction), effort):
                effort *= tuning.growth

    def _decide(self, radius: float, effort: float) -> bool:
        within, clock = replace(self.instance, ceiling=radius), self.clock.child()
        engine = Engine(within, (UNSERVED,), self.seed, self.workers.local, clock)
        found = engine.incumbent
        # More coverage than is needed leaves room for a smaller radius.
        engine.run(
            lambda: engine.effort > (effort if found.layout is None else 2 * engine.improved_at)
        )
        clock.halt()
        if found.layout is not None:
            self._whole.take(self._narrowed(found.layout))
        elif found.is_proved:
            self._whole.take(just_above(radius))
        return found.layout is not None or found.is_proved

    def _narrowed(self, layout: Layout) -> Layout:
        """Without the longest trips that may be left out."""
        instance = self.instance
        if instance.is_coupled:
            return layout
        longest = layout.trips.longest(instance.n_clients)
        within = replace(instance, ceiling=min(_least_radius(instance, longest), layout.radius))
        return nearest_plan(within, UNSERVED, layout.sites) or layout


def _least_radius(instance: Instance, lengths: Floats) -> float:
    """The longest of these that is left when as many as may be are left out."""
    by_share = first_left_out(lengths, instance.importance, instance.most_unserved)
    return max(by_share, radius_without(lengths, instance.outliers))
