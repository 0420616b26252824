"""The Lagrangian bound, which relaxes the rule that every client is served.

Each client gets a multiplier, and a cluster's value is the sum over its members. The clusters of a
plan together hold the multipliers of all served clients. So if the k most valuable legal clusters
within a radius hold less than that, no plan has this radius.

Any multipliers give a true bound. The best give the linear relaxation, with one family of groups at
a time. A round costs the cells of sites times the cells of clients.
"""

from ksupplier._bounds.lagrangian.adaptive import AdaptiveLagrangianBound
from ksupplier._bounds.lagrangian.search import (
    LagrangianBound,
    SparseLagrangianBound,
)

__all__ = [
    "AdaptiveLagrangianBound",
    "LagrangianBound",
    "SparseLagrangianBound",
]
