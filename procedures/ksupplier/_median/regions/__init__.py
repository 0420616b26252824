"""Partial optimisation under rules (Taillard and Voss's POPMUSIC).

A few neighbouring clusters are annealed while all others stay as they are, so a move costs what its
neighbourhood costs. Any rule can be kept this way, as each is a limit on an amount of one cluster.
"""

from ksupplier._median.regions.search import RegionSearch

__all__ = ["RegionSearch"]
