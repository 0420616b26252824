"""A write replaces the plan of its name, and touches nothing else."""

import json
import threading
from dataclasses import replace

import pandas as pd
import pytest

import siting
from siting._calls import modes
from siting._model.config import Config
from siting._model.plan import context_of
from siting._planning import solving


def once(action):
    """An `on_progress` that acts between the read and the write."""
    pending = [action]
    return lambda _: pending and pending.pop()()


def test_each_write_leaves_one_assignment_per_client(graph, town, either_way, assert_only):
    plans = []
    for k, radius in [(2, 1), (2, 1), (1, 9)]:
        plans.append(graph.write(k=k))
        assert (plans[-1].radius, plans[-1].relationships_written) == (radius, 6)
        assert_only(plans[-1])
    history = graph.runs()
    assert history["run_id"].tolist() == [plan.run_id for plan in reversed(plans)]
    assert history["current"].tolist() == [True, False, False]


def test_the_stored_format(graph, cypher, town):
    """Other programs read this, so no name or value here may ever change."""
    plan = graph.write(k=1, outliers=3, required=["f0"], power=2, time_limit=float("inf"))
    [row] = cypher(
        "MATCH (p:SitingPlan), (r:SitingRun) RETURN properties(p) AS p, properties(r) AS r"
    )
    common = {"format": 1, "name": "default", "relationshipType": "ASSIGNED_TO"}
    assert row["p"] == common | {"runId": plan.run_id}
    run = row["r"]
    assert json.loads(run.pop("config")) == {
        "k": 1,
        "outliers": 3,
        "power": 2,
        "required": ["f0"],
        "time_limit": "Infinity",
    }
    assert run.pop("writtenAt").tzinfo and run.pop("version")
    assert all(run.pop(f"{step}Millis") >= 0 for step in ("read", "compute", "write"))
    nearest = zip(run["outliers"], run.pop("unservedDistances"), strict=True)
    assert dict(nearest) == {"c3": 7, "c4": 8, "c5": 9}
    run["outliers"].sort()
    assert run == common | {
        "runId": plan.run_id,
        "k": 1,
        "distance": "edges",
        "read": plan.read,
        "notes": [],
        "clientIdProperty": "id",
        "facilityIdProperty": "id",
        "status": "optimal",
        "radius": 1,
        "cost": 1,
        "lowerBound": 1,
        "objective": "longest",
        "value": 1,
        "bound": 1,
        "gap": 0,
        "totalDistance": 2,
        "meanDistance": 2 / 3,
        "servedShare": 0.5,
        "relationships": 3,
        "clusters": [0],
        "sites": ["f0"],
        "sizes": [3],
        "loads": [3],
        "radii": [1],
        "outliers": ["c3", "c4", "c5"],
        "jsonIds": False,
        "unservedClusters": [0, 0, 0],
        "pastNearest": 0,
        "pastNearestImportance": 0,
        "clientCount": 6,
        "facilityCount": 3,
    }


@pytest.mark.parametrize("ids", [["007", "7", "x", "y"], [1, 2, 3, 2**60], [1, 2.5, "1", 4]])
def test_a_stored_plan_reads_back_as_it_was_written(graph, cypher, ids):
    cypher(
        "UNWIND range(0, 3) AS i "
        "CREATE (:Place {id: $ids[i], location: [[0], [1], [50], [99]][i], need: i / 2.0})",
        ids=ids,
    )
    keys = {"client_label": "Place", "facility_label": "Place", "demand_property": "need"}
    written = graph.write(keys, k=1, outliers=2)
    stored = graph.plan()
    assert replace(stored, write_millis=0).to_dict() == replace(written, write_millis=0).to_dict()
    assert set(map(repr, stored.outliers)) == set(map(repr, ids[2:]))
    assert sorted(context_of(stored).clients.coordinates.tolist()) == [[0], [1], [50], [99]]
    assert graph.verify().ok


