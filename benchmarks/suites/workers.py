"""The speed-up from a second Dask worker, on a cluster of processes on this machine."""

import time
from collections.abc import Callable
from functools import partial
from typing import Any

import pandas as pd

import siting
from benchmarks import instances
from benchmarks.harness import Bench, percent
from benchmarks.runs import warm_up

Work = Callable[..., Any]


def workers(bench: Bench) -> None:
    target = "Each worker has one thread, and so has the caller. In brackets, the largest gap left."
    columns = ["Work", "No cluster", "One worker", "Two workers", "Speed-up over one worker"]
    table = bench.table("Seconds on a Dask cluster", target, columns)
    points = instances.tsplib_points(bench.data, "d657")
    d657 = pd.DataFrame(points, columns=["x", "y"]).reset_index(names="id")
    swiss = instances.places_in("CH")
    shared = {"concurrency": 1, **bench.options(60)}
    work: dict[str, Work] = {
        "sweep: d657, k=5 to 24": partial(siting.sweep, clients=d657, k=range(5, 25), **shared),
        "solve: Switzerland, k=10, to a gap of 3%": partial(
            siting.solve, clients=swiss, k=10, max_size=200, gap=0.03, **shared
        ),
    }
    for name in filter(bench.wants, work):
        results = [_timed(work[name]), *(_on_cluster(work[name], count) for count in (1, 2))]
        cells = [f"{seconds:.2f} ({percent(gap)})" for seconds, gap in results]
        _, (one, _), (two, _) = results
        table.row(name, *cells, one / two)


def _on_cluster(work: Work, count: int) -> tuple[float, float]:
    from distributed import Client, LocalCluster

    options = {"threads_per_worker": 1, "host": "127.0.0.1", "dashboard_address": "127.0.0.1:0"}
    with LocalCluster(n_workers=count, **options) as cluster, Client(cluster) as client:
        client.run(warm_up)
        return _timed(partial(work, scheduler=cluster.scheduler_address))


def _timed(work: Work) -> tuple[float, float]:
    """The seconds taken and the largest gap, which shows when the time limit ended the work."""
    began = time.perf_counter()
    result = work()
    plans = [result] if isinstance(result, siting.Plan) else result.plans.values()
    return time.perf_counter() - began, max(plan.gap for plan in plans)
