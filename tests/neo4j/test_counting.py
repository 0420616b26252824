"""A graph that cannot fit in the memory is counted, and not read."""

import pytest

import siting
from siting._model import memory
from siting._neo4j.reading import counting, snapshot
from siting._neo4j.reading.links import LinkReader

GIB = 2**30


@pytest.fixture(autouse=True)
def every_item_counts(monkeypatch):
    """A node or a relationship takes a gibibyte, so that a small graph stands for a large one."""
    monkeypatch.setattr(counting, "FEW", 0)
    monkeypatch.setattr(memory, "_NODE", GIB)
    monkeypatch.setattr(memory, "_LINK", GIB)


@pytest.mark.parametrize("keys", [{}, {"client_query": "MATCH (n:Client) RETURN n"}])
def test_nodes_are_counted_first(graph, line, monkeypatch, keys):
    line(range(5), [0, 4])
    monkeypatch.delattr(snapshot, "read_sides")
    with pytest.raises(siting.InputError, match=r"5 clients and 2 sites .* 7.17 GiB .* is 7 GiB"):
        graph.stats(k=1, max_memory=7 * GIB, **keys)


@pytest.mark.parametrize("distance", ["edges", "paths"])
def test_relationships_are_counted_first(graph, line, monkeypatch, distance):
    line(range(5), [0, 4])
    monkeypatch.delattr(LinkReader, "between")
    monkeypatch.delattr(LinkReader, "everywhere")
    with pytest.raises(siting.InputError, match="2 sites, with 10 relationships, would need"):
        graph.stats(k=1, max_memory=17 * GIB, distance=distance)


def test_a_small_part_of_a_large_graph_is_solved(graph, line):
    line(range(5), [0, 4])
    chosen = "MATCH (n:Client {id: 'c3'}) RETURN n"
    assert graph.stats(k=1, max_memory=6 * GIB, client_query=chosen, distance="edges").radius == 1


def test_an_estimate_gives_the_counts_of_what_it_cannot_read(graph, line):
    line(range(5), [0, 4])
    with pytest.warns(siting.SitingWarning, match="A solve would be refused"):
        figures = graph.estimate(k=1, max_memory=17 * GIB, strict=True)
    assert [figures[name] for name in ("clients", "facilities", "edges")] == [5, 2, 10]
    assert figures["memory_bytes"] > 17 * GIB
