"""The whole life of a small job: a new process reads a file, solves and prints."""

import os
import subprocess
import sysconfig
import tempfile
import time
from pathlib import Path

import pandas as pd

from benchmarks import instances
from benchmarks.harness import Bench

JOBS = {"no rules": [], "max_size": ["--max-size", "14"], "outliers": ["--outliers", "2"]}


def cold_start(bench: Bench) -> None:
    target = "`siting stats` on 40 points, k=3, in under 3 s once the compiled loops are cached."
    table = bench.table("Cold start", target, ["Job", "First run ever", "Seconds"])
    with tempfile.TemporaryDirectory() as folder:
        clients = Path(folder, "clients.csv")
        frame = pd.DataFrame(instances.scattered_points(40), columns=["x", "y"])
        frame.to_csv(clients, index_label="id")
        for name in filter(bench.wants, JOBS):
            arguments = ["stats", "--clients", str(clients), "-k", "3", *JOBS[name]]
            first, later = (_seconds(arguments, cache=Path(folder, name)) for _ in range(2))
            table.row(name, first, later, met=later < 3)


def _seconds(arguments: list[str], cache: Path) -> float:
    command = [str(Path(sysconfig.get_path("scripts"), "siting")), *arguments]
    environment = os.environ | {"NUMBA_CACHE_DIR": str(cache)}
    began = time.perf_counter()
    subprocess.run(command, env=environment, check=True, stdout=subprocess.DEVNULL)
    return time.perf_counter() - began
