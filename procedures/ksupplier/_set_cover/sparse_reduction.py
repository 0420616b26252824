"""The set cover of a sample's balls, with only the sites that no other site dominates.

Partition refinement first merges the sites that reach the same clients. Of those that are left, a
site is dropped if a larger one reaches all of its clients. Both steps are exact. Together they cost
two passes over the balls, and usually leave a few sites for each sampled client.
"""

import numpy as np
from numpy.typing import NDArray

from ksupplier._base.arrays import Floats, Ints, stable_order
from ksupplier._base.clock import Budget
from ksupplier._base.kernel import kernel, subroutine, transposed
from ksupplier._model.instance import Instance
from ksupplier._set_cover.ball_sample import BallSample
from ksupplier._set_cover.reduction import SetCover

_SIGNATURE_WORDS = 4


def sparse_cover(
    instance: Instance, sample: BallSample, radius: float, budget: Budget
) -> tuple[SetCover, Ints]:
    """The cover, and for every site the position in it of one that is as good (or else -1)."""
    sample.reach(instance, radius, budget)
    balls, rows = sample.balls, np.arange(len(sample.clients))
    if len(instance.required):
        of_required = instance.distances.block(instance.required, sample.clients, radius)
        rows = np.flatnonzero(of_required.min(axis=0) > radius)
    entries = balls.starts, balls.members, balls.lengths, rows, float(radius)

    label, size = _refine(*entries, instance.n_sites)
    example = np.full(len(size), -1)
    example[label] = np.arange(instance.n_sites)
    labels = np.flatnonzero((example >= 0) & (size > 0))
    labels = labels[stable_order(len(rows) - size[labels])]
    starts, column = np.append(0, np.cumsum(size[labels])), np.full(instance.n_sites, -1, np.int32)
    column[example[labels]] = np.arange(len(labels))
    clients = _gather(*entries, column, starts)

    dominator, steps = _dominators(starts, clients, len(rows))
    is_kept = dominator == np.arange(len(labels))
    sizes = size[labels]
    clients_of = np.append(0, np.cumsum(sizes[is_kept])), clients[np.repeat(is_kept, sizes)]
    stand_in = np.full(len(size), -1)
    stand_in[labels] = (np.cumsum(is_kept) - 1)[dominator]
    budget.spend(5e-4 + instance.n_sites * 2e-8 + len(balls.members) * 4e-9 + steps * 1.5e-9)
    cover = SetCover(
        radius=radius,
        sites=example[labels[is_kept]],
        clients=sample.clients[rows],
        clients_of=clients_of,
        sites_of=transposed(clients_of, len(rows)),
        need=np.ones(len(rows), dtype=np.int64),
        k=instance.k - len(instance.required),
    )
    return cover, stand_in[label]


@kernel
def _refine(
    starts: Ints, members: NDArray, lengths: Floats, rows: Ints, radius: float, n_sites: int
) -> tuple[NDArray, Ints]:
    """One label for the sites that are in the same balls, and each label's count of balls."""
    label = np.zeros(n_sites, dtype=np.uint32)
    size, holders = np.zeros(n_sites + 1, dtype=np.int64), np.zeros(n_sites + 1, dtype=np.int32)
    split_by, child = np.full(n_sites + 1, -1, dtype=np.int32), np.zeros(n_sites + 1, np.uint32)
    free, n_free = np.zeros(n_sites + 1, dtype=np.uint32), 0
    holders[0], n_labels = n_sites, 1
    for row in rows:
        for entry in range(np.uint64(starts[row]), np.uint64(starts[row + 1])):
            if lengths[entry] > radius:
                continue
            old = label[members[entry]]
            if split_by[old] != row:
                if not n_free:
                    free[0], n_free, n_labels = n_labels, 1, n_labels + 1
                n_free -= 1
                split_by[old], child[old], size[free[n_free]] = row, free[n_free], size[old] + 1
            label[members[entry]] = child[old]
            holders[child[old]] += 1
            holders[old] -= 1
            if not holders[old]:
                free[n_free] = old
                n_free += 1
    return label, size[:n_labels]


@kernel
def _gather(
    starts: Ints,
    members: NDArray,
    lengths: Floats,
    rows: Ints,
    radius: float,
    column: NDArray,
    column_starts: Ints,
) -> NDArray[np.uint32]:
    """For each site that has a column, the positions of its rows, rising."""
    found, filled = np.empty(column_starts[-1], dtype=np.uint32), column_starts.copy()
    for position, row in enumerate(rows):
        for entry in range(np.uint64(starts[row]), np.uint64(starts[row + 1])):
            own = column[members[entry]]
            if own >= 0 and lengths[entry] <= radius:
                found[filled[own]] = position
                filled[own] += 1
    return found


@kernel
def _dominators(starts: Ints, rows: NDArray, n_rows: int) -> tuple[Ints, int]:
    """For sets by falling size, a maximal one that holds each, and the steps that this took.

    Only the maximal sets that have a set's rarest element are tried, and a Bloom filter of each
    turns most of them away at once.
    """
    n_sets, steps = len(starts) - 1, 3 * len(rows)
    first = np.zeros(n_rows + 1, dtype=np.int64)
    for row in rows:
        first[row + 1] += 1
    for row in range(n_rows):
        first[row + 1] += first[row]
    holders, n_holders = np.empty(len(rows), dtype=np.uint32), np.zeros(n_rows, dtype=np.int64)
    filters = np.zeros((n_sets, _SIGNATURE_WORDS), dtype=np.uint64)
    dominator = np.empty(n_sets, dtype=np.int64)
    for own in range(n_sets):
        members, rarest = rows[starts[own] : starts[own + 1]], rows[starts[own]]
        for row in members:
            filters[own, (row >> 6) % _SIGNATURE_WORDS] |= np.uint64(1) << np.uint64(row & 63)
            if n_holders[row] < n_holders[rarest]:
                rarest = row
        dominator[own] = own
        for other in holders[first[rarest] : first[rarest] + n_holders[rarest]]:
            steps += 2
            missing = np.uint64(0)
            for word in range(_SIGNATURE_WORDS):
                missing |= filters[own, word] & ~filters[other, word]
            if not missing:
                steps += len(members)
                if _is_subset(members, rows[starts[other] : starts[other + 1]]):
                    dominator[own] = other
                    break
        if dominator[own] == own:
            for row in members:
                holders[first[row] + n_holders[row]] = own
                n_holders[row] += 1
    return dominator, steps


@subroutine
def _is_subset(small: NDArray, large: NDArray) -> bool:
    """Both are sorted."""
    at, spare = 0, len(large) - len(small)
    for index in range(len(large)):
        at += large[index] == small[at]
        if at == len(small) or index - at >= spare:
            break
    return at == len(small)
