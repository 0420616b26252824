"""The group keys become the right bounds on the right clients."""

from fractions import Fraction

import pytest

import siting
from siting._model.config import Config
from siting._model.dataset import Nodes, objects
from siting._model.groups import named_groups
from tests.planning.lines import on_line, sites

CLIENTS = Nodes(
    "client",
    objects("abcdef"),
    {
        "sex": list("FFMMMM"),
        "band": [1, 2, 1, 2, 1, 2],
        "owner": [True, False] * 3,
        "speaks": [["en", "cy"], ["en", "en"], [], "cy", ["F"], ["en"]],
    },
)


def rules(field, **keys):
    groups = named_groups(CLIENTS, Config.parse(keys))
    return {group.label: getattr(group.rule, field) for group in groups}


def test_a_list_puts_a_client_in_each_group_once():
    members = {k: v.tolist() for k, v in rules("members", group_property="speaks").items()}
    assert members == {"speaks=en": [0, 1, 5], "speaks=cy": [0, 3], "speaks=F": [4]}


@pytest.mark.parametrize(
    ("bound", "expected"),
    [
        (2, [2, 2, 2, 2]),
        ({"F": 1, 2: 3}, [1, None, None, 3]),
        ('{"2": 3}', [None, None, None, 3]),
        ({"sex": {"M": 0}, "band": 4}, [None, 0, 4, 4]),
    ],
)
def test_forms_of_a_per_group_bound(bound, expected):
    found = rules("max_count", group_property=["sex", "band"], max_per_group=bound)
    assert found == dict(zip(["sex=F", "sex=M", "band=1", "band=2"], expected, strict=True))


def test_json_names_a_true_or_false_group():
    found = rules("min_count", group_property="owner", min_per_group='{"true": 1}')
    assert found == {"owner=True": 1, "owner=False": 0}


@pytest.mark.parametrize(
    ("bound", "message"),
    [
        ({"enn": 1}, "Did you mean 'en'"),
        ({"F": 1}, "more than one property"),
        ({"sexx": {"F": 1}}, "Did you mean 'sex'"),
    ],
)
def test_a_bound_that_names_no_one_group_is_an_error(bound, message):
    with pytest.raises(siting.InputError, match=message):
        rules("max_count", group_property=["sex", "speaks"], max_per_group=bound)


def test_shares_are_exact_fractions():
    keys = {"group_property": "sex", "share_tolerance": 0.2}
    assert rules("min_share", **keys) == {"sex=F": Fraction(4, 15), "sex=M": Fraction(8, 15)}
    assert rules("max_share", **keys) == {"sex=F": Fraction(5, 12), "sex=M": Fraction(5, 6)}


@pytest.mark.parametrize(
    ("given", "meant"),
    [(1 / 3, "1/3"), ("1/3", "1/3"), (0.333, "333/1000"), (0.3333333, "3333333/10000000")],
)
def test_a_share_is_the_fraction_that_was_meant(given, meant):
    assert rules("max_share", group_property="sex", max_share=given)["sex=F"] == Fraction(meant)


def test_the_tightest_bound_wins():
    keys = {"group_property": "sex", "diversity": 1.5, "max_share": {"F": 0.5, "M": 0.9}}
    assert rules("max_share", **keys) == {"sex=F": Fraction(1, 2), "sex=M": Fraction(2, 3)}
    keys = {"group_property": "sex", "chromatic": True, "max_per_group": {"F": 0, "M": 3}}
    assert rules("max_count", **keys) == {"sex=F": 0, "sex=M": 1}


@pytest.mark.parametrize(
    "rule",
    [
        {"chromatic": True},
        {"min_per_group": 1},
        {"max_per_group": {"a": 1, "b": 1}},
        {"diversity": 2},
        {"min_share": 0.5},
        {"max_share": 0.5},
        {"share_tolerance": 0},
    ],
)
def test_each_rule_mixes_two_segregated_towns(rule):
    instance = on_line([0, 1, 10, 11], kind=list("aabb")), sites([0, 11])
    assert siting.solve(*instance, k=2, group_property="kind").radius == 1
    plan = siting.solve(*instance, k=2, group_property="kind", **rule)
    assert (plan.radius, plan.status) == (10, "optimal")
