"""The continuous knapsack, solved by selection in linear time."""

import numpy as np

from ksupplier._base.arrays import Floats
from ksupplier._base.kernel import subroutine


@subroutine
def marginal_rate(
    rates: Floats, weights: Floats, count: np.int64, least: float, most: float
) -> tuple[float, float]:
    """Take items by falling rate while that pays, for a total weight from `least` to `most`.

    Returns the rate of the last, which is the dual price, and the part that is taken of the items
    at that rate. The part is above 1 if `least` cannot be reached. The items are reordered.
    """
    paying, n_paying = 0.0, np.int64(0)
    for item in range(count):
        if rates[item] > 0:
            paying += weights[item]
            _exchange(rates, weights, item, n_paying)
            n_paying += 1
    if least <= paying <= most:
        return 0.0, 0.0
    low, high, room = n_paying, count, least - paying
    if paying > most:
        low, high, room = np.int64(0), n_paying, most
    rate, part = 0.0, np.inf
    while low < high:
        rate = rates[(low + high) // 2]
        above, item, below, higher, equal = low, int(low), high, 0.0, 0.0
        while item < below:
            if rates[item] > rate:
                higher += weights[item]
                _exchange(rates, weights, item, above)
                above, item = above + 1, item + 1
            elif rates[item] < rate:
                below -= 1
                _exchange(rates, weights, item, below)
            else:
                equal, item = equal + weights[item], item + 1
        if higher > room:
            high = above
            continue
        part = (room - higher) / equal
        if part <= 1:
            break
        low, room = below, room - higher - equal
    return rate, min(part, 1.0) if paying > most else part


@subroutine
def _exchange(rates: Floats, weights: Floats, one: int, other: np.int64) -> None:
    rates[one], rates[other] = rates[other], rates[one]
    weights[one], weights[other] = weights[other], weights[one]
