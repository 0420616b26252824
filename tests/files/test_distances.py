"""Long tables, matrices and networks, and how they are joined to the clients and the sites."""

import numpy as np
import pandas as pd
import pytest

from siting import InputError
from tests.files.reading import read, trips

TRIPS = {("a", "P"): 1, ("a", "Q"): 2, ("b", "P"): 3, ("c", "Q"): 4}
MATRIX = pd.DataFrame({"P": [1, 3, None], "Q": [2, None, 4]}, index=list("abc"))
CLIENTS, SITES = pd.DataFrame({"id": list("cba")}), pd.DataFrame({"id": list("QP")})


def long(*columns, rows=TRIPS):
    return pd.DataFrame([(*ends, length) for ends, length in rows.items()], columns=columns)


@pytest.mark.parametrize(
    "text",
    [
        "from_id,P,Q\na,1,2\nb,3,\nc,,4\n",
        ",P,Q\na,1,2\nb,3\nc,inf,4\n",
        "Area;P;Q\na;1,0;2\nb;3;\nc;;4\n",
        "Minutes\n\n,P,Q\na,1,2\nb,3,\nc,,4\n",
        "Q,P,origin,remarks\n2,1,a,new\n,3,b,old\n4,,c,\n",
        "site,a,b,c\nP,1,3,\nQ,2,,4\n",
    ],
)
def test_matrices_in_files(saved, text):
    assert trips(distances=saved(text)) == TRIPS


@pytest.mark.parametrize("frame", [MATRIX, MATRIX.reset_index(), MATRIX.rename_axis("town")])
def test_matrices_in_frames(frame):
    assert trips(distances=frame) == TRIPS


def test_a_bare_array_is_numbered_from_zero():
    matrix = np.array([[5, 1], [2, np.inf], [np.nan, np.nan]])
    assert trips(distances=matrix) == {(0, 0): 5, (0, 1): 1, (1, 0): 2}
    assert read(distances=matrix).clients.ids.tolist() == [0, 1, 2]


@pytest.mark.parametrize("sites", ["XYZ", "uvw"])
def test_an_index_of_names_makes_a_matrix(sites):
    frame = pd.DataFrame([[1, 2, 3]], index=["a"], columns=list(sites))
    assert trips(distances=frame) == {("a", site): n for n, site in enumerate(sites, 1)}


def test_sites_named_like_the_columns_of_a_long_table(saved):
    assert trips(distances=saved("client,Depot,North\na,1,2\n")) == {
        ("a", "Depot"): 1,
        ("a", "North"): 2,
    }


@pytest.mark.parametrize(("cell", "marker"), [("9999.0", 9999), ("-1", "-1"), ("N/A", "n/a")])
def test_a_named_value_means_unreachable(saved, cell, marker):
    path = saved(f"id,P,Q\na,1,2\nb,3,{cell}\nc,{cell},4\n")
    assert trips(distances=path, unreachable=marker) == TRIPS


def test_an_unnamed_word_in_a_matrix_is_an_error(saved):
    with pytest.raises(InputError, match=r"from 'b' to 'Q' is 'N/A'.*--unreachable"):
        read(distances=saved("id,P,Q\na,1,2\nb,3,N/A\n"))


def test_of_a_repeated_pair_the_shortest_counts(saved):
    assert trips(distances=saved("from,to,km\na,P,5\na,P,2\na,P,7\n")) == {("a", "P"): 2}


@pytest.mark.parametrize(
    "distances", [MATRIX.T, long("destination", "origin", "cost"), long("who", "where", "far")]
)
@pytest.mark.parametrize(
    "nodes",
    [{"clients": CLIENTS}, {"facilities": SITES}, {"clients": CLIENTS, "facilities": SITES}],
)
def test_the_other_tables_show_which_end_is_which(distances, nodes):
    assert trips(distances=distances, **nodes) == TRIPS


def test_unknown_column_names_need_flags():
    table = long("who", "where", "far")
    with pytest.raises(InputError, match="--client-column"):
        read(distances=table)
    assert trips(distances=table, client_column="who", facility_column="where") == TRIPS


