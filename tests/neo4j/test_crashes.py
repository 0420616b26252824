"""Whatever dies, and whenever, the graph holds the old plan or the new one, whole."""

import itertools
import multiprocessing
import signal
import threading
import time

import pytest

import siting
from siting._model.config import Config
from siting._neo4j import runner
from siting._neo4j.plans.writing import write_plan
from siting._neo4j.reading.snapshot import read_dataset
from siting._planning.solving import make_plan


@pytest.fixture
def write(graph, server, town):
    """Store a plan that is solved already, so that every commit counted is one of the write's."""
    snapshot = read_dataset(graph._runner, Config())
    plans = {k: make_plan(snapshot.dataset, Config.parse({"k": k})) for k in (1, 2)}

    def store(k, uri=server.uri):
        with siting.connect(uri, server.auth) as graph:
            return write_plan(graph._runner, plans[k], snapshot)

    return store


def commits_of(proxy, action):
    """The numbers of an action's commits, after the one that tests the connection."""
    proxy.at_commit(None)
    action()
    return range(2, proxy.commits + 1)


@pytest.mark.filterwarnings("ignore:.*fork.*:DeprecationWarning")
@pytest.mark.slow
def test_a_writer_killed_at_any_commit(graph, write, proxy, either_way, shipped, assert_only):
    write(1)
    radii = set()
    for number in commits_of(proxy, lambda: write(2, proxy.uri)):
        assert_only(write(1))  # which clears what the last victim left
        writer = multiprocessing.get_context("fork").Process(target=write, args=(2, proxy.uri))
        proxy.at_commit(number, writer.kill, deliver=False)
        writer.start()
        writer.join()
        assert writer.exitcode == -signal.SIGKILL

        rows, plan = shipped("read_plan", name="default"), graph.plan()
        assert [row["runId"] for row in rows] == [plan.run_id] * 6
        assert max(row["distance"] for row in rows) == plan.radius
        assert len(plan.assignments) == 6
        radii.add(plan.radius)
    assert radii == {9, 1}
    assert_only(write(1))


@pytest.mark.parametrize("deliver", [True, False], ids=["answer lost", "commit lost"])
def test_a_connection_lost_in_any_commit_stores_the_run_once(
    graph, write, proxy, either_way, deliver, assert_only
):
    write(1)
    for number in commits_of(proxy, lambda: write(2, proxy.uri)):
        runs = len(graph.runs())
        proxy.at_commit(number, proxy.cut, deliver)
        plan = write(2, proxy.uri)
        assert proxy.fired
        assert_only(plan)
        assert len(graph.runs()) == runs + 1


@pytest.mark.filterwarnings("ignore:.*fork.*:DeprecationWarning")
def test_a_drop_clears_what_a_killed_first_writer_left(
    graph, cypher, write, proxy, tiny_batches, everything
):
    before = everything()
    for number in itertools.count(2):
        writer = multiprocessing.get_context("fork").Process(target=write, args=(2, proxy.uri))
        proxy.at_commit(number, writer.kill, deliver=False)
        writer.start()
        writer.join()
        if cypher("MATCH ()-[r:ASSIGNED_TO]->() RETURN r"):
            break
    with pytest.raises(siting.InputError, match="no plan"):
        graph.plan()
    graph.drop()
    assert everything() == before


def test_a_server_that_stays_away_is_given_up_on(graph, write, proxy, monkeypatch, assert_only):
    monkeypatch.setattr(runner, "RECONNECT_SECONDS", 0.2)
    write(1)
    switch = commits_of(proxy, lambda: write(1, proxy.uri))[-2]
    old = graph.plan()
    proxy.at_commit(switch, proxy.__exit__, deliver=False)
    with pytest.raises(siting.DatabaseError, match=r"out of reach.*`siting runs` shows which"):
        write(2, proxy.uri)
    assert_only(old)


def test_a_connection_that_went_stale_during_the_solve(server, proxy, town, assert_only):
    with siting.connect(proxy.uri, server.auth) as graph:
        assert_only(graph.write(k=2, on_progress=lambda _: proxy.cut()))


@pytest.mark.slow
@pytest.mark.last
def test_a_restart_of_the_server_does_not_lose_the_solve(
    graph, server, write, proxy, tiny_batches, assert_only
):
    """The server goes down with half of the new plan staged, and the writer waits for it."""
    write(1)
    halfway = len(commits_of(proxy, lambda: write(1, proxy.uri))) // 2
    restart = threading.Thread(target=server.restart)

    def go_down():
        restart.start()
        while graph._runner._is_up():
            time.sleep(0.05)

    proxy.at_commit(halfway, go_down)
    plan = write(2, proxy.uri)
    restart.join()
    assert_only(plan)
    assert graph.runs()["radius"].tolist() == [1, 9, 9]
