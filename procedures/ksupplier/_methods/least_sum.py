"""The method for the objectives that are sums: the least total, coverage and the fewest sites."""

import contextlib
import math
from dataclasses import dataclass, replace

import numpy as np

from ksupplier._base.arrays import Ints, ints
from ksupplier._base.clock import Clock, OutOfTime
from ksupplier._bounds.counting import counts_rule_out
from ksupplier._median import UNSERVED, Engine, Goals, may_go_unserved, nearest_plan
from ksupplier._methods.auto import Auto
from ksupplier._model.instance import Instance
from ksupplier._partition import Layout
from ksupplier._partition.sums import SUM_ROUNDING
from ksupplier._portfolio.workers import Workers
from ksupplier._search import traits
from ksupplier._tuning import Engine as tuning


@dataclass
class LeastSum:
    """`run` works in one thread while another reads the plan and the bound."""

    instance: Instance
    goals: Goals
    gap: float
    seed: int
    workers: Workers
    clock: Clock
    start: Layout | Ints | None = None

    def __post_init__(self) -> None:
        self._engine = Engine(self.instance, self.goals, self.seed, self.workers, self.clock)
        self._first = self._engine.incumbent
        self._time_for_ties = 0.0
        if not self.goals[0].travel and math.isfinite(self.clock.remaining):
            self._time_for_ties = tuning.share_for_ties * self.clock.remaining
        if isinstance(self.start, Layout):
            self._first.offer(self.start.trimmed(self.instance))

    @property
    def layout(self) -> Layout | None:
        return self._engine.incumbent.layout

    @property
    def is_infeasible(self) -> bool:
        return self._first.bound == math.inf

    @property
    def value_and_bound(self) -> tuple[float, float]:
        """As the objective states them. They are equal once the plan is proved."""
        best = replace(self._first, sums=self._engine.incumbent.sums)
        is_close = best.cutoff <= best.bound <= 2 * best.value - best.cutoff
        value, bound = best.value, best.value if is_close else best.bound
        if self.goals[0] != UNSERVED:
            return value, bound
        importance = self.instance.importance
        total, rounding = float(importance.sum()), SUM_ROUNDING * value
        if best.precision == SUM_ROUNDING and importance[importance > 0].min() <= rounding:
            bound -= rounding  # So little is covered that a client who could hide in it matters.
        return max(0.0, total - value), max(0.0, total - bound)

    def run(self) -> None:
        self._find_a_plan()
        self._improve()
        if math.isfinite(self.gap):
            self._engine.break_ties(first_stage=1)

    def _improve(self) -> None:
        self._engine.run(self._is_settled)

    def _is_settled(self) -> bool:
        if self.layout is None:
            return self.is_infeasible
        smaller, larger = sorted(self.value_and_bound)
        is_close = math.isinf(self.gap) or larger <= (1 + self.gap) * smaller
        return is_close or self.clock.remaining < self._time_for_ties

    def _find_a_plan(self) -> None:
        """A quick one if the rules allow it. Else the searches for the longest trip find one."""
        instance, relaxed = self.instance, _as_a_radius_problem(self.instance)
        if counts_rule_out(relaxed):
            self._first.prove(math.inf)
            return
        hint = None if isinstance(self.start, Layout) else self.start
        if _may_be_empty(instance):
            nowhere = np.full(instance.n_clients, instance.k)
            self._offer_if_legal(Layout.of_homes(instance, instance.required, nowhere))
        if not instance.is_coupled:
            self._first.offer(self._nearest_start(hint))
        elif self.layout is None and not (instance.has_fixed_k or traits.is_small(instance)):
            self._guess_k(hint)
        if self.layout is None and not (instance.is_coupled and instance.has_fixed_k):
            engine = self._engine
            engine.run(lambda: self.layout is not None or engine.effort > tuning.first_plan_effort)
        if self.layout is None and not self.is_infeasible:
            if (layout := self._any_plan(relaxed, hint, self.clock.child())) is None:
                self._first.prove(math.inf)
            elif instance.has_fixed_k or not instance.has_counted_floors:
                self._offer_if_legal(layout)

    def _guess_k(self, hint: Ints | None) -> None:
        """Ask for a plan with some more sites than it takes to reach everyone and hold the load.

        With k left open, the other searches start from nearly all sites, which is slow and poor.
        """
        instance, reaching = self.instance, self._nearest_start(hint)
        if reaching is None:
            return
        if math.isfinite(instance.most_unserved):  # Those searches can only count their outliers.
            instance = replace(instance, most_unserved=math.inf, outliers=0)
        for count in _likely_counts(instance, len(reaching.sites)):
            seconds = min(tuning.share_for_a_guess * self.clock.remaining, tuning.guess_seconds)
            clock = self.clock.child(seconds)
            with contextlib.suppress(OutOfTime):
                if layout := self._any_plan(instance.with_k(count), reaching.sites, clock):
                    self._offer_if_legal(layout)
                    return
            self.clock.check()

    def _nearest_start(self, hint: Ints | None) -> Layout | None:
        """A plan that ignores the clusters' rules, on the hint and on sites near drawn clients.

        While too many clients are out of reach, more are drawn among those.
        """
        instance, random = self.instance, np.random.default_rng(self.seed)
        nearest = instance.distances.nearest_sites()[0]
        sites = ints([]) if hint is None else hint
        count = most = min(instance.most_open, instance.n_sites)
        if instance.opening_cost.any():
            count = min(most, len(instance.required) + max(len(sites), tuning.first_sites))
        shares = instance.importance / instance.importance.sum()
        drawn = random.choice(instance.n_clients, 2 * count, p=shares)
        chosen = _distinct(instance.required, sites, nearest[drawn])[:count]
        while (layout := nearest_plan(instance, self.goals[0], chosen)) is None:
            self.clock.check()
            beyond = np.flatnonzero(instance.distances.nearest(chosen)[1] > instance.ceiling)
            count = min(most, math.ceil(len(chosen) * tuning.growth_of_first_sites))
            more = _distinct(chosen, nearest[random.permutation(beyond)])[:count]
            if len(more) == len(chosen):
                return None
            chosen = more
        return layout

    def _offer_if_legal(self, layout: Layout) -> None:
        instance = self.instance
        if may_go_unserved(instance, layout.is_unserved(instance)):
            self._first.offer(layout.trimmed(instance))
        if not instance.is_coupled:
            self._first.offer(nearest_plan(instance, self.goals[0], layout.sites))

    def _any_plan(self, instance: Instance, sites: Ints | None, clock: Clock) -> Layout | None:
        """None is a proof that there is none."""
        search = Auto(
            instance, math.inf, self.seed, clock.remaining, self.workers.local, clock, sites
        )
        try:
            search.run()
        finally:
            clock.halt()
        if search.layout is None and search.bound <= instance.ceiling:
            raise OutOfTime
        return search.layout


