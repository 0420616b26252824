"""The pairs that the searches look at: each client with the sites that are near to it.

A good plan uses few of all pairs, so only those inside a *horizon* around each client are kept. A
bound stays true if it charges the horizon for any other trip. Where even those are too many, nearby
clients are merged into one row, and only some of the sites become columns.
"""

import math
from concurrent.futures import ThreadPoolExecutor
from dataclasses import dataclass
from functools import cached_property

import numpy as np

from ksupplier._base.arrays import Flags, Floats, Ints, first_of, ints, number, slices, sums
from ksupplier._base.clock import Clock
from ksupplier._distances import Balls, Oracle, SubsetOracle
from ksupplier._model.instance import Instance
from ksupplier._search import traits
from ksupplier._tuning import Arcs as tuning


@dataclass(frozen=True, eq=False)
class Rows:
    """The clients, alone or in cells whose members have the same need."""

    of_client: Ints
    example: Ints
    count: Floats
    importance: Floats
    need: Ints

    @classmethod
    def of(cls, instance: Instance, labels: Ints) -> "Rows":
        example = first_of(labels)
        count, importance = np.bincount(labels).astype(float), sums(labels, instance.importance)
        return cls(labels, example, count, importance, instance.need[example])

    def __len__(self) -> int:
        return len(self.example)


@dataclass(frozen=True, eq=False)
class Arcs:
    rows: Rows
    sites: Ints
    """The site of each column, rising. One that can give a client several seats is repeated."""
    columns: Balls
    horizon: Floats
    """No pair of a row that is left out is shorter. It is infinite if all legal pairs are kept."""
    is_required: Flags
    is_merged: bool

    @classmethod
    def of(cls, instance: Instance, needs_all: bool, clock: Clock, threads: int = 1) -> "Arcs":
        """With `needs_all`, as many pairs are kept as fit, and not only as many as seem useful."""
        distances, sites = instance.distances, np.arange(instance.n_sites)
        rows = Rows.of(instance, np.arange(instance.n_clients))
        horizon = _horizon(instance, distances, needs_all)
        if is_merged := horizon is None:
            rows, sites = _merged(instance)
            distances = distances.subset(rows.example, sites) or SubsetOracle(
                distances, rows.example, sites
            )
            horizon = _horizon(instance, distances, needs_all, at_any_cost=True)
        assert horizon is not None
        columns = _within(distances, horizon, instance.ceiling, clock, threads)
        if (copies := min(instance.copies, int(instance.need.max()))) > 1:
            repeated = np.repeat(np.arange(len(sites)), copies)
            sites, columns = sites[repeated], columns.take(repeated)
        is_required = np.isin(np.arange(len(sites)), np.searchsorted(sites, instance.required))
        return cls(rows, sites, columns, horizon, is_required, is_merged)

    @property
    def size(self) -> int:
        return len(self.columns.members)

    @property
    def is_complete(self) -> bool:
        return not self.is_merged and bool(np.isinf(self.horizon).all())

    @cached_property
    def nearest(self) -> tuple[Ints, Ints]:
        """The nearest column of each row and the nearest row of each column, or -1 for none."""
        column, row = np.full(len(self.rows), -1), np.full(len(self.sites), -1)
        least = np.full(len(self.rows), np.inf)
        np.minimum.at(least, self.columns.members, self.columns.lengths)
        for index, (start, end) in enumerate(zip(*_ends(self.columns), strict=True)):
            members, lengths = self.columns.members[start:end], self.columns.lengths[start:end]
            if end > start:
                column[members[lengths == least[members]]] = index
                row[index] = members[lengths.argmin()]
        return column, row

    def horizon_cost(self, per_length: Floats) -> Floats:
        """The least that a pair which is left out costs each row."""
        return times(per_length, self.horizon)

    def columns_of(self, instance: Instance, sites: Ints) -> Ints:
        """For each site its first column, or else the column that is nearest to it."""
        columns = np.minimum(np.searchsorted(self.sites, sites), len(self.sites) - 1)
        if len(absent := np.flatnonzero(self.sites[columns] != sites)):
            rows = instance.distances.block(sites[absent], self.rows.example).argmin(axis=1)
            columns[absent] = np.maximum(self.nearest[0][rows], 0)
        return columns


