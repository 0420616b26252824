"""The cheap bounds on the radius and a first plan, before the searches start."""

import contextlib
from collections.abc import Iterator

import numpy as np

from ksupplier._base.arrays import Ints
from ksupplier._base.clock import Budget, Clock, OutOfEffort
from ksupplier._bounds.counting import counts_rule_out, fails_anywhere, largest_sites
from ksupplier._bounds.dispersion import dispersion_bound
from ksupplier._heuristics.bisection import bisection_plan
from ksupplier._heuristics.construction import follow_the_load, greedy_sites
from ksupplier._model.instance import Instance
from ksupplier._model.rules import Rule
from ksupplier._partition.nearest import radius_without
from ksupplier._portfolio.schedule import Portfolio
from ksupplier._search import traits
from ksupplier._search.evaluation import evaluate
from ksupplier._search.incumbent import Finding, Incumbent
from ksupplier._tuning import Construction as tuning


def begin_a_radius(portfolio: Portfolio, hint: Ints | None = None) -> None:
    portfolio.stage = portfolio.stage.prepared(portfolio.clock, tuning.storing_seconds)
    for finding in _first_findings(portfolio.instance, portfolio.incumbent, portfolio.clock, hint):
        portfolio.take(finding)


def _first_findings(
    instance: Instance, incumbent: Incumbent, clock: Clock, sites: Ints | None = None
) -> Iterator[Finding]:
    """A first bound, and a first plan. If there are earlier `sites`, they are tried."""
    if counts_rule_out(instance):
        yield np.inf
        return
    yield radius_without(instance.distances.nearest_sites()[1], instance.outliers)
    if incumbent.sites is None and not incumbent.is_settled:
        yield from _first_plan(instance, incumbent, clock, sites)
    if not incumbent.is_settled:
        yield dispersion_bound(instance, clock)


def _first_plan(
    instance: Instance, incumbent: Incumbent, clock: Clock, earlier: Ints | None
) -> Iterator[Finding]:
    def on(sites: Ints) -> Iterator[Finding]:
        return evaluate(instance, sites, incumbent, Budget(clock, tuning.effort))

    def lacks(better_than: float) -> bool:
        return incumbent.radius >= better_than and not incumbent.is_settled

    # A rough plan comes first where a partition takes long. Elsewhere only its sites are used.
    is_large = not traits.is_small(instance)
    has_many_sites = is_large and instance.k >= tuning.many_sites
    has_long_flows = has_many_sites and instance.k * instance.n_clients > tuning.most_pairs_at_once
    is_slow = (
        has_long_flows
        or (has_many_sites and len(instance.groups) > 0)
        or (is_large and (instance.has(Rule.UNEQUAL_DEMANDS) or traits.has_slow_rows(instance)))
    )
    rough = bisection_plan(instance, clock) if is_slow or has_many_sites else None
    if rough and is_slow:
        yield rough
    radius = incumbent.radius
    if earlier is not None and lacks(radius):
        yield from on(earlier)
    improves_fast = (
        traits.is_sparse_capacitated(instance)
        or traits.is_huge_capacitated(instance)
        or traits.has_neighbourhoods(instance)
    )
    if lacks(radius) and not (is_slow and rough and improves_fast):
        if rough and has_many_sites:
            yield from on(rough.sites)
        else:
            covering = greedy_sites(instance, instance.k - len(instance.required), clock)
            yield from on(follow_the_load(instance, covering))
    if incumbent.sites is None and (rough := rough or bisection_plan(instance, clock)):
        yield rough
    if incumbent.sites is None and instance.has(Rule.LOADS):
        yield from on(largest_sites(instance, instance.load))
    with contextlib.suppress(OutOfEffort):
        if incumbent.sites is None and fails_anywhere(instance, Budget(clock, tuning.effort)):
            yield np.inf