def _likely_counts(instance: Instance, to_reach: int) -> list[int]:
    """Numbers of clusters that leave room under the upper limits, and above the least size."""
    seats, room = instance.need.sum(), np.median(instance.capacity) or math.inf
    to_hold = max(seats / max(1, instance.max_size.min()), instance.need @ instance.demand / room)
    to_fill = seats / max(1, tuning.room_above_floors * instance.min_size.max())
    counts = (min(spare * max(to_reach, to_hold), to_fill / spare) for spare in tuning.spare_sites)
    fewest = max(1, len(instance.required))
    return [int(np.clip(math.ceil(count), fewest, instance.k)) for count in counts]


def _distinct(*parts: Ints) -> Ints:
    """In the order in which they first come."""
    joined = np.concatenate(parts)
    return joined[np.sort(np.unique(joined, return_index=True)[1])]


def _may_be_empty(instance: Instance) -> bool:
    """Whether the clusters' rules allow a plan in which nobody is served."""
    if instance.must_open.any() or instance.min_load[instance.required].any():
        return False
    return not (len(instance.required) and instance.has_counted_floors)


def _as_a_radius_problem(instance: Instance) -> Instance:
    """Without the rules that those searches do not know."""
    relaxed = replace(instance, most_unserved=math.inf, has_fixed_k=True)
    if instance.has_fixed_k:
        return relaxed
    groups = replace(instance.groups, min_count=np.zeros_like(instance.groups.min_count))
    return replace(relaxed, min_size=np.zeros_like(instance.min_size), groups=groups)
