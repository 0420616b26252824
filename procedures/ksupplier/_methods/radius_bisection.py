"""The longest trip under rules that the searches for the radius do not keep.

Those count their outliers, for one, and cannot weigh them. So the radius is found by bisection, and
at each radius the searches for sums look for enough coverage, or prove that there is none.
"""

import itertools
import math
from dataclasses import replace

from ksupplier._base.arrays import Floats, Ints, first_left_out, just_above
from ksupplier._median import nearest_plan
from ksupplier._methods.first_plan import begin_a_sum
from ksupplier._model.instance import Instance
from ksupplier._model.objective import UNSERVED
from ksupplier._partition import Layout
from ksupplier._partition.nearest import radius_without
from ksupplier._portfolio.schedule import Portfolio
from ksupplier._search.stage import Stage
from ksupplier._tuning import RadiusBisection as tuning


def bisect_the_radius(portfolio: Portfolio, hint: Ints | None) -> None:
    instance, best = portfolio.instance, portfolio.incumbent
    portfolio.take(_least_radius(instance, instance.distances.nearest_sites()[1]))
    if not best.is_settled:
        first = _coverage(portfolio, instance.ceiling, gap=math.inf)
        first.take(best.layout)
        begin_a_sum(first, hint)
        first.run()
        if not _take_the_answer(portfolio, first):
            return
    effort = tuning.first_effort
    for fraction in itertools.cycle(tuning.probes):
        if best.is_settled:
            return
        if not _decide(portfolio, best.probe(fraction), effort):
            effort *= tuning.growth


def _coverage(portfolio: Portfolio, radius: float, gap: float = 0.0) -> Portfolio:
    within, clock = replace(portfolio.instance, ceiling=radius), portfolio.clock
    stage = Stage.first(within, (UNSERVED,), clock, portfolio.workers.n_threads)
    return portfolio.ask(stage, clock, gap)


def _decide(portfolio: Portfolio, radius: float, effort: float) -> bool:
    question = _coverage(portfolio, radius)
    found = question.incumbent
    # More coverage than is needed leaves room for a smaller radius.
    question.run(lambda: question.effort > (2 * question.improved_at if found.layout else effort))
    return _take_the_answer(portfolio, question)


def _take_the_answer(portfolio: Portfolio, question: Portfolio) -> bool:
    """False if there is none."""
    question.stop()
    found = question.incumbent
    if found.layout is not None:
        portfolio.take(_narrowed(portfolio.instance, found.layout))
    elif found.is_infeasible:
        portfolio.take(just_above(question.instance.ceiling))
    return found.layout is not None or found.is_infeasible


def _narrowed(instance: Instance, layout: Layout) -> Layout | None:
    """Without the longest trips that may be left out."""
    if instance.is_coupled:
        return None
    longest = layout.trips.longest(instance.n_clients)
    within = replace(instance, ceiling=min(_least_radius(instance, longest), layout.radius))
    return nearest_plan(within, UNSERVED, layout.sites)


def _least_radius(instance: Instance, lengths: Floats) -> float:
    """The longest of these that is left when as many as may be are left out."""
    by_share = first_left_out(lengths, instance.importance, instance.most_unserved)
    return max(by_share, radius_without(lengths, instance.outliers))
