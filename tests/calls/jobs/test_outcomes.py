"""What a worker leaves on a job node."""

import json
from datetime import UTC, datetime, timedelta
from importlib.resources import files

import pytest
from click.testing import CliRunner

import siting
from siting._calls import modes
from siting._cli import main

EXAMPLES = files("siting_cypher") / "examples"
PAST = datetime(2020, 1, 1, tzinfo=UTC)


def test_a_job_is_run_once_and_linked_to_its_run(graph, jobs, cypher):
    jobs.add(k=2, maxSize=2, name="ours", note="for Monday", concurrency=4000)
    assert (graph.work(once=True), graph.work(once=True)) == (1, 0)
    job, plan = jobs.get(), graph.plan("ours")
    assert (job["status"], job["planStatus"], job["radius"]) == ("done", "optimal", 8)
    assert job["startedAt"] <= job["finishedAt"]
    assert not {"claim", "leaseUntil", "error", "_lock"} & set(job)
    linked = cypher("MATCH (:SitingJob)-[:PRODUCED]->(run:SitingRun) RETURN run.runId AS id")
    assert linked == [{"id": plan.run_id}] == [{"id": job["runId"]}]


def test_stats_and_estimate_leave_a_result_and_no_plan(graph, jobs):
    jobs.add("stats", mode="stats", k=2, max_size=2)
    jobs.add("estimate", mode="estimate")
    graph.work(once=True)
    assert json.loads(jobs.get("stats")["result"])["radius"] == jobs.get("stats")["radius"] == 8
    assert json.loads(jobs.get("estimate")["result"])["clients"] == 3
    assert jobs.runs() == 0


BAD_JOBS = [
    ({}, 2, "k is missing"),
    ({"k": "many"}, 2, "k must be"),
    ({"k": 1, "maxSise": 2}, 2, "'max_size'"),
    ({"k": 1, "corn": "@daily"}, 2, "'cron'"),
    ({"k": 1, "mode": "stream"}, 2, "mode must be"),
    ({"k": 1, "status": "canceled"}, 2, "status must be"),
    ({"k": 1, "status": ["running"], "attempts": "x", "leaseUntil": 1}, 2, "status must be"),
    ({"status": "running", "attempts": 2**63 - 1}, 2, "k is missing"),
    ({"k": 1, "cancel": "yes"}, 2, "cancel must be"),
    ({"k": 1, "runAt": "tonight"}, 2, "runAt must be"),
    ({"k": 1, "cron": "every day"}, 2, "cron must"),
    ({"k": 1, "cron": "@daily", "timezone": "../x"}, 2, "timezone must"),
    ({"k": 1, "groupProperty": "id", "maxPerGroup": "{oops"}, 2, "max_per_group must"),
    ({"k": 1, "clientLabel": "Nobody"}, 2, "Nobody"),
    ({"k": 1, "clientQuery": "MATCH (c RETURN c"}, 2, "client_query"),
    ({"k": 1, "maxDistance": 1}, 3, "c2"),
]


def test_bad_jobs_fail_alone_and_the_command_still_exits_with_0(jobs):
    for number, (properties, _, _) in enumerate(BAD_JOBS):
        jobs.add(number, **properties)
    jobs.add("good", k=1)
    result = CliRunner().invoke(main, ["worker", "--once", "--log-format", "json"])
    assert result.exit_code == 0
    for number, (_, code, words) in enumerate(BAD_JOBS):
        job = jobs.get(number)
        assert (job["status"], job["exitCode"]) == ("failed", code), job
        assert words in job["error"]
    assert (jobs.get("good")["status"], jobs.runs()) == ("done", 1)
    events = [json.loads(line) for line in result.stderr.splitlines()]
    endings = {event["job"]: event["status"] for event in events if event["event"] == "job ended"}
    assert endings == dict.fromkeys(range(len(BAD_JOBS)), "failed") | {"good": "done"}


def test_a_job_that_the_driver_cannot_even_read_fails_alone(graph, jobs, cypher):
    cypher("CREATE (:SitingJob {k: date('+100000-01-01')})")
    jobs.add(k=1)
    graph.work(once=True)
    assert cypher("MATCH (job:SitingJob) RETURN job.status AS status ORDER BY status") == [
        {"status": "done"},
        {"status": "failed"},
    ]


def test_a_crash_fails_only_its_job_and_keeps_its_details_off_the_node(graph, jobs, monkeypatch):
    def crash(*_):
        raise MemoryError("private details")

    monkeypatch.setattr(modes, "estimate", crash)
    jobs.add("crash", mode="estimate")
    jobs.add(k=1)
    graph.work(once=True)
    assert "MemoryError" in jobs.get("crash")["error"]
    assert "private" not in jobs.get("crash")["error"]
    assert jobs.get()["status"] == "done"


def test_a_failed_job_can_be_mended_and_queued_again(graph, jobs):
    jobs.add(k=1, maxSize=1)
    graph.work(once=True)
    jobs.set(maxSize=3, status="queued")
    graph.work(once=True)
    assert jobs.get()["status"] == "done"
    assert "error" not in jobs.get()


def test_jobs_wait_for_their_time_and_the_longest_due_goes_first(graph, jobs):
    jobs.add("later", k=1, runAt=datetime.now(UTC) + timedelta(hours=1))
    jobs.add("second", k=1)
    jobs.add("first", k=1, runAt=PAST)
    assert graph.work(once=True) == 2
    assert jobs.get("first")["finishedAt"] <= jobs.get("second")["startedAt"]
    assert "status" not in jobs.get("later")


def test_a_recurring_job_waits_runs_and_outlives_a_failure(graph, jobs):
    def come_due(**changes):
        jobs.set(runAt=PAST, **changes)
        assert graph.work(once=True) == 1  # once, however many times were missed
        job = jobs.get()
        assert (job["status"], job["runAt"]) == ("scheduled", new_year)
        return job["lastStatus"], "error" in job, jobs.runs()

    jobs.add(k=1, cron="0 0 1 1 *")
    graph.work(once=True)
    new_year = jobs.get()["runAt"]
    assert new_year.to_native() == datetime(datetime.now(UTC).year + 1, 1, 1, tzinfo=UTC)
    assert jobs.runs() == 0
    assert come_due() == ("done", False, 1)
    assert come_due(maxSize=1) == ("failed", True, 1)
    assert come_due(maxSize=None) == ("done", False, 2)


@pytest.mark.parametrize("options", [{"poll": 0}, {"lease": float("nan")}, {"lease": 1e300}])
def test_bad_options_are_refused(graph, options):
    with pytest.raises(siting.InputError, match=next(iter(options))):
        graph.work(once=True, **options)


def test_the_examples_of_jobs(graph):
    def statuses():
        graph.work(once=True)
        (table,) = graph.run(EXAMPLES / "job_status.cypher")
        return table[["id", "status", "radius", "runs"]].to_numpy().tolist()

    for name in ("towns", "submit_job", "recurring_job"):
        graph.run(EXAMPLES / f"{name}.cypher")
    assert statuses() == [["depots", "done", 2, 1], ["nightly", "scheduled", 2, 1]]
    graph.run(EXAMPLES / "cancel_job.cypher", {"id": "nightly"})
    assert statuses() == [["depots", "done", 2, 1], ["nightly", "cancelled", 2, 1]]
