"""The fewest sites, by a bisection on their number.

Where all sites cost the same, each number is a question for the portfolio of the longest trip: is
there a plan within `max_distance` with so many sites? It decides that much faster than the engine.
"""

import contextlib
import math

from ksupplier._base.clock import OutOfTime
from ksupplier._methods.least_sum import LeastSum
from ksupplier._model.instance import Instance
from ksupplier._portfolio.workers import stored
from ksupplier._tuning import Engine as tuning


class FewestSites(LeastSum):
    def _improve(self) -> None:
        if self._first.stage.counts_sites and _is_a_radius_problem(self.instance):
            if self._is_worth_a_relaxation():
                self._engine.run(lambda: self._is_settled() or self._has_its_relaxation())
            with contextlib.suppress(OutOfTime):
                self._count_down()
        super()._improve()

    def _is_worth_a_relaxation(self) -> bool:
        """Before the sites are counted down, which it spares some questions."""
        if self.layout is None:
            return True
        is_small = self.instance.n_pairs <= tuning.quickly_counted_pairs
        return not is_small and self._first.stage.finder.seconds <= tuning.most_relaxation_seconds

    def _has_its_relaxation(self) -> bool:
        engine, lines = self._engine, self.instance.n_clients + self.instance.n_sites
        effort = min(lines * tuning.relaxation_effort_per_line, tuning.most_relaxation_effort)
        return self.layout is not None and (not engine.is_bounding or engine.effort > effort)

    def _count_down(self) -> None:
        """Ask for plans with fewer sites, until it is proved that there is none.

        The count is bisected, each time with a part of the time. Counts that stay undecided are
        passed over, until only one site fewer than the plan's is left to try.
        """
        if self._is_settled():
            return
        instance = stored(self.instance, self.clock)  # Once, and not for each count.
        cost = float(instance.opening_cost[0])
        clock = self.clock.child(self.clock.remaining - self._time_for_ties)
        most, undecided = instance.k, list[int]()
        while (layout := self.layout) is not None and not self._is_settled():
            fewest = max(1, math.ceil(self._first.bound / cost - 1e-9))
            most = min(most, len(layout.sites) - 1)
            if most < fewest:
                self._first.prove(self._first.value)
                return
            leap = _leap(fewest, most, undecided)
            count, share = (leap, tuning.share_for_a_leap) if leap else (most, 1.0)
            try:
                fewer = self._any_plan(
                    instance.with_k(count), layout.sites, clock.child(clock.remaining * share)
                )
            except OutOfTime:
                if not leap:
                    raise
                undecided.append(count)
                continue
            if fewer is not None:
                self._offer_if_legal(fewer)
            elif not instance.has_counted_floors:
                self._first.prove((count + 1) * cost)
            elif count == most:
                most -= 1  # Fewer clusters have fewer floors to meet, so nothing more is proved.
            else:
                undecided.append(count)


def _leap(fewest: int, most: int, undecided: list[int]) -> int | None:
    """A count in the wider of the untried ranges, which lie above and below the undecided."""
    hard = [count for count in undecided if fewest <= count <= most]
    if not hard:
        return (fewest + most) // 2 if fewest < most else None
    above, below = most - max(hard), min(hard) - fewest
    if above > max(1, below):
        return most - above // 2
    return fewest + below // 2 if below else None


def _is_a_radius_problem(instance: Instance) -> bool:
    """Whether, for a given number of sites, the searches for the longest trip know every rule."""
    is_free = not instance.tier.any() and not instance.must_open.any()
    return is_free and math.isinf(instance.most_unserved)
