"""What follows the search: the ties are broken, in the time that was kept for that."""

import contextlib
import math
from dataclasses import dataclass, replace

from ksupplier._base.clock import Budget, Clock
from ksupplier._bounds.dispersion import dispersion_bound
from ksupplier._median import nearest_plan
from ksupplier._methods.ties import break_ties
from ksupplier._model.instance import Instance
from ksupplier._model.objective import LONGEST, Goals, is_better
from ksupplier._monitor import Monitor
from ksupplier._partition import Layout
from ksupplier._partition.shifts import shifted_nearer
from ksupplier._partition.tie_break import TieBreak
from ksupplier._portfolio.schedule import Portfolio
from ksupplier._portfolio.workers import Workers
from ksupplier._search.incumbent import Incumbent
from ksupplier._search.stage import Stage
from ksupplier._tuning import TieBreak as tuning


@dataclass(frozen=True)
class Closing:
    instance: Instance
    time_limit: float
    gap: float
    seed: int
    threads: int
    monitor: Monitor

    def reserve(self, best: Incumbent) -> float:
        """The seconds by which the search must end early."""
        instance = self.instance
        if best.layout is None:
            return 0.0
        flows = 0 if instance.goes_to_nearest else instance.n_clients * tuning.seconds_per_client
        return min(self.time_limit / 4, flows + _closing_seconds(instance, best))

    def finished(self, layout: Layout, best: Incumbent, keeps_its_sites: bool) -> Layout:
        """The incumbent's layout, with its ties broken. A missing bound is made up for too."""
        if not best.stage.goal.radius:
            return _without_detours(self.instance, best.stage.goals, layout)
        if best.bound == 0 < best.radius and not self._is_hurried:
            best.take(dispersion_bound(self.instance, Clock()))  # The time ran out just before it.
        layout = self._on_its_sites(layout, best)
        return layout if keeps_its_sites else self._within_its_radius(layout, best)

    @property
    def _is_hurried(self) -> bool:
        return self.monitor.interrupted or math.isinf(self.gap)

    def _on_its_sites(self, layout: Layout, best: Incumbent) -> Layout:
        """The best assignment to the layout's sites that the time allows, within its radius."""
        instance, monitor = self.instance, self.monitor
        end = self.time_limit * tuning.overtime - _closing_seconds(instance, best)
        left = 0 if monitor.interrupted else end - monitor.seconds
        seconds = max(left + tuning.grace_seconds, tuning.least_seconds)
        # Sending clients to their nearest sites is quicker than the shifts that would stand in.
        clock = Clock(math.inf if instance.goes_to_nearest else seconds)
        effort = tuning.effort if math.isfinite(self.gap) else tuning.hasty_effort
        ties = TieBreak(instance, layout, Budget(clock, effort))
        monitor.run(ties.run, clock)
        return ties.layout if ties.is_least else shifted_nearer(instance, ties.layout)

    def _within_its_radius(self, layout: Layout, best: Incumbent) -> Layout:
        """The same over the choice of sites too, if the search has left any time."""
        left = self.time_limit - self.monitor.seconds - self.reserve(best)
        if self._is_hurried or left <= 0:
            return layout
        within, clock = replace(self.instance, ceiling=layout.radius), Clock(left)
        stage = Stage.first(within, LONGEST.goals[1:], clock, self.threads)
        with contextlib.closing(Workers(self.threads)) as workers:
            ties = Portfolio(stage, workers, clock, self.seed)
            ties.take(layout)
            self.monitor.run(lambda: break_ties(ties), clock)
        better = ties.best.layout
        return layout if better is None or better is layout else self._on_its_sites(better, best)


def _without_detours(instance: Instance, goals: Goals, layout: Layout) -> Layout:
    """No client passes a nearer open site that would take it, even one that counts for nothing."""
    if instance.is_coupled:
        may_join = instance.importance == 0 if goals[0].travel else None
        return shifted_nearer(instance, layout, may_join=may_join).trimmed(instance)
    nearest = nearest_plan(instance, goals[0], layout.sites) or layout
    is_worse = is_better(goals, layout.score(instance), nearest.score(instance))
    return layout if is_worse else nearest


def _closing_seconds(instance: Instance, best: Incumbent) -> float:
    """For the last shifts and the recount, which no clock cuts short."""
    if instance.goes_to_nearest:
        return 3 * instance.distances.nearest_seconds(instance.most_open)
    # The poorer a plan is, the more its balls overlap.
    excess = best.radius / best.bound if best.bound and best.stage.goal.radius else 1
    overlap = tuning.closing_overlap * min(excess, 10) ** 2
    count = instance.most_open
    balls = instance.distances.ball_seconds(count, min(1, overlap / count))
    return tuning.closing_passes * balls + instance.n_clients * tuning.closing_per_client
