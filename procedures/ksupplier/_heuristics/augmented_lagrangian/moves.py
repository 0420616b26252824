"""The annealing loop: relocate some sites, let every client choose again, update the penalties."""

import math
from typing import NamedTuple

import numpy as np

from ksupplier._base.arrays import Ints
from ksupplier._base.kernel import kernel, subroutine
from ksupplier._heuristics.augmented_lagrangian.chains import relieve
from ksupplier._heuristics.augmented_lagrangian.state import (
    Data,
    State,
    add_option,
    cheapest_option,
    drop_option,
    marginal,
    penalty,
    put,
)
from ksupplier._tuning import RelocationMoves


class _Scratch(NamedTuple):
    mark: Ints
    """The last turn at which each client was in the new ball; one more if in both."""
    moved: Ints
    moved_from: Ints
    missed: Ints
    """The clients that were out of reach at the last sweep."""


@kernel
def anneal(
    state: State, data: Data, most_steps: int, seed: int, moves: RelocationMoves
) -> tuple[bool, int]:
    """Change the state in place. Returns whether it is now a legal plan, and the steps taken."""
    np.random.seed(seed)
    k, n = len(state.site), len(state.home)
    scratch = _Scratch(
        np.zeros(n, np.int64), np.zeros(n, np.int64), np.zeros(n, np.int64), np.zeros(n, np.int64)
    )
    queue, entrant, surplus = np.zeros(k, np.int64), np.zeros(k, np.int64), np.zeros(k)
    steps, turn, next_chains = _settle(state, data), 0, 0
    while steps < most_steps:
        n_missed = _sweep(state, data, scratch.missed, moves)
        steps += 12 * n
        if n_missed <= data.outliers and steps >= next_chains:
            is_legal, used = relieve(state, data, queue, entrant, surplus)
            steps, next_chains = steps + used, steps + 8 * used
            if is_legal:
                return True, steps
        for _ in range(int(moves.moves_per_sweep * k) + 1):
            turn += 2
            slot, target, multiplier = _propose(state, data, scratch.missed[:n_missed], moves)
            if state.room[target] and target != state.site[slot] and not data.is_fixed[slot]:
                threshold = -moves.temperature * math.log(np.random.random() + 1e-300)
                steps += _relocate(state, data, scratch, turn, slot, target, multiplier, threshold)
    return False, steps


@subroutine
def _settle(state: State, data: Data) -> int:
    """List the options and add up the loads. A client whose slot no longer reaches it moves."""
    (starts, clients), k, steps = data.clients_of, len(state.site), 5 * len(state.home)
    for client in range(len(state.home)):
        state.degree[client] = 0
    for slot in range(k):
        site = state.site[slot]
        state.load[slot], state.limit[slot] = (
            0.0,
            min(data.site_limit[site], data.slot_limit[slot]),
        )
        steps += 3 * (starts[site + 1] - starts[site])
        for client in clients[starts[site] : starts[site + 1]]:
            add_option(state, client, slot)
    for client in range(len(state.home)):
        state.load[state.home[client]] += data.demand[client]
    for client in range(len(state.home)):
        is_reached = False
        for slot in state.options[client, : state.degree[client]]:
            is_reached |= slot == state.home[client]
        if not is_reached:
            _rehouse(state, data, client, -1)
    return steps


@subroutine
def _rehouse(state: State, data: Data, client: int, but: int) -> float:
    """Move a client that its slot does not reach. Returns what that costs."""
    best, cost = cheapest_option(state, data, client, but)
    if best < 0:
        if not data.outliers:
            return state.weight[client]
        best, cost = len(state.site), state.weight[client]
    cost += marginal(state, data, state.home[client], -data.demand[client])
    put(state, data, client, best)
    return cost


@subroutine
def _sweep(state: State, data: Data, missed: Ints, moves: RelocationMoves) -> int:
    """Each client takes its cheapest option. Returns how many have none, and lists them."""
    n_missed = 0
    for client in range(len(state.home)):
        home = state.home[client]
        state.weight[client] = max(moves.least_weight, state.weight[client] * moves.weight_kept)
        if not state.degree[client]:
            missed[n_missed], n_missed = client, n_missed + 1
        elif state.degree[client] > 1 and penalty(state, data, home, 0.0) > 0:
            best, cost = cheapest_option(state, data, client, home)
            if cost + marginal(state, data, home, -data.demand[client]) < 0:
                put(state, data, client, best)
    for index in range(n_missed if n_missed > data.outliers else 0):
        state.weight[missed[index]] += moves.weight_growth
    for slot in range(len(state.site)):
        excess = (state.load[slot] - state.limit[slot]) * data.per_load + moves.margin
        kept = state.multiplier[slot] * moves.multiplier_kept
        state.multiplier[slot] = max(0.0, kept + moves.multiplier_step * excess)
    return n_missed


