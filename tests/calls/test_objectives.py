"""The other objectives on a graph: called, stored, read back and verified."""

import json

import pytest

import siting
from siting._model.plan import importance_of

TOTAL = {"objective": "total", "importance": "people", "openingCost": "rent"}
COVERAGE = {"objective": "coverage", "importance": "people", "k": 1, "maxDistance": 6}
SITES = {"objective": "sites", "importance": "people", "maxDistance": 10, "unservedShare": 0.01}
FIGURES = ("value", "bound", "gap", "radius", "totalDistance", "meanDistance", "servedShare")
QUESTIONS = pytest.mark.parametrize(
    ("keys", "figures"),
    [
        (TOTAL, (175, 175, 0, 2, 60, 0.6, 1)),
        (COVERAGE, (80, 80, 0, 2, 60, 0.75, 0.8)),
        (SITES, (1, 1, 0, 10, 250, 250 / 99, 0.99)),
    ],
    ids=["total", "coverage", "sites"],
)


@pytest.fixture(autouse=True)
def valley(cypher, line):
    line(clients=[0, 2, 10, 30], sites=[0, 10, 16, 30])
    cypher(
        "UNWIND range(0, 3) AS i MATCH (c:Client {id: 'c' + i}), (f:Facility {id: 'f' + i}) "
        "SET c.people = [50, 30, 19, 1][i], f.rent = [100, 10, 40, 5][i]"
    )


@QUESTIONS
def test_a_call_yields_the_figures_and_the_run_node_keeps_them(graph, cypher, keys, figures):
    columns = ", ".join(["objective", "lowerBound", *FIGURES])
    expected = dict(zip(FIGURES, figures, strict=True))
    expected |= {"objective": keys["objective"], "lowerBound": None}
    (in_a_script,) = graph.run(f"CALL siting.stats($keys) YIELD {columns}", keys=keys)
    assert in_a_script.to_dict("records") == [expected]
    assert cypher(f"CALL siting.write($keys) YIELD {columns} RETURN *", keys=keys) == [expected]
    (stored,) = cypher("MATCH (run:SitingRun) RETURN run")
    assert {name: stored["run"].get(name) for name in expected} == expected


@QUESTIONS
def test_a_job_ends_with_the_figures(graph, cypher, keys, figures):
    for mode in ("stats", "write"):
        cypher("CREATE (job:SitingJob) SET job = $keys", keys=keys | {"mode": mode, "gap": 0})
    assert graph.work(once=True) == 2
    for row in cypher("MATCH (job:SitingJob) RETURN job"):
        job = row["job"]
        assert tuple(job["planGap" if name == "gap" else name] for name in FIGURES) == figures
        assert job["objective"] == keys["objective"] and "lowerBound" not in job
        assert "result" not in job or json.loads(job["result"])["value"] == figures[0]


@QUESTIONS
def test_a_stored_plan_reads_back_verifies_and_reruns(graph, keys, figures):
    written = graph.write(keys)
    assert graph.plan().to_dict() | {"write_millis": 0} == written.to_dict() | {"write_millis": 0}
    verification = graph.verify()
    assert verification.drift == []
    assert verification.value == verification.stored_value == figures[0]
    assert graph.write(keys).assignments.equals(written.assignments)


def test_a_plan_of_one_objective_is_a_start_for_any_other(graph, cli):
    values = [graph.write(keys).value for keys in (TOTAL, COVERAGE, SITES, {"k": 1}, TOTAL)]
    assert values == [175, 80, 1, 16, 175]
    runs = cli("runs", "--json")[::-1]
    assert [(run["k"], run["value"]) for run in runs[:2]] == [(None, 175), (1, 80)]
    assert isinstance(runs[1]["k"], int) and "coverage" in cli("runs")


def test_a_stored_plan_keeps_the_importance_that_it_was_made_with(graph, cypher):
    graph.write(COVERAGE)
    weighed = "MATCH ()-[r:ASSIGNED_TO]->() RETURN sum(r.importance * r.distance) AS total"
    assert cypher(weighed) == [{"total": 60}]
    cypher("MATCH (c:Client) REMOVE c.people")
    plan = graph.plan()
    assert importance_of(plan, ["c3", "c0"]).tolist() == [1, 50] and plan.notes == []


def test_a_plan_with_no_open_site_is_stored_too(graph, cypher):
    cypher("MATCH ()-[r:DISTANCE]->() SET r.distance = r.distance + 7")
    assert graph.write(COVERAGE).relationships_written == 0
    plan = graph.plan()
    assert (plan.value, len(plan.outliers), graph.verify().drift) == (0, 4, [])
    assert graph.write(k=1).radius == 23


@pytest.mark.parametrize(
    ("keys", "change", "kinds", "words"),
    [
        (TOTAL, "({id: 'f1'}) SET n.rent = 11", {"value"}, "total cost is now 176; it was 175"),
        (TOTAL, "({id: 'c1'}) SET n.people = 3", {"importance", "value"}, "'c1'"),
        (COVERAGE, "({id: 'c3'}) SET n.people = 900", {"importance"}, "'people' has changed"),
        (SITES, "({id: 'c3'}) SET n.people = 11", {"importance", "rule"}, "(10% against 1%)"),
        (SITES, "(:SitingRun) SET n.meanDistance = 1.0", {"mean_distance"}, "trip is now 2.525"),
        (TOTAL, "({id: 'f2'}) REMOVE n.rent", {"data"}, "'rent' is missing"),
    ],
)
def test_drift_in_what_the_objective_counts(graph, cypher, keys, change, kinds, words):
    graph.write(keys)
    cypher(f"MATCH (n{change[1:]}")
    verification = graph.verify()
    assert {drift.kind for drift in verification.drift} == kinds and words in str(verification)


def test_a_sweep_over_distances_on_the_graph(cli):
    rows = cli("sweep", "--objective", "sites", "--max-distance", "2,10,16", "--json")["scenarios"]
    assert [row["value"] for row in rows] == [3, 2, 1]


def test_a_job_that_asks_no_question_fails_at_once(graph, cypher):
    cypher("CREATE (:SitingJob {objective: 'coverage', k: 1, cron: '@daily'})")
    graph.work(once=True)
    (row,) = cypher("MATCH (job:SitingJob) RETURN job.status AS status, job.error AS error")
    assert row["status"] == "failed" and "needs max_distance" in row["error"]


def test_keys_from_a_later_release_ask_for_an_upgrade(graph, cypher):
    graph.write(k=1)
    cypher("""MATCH (run:SitingRun) SET run.config = '{"objective": "fairest"}'""")
    with pytest.raises(siting.DatabaseError, match="Upgrade neo4j-siting"):
        graph.plan()
    assert graph.drop() == 4
