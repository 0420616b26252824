"""The annealing loop: shift, swap and relocate, until no bound is broken."""

import math
from typing import NamedTuple

import numpy as np

from ksupplier import _tuning as tuning
from ksupplier._base.arrays import Flags, Floats, Ints
from ksupplier._base.kernel import Lists, kernel, subroutine


class Bins(NamedTuple):
    """Slot k holds the unserved clients, at a last site that has no bounds."""

    reach: Flags
    demand: Floats
    min_load: Floats
    capacity: Floats
    min_size: Ints
    max_size: Ints
    is_fixed: Flags
    client_cost: float
    """What a client too many or too few costs, in units of load."""
    clients_of: Lists
    sites_of: Lists


class _Packing(NamedTuple):
    site: Ints
    home: Ints
    """Each client's slot."""
    penalty: Floats
    """What it costs to leave each client unserved. It grows while too many are."""
    load: Floats
    size: Ints
    slot_at: Ints
    """The slot at each site, or -1."""
    moved: Ints
    """The clients that the present move has shifted or is about to, so that it can be undone."""
    moved_from: Ints


@kernel
def pack(
    site: Ints,
    home: Ints,
    penalty: Floats,
    bins: Bins,
    temperature: float,
    most_steps: int,
    seed: int,
    moves: tuning.ClientMoves,
) -> tuple[bool, int]:
    """Change each slot's `site` and each client's `home` in place. True once all is legal."""
    np.random.seed(seed)
    load, size = np.zeros(len(site)), np.zeros(len(site), dtype=np.int64)
    moved, moved_from = np.zeros(2 * len(home) + 2, np.int64), np.zeros(2 * len(home) + 2, np.int64)
    slot_at = np.full(len(bins.capacity), -1)
    packing = _Packing(site, home, penalty, load, size, slot_at, moved, moved_from)
    _count(packing, bins)
    steps = turn = 0
    while steps < most_steps:
        turn += 1
        if turn % moves.penalty_turns == 0:
            _penalise_unserved(packing, bins, temperature, moves)
        is_taken, used = _try_move(packing, bins, temperature, moves)
        steps += 1 + used
        if is_taken and _is_legal(packing, bins):
            return True, steps
    return False, steps


@subroutine
def _try_move(
    packing: _Packing, bins: Bins, temperature: float, moves: tuning.ClientMoves
) -> tuple[bool, int]:
    """A client joins a cluster at a site within its reach: the one there, its own, or any other.

    Returns whether the move was taken, and the steps that it cost.
    """
    home, out, (starts, sites) = packing.home, len(packing.site) - 1, bins.sites_of
    client = int(np.random.random() * len(home))
    choices = starts[client + 1] - starts[client]
    if not choices:
        return False, 0
    target = sites[starts[client] + int(np.random.random() * choices)]
    slot, chance = packing.slot_at[target], np.random.random()
    relocates = slot < 0
    if slot == home[client] or (relocates and chance > moves.relocation_chance):
        return False, 0
    if relocates:
        slot = home[client]
        if slot == out or chance < moves.relocation_chance * moves.jump_chance:
            slot = int(np.random.random() * out)
        if bins.is_fixed[slot]:
            return False, 0

    packing.moved[0], left, change = client, packing.site[slot], 0.0
    n_movers = n_joiners = int(home[client] != slot)
    if relocates:
        change = _relocate(packing, bins, slot, target)
        n_movers = _list_stranded(packing, bins, slot, left, n_movers)
    elif chance < moves.swap_chance:
        n_movers += _list_one_member(packing, bins, slot)
    change, n_moved, steps = _reassign(packing, bins, slot, n_joiners, n_movers, relocates, change)

    if change <= 0 or change <= -temperature * math.log(np.random.random() + 1e-300):
        return True, steps
    for index in range(n_moved - 1, -1, -1):
        _put(packing, bins, packing.moved[index], packing.moved_from[index])
    if relocates:
        _relocate(packing, bins, slot, left)
    return False, steps


@subroutine
def _relocate(packing: _Packing, bins: Bins, slot: int, target: int) -> float:
    """Move a cluster with its members. Returns what that costs."""
    before = _excess(packing, bins, slot, 0.0, 0)
    packing.slot_at[packing.site[slot]] = -1
    packing.site[slot], packing.slot_at[target] = target, slot
    return _excess(packing, bins, slot, 0.0, 0) - before


@subroutine
def _list_stranded(packing: _Packing, bins: Bins, slot: int, left: int, n_movers: int) -> int:
    """List as movers the members that the new site does not reach. Returns the movers' count."""
    starts, clients = bins.clients_of
    for entry in range(starts[left], starts[left + 1]):
        client = clients[entry]
        if packing.home[client] == slot and not bins.reach[packing.site[slot], client]:
            packing.moved[n_movers] = client
            n_movers += 1
    return n_movers


