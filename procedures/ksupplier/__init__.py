"""Constrained k-center and k-supplier: arrays in, a recounted solution with a proved bound out.

`solve` is the whole pipeline. The steps of Goyal and Jaiswal's algorithm can be called alone:
`greedy_cover`, `bicriteria`, `candidate_pool`, `candidate_list` and `partition`.
"""

from ksupplier._base.machine import Machine
from ksupplier._candidates import candidate_list, candidate_pool
from ksupplier._check import Violation, check, measure
from ksupplier._distances import Distances, Paths, Points, Table
from ksupplier._greedy import Cover, bicriteria, greedy_cover
from ksupplier._model.problem import Group, Load, Problem
from ksupplier._model.size import Size
from ksupplier._model.solution import (
    Assignment,
    Infeasible,
    Measures,
    Progress,
    Solution,
    Undecided,
)
from ksupplier._portfolio.workers import Remote
from ksupplier._precompile import precompile
from ksupplier._solve import partition, solve

__all__ = [
    "Assignment",
    "Cover",
    "Distances",
    "Group",
    "Infeasible",
    "Load",
    "Machine",
    "Measures",
    "Paths",
    "Points",
    "Problem",
    "Progress",
    "Remote",
    "Size",
    "Solution",
    "Table",
    "Undecided",
    "Violation",
    "bicriteria",
    "candidate_list",
    "candidate_pool",
    "check",
    "greedy_cover",
    "measure",
    "partition",
    "precompile",
    "solve",
]
