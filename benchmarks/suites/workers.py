"""What a Dask cluster gains or costs, with workers that are processes on this machine."""

import os
import threading
import time
from collections.abc import Callable
from functools import partial
from typing import Any

import pandas as pd

import siting
from benchmarks import instances
from benchmarks.harness import Bench, percent
from benchmarks.runs import warm_up
from ksupplier import Progress

Work = Callable[..., Any]

SWEEP, SMALL, LARGE = "sweep: d657", "solve: Switzerland", "solve: Germany"


def workers(bench: Bench) -> None:
    target = (
        "Each worker has one thread, and so has the caller. The workers have the lowest priority, "
        "so that the caller keeps its core as on a machine of its own. A sweep and a large "
        "solve are faster on a cluster, and a small solve takes at most 25% and a second longer. "
        "In brackets, the largest gap left."
    )
    columns = ["Work", "No cluster", "One worker", "Two workers", "Speed-up over no cluster"]
    table = bench.table("Seconds on a Dask cluster", target, columns)
    shared = {"concurrency": 1, **bench.options(60)}

    def row(name: str, work: Work, factor: float = 1.0, grace: float = 0.0) -> None:
        results = [_timed(work), *(_on_cluster(work, count) for count in (1, 2))]
        cells = [f"{seconds:.2f} ({percent(gap)})" for seconds, gap in results]
        (alone, _), _, (two, _) = results
        table.row(name, *cells, alone / two, met=two < factor * alone + grace)

    if bench.wants(SWEEP):
        points = instances.tsplib_points(bench.data, "d657")
        d657 = pd.DataFrame(points, columns=["x", "y"]).reset_index(names="id")
        row(f"{SWEEP}, k=5 to 24", partial(siting.sweep, clients=d657, k=range(5, 25), **shared))
    if bench.wants(SMALL):
        keys = {"k": 10, "max_size": 200, "gap": 0.03}
        work = partial(siting.solve, clients=instances.places_in("CH"), **keys, **shared)
        row(f"{SMALL}, k=10, to a gap of 3%", work, factor=1.25, grace=1.0)
    if bench.wants(LARGE):
        keys = {"k": 200, "redundancy": 2, "max_size": 135}
        work = partial(siting.solve, clients=instances.places_in("DE"), **keys, **shared)
        # The mark is what the caller reaches alone in a third of the time.
        radius = work(time_limit=bench.limit(20)).radius
        name = f"{LARGE}, k=200, `redundancy` 2 and `max_size`, to a radius of {radius:,.0f}"
        row(name, partial(_until, radius, work))


def _until(radius: float, work: Work, **keys: Any) -> siting.Plan:
    stop = threading.Event()

    def watch(progress: Progress) -> None:
        if progress.radius <= radius:
            stop.set()

    return work(on_progress=watch, stop=stop, **keys)


def _on_cluster(work: Work, count: int) -> tuple[float, float]:
    from distributed import Client, LocalCluster

    options = {"threads_per_worker": 1, "host": "127.0.0.1", "dashboard_address": "127.0.0.1:0"}
    with LocalCluster(n_workers=count, **options) as cluster, Client(cluster) as client:
        client.run(warm_up)
        client.run(os.nice, 19)
        return _timed(partial(work, scheduler=cluster.scheduler_address))


def _timed(work: Work) -> tuple[float, float]:
    """The seconds taken and the largest gap, which shows when the time limit ended the work."""
    began = time.perf_counter()
    result = work()
    plans = [result] if isinstance(result, siting.Plan) else result.plans.values()
    return time.perf_counter() - began, max(plan.gap for plan in plans)
