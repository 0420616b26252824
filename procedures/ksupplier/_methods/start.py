"""What comes before the portfolio: the cheap bounds and a first plan."""

import contextlib
from collections.abc import Iterator

import numpy as np

from ksupplier._base.arrays import Ints
from ksupplier._base.clock import Budget, Clock, OutOfEffort
from ksupplier._bounds.counting import counts_rule_out, fails_anywhere, largest_sites
from ksupplier._bounds.dispersion import dispersion_bound
from ksupplier._heuristics.construction import follow_the_load, greedy_sites
from ksupplier._model.instance import Instance
from ksupplier._partition.nearest import radius_without
from ksupplier._search.base import Finding, Incumbent, evaluate
from ksupplier._tuning import Construction as tuning


def first_findings(
    instance: Instance, incumbent: Incumbent, clock: Clock, sites: Ints | None = None
) -> Iterator[Finding]:
    """A first bound, and a plan on these sites or on the greedy's."""
    effort = tuning.effort
    if counts_rule_out(instance):
        yield np.inf
        return
    yield radius_without(instance.distances.nearest_sites()[1], instance.outliers)
    if sites is not None and incumbent.sites is None and not incumbent.is_settled:
        yield from evaluate(instance, sites, incumbent, Budget(clock, effort))
    if incumbent.sites is None and not incumbent.is_settled:
        sites = greedy_sites(instance, instance.k - len(instance.required), clock)
        sites = follow_the_load(instance, sites)
        yield from evaluate(instance, sites, incumbent, Budget(clock, effort))
    if incumbent.sites is None and not incumbent.is_settled:
        if instance.has_loads:
            sites = largest_sites(instance)
            yield from evaluate(instance, sites, incumbent, Budget(clock, effort))
        with contextlib.suppress(OutOfEffort):
            if incumbent.sites is None and fails_anywhere(instance, Budget(clock, effort)):
                yield np.inf
    if not incumbent.is_settled:
        yield dispersion_bound(instance, clock)
