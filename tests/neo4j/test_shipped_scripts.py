"""The scripts in cypher/ that users run themselves."""

from siting._neo4j.plans.locks import CONSTRAINTS


def test_the_schema_has_every_constraint_that_the_product_makes(cypher, shipped):
    for name in CONSTRAINTS:
        cypher(f"DROP CONSTRAINT {name} IF EXISTS")
    for _ in range(2):
        shipped("schema")
    rows = cypher("SHOW CONSTRAINTS YIELD labelsOrTypes, properties")
    found = {(*row["labelsOrTypes"], *row["properties"]) for row in rows}
    assert found >= {*CONSTRAINTS.values(), ("Client", "id"), ("Facility", "id")}


def test_distances_from_points_can_be_repeated(graph, line, shipped):
    line(clients=[0, 1, 2], sites=[0, 10], edges=False)
    for _ in range(2):
        shipped("distances_from_points")
    assert graph.estimate()["edges"] == 6
    assert graph.stats(k=2, max_size=2, distance="edges").radius == 8


def test_both_plan_queries_find_the_named_plan_under_any_type(graph, town, shipped, everything):
    graph.write(k=1)
    plan = graph.write(k=2, name="other", write_relationship_type="GOES TO")
    expected = [row | {"runId": plan.run_id} for row in plan.to_dict()["assignments"]]
    expected.sort(key=lambda row: row["client"])
    before = everything()
    for script in ("read_plan", "read_plan_without_lock"):
        assert sorted(shipped(script, name="other"), key=lambda row: row["client"]) == expected
        assert shipped(script, name="absent") == []
    assert everything() == before
