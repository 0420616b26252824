"""The speed-up from a second Dask worker, on a cluster of processes on this machine."""

import time
from collections.abc import Callable
from functools import partial

import pandas as pd

import siting
from benchmarks import instances
from benchmarks.harness import Bench
from benchmarks.runs import warm_up


def workers(bench: Bench) -> None:
    target = "Each worker has one thread, and so has the caller. The work ends by proof or by gap."
    columns = ["Work", "No cluster", "One worker", "Two workers", "Speed-up over one worker"]
    table = bench.table("Seconds on a Dask cluster", target, columns)
    points = instances.tsplib_points(bench.data, "u1060")
    u1060 = pd.DataFrame(points, columns=["x", "y"]).reset_index(names="id")
    swiss = instances.places_in("CH")
    shared = {"concurrency": 1, **bench.options(60)}
    work: dict[str, Callable[..., object]] = {
        "sweep: u1060, k=5 to 20": partial(siting.sweep, clients=u1060, k=range(5, 21), **shared),
        "solve: Switzerland, k=10, to a gap of 3%": partial(
            siting.solve, clients=swiss, k=10, max_size=200, gap=0.03, **shared
        ),
    }
    for name in filter(bench.wants, work):
        alone = _seconds(work[name])
        one, two = (_seconds_on_cluster(work[name], count) for count in (1, 2))
        table.row(name, alone, one, two, one / two)


def _seconds_on_cluster(work: Callable[..., object], count: int) -> float:
    from distributed import Client, LocalCluster

    options = {"threads_per_worker": 1, "host": "127.0.0.1", "dashboard_address": None}
    with LocalCluster(n_workers=count, **options) as cluster, Client(cluster) as client:
        client.run(warm_up)
        return _seconds(partial(work, scheduler=cluster.scheduler_address))


def _seconds(work: Callable[[], object]) -> float:
    began = time.perf_counter()
    work()
    return time.perf_counter() - began
