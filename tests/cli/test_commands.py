"""The four modes, their output and their exit codes."""

import csv
import errno
import io
import json
import os
import pty
import signal
import subprocess
import sys
from pathlib import Path

import click
import numpy as np
import pytest
from click.testing import CliRunner

from siting._cli import main
from siting._model.config import Config, Sources

FILES = "--clients c.csv --facilities f.csv"
SITING = [sys.executable, "-m", "siting"]


@pytest.fixture(autouse=True)
def _files(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    Path("c.csv").write_text("id,x,y,kind\n007,0,0,a\n=1+1,1,0,a\nZoë,2,0,b\n", encoding="utf-8")
    Path("f.csv").write_text("id,x,y\n1,0,0\n2,10,0\n")


def siting(line, *more, exit_code=0, **options):
    result = CliRunner().invoke(main, [*line.split(), *more], catch_exceptions=False, **options)
    assert result.exit_code == exit_code, result.output
    return result


def radius(line, *more):
    return json.loads(siting(f"stats --json {line}", *more).stdout)["radius"]


def test_stats_prints_a_summary_and_nothing_else():
    result = siting(f"stats {FILES} -k 2 --max-size 2")
    assert result.stdout.splitlines()[:3] == [
        "Read 3 clients from c.csv (ids in 'id') and 2 sites from f.csv (ids in 'id')",
        "Distance: points (straight lines on a plane), in the data's own unit",
        "Radius 8, optimal (proved)",
    ]
    assert "client 'Zoë' to site 2" in result.stdout
    assert result.stdout.splitlines()[-3].split() == [
        "cluster",
        "facility",
        "size",
        "load",
        "radius",
    ]
    assert result.stderr == ""


def test_only_stream_has_the_assignments_in_its_json():
    stats, stream = (
        json.loads(siting(f"{mode} {FILES} -k 1 --json").stdout) for mode in ("stats", "stream")
    )
    assert stream.keys() - stats.keys() == {"assignments"}
    assert [row["client"] for row in stream["assignments"]] == ["007", "=1+1", "Zoë"]


def test_stream_is_csv_in_which_no_name_is_a_formula():
    text = siting(f"stream {FILES} -k 1").stdout_bytes.decode("utf-8-sig")
    assert list(csv.reader(io.StringIO(text))) == [
        ["client", "facility", "cluster", "distance"],
        ["007", "1", "0", "0.0"],
        ["'=1+1", "1", "0", "1.0"],
        ["Zoë", "1", "0", "2.0"],
    ]


@pytest.mark.parametrize(
    ("flags", "expected"),
    [
        ("--k 2 --maxSize 2 --colocate", 2),
        ("-k 2 --max_size 1,2", 8),
        ("-k 2 --min-size 1 --min-size 2", 8),
        ("-k 1 --required 2", 10),
        ("-k 2 --required 1,2 --min-load 1", 8),
        ('-k 2 --group-property kind --max-per-group {"a":1}', 9),
    ],
)
def test_flags(flags, expected):
    assert radius(f"{FILES} {flags}") == expected


def test_flags_override_the_config_file():
    Path("job.toml").write_text(
        'clients = "c.csv"\nfacilities = "f.csv"\nk = 2\nmaxSize = 2\ncolocate = true'
    )
    assert radius("--config job.toml") == 2
    assert radius("--config job.toml --no-colocate") == 8
    assert radius("--config job.toml --no-colocate --max-size 3") == 2


def test_estimate_counts_without_solving():
    figures = json.loads(siting(f"estimate {FILES} --max-distance 0 --json").stdout)
    assert (figures["clients"], figures["facilities"], figures["distance"]) == (3, 2, "points")
    assert f"{figures['memory_bytes'] / 2**20:.0f} MiB" in siting(f"estimate {FILES}").stdout


def test_report_is_written():
    siting(f"stats {FILES} -k 1 --report new/plan.html")
    assert "007" in Path("new/plan.html").read_text(encoding="utf-8")


@pytest.mark.parametrize(
    "line", ["stats --report out", "stream --report out", "sweep --plot out", "sweep --csv out"]
)
def test_a_closed_pipe_costs_no_file(line, monkeypatch):
    def closed(*_, **__):
        raise BrokenPipeError(errno.EPIPE, "Broken pipe")

    for name in ("echo", "secho"):
        monkeypatch.setattr(click, name, closed)
    siting(f"{line} {FILES} -k 1", exit_code=1)
    assert "optimal" in Path("out").read_text(encoding="utf-8").lower()


@pytest.mark.parametrize(
    ("line", "exit_code", "message"),
    [
        (f"stats {FILES}", 2, "k is missing"),
        (f"stats {FILES} -k two", 2, "k must be"),
        (f"stats {FILES} -k 1 --max-sise 2", 2, "--max-size"),
        (f"stats {FILES} -k 1 --report c.csv/plan.html", 2, "not a folder"),
        (f"sweep {FILES} -k 1 --csv c.csv/rows.csv", 2, "not a folder"),
        ("stats --clients none.csv -k 1", 2, "no file none.csv"),
        (f"write {FILES} -k 1", 2, "siting load"),
        ("stats -k 1 --sheet Towns", 2, "applies to files"),
        ("stat", 2, "Did you mean 'stats'"),
        (f"stats {FILES} -k 1 --max-size 2 --json", 3, "max_size"),
        ("stats -k 1", 5, "siting db start"),
    ],
)
def test_failures_go_to_standard_error_with_their_code(line, exit_code, message):
    result = siting(line, exit_code=exit_code)
    assert message in result.stderr
    assert result.stdout == ""


def test_help_has_every_command_and_key():
    overview, flags = siting("--help").stdout, siting("stats -h").stdout
    assert all(f"\n  {name} " in overview for name in main.list_commands(None))
    assert all(f"--{key.replace('_', '-')}" in flags for key in Config.keys() | Sources.keys())


@pytest.mark.parametrize("command", ["stats", "sweep", "score"])
def test_help_lists_the_flags_by_topic(command):
    sections = {
        part.partition(":")[0]: part for part in siting(f"{command} -h").stdout.split("\n\n")
    }
    topics = {"-k": "The question", "--outliers": "Who is served", "--json": "Output"}
    assert all(f"\n  {flag}" in sections[topic] for flag, topic in topics.items())


@pytest.mark.parametrize("line", ["--log-format json stats", "stats --log-format json"])
def test_logs_are_lines_of_json(line):
    lines = siting(f"{line} {FILES} -k 1").stderr.splitlines()
    first, *_, last = map(json.loads, lines)
    assert (first["event"], first["clients"]) == ("solving", 3)
    assert (last["event"], last["radius"]) == ("solved", 2)


def test_a_failure_is_the_last_log_line_and_shows_no_password():
    environment = {"SITING_LOG_FORMAT": "json", "NEO4J_PASSWORD": "open-sesame"}
    line = "stats -k 1 --clients bolt://me:hunter2@host/open-sesame"
    result = siting(line, env=environment, exit_code=2)
    assert json.loads(result.stderr)["error"] == "InputError"
    assert "bolt://***@host/***" in result.stderr


def test_a_small_job_leaves_the_heavy_libraries_unloaded():
    done = subprocess.run(
        [sys.executable, "-X", "importtime", *SITING[1:], "stats", "-k", "1", *FILES.split()],
        capture_output=True,
        text=True,
        check=True,
    )
    imported = {line.rpartition("|")[2].strip() for line in done.stderr.splitlines()}
    assert imported & {"pandas", "neo4j", "jinja2", "openpyxl", "distributed", "jgo"} == {"pandas"}


def interrupt_at_first_plan(*arguments):
    """Run on a terminal, and press Ctrl-C when the progress display shows a radius."""
    terminal, its_end = pty.openpty()
    hard = ["-k", "40", "--max-size", "80", "--json"]
    with subprocess.Popen(
        [*SITING, *arguments, *hard],
        stdout=subprocess.PIPE,
        stderr=its_end,
        env=os.environ | {"TERM": "xterm"},
        preexec_fn=lambda: signal.signal(signal.SIGINT, signal.SIG_DFL),
    ) as process:
        os.close(its_end)
        shown = b""
        while b"Radius" not in shown:
            shown += os.read(terminal, 4096)
        process.send_signal(signal.SIGINT)
        plan = json.loads(process.stdout.read())
    os.close(terminal)
    return plan, process.returncode


@pytest.fixture
def scattered():
    points = np.random.default_rng(0).random((3000, 2))
    np.savetxt("many.csv", points, delimiter=",", header="x,y", comments="")
    return "many.csv"


def test_ctrl_c_prints_the_best_plan_so_far(scattered):
    plan, exit_code = interrupt_at_first_plan("stats", "--clients", scattered)
    assert (plan["interrupted"], exit_code) == (True, 0)
    assert sum(cluster["size"] for cluster in plan["clusters"]) == 3000


def test_ctrl_c_writes_nothing(scattered, graph, cypher):
    graph.load(clients=scattered)
    plan, exit_code = interrupt_at_first_plan("write", "--facility-label", "Client")
    assert (plan["interrupted"], "run_id" in plan, exit_code) == (True, False, 130)
    assert cypher("MATCH ()-[r:ASSIGNED_TO]->() RETURN count(r) AS n") == [{"n": 0}]


def test_the_modes_on_a_graph(line, cypher):
    line(clients=[0, 1, 2], sites=[0, 10])
    assert json.loads(siting("estimate --json").stdout)["edges"] == 6
    assert radius("-k 2 --max-size 2") == 8
    assert cypher("MATCH ()-[r:ASSIGNED_TO]->() RETURN r") == []
    written = json.loads(siting("write -k 2 --max-size 2 --name winter --json").stdout)
    assert (written["relationships_written"], "assignments" in written) == (3, False)
    assert cypher(
        "MATCH ()-[r:ASSIGNED_TO {plan: 'winter'}]->() RETURN DISTINCT r.runId AS id"
    ) == [{"id": written["run_id"]}]
