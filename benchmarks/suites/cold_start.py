"""The whole life of a job in a new process, with and without the compiled loops in the cache."""

import json
import os
import subprocess
import sysconfig
import tempfile
import time
from importlib.resources import files
from pathlib import Path

import pandas as pd

from benchmarks import instances
from benchmarks.harness import Bench, percent
from siting._cli import demo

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
            first, later = (_run(arguments, cache=Path(folder, name))[0] for _ in range(2))
            table.row(name, first, later, met=later < 3)


def first_run(bench: Bench) -> None:
    target = "With an empty cache, the gap is at most a point above that of the next run."
    table = bench.table(
        "The first run", target, ["Job", "Gap", "Seconds", "Next gap", "Next seconds"]
    )
    with tempfile.TemporaryDirectory() as folder:
        places = pd.read_csv(str(files("siting._cli.demo") / "places.csv"), keep_default_na=False)
        tables = {
            "places": places,
            "towns": places[places["population"] >= demo.SMALLEST_SITE],
            "points": pd.DataFrame(instances.scattered_points(3_000, "towns"), columns=["x", "y"]),
        }
        for name, frame in tables.items():
            frame.to_csv(Path(folder, f"{name}.csv"), index_label="id")
        jobs = {
            "Swiss places with rules": "--clients places.csv --facilities towns.csv -k 8 "
            "--min-size 20 --max-size 180 --outliers 15 --time-limit 25",
            "balanced, 8 s": "--clients points.csv -k 10 --min-size 270 --max-size 330 "
            "--time-limit 8",
        }
        for name in filter(bench.wants, jobs):
            arguments = ["stats", "--json", *jobs[name].split()]
            runs = [_run(arguments, cache=Path(folder, name), folder=folder) for _ in range(2)]
            (first, first_gap), (later, gap) = ((seconds, _gap(text)) for seconds, text in runs)
            table.row(
                name, percent(first_gap), first, percent(gap), later, met=first_gap <= gap + 0.01
            )


def _gap(output: str) -> float:
    plan = json.loads(output)
    return plan["radius"] / plan["lower_bound"] - 1


def _run(arguments: list[str], cache: Path, folder: str | None = None) -> tuple[float, str]:
    """The seconds taken, and the output."""
    command = [str(Path(sysconfig.get_path("scripts"), "siting")), *arguments]
    environment = os.environ | {"NUMBA_CACHE_DIR": str(cache)}
    began = time.perf_counter()
    output = subprocess.check_output(command, env=environment, cwd=folder, text=True)
    return time.perf_counter() - began, output
