"""The paper's algorithm: greedy, list, partition.

The list is too long to walk, so it is searched as an instance of its own whose sites are the pool.
That ends with the list's best candidate, or sooner if a bound already proves the theorem's factor.
"""

import itertools
import math

import numpy as np

from ksupplier._base.arrays import Ints, ints
from ksupplier._bounds.counting import counts_rule_out
from ksupplier._candidates import pool_of
from ksupplier._greedy import Cover, paper_budget, smallest_cover
from ksupplier._heuristics.construction import greedy_sites
from ksupplier._methods.auto import Auto
from ksupplier._partition import Layout
from ksupplier._portfolio.schedule import Portfolio
from ksupplier._portfolio.selection import start_searches
from ksupplier._portfolio.workers import stored
from ksupplier._tuning import Fpt as tuning

_ROUNDING = 1e-8  # Sums of rounded links may break the triangle inequality by this part.


class Fpt(Auto):
    _list: Portfolio | None = None
    _pool: Ints = ints([])

    @property
    def layout(self) -> Layout | None:
        layout = self._list and self._list.layout
        return layout.at(self._pool[layout.sites]) if layout else self._whole.layout

    @property
    def _factor(self) -> int:
        return 2 if self.instance.distances.same_nodes else 3

    def run(self) -> None:
        whole = self._whole
        if counts_rule_out(self.instance):
            whole.take(math.inf)
            return
        whole.instance = stored(self.instance, self.clock)
        cover = self._cover()
        if cover is None:
            whole.take(math.inf)
            return
        pool = np.union1d(pool_of(self.instance.distances, cover), self.instance.required)
        self._pool = pool if len(pool) else ints([0])
        on_pool = whole.instance.restricted(sites=self._pool)
        self._list = Portfolio(on_pool, self.gap, self.workers, self.clock, self._pool)
        self._search(self._list)
        if self._list.layout is None:
            # Outside the theorem the list may hold no legal candidate, though there is a plan.
            whole.accept_any_plan()
            super().run()
        elif self._theorem_applies():
            whole.take(self._bound_from_list(self._list.bound))
            if self._list.layout.radius <= self._factor * whole.bound * (1 + 10 * _ROUNDING):
                self.guarantee = self._factor

    def _cover(self) -> Cover | None:
        instance, most_sites = self._whole.instance, paper_budget(self.instance)
        one_pass = instance.distances.seconds(instance.n_sites, instance.n_clients)
        if one_pass * tuning.greedy_passes < self.time_limit:
            if cover := smallest_cover(instance, most_sites, self.clock):
                self._whole.take(cover.radius)
            return cover
        # No time for the greedy on all clients. Any pool will do, since the bound measures it.
        sites = greedy_sites(instance, most_sites, self.clock)
        trip = instance.distances.nearest(sites)[1] if len(sites) else np.zeros(1)
        return Cover(sites, np.argsort(-trip)[: instance.outliers], math.inf)

    def _search(self, listed: Portfolio) -> None:
        whole = self._whole
        listed.take(whole.bound)
        self._begin(listed)
        bounds = Portfolio(whole.instance, 0.0, self.workers, self.clock)
        bounds.take(whole.bound)
        for step in itertools.count():
            if listed.is_finished or not listed.advance():
                return
            if step >= tuning.steps_before_bounds and listed.incumbent.sites is not None:
                enough = listed.incumbent.radius / self._factor
                if bounds.incumbent.bound >= enough:
                    listed.accept_any_plan()
                    return
                bounds.refute_only_below(enough * tuning.room_to_prove)
                if bounds.is_idle:
                    start_searches(bounds, self.seed + step, bounds_only=True)
                bounds.advance(until_finished=False)
                whole.take(bounds.incumbent.bound)

    def _theorem_applies(self) -> bool:
        instance = self.instance
        return (
            instance.colocate
            and not np.ptp(instance.capacity)
            and not np.ptp(instance.min_load)
            and not len(instance.required)
            and not instance.has_max_distance
            and instance.distances.is_metric(self.clock)
        )

    def _bound_from_list(self, best_in_list: float) -> float:
        """The theorem, read backwards.

        If the pool is within `spread` of each client, some candidate is within OPT + spread for
        k-center, and else 2 OPT + spread. A served client whose nearest site is in the pool is
        within OPT of it, and so need not count towards the spread.
        """
        distances = self.instance.distances
        trip = distances.nearest(self._pool)[1]
        spread = trip[trip > distances.nearest_sites()[1]].max(initial=0)
        best_in_list *= 1 - _ROUNDING
        bound = best_in_list - spread
        if not distances.same_nodes:
            bound = min(bound / 2, best_in_list / 3)
        return bound
