"""One stay on a cluster: connect, send the data once, and take it back."""

import logging
from collections.abc import Iterator
from contextlib import contextmanager, suppress

from distributed import Client, Scheduler

from siting._model.errors import InputError
from siting._planning.scheduler.workers import REPLY_SECONDS, Holder, Workers

CONNECT_SECONDS = 10
PREFIX = "siting-for-"

log = logging.getLogger(__name__)


@contextmanager
def session(address: str, data: object) -> Iterator[Workers]:
    with _connect(address) as client:
        name = f"{PREFIX}{client.id}"
        try:
            _await_worker(client, address)
            _hand_over(client, address, name, data)
            workers = Workers(client, name)
            log.info("cluster ready", extra={"slots": workers.slots})
            yield workers
        finally:
            _take_back(client, name)


def _connect(address: str) -> Client:
    try:
        return Client(address, timeout=CONNECT_SECONDS, set_as_default=False)
    except (OSError, ValueError, TypeError) as error:
        raise InputError(
            f"The Dask scheduler at {address!r} is out of reach ({error}). Check that it runs and "
            "that the address has the form tcp://host:8786, or leave scheduler out."
        ) from error


def _await_worker(client: Client, address: str) -> None:
    try:
        client.wait_for_workers(1, timeout=CONNECT_SECONDS)
    except TimeoutError:
        raise InputError(
            f"The Dask scheduler at {address!r} has no workers. "
            f"Start some with: dask worker {address}"
        ) from None


def _hand_over(client: Client, address: str, name: str, data: object) -> None:
    try:
        for stale in client.run_on_scheduler(_left_by_killed_callers):
            _take_back(client, stale)
        client.register_plugin(Holder(data), name=name)
    except Exception as error:  # Whatever the far side raised.
        raise InputError(
            f"The Dask cluster at {address!r} could not take the data ({error!r}). Install the "
            "same version of neo4j-siting on its scheduler and on every worker."
        ) from error


def _take_back(client: Client, name: str) -> None:
    # The result is in hand whatever state the cluster is in, and the next run tidies up.
    with suppress(Exception):
        if client.status == "running" and client.scheduler:
            unregister = client.scheduler.unregister_worker_plugin
            client.sync(unregister, name=name, callback_timeout=REPLY_SECONDS)


def _left_by_killed_callers(dask_scheduler: Scheduler) -> list[str]:
    ours = (name for name in dask_scheduler.worker_plugins if name.startswith(PREFIX))
    return [name for name in ours if name.removeprefix(PREFIX) not in dask_scheduler.clients]
