"""Annealing on sites and assignment together, for one upper limit and many sites.

The limit is relaxed by an augmented Lagrangian: each cluster pays a quadratic penalty, shifted by a
multiplier that rises while it is overloaded. Sites so drift, or jump, to where room is scarce. A
move costs the clients of two balls, however large the problem is. Once all clients are within
reach, ejection chains carry the last overload to clusters with room. It guarantees nothing.
"""

from ksupplier._heuristics.augmented_lagrangian.aggregated import AggregatedSearch
from ksupplier._heuristics.augmented_lagrangian.search import AugmentedLagrangianSearch

__all__ = ["AggregatedSearch", "AugmentedLagrangianSearch"]
