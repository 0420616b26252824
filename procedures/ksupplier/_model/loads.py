"""Demands and their bounds, in a unit that lets the search compare them safely."""

import math
from fractions import Fraction
from typing import NamedTuple

import numpy as np

from ksupplier._base.arrays import Floats, decimal_scale, ints

_MOST_UNITS = 1e14  # Floats add up this many whole units exactly.
_MOST_FRACTIONS = 10_000
SLACK = 2e-10  # More than a sum of floats can be off by, and less than the recount forgives.


class Loads(NamedTuple):
    """In the largest unit that measures every demand, if there is one.

    If there is none, the demands are left unrounded and the bounds are widened by a hair. Every
    plan that keeps the true bounds then keeps these, so a proof about these is a true proof.
    """

    demand: Floats
    capacity: Floats
    min_load: Floats
    are_whole: bool

    @classmethod
    def of(cls, demand: Floats, capacity: Floats, min_load: Floats) -> "Loads":
        if capacity.min() >= demand.sum() and not min_load.any():
            demand, capacity = np.ones(len(demand)), np.full(len(capacity), np.inf)
        scale = decimal_scale(demand, demand.sum(), _MOST_UNITS)
        if not _is_whole(demand, scale):
            scale = _fraction_scale(demand) or scale
        with np.errstate(over="ignore"):
            if not _is_whole(demand, scale):
                scale = max(scale, 1.0)
                total = demand.sum() * scale
                most = np.minimum(capacity * scale * (1 + SLACK), 2 * total)
                return cls(
                    demand * scale,
                    most,
                    np.minimum(min_load * scale * (1 - SLACK), 2 * total),
                    False,
                )
            units = np.rint(demand * scale)
            common = max(1, int(np.gcd.reduce(ints(units))))
            most = np.floor(capacity * scale / common * (1 + 1e-14))
            least = np.ceil(min_load * scale / common * (1 - 1e-14))
        units /= common
        return cls(units, np.minimum(most, units.sum()), np.minimum(least, units.sum() + 1), True)


def _fraction_scale(demand: Floats) -> float | None:
    """A scale that makes a few endless decimals whole, such as thirds."""
    values = np.unique(demand[demand > 0])
    if len(values) > _MOST_FRACTIONS:
        return None
    if values[-1] > _MOST_UNITS * values[0]:
        return None
    ratios = (Fraction(value / values[0]).limit_denominator(10**4) for value in values)
    multiple = math.lcm(*(ratio.denominator for ratio in ratios))
    if multiple > _MOST_UNITS * float(values[0] / demand.sum()):
        return None
    return multiple / values[0] if _is_whole(values, multiple / values[0]) else None


def _is_whole(values: Floats, scale: float) -> bool:
    return np.allclose(np.rint(values * scale) / scale, values, rtol=2e-15, atol=0)
