"""Simulated annealing on the choice of sites, with a quadratic penalty for every broken rule.

It suits any mix of rules, and guarantees nothing: the partition decides whether its sites have a
legal plan. A move relocates one site, and costs a few passes over the client types. Large instances
are aggregated first.
"""

from ksupplier._heuristics.annealing.aggregation import Aggregation
from ksupplier._heuristics.annealing.run import Run
from ksupplier._heuristics.annealing.search import Annealing

__all__ = ["Aggregation", "Annealing", "Run"]
