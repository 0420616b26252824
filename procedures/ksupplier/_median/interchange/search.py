"""Runs of annealing, each on another core of the sites that the relaxation favours."""

import itertools
from collections.abc import Generator, Iterator

import numpy as np

from ksupplier._base.arrays import Flags, Ints, rank_within
from ksupplier._median.interchange.core import core_costs
from ksupplier._median.interchange.moves import Costs, Seats, anneal
from ksupplier._median.nearest import nearest_plan
from ksupplier._median.recentring import recentre
from ksupplier._model.rules import Rule
from ksupplier._search.base import Shares
from ksupplier._search.resumable import Resumable
from ksupplier._search.stage import Stage
from ksupplier._tuning import Interchange as tuning


class Interchange(Resumable):
    keeps = Rule.SEPARABLE

    @classmethod
    def primal_shares(cls, stage: Stage) -> Shares:
        return 0.5, 0.5

    def work(self) -> Iterator[float]:
        instance, arcs = self.instance, self.stage.arcs
        seen: set[bytes] = set()
        if (
            arcs.is_merged
            and self.copy == 0
            and instance.has(Rule.MAX_DISTANCE)
            and self.incumbent.layout
        ):
            yield from recentre(self, self.incumbent.layout)
        for run in itertools.count():
            sweeps = min(tuning.first_sweeps * tuning.growth ** min(run, 200), tuning.most_sweeps)
            columns = yield from annealed_columns(self, sweeps if run or self.copy else 0)
            if columns.tobytes() in seen:
                continue
            seen.add(columns.tobytes())
            yield (
                1e-4 + instance.distances.nearest_seconds(len(columns)) + instance.n_clients * 5e-8
            )
            layout = nearest_plan(instance, self.stage.goals[0], arcs.sites[columns])
            if arcs.is_merged and layout is not None:
                yield from recentre(self, layout)
            self.incumbent.take(layout)


def annealed_columns(search: Resumable, sweeps: float) -> Generator[float, None, Ints]:
    """The best columns of one run, in which each of the core is tried about `sweeps` times."""
    start = _start(search)
    columns = np.union1d(start, _core(search, len(start)))
    costs = core_costs(search.incumbent, columns, start, search.random)
    yield (
        tuning.effort_per_core
        + search.stage.arcs.columns.sizes[columns].sum() * tuning.effort_per_core_entry
    )
    run = _Run(costs, np.isin(columns, start), search)
    yield from run.cool(0.0, 0.0, tuning.descent_sweeps)
    deltas = run.deltas[np.isfinite(run.deltas)]
    uphill = np.sort(deltas[deltas > 1e-9 * abs(run.least) / len(columns)])
    if len(uphill) and sweeps:
        # At first, a few moves for each open site are within the temperature.
        rank = int(search.draw_between(*tuning.heat_range) * run.is_open.sum())
        hottest = float(uphill[min(rank, len(uphill) // 2)])
        yield from run.cool(hottest, hottest * tuning.cooling, sweeps)
        yield from run.cool(0.0, 0.0, tuning.descent_sweeps)
    return columns[run.best]


class _Run:
    def __init__(self, costs: Costs, is_open: Flags, search: Resumable) -> None:
        self._costs, self._search = costs, search
        self.is_open, self.best, self.least = is_open, is_open.copy(), np.inf
        self.deltas = np.zeros(len(is_open))

    def cool(self, hottest: float, coldest: float, sweeps: float) -> Iterator[float]:
        """Geometrically, in pieces that are short however many of the moves are made."""
        costs, found = self._costs, self.is_open.copy()
        done, n_moves = 0, int(sweeps * len(found)) + 1
        per_move = 20 + 4 * len(costs.rows[1]) / max(1, len(found))
        while done < n_moves:
            work = max(min(tuning.work_per_piece, per_move * n_moves / 4), 4 * len(costs.rows[1]))
            count = min(n_moves - done, int(work / per_move) + 1)
            ratio = (coldest / hottest) ** (1 / n_moves) if hottest else 0.0
            moves = (
                hottest * ratio**done,
                hottest * ratio ** (done + count),
                count,
                self._search.draw_seed(),
            )
            cost, work = anneal(costs, Seats.blank(costs), self.is_open, found, self.deltas, *moves)
            if cost < self.least:
                self.best, self.least = found.copy(), cost
            done, per_move = done + count, 10 + (work - len(costs.rows[1])) / count
            yield tuning.effort_per_piece + work * tuning.effort_per_work


def _start(search: Resumable) -> Ints:
    """The incumbent's columns, or some that are drawn by how far the relaxation opens them."""
    arcs, layout, guide = search.stage.arcs, search.incumbent.layout, search.incumbent.guide
    required = np.flatnonzero(arcs.is_required)
    is_fresh = (
        layout is None or search.instance.is_coupled or search.random.random() < tuning.share_fresh
    )
    if guide is not None and is_fresh:
        count = min(search.stage.most_open, guide.n_open)
        noise = search.random.uniform(0.7, 1, len(arcs.sites))
        keys = np.where(arcs.is_required, np.inf, guide.openness * noise)
        return np.union1d(required, np.argsort(-keys, kind="stable")[:count])
    if layout is None:
        return required
    first = arcs.columns_of(search.instance, layout.sites)
    columns = np.minimum(first + rank_within(first), len(arcs.sites) - 1)
    return np.union1d(required, np.where(arcs.sites[columns] == arcs.sites[first], columns, first))


def _core(search: Resumable, n_open: int) -> Ints:
    arcs, guide = search.stage.arcs, search.incumbent.guide
    n_columns = len(arcs.sites)
    affordable = tuning.most_core_entries * n_columns // max(1, arcs.size)
    if guide is None or search.incumbent.layout is None:
        return search.random.permutation(n_columns)[: max(affordable, 2 * n_open)]
    count = tuning.fewest_columns + search.draw_between(*tuning.columns_per_site) * n_open
    keys = guide.reduced_costs * search.random.uniform(0.3, 1, n_columns)
    keys[guide.openness > tuning.least_openness] = -np.inf
    keys[search.random.integers(n_columns, size=1 + int(count) // 10)] = -np.inf
    order = np.lexsort((search.random.random(n_columns), keys))
    return order[: max(int(min(count, affordable)), 2 * n_open)]
