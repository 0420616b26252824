"""The memory that an estimate names, against peaks that were measured."""

import pytest

from ksupplier._tuning import Arcs
from siting._files import read_dataset
from siting._model.config import split_sources
from siting._planning.estimating import MOST_PAIRS, estimate
from tests.planning.lines import on_line, sites, trips


def mebibytes(**keys):
    sources, config = split_sources(keys)
    return estimate(read_dataset(sources, config), config)["memory_bytes"] / 2**20


@pytest.mark.parametrize(
    ("n_clients", "n_sites", "keys", "peak"),
    [
        (1_500, None, {"objective": "total", "k": 30}, 308),
        (10_000, None, {"objective": "total", "k": 20}, 754),
        (20_000, 1_000, {"objective": "total", "k": 4}, 797),
        (20_000, 1_000, {"objective": "coverage", "k": 10, "max_distance": 500}, 654),
    ],
)
def test_a_sum_counts_the_pairs_that_the_solver_keeps(n_clients, n_sites, keys, peak):
    facilities = sites(range(n_sites)) if n_sites else None
    found = mebibytes(clients=on_line(range(n_clients)), facilities=facilities, **keys)
    assert peak <= found <= 1.3 * peak


def test_a_sparse_table_has_only_its_own_pairs():
    table = trips(*((f"c{number}", f"f{number}", 1) for number in range(5_000)))
    assert mebibytes(distances=table, objective="sites") < mebibytes(distances=table) + 1


def test_the_limit_on_pairs_is_the_solvers():
    assert Arcs.most_pairs == MOST_PAIRS
