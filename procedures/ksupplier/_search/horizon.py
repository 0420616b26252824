"""Finding the arcs: how far each client's horizon is, and the pairs inside it."""

import math
from concurrent.futures import ThreadPoolExecutor
from dataclasses import dataclass
from functools import cached_property

import numpy as np

from ksupplier._base.arrays import Floats, Ints, ints, slices
from ksupplier._base.clock import Clock
from ksupplier._distances import Balls, Oracle
from ksupplier._model.instance import Instance
from ksupplier._model.objective import Goals
from ksupplier._model.rules import Rule
from ksupplier._search import traits
from ksupplier._search.arcs import Arcs
from ksupplier._search.cells import Cells
from ksupplier._tuning import Arcs as tuning


@dataclass(eq=False)
class ArcFinder:
    """The arcs are costly, shared by all stages, and not needed for a tiny problem."""

    instance: Instance
    goals: Goals
    clock: Clock
    threads: int

    @property
    def must_merge(self) -> bool:
        return self._true_horizon is None

    @cached_property
    def arcs(self) -> Arcs:
        instance, horizon = self.instance, self._true_horizon
        distances, sites = instance.distances, np.arange(instance.n_sites)
        if horizon is None:
            rows, sites = _merged(instance)
            distances = instance.restricted(rows.example, sites).distances
            horizon = self._horizon(distances, self._kept(distances), self._legal(distances))
        else:
            rows = Cells.of(instance)
        columns = _within(distances, horizon, instance.ceiling, self.clock, self.threads)
        if (copies := min(instance.copies, int(instance.need.max()))) > 1:
            repeated = np.repeat(np.arange(len(sites)), copies)
            sites, columns = sites[repeated], columns.take(repeated)
        is_required = np.isin(np.arange(len(sites)), np.searchsorted(sites, instance.required))
        return Arcs(rows, sites, columns, horizon, is_required, self.must_merge)

    @property
    def seconds(self) -> float:
        """About how long it takes to find the pairs of all clients."""
        distances, (kept, legal) = self.instance.distances, self._kept_and_legal
        seconds = distances.ball_seconds(distances.n_sites, min(legal, tuning.uneven_reach * kept))
        if legal > kept:
            seconds += distances.seconds(len(_sample(distances, kept)), distances.n_clients)
        return seconds

    @cached_property
    def _kept_and_legal(self) -> tuple[float, float]:
        return self._kept(self.instance.distances), self._legal(self.instance.distances)

    @cached_property
    def _true_horizon(self) -> Floats | None:
        """None if the pairs that matter are too many to keep, or to find."""
        distances, (kept, legal) = self.instance.distances, self._kept_and_legal
        is_cramped = legal > kept and kept < tuning.fewest_clusters_in_reach * self._per_cluster
        if not distances.is_stored and (is_cramped or self.seconds > tuning.most_seconds):
            return None
        return self._horizon(distances, kept, legal)

    @property
    def _per_cluster(self) -> float:
        """The share of the sites that lies among the clients of one client's clusters."""
        instance = self.instance
        n_open = tuning.guessed_sites if instance.opening_cost.any() else math.inf
        return int(instance.need.max()) / min(instance.most_open, n_open)

    def _kept(self, distances: Oracle) -> float:
        """The share of the sites that each client keeps."""
        wanted = (
            tuning.clusters_in_reach * self._per_cluster + tuning.fewest_sites / distances.n_sites
        )
        # Far pairs cost nothing where trips do not count, and they may be needed to meet a floor.
        if self.instance.has(Rule.FLOORS) or not self.goals[0].travel:
            wanted = 1.0
        return min(wanted, tuning.most_pairs / (distances.n_clients * distances.n_sites))

    def _legal(self, distances: Oracle) -> float:
        """About the share of all pairs that a plan may use."""
        sites = _shuffled_sites(distances)

        def share(count: int) -> float:
            balls = distances.clients_within(sites[:count], self.instance.ceiling)
            return float(balls.sizes.mean()) / distances.n_clients

        (few, many), n_pairs = tuning.probed_sites, distances.n_clients * distances.n_sites
        rough = share(few)
        # A few sites easily miss a dense town, which may hold nearly all the pairs.
        return share(many) if rough * n_pairs <= tuning.most_pairs < n_pairs else rough

    def _horizon(self, distances: Oracle, kept: float, legal: float) -> Floats:
        """For each client, the distance to the site of the right rank in a sample."""
        horizon, clients = np.full(distances.n_clients, np.inf), np.arange(distances.n_clients)
        if legal <= kept:
            return horizon
        sample, is_slow = _sample(distances, kept), traits.has_slow_rows(self.instance)
        rank = min(len(sample) - 1, round(kept * len(sample)))
        for part in [slice(None)] if is_slow else slices(len(clients), len(sample)):
            self.clock.check()
            horizon[part] = np.partition(distances.block(sample, clients[part]), rank, axis=0)[rank]
        if is_slow and np.isfinite(horizon).all():
            farthest = float(distances.nearest_sites()[1].max())
            horizon = horizon.clip(
                max=max(np.quantile(horizon, tuning.slow_quantile), 2 * farthest)
            )
        return np.where(horizon > self.instance.ceiling, np.inf, horizon)


def _shuffled_sites(distances: Oracle) -> Ints:
    return np.random.default_rng(0).permutation(distances.n_sites)


def _sample(distances: Oracle, kept: float) -> Ints:
    return _shuffled_sites(distances)[: math.ceil(tuning.sampled_in_reach / kept)]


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


def _merged(instance: Instance) -> tuple[Cells, Ints]:
    """Cells of clients, each with a member near its middle, and the sites nearest to those."""
    distances = instance.distances
    count = max(tuning.cells, tuning.cells_per_cluster * instance.k * instance.has_fixed_k)
    count = distances.affordable(count, tuning.most_seconds, tuning.fewest_cells)
    rows = Cells.nearby(instance, count, instance.need).centred(instance)
    if instance.n_sites <= count:
        return rows, np.arange(instance.n_sites)
    return rows, np.union1d(distances.nearest_sites()[0][rows.example], ints(instance.required))
