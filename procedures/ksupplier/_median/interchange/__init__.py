"""Simulated annealing on the choice of sites, where each client goes to its nearest."""

from ksupplier._median.interchange.search import Interchange, annealed_columns

__all__ = ["Interchange", "annealed_columns"]
