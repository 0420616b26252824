"""Row generation for problems whose distances are far too many to read.

As in `row_generation`, a cover of a sample is tested on all clients, and the worst that it misses
join the sample. Here a client costs only its ball, so with k sites about a k-th of a row.
"""

from collections.abc import Iterator

import numpy as np
from numpy.typing import NDArray

from ksupplier._base.arrays import Floats, Ints, ints, rank_within
from ksupplier._base.clock import Budget
from ksupplier._base.kernel import kernel
from ksupplier._model.instance import Instance
from ksupplier._partition.nearest import nearest_layout, radius_without
from ksupplier._search.base import Search
from ksupplier._search.farthest_first import farthest_first
from ksupplier._search.incumbent import Finding, Incumbent
from ksupplier._set_cover.ball_sample import BallSample
from ksupplier._set_cover.reduction import SetCover
from ksupplier._set_cover.sparse_reduction import sparse_cover
from ksupplier._set_cover.weighting import WeightedSwaps
from ksupplier._tuning import SparseCover as tuning


class SparseRowGeneration(Search):
    longest_step = 1.0
    shortest_remote_step = tuning.shortest_remote_step
    most_spare_copies = tuning.most_spare_copies

    def __init__(self, instance: Instance, seed: int, share: float = 1.0) -> None:
        super().__init__(instance, seed, share)
        self._sample = BallSample()
        self._weights = np.ones(instance.n_clients, dtype=np.int64)
        self._sites = ints([])

    def _swap(
        self, instance: Instance, radius: float, effort: float, budget: Budget
    ) -> tuple[SetCover, bool]:
        """Go on from the present sites. Says whether they cover the sample within the effort."""
        cover, stand_in = sparse_cover(instance, self._sample, radius, budget)
        start = stand_in[self._sites]
        swaps = WeightedSwaps(cover, start[start >= 0], instance.outliers)
        if cover.n_out_of_reach > instance.outliers:
            return cover, False
        with budget.allowing(effort) as own:
            is_found = swaps.search(self._weights, own, self.random)
        self._sites = swaps.sites
        return cover, is_found

    def _test(
        self, instance: Instance, radius: float, incumbent: Incumbent, budget: Budget
    ) -> Iterator[Finding]:
        """Centre the sites on the sample, measure all trips, and sample the worst of each site."""
        distances, balls = instance.distances, self._sample.balls
        sites = np.append(instance.required, np.setdiff1d(self._sites, instance.required))
        entries = balls.starts, balls.members, balls.lengths
        _centre(*entries, sites, len(instance.required), float(radius), instance.n_sites)
        sites = farthest_first(instance, sites, budget.clock)
        position, trip = distances.nearest(sites)
        budget.spend(5e-4 + len(balls.members) * 3e-9 + distances.nearest_seconds(len(sites)))
        self._sites = sites[~np.isin(sites, instance.required)]
        reached = radius_without(trip, instance.outliers)
        if instance.goes_to_nearest and reached <= incumbent.better:
            yield nearest_layout(sites, position, trip, reached)
        if reached > radius:
            if (
                self._sample.is_full
            ):  # The clients that were hardest to cover stay, then the newest.
                ranks = np.argsort(np.argsort(self._weights[self._sample.clients], kind="stable"))
                self._sample.keep(ranks >= len(ranks) * tuning.share_dropped)
            self._sample.add(instance, self._worst(instance, position, trip, radius), budget)

    def _worst(self, instance: Instance, position: Ints, trip: Floats, radius: float) -> Ints:
        is_missed = trip > radius
        is_missed[self._sample.clients] = False
        missed = np.flatnonzero(is_missed)
        missed = missed[np.argsort(-trip[missed], kind="stable")]
        return missed[rank_within(position[missed]) <= instance.outliers // instance.k]


@kernel
def _centre(
    starts: Ints,
    members: NDArray,
    lengths: Floats,
    sites: Ints,
    n_fixed: int,
    radius: float,
    n_sites: int,
) -> None:
    """Move each site to the 1-center of the sampled clients that it is the nearest to."""
    slot_at, n_rows = np.full(n_sites, -1, dtype=np.int32), len(starts) - 1
    for slot in range(len(sites)):
        slot_at[sites[slot]] = slot
    latest, earlier = np.full(len(sites), -1), np.full(n_rows, -1)  # Each slot's rows, as a chain.
    for row in range(n_rows):
        nearest, least = -1, radius
        for entry in range(np.uint64(starts[row]), np.uint64(starts[row + 1])):
            if slot_at[members[entry]] >= 0 and lengths[entry] <= least:
                nearest, least = slot_at[members[entry]], lengths[entry]
        if nearest >= 0:
            earlier[row], latest[nearest] = latest[nearest], row

    worst, last_row = np.zeros(n_sites), np.full(n_sites, -1, dtype=np.int32)
    for slot in range(n_fixed, len(sites)):
        row, before, best, least = latest[slot], -1, sites[slot], np.inf
        while row >= 0:
            for entry in range(np.uint64(starts[row]), np.uint64(starts[row + 1])):
                site = members[entry]
                if before < 0 or last_row[site] == before:  # It reaches all the rows so far.
                    worst[site] = max(lengths[entry], worst[site] if before >= 0 else 0.0)
                    last_row[site] = row
                    if earlier[row] < 0 and worst[site] < least and slot_at[site] in (-1, slot):
                        best, least = site, worst[site]
            row, before = earlier[row], row
        slot_at[sites[slot]] = -1
        sites[slot], slot_at[best] = best, slot
