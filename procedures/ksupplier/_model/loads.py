"""Demands and their bounds, in a unit that lets the search compare them safely."""

import math
from dataclasses import dataclass
from fractions import Fraction
from functools import cached_property

import numpy as np
from numpy.typing import ArrayLike

from ksupplier._base.arrays import Floats, Ints, decimal_scale, ints
from ksupplier._model.problem import Load, Problem, each
from ksupplier._model.rules import NO_RULES, Rule

_MOST_UNITS = 1e14  # Floats add up this many whole units exactly.
_MOST_FRACTIONS = 10_000
SLACK = 2e-10  # More than a sum of floats can be off by, and less than the recount forgives.


@dataclass(frozen=True, eq=False)
class ScaledLoad:
    """In the largest unit that measures every demand, if there is one.

    If there is none, the demands are left unrounded and the bounds are widened by a hair. Every
    plan that keeps the true bounds then keeps these, so a proof about these is a true proof.
    """

    demand: Floats
    capacity: Floats
    min_load: Floats
    is_whole: bool

    @classmethod
    def of(cls, demand: Floats, capacity: Floats, min_load: Floats) -> "ScaledLoad":
        scale, is_whole = _scale(demand)
        with np.errstate(over="ignore"):
            if not is_whole:
                demand = demand * scale
                most, least = capacity * scale * (1 + SLACK), min_load * scale * (1 - SLACK)
                beyond = 2 * demand.sum()
                return cls(demand, np.minimum(most, beyond), np.minimum(least, beyond), False)
            units = np.rint(demand * scale)
            common = max(1, int(np.gcd.reduce(ints(units))))
            most = np.floor(capacity * scale / common * (1 + 1e-14))
            least = np.ceil(min_load * scale / common * (1 - 1e-14))
        units /= common
        return cls(units, np.minimum(most, units.sum()), np.minimum(least, units.sum() + 1), True)

    @classmethod
    def surplus(cls, more: Floats, less: Floats, n_sites: int) -> "ScaledLoad":
        """In each cluster, the sum of `more` is at least that of `less`."""
        scale, is_whole = _scale(np.append(more, less))
        more, less = more * scale, less * scale
        demand = np.rint(more) - np.rint(less) if is_whole else more - less * (1 - SLACK)
        return cls(demand, np.full(n_sites, np.inf), np.zeros(n_sites), is_whole)

    @cached_property
    def rules(self) -> Rule:
        if self.demand.min() < 0:
            return Rule.SHARES
        found = Rule.CAPACITY if self.capacity.min() < self.demand.sum() else NO_RULES
        return found | Rule.MIN_LOAD if self.min_load.any() else found

    @property
    def is_surplus(self) -> bool:
        return self.rules == Rule.SHARES

    def restricted(self, clients: Ints, sites: Ints) -> "ScaledLoad":
        limits = self.capacity[sites], self.min_load[sites]
        return ScaledLoad(self.demand[clients], *limits, self.is_whole)


def loads_of(problem: Problem) -> tuple[ScaledLoad, ...]:
    """Those that can bind. The first is no surplus, and counts the clients if no other is left."""
    n_clients, n_sites = problem.distances.n_clients, problem.distances.n_sites

    def demand_of(given: ArrayLike | None) -> Floats:
        return each(given, n_clients, 1)

    whole, bounded, surpluses = demand_of(problem.demand), [], []
    for load in Load(whole, problem.capacity, problem.min_load), *problem.loads:
        demand = demand_of(load.demand)
        capacity, min_load = each(load.capacity, n_sites, np.inf), each(load.min_load, n_sites, 0)
        if capacity.min() < demand.sum() or min_load.any():
            bounded.append(ScaledLoad.of(demand, capacity, min_load))
        if load.min_share:
            top, bottom = _as_a_fraction(load.min_share)
            surpluses.append(ScaledLoad.surplus(bottom * demand, top * whole, n_sites))
        if load.max_share is not None:
            top, bottom = _as_a_fraction(load.max_share)
            surpluses.append(ScaledLoad.surplus(top * whole, bottom * demand, n_sites))
    unbounded = np.ones(n_clients), np.full(n_sites, np.inf), np.zeros(n_sites)
    return *(bounded or [ScaledLoad.of(*unbounded)]), *(one for one in surpluses if one.is_surplus)


def _as_a_fraction(share: Fraction | float) -> tuple[float, float]:
    """A simple one if the share is one, so that whole demands stay whole."""
    simple = Fraction(share).limit_denominator(10**4)
    return simple.as_integer_ratio() if float(simple) == float(share) else (float(share), 1)


def _scale(demand: Floats) -> tuple[float, bool]:
    """A factor for the demands, and whether it makes them whole."""
    scale = decimal_scale(demand, demand.sum(), _MOST_UNITS)
    if not _is_whole(demand, scale):
        scale = _fraction_scale(demand) or scale
    return (scale, True) if _is_whole(demand, scale) else (max(scale, 1.0), False)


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
