import os
import socket
import sys
import threading
import time
from concurrent.futures import ThreadPoolExecutor

import numpy as np
import pandas as pd
import pytest

import siting
from siting._planning.scheduler import remote, session
from siting._planning.scheduler.workers import Holder, Workers
from siting._planning.sweep import running, scenario


def points(count):
    positions = np.random.default_rng(0).uniform(0, 100, (count, 2))
    return pd.DataFrame(positions, columns=["x", "y"]).reset_index(names="id")


def radii(**keys):
    return siting.sweep(clients=points(60), k="2..7", **keys).table["radius"].tolist()


def test_the_data_is_sent_once_and_reaches_a_worker_that_joins_later(cluster):
    sent = []

    class Data:
        def __reduce__(self):
            sent.append(self)
            return str, ("payload",)

    def visit(data):
        time.sleep(0.1)
        return data, os.getpid()

    with remote(cluster.address, Data()) as workers:
        assert workers.slots == 2
        sent_at_first = len(sent)
        interrupted = [workers.submit(visit) for _ in range(10)]
        cluster.kill_a_busy_worker()
        assert {future.result(60)[0] for future in interrupted} == {"payload"}

        cluster.fill(2)
        visits = {future.result(60) for future in [workers.submit(visit) for _ in range(8)]}
        assert [data for data, _ in visits] == ["payload"] * 2
    assert len(sent) == sent_at_first > 0
    assert cluster.holders() == []


def test_a_task_is_told_when_its_caller_has_left(cluster, tmp_path):
    def wait_for_stop(folder, stop):
        (folder / "began").touch()
        (folder / "ended").write_text(str(stop.wait(60)))

    with remote(cluster.address, tmp_path) as workers:
        workers.submit_stoppable(wait_for_stop)
        cluster.wait_until((tmp_path / "began").exists)
    ended = tmp_path / "ended"
    assert cluster.wait_until(lambda: ended.exists() and ended.read_text()) == "True"


def test_the_next_run_clears_the_data_of_a_killed_one_but_not_of_a_live_one(cluster):
    cluster.client.register_plugin(Holder("left behind"), name=f"{session.PREFIX}Client-gone")
    with remote(cluster.address, "first") as first, remote(cluster.address, "second"):
        assert len(cluster.holders()) == 2
        assert first.submit(str.upper).result(60) == "FIRST"


def test_a_sweep_survives_a_worker_killed_in_mid_run(cluster, monkeypatch, tmp_path):
    expected = radii()
    monkeypatch.setattr(scenario, "make_plan", None)  # Only the workers can solve now.
    with ThreadPoolExecutor() as background:
        killing = background.submit(cluster.kill_a_busy_worker)
        result = siting.sweep(clients=points(60), k="2..7", scheduler=cluster.address)
        killing.result()
    assert result.table["radius"].tolist() == expected
    assert siting.export(result.plans[2, 0], tmp_path / "plan.geojson").exists()
    assert cluster.address not in result.plot(tmp_path / "sweep.html").read_text(encoding="utf-8")


def test_a_sweep_over_distances_gives_on_a_cluster_what_it_does_alone(cluster, monkeypatch):
    keys = {"objective": "coverage", "importance": "x", "k": 2, "max_distance": "20..40:10"}
    expected = siting.sweep(points(20), **keys).table
    monkeypatch.setattr(scenario, "make_plan", None)  # Only the workers can solve now.
    found = siting.sweep(points(20), scheduler=cluster.address, **keys).table
    assert found["value"].tolist() == pytest.approx(expected["value"].tolist())
    assert (found["saved"][1:] > 0).all()


def test_one_solve_uses_the_workers_and_survives_losing_one(cluster, monkeypatch):
    futures, submit = [], Workers._submit

    def spy(self, task):
        futures.append(submit(self, task))
        return futures[-1]

    def answered():
        return any(one.done() and not one.cancelled() and not one.exception() for one in futures)

    def kill_then_stop():
        try:
            cluster.kill_a_busy_worker()
            cluster.wait_until(answered)
        finally:
            stop.set()

    monkeypatch.setattr(Workers, "_submit", spy)
    stop = threading.Event()
    with ThreadPoolExecutor() as background:
        watching = background.submit(kill_then_stop)
        keys = {"k": 30, "max_size": 35, "time_limit": 120, "scheduler": cluster.address}
        plan = siting.solve(points(1000), stop=stop, **keys)
        watching.result()
    assert len(plan.assignments) == 1000
    assert plan.clusters["size"].max() <= 35


def test_a_cluster_without_workers_is_refused_and_a_lost_one_is_done_without(
    empty_cluster, monkeypatch
):
    with monkeypatch.context() as patch:
        patch.setattr(session, "CONNECT_SECONDS", 2)
        with pytest.raises(siting.InputError, match="has no workers"):
            radii(scheduler=empty_cluster.address)

    monkeypatch.setattr(running, "PATIENCE_SECONDS", 0)
    empty_cluster.fill(1)
    found = radii(
        scheduler=empty_cluster.address, on_progress=lambda _: empty_cluster.kill("scheduler")
    )
    assert found == radii()


def test_a_scheduler_out_of_reach_is_an_input_error(monkeypatch):
    monkeypatch.setattr(session, "CONNECT_SECONDS", 0.2)
    with socket.socket() as silent:
        silent.bind(("127.0.0.1", 0))
        with pytest.raises(siting.InputError, match="out of reach"):
            siting.solve(points(5), k=2, scheduler=f"tcp://127.0.0.1:{silent.getsockname()[1]}")


def test_without_dask_the_error_names_the_extra(monkeypatch):
    monkeypatch.setitem(sys.modules, "distributed", None)
    with pytest.raises(siting.InputError, match=r"\[dask\]"):
        siting.solve(points(5), k=2, scheduler="unused")
