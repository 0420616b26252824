"""The annealing loop: relocate one site at a time, until no rule is broken."""

import math
from typing import NamedTuple

import numpy as np

from ksupplier import _tuning as tuning
from ksupplier._base.arrays import Flags, Floats, Ints
from ksupplier._base.kernel import Bits, kernel, lowest_bit, subroutine
from ksupplier._heuristics.annealing.penalty import (
    LOAD,
    PENALTY,
    WEIGHT,
    Constraints,
    Flow,
    merge,
    relax,
    split,
)


class Candidates(NamedTuple):
    """The sites that a cluster may take. The last one stands for "closed"."""

    balls: Bits
    """The cells within the radius of each."""
    neighbours: Ints
    usable: Flags
    room: Ints
    """How many clusters each may hold."""


@kernel
def anneal(
    sites: Ints,
    movable: Ints,
    candidates: Candidates,
    amounts: Floats,
    kind: Ints,
    rules: Constraints,
    now: Flow,
    trial: Flow,
    salts: Bits,
    temperatures: tuple[float, float],
    most_steps: int,
    seed: int,
    moves: tuning.SiteMoves,
) -> tuple[float, int]:
    """Change `sites` in place. Returns the last cost, 0 on success, and the steps taken.

    The cost is the root of the violation, plus a penalty for each cell that is out of reach. That
    penalty grows while the cell stays so.
    """
    np.random.seed(seed)
    balls, k, n_cells = candidates.balls, len(sites), len(kind)
    enough = 0.3 / (k + 1)  # One client too many violates more, however thinly it is spread.
    type_of, wanted = kind.copy(), sites.copy()
    child = np.zeros((n_cells, 2), dtype=np.int64)
    merged = np.zeros(2 * n_cells, dtype=np.int64)
    table = np.full(1 << (2 + int(math.log2(n_cells + 1.0))), -1)
    flipped, excess = np.zeros(amounts.shape), np.zeros(rules.cluster_limit.shape)
    _close_all(sites, len(balls) - 1, now, amounts, kind, rules, salts)

    cost, steps, turn, missed = np.inf, 0, -1, -1
    while turn < k or (cost > 0 and steps < most_steps and len(movable)):
        turn += 1
        steps += 30
        temperature = temperatures[0] * (temperatures[1] / temperatures[0]) ** (steps / most_steps)
        if turn < k:  # The first k moves open the starting sites.
            slot, site, threshold = turn, wanted[turn], np.inf
        else:
            slot = movable[np.random.randint(len(movable))] if len(movable) else 0
            threshold = cost - temperature * math.log(np.random.random() + 1e-300)
            site = _proposal(sites[slot], missed, candidates, moves.jump_chance)
            if not len(movable) or not _may_move(sites, slot, site, candidates):
                continue

        left = sites[slot]
        steps += _flip(balls, left, site, type_of, amounts, now.used[0], flipped)
        short, penalty = _out_of_reach(now, flipped, slot, rules)
        if max(0.0, short - rules.cluster_limit[k, 0]) + penalty > threshold:
            continue

        split(now, trial, flipped, slot, salts[slot], rules, child)
        sites[slot] = site
        if turn >= k - 1:
            hopeless = (threshold - penalty) ** 2
            violation, used = relax(trial, rules, sites, excess, enough, hopeless, moves)
            steps += used
            new_cost = penalty + (math.sqrt(violation) if violation > enough else 0.0)
            if new_cost > threshold:
                sites[slot] = left
                continue
            cost = new_cost

        merge(trial, now, merged, table)
        _retype(type_of, balls, left, site, child, merged)
        steps += 2 * n_cells + 8 * now.used[0]
        if turn >= k - 1:
            growth = temperature * min(1.0, (turn - k) / moves.warm_up_turns) * moves.penalty_growth
            cost, missed = _penalise_missed(now, type_of, amounts, rules, growth, cost, turn)
    return cost, steps


@subroutine
def _close_all(
    sites: Ints,
    closed: int,
    now: Flow,
    amounts: Floats,
    kind: Ints,
    rules: Constraints,
    salts: Bits,
) -> None:
    """With no site open, each kind of client is one type, and all of it is unserved."""
    k = len(sites)
    now.used[0] = len(rules.need)
    for own in range(len(rules.need)):
        now.kind[own], now.key[own] = own, salts[k + own]
        now.degree[own], now.cluster[own, 0] = 0, k
        now.flow[own, 0] = 0.0
        _clear(now.amounts, own)
    for cell in range(len(kind)):
        now.flow[kind[cell], 0] += amounts[cell, WEIGHT] * rules.need[kind[cell]]
        _add(now.amounts, kind[cell], amounts, cell)
    for slot in range(k):
        sites[slot] = closed


