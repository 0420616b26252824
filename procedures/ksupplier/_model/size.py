"""The counts that decide how much memory a solve takes, and the model of that memory.

Each term names the arrays that it stands for. The suite `memory` of the benchmarks compares the
sum with measured peaks.
"""

import math
from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np

from ksupplier import _tuning as tuning
from ksupplier._base.arrays import ints
from ksupplier._model.objective import OBJECTIVES, Goal, ObjectiveName
from ksupplier._model.problem import Group, Problem, each, objective_of

_CODE = 110 * 2**20  # numba, the compiled loops and the native solvers
_MOST_BUSY_THREADS = 16  # Further ones run copies, which share nearly all their arrays.
_BALLS_PER_CLIENT = 40  # In towns, the balls of a plan's sites hold each client this often.


@dataclass(frozen=True)
class Size:
    """A problem in numbers. Vary it with `dataclasses.replace` to see what else would fit.

    Attributes:
        k: Without one, as many as could open.
        seats: For each client, the mean number of clusters that it is in.
        reach: The share of all pairs of a client and a site that a plan may use.
        has_costs: Open sites have a cost, so far fewer than k may open.
        is_coupled: A rule on clusters limits where clients go. With `has_floors`, it is a least.
        groups: Those with a rule, of which `share_groups` have one on their share.
        profiles: The different sets of groups that clients are in.

    >>> from ksupplier import Points
    >>> small, large = (Size.of(Problem(Points(range(n)), k=2)) for n in (10, 10_000))
    >>> small.memory_bytes() < large.memory_bytes()
    True
    """

    clients: int
    sites: int
    k: int
    objective: ObjectiveName = "longest"
    seats: float = 1
    reach: float = 1
    colocate: bool = False
    has_costs: bool = False
    is_coupled: bool = False
    has_floors: bool = False
    groups: int = 0
    share_groups: int = 0
    profiles: int = 1

    @classmethod
    def of(cls, problem: Problem) -> "Size":
        """It reads no distance, so `reach` is 1."""
        n, n_sites, groups = problem.distances.n_clients, problem.distances.n_sites, problem.groups
        seats = float(each(problem.redundancy, n, 1).mean())
        share_groups = sum(group.min_share > 0 or group.max_share < 1 for group in groups)
        floors = problem.min_size, problem.min_load, share_groups, [g.min_count for g in groups]
        has_floors = any(np.any(np.asarray(floor)) for floor in floors) or any(
            np.any(np.asarray(load.min_load)) or load.min_share or load.max_share is not None
            for load in problem.loads
        )
        has_limits = problem.max_size is not None or problem.capacity is not None
        return cls(
            n,
            n_sites,
            problem.k or int(n * seats if problem.colocate else min(n * seats, n_sites)),
            problem.objective,
            seats,
            colocate=problem.colocate and problem.k is not None,
            has_costs=objective_of(problem).counts_sites or problem.opening_cost is not None,
            is_coupled=has_floors or has_limits or bool(groups or problem.loads),
            has_floors=has_floors,
            groups=len(groups),
            share_groups=share_groups,
            profiles=_count_profiles(groups, n),
        )

    def memory_bytes(self, threads: int = 2) -> int:
        """About the most that `solve` holds at once, beside the problem itself."""
        threads = min(threads, _MOST_BUSY_THREADS)
        search = self._for_a_radius if self._goal.radius else self._for_a_sum
        instance = 150 * self.clients + 100 * self.sites + 80 * self.k
        plans = 24 * self._all_seats * (1 + threads)  # The best, and one for each thread
        partition = self._for_options() + self._for_groups()
        return int(_CODE + instance + plans + search(threads) + partition)

    @property
    def _goal(self) -> Goal:
        return OBJECTIVES[self.objective].goal

    @property
    def _all_seats(self) -> float:
        return self.clients * self.seats

    @property
    def _open(self) -> float:
        return min(self.k, self._all_seats, math.inf if self.colocate else self.sites)

    def _for_a_radius(self, threads: int) -> float:
        """All distances as a matrix, or else balls, cells and samples, which are no larger."""
        pairs, most = self.clients * self.sites, tuning.Portfolio.most_stored_pairs
        if pairs > most:
            pairs = min(most, int(_BALLS_PER_CLIENT * pairs / self._open))
        items = min(self.clients, tuning.Aggregation.coarse_cells)
        is_annealed = self.is_coupled and self.k <= tuning.Aggregation.coarse_cells
        return pairs * (12 + threads) + is_annealed * 32 * items * self.k

    def _for_a_sum(self, threads: int) -> float:
        """The arcs, at 12 bytes each, the bound's copies of them, and each thread's core."""
        arcs, rows, columns = tuning.Arcs, self.clients, self.sites
        per_cluster = self.seats / min(
            self._open, arcs.guessed_sites if self.has_costs else math.inf
        )
        needed = min(arcs.fewest_clusters_in_reach * per_cluster, self.reach)
        if rows * columns * needed > arcs.most_pairs:  # The clients are then merged into cells.
            rows = min(rows, max(arcs.cells, arcs.cells_per_cluster * self.k))
            columns = min(columns, rows)
        share = arcs.clusters_in_reach * per_cluster + arcs.fewest_sites / columns
        if self.has_floors or not self._goal.travel:
            share = 1
        kept = min(rows * columns * min(share, self.reach), arcs.most_pairs)
        return 28 * kept + 24 * threads * min(kept, tuning.Interchange.most_core_entries)

    def _for_options(self) -> float:
        """The options of each seat within the radius, with their types, keys and flow."""
        if not self.is_coupled and self.seats == 1:
            return 0
        per_seat = 8 if self.is_coupled else tuning.Partition.batch_per_seat
        return 50 * self._all_seats * min(self._open, per_seat)

    def _for_groups(self) -> float:
        """Tables with a column for each group, and a row for each cluster, site or client."""
        tables = 40 * self._open * self.groups + 8 * self._open * self.profiles
        if self._goal.radius:
            return tables + 50 * self.profiles * self.share_groups
        return tables + 24 * self.sites * self.groups + 60 * self.clients * self.share_groups


def _count_profiles(groups: Sequence[Group], n_clients: int) -> int:
    """Each group adds a random number to its members, so equal sums mean equal sets of groups."""
    members = [ints(group.members) for group in groups]
    marks = np.random.default_rng(0).random(len(groups)).repeat([len(one) for one in members])
    return len(np.unique(np.bincount(np.concatenate([ints([]), *members]), marks, n_clients)))
