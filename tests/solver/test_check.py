"""The recount must catch a breach of each rule."""

import math

import pytest

from ksupplier import Assignment, Group, Points, Problem, Table, check

LINE = Points([0, 1, 2, 10])
PLAN = Assignment(sites=[1, 3], clients=[0, 1, 2, 3], clusters=[0, 0, 0, 1])


@pytest.mark.parametrize(
    ("rule", "keys"),
    [
        ("min_size", {"min_size": 2}),
        ("max_size", {"max_size": [2, 3]}),
        ("redundancy", {"redundancy": [1, 1, 1, 2]}),
        ("capacity", {"demand": [0.1, 0.1, 0.11, 0], "capacity": 0.3}),
        ("min_load", {"min_load": [0, 0, 0, 2]}),
        ("required", {"required": [0]}),
        ("max_distance", {"max_distance": 0.5}),
        ("min_count", {"groups": [Group([0], min_count=1)]}),
        ("max_count", {"groups": [Group([0, 1], max_count=1)]}),
        ("min_share", {"groups": [Group([0, 3], min_share=0.34)]}),
        ("max_share", {"groups": [Group([0], max_share=0.33)]}),
    ],
)
def test_a_broken_rule_is_named(rule, keys):
    assert {violation.rule for violation in check(Problem(LINE, 2, **keys), PLAN)} == {rule}


@pytest.mark.parametrize(
    ("rule", "assignment"),
    [
        ("k", Assignment([1], [0, 1, 2, 3], [0, 0, 0, 0])),
        ("indices", Assignment([1, -1], [0, 1, 2, 3], [0, 0, 0, 1])),
        ("colocate", Assignment([1, 1], [0, 1, 2, 3], [0, 0, 0, 1])),
        ("outliers", Assignment([1, 3], [0, 1, 2], [0, 0, 0])),
        ("repeat", Assignment([1, 3], [0, 0, 1, 2, 3], [0, 0, 0, 0, 1])),
    ],
)
def test_a_malformed_assignment_is_named(rule, assignment):
    assert rule in {violation.rule for violation in check(Problem(LINE, 2), assignment)}


def test_a_missing_edge_is_not_a_trip():
    problem = Problem(Table.from_matrix([[math.inf]]), 1)
    assert [violation.rule for violation in check(problem, Assignment([0], [0], [0]))] == [
        "unreachable"
    ]


def test_bounds_that_are_met_exactly_hold():
    keys = {"demand": [0.1, 0.2, 0, 0], "capacity": 0.3, "groups": [Group([0], max_share=1 / 3)]}
    assert check(Problem(LINE, 2, **keys), PLAN) == []
