"""The Lagrangian bound for very many points, on few points and far fewer cells."""

import math
import pickle

import numpy as np
import pytest

from ksupplier import Points, Problem, solve
from ksupplier import _tuning as tuning
from ksupplier._base.clock import Budget, Clock
from ksupplier._bounds.lagrangian import AdaptiveLagrangianBound
from ksupplier._bounds.lagrangian.adaptive import _Level, _orders
from ksupplier._model.instance import Instance
from ksupplier._portfolio.workers import run_step
from tests.solver.alone import incumbent_of, run
from tests.solver.brute_force import optimum, random_problem
from tests.solver.test_against_brute_force import SEEDS
from tests.solver.test_searches import towns


@pytest.mark.parametrize("cells", [1, 100])
def test_it_never_exceeds_the_optimum(cells, monkeypatch):
    for name, value in {"first_cells": cells, "grains": 2 * cells, "rounds_per_cut": 10}.items():
        monkeypatch.setattr(tuning.AdaptiveCells, name, value)
    tight = 0
    for seed in range(SEEDS):
        for rule in "any", "demand", "per-cluster", "r-capacity":
            problem = random_problem(seed, rule, kinds=["points"])
            if AdaptiveLagrangianBound.can_run(Instance.of(problem)):
                best = optimum(problem)
                radius = best * 1.3 + 1 if best < math.inf else 20
                bound = run(
                    AdaptiveLagrangianBound, problem, effort=0.005, steps=2, radius=radius
                ).bound
                assert bound <= best, seed
                tight += bound >= 0.5 * best > 0
    assert tight > SEEDS / 2


@pytest.mark.parametrize("geographic", [False, True])
def test_no_site_reaches_more_of_a_cell_than_is_counted(geographic, monkeypatch):
    monkeypatch.setattr(tuning.AdaptiveCells, "grains", 300)
    draw = np.random.default_rng(0)
    points = Points(draw.integers(-80, 80, (900, 2)), draw.integers(-80, 80, (700, 2)), geographic)
    instance = Instance.of(Problem(points, 5, demand=draw.random(900), capacity=100))
    of_clients, of_sites, _ = _orders(instance)
    clients, sites, lengths = of_clients.cut(20), of_sites.cut(400), points.from_sites(range(700))
    radius = np.sort(lengths, axis=None)[lengths.size // 5]
    reach = _Level(instance, clients, sites).reach(instance, radius, Budget(Clock()))

    (starts, blocks), counted = reach._blocks, np.zeros((20, 13, 32))
    counted[np.repeat(range(20), np.diff(starts)), blocks] = reach._weights
    counted = counted.reshape(20, -1).T[of_sites.labels(sites)]
    true = (lengths <= radius) * instance.load.demand @ np.eye(20)[of_clients.labels(clients)]
    assert np.all(true <= counted)
    assert counted.sum() < 1.5 * true.sum()


def test_refining_closes_in_on_the_optimum_even_after_journeys(monkeypatch):
    for name, value in {"first_cells": 4, "sites_per_cell": 1, "rounds_per_cut": 50}.items():
        monkeypatch.setattr(tuning.AdaptiveCells, name, value)
    problem = Problem(Points(towns()), k=4, max_size=62)
    instance, radius = Instance.of(problem), solve(problem, gap=0.03).radius
    search, incumbent = AdaptiveLagrangianBound(instance, 0), incumbent_of(instance, radius)
    bounds = []
    for _ in range(14):
        search = pickle.loads(pickle.dumps(search))
        run_step(search, incumbent, Budget(Clock(), 0.05))
        bounds.append(incumbent.bound)
    assert bounds[0] < 0.9 * radius < bounds[-1] <= radius
