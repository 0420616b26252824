"""One meaning, one result: no disguise of a problem gives another answer in silence."""

import random

import numpy as np
import pytest

from siting import InputError
from tests.files.disguises import FORMATS, Town, disguised, names_a_key, saved, saved_places
from tests.files.reading import read, trips_in
from tests.reading.cases import clean

SEEDS = 60


def by_text(dataset):
    return {(str(a), str(b)): length for (a, b), length in trips_in(dataset).items()}


@pytest.mark.parametrize("format", FORMATS)
def test_the_plain_form_has_no_note(tmp_path, format):
    town = Town.of(random.Random(0), awkward=False)
    for name, table in ("long", town.long()), ("wide", town.wide()):
        assert clean(distances=saved(table, format, tmp_path / name)) == town.radius


def test_distances_in_disguise(tmp_path):
    right = 0
    for seed in range(SEEDS):
        rng, folder = random.Random(seed), tmp_path / str(seed)
        folder.mkdir()
        town = Town.of(rng, awkward=seed % 4 > 0)
        keys = disguised(town, rng, folder)
        try:
            dataset = read(**keys, unit="km")
        except InputError as error:
            assert names_a_key(str(error)), (seed, error)
            continue
        if by_text(dataset) == pytest.approx(town.km):
            right += 1
        else:
            assert any(map(names_a_key, dataset.notes)), seed
    assert right > 0.75 * SEEDS  # Doubting everything would be no way to pass.


def test_positions_in_disguise(tmp_path):
    for seed in range(SEEDS // 4):
        rng = random.Random(seed)
        town = Town.of(rng, awkward=True)
        plain = read(clients=town.clients, facilities=town.sites)
        dataset = read(
            clients=saved_places(town.clients, rng, tmp_path / f"clients{seed}"),
            facilities=saved_places(town.sites, rng, tmp_path / f"sites{seed}"),
        )
        assert (by_text(dataset), dataset.notes) == (pytest.approx(by_text(plain)), ()), seed


@pytest.mark.parametrize("seed", range(3))
def test_a_disguise_that_is_loaded_into_neo4j(graph, tmp_path, seed):
    rng = random.Random(seed)
    town = Town.of(rng, awkward=True)
    clients = town.clients.assign(population=np.arange(1, 7), phone="none")
    keys = disguised(town, rng, tmp_path) | {"clients": clients, "facilities": town.sites}
    graph.load(**keys)
    plan = graph.stats(k=1, unit="km")
    assert (plan.radius, plan.notes) == (pytest.approx(town.radius), [])

    with pytest.warns(UserWarning, match="'population'.*importance"):
        columns = graph.estimate(objective="total")["columns"]
    (uses,) = (uses for uses in columns.values() if "phone" in uses)
    assert (uses["id"], uses["location"], uses["phone"]) == ("id", "position", "not used")
