"""Runs of annealing, each on another core of the sites that the relaxation favours."""

import itertools
from collections.abc import Generator, Iterator

import numpy as np

from ksupplier._base.arrays import Ints, rank_within
from ksupplier._median.interchange.core import core_costs
from ksupplier._median.interchange.moves import Seats, anneal
from ksupplier._median.nearest import nearest_plan
from ksupplier._median.recentring import recentre
from ksupplier._median.search import Search
from ksupplier._median.stage import Stage
from ksupplier._tuning import Interchange as tuning


class Interchange(Search):
    @classmethod
    def shares(cls, stage: Stage) -> tuple[float, ...]:
        return () if stage.instance.is_coupled else (0.5, 0.5)

    def work(self) -> Iterator[float]:
        instance, arcs = self.instance, self.stage.arcs
        seen: set[bytes] = set()
        if (
            arcs.is_merged
            and self.copy == 0
            and instance.has_max_distance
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
            self.incumbent.offer(layout)


def annealed_columns(search: Search, sweeps: float) -> Generator[float, None, Ints]:
    """The best columns of one run, in which each of the core is tried about `sweeps` times."""
    start = _start(search)
    columns = np.union1d(start, _core(search, len(start)))
    costs = core_costs(search.incumbent, columns, start, search.random)
    yield 5e-4 + search.stage.arcs.columns.sizes[columns].sum() * tuning.effort_per_core_entry
    is_open, deltas = np.isin(columns, start), np.zeros(len(columns))
    found, best, least = is_open.copy(), is_open.copy(), np.inf
    per_piece = max(1, int(tuning.entries_per_piece / (len(costs.rows[1]) + 10 * len(columns))))

    def cool(temperatures: np.ndarray) -> Iterator[float]:
        nonlocal best, least
        for first in range(0, len(temperatures), per_piece):
            piece = temperatures[first : first + per_piece]
            moves = piece[0], piece[-1], len(piece) * len(columns), search.draw_seed()
            cost, work = anneal(costs, Seats.blank(costs), is_open, found, deltas, *moves)
            if cost < least:
                best, least = found.copy(), cost
            yield 2e-5 + work * tuning.effort_per_entry

    yield from cool(np.zeros(tuning.descent_sweeps))
    uphill = np.sort(deltas[(deltas > 1e-9 * abs(least) / len(columns)) & np.isfinite(deltas)])
    if len(uphill) and sweeps:
        # At first, a few moves for each open site are within the temperature.
        rank = int(search.draw_between(*tuning.heat_range) * is_open.sum())
        hottest = uphill[min(rank, len(uphill) // 2)]
        yield from cool(np.geomspace(hottest, hottest * tuning.cooling, int(sweeps)))
        is_open[:] = found
        yield from cool(np.zeros(tuning.descent_sweeps))
    return columns[best]


def _start(search: Search) -> Ints:
    """The incumbent's columns, or some that are drawn by how far the relaxation opens them."""
    arcs, layout, guide = search.stage.arcs, search.incumbent.layout, search.incumbent.guide
    required = np.flatnonzero(arcs.is_required)
    is_fresh = (
        layout is None or search.instance.is_coupled or search.random.random() < tuning.share_fresh
    )
    if guide is not None and is_fresh:
        count = min(search.stage.most_open, round(float(guide.openness.sum()) + 0.4))
        noise = search.random.uniform(0.7, 1, len(arcs.sites))
        keys = np.where(arcs.is_required, np.inf, guide.openness * noise)
        return np.union1d(required, np.argsort(-keys, kind="stable")[:count])
    if layout is None:
        return required
    first = arcs.columns_of(search.instance, layout.sites)
    columns = np.minimum(first + rank_within(first), len(arcs.sites) - 1)
    return np.union1d(required, np.where(arcs.sites[columns] == arcs.sites[first], columns, first))


def _core(search: Search, n_open: int) -> Ints:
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
