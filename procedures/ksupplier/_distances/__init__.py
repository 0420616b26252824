"""Distances from clients to sites, given as a table, as points or as paths in a network.

Each source has a public class that checks its input, and an oracle that the algorithms ask.
"""

from ksupplier._distances.balls import Balls
from ksupplier._distances.base import Distances, checked_indices, oracle_of
from ksupplier._distances.matrix import MatrixOracle
from ksupplier._distances.oracle import Oracle
from ksupplier._distances.paths import Paths
from ksupplier._distances.points import Points
from ksupplier._distances.subset import SubsetOracle
from ksupplier._distances.table import Table

__all__ = [
    "Balls",
    "Distances",
    "MatrixOracle",
    "Oracle",
    "Paths",
    "Points",
    "SubsetOracle",
    "Table",
    "checked_indices",
    "oracle_of",
]