def times(weights: Floats, lengths: Floats) -> Floats:
    """An infinite length stays so, even at no weight."""
    return np.where(np.isinf(lengths), np.inf, weights * np.minimum(lengths, 1e200))


def _ends(balls: Balls) -> tuple[list[int], list[int]]:
    return balls.starts[:-1].tolist(), balls.starts[1:].tolist()


def must_merge(instance: Instance) -> bool:
    return _horizon(instance, instance.distances, needs_all=False) is None


def _horizon(
    instance: Instance, distances: Oracle, needs_all: bool, at_any_cost: bool = False
) -> Floats | None:
    """None if the pairs that matter are too many to keep, or to find."""
    n_clients, n_sites = distances.n_clients, distances.n_sites
    n_open = tuning.guessed_sites if instance.opening_cost.any() else math.inf
    per_cluster = int(instance.need.max()) * n_sites / min(instance.most_open, n_open)
    wanted = n_sites if needs_all else tuning.clusters_in_reach * per_cluster + tuning.fewest_sites
    kept = min(wanted, tuning.most_pairs / n_clients)
    sites = np.random.default_rng(0).permutation(n_sites)
    legal = distances.clients_within(sites[: tuning.probed_sites], instance.ceiling).sizes.mean()
    count = min(n_sites, math.ceil(tuning.sampled_in_reach * n_sites / kept))
    is_complete = legal / n_clients * n_sites <= kept
    if not (at_any_cost or distances.is_stored):
        seconds = distances.ball_seconds(
            n_sites, min(legal / n_clients, tuning.uneven_reach * kept / n_sites)
        )
        if (
            seconds + (0 if is_complete else distances.seconds(count, n_clients))
            > tuning.most_seconds
        ):
            return None
        if not is_complete and kept < tuning.fewest_clusters_in_reach * per_cluster:
            return None
    horizon = np.full(n_clients, np.inf)
    if not is_complete:  # It is the distance to a site of the right rank in a sample.
        rank, clients = min(count - 1, round(kept * count / n_sites)), np.arange(n_clients)
        for part in [slice(None)] if traits.has_slow_rows(instance) else slices(n_clients, count):
            lengths = distances.block(sites[:count], clients[part])
            horizon[part] = np.partition(lengths, rank, axis=0)[rank]
        if traits.has_slow_rows(instance) and np.isfinite(horizon).all():
            farthest = float(distances.nearest_sites()[1].max())
            horizon = horizon.clip(
                max=max(np.quantile(horizon, tuning.slow_quantile), 2 * farthest)
            )
    return np.where(horizon > instance.ceiling, np.inf, horizon)


def _within(
    distances: Oracle, horizon: Floats, ceiling: float, clock: Clock, threads: int
) -> Balls:
    reach = np.minimum(np.nextafter(horizon, -np.inf), ceiling)
    sites, limit = np.arange(distances.n_sites), float(reach.max())

    def part(rows: slice) -> Balls:
        clock.check()
        if limit == reach.min():
            return distances.clients_within(sites[rows], limit)
        block = distances.block(sites[rows], None, limit)
        kept = np.flatnonzero(block <= reach)
        columns, members = np.divmod(kept, distances.n_clients)
        return Balls.of(np.bincount(columns, minlength=len(block)), members, block.take(kept))

    with ThreadPoolExecutor(threads) as pool:
        return Balls.joined(pool.map(part, slices(len(sites), distances.n_clients)))


def _merged(instance: Instance) -> tuple[Rows, Ints]:
    """Cells of clients, each with a member near its middle, and the sites nearest to those."""
    distances = instance.distances
    count = max(tuning.cells, tuning.cells_per_cluster * instance.k * instance.has_fixed_k)
    count = distances.affordable(count, tuning.most_seconds, tuning.fewest_cells)
    labels = number(distances.client_cells(count), instance.need)
    points, weights = (
        distances.coordinates(),
        instance.importance + 1e-9 * instance.importance.max(),
    )
    middles = np.column_stack([sums(labels, axis * weights) for axis in points.T])
    offsets = np.linalg.norm(points - (middles / sums(labels, weights)[:, None])[labels], axis=1)
    order = np.argsort(offsets)
    rows = Rows.of(instance, labels)
    rows.example[:] = order[first_of(labels[order])]
    if instance.n_sites <= count:
        return rows, np.arange(instance.n_sites)
    return rows, np.union1d(distances.nearest_sites()[0][rows.example], ints(instance.required))
