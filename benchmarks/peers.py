"""The peers. Each runs in a process of its own, and is timed from arrays in memory to a plan.

Nothing here imports `ksupplier`, whose OR-Tools cannot share a process with HiGHS.
"""

import math
import time
from collections.abc import Callable
from typing import Any, NamedTuple

import numpy as np
from scipy.spatial.distance import cdist

from benchmarks.harness import Bench, in_child


class Result(NamedTuple):
    radius: float
    seconds: float
    proved: bool = False


LEFT_OUT = Result(math.nan, math.nan)


def beside(bench: Bench, peer: Callable[..., Result], *args: Any) -> Result:
    return in_child(peer, *args)[0] if bench.peers else LEFT_OUT


def spopt(matrix: np.ndarray, k: int, time_limit: float) -> Result:
    import pulp
    from spopt.locate import PCenter

    began = time.perf_counter()
    model = PCenter.from_cost_matrix(matrix, p_facilities=k)
    model.problem.solve(pulp.HiGHS(msg=False, timeLimit=time_limit))
    seconds = time.perf_counter() - began
    status = model.problem.sol_status
    if status not in (pulp.LpSolutionOptimal, pulp.LpSolutionIntegerFeasible):
        return Result(math.inf, seconds)
    opened = [site for site, variable in enumerate(model.fac_vars) if variable.value() > 0.5]
    return Result(matrix[:, opened].min(axis=1).max(), seconds, status == pulp.LpSolutionOptimal)


def k_center(points: np.ndarray, k: int) -> Result:
    from k_center import KCenter

    began = time.perf_counter()
    radius = KCenter(n_clusters=k, random_state=0).fit(points).objective_radius_
    return Result(radius, time.perf_counter() - began)


def k_means_constrained(points: np.ndarray, k: int, max_size: int) -> Result:
    """Each cluster is then given its best site, off the peer's clock."""
    from k_means_constrained import KMeansConstrained

    began = time.perf_counter()
    labels = KMeansConstrained(k, size_max=max_size, random_state=0).fit_predict(points)
    seconds = time.perf_counter() - began
    radii = [cdist(points, points[labels == label]).max(axis=1).min() for label in set(labels)]
    return Result(max(radii), seconds)


def textbook(
    matrix: np.ndarray,
    k: int,
    time_limit: float,
    demand: np.ndarray | None = None,
    capacity: np.ndarray | None = None,
) -> Result:
    """The p-center integer program, a variable per client and site, on whole-number data."""
    from ortools.sat.python import cp_model

    began = time.perf_counter()
    weighted_sum = cp_model.LinearExpr.weighted_sum
    model = cp_model.CpModel()
    radius = model.new_int_var(0, int(matrix.max()), "radius")
    opened = [model.new_bool_var("") for _ in matrix.T]
    goes = [[model.new_bool_var("") for _ in opened] for _ in matrix]
    model.add(sum(opened) <= k)
    for choices, lengths in zip(goes, matrix.astype(int).tolist(), strict=True):
        model.add_exactly_one(choices)
        model.add(weighted_sum(choices, lengths) <= radius)
        for choice, is_open in zip(choices, opened, strict=True):
            model.add_implication(choice, is_open)
    if demand is not None and capacity is not None:
        for site, is_open in enumerate(opened):
            load = weighted_sum([choices[site] for choices in goes], demand.astype(int).tolist())
            model.add(load <= int(capacity[site]) * is_open)
    model.minimize(radius)

    solver = cp_model.CpSolver()
    solver.parameters.max_time_in_seconds = time_limit
    status = solver.solve(model)
    found = solver.objective_value if status in (cp_model.OPTIMAL, cp_model.FEASIBLE) else math.inf
    return Result(found, time.perf_counter() - began, status == cp_model.OPTIMAL)