@subroutine
def _list_one_member(packing: _Packing, bins: Bins, slot: int) -> bool:
    """List a random member as the second mover, to make room. False if there is none."""
    (starts, clients), site = bins.clients_of, packing.site[slot]
    count = starts[site + 1] - starts[site]
    offset = int(np.random.random() * count)
    for entry in range(count):
        packing.moved[1] = clients[starts[site] + (offset + entry) % count]
        if packing.home[packing.moved[1]] == slot:
            return True
    return False


@subroutine
def _reassign(
    packing: _Packing,
    bins: Bins,
    slot: int,
    n_joiners: int,
    n_movers: int,
    is_new: bool,
    change: float,
) -> tuple[float, int, int]:
    """Joiners join, and other movers leave. At a new site, neighbours join too if that pays.

    Returns the change in cost, the number of clients shifted and the steps.
    """
    (starts, clients), site, home = bins.clients_of, packing.site[slot], packing.home
    n_tried, n_moved = n_movers + (starts[site + 1] - starts[site] if is_new else 0), 0
    for index in range(n_tried):
        is_listed = index < n_movers
        mover = packing.moved[index] if is_listed else clients[starts[site] + index - n_movers]
        if is_listed and index >= n_joiners:
            best, cost = _cheapest_other(packing, bins, mover, slot)
        else:
            best, cost = slot, _shift_cost(packing, bins, slot, mover, 1)
        cost += _shift_cost(packing, bins, home[mover], mover, -1)
        if is_listed or (home[mover] != slot and cost < 0):
            packing.moved[n_moved], packing.moved_from[n_moved] = mover, home[mover]
            n_moved += 1
            change += cost
            _put(packing, bins, mover, best)
    return change, n_moved, 2 * n_tried


@subroutine
def _cheapest_other(packing: _Packing, bins: Bins, client: int, slot: int) -> tuple[int, float]:
    (starts, sites), best = bins.sites_of, len(packing.site) - 1
    least = _shift_cost(packing, bins, best, client, 1)
    for entry in range(starts[client], starts[client + 1]):
        other = packing.slot_at[sites[entry]]
        if other >= 0 and other != slot:
            cost = _shift_cost(packing, bins, other, client, 1)
            if cost < least:
                best, least = other, cost
    return best, least


@subroutine
def _shift_cost(packing: _Packing, bins: Bins, slot: int, client: int, sign: int) -> float:
    """What it costs to add the client to the slot, or to take it out."""
    after = _excess(packing, bins, slot, sign * bins.demand[client], sign)
    unserved = sign * (slot == len(packing.site) - 1) * packing.penalty[client]
    return after - _excess(packing, bins, slot, 0.0, 0) + unserved


@subroutine
def _excess(packing: _Packing, bins: Bins, slot: int, more_load: float, more_size: int) -> float:
    """By how much the slot would break its bounds with this much more in it."""
    site = packing.site[slot]
    load, size = packing.load[slot] + more_load, packing.size[slot] + more_size
    over = max(0.0, load - bins.capacity[site])
    if size or bins.is_fixed[slot]:
        over += max(0.0, bins.min_load[site] - load)
    return over + bins.client_cost * max(0, size - bins.max_size[slot], bins.min_size[slot] - size)


@subroutine
def _put(packing: _Packing, bins: Bins, client: int, slot: int) -> None:
    packing.load[packing.home[client]] -= bins.demand[client]
    packing.size[packing.home[client]] -= 1
    packing.home[client] = slot
    packing.load[slot] += bins.demand[client]
    packing.size[slot] += 1


@subroutine
def _count(packing: _Packing, bins: Bins) -> None:
    """Fill in the loads and sizes. A client whose site is now out of reach becomes unserved."""
    site, home, out = packing.site, packing.home, len(packing.site) - 1
    for slot in range(out):
        packing.slot_at[site[slot]] = slot
    for client in range(len(home)):
        if home[client] < out and not bins.reach[site[home[client]], client]:
            home[client] = out
        packing.load[home[client]] += bins.demand[client]
        packing.size[home[client]] += 1


@subroutine
def _penalise_unserved(
    packing: _Packing, bins: Bins, temperature: float, moves: tuning.ClientMoves
) -> None:
    out = len(packing.site) - 1
    for client in range(len(packing.home)):
        is_lost = packing.home[client] == out and packing.size[out] > bins.max_size[out]
        kept = packing.penalty[client] * moves.penalty_kept
        packing.penalty[client] = kept + is_lost * moves.penalty_growth * temperature


@subroutine
def _is_legal(packing: _Packing, bins: Bins) -> bool:
    out = len(packing.site) - 1
    if packing.size[out] > bins.max_size[out]:
        return False
    slot = 0
    while slot < out and _excess(packing, bins, slot, 0.0, 0) <= 0:
        slot += 1
    return slot == out
