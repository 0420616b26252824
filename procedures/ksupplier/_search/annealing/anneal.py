"""The annealing loop: move one site at a time, towards no strain."""

import math

import numpy as np

from ksupplier._arrays import Flags, Floats, Ints
from ksupplier._search.annealing.strain import BOOST, WEIGHT, Flow, Rows, merge, relax, split
from ksupplier._search.kernel import Bits, kernel, lowest_bit

_JUMP_CHANCE = 0.1
_BOOST_EVERY = 50


@kernel
def anneal(
    sites: Ints,
    movable: Ints,
    balls: Bits,
    neighbours: Ints,
    usable: Flags,
    room: Ints,
    amounts: Floats,
    kind: Ints,
    rows: Rows,
    now: Flow,
    trial: Flow,
    salts: Bits,
    temperatures: tuple[float, float],
    most_steps: int,
    seed: int,
) -> tuple[float, int]:
    """Change `sites` in place. Returns the last cost, 0 on success, and the steps taken.

    A candidate's ball holds the items within the radius. The last candidate is "closed". The cost
    is the root of the strain, plus a boost for each item out of reach that grows while it stays so.
    """
    np.random.seed(seed)
    k, n_items, closed = len(sites), len(kind), len(balls) - 1
    enough = 0.3 / (k + 1)  # One client too many strains more, however thinly it is spread.
    type_of = np.zeros(n_items, dtype=np.int64)
    child = np.zeros((n_items, 2), dtype=np.int64)
    merged = np.zeros(2 * n_items, dtype=np.int64)
    table = np.full(1 << (2 + int(math.log2(n_items + 1.0))), -1)
    flipped = np.zeros((n_items, 3))
    excess = np.zeros(rows.cluster_limit.shape)
    wanted = sites.copy()

    now.used[0] = len(rows.need)
    for own in range(len(rows.need)):
        now.kind[own], now.key[own], now.degree[own], now.cluster[own, 0] = (
            own,
            salts[k + own],
            0,
            k,
        )
        now.flow[own, 0] = now.amounts[own, 0] = now.amounts[own, 1] = now.amounts[own, 2] = 0.0
    for item in range(n_items):
        own = type_of[item] = kind[item]
        now.flow[own, 0] += amounts[item, WEIGHT] * rows.need[own]
        for amount in range(3):
            now.amounts[own, amount] += amounts[item, amount]
    for slot in range(k):
        sites[slot] = closed

    cost, steps, turn, missed = np.inf, 0, -1, -1
    while turn < k or (cost > 0 and steps < most_steps and len(movable)):
        turn += 1
        steps += 30
        temperature = temperatures[0] * (temperatures[1] / temperatures[0]) ** (steps / most_steps)
        if turn < k:  # The first k moves open the starting sites.
            slot, site, threshold = turn, wanted[turn], np.inf
        else:
            slot = movable[np.random.randint(max(1, len(movable)))] if len(movable) else 0
            threshold = cost - temperature * math.log(np.random.random() + 1e-300)
            site = _proposal(sites[slot], missed, balls, neighbours)
            uses = 0
            for other in range(k):
                uses += sites[other] == site
            if site == sites[slot] or uses >= room[site] or not usable[site] or not len(movable):
                continue

        for own in range(now.used[0]):
            flipped[own, 0] = flipped[own, 1] = flipped[own, 2] = 0.0
        for word in range(balls.shape[1]):
            changed = balls[sites[slot], word] ^ balls[site, word]
            while changed:
                item = word * 64 + int(lowest_bit(changed))
                changed &= changed - np.uint64(1)
                steps += 2
                for amount in range(3):
                    flipped[type_of[item], amount] += amounts[item, amount]
        short, penalty = _out_of_reach(now, flipped, slot, rows)
        steps += balls.shape[1] + 3 * now.used[0]
        if max(0.0, short - rows.cluster_limit[k, 0]) + penalty > threshold:
            continue

        split(now, trial, flipped, slot, salts[slot], rows, child)
        left, sites[slot] = sites[slot], site
        if turn >= k - 1:
            strain, used = relax(trial, rows, sites, excess, enough, (threshold - penalty) ** 2)
            steps += used
            new_cost = penalty + (math.sqrt(strain) if strain > enough else 0.0)
            if new_cost > threshold:
                sites[slot] = left
                continue
            cost = new_cost

        merge(trial, now, merged, table)
        steps += 2 * n_items + 8 * now.used[0]
        growth, missed, n_missed = temperature * min(1.0, (turn - k) / _BOOST_EVERY) * 0.1, -1, 0
        for item in range(n_items):
            word, bit = item >> 6, np.uint64(item & 63)
            flips = np.int64(((balls[left, word] ^ balls[site, word]) >> bit) & np.uint64(1))
            own = type_of[item] = merged[child[type_of[item], flips]]
            if turn >= k - 1 and now.degree[own] < rows.need[kind[item]]:
                n_missed += 1
                if missed < 0 or (turn + item) % n_missed == 0:
                    missed = item
                if not rows.may_drop and growth > 0:
                    amounts[item, BOOST] += growth
                    now.amounts[own, BOOST] += growth
                    cost += growth * (rows.need[kind[item]] - now.degree[own])
    return cost, steps


@kernel
def _proposal(site: int, missed: int, balls: Bits, neighbours: Ints) -> int:
    """Mostly a neighbour, the nearer the likelier. Else a jump, if possible to a missed item."""
    if site < len(neighbours) and np.random.random() > _JUMP_CHANCE:
        return neighbours[site, int((neighbours.shape[1] + 1.0) ** np.random.random() ** 0.7) - 1]
    for _ in range(50):
        site = np.random.randint(len(balls))
        if missed < 0 or (balls[site, missed >> 6] >> np.uint64(missed & 63)) & np.uint64(1):
            break
    return site


@kernel
def _out_of_reach(now: Flow, flipped: Floats, slot: int, rows: Rows) -> tuple[float, float]:
    """After the move, the seats that no site reaches, and their boosts."""
    short = penalty = 0.0
    for own in range(now.used[0]):
        need, degree = rows.need[now.kind[own]], now.degree[own]
        if degree > need:
            continue
        after = degree + 1
        for arc in range(degree):
            after -= 2 * (now.cluster[own, arc] == slot)
        lacking, lacking_after = max(0, need - degree), max(0, need - after)
        if rows.may_drop:
            lacking, lacking_after = need * (lacking > 0), need * (lacking_after > 0)
        short += (
            lacking * now.amounts[own, WEIGHT] + (lacking_after - lacking) * flipped[own, WEIGHT]
        )
        penalty += (
            lacking * now.amounts[own, BOOST] + (lacking_after - lacking) * flipped[own, BOOST]
        )
    return short, 0.0 if rows.may_drop or short < 0.5 else max(penalty, 1e-3)
