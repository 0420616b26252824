"""Simulated annealing on the choice of sites, under any mix of rules."""

from ksupplier._search.annealing.lane import Annealing

__all__ = ["Annealing"]
