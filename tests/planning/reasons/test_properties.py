"""Seeded random problems: no reason is false, every change works, and "smallest" is true."""

import math
from collections import Counter

import numpy as np
import pandas as pd
import pytest

import ksupplier
from siting._files import read_dataset
from siting._model.config import split_sources
from siting._planning.problem import build_problem
from siting._planning.reasons import explain
from siting._planning.reasons.case import Case, Geography
from siting._planning.reasons.counting import counted_reasons
from siting._planning.reasons.pairs import reasons_from_pairs


def random_question(rng, keys):
    """Any objective, with or without k and a share that may go unserved."""
    objective = str(rng.choice(["longest", "total", "coverage", "sites"]))
    question = {"objective": objective, "importance": "people"}
    if objective == "coverage":
        question["max_distance"] = keys.get("max_distance", 5)
    has_lists = any(isinstance(keys.get(name), list) for name in ("min_size", "max_size"))
    if objective in ("total", "sites") and not has_lists and rng.random() < 0.7:
        question |= {"k": None, "opening_cost": "least"}
    if rng.random() < 0.6:
        question["unserved_share"] = float(rng.choice([0, 0.1, 0.3, 0.5]))
    return question


def random_problem(seed, any_objective):
    rng = np.random.default_rng(seed)
    n, m, k = rng.integers(3, 8), rng.integers(2, 5), int(rng.integers(1, 4))
    clients = {
        "id": range(n),
        "need": rng.integers(0, 4, n),
        "copies": rng.integers(1, 3, n),
        "team": rng.integers(0, 2, n),
    }
    sites = {"id": range(m), "room": rng.integers(1, 9, m), "least": rng.integers(0, 4, m)}
    pairs = np.argwhere(rng.random((n, m)) < rng.choice([0.6, 1]))
    pairs = pairs if len(pairs) else np.array([[0, 0]])
    distances = pd.DataFrame(pairs, columns=["client", "facility"])
    distances["distance"] = rng.integers(1, 10, len(pairs))
    choices = {
        "outliers": [1, 2],
        "min_size": [1, 2, 3, rng.integers(0, 4, k).tolist()],
        "max_size": [1, 2, 3, rng.integers(1, 5, k).tolist()],
        "chromatic": [True],
        "min_per_group": [1],
        "max_per_group": [1, 2],
        "diversity": [1.5, 2],
        "min_share": [0.25, 0.5],
        "max_share": [0.5, 0.7],
        "share_tolerance": [0, 0.3],
        "redundancy": [2, "copies"],
        "colocate": [True],
        "capacity": [2, 4, "room"],
        "min_load": [2, 5, "least"],
        "required": [[0], [0, 1]],
        "max_distance": [3, 6],
    }
    keys = {"k": k, "group_property": "team", "demand_property": "need", "concurrency": 1}
    for name in map(str, rng.choice(list(choices), rng.integers(1, 5), replace=False)):
        keys[name] = choices[name][rng.integers(len(choices[name]))]
    if any_objective:
        clients["people"] = np.r_[1, rng.choice([0, 1, 2, 9], n - 1)]
        keys |= random_question(rng, keys)
    tables = {"clients": pd.DataFrame(clients), "facilities": pd.DataFrame(sites)}
    sources, config = split_sources(keys | tables | {"distances": distances})
    return read_dataset(sources, config), config


def has_plan(dataset, config):
    try:
        ksupplier.solve(build_problem(dataset, config), gap=math.inf, concurrency=1)
    except ksupplier.Infeasible:
        return False
    return True


def smaller_changes(config, key, value):
    """Values that lie nearer to what was asked than `value`. Distances and demands are whole."""
    asked = getattr(config, key)
    if isinstance(asked, str):
        return [value - 1 if key == "capacity" else value + 1] * (value > 0 or key != "capacity")
    if isinstance(asked, tuple):
        moves = np.array(value) - asked
        return [(value - np.sign(moves) * (abs(moves) == abs(moves).max())).tolist()]
    step = abs(int(value) - asked)
    return range(max(1, asked - step + 1), asked + step)


@pytest.mark.parametrize(("any_objective", "n_problems"), [(False, 60), (True, 24)])
def test_reasons_and_changes_hold(any_objective, n_problems):
    seen = Counter()
    for seed in range(n_problems):
        dataset, config = random_problem(seed, any_objective)
        if has_plan(dataset, config):
            case = Case(dataset, config, Geography(dataset, math.inf))
            assert [*counted_reasons(case), *reasons_from_pairs(case)] == [], seed
            seen["feasible"] += 1
            continue
        error = explain(dataset, config, seconds=60)
        lines = str(error).partition("(each was tried):\n")[2].splitlines()
        for change, line in zip(error.suggestions, lines, strict=True):
            assert has_plan(dataset, config.replace(**change)), (seed, change)
            seen.update(list(change))
            if "no smaller change" in line:
                ((key, value),) = change.items()
                for nearer in smaller_changes(config, key, value):
                    assert not has_plan(dataset, config.replace(**{key: nearer})), (seed, change)
                    seen["smallest"] += 1
    tried = {"k", "outliers", "max_distance", "max_size", "min_size", "capacity", "colocate"}
    if any_objective:
        tried = {"k", "max_distance", "unserved_share"}
    assert tried | {"feasible", "smallest"} <= set(seen)
