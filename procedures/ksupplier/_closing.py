"""What follows the search: the ties are broken, in the time that was kept for that."""

import math
from dataclasses import replace

from ksupplier._base.clock import Budget, Clock
from ksupplier._median import GOALS, Engine, Goals, is_better, nearest_plan
from ksupplier._methods.auto import Auto
from ksupplier._model.instance import Instance
from ksupplier._monitor import Monitor
from ksupplier._partition import Layout
from ksupplier._partition.shifts import shifted_nearer
from ksupplier._partition.sums import Sums
from ksupplier._partition.tie_break import TieBreak
from ksupplier._portfolio.workers import Workers
from ksupplier._tuning import TieBreak as tuning


def reserve(instance: Instance, time_limit: float, layout: Layout | None, bound: float) -> float:
    """The seconds by which the search must end early. `bound` is on the radius."""
    if layout is None:
        return 0.0
    tie_break = 0 if instance.goes_to_nearest else instance.n_clients * tuning.seconds_per_client
    return min(time_limit / 4, tie_break + _closing_seconds(instance, layout.radius, bound))


def best_on_its_sites(layout: Layout, bound: float, method: Auto, monitor: Monitor) -> Layout:
    """The best assignment to the layout's sites that the time allows, within its radius."""
    instance = method.instance
    closing = _closing_seconds(instance, layout.radius, bound)
    left = method.time_limit * tuning.overtime - monitor.seconds - closing
    seconds = max((0 if monitor.interrupted else left) + tuning.grace_seconds, tuning.least_seconds)
    # Sending clients to their nearest sites is quicker than the shifts that would stand in for it.
    clock = Clock(math.inf if instance.goes_to_nearest else seconds)
    effort = tuning.effort if math.isfinite(method.gap) else tuning.hasty_effort
    tie_break = TieBreak(instance, layout, Budget(clock, effort))
    monitor.run(tie_break.run, clock)
    return tie_break.layout if tie_break.is_least else shifted_nearer(instance, tie_break.layout)


def best_within_its_radius(layout: Layout, bound: float, method: Auto, monitor: Monitor) -> Layout:
    """The same over the choice of sites too, if the search has left any time."""
    instance = method.instance
    left = method.time_limit - monitor.seconds - reserve(instance, method.time_limit, layout, bound)
    if monitor.interrupted or math.isinf(method.gap) or left <= 0:
        return layout
    within, clock = replace(instance, ceiling=layout.radius), Clock(left)
    workers = Workers(method.workers.n_threads)
    engine = Engine(within, GOALS["longest"], method.seed, workers, clock)
    engine.incumbent.offer(layout)
    try:
        monitor.run(engine.break_ties, clock)
    finally:
        workers.shut_down()
    better = engine.incumbent.layout
    if better is None or better is layout:
        return layout
    return best_on_its_sites(better, bound, method, monitor)


def without_detours(instance: Instance, goals: Goals, layout: Layout) -> Layout:
    """No client passes a nearer open site that would take it, even one that counts for nothing."""
    if instance.is_coupled:
        may_join = instance.importance == 0 if goals[0].travel else None
        return shifted_nearer(instance, layout, may_join=may_join).trimmed(instance)
    nearest = nearest_plan(instance, goals[0], layout.sites) or layout
    is_worse = is_better(goals, Sums.of(instance, layout), Sums.of(instance, nearest))
    return layout if is_worse else nearest


def _closing_seconds(instance: Instance, radius: float, bound: float) -> float:
    """For the last shifts and the recount, which no clock cuts short."""
    if instance.goes_to_nearest:
        return 3 * instance.distances.nearest_seconds(instance.most_open)
    # The poorer a plan is, the more its balls overlap.
    overlap = tuning.closing_overlap * min(radius / bound if bound else 1, 10) ** 2
    count = instance.most_open
    balls = instance.distances.ball_seconds(count, min(1, overlap / count))
    return tuning.closing_passes * balls + instance.n_clients * tuning.closing_per_client
