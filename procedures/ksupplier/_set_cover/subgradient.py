"""The Lagrangian bound on a set cover, by subgradient ascent with momentum.

Any multipliers give a true bound, and the best equal the linear relaxation. A round costs one pass
over the nonzeros.
"""

import numpy as np
from numpy.typing import NDArray

from ksupplier import _tuning as tuning
from ksupplier._base.arrays import Ints
from ksupplier._base.kernel import kernel


@kernel
def needs_more_sites(
    k: int, starts: Ints, clients: NDArray, need: Ints, copies: int, limits: tuning.Subgradient
) -> tuple[bool, int]:
    """Whether the bound proves that k sites are too few, and the rounds taken.

    A site costs 1 and earns the multipliers of its clients. Any cover then has at least as many
    sites as all multipliers add up to, less the profit that sites could make.
    """
    multiplier, direction = np.zeros(len(need)), np.zeros(len(need))
    subgradient = np.zeros(len(need))
    best, stride, idle = 0.0, 1.0, 0
    for rounds in range(limits.most_rounds):
        bound = 0.0
        for client in range(len(need)):
            bound += multiplier[client] * need[client]
            subgradient[client] = need[client]
        for site in range(len(starts) - 1):
            profit = -1.0
            for entry in range(starts[site], starts[site + 1]):
                profit += multiplier[clients[entry]]
            if profit > 0:
                bound -= profit * copies
                for entry in range(starts[site], starts[site + 1]):
                    subgradient[clients[entry]] -= copies
        if bound > k + 1e-6:
            return True, rounds
        best, idle = (bound, 0) if bound > best else (best, idle + 1)
        if idle > limits.patience:
            stride, idle = stride / 2, 0
        if stride < 0.01:
            break
        length = 1e-9
        for client in range(len(need)):
            direction[client] += 0.15 * (subgradient[client] - direction[client])
            if multiplier[client] > 0 or direction[client] > 0:
                length += direction[client] ** 2
        step = 0.15 * stride * (k * 1.03 - best) / length
        for client in range(len(need)):
            multiplier[client] = max(0.0, multiplier[client] + step * direction[client])
    return False, rounds
