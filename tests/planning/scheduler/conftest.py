"""A real Dask scheduler and real workers, each a process on loopback."""

import json
import subprocess
import sys
import time

import pytest
from distributed import Client

LOOPBACK = ["--host", "127.0.0.1", "--no-dashboard", "--dashboard-address", "127.0.0.1:0"]


def wait_until(condition):
    deadline = time.monotonic() + 120
    while not (result := condition()):
        assert time.monotonic() < deadline, "the cluster never got there"
        time.sleep(0.02)
    return result


class Cluster:
    wait_until = staticmethod(wait_until)

    def __init__(self, folder):
        self.folder, self.processes = folder, {}

    def start(self):
        file = self.folder / "scheduler.json"
        self._launch("scheduler", "scheduler", "--port", "0", "--scheduler-file", file)
        wait_until(lambda: file.exists() and file.read_text().rstrip().endswith("}"))
        self.address = json.loads(file.read_text())["address"]
        self.client = Client(self.address, set_as_default=False)

    def fill(self, count):
        """Start workers, of one thread each, until there are this many."""
        for _ in range(count - len(self.client.nthreads())):
            name = f"worker-{len(self.processes)}"
            self._launch(name, "worker", self.address, "--name", name, "--nthreads=1", "--no-nanny")
        wait_until(lambda: len(self.client.nthreads()) == count)

    def kill(self, name):
        self.processes[name].kill()
        self.processes[name].wait()

    def kill_a_busy_worker(self):
        def busy(dask_scheduler):
            return [worker.name for worker in dask_scheduler.workers.values() if worker.processing]

        name = wait_until(lambda: self.client.run_on_scheduler(busy))[0]
        self.kill(name)
        wait_until(lambda: name not in self.client.run_on_scheduler(busy))

    def holders(self):
        plugins = self.client.run_on_scheduler(
            lambda dask_scheduler: [*dask_scheduler.worker_plugins]
        )
        return [name for name in plugins if name.startswith("siting")]

    def close(self):
        if hasattr(self, "client"):
            self.client.close()
        for name in self.processes:
            self.kill(name)

    def _launch(self, name, role, *arguments):
        command = [sys.executable, "-m", "dask", role, *LOOPBACK, *arguments]
        with (self.folder / f"{name}.log").open("w") as log:
            self.processes[name] = subprocess.Popen(command, stdout=log, stderr=log)


def running_cluster(tmp_path_factory):
    cluster = Cluster(tmp_path_factory.mktemp("dask"))
    try:
        cluster.start()
        yield cluster
    finally:
        cluster.close()


@pytest.fixture(scope="module")
def shared_cluster(tmp_path_factory):
    yield from running_cluster(tmp_path_factory)


@pytest.fixture
def cluster(shared_cluster):
    """Two live workers, whatever the test before did to them."""
    shared_cluster.fill(2)
    return shared_cluster


@pytest.fixture
def empty_cluster(tmp_path_factory):
    yield from running_cluster(tmp_path_factory)
