"""What the first release stored opens whole, verifies, reports, reruns and drops."""

from pathlib import Path

import pytest

CLINICS = {"Ash": (1, 3), "Birch": (1, 2), "Cedar": (1, 5), "Elm": (3, 2), "Fir": (3, 4)}
DEPOTS = {
    "Ash": ("Ash", 0),
    "Birch": ("Ash", 1),
    "Cedar": ("Ash", 9),
    "Elm": ("Fir", 2),
    "Fir": ("Fir", 0),
    "Oak": ("Fir", 30),
}
RULES = {
    "k": 2,
    "outliers": 1,
    "demand_property": "people",
    "capacity": "beds",
    "group_property": "kind",
    "min_per_group": {"rural": 1},
}


@pytest.fixture(autouse=True)
def stored(graph):
    graph.run(Path(__file__).with_name("format_1.cypher"))


def trips(plan):
    return {row.client: (row.facility, row.distance) for row in plan.assignments.itertuples()}


def test_the_plans_open_whole(graph):
    clinics, depots = graph.plan("clinics"), graph.plan("depots")
    assert (trips(clinics), clinics.outliers) == (CLINICS, ["Oak"])
    assert clinics.clusters.to_numpy().tolist() == [[0, 1, 3, 60, 5], [1, 3, 2, 40, 4]]
    assert (clinics.status, clinics.radius, clinics.lower_bound) == ("optimal", 5, 5)
    assert (trips(depots), depots.distance) == (DEPOTS, "edges")


def test_the_figures_that_were_not_stored_are_derived(graph, cypher):
    clinics, depots = graph.plan("clinics"), graph.plan("depots")
    assert (depots.objective, depots.value, depots.bound, depots.gap) == ("longest", 30, 30, 0)
    assert (depots.total_distance, depots.mean_distance, depots.served_share) == (42, 7, 1)

    people = {
        row["id"]: row["n"] for row in cypher("MATCH (c:Client) RETURN c.id AS id, c.people AS n")
    }
    total = sum(people[client] * distance for client, (_, distance) in CLINICS.items())
    assert (clinics.total_distance, clinics.mean_distance) == (total, total / 100)
    assert (clinics.served_share, clinics.notes) == (100 / sum(people.values()), [])

    cypher("MATCH (c:Client {id: 'Oak'}) REMOVE c.people")
    unweighted = graph.plan("clinics")
    assert unweighted.total_distance == 16 and "counts as 1" in unweighted.notes[0]


def test_the_history_opens_whole(graph):
    runs = graph.runs()[["name", "current", "k", "radius"]].to_numpy().tolist()
    assert runs == [["depots", True, 2, 30], ["clinics", True, 2, 5], ["clinics", False, 1, 35]]


@pytest.mark.parametrize("name", ["clinics", "depots"])
def test_a_plan_verifies_until_the_graph_changes(graph, cypher, name):
    assert graph.verify(name).drift == []
    cypher("MATCH (:Client {id: 'Cedar'})-[r:DISTANCE|ROAD]-() SET r.distance = 7, r.km = 7")
    assert "distances" in [drift.kind for drift in graph.verify(name).drift]


def test_the_plans_are_reported_compared_and_exported(graph, cli, tmp_path):
    page = graph.report(tmp_path / "plan.html", "clinics").read_text(encoding="utf-8")
    assert "With 2 sites, the longest trip is 5" in page and "Oak" in page
    assert graph.compare("clinics", "depots").opened == ["Ash", "Fir"]
    assert '"Oak","Fir",1,30.0' in cli("export", "depots")


def test_a_rerun_moves_nobody_and_adds_to_the_history(graph, cypher):
    old = cypher("MATCH (run:SitingRun {name: 'clinics', k: 2}) RETURN keys(run) AS keys")[0]
    plan = graph.write(RULES, name="clinics")
    assert trips(plan) == CLINICS and len(graph.runs("clinics")) == 3
    assert cypher("RETURN COUNT { ()-[:ASSIGNED_TO]->() } AS n") == [{"n": 5}]
    new = cypher("MATCH (run:SitingRun {runId: $id}) RETURN keys(run) AS keys", id=plan.run_id)[0]
    assert set(old["keys"]) <= set(new["keys"])


def test_the_recurring_job_runs_again(graph, cypher):
    cypher("MATCH (job:SitingJob) SET job.runAt = datetime() - duration('PT1M')")
    assert graph.work(once=True) == 1
    (job,) = cypher(
        "MATCH (job:SitingJob) RETURN job.status AS status, job.lastStatus AS last, "
        "job.radius AS radius, COUNT { (job)-[:PRODUCED]->() } AS runs"
    )
    assert job == {"status": "scheduled", "last": "done", "radius": 30, "runs": 2}
    assert graph.verify("depots").ok


def test_dropping_leaves_the_users_own_graph(graph, cypher):
    assert (graph.drop("clinics"), graph.drop("depots")) == (5, 6)
    labels = cypher("MATCH (n) RETURN labels(n)[0] AS name, count(*) AS n")
    types = cypher("MATCH ()-[r]->() RETURN type(r) AS name, count(*) AS n")
    left = {row["name"]: row["n"] for row in labels + types}
    assert left == {"SitingJob": 1, "Client": 6, "Facility": 3, "DISTANCE": 18, "ROAD": 7}
