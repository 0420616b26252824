"""Today's plan, measured on the graph."""

import pandas as pd
import pytest

import siting

TODAY = {"c0": "f0", "c1": "f0", "c2": "f0", "c3": "f0", "c4": "f1", "c5": "f1"}


@pytest.fixture
def assign(cypher, town):
    def make(pattern="(c)-[:GOES_TO]->(f)", pairs=TODAY):
        ends = "(c:Client {id: client}), (f {id: $pairs[client]})"
        cypher(f"UNWIND keys($pairs) AS client MATCH {ends} CREATE {pattern}", pairs=pairs)

    return make


def who_goes_where(plan):
    return dict(zip(plan.assignments["client"], plan.assignments["facility"], strict=True))


@pytest.mark.parametrize("pattern", ["(c)-[:GOES_TO]->(f)", "(c)<-[:GOES_TO]-(f)"])
def test_relationships_are_scored_either_way_and_nothing_is_changed(
    graph, assign, everything, pattern
):
    assign(pattern)
    before = everything()
    plan = graph.score(assignmentType="GOES_TO", max_size=3)
    assert (who_goes_where(plan), plan.radius, plan.status) == (TODAY, 7, "given")
    assert "site 'f0' (4 against 3)" in plan.broken[0]
    assert everything() == before


@pytest.mark.parametrize("pattern", ["(c)-[:HUB]->(f)", "(c)<-[:HUB]-(f)"])
def test_among_clients_the_end_with_fewer_nodes_is_the_site(graph, assign, pattern):
    pairs = dict.fromkeys(TODAY, "c2")
    assign(pattern, pairs)
    plan = graph.score(assignment_type="HUB", facility_label="Client", distance="points")
    assert (who_goes_where(plan), plan.radius) == (pairs, 8)


def test_a_table_is_scored_on_the_graphs_distances(graph, town):
    table = pd.DataFrame(TODAY.items(), columns=["home", "gp"])
    assert graph.score(assignments=table).total_distance == 10
    with pytest.raises(siting.InputError, match="the only table"):
        graph.score(assignments=table, clients=table)


def test_an_end_that_is_no_client_or_site_is_named(graph, cypher, assign):
    assign()
    cypher("MATCH (f {id: 'f1'}), (c {id: 'c0'}) REMOVE f:Facility, c:Client")
    with pytest.raises(siting.InputError, match=r"1 client \('c0'\) and 1 site \('f1'\)"):
        graph.score(assignment_type="GOES_TO")
    plan = graph.score(assignment_type="GOES_TO", skip_unknown=True)
    assert sorted(plan.outliers) == ["c4", "c5"] and "'f1'" in plan.read[-1]


def test_stored_plans_of_the_same_type_are_kept_apart(graph, assign):
    graph.write(k=2)
    assert graph.score(assignment_type="ASSIGNED_TO").radius == 1
    graph.write(k=1, name="one")
    with pytest.raises(siting.InputError, match="Several stored plans"):
        graph.score(assignment_type="ASSIGNED_TO")
    assign("(c)-[:ASSIGNED_TO]->(f)")
    assert who_goes_where(graph.score(assignment_type="ASSIGNED_TO")) == TODAY


def test_the_command_compares_with_a_stored_plan(graph, cli, assign):
    assign()
    graph.write(k=2, name="next")
    command = ["score", "--assignment-type", "GOES_TO", "--compare", "next"]
    result = cli(*command, "--json")
    assert (result["radius"], result["comparison"]["radius_after"]) == (7, 1)
    assert "Gained" in cli(*command)
    assert "Did you mean 'GOES_TO'" in cli("score", "--assignment-type", "GOES_T0", code=2)
