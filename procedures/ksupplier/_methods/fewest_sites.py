"""The fewest sites, by a bisection on their number.

Where all sites cost the same, each number is a question for the searches for the radius: is
there a plan within `max_distance` with so many sites? They decide that sooner than those for sums.
"""

import contextlib
import math

from ksupplier._base.clock import Clock, OutOfTime
from ksupplier._median import MedianBound
from ksupplier._methods.first_plan import has_a_plan
from ksupplier._model.instance import Instance
from ksupplier._model.rules import Rule
from ksupplier._partition import PARTITION_KEEPS
from ksupplier._portfolio.schedule import Portfolio
from ksupplier._search.stage import stored
from ksupplier._tuning import FewestSites as tuning


def count_down(portfolio: Portfolio, clock: Clock) -> None:
    """Where the goal is a number of sites, lower it for as long as this clock runs."""
    if not (portfolio.stage.counts_sites and _is_a_radius_problem(portfolio.instance)):
        return
    if _is_worth_a_relaxation(portfolio):
        portfolio.run(lambda: _has_its_relaxation(portfolio) or not clock.remaining)
    if not portfolio.is_finished:
        with contextlib.suppress(OutOfTime):
            _bisect(portfolio, clock)


def _is_worth_a_relaxation(portfolio: Portfolio) -> bool:
    """Before the sites are counted down, which it spares some questions."""
    if portfolio.incumbent.layout is None:
        return True
    is_small = portfolio.instance.n_pairs <= tuning.quickly_counted_pairs
    return not is_small and portfolio.stage.finder.seconds <= tuning.most_relaxation_seconds


def _has_its_relaxation(portfolio: Portfolio) -> bool:
    lines = portfolio.instance.n_clients + portfolio.instance.n_sites
    effort = min(lines * tuning.relaxation_effort_per_line, tuning.most_relaxation_effort)
    is_over = portfolio.effort > effort or not portfolio.is_running(MedianBound)
    return portfolio.incumbent.layout is not None and is_over


def _bisect(portfolio: Portfolio, clock: Clock) -> None:
    """Ask for plans with fewer sites, until it is proved that there is none.

    Each count gets a part of the time. Those that stay undecided are passed over, until only one
    site fewer than the plan's is left to try.
    """
    instance = stored(portfolio.instance, clock)  # Once, and not for each count.
    best, cost = portfolio.incumbent, float(instance.opening_cost[0])
    most, undecided = instance.k, list[int]()
    while best.sites is not None and not best.is_settled:
        fewest, most = max(1, math.ceil(best.bound / cost - 1e-9)), min(most, len(best.sites) - 1)
        if most < fewest:
            portfolio.take(best.value)
            return
        leap = _leap(fewest, most, undecided)
        count, share = (leap, tuning.share_for_a_leap) if leap else (most, 1.0)
        clock.check()
        try:
            own = clock.child(clock.remaining * share)
            if has_a_plan(portfolio, instance.with_k(count), best.sites, own):
                continue
        except OutOfTime:
            if not leap:
                raise
            undecided.append(count)
            continue
        if not instance.has(Rule.MIN_SIZE | Rule.MIN_COUNTS):
            portfolio.take((count + 1) * cost)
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
    """Whether, for a given number of sites, the searches for the radius keep every rule."""
    is_free = not instance.has(Rule.UNEQUAL_SIZES) and not instance.must_open.any()
    return is_free and instance.has_only(PARTITION_KEEPS)
