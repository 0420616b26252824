"""Ejection chains: a client leaves an overloaded cluster, and each that it enters passes one on.

With equal demands these are the augmenting paths of a flow, so they fail only if no assignment to
these sites is legal. A search for one costs the balls of the clusters that it visits.
"""

import numpy as np

from ksupplier._base.arrays import Floats, Ints
from ksupplier._base.kernel import subroutine
from ksupplier._heuristics.augmented_lagrangian.state import Data, State, put


@subroutine
def relieve(
    state: State, data: Data, queue: Ints, entrant: Ints, surplus: Floats
) -> tuple[bool, int]:
    """Whether all overload could be moved, and the steps taken. The arrays are scratch."""
    steps = 0
    for start in range(len(state.site)):
        while state.load[start] > state.limit[start]:
            end, used = _find_chain(state, data, start, queue, entrant, surplus)
            steps += used
            if end < 0:
                return False, steps
            while end != start:
                source = state.home[entrant[end]]
                put(state, data, entrant[end], end)
                end = source
    return True, steps


@subroutine
def _find_chain(
    state: State, data: Data, start: int, queue: Ints, entrant: Ints, surplus: Floats
) -> tuple[int, int]:
    """Breadth first. Returns a slot that has room for its `entrant`, or -1, and the steps."""
    (starts, clients), steps = data.clients_of, len(state.site)
    for slot in range(len(state.site)):
        surplus[slot] = np.inf  # What it must pass on. It is -1 once the slot has been visited.
    queue[0], surplus[start], head, tail = start, 0.0, 0, 1
    while head < tail:
        slot, head = queue[head], head + 1
        needed, surplus[slot] = surplus[slot], -1.0
        steps += 2 * (starts[state.site[slot] + 1] - starts[state.site[slot]])
        for client in clients[starts[state.site[slot]] : starts[state.site[slot] + 1]]:
            demand = data.demand[client]
            if state.home[client] != slot or demand < needed or not demand:
                continue
            for other in state.options[client, : state.degree[client]]:
                over = min(demand, state.load[other] + demand - state.limit[other])
                if surplus[other] >= 0 and over < surplus[other]:
                    entrant[other] = client
                    if over <= 0:
                        return other, steps
                    if surplus[other] == np.inf:
                        queue[tail], tail = other, tail + 1
                    surplus[other] = over
    return -1, steps
