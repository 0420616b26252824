"""The paper's algorithm: greedy, list, partition.

The list is too long to walk, so it is searched as an instance of its own whose sites are the pool.
That ends with the list's best candidate, or sooner if a bound already proves the theorem's factor.
"""

import itertools
import math

import numpy as np

from ksupplier._arrays import Ints, ints
from ksupplier._auto import Auto
from ksupplier._candidates import pool_of
from ksupplier._greedy import Cover, paper_budget, smallest_cover
from ksupplier._partition import Layout
from ksupplier._search.crew import stored
from ksupplier._search.schedule import Search
from ksupplier._search.start import greedy_sites
from ksupplier._search.team import staff

_ROUNDING = 1e-12
_GREEDY_PASSES = 100
_STEPS_BEFORE_BOUNDS = 40
_ROOM_TO_PROVE = 1.05


class Fpt(Auto):
    _list: Search | None = None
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
        whole.instance = stored(self.instance, self.clock)
        cover = self._cover()
        if cover is None:
            whole.take(math.inf)
            return
        pool = np.union1d(pool_of(self.instance.distances, cover), self.instance.required)
        self._pool = pool if len(pool) else ints([0])
        on_pool = whole.instance.restricted(sites=self._pool)
        self._list = Search(on_pool, self.gap, self.crew, self.clock, self._pool)
        self._search(self._list)
        if self._list.layout is None:
            # Outside the theorem the list may hold no legal candidate, though there is a plan.
            whole.accept_any_plan()
            super().run()
        elif self._theorem_applies():
            whole.take(self._bound_from_list(self._list.bound))
            if self._list.layout.radius <= self._factor * whole.bound * (1 + 4 * _ROUNDING):
                self.guarantee = self._factor

    def _cover(self) -> Cover | None:
        instance, most_sites = self._whole.instance, paper_budget(self.instance)
        one_pass = instance.distances._seconds(instance.n_sites, instance.n_clients)
        if one_pass * _GREEDY_PASSES < self.time_limit:
            if cover := smallest_cover(instance, most_sites, self.clock):
                self._whole.take(cover.radius)
            return cover
        # No time for the greedy on all clients. Any pool will do, since the bound measures it.
        sites = greedy_sites(instance, most_sites, self.clock)
        trip = instance.distances._nearest(sites)[1] if len(sites) else np.zeros(1)
        return Cover(sites, np.argsort(-trip)[: instance.outliers], math.inf)

    def _search(self, listed: Search) -> None:
        whole = self._whole
        listed.take(whole.bound)
        self._begin(listed)
        provers = Search(whole.instance, 0.0, self.crew, self.clock)
        provers.take(whole.bound)
        for step in itertools.count():
            if listed.is_finished or not listed.advance():
                return
            if step >= _STEPS_BEFORE_BOUNDS and listed.standing.sites is not None:
                enough = listed.standing.radius / self._factor
                if provers.standing.bound >= enough:
                    listed.accept_any_plan()
                    return
                provers.refute_only_below(enough * _ROOM_TO_PROVE)
                if provers.is_idle:
                    staff(provers, self.crew, self.seed + step, provers_only=True)
                provers.advance(until_finished=False)
                whole.take(provers.standing.bound)

    def _theorem_applies(self) -> bool:
        instance = self.instance
        return (
            instance.colocate
            and not np.ptp(instance.capacity)
            and not np.ptp(instance.min_load)
            and not len(instance.required)
            and not instance.has_max_distance
            and instance.distances._is_metric(self.clock)
        )

    def _bound_from_list(self, best_in_list: float) -> float:
        """The theorem, read backwards.

        If the pool is within `spread` of each client, some candidate is within OPT + spread for
        k-center, and else 2 OPT + spread. A served client whose nearest site is in the pool is
        within OPT of it, and so need not count towards the spread.
        """
        distances = self.instance.distances
        trip = distances._nearest(self._pool)[1]
        spread = trip[trip > distances.nearest_sites()[1]].max(initial=0)
        bound = best_in_list - spread
        if not distances.same_nodes:
            bound = min(bound / 2, best_in_list / 3)
        return bound * (1 - _ROUNDING)
