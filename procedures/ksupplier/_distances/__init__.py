"""Distances from clients to sites, given as a table, as points or as paths in a network."""

from ksupplier._distances.base import Distances
from ksupplier._distances.matrix import Matrix
from ksupplier._distances.paths import Paths
from ksupplier._distances.points import Points
from ksupplier._distances.subset import Subset
from ksupplier._distances.table import Table

__all__ = ["Distances", "Matrix", "Paths", "Points", "Subset", "Table"]
