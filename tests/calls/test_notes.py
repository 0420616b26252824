"""A note reaches the user at every way in, and `strict` makes it an error."""

import json

import pandas as pd
import pytest
from click.testing import CliRunner

import siting
from siting._cli import main

WORDS = "capacity counts every client as 1"
KEYS = {"k": 1, "capacity": 9}
TOWNS = pd.DataFrame({"id": ["<a>", "b"], "x": [0, 3], "y": 0, "people": 2})

pytestmark = pytest.mark.filterwarnings("ignore::siting.SitingWarning")


@pytest.fixture
def towns(saved):
    return saved(TOWNS.to_csv(index=False))


@pytest.fixture
def stored(graph):
    graph.load(clients=TOWNS, facilities=TOWNS)


def test_the_warning_points_at_the_callers_line():
    with pytest.warns(siting.SitingWarning, match=WORDS) as caught:
        plan = siting.solve(TOWNS, **KEYS)
    assert [one.filename for one in caught] == [__file__]
    assert str(plan).endswith(f"Note: {plan.notes[0]}") and plan.to_dict()["notes"] == plan.notes


def test_a_sweep_warns_once(tmp_path):
    with pytest.warns(siting.SitingWarning, match=WORDS) as caught:
        sweep = siting.sweep(TOWNS, k=[1, 2], capacity=9)
    assert len(caught) == 1 and sweep.notes == sweep.plans[2, 0].notes
    assert WORDS in sweep.plot(tmp_path / "sweep.html").read_text(encoding="utf-8")


@pytest.mark.parametrize("command", ["stats", "stream", "estimate", "sweep"])
def test_a_command_shows_a_note_once(towns, cli, command):
    arguments = [command, "--clients", str(towns), "-k", "1", "--capacity", "9"]
    result = CliRunner().invoke(main, arguments)
    assert (result.stdout + result.stderr).count(f"Note: {WORDS}") == 1
    assert result.stdout.startswith("client," if command == "stream" else "Read 2 clients")
    assert WORDS in cli(*arguments, "--json")["notes"][0]
    assert WORDS in cli(*arguments, "--strict", code=2)
    logged = CliRunner().invoke(main, [*arguments, "--log-format", "json"]).stderr.splitlines()
    assert sum(WORDS in json.loads(line)["event"] for line in logged) == 1


def test_an_infeasible_problem_has_the_notes(towns, cli):
    assert WORDS in cli("stats", "--clients", towns, "-k", 1, "--capacity", 1, code=3)


def test_the_page_says_what_was_read_and_keeps_a_unit_as_text(towns, tmp_path):
    plan = siting.solve(towns, **KEYS, unit="<b>laps")
    page = siting.report(plan, tmp_path / "plan.html").read_text(encoding="utf-8")
    assert page.index("Read 2 clients from table0.csv") < page.index("<h1>") < page.index(WORDS)
    assert "the longest trip is 3 &lt;b&gt;laps" in page
    assert "b>laps" not in page and "b\\u003elaps" not in page and str(tmp_path) not in page


def test_the_run_node_and_a_script_have_the_notes(graph, cypher, stored):
    (rows,) = graph.run("CALL siting.write($keys) YIELD notes", keys=KEYS)
    (notes,) = rows["notes"]
    assert WORDS in notes[0]
    assert cypher("MATCH (run:SitingRun) RETURN run.notes AS notes") == [{"notes": notes}]
    assert graph.plan().notes == graph.estimate(KEYS)["notes"] == notes


def test_strict_writes_nothing(graph, stored, everything):
    before = everything()
    with pytest.raises(siting.InputError, match=WORDS) as raised:
        graph.write(KEYS, strict=True)
    assert len(raised.value.notes) == 1 and everything() == before
    graph.write(KEYS, strict=True, demand_property="people")


@pytest.mark.parametrize(
    ("more", "status"),
    [
        ({"mode": "write"}, "done"),
        ({"mode": "stats"}, "done"),
        ({"mode": "estimate"}, "done"),
        ({"strict": True}, "failed"),
        ({"capacity": 1}, "failed"),
    ],
)
def test_a_jobs_node_has_the_notes(graph, cypher, stored, more, status):
    cypher("CREATE (job:SitingJob) SET job = $keys", keys=KEYS | more)
    graph.work(once=True)
    (job,) = cypher("MATCH (job:SitingJob) RETURN job.status AS status, job.notes AS notes")
    assert job["status"] == status and WORDS in job["notes"][0]


def test_a_remark_under_the_name_notes_is_not_lost(graph, cypher, stored):
    cypher("CREATE (:SitingJob {k: 1, notes: 'mine'})")
    graph.work(once=True)
    (job,) = cypher("MATCH (job:SitingJob) RETURN job.error AS error, job.notes AS notes")
    assert job["notes"] == "mine" and "'note'" in job["error"]


def test_the_unit_is_shown_wherever_a_distance_is(graph, cli, stored):
    written = cli("write", "-k", 1, "--unit", "laps")
    assert "Radius 3 laps" in written and "radius (laps)" in written
    cli("write", "-k", 2, "--unit", "laps", "--name", "two")
    assert "3 laps" in cli("verify") and "laps" in cli("runs")
    assert "Radius 3 laps -> 0 laps" in cli("compare", "default", "two")
    assert "saved (laps)" in cli("sweep", "-k", "1..2", "--unit", "laps")
    assert "max_distance 1 laps" in cli(
        "stats",
        "-k",
        1,
        "--unit",
        "laps",
        "--max-distance",
        1,
        "--facility-query",
        "MATCH (f:Facility {id: 'b'}) RETURN f",
        code=3,
    )
