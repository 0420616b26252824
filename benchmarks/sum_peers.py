"""The peers for the objectives that are sums. Like the others, they do not import `ksupplier`."""

import math
import time
from typing import Any, NamedTuple

import numpy as np


class Result(NamedTuple):
    value: float
    seconds: float
    proved: bool = False


def p_median(matrix: np.ndarray, k: int, time_limit: float) -> Result:
    from spopt.locate import PMedian

    return _by_highs(PMedian, time_limit, matrix, np.ones(len(matrix)), k)


def mclp(
    matrix: np.ndarray, people: np.ndarray, radius: float, k: int, time_limit: float
) -> Result:
    from spopt.locate import MCLP

    return _by_highs(MCLP, time_limit, matrix, people, radius, k)


def lscp(matrix: np.ndarray, radius: float, time_limit: float) -> Result:
    from spopt.locate import LSCP

    return _by_highs(LSCP, time_limit, matrix, radius)


def faster_pam(matrix: np.ndarray, k: int, time_limit: float) -> Result:
    """The best of as many runs from random sites as begin within the time, on all cores."""
    import kmedoids

    began, best, seed = time.perf_counter(), math.inf, 0
    narrow = matrix.astype(np.float32)  # It is faster so, and the lengths are whole.
    while time.perf_counter() - began < time_limit:
        medoids = kmedoids.fasterpam(narrow, k, random_state=seed).medoids
        best, seed = min(best, matrix[medoids].min(axis=0).sum()), seed + 1
    return Result(best, time.perf_counter() - began)


def _by_highs(kind: Any, time_limit: float, *arguments: Any) -> Result:
    import pulp

    began = time.perf_counter()
    problem = kind.from_cost_matrix(*arguments).problem
    problem.solve(pulp.HiGHS(msg=False, timeLimit=time_limit))
    seconds = time.perf_counter() - began
    if problem.sol_status not in (pulp.LpSolutionOptimal, pulp.LpSolutionIntegerFeasible):
        return Result(math.nan, seconds)
    return Result(problem.objective.value(), seconds, problem.sol_status == pulp.LpSolutionOptimal)
