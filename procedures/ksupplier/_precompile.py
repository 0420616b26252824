"""Compile every inner loop ahead of time, by running each search on a small problem."""

import itertools
from dataclasses import replace
from pathlib import Path

import numpy as np

from ksupplier._base.clock import Budget, Clock
from ksupplier._distances import Paths, Points
from ksupplier._model.instance import Instance
from ksupplier._model.objective import RADIUS, TOTAL
from ksupplier._model.problem import Problem
from ksupplier._partition import Layout
from ksupplier._partition.shifts import shifted_nearer
from ksupplier._portfolio.selection import SEARCHES, suitable
from ksupplier._portfolio.workers import run_step
from ksupplier._search.base import Search
from ksupplier._search.incumbent import Incumbent
from ksupplier._search.stage import Stage, stored
from ksupplier._tuning import Network, TieBreak


def precompile() -> list[Path]:
    """Compile all inner loops now, and cache them on disk if some folder is writable.

    Without this, each loop is compiled when a problem first needs it. Call it while building a
    container image, say, so that no run in a fresh container has to wait. Later runs need only
    read the cache. Returns the folders that hold it, or none if some loop could not be cached.
    """
    from ksupplier._base.disk_cache import folders_in_use  # It imports numba.

    random = np.random.default_rng(0)
    plain = Problem(Points(random.random((150, 2))), k=12)
    demand = random.integers(1, 9, 150)
    for problem in plain, replace(plain, demand=demand, capacity=demand.sum() / 10):
        points = Instance.of(problem)
        matrix = stored(points, Clock())
        for kind in SEARCHES:
            instance = matrix if kind.can_run(matrix) else points
            if kind.can_run(instance) and not kind.is_for_sums:
                for radius in 0.5, 0.15:  # One that is easy to reach, and one that is out of reach.
                    incumbent = Incumbent(Stage.first(instance, (RADIUS,), Clock()))
                    incumbent.sites = np.arange(instance.k)
                    incumbent.aim_below(radius)
                    _take_a_step(kind, incumbent)
        stage = Stage.first(matrix, (TOTAL,), Clock())
        for kind in dict(itertools.chain(*suitable(stage))):
            _take_a_step(kind, Incumbent(stage))

    nodes = np.arange(
        max(Network.fewest_nodes_to_compile, 4 * TieBreak.most_interpreted_shifts + 2)
    )
    road = Paths(nodes[:-1], nodes[1:], np.ones(len(nodes) - 1), len(nodes), nodes)
    instance = Instance.of(Problem(road, k=2))
    shifted_nearer(instance, Layout.of_homes(instance, nodes[[0, -1]], nodes % 2))
    return folders_in_use()


def _take_a_step(kind: type[Search], incumbent: Incumbent) -> None:
    run_step(kind(incumbent.stage.instance, seed=0), incumbent, Budget(Clock(), 0.05))
