"""`verify`, `runs` and `drop`, as a scheduler sees them."""

import pytest

KEYS = {"k": 2, "demand_property": "need", "capacity": "room", "outliers": 1}


@pytest.fixture
def plan(graph, cypher, town):
    cypher("CREATE (:Client {id: 'far'})")
    cypher("MATCH (n) SET n.need = 1, n.room = 3")
    return graph.write(KEYS)


@pytest.mark.parametrize(
    ("change", "kinds", "words"),
    [
        ("MATCH (c {id: 'c0'}) DETACH DELETE c", {"relationships"}, "5 relationships, but 6"),
        ("MATCH (c {id: 'c0'}) REMOVE c:Client", {"clients_gone"}, "'c0'"),
        ("MATCH (c {id: 'far'}) DELETE c", {"clients_gone"}, "'far'"),
        ("CREATE (:Client {id: 'new', need: 1})", {"unassigned", "rule"}, "'new'"),
        ("MATCH (f {id: 'f1'}) REMOVE f:Facility", {"sites_gone", "rule"}, "'f1'"),
        ("CREATE (:Facility {id: 'new', room: 1})", {"sites_added"}, "4 candidate sites"),
        ("MATCH ({id: 'c0'})-[r:DISTANCE]->() DELETE r", {"unreachable"}, "'c0'"),
        (
            "MATCH ({id: 'c0'})-[r:DISTANCE]->({id: 'f0'}) SET r.distance = 4",
            {"distances", "radius"},
            "radius is now 4; it was 1",
        ),
        ("MATCH (f {id: 'f1'}) SET f.room = 2", {"rule"}, "site 'f1' (3 against 2)"),
        ("MATCH (c {id: 'c0'}) SET c.need = 0.5", {"loads"}, "'f0'"),
        ("MATCH (c {id: 'c0'}) REMOVE c.need", {"data"}, "'need' is missing"),
        ("MATCH ({id: 'c0'})-[r:ASSIGNED_TO]->() SET r.cluster = 7", {"reassigned"}, "'c0'"),
    ],
)
def test_drift_is_found_and_named(graph, cypher, plan, change, kinds, words):
    cypher(change)
    verification = graph.verify()
    assert not verification
    assert kinds <= {drift.kind for drift in verification.drift} <= kinds | {"rule"}
    assert words in str(verification)
    assert graph.plan().run_id == plan.run_id


def test_changes_that_do_not_bear_on_the_plan_are_no_drift(graph, cypher, plan, everything):
    cypher("MATCH (n:Client|Facility) SET n.note = 'seen', n.room = 9 CREATE (:Other)")
    before = everything()
    assert graph.verify().drift == []
    assert everything() == before


def test_several_measures_are_stored_and_each_may_drift(graph, cypher, town, tmp_path):
    cypher(
        "MATCH (n:Client|Facility) SET n.need = 2, n.boxVolume = 1.5, n.free_meals = 1, n.room = 5"
    )
    (rows,) = graph.run(
        "CALL siting.write({k: 2, demandProperty: ['need', 'boxVolume'], "
        "capacity: {boxVolume: 'room'}, balance: {need: 0.1}, "
        "loadShare: {free_meals: [0.4, 0.6]}}) YIELD clusters"
    )
    sums = {"load": 6, "load_boxVolume": 4.5, "load_free_meals": 3}
    assert all(sums.items() <= cluster.items() for cluster in rows["clusters"][0])
    assert graph.plan().to_dict()["clusters"] == rows["clusters"][0]
    assert graph.verify().ok
    cypher("CREATE (:SitingJob {k: 2, mode: 'stats', balance: '{\"boxVolume\": 0}'})")
    graph.work(once=True)
    assert cypher("MATCH (j:SitingJob) RETURN j.status AS status") == [{"status": "done"}]

    cypher("MATCH (c {id: 'c0'}) SET c.free_meals = 2, c.need = 2.1")
    verification = graph.verify()
    assert [drift.kind for drift in verification.drift] == ["loads", "loads", "rule"]
    assert "The sum of 'free_meals' has changed: 1 site ('f0')" in str(verification)
    assert "load_share is broken" in str(verification)
    assert "Each should be within 10% of 6." in graph.report(tmp_path / "plan.html").read_text()


def test_the_commands(cli, cypher, plan):
    assert "holds" in cli("verify")
    assert plan.run_id in cli("runs")
    [run] = cli("runs", "--name", "default", "--json")
    assert (run["radius"], run["outliers"], run["current"]) == (1, 1, True)

    cypher("MATCH (c {id: 'far'}) DELETE c")
    [drift] = cli("verify", "default", "--json", code=1)["drift"]
    assert (drift["kind"], drift["ids"]) == ("clients_gone", ["far"])

    assert "name is empty" in cli("drop", "", code=2)
    assert "6 relationships" in cli("drop", "default")
    assert "no plan named" in cli("verify", code=2)
    assert cli("runs", "--json") == []


def test_views_of_stored_plans(graph, town, tmp_path):
    graph.write(k=1, name="today", required=["f0"])
    graph.write(k=2, name="next")
    assert "f1" in graph.report(tmp_path / "next.html", "next").read_text(encoding="utf-8")
    assert "3" in str(graph.compare("today", "next"))
