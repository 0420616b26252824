"""Job nodes, workers, and a way to hold a job still in mid-run."""

import contextlib
import subprocess
import sys
import threading
import time
from concurrent.futures import ThreadPoolExecutor

import pytest

import siting
from siting._neo4j.plans.locks import ensure_constraints, turn

PATIENCE = 120  # seconds; only a test that fails waits so long


class Jobs:
    def __init__(self, cypher):
        self._cypher = cypher

    def add(self, id="job", **properties):
        self._cypher("CREATE (job:SitingJob) SET job = $all", all={"id": id, **properties})

    def set(self, id="job", **changes):
        self._cypher("MATCH (job:SitingJob {id: $id}) SET job += $changes", id=id, changes=changes)

    def get(self, id="job"):
        (row,) = self._cypher("MATCH (job:SitingJob {id: $id}) RETURN job", id=id)
        return row["job"]

    def runs(self):
        return self._cypher("RETURN COUNT { (:SitingRun) } AS runs")[0]["runs"]

    def wait_for(self, condition, id="job"):
        """The job, once it meets a Cypher condition."""
        text = f"MATCH (job:SitingJob {{id: $id}}) WHERE {condition} RETURN job"
        return self._wait(text, id=id)["job"]

    def wait_until_blocked(self):
        self._wait("SHOW TRANSACTIONS YIELD status WHERE status STARTS WITH 'Blocked'")

    def _wait(self, text, **parameters):
        deadline = time.monotonic() + PATIENCE
        while not (rows := self._cypher(text, **parameters)):
            assert time.monotonic() < deadline, (text, self._cypher("MATCH (j:SitingJob) RETURN j"))
            time.sleep(0.05)
        return rows[0]


@pytest.fixture
def jobs(cypher, line):
    line(clients=[0, 1, 2], sites=[0, 10])
    return Jobs(cypher)


@pytest.fixture
def writes_held(graph):
    """While this is open, a job that comes to write the default plan waits there."""
    ensure_constraints(graph._runner)
    return lambda: turn(graph._runner, "default")


@pytest.fixture
def working(cypher):
    """Keep a worker going on a thread, for the length of a `with` block."""

    @contextlib.contextmanager
    def start(**options):
        stop = threading.Event()
        with siting.connect() as graph, ThreadPoolExecutor(1) as pool:
            worker = pool.submit(graph.work, **{"poll": 0.1, "stop": stop} | options)
            try:
                yield
            finally:
                stop.set()
            worker.result(PATIENCE)

    return start


@pytest.fixture
def spawn(cypher):
    """Start `siting worker` as a process."""
    processes = []

    def start(*flags):
        command = [sys.executable, "-m", "siting", "worker", "--poll", "0.1", *flags]
        processes.append(subprocess.Popen(command, stderr=subprocess.PIPE, text=True))
        return processes[-1]

    yield start
    for process in processes:
        process.kill()
        process.communicate()
