"""Nearly the linear bound on a cover, at a small part of the cost of solving for it."""

import numpy as np
from numpy.typing import NDArray

from ksupplier._arrays import Ints
from ksupplier._search.kernel import kernel

_MOST_ROUNDS, _PATIENCE = 600, 12


@kernel
def needs_more_sites(
    k: int, starts: Ints, clients: NDArray, need: Ints, copies: int
) -> tuple[bool, int]:
    """Whether prices on the clients prove that k sites are too few, and the rounds taken.

    A site costs 1 and earns the prices of its clients. Any cover then has at least as many sites
    as the clients pay in all, less the profit that sites could make.
    """
    price, direction = np.zeros(len(need)), np.zeros(len(need))
    lacking = np.zeros(len(need))
    best, stride, idle = 0.0, 1.0, 0
    for rounds in range(_MOST_ROUNDS):
        bound = 0.0
        for client in range(len(need)):
            bound += price[client] * need[client]
            lacking[client] = need[client]
        for site in range(len(starts) - 1):
            profit = -1.0
            for entry in range(starts[site], starts[site + 1]):
                profit += price[clients[entry]]
            if profit > 0:
                bound -= profit * copies
                for entry in range(starts[site], starts[site + 1]):
                    lacking[clients[entry]] -= copies
        if bound > k + 1e-6:
            return True, rounds
        best, idle = (bound, 0) if bound > best else (best, idle + 1)
        if idle > _PATIENCE:
            stride, idle = stride / 2, 0
        if stride < 0.01:
            break
        length = 1e-9
        for client in range(len(need)):
            direction[client] += 0.15 * (lacking[client] - direction[client])
            if price[client] > 0 or direction[client] > 0:
                length += direction[client] ** 2
        step = 0.15 * stride * (k * 1.03 - best) / length
        for client in range(len(need)):
            price[client] = max(0.0, price[client] + step * direction[client])
    return False, rounds