def test_the_users_own_data_survives_writes_and_a_drop(graph, cypher, town, either_way, everything):
    cypher("""MATCH (c {id: 'c0'}), (f {id: 'f2'}) CREATE (c)-[:ASSIGNED_TO]->(f),
        (c)-[:ASSIGNED_TO {plan: 'default'}]->(f),
        (c)-[:ASSIGNED_TO {plan: 'default', runId: 'mine', cluster: 0, distance: 1}]->(f)""")
    before = everything()
    graph.write(k=2)
    graph.write(k=1)
    assert graph.verify().ok
    assert graph.drop() == 6
    assert everything() == before


def test_plans_live_side_by_side(graph, town, assert_only):
    kept = graph.write(k=2, name="kept")
    graph.write(k=1, name="other")
    graph.write(k=2, name="other")
    assert len(graph.runs("other")) == 2
    graph.drop("other")
    assert_only(kept)
    assert graph.runs()["name"].tolist() == ["kept"]
    for call in (graph.drop, graph.plan, graph.verify):
        with pytest.raises(
            siting.InputError, match=r"no plan named 'other'\. The plans are 'kept'"
        ):
            call("other")


def test_a_drop_keeps_a_run_that_the_user_has_linked_to(graph, cypher, town):
    graph.write(k=2)
    cypher("MATCH (run:SitingRun) CREATE (:Minutes)-[:APPROVED]->(run)")
    graph.drop()
    assert cypher("MATCH ()-[r:APPROVED|ASSIGNED_TO]->() RETURN type(r) AS t") == [
        {"t": "APPROVED"}
    ]


def test_a_new_relationship_type_replaces_the_old(graph, cypher, town, either_way):
    graph.write(k=2)
    graph.write(k=2, write_relationship_type="GOES_TO")
    rows = cypher("MATCH ()-[r {plan: 'default'}]->() RETURN type(r) AS type, count(*) AS n")
    assert rows == [{"type": "GOES_TO", "n": 6}]
    with pytest.raises(siting.InputError, match="also the type of the distances"):
        graph.write(k=2, write_relationship_type="DISTANCE")


def test_a_write_copes_with_a_deleted_history(graph, cypher, town, assert_only):
    graph.write(k=2)
    cypher("MATCH (run:SitingRun) DELETE run")
    assert_only(graph.write(k=1))


@pytest.mark.parametrize(
    ("change", "named"),
    [
        ("MATCH (c {id: 'c4'}) DETACH DELETE c CREATE (:Client {id: 'new'})", "c4"),
        ("MATCH (c {id: 'c4'}) SET c.id = 'took its place'", "c4"),
        ("MATCH (c {id: 'c4'}) REMOVE c:Client SET c:Other", "c4"),
        ("MATCH (c {id: 'far'}) DETACH DELETE c", "far"),
        ("MATCH (f {id: 'f1'}) DETACH DELETE f", "f1"),
        ("MATCH (f {id: 'f1'}) SET f.id = 'took its place'", "f1"),
    ],
)
def test_a_graph_that_changed_since_the_read_is_left_alone(
    graph, cypher, town, either_way, everything, change, named
):
    cypher("CREATE (:Client {id: 'far'})")
    graph.write(k=1, outliers=1, required=["f0"])
    seen = []
    meddle = once(lambda: (cypher(change), seen.append(everything())))
    with pytest.raises(siting.DatabaseError, match=f"graph changed .*'{named}'.*Nothing was"):
        graph.write(k=2, outliers=1, on_progress=meddle)
    assert [everything()] == seen


def test_a_stopped_search_writes_nothing(graph, town, everything):
    graph.write(k=2)  # So the search has a plan from its first moment.
    before, stop = everything(), threading.Event()
    plan = graph.write(k=2, stop=stop, on_progress=lambda _: stop.set())
    assert (plan.interrupted, plan.run_id) == (True, None)
    assert everything() == before


