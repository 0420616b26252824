"""Constrained k-center and k-supplier: arrays in, a recounted solution with a proved bound out."""

from ksupplier._check import Violation, check
from ksupplier._distances import Distances, Paths, Points, Table
from ksupplier._problem import Group, Problem
from ksupplier._solution import Assignment, Infeasible, Progress, Solution, Undecided

__all__ = [
    "Assignment",
    "Distances",
    "Group",
    "Infeasible",
    "Paths",
    "Points",
    "Problem",
    "Progress",
    "Solution",
    "Table",
    "Undecided",
    "Violation",
    "check",
]
