"""Anneal region after region, and keep each result that is no worse."""

import math
from collections.abc import Generator, Iterator

import numpy as np

from ksupplier._base.clock import Budget
from ksupplier._median.interchange import annealed_columns
from ksupplier._median.regions.kicks import next_kick
from ksupplier._median.regions.region import annealed
from ksupplier._median.regions.seating import Seating, Seats
from ksupplier._model.objective import is_better
from ksupplier._model.rules import Rule
from ksupplier._partition.circulation import quotas_of
from ksupplier._partition.tie_break import TieBreak
from ksupplier._search.base import Shares
from ksupplier._search.resumable import Resumable
from ksupplier._search.stage import Stage
from ksupplier._tuning import Regions as tuning


class RegionSearch(Resumable):
    """The first copy improves the incumbent. The others start afresh, and join it if they fail."""

    keeps = Rule.SEPARABLE | Rule.RESOURCES

    @classmethod
    def primal_shares(cls, stage: Stage) -> Shares:
        return (1, 1) if stage.instance.is_coupled else ()

    def work(self) -> Iterator[float]:
        self._seats = Seats(self.stage)
        is_fresh = False
        while True:
            layout, has_guide = self.incumbent.layout, self.incumbent.guide is not None
            is_fresh = layout is None or (self.copy > 0 and has_guide and not is_fresh)
            if layout is None or is_fresh:
                seating = yield from self._fresh_seating()
            else:
                seating = Seating.of(self._seats, layout)
            yield from self._descend(seating, is_fresh)

    def _fresh_seating(self) -> Generator[float, None, Seating]:
        """On sites that would be good without the rules."""
        instance, n_columns = self.instance, len(self.stage.arcs.sites)
        columns = yield from annealed_columns(self, tuning.interchange_sweeps)
        others = self.random.permutation(np.setdiff1d(np.arange(n_columns), columns))
        count = max(len(columns), int(instance.must_open.sum()), min(1, self.stage.most_open))
        return Seating.nearest(self._seats, np.resize(np.append(columns, others), count))

    def _descend(self, seating: Seating, is_fresh: bool) -> Iterator[float]:
        failures, is_new, since_offer = 0, True, math.inf
        offer_effort = tuning.effort_per_region + len(seating.home) * tuning.effort_per_seat
        while failures < tuning.patience + np.count_nonzero(seating.column >= 0):
            # While one gain follows the other, only some are made into plans.
            is_due = failures > 2 or since_offer > tuning.search_per_offer * offer_effort
            if is_new and is_due and self._may_lead(seating):
                yield offer_effort
                is_new, since_offer = False, 0.0
                if self.incumbent.take(seating.layout()):
                    seating = yield from self._assigned_by_flow(seating)
            elif not is_fresh and self._is_overtaken(seating):
                return
            after, effort = annealed(self, seating, next_kick(self, seating))
            is_gain = self._is_better(after, seating)
            failures, is_new = 0 if is_gain else failures + 1, is_new or is_gain
            if is_gain or not self._is_better(seating, after):
                seating = after
            since_offer += effort
            yield effort

    def _is_better(self, seating: Seating, other: Seating) -> bool:
        excess, others = seating.excess.sum(), other.excess.sum()
        if excess != others:
            return bool(excess < others)
        return is_better(self.stage.goals, seating.score, other.score)

    def _may_lead(self, seating: Seating) -> bool:
        """The sums of merged rows are only estimates."""
        best, goals = self.incumbent.score, self.stage.goals
        is_ahead = self.stage.arcs.is_merged or is_better(goals, seating.score, best)
        return is_ahead and not seating.excess.any()

    def _is_overtaken(self, seating: Seating) -> bool:
        best, goals = self.incumbent.score, self.stage.goals
        return not self.stage.arcs.is_merged and is_better(goals, best, seating.score)

    def _assigned_by_flow(self, seating: Seating) -> Generator[float, None, Seating]:
        """Large clusters gain from long chains of shifts, which a flow finds and annealing not."""
        instance, layout = self.instance, self.incumbent.layout
        assert layout is not None
        is_large = len(layout.trips) > tuning.large_cluster * len(layout.sites)
        is_due = is_large and not instance.outliers and self.random.random() < tuning.share_of_flows
        if not is_due or quotas_of(instance, layout.sites) is None:
            return seating
        yield len(layout.trips) * tuning.flow_effort_per_seat
        tie_break = TieBreak(instance, layout, Budget(self.clock, tuning.flow_effort))
        tie_break.run()
        layout = tie_break.layout.trimmed(instance)
        self.incumbent.take(layout)
        return seating if self.stage.arcs.is_merged else Seating.of(self._seats, layout)
