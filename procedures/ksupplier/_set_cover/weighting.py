"""Weighting tabu search for a cover by k sites: swap sites, and weigh up the uncovered clients.

It may miss a cover that exists. A move costs the clients of every site that reaches one uncovered
client. The scheme is that of Zhang, Lü, Su, Li, Fang and Ma, "Vertex Weighting-Based Tabu Search
for p-Center Problem" (IJCAI 2020).
"""

import numpy as np
from numpy.typing import NDArray

from ksupplier._base.arrays import Flags, Ints
from ksupplier._base.clock import Budget
from ksupplier._base.kernel import kernel
from ksupplier._set_cover.reduction import SetCover
from ksupplier._tuning import SetCover as tuning


class WeightedSwaps:
    def __init__(self, cover: SetCover, start: Ints, outliers: int) -> None:
        """`start` has positions in the cover's sites. Others make up for repeats and gaps."""
        self._cover, self._outliers = cover, outliers
        start = start[np.sort(np.unique(start, return_index=True)[1])]
        spare = np.setdiff1d(np.arange(min(2 * cover.k, len(cover.sites))), start)
        self._open = np.append(start, spare)[: cover.k]

    @classmethod
    def like(cls, cover: SetCover, reach: Flags, outliers: int) -> "WeightedSwaps":
        """Start from the cover's sites that are most like some others, given what those reach."""
        start = np.zeros(min(cover.k, len(cover.sites)), dtype=np.int64)
        _adopt(start, np.ascontiguousarray(reach), *cover.sites_of, len(cover.sites))
        return cls(cover, start, outliers)

    @property
    def sites(self) -> Ints:
        return self._cover.sites[self._open]

    def search(self, weights: Ints, budget: Budget, random: np.random.Generator) -> bool:
        """Go on until all but the outliers are covered (True) or the effort is spent."""
        clients = self._cover.clients
        while budget.effort > 0:
            own, steps = (
                weights[clients],
                int(min(budget.effort, tuning.slice_effort) * tuning.steps_per_effort) + 1,
            )
            lists, seed = (
                (*self._cover.clients_of, *self._cover.sites_of),
                int(random.integers(2**31)),
            )
            found, used = _swap(self._open, own, *lists, self._outliers, steps, seed)
            weights[clients] = own
            budget.spend(1e-4 + used / tuning.steps_per_effort)
            if found:
                return True
        return False


@kernel
def _adopt(chosen: Ints, start: Flags, starts: Ints, sites: NDArray, n_sites: int) -> None:
    overlap = np.zeros(n_sites, dtype=np.int64)
    for slot in range(len(chosen)):
        for site in range(n_sites):
            overlap[site] = 0
        if slot < len(start):
            for client in range(start.shape[1]):
                if start[slot, client]:
                    for entry in range(starts[client], starts[client + 1]):
                        overlap[sites[entry]] += 1
        for earlier in range(slot):
            overlap[chosen[earlier]] = -1
        for site in range(n_sites):
            if overlap[site] > overlap[chosen[slot]]:
                chosen[slot] = site


@kernel
def _swap(
    chosen: Ints,
    weight: Ints,
    site_starts: Ints,
    clients: NDArray,
    client_starts: Ints,
    sites: NDArray,
    outliers: int,
    most_steps: int,
    seed: int,
) -> tuple[bool, int]:
    np.random.seed(seed)
    k, n_clients = len(chosen), len(weight)
    missed, shared = k, k + 1
    # A client's holder is the one slot that covers it, or `missed`, or `shared`.
    holder = np.zeros(n_clients, dtype=np.uint32)
    count = np.zeros(n_clients, dtype=np.int64)
    slot_sum = np.zeros(n_clients, dtype=np.int64)
    held = np.zeros(k + 2, dtype=np.int64)  # The weight under each holder.
    seen = np.zeros(k + 2, dtype=np.int64)  # The same, within reach of one candidate.
    uncovered = np.zeros(n_clients, dtype=np.int64)
    place = np.zeros(n_clients, dtype=np.int64)
    moved = np.zeros(len(site_starts) - 1, dtype=np.int64)  # When a site last came or went.
    for client in range(n_clients):
        holder[client], uncovered[client], place[client] = missed, client, client
        held[missed] += weight[client]

    def change(slot: int, sign: int, n_uncovered: int) -> int:
        for entry in range(site_starts[chosen[slot]], site_starts[chosen[slot] + 1]):
            client = clients[entry]
            count[client] += sign
            slot_sum[client] += sign * slot
            was = holder[client]
            now = (
                missed if count[client] == 0 else slot_sum[client] if count[client] == 1 else shared
            )
            holder[client] = now
            held[was] -= weight[client]
            held[now] += weight[client]
            if now == missed:
                uncovered[n_uncovered], place[client] = client, n_uncovered
                n_uncovered += 1
            elif was == missed:
                n_uncovered -= 1
                last = uncovered[n_uncovered]
                uncovered[place[client]], place[last] = last, place[client]
        return n_uncovered

    n_uncovered = n_clients
    for slot in range(k):
        n_uncovered = change(slot, 1, n_uncovered)
    steps, turn = n_clients, 10
    while n_uncovered > outliers and steps < most_steps + n_clients:
        turn += 1
        tenure = 1 + np.random.randint(2) if k > 2 else 0
        cheapest = -1
        for slot in range(k):
            free = moved[chosen[slot]] + tenure < turn
            if free and (cheapest < 0 or held[slot] < held[cheapest]):
                cheapest = slot
        target = uncovered[np.random.randint(n_uncovered)]
        best_gain, best_age, best_site, best_slot = -(1 << 62), 0, -1, -1
        steps += 100 + 2 * k
        for option in range(client_starts[target], client_starts[target + 1]):
            site = sites[option]
            if moved[site] + tenure >= turn or cheapest < 0:
                continue
            first, last = site_starts[site], site_starts[site + 1]
            for entry in range(first, last):
                seen[holder[clients[entry]]] += weight[clients[entry]]
            gain, loss, leaver = seen[missed], held[cheapest], cheapest
            seen[missed] = seen[shared] = 0
            # Whichever is shorter: all slots, or those of the candidate's clients.
            by_slot = k < last - first
            for index in range(k if by_slot else last - first):
                slot = index if by_slot else int(holder[clients[first + index]])
                if seen[slot]:
                    if held[slot] - seen[slot] < loss and moved[chosen[slot]] + tenure < turn:
                        loss, leaver = held[slot] - seen[slot], slot
                    seen[slot] = 0
            steps += 10 + last - first + min(k, last - first)
            if gain - loss > best_gain or (gain - loss == best_gain and moved[site] < best_age):
                best_gain, best_age, best_site, best_slot = gain - loss, moved[site], site, leaver
        if best_site >= 0:
            n_uncovered = change(best_slot, -1, n_uncovered)
            moved[chosen[best_slot]] = moved[best_site] = turn
            chosen[best_slot] = best_site
            n_uncovered = change(best_slot, 1, n_uncovered)
        if best_gain <= 0:
            for index in range(n_uncovered):
                weight[uncovered[index]] += 1
            held[missed] += n_uncovered
            steps += n_uncovered
    return n_uncovered <= outliers, steps
