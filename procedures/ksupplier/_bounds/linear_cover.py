"""The linear programming bound on a set cover, with row generation.

If a sample of clients needs more than k sites even in fractions, no plan has that radius, whatever
its rules. The clients that the fractional cover serves least then join the sample. A round costs
the balls of the sites in use. When fractions prove no more, branch and bound takes over, so that
given time the bound is exact where clients go to their nearest site.
"""

import math
from collections.abc import Iterator

import numpy as np

from ksupplier._base.arrays import Floats, Ints, ints, rank_within, slices, sums
from ksupplier._base.clock import Budget, OutOfEffort
from ksupplier._model.instance import Instance
from ksupplier._partition import PARTITION_KEEPS
from ksupplier._search import traits
from ksupplier._search.base import Shares
from ksupplier._search.cache import once_per_instance
from ksupplier._search.incumbent import Finding, Incumbent
from ksupplier._search.stage import Stage
from ksupplier._set_cover.linear_program import FractionalCover
from ksupplier._set_cover.sparse_reduction import sparse_cover
from ksupplier._set_cover.sparse_rows import SparseRowGeneration
from ksupplier._tuning import LinearCover as tuning


class LinearCoverBound(SparseRowGeneration):
    keeps = PARTITION_KEEPS
    _may_branch = True

    @classmethod
    def dual_shares(cls, stage: Stage) -> Shares:
        instance = stage.instance
        is_suited = traits.is_sparse_cover(instance) or traits.needs_a_sparse_bound(instance)
        return (1,) if is_suited and not traits.has_huge_balls(instance) else ()

    def __init__(self, instance: Instance, seed: int, share: float = 1.0) -> None:
        super().__init__(instance, seed, share)
        self._radius = math.inf
        self._support, self._opened = ints([]), np.zeros(0)
        self._multipliers = np.zeros(instance.n_clients)
        self._idle = np.zeros(instance.n_clients, dtype=np.int8)
        self._failures, self._proof_effort = 0.0, tuning.first_proof_effort

    def step(self, instance: Instance, incumbent: Incumbent, budget: Budget) -> Iterator[Finding]:
        while budget.effort > 0 and not incumbent.is_settled and not self.is_done:
            if self._failures < tuning.most_failures:
                yield from self._relax(instance, incumbent, budget)
            elif instance.goes_to_nearest and self._may_branch:
                yield from self._branch(instance, incumbent, budget)
            else:
                self.is_done = True

    def _relax(self, instance: Instance, incumbent: Incumbent, budget: Budget) -> Iterator[Finding]:
        if not incumbent.bound <= self._radius <= incumbent.to_refute:
            self._radius = incumbent.probe(0.2)
        radius, bound = self._radius, incumbent.bound
        fractional = self._solve(instance, radius, budget)
        fewest, k = fractional.fewest_sites(), fractional.cover.k
        if fewest > k:
            yield self._sample.next_length(radius)
        added = self._separate(instance, radius, budget)
        # The sites needed fall with about the square of the radius.
        growth = min(max(fewest, 1e-9) / max(k, 1e-9), 1.5) ** tuning.radius_exponent
        least_rise = tuning.margin * (
            incumbent.bound if incumbent.sites is None else incumbent.radius
        )
        aim = max(radius * growth * (1 - tuning.margin), incumbent.bound + least_rise)
        self._radius = min(aim, incumbent.to_refute)
        has_gained = incumbent.bound > bound * (1 + tuning.margin / 2)
        self._failures = 0 if has_gained else self._failures + (1 if added < k / 10 else 0.2)

    def _solve(self, instance: Instance, radius: float, budget: Budget) -> FractionalCover:
        cover, stand_in = sparse_cover(instance, self._sample, radius, budget)
        start = stand_in[self._support]
        opened = sums(start[start >= 0], self._opened[start >= 0], len(cover.sites))
        fractional = FractionalCover(
            cover, instance.outliers, opened, self._multipliers[cover.clients]
        )
        for _ in range(tuning.most_restarts):
            fractional.improve(budget)
            fewest, found = fractional.fewest_sites(), opened.sum()
            if abs(found - fewest) <= max(tuning.tolerance * found, abs(fewest - cover.k) / 4):
                break
        used = np.flatnonzero(opened > tuning.least_opening)
        self._support, self._opened = cover.sites[used], opened[used]
        self._multipliers[cover.clients] = fractional.multipliers
        self._idle[cover.clients] = np.where(
            fractional.multipliers > 0, 0, self._idle[cover.clients] + 1
        )
        return fractional

    def _separate(self, instance: Instance, radius: float, budget: Budget) -> int:
        """Trade the rows that have long been slack for the least covered client of each cell."""
        sample = self._sample
        sample.keep(self._idle[sample.clients] < (1 if sample.is_full else tuning.most_idle_rounds))
        covered, deeply = self._coverage(instance, radius, budget)
        covered[sample.clients] = 1
        short = self.random.permutation(np.flatnonzero(covered < tuning.covered_enough))
        short = short[np.argsort((covered + deeply)[short], kind="stable")]
        chosen = short[rank_within(_cells(instance)[short]) <= instance.outliers // instance.k]
        self._idle[chosen] = 0
        sample.add(instance, chosen, budget)
        return len(chosen)

    def _coverage(self, instance: Instance, radius: float, budget: Budget) -> tuple[Floats, Floats]:
        """How far each client is covered, and the same with less credit near the rim of a ball."""
        sites = np.append(instance.required, self._support)
        opened = np.append(np.ones(len(instance.required)), self._opened)
        covered, deeply = np.zeros((2, instance.n_clients))
        for rows in slices(len(sites), 4 * instance.n_clients // instance.k):
            balls = instance.distances.clients_within(sites[rows], radius)
            amounts = np.repeat(opened[rows], balls.sizes)
            depth = np.minimum(1, (1 - balls.lengths / (radius or 1)) / tuning.rim)
            covered += sums(balls.members, amounts, len(covered))
            deeply += sums(balls.members, amounts * depth, len(covered))
            share = len(amounts) / len(balls) / instance.n_clients
            budget.spend(len(amounts) * 1e-8 + instance.distances.ball_seconds(len(balls), share))
        return covered, deeply

    def _branch(
        self, instance: Instance, incumbent: Incumbent, budget: Budget
    ) -> Iterator[Finding]:
        is_close = incumbent.bound > incumbent.to_refute * (1 - tuning.margin)
        if not incumbent.bound <= self._radius <= incumbent.to_refute:
            self._radius = incumbent.probe(1 if is_close else 0.3)
        radius = self._radius
        cover, is_found = self._swap(instance, radius, self._proof_effort / 10, budget)
        if not is_found:
            try:
                with budget.allowing(self._proof_effort) as own:
                    sites = cover.decide(instance, own)
            except OutOfEffort:
                self._proof_effort *= 1.5
                self._radius = (incumbent.bound + radius) / 2
                return
            if sites is None:
                yield self._sample.next_length(radius)
                return
            self._sites = sites
        yield from self._test(instance, radius, incumbent, budget)


@once_per_instance
def _cells(instance: Instance) -> Ints:
    return instance.distances.client_cells(
        min(tuning.cells_per_site * instance.k, instance.n_clients)
    )
