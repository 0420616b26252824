import math

import networkx as nx
import numpy as np
import pytest

from ksupplier import Paths, Points, Table
from ksupplier import _tuning as tuning
from ksupplier._base.clock import Clock
from ksupplier._distances import oracle_of


def samples():
    draw = np.random.default_rng(0)
    tails, heads, lengths = draw.integers(0, 60, 200), draw.integers(0, 60, 200), draw.random(200)
    globe = draw.uniform([-180, -90, -400], [180, 90, 9000], (50, 3))
    return {
        "plane": Points(draw.random((50, 5)), draw.random((30, 5))),
        "globe": Points(globe[:, :2], geographic=True),
        "heights": Points(globe, geographic=True),
        "paths": Paths(tails, heads, lengths, 60, range(50), range(30, 60)),
        "one-way": Paths(tails, heads, lengths, 60, range(50), directed=True),
        "unequal": Paths(
            tails, heads, lengths * 10.0 ** draw.integers(-12, 20, 200), 60, range(50)
        ),
        "shared": Paths(tails, heads, lengths.round(), 60, tails[:50], heads[:30], directed=True),
        "ties": Points(draw.integers(0, 3, (50, 12)) / 10, draw.integers(0, 3, (90, 12)) / 10),
        "lattice": Points(draw.integers(0, 9, (50, 2)) / 10, draw.integers(0, 9, (200, 2)) / 10),
        "table": Table(tails % 50, heads % 30, lengths, (50, 30)),
        "matrix": Table.from_matrix(draw.random((50, 30))),
    }


@pytest.fixture(autouse=True, params=["small", "as-if-large"])
def size(request, monkeypatch):
    if request.param == "as-if-large":
        monkeypatch.setattr(tuning.Network, "fewest_nodes_to_compile", 0)
        monkeypatch.setattr(tuning.Points, "fewest_pairs_for_a_tree", 0)
        monkeypatch.setattr(tuning.Points, "largest_share_for_a_tree", 1)


@pytest.mark.parametrize("distances", samples().values(), ids=samples())
def test_balls_hold_exactly_what_is_within_the_radius(distances):
    oracle, matrix = oracle_of(distances), distances.from_clients(range(distances.n_clients))
    for radius in np.quantile(matrix[np.isfinite(matrix)], [0, 0.1, 0.5, 1], method="lower"):
        for rows, within in (matrix, oracle.sites_within), (matrix.T, oracle.clients_within):
            balls, found = within(np.arange(len(rows)), radius), np.full(rows.shape, np.inf)
            found[balls.centres, balls.members] = balls.lengths
            assert np.array_equal(found, np.where(rows <= radius, rows, np.inf))
            assert len(balls.members) == np.count_nonzero(rows <= radius)


@pytest.mark.parametrize("directed", [False, True])
@pytest.mark.parametrize("seed", range(5))
def test_paths_of_very_unequal_links_agree_with_networkx(seed, directed):
    draw = np.random.default_rng(seed)
    tails, heads = draw.integers(0, 25, (2, 50)).tolist()
    lengths = draw.random(50) * 10.0 ** draw.choice([-200, -9, 0, 0, 0, 7, 15, 200], 50)
    graph = nx.MultiDiGraph() if directed else nx.MultiGraph()
    graph.add_weighted_edges_from(zip(tails, heads, lengths, strict=True))
    found = Paths(tails, heads, lengths, 25, range(25), directed=directed).from_clients(range(25))
    for client, expected in nx.shortest_path_length(graph, weight="weight"):
        row = [expected.get(site, math.inf) for site in range(25)]
        assert found[client] == pytest.approx(row, rel=1e-9, abs=0)


@pytest.mark.parametrize("distances", samples().values(), ids=samples())
def test_every_way_of_asking_gives_the_same_float(distances):
    n, m = distances.n_clients, distances.n_sites
    matrix = np.vstack([distances.from_clients([client]) for client in range(n)])
    clients, sites = np.divmod(np.arange(n * m), m)
    assert np.array_equal(distances.from_sites(range(m)).T, matrix)
    assert np.array_equal(distances.between(clients, sites), matrix.ravel())
    assert np.array_equal(distances.nearest_sites()[1], matrix.min(axis=1))
    nearest, lengths = distances.nearest_sites(among=[m - 1, 0])
    reached = np.isfinite(lengths)
    assert np.array_equal(lengths, matrix[:, [m - 1, 0]].min(axis=1))
    assert np.array_equal(matrix[reached, nearest[reached]], lengths[reached])


@pytest.mark.parametrize("distances", samples().values(), ids=samples())
def test_no_pair_undercuts_the_floor_of_its_cells(distances):
    oracle = oracle_of(distances)
    sites, clients = oracle.site_cells(12), oracle.client_cells(15)
    floor = oracle.cell_floor(sites, clients, Clock())
    assert np.all(floor[sites][:, clients] <= distances.from_sites(range(distances.n_sites)))
    assert floor.max() > 0


def test_paths_agree_with_networkx_on_parallel_and_zero_edges():
    draw = np.random.default_rng(1)
    edges = draw.integers(0, [25, 25, 5], (90, 3))
    graph = nx.MultiDiGraph()
    graph.add_weighted_edges_from(edges.tolist())
    found = Paths(*edges.T, 25, range(25), directed=True).from_clients(range(25))
    for client, expected in nx.shortest_path_length(graph, weight="weight"):
        assert found[client].tolist() == [expected.get(site, math.inf) for site in range(25)]


def test_a_degree_on_the_equator_is_as_long_as_in_neo4j():
    length = Points([[0, 0], [1, 0]], geographic=True).between([0], [1])[0]
    assert length == pytest.approx(6_378_140 * math.pi / 180, rel=1e-12)


@pytest.mark.parametrize("length", [-1, math.nan])
def test_a_bad_length_is_refused(length):
    with pytest.raises(ValueError, match="negative or NaN"):
        Table([0], [0], [length], (1, 1))


@pytest.mark.parametrize("heights", [(), (800,)])
def test_geographic_distances_in_another_unit(heights):
    places = [[7.45, 46.95, *heights], [-77.03, -12.04, *(0 for _ in heights)]]
    metres, kilometres = (
        Points(places, geographic=True, metres_per_unit=size).from_sites([0]) for size in (1, 1000)
    )
    assert kilometres == pytest.approx(metres / 1000, rel=1e-12)
