"""Workers that race, die, freeze and are stopped. A job writes its plan once, or not at all."""

import signal
import threading
from concurrent.futures import ThreadPoolExecutor
from datetime import UTC, datetime, timedelta

import numpy as np
import pytest

import siting
from siting._calls.jobs import claims
from siting._planning import solving

ENDLESS = "UNWIND range(1, 2000000000) AS i MATCH (c:Client) WHERE rand() + i < 0 RETURN c"


def test_racing_workers_take_each_job_once(jobs, cypher):
    def drain(_):
        with siting.connect() as graph:
            return graph.work(once=True)

    cypher("UNWIND range(1, 16) AS i CREATE (:SitingJob {k: 1, name: 'plan' + i % 3})")
    with ThreadPoolExecutor(4) as pool:
        assert sum(pool.map(drain, range(4))) == 16
    assert jobs.runs() == 16
    assert cypher(
        "MATCH (job:SitingJob) RETURN DISTINCT job.status AS status, job.attempts AS attempts, "
        "COUNT { (job)-[:PRODUCED]->() } AS runs"
    ) == [{"status": "done", "attempts": 1, "runs": 1}]


def test_a_live_worker_keeps_its_job_and_a_killed_one_loses_it(graph, jobs, spawn, writes_held):
    jobs.add(k=1)
    with writes_held():
        process = spawn("--lease", "2")
        jobs.wait_until_blocked()
        jobs.wait_for("job.leaseUntil > job.startedAt + duration('PT4.5S')")
        assert graph.work(once=True) == 0
        process.kill()
        process.wait()
    jobs.wait_for("job.leaseUntil < datetime()")
    assert graph.work(once=True) == 1
    assert (jobs.get()["status"], jobs.get()["attempts"], jobs.runs()) == ("done", 2, 1)


def test_sigterm_hands_the_job_back(graph, jobs, spawn, writes_held):
    jobs.add(k=1)
    with writes_held():
        process = spawn()
        jobs.wait_until_blocked()
        process.send_signal(signal.SIGTERM)
        assert process.wait(120) == 0
    assert "Traceback" not in process.stderr.read()
    assert (jobs.get()["status"], jobs.runs()) == ("queued", 0)
    graph.work(once=True)
    assert (jobs.get()["status"], jobs.runs()) == ("done", 1)


@pytest.mark.parametrize(
    ("change", "left"),
    [
        ("SET job.claim = 'of another worker'", ["running"]),
        ("SET job.cancel = true", ["cancelled"]),
        ("SET job.status = 'cancelled'", ["cancelled"]),
        ("DELETE job", []),
    ],
)
def test_a_worker_that_missed_the_news_still_cannot_write(
    graph, jobs, cypher, writes_held, change, left
):
    """With heartbeats an hour apart, the check inside the write is all that stands in the way."""
    jobs.add(k=1)
    with ThreadPoolExecutor(1) as pool, writes_held():
        worker = pool.submit(graph.work, once=True, poll=3600, lease=3 * 3600)
        jobs.wait_until_blocked()
        cypher(f"MATCH (job:SitingJob) {change}")
    assert worker.result() == 1
    assert [row["s"] for row in cypher("MATCH (job:SitingJob) RETURN job.status AS s")] == left
    assert jobs.runs() == 0
    assert cypher("MATCH ()-[r:ASSIGNED_TO]->() RETURN r") == []


def test_a_job_that_keeps_losing_workers_is_given_up(graph, jobs):
    jobs.add(k=1, status="running", attempts=3, leaseUntil=datetime.now(UTC) - timedelta(hours=1))
    graph.work(once=True)
    assert (jobs.get()["status"], jobs.runs()) == ("failed", 0)
    assert "3 workers" in jobs.get()["error"]


def test_a_job_that_someone_keeps_locked_does_not_stall_the_rest(graph, jobs, driver, monkeypatch):
    monkeypatch.setattr(claims, "CLAIM_SECONDS", 0.5)
    jobs.add("locked", k=1, runAt=datetime(2020, 1, 1, tzinfo=UTC))
    jobs.add(k=1)
    with driver.session() as session, session.begin_transaction() as tx:
        tx.run("MATCH (job:SitingJob {id: 'locked'}) SET job.note = 'editing'").consume()
        assert graph.work(once=True) == 1
    assert jobs.get()["status"] == "done"


def test_a_search_shows_its_progress_and_can_be_cancelled(jobs, cypher, working):
    points = [{"x": x, "y": y} for x, y in np.random.default_rng(0).random((3000, 2)).tolist()]
    cypher(
        "UNWIND range(0, 2999) AS i CREATE (:Place {id: i, location: point($points[i])})",
        points=points,
    )
    places = {"clientLabel": "Place", "facilityLabel": "Place", "distance": "points"}
    jobs.add(k=60, maxSize=51, timeLimit=3600, concurrency=1, **places)
    with working():
        job = jobs.wait_for("job.radius IS NOT NULL OR job.error IS NOT NULL")
        assert job["status"] == "running", job.get("error")
        assert job["radius"] >= job["lowerBound"] >= 0
        jobs.set(cancel=True)
        jobs.wait_for("job.status = 'cancelled'")
    assert jobs.runs() == 0


def test_a_cancel_ends_an_endless_query(jobs, cypher, working):
    jobs.add(k=1, clientQuery=ENDLESS)
    with working():
        jobs.wait_for("job.seconds > 1")
        jobs.set(cancel=True)
        jobs.wait_for("job.status = 'cancelled'")
        jobs.add("next", k=1)
        jobs.wait_for("job.status = 'done'", "next")


@pytest.mark.slow
@pytest.mark.last
def test_a_worker_and_its_solve_outlast_a_restart_of_the_server(server, jobs, working, monkeypatch):
    make_plan, solves, restarted = solving.make_plan, [], threading.Event()

    def solve_through_a_restart(*arguments, **options):
        solves.append(make_plan(*arguments, **options))
        if not restarted.is_set():
            server.restart()
            restarted.set()
        return solves[-1]

    monkeypatch.setattr(solving, "make_plan", solve_through_a_restart)
    jobs.add(k=1)
    with working(lease=1):
        assert restarted.wait(300)
        jobs.wait_for("job.status = 'done'")
        jobs.add("next", k=2)
        jobs.wait_for("job.status = 'done'", "next")
    assert len(solves) == jobs.runs() == 2
