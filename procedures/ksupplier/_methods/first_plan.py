"""A first plan for a sum, before the searches start."""

import contextlib
import math
from dataclasses import replace

import numpy as np

from ksupplier._base.arrays import Ints, ints
from ksupplier._base.clock import Clock, OutOfTime
from ksupplier._bounds.counting import counts_rule_out
from ksupplier._median import nearest_plan
from ksupplier._methods.start import begin_a_radius
from ksupplier._model.instance import Instance
from ksupplier._model.objective import RADIUS
from ksupplier._model.rules import Rule
from ksupplier._partition import PARTITION_KEEPS, Layout
from ksupplier._portfolio.schedule import Portfolio
from ksupplier._search import traits
from ksupplier._search.stage import Stage
from ksupplier._tuning import FirstPlan as tuning


def begin_a_sum(portfolio: Portfolio, hint: Ints | None = None) -> None:
    """A quick plan if the rules allow it. Else the searches for the radius are asked for one."""
    instance, best = portfolio.instance, portfolio.incumbent
    relaxed = _as_a_radius_problem(instance)
    if counts_rule_out(relaxed):
        portfolio.take(math.inf)
        return
    nobody = Layout.of_homes(instance, instance.required, np.full(instance.n_clients, instance.k))
    if nobody.keeps(instance, instance.rules | Rule.OUTLIERS):
        portfolio.take(nobody)
        _take_its_sites(portfolio, nobody)
    if not relaxed.has_only(PARTITION_KEEPS):
        return  # The searches for sums must find one themselves.
    if not instance.is_coupled:
        portfolio.take(_nearest_start(portfolio, hint))
    elif best.layout is None and not (instance.has_fixed_k or traits.is_small(instance)):
        _guess_k(portfolio, hint)
    if best.layout is None and not (instance.is_coupled and instance.has_fixed_k):
        portfolio.run(lambda: best.layout is not None or portfolio.effort > tuning.effort)
    is_open = best.layout is None and not best.is_infeasible
    if is_open and not has_a_plan(portfolio, relaxed, hint, portfolio.clock):
        portfolio.take(math.inf)


def has_a_plan(portfolio: Portfolio, instance: Instance, hint: Ints | None, clock: Clock) -> bool:
    """Ask the searches for the radius, which decide it soonest. Raises OutOfTime if they cannot."""
    question = portfolio.ask(Stage.first(instance, (RADIUS,), clock), clock, gap=math.inf)
    try:
        begin_a_radius(question, hint)
        question.run()
    finally:
        question.stop()
    if (layout := question.best.layout) is not None:
        _take_its_sites(portfolio, layout)
    elif not question.best.is_infeasible:
        raise OutOfTime
    return layout is not None


def _take_its_sites(portfolio: Portfolio, layout: Layout) -> None:
    if not portfolio.instance.is_coupled:
        portfolio.take(nearest_plan(portfolio.instance, portfolio.stage.goals[0], layout.sites))


def _guess_k(portfolio: Portfolio, hint: Ints | None) -> None:
    """Ask for a plan with some more sites than it takes to reach everyone and hold the load.

    With k left open, the other searches start from nearly all sites, which is slow and poor.
    """
    instance, clock = portfolio.instance, portfolio.clock
    if (reaching := _nearest_start(portfolio, hint)) is None:
        return
    if instance.has(Rule.UNSERVED_SHARE):  # Those searches can only count their outliers.
        instance = replace(instance, most_unserved=math.inf, outliers=0)
    for count in _likely_counts(instance, len(reaching.sites)):
        seconds = min(tuning.share_for_a_guess * clock.remaining, tuning.guess_seconds)
        with contextlib.suppress(OutOfTime):
            if has_a_plan(portfolio, instance.with_k(count), reaching.sites, clock.child(seconds)):
                return
        clock.check()


def _nearest_start(portfolio: Portfolio, hint: Ints | None) -> Layout | None:
    """A plan that ignores the clusters' rules, on the hint and on sites near drawn clients.

    While too many clients are out of reach, more are drawn among those.
    """
    instance, random = portfolio.instance, np.random.default_rng(portfolio.seed)
    nearest = instance.distances.nearest_sites()[0]
    sites = ints([]) if hint is None else hint
    count = most = min(instance.most_open, instance.n_sites)
    if instance.opening_cost.any():
        count = min(most, len(instance.required) + max(len(sites), tuning.first_sites))
    shares = instance.importance / instance.importance.sum()
    drawn = random.choice(instance.n_clients, 2 * count, p=shares)
    chosen = _distinct(instance.required, sites, nearest[drawn])[:count]
    while (layout := nearest_plan(instance, portfolio.stage.goals[0], chosen)) is None:
        portfolio.clock.check()
        beyond = np.flatnonzero(instance.distances.nearest(chosen)[1] > instance.ceiling)
        count = min(most, math.ceil(len(chosen) * tuning.growth_of_first_sites))
        more = _distinct(chosen, nearest[random.permutation(beyond)])[:count]
        if len(more) == len(chosen):
            return None
        chosen = more
    return layout


def _likely_counts(instance: Instance, to_reach: int) -> list[int]:
    """Numbers of clusters that leave room under the upper limits, and above the least size."""
    seats = instance.need.sum()
    to_hold = seats / max(1, instance.max_size.min())
    for load in instance.loads:
        to_hold = max(to_hold, instance.need @ load.demand / (np.median(load.capacity) or math.inf))
    to_fill = seats / max(1, tuning.room_above_floors * instance.min_size.max())
    counts = (min(spare * max(to_reach, to_hold), to_fill / spare) for spare in tuning.spare_sites)
    fewest = max(1, len(instance.required))
    return [int(np.clip(math.ceil(count), fewest, instance.k)) for count in counts]


def _distinct(*parts: Ints) -> Ints:
    """In the order in which they first come."""
    joined = np.concatenate(parts)
    return joined[np.sort(np.unique(joined, return_index=True)[1])]


def _as_a_radius_problem(instance: Instance) -> Instance:
    """Without the rules that those searches do not keep."""
    relaxed = replace(instance, most_unserved=math.inf, has_fixed_k=True)
    if instance.has_fixed_k:
        return relaxed
    groups = replace(instance.groups, min_count=np.zeros_like(instance.groups.min_count))
    return replace(relaxed, min_size=np.zeros_like(instance.min_size), groups=groups)
