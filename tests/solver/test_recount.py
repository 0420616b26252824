"""The tests' own recount names each kind of broken rule, and nothing else."""

import math
from dataclasses import replace

import pytest

from ksupplier import Assignment, Group, Load, Points, Problem, Table
from tests.solver.recount import outcome, recount, value

# Clients 0, 1 and 2 are at site 0, client 3 is at site 1, and client 4 is unserved.
LINE = Problem(Points([0, 1, 2, 13, 50], sites=[0, 10, 20]), 3, outliers=1)
PLAN = Assignment([0, 1, -1], [0, 1, 2, 3], [0, 0, 0, 1])


@pytest.mark.parametrize(
    ("keys", "words"),
    [
        ({"k": 2}, "k is 2"),
        ({"outliers": 0}, "outliers"),
        ({"unserved_share": 0.19}, "unserved_share"),
        ({"unserved_share": 0.2, "demand": [1, 1, 1, 1, 2]}, "unserved_share"),
        ({"min_size": 1}, "min_size"),
        ({"max_size": [3, 0, 3]}, "max_size"),
        ({"groups": [Group([0, 3], min_count=1)]}, "min_count"),
        ({"groups": [Group([0, 1], max_count=1)]}, "max_count"),
        ({"groups": [Group([0, 3], min_share=0.34)]}, "min_share"),
        ({"groups": [Group([0, 1], max_share=0.66)]}, "max_share"),
        ({"redundancy": [1, 1, 2, 1, 1]}, "redundancy"),
        ({"demand": 0.1, "capacity": 0.299999}, "capacity"),
        ({"min_load": [0, 2, 0]}, "min_load"),
        ({"loads": [Load(1), Load(math.pi, capacity=[9.42, 4, 0])]}, "capacity"),
        ({"loads": [Load([1, 1, 1, 0, 1], min_load=0.1)]}, "min_load"),
        ({"demand": 2, "loads": [Load([3, 0, 0, 2, 0], min_share=0.51)]}, "min_share"),
        ({"demand": [1, 1, 1, 0, 1], "loads": [Load(1, max_share=9)]}, "max_share"),
        ({"required": [2]}, "required"),
        ({"max_distance": 2.9}, "max_distance"),
        ({"distances": Table([0, 1, 2], [0, 0, 0], [1, 1, 1], (5, 3))}, "cannot reach"),
    ],
)
def test_a_broken_rule_is_named(keys, words):
    (broken,) = recount(replace(LINE, **keys), PLAN)
    assert words in broken


@pytest.mark.parametrize(
    ("keys", "words"),
    [
        ({"sites": [0, 0, -1]}, "colocate"),
        ({"sites": [0, 3, -1]}, "no site 3"),
        ({"sites": [0, -1, -1]}, "not open"),
        ({"sites": [0, 1, 2]}, "neither a client"),
        ({"clients": [0, 1, 2, 5]}, "no client 5"),
        ({"clients": [0, 1, 1, 3]}, "twice"),
        ({"clients": [0, 1, 2, 3, 0], "clusters": [0, 0, 0, 1, 1]}, "redundancy"),
    ],
)
def test_a_malformed_plan_is_named(keys, words):
    (broken,) = recount(LINE, replace(PLAN, **keys))
    assert words in broken


@pytest.mark.parametrize(
    "keys",
    [
        {"min_size": [3, 1, 0], "max_size": [3, 1, 0], "max_distance": 3, "unserved_share": 0.2},
        {"demand": 0.1, "capacity": 0.3, "min_load": [0.3, 0.1, math.pi]},
        {"groups": [Group([0, 3], min_share=1 / 3), Group([0, 1], max_share=2 / 3)]},
        {"loads": [Load(math.pi, capacity=3 * math.pi, min_load=math.pi)]},
        {"demand": 0.1, "loads": [Load(math.pi, min_share=10 * math.pi, max_share=10 * math.pi)]},
        {"k": None, "objective": "sites", "min_size": 1, "groups": [Group([0, 3], min_count=1)]},
    ],
)
def test_limits_may_be_met_exactly(keys):
    assert recount(replace(LINE, **keys), PLAN) == []


def test_the_figures():
    problem = replace(LINE, objective="total", importance=[1, 2, 3, 4, 5], opening_cost=[7, 8, 9])
    assert outcome(problem, PLAN) == (3, 5, 20, 15)
    assert value(problem, PLAN) == 35