@subroutine
def _propose(
    state: State, data: Data, missed: Ints, moves: RelocationMoves
) -> tuple[int, int, float]:
    """A slot, a site for it, and the multiplier that it would have there."""
    k, neighbours = len(state.site), data.neighbours
    slot, chance = _draw(k), np.random.random()
    if chance > moves.jump_chance:
        rank = int(neighbours.shape[1] * np.random.random() ** 2)
        return slot, neighbours[state.site[slot], rank], state.multiplier[slot]

    # A cluster that is worth little jumps to a client that is out of reach, or short of room.
    client = _draw(len(state.home))
    for _ in range(moves.tournament):
        other, rival = _draw(k), _draw(len(state.home))
        if _worth(state, other) < _worth(state, slot):
            slot = other
        if state.multiplier[state.home[rival]] > state.multiplier[state.home[client]]:
            client = rival
    if len(missed) and chance < moves.jump_chance / 2:
        client = missed[_draw(len(missed))]
        if chance < moves.jump_chance / 4 and state.home[client] < k:
            slot = state.home[client]
    starts, sites = data.sites_of
    if starts[client] == starts[client + 1]:
        return slot, state.site[slot], 0.0
    target = np.int64(sites[starts[client] + _draw(starts[client + 1] - starts[client])])
    return slot, int(target), state.multiplier[state.home[client]]


@subroutine
def _draw(count: int) -> int:
    return int(np.random.random() * count)


@subroutine
def _worth(state: State, slot: int) -> float:
    return state.load[slot] * (state.multiplier[slot] + 0.1)


@subroutine
def _relocate(
    state: State,
    data: Data,
    scratch: _Scratch,
    turn: int,
    slot: int,
    target: int,
    multiplier: float,
    threshold: float,
) -> int:
    """Move the slot, unless that costs more than the threshold. Returns the steps taken."""
    (starts, clients), left, mark = data.clients_of, state.site[slot], scratch.mark
    old, new = (
        clients[starts[left] : starts[left + 1]],
        clients[starts[target] : starts[target + 1]],
    )
    before = state.limit[slot], state.multiplier[slot]
    change = state.multiplier[slot] ** 2 - multiplier**2 - penalty(state, data, slot, 0.0)
    state.limit[slot] = min(data.site_limit[target], data.slot_limit[slot])
    state.multiplier[slot] = multiplier
    change += penalty(state, data, slot, 0.0)

    n_moved, steps = 0, 60 + 2 * (len(old) + len(new))
    for client in new:
        mark[client] = turn
    for client in old:
        if mark[client] == turn:
            mark[client] += 1
        elif state.home[client] == slot and state.degree[client]:
            scratch.moved[n_moved], scratch.moved_from[n_moved] = client, slot
            n_moved += 1
            change += _rehouse(state, data, client, slot)
    for client in new:
        if mark[client] == turn and state.degree[client] < state.options.shape[1]:
            steps += 6
            home, demand = state.home[client], data.demand[client]
            cost = (
                0.0
                if home == slot
                else marginal(state, data, slot, demand) + marginal(state, data, home, -demand)
            )
            if cost < 0 or not state.degree[client]:
                scratch.moved[n_moved], scratch.moved_from[n_moved] = client, home
                n_moved += 1
                change += cost - (0.0 if state.degree[client] else state.weight[client])
                put(state, data, client, slot)

    if change > threshold:
        for index in range(n_moved):
            put(state, data, scratch.moved[index], scratch.moved_from[index])
        state.limit[slot], state.multiplier[slot] = before
    else:
        for client in old:
            if mark[client] < turn:
                drop_option(state, client, slot)
        for client in new:
            if mark[client] == turn:
                add_option(state, client, slot)
        state.room[left] += 1
        state.room[target] -= 1
        state.site[slot] = target
    return steps + 25 * n_moved
