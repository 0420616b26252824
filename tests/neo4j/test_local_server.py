"""`siting db` and `siting demo`. The restart in test_crashes shows that the data is kept."""

import json
import os
import shutil
import signal
import socket
import subprocess
import sys
from types import SimpleNamespace

import psutil
import pytest

import siting
from siting._cli import demo as example
from siting._neo4j.server import LocalServer, launch, stopping
from siting._neo4j.server.launch import free_port


@pytest.fixture
def home(server, cypher, monkeypatch):
    monkeypatch.setenv("SITING_HOME", str(server.home))
    return server.home


def test_it_listens_on_loopback_only_and_reports_to_nobody(server, cypher):
    sockets = server._process().net_connections()
    open_ports = [one for one in sockets if one.status != psutil.CONN_ESTABLISHED]
    assert open_ports and all(one.laddr.ip.endswith("127.0.0.1") for one in open_ports)
    rows = cypher("""SHOW SETTINGS YIELD name, value WHERE name IN ['dbms.usage_report.enabled',
        'client.allow_telemetry', 'server.http.enabled', 'dbms.fleet_manager.enabled',
        'server.fleet_discovery.enabled'] RETURN DISTINCT value""")
    assert rows == [{"value": "false"}]


def test_its_password_is_generated_and_private(server, home, cli):
    password = server.auth[1]
    with pytest.raises(siting.DatabaseError, match="password"):
        siting.connect(server.uri, ("neo4j", "neo4j"))
    assert (home / "server.json").stat().st_mode & 0o077 == 0
    assert password not in " ".join(server._process().cmdline()) + cli("db", "status")
    assert password in cli("db", "status", "--show-password")


def test_a_second_start_finds_the_first(server, home, cli):
    pid = server._process().pid
    assert cli("db", "start", "--json")["uri"] == server.uri
    assert server._process().pid == pid
    assert "belongs to Neo4j" in cli("db", "start", "--neo4j-version", "4.4.0", code=2)


def test_a_process_that_took_over_the_id_is_not_the_server(tmp_path, monkeypatch, cli):
    monkeypatch.setenv("SITING_HOME", str(tmp_path))
    state = {"version": "5.26.30", "password": "x", "pid": os.getpid()}
    (tmp_path / "server.json").write_text(json.dumps(state))
    assert "stopped" in cli("db", "status", code=1)
    assert "not running" in cli("db", "stop")


def test_a_start_that_fails_says_why(server, tmp_path):
    (tmp_path / "conf").mkdir()
    conf = tmp_path / "conf" / "neo4j.conf"
    conf.write_text("server.memory.heap.max_size=plenty\r\n", encoding="utf-8-sig")  # as Notepad
    for built in "plugins", "launcher":
        shutil.copytree(server.home / built, tmp_path / built)
    with pytest.raises(siting.DatabaseError, match=r"did not start.*Xmxplenty"):
        LocalServer(tmp_path).start(server.version, port=0)


def test_it_is_out_of_reach_of_this_terminal(server, driver):
    assert os.getsid(server._process().pid) != os.getsid(0)


@pytest.mark.parametrize(("may_leave_job", "flags"), [(True, 0x9000200), (False, 0x8000200)])
def test_on_windows_it_asks_for_a_hidden_console_of_its_own(monkeypatch, may_leave_job, flags):
    """Only the request is checked, against the numbers that Windows has for these flags."""

    class Popen(subprocess.Popen):
        def __new__(cls, command, creationflags, **streams):
            if creationflags & 0x1000000 and not may_leave_job:
                raise PermissionError
            return creationflags

    windows = SimpleNamespace(
        Popen=Popen,
        DEVNULL=None,
        CREATE_NEW_PROCESS_GROUP=0x200,
        CREATE_BREAKAWAY_FROM_JOB=0x1000000,
        CREATE_NO_WINDOW=0x8000000,
    )
    monkeypatch.setattr(launch, "subprocess", windows)
    monkeypatch.setattr(launch, "sys", SimpleNamespace(platform="win32"))
    assert launch._detached(["java"], None, None) == flags


@pytest.mark.very_last
def test_it_stops_cleanly_without_a_signal(server, home, cli, monkeypatch):
    """On Windows, any signal would kill it."""
    process, log = server._process(), home / "logs" / "neo4j.log"
    before = log.stat().st_size
    for kill in "terminate", "kill", "send_signal":
        monkeypatch.setattr(psutil.Process, kill, lambda *_: pytest.fail("A signal was sent."))
    assert "Stopped" in cli("db", "stop")
    assert not process.is_running()
    assert b"Stopped." in log.read_bytes()[before:]


@pytest.mark.parametrize(
    ("launcher", "ended_by"),
    [([], signal.SIGTERM), (["Launcher"], signal.SIGKILL)],
    ids=["an earlier release started it", "it does not react"],
)
def test_a_server_that_does_not_watch_the_file_still_stops(
    tmp_path, monkeypatch, launcher, ended_by
):
    ended = []
    monkeypatch.setattr(stopping, "STOP_SECONDS", 0.2 if launcher else 20)
    monkeypatch.setattr(psutil.Process, "wait", lambda *_, **__: ended.append(child.wait()))
    program = [sys.executable, "-c", "print(flush=True); input()", *launcher]
    pipes = {"stdin": subprocess.PIPE, "stdout": subprocess.PIPE}
    with subprocess.Popen([*program, f"--home-dir={tmp_path}"], **pipes) as child:
        child.stdout.readline()
        state = {"version": "5.26.30", "password": "x", "pid": child.pid}
        (tmp_path / "server.json").write_text(json.dumps(state))
        assert LocalServer(tmp_path).stop()
    assert ended == [-ended_by]


def test_a_path_that_java_cannot_read_is_refused(tmp_path, monkeypatch):
    monkeypatch.setattr(launch.locale, "getencoding", lambda: "cp1252")
    with pytest.raises(siting.InputError, match=r"'Ł'.*cp1252.*M2_REPO"):
        launch.launch(tmp_path, "5.26.30", 0, [tmp_path / "Łucja" / "neo4j.jar"])


def test_a_port_in_use_is_passed_over():
    with socket.create_server(("127.0.0.1", 0)) as taken:
        port = taken.getsockname()[1]
        assert free_port(port) != port
    assert free_port(port) == port


@pytest.mark.slow
def test_the_demo_uses_the_local_server_and_its_own_labels(
    home, cli, cypher, town, everything, tmp_path, monkeypatch
):
    monkeypatch.setenv("NEO4J_URI", "not the demo's business")
    monkeypatch.chdir(tmp_path)
    nodes, links = everything()

    output = cli("demo")
    assert "GeoNames" in output and example.QUERY in output
    assert "max_distance is broken" in output and "Opened 1 site: 'Lugano'" in output
    assert "Winterthur" in (tmp_path / "siting-demo.html").read_text(encoding="utf-8")
    depots = cypher(example.QUERY)
    assert len(depots) == 8 and sum(row["places"] for row in depots) == 776
    assert max(row["longest_trip"] for row in depots) <= 100
    assert example.CALL in output and len(cypher(example.CALL)) == 5

    cypher("""MATCH (n) WHERE all(label IN labels(n) WHERE label STARTS WITH 'Siting')
        CALL (n) { DETACH DELETE n } IN TRANSACTIONS OF 5 ROWS""")
    assert everything() == (nodes, links)
