"""Nothing is as large as the clusters times the groups, or times the clients, unless it must be."""

import math
import tracemalloc
from fractions import Fraction

import numpy as np
import pytest

from ksupplier import Assignment, Group, Infeasible, Points, Problem, Size, check, solve
from ksupplier._base import arrays
from ksupplier._base.clock import Budget, Clock, OutOfEffort
from ksupplier._distances import MatrixOracle
from ksupplier._heuristics.annealing import Annealing
from ksupplier._methods.fpt import Fpt
from ksupplier._model.instance import Instance
from ksupplier._partition import Layout, least_radius
from ksupplier._partition.nearest import nearest_trips
from ksupplier._partition.shifts import shifted_nearer
from ksupplier._partition.tie_break import TieBreak
from ksupplier._tuning import Partition
from tests.solver.alone import stage_of


def scattered(n, seed=0):
    return Points(np.random.default_rng(seed).random((n, 2)))


@pytest.fixture
def one_slot_at_a_time(monkeypatch):
    monkeypatch.setattr(arrays, "_BLOCK_ENTRIES", 1)
    monkeypatch.setattr(Partition, "batch", 1)
    monkeypatch.setattr(Partition, "batch_per_seat", 0)


def test_the_recount_has_no_table_of_groups_by_clusters():
    n, k = 4_000, 2_000
    groups = [Group([client, client + k], max_count=1) for client in range(k)]
    problem, clusters = Problem(scattered(n), k, groups=groups), np.arange(n) // 2
    clusters[7 + k] = clusters[7]
    tracemalloc.start()
    found = check(problem, Assignment(np.arange(k), np.arange(n), clusters))
    peak = tracemalloc.get_traced_memory()[1]
    tracemalloc.stop()
    assert [(one.rule, one.group, one.cluster) for one in found] == [("max_count", 7, 3)]
    assert peak < len(groups) * k


@pytest.mark.parametrize("seed", range(40))
def test_the_resources_judge_groups_as_the_recount_does(seed):
    random, n, k = np.random.default_rng(seed), 12, 3
    bounds = [{"min_count": 1}, {"max_count": 2}, {"min_share": 0.2}, {"max_share": Fraction(2, 3)}]
    groups = [Group(random.choice(n, 6, replace=False), **bounds[seed % 4]) for _ in range(2)]
    problem, clusters = Problem(scattered(n), k, groups=groups), random.integers(k, size=n)
    instance = Instance.of(problem)
    holds = Layout.of_homes(instance, np.arange(k), clusters).keeps(instance, instance.rules)
    assert holds == (not check(problem, Assignment(np.arange(k), np.arange(n), clusters)))


def test_the_nearest_sites_are_found_a_batch_at_a_time(one_slot_at_a_time):
    points, need, sites = scattered(60), np.arange(60) % 3 + 1, np.arange(0, 60, 5)
    trips = nearest_trips(Instance.of(Problem(points, 12, redundancy=need)), sites, 0.3, Clock())
    for client, row in enumerate(np.sort(points.from_sites(sites).T)):
        nearest = row[: need[client]].tolist()
        assert sorted(trips.distance[trips.client == client]) == nearest * (max(nearest) <= 0.3)
    assert np.array_equal(trips.distance, points.between(trips.client, sites[trips.slot]))
    assert np.all(np.diff(trips.slot) >= 0)


def test_a_shift_in_a_later_batch_makes_room_for_an_earlier_one(one_slot_at_a_time):
    instance = Instance.of(Problem(Points([1, 21], sites=[0, 10, 20]), 3, max_size=1, required=[2]))
    layout = Layout.of_homes(instance, np.arange(3), np.array([1, 0]))
    assert shifted_nearer(instance, layout).radius == 1


def test_a_radius_with_too_many_options_stays_undecided(monkeypatch):
    instance, sites = Instance.of(Problem(scattered(40), 4, max_size=10)), np.arange(4)
    layout = Layout.of_homes(instance, sites, np.arange(40) % 4)
    monkeypatch.setattr(Partition, "most_options", 39)
    monkeypatch.setattr(Partition, "most_options_per_seat", 0)
    with pytest.raises(OutOfEffort):
        least_radius(instance, sites, Budget(Clock(), 100))
    ties = TieBreak(instance, layout, Budget(Clock(), 100))
    ties.run()
    assert ties.layout is layout
    assert not ties.is_least
    assert least_radius(instance, sites, Budget(Clock(), math.inf)).radius < layout.radius


def test_annealing_leaves_out_more_clusters_than_it_has_items():
    few, many = (
        stage_of(Instance.of(Problem(scattered(9_000), k, min_size=2))) for k in (300, 4_000)
    )
    assert Annealing.primal_shares(few)
    assert not Annealing.primal_shares(many)


def test_fpt_counts_before_its_greedy(monkeypatch):
    monkeypatch.delattr(Fpt, "_cover")
    with pytest.raises(Infeasible):
        solve(Problem(scattered(30), 10, min_size=4, colocate=True), method="fpt")


def test_fpt_does_not_check_points_for_the_triangle_inequality(monkeypatch):
    monkeypatch.setattr(MatrixOracle, "is_metric", lambda *_: pytest.fail("it checked"))
    assert solve(Problem(scattered(30), 3, colocate=True), method="fpt").guarantee == 2


def test_the_size_of_a_problem():
    groups = [Group([0, 1, 2], max_count=1), Group([2, 3], max_share=0.5)]
    problem = Problem(scattered(6), None, objective="sites", redundancy=[1, 2] * 3, groups=groups)
    assert Size.of(problem) == Size(
        6,
        6,
        6,
        "sites",
        1.5,
        has_costs=True,
        is_coupled=True,
        has_floors=True,
        groups=2,
        share_groups=1,
        profiles=4,
    )