@pytest.mark.parametrize("failure", [LookupError, KeyboardInterrupt])
def test_a_fence_that_raises_leaves_no_trace(graph, town, either_way, everything, failure):
    def fence(tx, run_id):
        assert tx.run("MATCH (r:SitingRun {runId: $id}) RETURN r", id=run_id).single()
        raise failure

    before = everything()
    with pytest.raises(failure):
        modes.write(graph._runner, Config.parse({"k": 2}), fence=fence)
    assert everything() == before


def test_a_rerun_keeps_the_stored_one_of_many_equal_plans(graph, line):
    line(clients=[5] * 8, sites=[0, 10, 0, 10])
    first = graph.write(k=2, max_size=4, required=["f2", "f3"])
    for seed in range(3):
        assert graph.write(k=2, max_size=4, seed=seed).assignments.equals(first.assignments)
    assert graph.write(k=2, max_size=4, time_limit=0).assignments.equals(first.assignments)


def test_a_rerun_moves_people_when_the_plan_gets_better(graph, line):
    line(clients=[0, 10], sites=[0, 5])
    assert graph.write(k=1, required=["f0"]).radius == 10
    assert graph.write(k=1).radius == 5


def test_a_later_format_is_neither_read_nor_replaced(graph, cypher, town, everything):
    graph.write(k=2)
    cypher("MATCH (n:SitingPlan|SitingRun) SET n.format = 2")
    before = everything()
    for call in (graph.plan, graph.drop, lambda: graph.write(k=1)):
        with pytest.raises(siting.DatabaseError, match=r"format 2.*Upgrade"):
            call()
    assert everything() == before


def test_a_schedulers_address_is_not_stored(graph, cypher, town, monkeypatch):
    make_plan = solving.make_plan

    def without_a_cluster(dataset, config, **options):
        plan = make_plan(dataset, config.replace(scheduler=None), **options)
        return replace(plan, _context=replace(context_of(plan), config=config))

    monkeypatch.setattr(solving, "make_plan", without_a_cluster)
    graph.write(k=2, scheduler="tcp://me:hunter2@127.0.0.1:1")
    assert cypher("MATCH (r:SitingRun) RETURN r.config AS config") == [{"config": '{"k": 2}'}]


@pytest.mark.slow
@pytest.mark.last
def test_200_000_assignments_are_replaced_in_little_transaction_memory(graph, cypher, line):
    """The test server allows a transaction 16 MB."""
    line(clients=[], sites=[0, 1000], edges=False)
    cypher("""UNWIND range(1, 200000) AS i
        CALL (i) { CREATE (:Client {id: i, location: point({x: i % 1000, y: 0})}) }
        IN TRANSACTIONS OF 5000 ROWS""")
    graph.write(k=1)
    plan = graph.write(k=2)
    rows = cypher("MATCH ()-[r:ASSIGNED_TO]->() RETURN r.runId AS run, count(*) AS count")
    assert rows == [{"run": plan.run_id, "count": 200_000}]


@pytest.mark.parametrize("name", ["two words", "back`tick", "a`) DETACH DELETE n //", "{{type}}"])
@pytest.mark.slow
def test_an_odd_name_stays_a_name(graph, name):
    keys = {
        "client_label": f"c {name}",
        "facility_label": f"f {name}",
        "id_property": name,
        "relationship_type": f"d {name}",
        "weight_property": name,
    }
    graph.load(keys, distances=pd.DataFrame({"client": [name], "facility": ["f"], "distance": [3]}))
    for _ in range(2):
        graph.write(keys, k=1, name=name, write_relationship_type=name)
    assert graph.plan(name).longest_trip["client"] == name
    assert graph.verify(name).ok
    assert graph.drop(name) == 1


@pytest.mark.parametrize(
    "key", ["client_label", "relationship_type", "weight_property", "write_relationship_type"]
)
def test_a_name_with_an_escaped_backtick_is_refused(graph, town, everything, key):
    before = everything()
    with pytest.raises(siting.InputError, match="cannot be used"):
        graph.write({key: "a\\u0060 b"}, k=1)
    assert everything() == before