@subroutine
def _proposal(site: int, missed: int, candidates: Candidates, jump_chance: float) -> int:
    """Mostly a neighbour, the nearer the likelier. Else a jump, if possible to a missed cell."""
    balls, neighbours = candidates.balls, candidates.neighbours
    if site < len(neighbours) and np.random.random() > jump_chance:
        return neighbours[site, int((neighbours.shape[1] + 1.0) ** np.random.random() ** 0.7) - 1]
    for _ in range(50):
        site = np.random.randint(len(balls))
        if missed < 0 or (balls[site, missed >> 6] >> np.uint64(missed & 63)) & np.uint64(1):
            break
    return site


@subroutine
def _may_move(sites: Ints, slot: int, site: int, candidates: Candidates) -> bool:
    uses = 0
    for other in range(len(sites)):
        uses += sites[other] == site
    return site != sites[slot] and uses < candidates.room[site] and candidates.usable[site]


@subroutine
def _flip(
    balls: Bits, left: int, site: int, type_of: Ints, amounts: Floats, n_types: int, flipped: Floats
) -> int:
    """Add up, by type, the cells that only one of the two sites reaches. Returns the steps."""
    steps = balls.shape[1] + 3 * n_types
    for own in range(n_types):
        _clear(flipped, own)
    for word in range(balls.shape[1]):
        changed = balls[left, word] ^ balls[site, word]
        while changed:
            cell = word * 64 + int(lowest_bit(changed))
            changed &= changed - np.uint64(1)
            steps += 2
            _add(flipped, type_of[cell], amounts, cell)
    return steps


@subroutine
def _clear(totals: Floats, own: int) -> None:
    totals[own, WEIGHT] = totals[own, PENALTY] = totals[own, LOAD] = 0.0
    for further in range(LOAD + 1, totals.shape[1]):
        totals[own, further] = 0.0


@subroutine
def _add(totals: Floats, own: int, amounts: Floats, cell: int) -> None:
    for amount in range(LOAD + 1):  # A loop of known length is unrolled.
        totals[own, amount] += amounts[cell, amount]
    for further in range(LOAD + 1, totals.shape[1]):
        totals[own, further] += amounts[cell, further]


@subroutine
def _out_of_reach(now: Flow, flipped: Floats, slot: int, rules: Constraints) -> tuple[float, float]:
    """After the move, the seats that no site reaches, and their penalties."""
    short = penalty = 0.0
    for own in range(now.used[0]):
        need, degree = rules.need[now.kind[own]], now.degree[own]
        if degree > need:
            continue
        after = degree + 1
        for arc in range(degree):
            after -= 2 * (now.cluster[own, arc] == slot)
        lacking, lacking_after = max(0, need - degree), max(0, need - after)
        if rules.may_drop:
            lacking, lacking_after = need * (lacking > 0), need * (lacking_after > 0)
        short += (
            lacking * now.amounts[own, WEIGHT] + (lacking_after - lacking) * flipped[own, WEIGHT]
        )
        penalty += (
            lacking * now.amounts[own, PENALTY] + (lacking_after - lacking) * flipped[own, PENALTY]
        )
    return short, 0.0 if rules.may_drop or short < 0.5 else max(penalty, 1e-3)


@subroutine
def _retype(type_of: Ints, balls: Bits, left: int, site: int, child: Ints, merged: Ints) -> None:
    """Follow each cell through the split and the merge of an accepted move."""
    for cell in range(len(type_of)):
        word, bit = cell >> 6, np.uint64(cell & 63)
        flips = np.int64(((balls[left, word] ^ balls[site, word]) >> bit) & np.uint64(1))
        type_of[cell] = merged[child[type_of[cell], flips]]


@subroutine
def _penalise_missed(
    now: Flow,
    type_of: Ints,
    amounts: Floats,
    rules: Constraints,
    growth: float,
    cost: float,
    turn: int,
) -> tuple[float, int]:
    """Raise the penalty of each cell out of reach. Returns the new cost, and one such cell."""
    missed, n_missed, is_any = -1, 0, False
    for own in range(now.used[0]):
        is_any |= now.degree[own] < rules.need[now.kind[own]]
    for cell in range(len(type_of) if is_any else 0):
        own = type_of[cell]
        lacking = rules.need[now.kind[own]] - now.degree[own]
        if lacking > 0:
            n_missed += 1
            if missed < 0 or (turn + cell) % n_missed == 0:
                missed = cell
            if not rules.may_drop and growth > 0:
                amounts[cell, PENALTY] += growth
                now.amounts[own, PENALTY] += growth
                cost += growth * lacking
    return cost, missed
