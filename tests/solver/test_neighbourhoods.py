"""Neighbourhood search: whatever is solved apart, and whenever it returns, the plan stays legal."""

import numpy as np
import pytest

from ksupplier import Group, Points, Problem, check, solve
from ksupplier import _tuning as tuning
from ksupplier._base.clock import Budget, Clock
from ksupplier._heuristics.bisection import bisection_plan
from ksupplier._heuristics.neighbourhoods import Decomposition, NeighbourhoodSearch
from ksupplier._heuristics.neighbourhoods.clusters import layout_of
from ksupplier._model.instance import Instance
from ksupplier._partition import Layout, least_radius
from ksupplier._portfolio.workers import run_step
from ksupplier._search import traits
from tests.solver.alone import incumbent_of
from tests.solver.brute_force import extreme_problem, optimum, random_problem
from tests.solver.test_against_brute_force import SEEDS
from tests.solver.test_sparse import Elsewhere, streets


def solved(instance, part, seed, effort):
    search = NeighbourhoodSearch(instance, seed)
    search.part = part
    run_step(search, incumbent_of(instance), Budget(Clock(), effort))
    return search.better


def improve(problem, layout, rounds, at_once, effort=0.002):
    """Lend several neighbourhoods, take them back in any order, and recount after each."""
    instance, random = Instance.of(problem), np.random.default_rng(0)
    plan = Decomposition(instance, layout)
    for turn in range(rounds):
        parts = [part for _ in range(at_once) if (part := plan.lend(0.0, random))]
        for index in random.permutation(len(parts)):
            plan.take_back(parts[index], solved(instance, parts[index], turn, effort))
            assignment, lengths = layout_of(instance, plan._clusters).assignment(instance)
            assert check(problem, assignment) == []
            sites = assignment.sites[assignment.clusters]
            assert np.array_equal(lengths, problem.distances.between(assignment.clients, sites))
            assert lengths.max(initial=0) == plan.radius <= layout.radius
    return plan.radius


def poor_plan(problem):
    instance = Instance.of(problem)
    sites = np.append(instance.required, np.setdiff1d(range(instance.n_sites), instance.required))
    return least_radius(instance, sites[: instance.k], Budget(Clock()))


def neighbourhoods_of(monkeypatch, size):
    monkeypatch.setattr(tuning.Neighbourhoods, "fewest_clusters", size)
    monkeypatch.setattr(tuning.Neighbourhoods, "most_clusters", size)


@pytest.mark.parametrize("size", [1, 2, 3])
def test_against_brute_force(size, monkeypatch):
    neighbourhoods_of(monkeypatch, size)
    reached = []
    for seed in range(SEEDS):
        for problem in random_problem(seed, "any"), extreme_problem(seed):
            if (layout := poor_plan(problem)) and layout.radius > (best := optimum(problem, 1e-9)):
                radius = improve(problem, layout, rounds=4, at_once=2, effort=0.001)
                assert radius >= best, seed
                reached.append(radius == best)
    assert sum(reached) > (0.5 * len(reached) if size == 3 else 0)


N, K = 480, 24
THIRDS = [np.arange(first, N, 3) for first in range(3)]
RULES = {
    "floors": {"min_size": 15},
    "both limits": {"min_size": 17, "max_size": 23},
    "each its own": {"min_size": [0, 15] * 12, "max_size": [15, 30] * 12},
    "loads": {"demand": np.arange(N) % 3 + 1, "capacity": 48, "min_load": 25},
    "counts": {"groups": [Group(members, min_count=4) for members in THIRDS]},
    "shares": {"groups": [Group(members, max_share=0.45) for members in THIRDS]},
    "redundancy": {"redundancy": np.arange(N) % 2 + 1, "max_size": 36, "required": [1, 2]},
    "outliers": {"outliers": 20, "max_size": 21, "required": [5], "colocate": True},
    "outliers that need two": {"outliers": 20, "redundancy": 2},
}


def scattered(**rules):
    return Problem(Points(np.random.default_rng(0).random((N, 2))), K, **rules)


@pytest.mark.parametrize("patience", [4, 0], ids=["disjoint", "overdue"])
@pytest.mark.parametrize("rule", RULES)
def test_every_rule_is_kept_while_the_radius_falls(rule, patience, monkeypatch):
    monkeypatch.setattr(tuning.Neighbourhoods, "patience", patience)
    problem = scattered(**RULES[rule])
    instance = Instance.of(problem)
    layout = bisection_plan(instance, Clock()) or least_radius(
        instance, np.arange(K), Budget(Clock()), floor=0.5, ceiling=0.5
    )
    assert improve(problem, layout, rounds=4, at_once=2, effort=0.004) < layout.radius


def test_on_one_way_streets_the_radius_falls():
    problem = Problem(streets(1, directed=True), 24, outliers=30, max_size=24)
    layout = poor_plan(problem)
    assert improve(problem, layout, rounds=5, at_once=2) < layout.radius


def test_neighbourhoods_share_no_cluster_until_one_is_overdue():
    instance, random = Instance.of(scattered(min_size=15)), np.random.default_rng(0)
    plan = Decomposition(instance, bisection_plan(instance, Clock()))
    lost, *others = [plan.lend(0.0, random) for _ in range(3)]
    assert sorted(np.concatenate([part.positions for part in [lost, *others]])) == [*range(K)]
    assert plan.lend(0.0, random) is None

    lent_again = []
    for _ in range(20):
        plan.take_back(others.pop(0), None)
        others.append(plan.lend(0.0, random))
        lent_again.append(lost.positions[0] in others[-1].positions)
    assert not any(lent_again[:5]) and any(lent_again)


def test_bisection_divides_the_groups_too():
    for rule in "counts", "shares":
        instance = Instance.of(problem := scattered(**RULES[rule]))
        assert check(problem, bisection_plan(instance, Clock()).assignment(instance)[0]) == []


@pytest.fixture
def decomposed(monkeypatch):
    monkeypatch.setattr(tuning.Traits, "clusters_to_decompose", K)
    problem = scattered(min_size=15, max_size=25)
    assert traits.needs_neighbourhoods(Instance.of(problem))
    return problem


def test_a_solve_by_neighbourhoods_repeats(decomposed):
    first, again = (solve(decomposed, gap=0.3, concurrency=2) for _ in range(2))
    assert first.radius <= 1.3 * first.lower_bound
    assert np.array_equal(first.assignment.sites, again.assignment.sites)


def test_remote_workers_solve_neighbourhoods_that_are_merged(decomposed, monkeypatch):
    monkeypatch.setattr(NeighbourhoodSearch, "primal_shares", lambda stage: ())
    remote, merged, take_back = Elsewhere(decomposed), [], Decomposition.take_back

    def spy(*arguments):
        merged.append(take_back(*arguments))
        return merged[-1]

    monkeypatch.setattr(Decomposition, "take_back", spy)
    solve(decomposed, remote=remote, gap=0.15)
    assert any(isinstance(layout, Layout) for layout in merged)
