"""The tie-break under the longest trip, on real tables, against trying every choice of sites."""

import itertools
import time

import numpy as np

import ksupplier
from benchmarks.harness import Bench
from benchmarks.reading import published_tables


def ties(bench: Bench) -> None:
    target = "At the least radius the mean trip is the least possible, for every k."
    columns = ["Table", "Values of k", "Largest excess of the mean", "Slowest, seconds"]
    table = bench.table("Ties under `longest`", target, columns)
    for name, (_, trips) in published_tables(bench.data).items():
        if not bench.wants(name):
            continue
        matrix, excesses, seconds = trips.unstack().to_numpy(dtype=float), [], []
        for k in range(1, matrix.shape[1] + 1):
            began = time.perf_counter()
            problem = ksupplier.Problem(ksupplier.Table.from_matrix(matrix), k)
            solution = ksupplier.solve(problem, **bench.options(60))
            seconds.append(time.perf_counter() - began)
            radius, mean = _best(matrix, k)
            excesses.append(
                solution.mean_distance / mean - 1 if solution.radius == radius else np.inf
            )
        worst = max(excesses)
        table.row(name, len(excesses), f"{worst:z.3%}", max(seconds), met=worst < 1e-9)


def _best(matrix: np.ndarray, k: int) -> tuple[float, float]:
    choices = itertools.combinations(np.ascontiguousarray(matrix.T), k)
    return min((trips.max(), trips.mean()) for trips in (np.min(rows, axis=0) for rows in choices))
