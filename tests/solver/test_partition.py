"""The flows against networkx, and the large-scale shortcuts against the plain way."""

import networkx as nx
import numpy as np
import pytest

from ksupplier import Group, Infeasible, Points, Problem, Table, partition, solve
from ksupplier import _tuning as tuning


def networkx_cost(problem, lengths, colour, radius):
    """The paper's network, a node per client. None if no flow keeps its bounds."""
    graph, n = nx.DiGraph(), len(colour)
    graph.add_node("sink", demand=n)

    def arc(tail, head, least, most, cost=0):
        graph.add_edge(tail, head, capacity=most - least, weight=cost)
        graph.nodes[tail]["demand"] = graph.nodes[tail].get("demand", 0) + least
        graph.nodes[head]["demand"] = graph.nodes[head].get("demand", 0) - least

    arc("out", "sink", 0, problem.outliers, cost=10**6)
    for client in range(n):
        graph.add_node(client, demand=-1)
        arc(client, "out", 0, 1)
    for site in range(problem.k):
        arc(("site", site), "sink", problem.min_size, problem.max_size)
        for index, group in enumerate(problem.groups):
            arc((site, index), ("site", site), group.min_count, group.max_count)
        for client in np.flatnonzero(lengths[:, site] <= radius).tolist():
            arc(client, (site, colour[client]), 0, 1, int(lengths[client, site]))
    try:
        return nx.min_cost_flow_cost(graph)
    except nx.NetworkXUnfeasible:
        return None


@pytest.mark.parametrize("arcs", [10**6, 40], ids=["at-once", "by-exchanges"])
@pytest.mark.parametrize("seed", range(12))
def test_the_circulation_agrees_with_networkx(seed, arcs, monkeypatch):
    monkeypatch.setattr(tuning.TieBreak, "flow_arcs", arcs)
    draw = np.random.default_rng(seed)
    lengths, colour = draw.integers(0, 100, (60, 4)), draw.integers(0, 3, 60)
    groups = [Group(np.flatnonzero(colour == c), min_count=3, max_count=7) for c in range(3)]
    rules = {"outliers": seed % 4, "min_size": 13, "max_size": 16, "groups": groups}
    problem = Problem(Table.from_matrix(lengths), k=4, **rules)
    try:
        solution = partition(problem, range(4))
    except Infeasible:
        assert networkx_cost(problem, lengths, colour, 100) is None
        return
    cost = solution.distances.sum() + 10**6 * len(solution.outliers)
    assert networkx_cost(problem, lengths, colour, solution.radius) == cost
    assert networkx_cost(problem, lengths, colour, solution.radius - 1) is None


@pytest.mark.parametrize("unit", [1e-9, 1.0, 1e12], ids=["tiny", "plain", "huge"])
def test_the_least_total_does_not_depend_on_the_unit(unit):
    """The two ways to seat the first two clients differ by a billionth of the radius."""
    lengths = np.array([[1, 1 + 2e-9], [1, 1 + 1e-9], [1.5, 9], [9, 1.5]]) * unit
    solution = partition(Problem(Table.from_matrix(lengths), k=2, max_size=2), [0, 1])
    assert solution.assignment.clusters.tolist() == [0, 1, 0, 1]


def test_thousands_of_distinct_demands_are_packed():
    draw = np.random.default_rng(0)
    demand = draw.lognormal(size=3000)
    problem = Problem(Points(draw.random((3000, 2))), 4, demand=demand, capacity=demand.sum() / 3.9)
    solution = solve(problem, gap=np.inf, time_limit=600)
    assignment = solution.assignment
    assert np.bincount(assignment.clusters, demand[assignment.clients]).max() <= problem.capacity
    assert solution.radius < 0.75


def test_a_share_is_not_rounded():
    """3 of 10 is below a third by less than one client."""
    distances = Points(np.zeros(10))
    assert partition(Problem(distances, 1, groups=[Group([0, 1, 2], min_share=0.3)]), [0])
    with pytest.raises(Infeasible):
        partition(Problem(distances, 1, groups=[Group([0, 1, 2], min_share=0.3000001)]), [0])
