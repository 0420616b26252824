"""Simulated annealing on who is where, client by client."""

import math
from typing import NamedTuple

import numpy as np

from ksupplier._arrays import Flags, Floats, Ints
from ksupplier._search.kernel import Lists, kernel

_SWAP_CHANCE, _SITE_CHANCE, _JUMP_CHANCE = 0.6, 0.15, 0.2
_BOOST_EVERY, _BOOST, _BOOST_KEPT = 2_000, 0.1, 0.998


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


@kernel
def pack(
    site: Ints,
    home: Ints,
    boost: Floats,
    bins: Bins,
    clients_of: Lists,
    sites_of: Lists,
    temperature: float,
    most_steps: int,
    seed: int,
) -> tuple[bool, int]:
    """Change each slot's `site` and each client's `home` in place, until no bound is broken."""
    np.random.seed(seed)
    reach, demand, min_load, capacity, min_size, max_size, is_fixed, client_cost = bins
    (site_starts, clients), (client_starts, sites) = clients_of, sites_of
    n_clients, out = len(home), len(site) - 1
    load, size = np.zeros(out + 1), np.zeros(out + 1, dtype=np.int64)
    slot_at = np.full(len(capacity), -1)
    moved = np.zeros(2 * n_clients + 2, dtype=np.int64)
    moved_from = np.zeros(2 * n_clients + 2, dtype=np.int64)

    def excess(slot: int, its_load: float, its_size: int) -> float:
        over = max(0.0, its_load - capacity[site[slot]])
        if its_size or is_fixed[slot]:
            over += max(0.0, min_load[site[slot]] - its_load)
        return over + client_cost * max(0, its_size - max_size[slot], min_size[slot] - its_size)

    def shift(slot: int, client: int, sign: int) -> float:
        """What it costs to add the client to the slot, or to take it out."""
        after = excess(slot, load[slot] + sign * demand[client], size[slot] + sign)
        return after - excess(slot, load[slot], size[slot]) + sign * (slot == out) * boost[client]

    def put(client: int, slot: int) -> None:
        load[home[client]] -= demand[client]
        size[home[client]] -= 1
        home[client] = slot
        load[slot] += demand[client]
        size[slot] += 1

    for slot in range(out):
        slot_at[site[slot]] = slot
    for client in range(n_clients):
        if home[client] < out and not reach[site[home[client]], client]:
            home[client] = out
        load[home[client]] += demand[client]
        size[home[client]] += 1

    steps = turn = 0
    while steps < most_steps:
        turn += 1
        steps += 1
        if turn % _BOOST_EVERY == 0:
            for client in range(n_clients):
                is_lost = home[client] == out and size[out] > max_size[out]
                boost[client] = boost[client] * _BOOST_KEPT + is_lost * _BOOST * temperature
        client = int(np.random.random() * n_clients)
        first, choices = client_starts[client], client_starts[client + 1] - client_starts[client]
        if not choices:
            continue
        target = sites[first + int(np.random.random() * choices)]
        slot, chance, left, change = slot_at[target], np.random.random(), -1, 0.0
        if slot == home[client] or (slot < 0 and chance > _SITE_CHANCE):
            continue
        around, n_around = site_starts[target], site_starts[target + 1] - site_starts[target]

        # The client joins a cluster at the target: the one there, its own, or any other.
        relocates = slot < 0
        if relocates:
            slot = home[client]
            if slot == out or chance < _SITE_CHANCE * _JUMP_CHANCE:
                slot = int(np.random.random() * out)
            if is_fixed[slot]:
                continue
        moved[0] = client
        n_movers = n_joiners = int(home[client] != slot)
        # Members that are now out of reach must leave it; or one may, to make room.
        if relocates:
            left = site[slot]
            change -= excess(slot, load[slot], size[slot])
            site[slot], slot_at[left], slot_at[target] = target, -1, slot
            change += excess(slot, load[slot], size[slot])
            for entry in range(site_starts[left], site_starts[left + 1]):
                if home[clients[entry]] == slot and not reach[target, clients[entry]]:
                    moved[n_movers] = clients[entry]
                    n_movers += 1
        elif chance < _SWAP_CHANCE:
            offset = int(np.random.random() * n_around)
            for entry in range(n_around):
                moved[1] = clients[around + (offset + entry) % n_around]
                if home[moved[1]] == slot:
                    n_movers = 2
                    break

        # Leavers take their cheapest other cluster. At a new site, neighbours join if that pays.
        n_moved = 0
        for index in range(n_movers + (n_around if relocates else 0)):
            steps += 2
            mover = moved[index] if index < n_movers else clients[around + index - n_movers]
            best, cost = slot, shift(slot, mover, 1)
            if n_joiners <= index < n_movers:
                best, cost = out, shift(out, mover, 1)
                for entry in range(client_starts[mover], client_starts[mover + 1]):
                    other = slot_at[sites[entry]]
                    if other >= 0 and other != slot and shift(other, mover, 1) < cost:
                        best, cost = other, shift(other, mover, 1)
            cost += shift(home[mover], mover, -1)
            if index < n_movers or (home[mover] != slot and cost < 0):
                moved[n_moved], moved_from[n_moved] = mover, home[mover]
                n_moved += 1
                change += cost
                put(mover, best)

        if change > 0 and change > -temperature * math.log(np.random.random() + 1e-300):
            for index in range(n_moved - 1, -1, -1):
                put(moved[index], moved_from[index])
            if relocates:
                site[slot], slot_at[target], slot_at[left] = left, -1, slot
        elif size[out] <= max_size[out]:
            is_legal = True
            for slot in range(out):
                if excess(slot, load[slot], size[slot]) > 0:
                    is_legal = False
                    break
            if is_legal:
                return True, steps
    return False, steps
