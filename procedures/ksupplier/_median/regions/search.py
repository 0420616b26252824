"""Choose region after region, and keep each result that is no worse."""

import itertools
from collections.abc import Generator, Iterator

import numpy as np

from ksupplier._base.arrays import Ints, ints
from ksupplier._base.clock import Budget
from ksupplier._median.goal import is_better
from ksupplier._median.interchange import annealed_columns
from ksupplier._median.regions.region import Kick, annealed
from ksupplier._median.regions.seating import UNSERVED, Seating, Seats
from ksupplier._median.search import Search
from ksupplier._median.stage import Stage
from ksupplier._partition.circulation import quotas_of
from ksupplier._partition.tie_break import TieBreak
from ksupplier._tuning import Regions as tuning


class RegionSearch(Search):
    """The first copy improves the incumbent. The others start afresh, and join it if they fail."""

    @classmethod
    def shares(cls, stage: Stage) -> tuple[float, ...]:
        return (1, 1) if stage.instance.is_coupled else ()

    def work(self) -> Iterator[float]:
        self._seats = Seats(self.stage)
        for attempt in itertools.count():
            layout = self.incumbent.layout
            is_fresh = layout is None or (self.copy > 0 and attempt % 2 == 1)
            if is_fresh:
                columns = yield from annealed_columns(self, tuning.interchange_sweeps)
                seating = Seating.nearest(self._seats, columns if len(columns) else ints([0]))
            else:
                assert layout is not None
                seating = Seating.of(self._seats, layout)
            yield from self._descend(seating, is_fresh)

    def _descend(self, seating: Seating, is_fresh: bool) -> Iterator[float]:
        failures, goals = 0, self.stage.goals
        while failures < tuning.patience + np.count_nonzero(seating.column >= 0):
            after, effort = annealed(self, seating, self._kick(seating))
            before, now = seating.excess.sum(), after.excess.sum()
            is_gain = now < before or (now == before and is_better(goals, after.sums, seating.sums))
            failures = 0 if is_gain else failures + 1
            if is_gain or (now == before and not is_better(goals, seating.sums, after.sums)):
                seating = after
            best = self.incumbent.sums
            may_lead = (
                best is None or is_better(goals, seating.sums, best) or self.stage.arcs.is_merged
            )
            if is_gain and not now and may_lead:
                effort += len(seating.home) * tuning.effort_per_seat
                if self.incumbent.offer(seating.layout()):
                    seating = yield from self._assigned_by_flow(seating)
            elif best and not (is_fresh or may_lead) and is_better(goals, best, seating.sums):
                return  # Another search has a better plan.
            yield effort

    def _assigned_by_flow(self, seating: Seating) -> Generator[float, None, Seating]:
        """Large clusters gain from long chains of shifts, which a flow finds and annealing not."""
        instance, layout = self.instance, self.incumbent.layout
        assert layout is not None
        is_large = len(layout.trips) > tuning.large_cluster * len(layout.sites)
        is_due = is_large and not instance.outliers and self.random.random() < tuning.share_of_flows
        if not is_due or quotas_of(instance, layout.sites) is None:
            return seating
        yield len(layout.trips) * tuning.flow_effort_per_seat
        tie_break = TieBreak(instance, layout, Budget(self.clock))
        tie_break.run()
        layout = tie_break.layout.trimmed(instance)
        self.incumbent.offer(layout)
        return seating if self.stage.arcs.is_merged else Seating.of(self._seats, layout)

    def _kick(self, seating: Seating) -> Kick:
        instance, arcs, random = self.instance, self.stage.arcs, self.random
        opened, closed = np.flatnonzero(seating.column >= 0), np.flatnonzero(seating.column < 0)
        mean_size = np.count_nonzero(seating.home != UNSERVED) / max(1, len(opened))
        most = np.clip(tuning.most_seats / max(1.0, mean_size), 3, tuning.most_clusters)
        count = round(self.draw_between(max(2, most / 3), most))
        broken = np.flatnonzero(seating.excess[:-1])
        centre = int(random.choice(broken if len(broken) else opened)) if len(opened) else -1
        is_stuck = seating.excess[-1] > 0 or centre < 0
        if random.random() > tuning.share_of_kicks and not is_stuck:
            return Kick(self._around(seating, seating.column[centre], count, centre))

        column = self._wanted_column(seating, broken)
        near = self._around(seating, column, count // 2 + 1)
        is_taken = not instance.colocate and column in seating.column
        may_open = len(opened) < self.stage.most_open and not is_taken
        if may_open and (
            centre < 0 or random.random() < (0.4 if instance.opening_cost.any() else 1)
        ):
            cluster = int(random.choice(closed))
            return Kick(np.append(near, cluster), cluster, column)
        if centre < 0:
            return Kick(near)
        if len(broken) or (len(near) and random.random() < 0.5):
            centre = int(random.choice(near if len(near) and not len(broken) else opened))
        own = np.union1d(
            near, self._around(seating, seating.column[centre], count // 2 + 1, centre)
        )
        if arcs.sites[seating.column[centre]] in instance.required:
            return Kick(own)
        may_close = not instance.must_open[centre] and (
            instance.opening_cost.any() or instance.has_floors
        )
        if may_close and random.random() < 0.5:
            return Kick(self._around(seating, seating.column[centre], count, centre), centre)
        return Kick(own) if is_taken else Kick(own, centre, column)

    def _wanted_column(self, seating: Seating, broken: Ints) -> int:
        """One near a seat that is served badly, or in a cluster that breaks a rule."""
        seats, arcs = self._seats, self.stage.arcs
        longest = seating.trip.max() or 1.0
        costs = np.where(seating.home == UNSERVED, 2 * longest, seating.trip + 1e-3 * longest)
        costs *= seats.importance + 1e-3 * seats.importance.mean()
        if seating.excess.any():
            is_broken = np.isin(
                seating.home, np.append(broken, [UNSERVED][: int(seating.excess[-1] > 0)])
            )
            costs = costs * (is_broken + 1e-3)
        seat = np.searchsorted(np.cumsum(costs), self.random.random() * costs.sum())
        column = arcs.nearest[0][seats.row[min(seat, len(costs) - 1)]]
        is_random = column < 0 or self.random.random() < tuning.share_any_column
        return int(self.random.integers(len(arcs.sites)) if is_random else column)

    def _around(self, seating: Seating, column: int, count: int, first: int = -1) -> Ints:
        """The clusters that have the nearest seats to a column, and then their neighbours."""
        arcs, found = self.stage.arcs, [first] if first >= 0 else []
        if np.count_nonzero(seating.column >= 0) <= count:
            return np.flatnonzero(seating.column >= 0)
        for searched in range(count):
            ball = arcs.columns.take(ints([column]))
            nearest = np.full(len(seating.column) + 1, np.inf)
            seat = (
                self._seats.first[ball.members]
                + self.random.integers(2**30) % arcs.rows.need[ball.members]
            )
            np.minimum.at(nearest, seating.home[seat], ball.lengths)
            nearest[found] = nearest[UNSERVED] = np.inf
            near = np.flatnonzero(np.isfinite(nearest))
            found += near[np.argsort(nearest[near])][: count - len(found)].tolist()
            if len(found) >= count or searched >= len(found):
                break
            column = seating.column[found[searched]]
        return ints(found)
