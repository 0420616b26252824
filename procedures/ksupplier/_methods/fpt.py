"""The paper's algorithm: greedy, list, partition.

The list is too long to walk, so it is searched as an instance of its own whose sites are the pool.
That ends with the list's best candidate, or sooner if a bound already proves the theorem's factor.
"""

import itertools
import math
from dataclasses import replace

import numpy as np

from ksupplier._base.arrays import Ints, ints
from ksupplier._bounds.counting import counts_rule_out
from ksupplier._candidates import pool_of
from ksupplier._greedy import Cover, paper_budget, smallest_cover
from ksupplier._heuristics.construction import greedy_sites
from ksupplier._methods.auto import Auto
from ksupplier._methods.start import begin_a_radius
from ksupplier._model.rules import Rule
from ksupplier._portfolio.schedule import Portfolio
from ksupplier._search.incumbent import Incumbent
from ksupplier._search.stage import Stage
from ksupplier._tuning import Fpt as tuning

_ROUNDING = 1e-8  # Sums of rounded links may break the triangle inequality by this part.


class Fpt(Auto):
    keeps_its_sites = True
    _list: Portfolio | None = None

    @property
    def best(self) -> Incumbent:
        whole, listed = self.portfolio.best, self._list and self._list.best
        if not (listed and listed.layout and listed.stage.pool is not None):
            return whole
        layout = listed.layout.at(listed.stage.pool[listed.layout.sites])
        return replace(whole, score=listed.score, layout=layout, sites=layout.sites)

    @property
    def _factor(self) -> int:
        return 2 if self.portfolio.instance.distances.same_nodes else 3

    def run(self) -> None:
        whole = self.portfolio
        if counts_rule_out(whole.instance):
            whole.take(math.inf)
            return
        distances = whole.instance.distances  # Points know that they are a metric; a matrix not.
        whole.stage = whole.stage.prepared(whole.clock)
        if (cover := self._cover()) is None:
            whole.take(math.inf)
            return
        pool = np.union1d(pool_of(whole.instance.distances, cover), whole.instance.required)
        pool = pool if len(pool) else ints([0])
        self._list = self._portfolio_on(whole.stage.on_pool(pool), whole.incumbent.gap)
        self._search(self._list)
        if (listed := self._list.best).layout is None:
            # Outside the theorem the list may hold no legal candidate, though there is a plan.
            whole.incumbent.gap = math.inf
            super().run()
        elif self._theorem_covers_the_rules() and distances.is_metric(whole.clock):
            whole.take(self._bound_from_list(pool, listed.bound))
            if listed.radius <= self._factor * whole.best.bound * (1 + 10 * _ROUNDING):
                self.guarantee = self._factor

    def _portfolio_on(self, stage: Stage, gap: float = 0.0) -> Portfolio:
        whole = self.portfolio
        portfolio = Portfolio(stage, whole.workers, whole.clock, whole.seed, gap)
        portfolio.take(whole.incumbent.bound)
        return portfolio

    def _cover(self) -> Cover | None:
        instance, clock = self.portfolio.instance, self.portfolio.clock
        one_pass = instance.distances.seconds(instance.n_sites, instance.n_clients)
        if one_pass * tuning.greedy_passes < self._seconds:
            if cover := smallest_cover(instance, paper_budget(instance), clock):
                self.portfolio.take(cover.radius)
            return cover
        # No time for the greedy on all clients. Any pool will do, since the bound measures it.
        sites = greedy_sites(instance, paper_budget(instance), clock)
        trip = instance.distances.nearest(sites)[1] if len(sites) else np.zeros(1)
        return Cover(sites, np.argsort(-trip)[: instance.outliers], math.inf)

    def _search(self, listed: Portfolio) -> None:
        """Until the list is searched, or a bound on the whole problem proves the factor."""
        bounds, steps = self._portfolio_on(self.portfolio.stage), itertools.count()

        def is_within_the_factor() -> bool:
            if next(steps) <= tuning.steps_before_bounds or listed.incumbent.sites is None:
                return False
            enough = listed.incumbent.radius / self._factor
            if bounds.incumbent.bound >= enough:
                listed.incumbent.gap = math.inf
                return True
            bounds.incumbent.aim_below(enough * tuning.room_to_prove)
            if not bounds.advance(until_finished=False):
                bounds.start(bounds_only=True)
            self.portfolio.take(bounds.incumbent.bound)
            return False

        begin_a_radius(listed)
        listed.run(is_within_the_factor)

    def _theorem_covers_the_rules(self) -> bool:
        instance = self.portfolio.instance
        return (
            instance.colocate
            and instance.has_only(Rule.OUTLIERS | Rule.REDUNDANCY | Rule.RESOURCES)
            and not instance.resources.site_kind.any()
        )

    def _bound_from_list(self, pool: Ints, best_in_list: float) -> float:
        """The theorem, read backwards.

        If the pool is within `spread` of each client, some candidate is within OPT + spread for
        k-center, and else 2 OPT + spread. A served client whose nearest site is in the pool is
        within OPT of it, and so need not count towards the spread.
        """
        distances = self.portfolio.instance.distances
        trip = distances.nearest(pool)[1]
        spread = trip[trip > distances.nearest_sites()[1]].max(initial=0)
        best_in_list *= 1 - _ROUNDING
        bound = best_in_list - spread
        if not distances.same_nodes:
            bound = min(bound / 2, best_in_list / 3)
        return bound
