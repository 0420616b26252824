"""Tasks on workers that already hold the data."""

import threading
from collections.abc import Callable
from concurrent.futures import Future
from contextlib import suppress
from functools import partial
from typing import Any

from distributed import Client, Worker, WorkerPlugin, get_worker

REPLY_SECONDS = 2  # Left to itself, Dask waits half a minute for a scheduler that is gone.


class Holder(WorkerPlugin):
    """The data on a worker.

    The scheduler keeps a plugin and gives it to every worker, also to one that joins later.
    Scattered data would be lost with the workers that held it.
    """

    def __init__(self, data: object) -> None:
        self.data = data

    def setup(self, worker: Worker) -> None:
        self.abandoned = threading.Event()

    def teardown(self, worker: Worker) -> None:
        self.abandoned.set()


class Workers:
    """A cluster that holds some data. When that is a problem, this is a `ksupplier.Remote`.

    Dask reruns the task of a worker that dies. If the scheduler dies, the futures are cancelled.
    """

    def __init__(self, client: Client, holder_name: str) -> None:
        self._client = client
        self._holder_name = holder_name
        self._executor = client.get_executor(pure=False)
        self.slots = self.count_threads()

    def submit(self, function: Callable[..., Any], *args: Any) -> Future[Any]:
        """Run `function(data, *args)` on some worker."""
        return self._submit(partial(_call, self._holder_name, function, args, stoppable=False))

    def submit_stoppable(self, function: Callable[..., Any], *args: Any) -> Future[Any]:
        """Like `submit`, and pass `stop`, an event that is set once the caller has left."""
        return self._submit(partial(_call, self._holder_name, function, args, stoppable=True))

    def count_threads(self) -> int:
        """The workers' threads at this moment; none if the scheduler does not answer."""
        with suppress(OSError):
            if self._client.status == "running":
                return sum(self._client.nthreads(callback_timeout=REPLY_SECONDS).values())
        return 0

    def _submit(self, task: Callable[[], Any]) -> Future[Any]:
        try:
            return self._executor.submit(task)
        except Exception as error:  # Dask has no one type for a connection that is gone.
            failed: Future[Any] = Future()
            failed.set_exception(error)
            return failed


def _call(name: str, function: Callable[..., Any], args: tuple[Any, ...], stoppable: bool) -> Any:
    holder: Any = get_worker().plugins[name]
    if stoppable:
        return function(holder.data, *args, stop=holder.abandoned)
    return function(holder.data, *args)