def test_demand_beside_the_distances_shows_who_the_clients_are():
    table = long("DestinationName", "name", "distance").assign(demand=[7, 7, 8, 9])
    assert trips(distances=table) == TRIPS
    clients = read(distances=table, clients=CLIENTS, demand_property="demand").clients
    assert clients.amounts("demand").tolist() == [9, 8, 7]


def test_the_ids_are_in_the_column_that_the_distances_use():
    clients = pd.DataFrame({"ID": [1, 2, 3], "NAME": list("abc")})
    assert trips(distances=MATRIX, clients=clients) == TRIPS


def test_ids_match_across_types_and_letter_case(saved):
    nodes = {"clients": pd.DataFrame({"id": [1, 2]}), "facilities": SITES}
    assert trips(distances=saved("client,p,q\n1.0,5,\n2.0,,6\n"), **nodes) == {
        (1, "P"): 5,
        (2, "Q"): 6,
    }


def test_ids_that_match_nothing_are_an_error(saved):
    with pytest.raises(InputError, match="leading zeros"):
        read(clients=saved("id\n007\n"), distances=saved("client,P\n7,1\n"))


def test_row_numbers_never_stand_in_for_ids():
    with pytest.raises(InputError, match="No column"):
        read(clients=CLIENTS.assign(x=[0, 1, 2]), distances=MATRIX.reset_index(drop=True))


def test_a_stranger_in_the_distances_is_an_error_unless_skipped():
    with pytest.raises(InputError, match=r"1 facility not in .*: 'P'.*--skip-unknown"):
        read(distances=MATRIX, facilities=SITES[:1])
    assert set(trips(distances=MATRIX, facilities=SITES[:1], skip_unknown=True)) == {
        ("a", "Q"),
        ("c", "Q"),
    }


def test_a_matrix_over_all_places_serves_for_clients_and_sites():
    places = list("abcPQ")
    square = MATRIX.reindex(index=places, columns=places).mask(np.eye(5, dtype=bool), 0)
    square.loc["a", "b"] = square.loc["P", "Q"] = 0.5
    assert trips(distances=square, clients=CLIENTS, facilities=SITES) == TRIPS


@pytest.mark.parametrize(
    ("rows", "sites", "k_center"),
    [
        ({("a", "b"): 1, ("a", "c"): 2, ("b", "c"): 3}, "abc", True),
        ({("a", "a"): 0, ("a", "b"): 1, ("b", "b"): 0}, "ab", True),
        ({("a", "a"): 0, ("b", "a"): 1, ("c", "a"): 2}, "a", False),
        ({(0, 0): 4, (0, 1): 1, (1, 0): 2, (1, 1): 3}, [0, 1], False),
    ],
    ids=["triangle", "diagonal", "some are candidates", "numbered apart"],
)
def test_whether_distances_alone_mean_k_center(rows, sites, k_center):
    dataset = read(distances=long("from", "to", "km", rows=rows))
    assert dataset.facilities.ids.tolist() == list(sites)
    assert dataset.distances.same_nodes == k_center


@pytest.mark.parametrize(
    ("direction", "there", "back"),
    [("undirected", 1, 1), ("to_facility", 1, 9), ("from_facility", 9, 1)],
)
def test_direction_in_k_center(direction, there, back):
    table = long("from", "to", "km", rows={("a", "b"): 1, ("b", "a"): 9})
    assert trips(distances=table, direction=direction) == {
        ("a", "a"): 0,
        ("a", "b"): there,
        ("b", "a"): back,
        ("b", "b"): 0,
    }


def test_paths_run_through_any_node_of_a_network(saved):
    roads = saved("u,v,key,length\n1,x,0,2\nx,2,0,3\n1,2,0,9\n")
    nodes = {"clients": saved("id\n1\n3\n"), "facilities": saved("id\n2\n")}
    assert trips(network=roads, **nodes) == {(1, 2): 5}
    assert trips(network=roads, **nodes, distance="edges") == {(1, 2): 9}
    assert read(network=roads).clients.ids.tolist() == ["1", "x", "2"]


def test_paths_keep_a_client_apart_from_the_site_of_its_number():
    table = long("client", "site", "km", rows={(0, 0): 4, (1, 0): 1, (1, 1): 2})
    assert trips(distances=table, distance="paths") == {(0, 0): 4, (0, 1): 7, (1, 0): 1, (1, 1): 2}
