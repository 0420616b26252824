"""The two methods. Each runs in a thread of its own while `solve` watches the clock."""

from dataclasses import dataclass

import numpy as np

from ksupplier._arrays import Ints, just_above
from ksupplier._candidates import pool_of
from ksupplier._clock import Clock
from ksupplier._greedy import Cover, paper_budget, smallest_cover
from ksupplier._instance import Instance
from ksupplier._partition import Layout
from ksupplier._search.crew import Crew, stored
from ksupplier._search.schedule import Search
from ksupplier._search.start import first_findings, greedy_sites
from ksupplier._search.team import settle_if_tiny, staff

_ROUNDING = 1e-12
_GREEDY_PASSES = 100
_LIST_HEAD_START = 40


@dataclass
class Auto:
    """Lower the radius and raise the bound until they meet."""

    instance: Instance
    gap: float
    seed: int
    crew: Crew
    clock: Clock
    seconds: float
    start: Layout | Ints | None = None

    def __post_init__(self) -> None:
        self._whole = Search(self.instance, self.gap, self.crew, self.clock)
        if isinstance(self.start, Layout):
            self._whole.take(self.start)
        self.guarantee: int | None = None

    @property
    def layout(self) -> Layout | None:
        return self._whole.layout

    @property
    def bound(self) -> float:
        return self._whole.bound

    def run(self) -> None:
        self._begin(self._whole, None if isinstance(self.start, Layout) else self.start)
        self._finish(self._whole)

    def _begin(self, search: Search, sites: Ints | None = None) -> None:
        if (
            search.instance.distances._seconds(search.instance.n_sites, search.instance.n_clients)
            < 0.3
        ):
            search.instance = stored(search.instance, self.clock)
        for finding in first_findings(search.instance, search.standing, self.clock, sites):
            search.take(finding)
        if not search.is_finished:
            search.instance = stored(search.instance, self.clock)
            settle_if_tiny(search, self.seed, self.clock)

    def _finish(self, search: Search) -> None:
        if not search.is_finished:
            staff(search, self.crew, self.seed)
        while not search.is_finished and search.advance():
            pass


class Fpt(Auto):
    """The paper's algorithm: greedy, list, partition.

    The list is searched as an instance of its own, whose sites are the pool. The search ends when
    it has the list's best candidate, or when a bound already proves the theorem's factor.
    """

    _listed: Search | None = None
    _pool: Ints

    @property
    def layout(self) -> Layout | None:
        layout = self._listed and self._listed.layout
        if layout is None:
            return self._whole.layout if self._listed is None or self._listed.is_finished else None
        return layout.at(self._pool[layout.sites])

    def run(self) -> None:
        instance, whole = self.instance, self._whole
        factor = 2 if instance.distances.same_nodes else 3
        whole.instance = stored(instance, self.clock)
        cover = self._cover(whole)
        if cover is None:
            whole.take(np.inf)
            return
        self._pool = np.union1d(pool_of(instance.distances, cover), instance.required)
        if not len(self._pool):
            self._pool = np.zeros(1, dtype=np.int64)
        restricted = whole.instance.restricted(sites=self._pool)
        self._listed = listed = Search(restricted, self.gap, self.crew, self.clock, self._pool)
        listed.take(whole.bound)
        self._begin(listed)
        self._search_list(listed, factor)
        if listed.layout is None:
            # Outside the theorem the list may hold no legal candidate, though there is a plan.
            whole.standing.gap = np.inf
            self._begin(whole)
            self._finish(whole)
        elif self._theorem_applies():
            whole.take(self._bound_from_list(listed.bound, factor))
            if listed.layout.radius <= factor * whole.bound * (1 + 4 * _ROUNDING):
                self.guarantee = factor

    def _cover(self, whole: Search) -> Cover | None:
        instance, most_sites = whole.instance, paper_budget(self.instance)
        one_pass = instance.distances._seconds(instance.n_sites, instance.n_clients)
        if one_pass * _GREEDY_PASSES < self.seconds:
            if cover := smallest_cover(instance, most_sites, self.clock):
                whole.take(cover.radius)
            return cover
        # Too large for the exact greedy. Any pool will do, since the bound measures it.
        sites = greedy_sites(instance, most_sites, self.clock)
        trip = instance.distances._nearest(sites)[1] if len(sites) else np.zeros(1)
        return Cover(sites, np.argsort(-trip)[: instance.outliers], np.inf)

    def _search_list(self, listed: Search, factor: int) -> None:
        whole = self._whole
        if listed.is_finished:
            return
        staff(listed, self.crew, self.seed)
        provers = Search(whole.instance, 0.0, self.crew, self.clock)
        provers.take(whole.bound)
        for turn in range(1 << 62):
            if listed.is_finished or not listed.advance():
                return
            if turn >= _LIST_HEAD_START and listed.standing.sites is not None:
                # The provers need only reach the radius that makes the factor hold.
                provers.standing.radius = just_above(listed.standing.radius / factor * 1.02)
                if provers.is_idle:
                    staff(provers, self.crew, self.seed, provers_only=True)
                provers.advance()
                whole.take(provers.standing.bound)
                if listed.standing.radius <= factor * provers.standing.bound:
                    listed.standing.gap = np.inf

    def _theorem_applies(self) -> bool:
        instance = self.instance
        sites_alike = not np.ptp(instance.capacity) and not np.ptp(instance.min_load)
        unlimited = instance.ceiling > 1e308 and not len(instance.required)
        return (
            instance.colocate
            and sites_alike
            and unlimited
            and instance.distances._is_metric(self.clock)
        )

    def _bound_from_list(self, best_in_list: float, factor: int) -> float:
        """With the pool within r of each client, the list holds a candidate within
        OPT + r (k-center) or 2 OPT + r. A client at its nearest site is within OPT of it."""
        distances = self.instance.distances
        trip = distances._nearest(self._pool)[1]
        spread = trip[trip > distances.nearest_sites()[1]].max(initial=0)
        bound = best_in_list - spread
        if factor == 3:
            bound = min(bound / 2, best_in_list / 3)
        return bound * (1 - _ROUNDING)
