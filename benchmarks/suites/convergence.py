"""The plot of radius and bound over time."""

from typing import TYPE_CHECKING

import numpy as np

from benchmarks import instances
from benchmarks.harness import Bench
from benchmarks.runs import Run, timed
from benchmarks.suites.constrained import COLUMNS, cells

if TYPE_CHECKING:
    from matplotlib.axes import Axes


def convergence(bench: Bench) -> None:
    from matplotlib.figure import Figure

    table = bench.table("Radius and bound over time", f"Drawn to {bench.plot}.", COLUMNS)
    problems = {
        "u1817, k=10": instances.tsplib(bench.data, "u1817", 10),
        "Switzerland, k=10, max_size": instances.country("CH"),
        "Germany, k=10, max_size": instances.country("DE"),
    }
    names = list(filter(bench.wants, problems))
    if not names:
        return
    figure = Figure(figsize=(3.6 * len(names), 3), layout="constrained")
    for name, axes in zip(names, figure.subplots(1, len(names), squeeze=False)[0], strict=True):
        run = timed(problems[name], **bench.options(60))
        table.row(*cells(name, run))
        _draw(axes, name, run)
    figure.axes[0].legend(frameon=False, loc="lower right")
    bench.plot.parent.mkdir(parents=True, exist_ok=True)
    figure.savefig(bench.plot, dpi=110)


def _draw(axes: "Axes", title: str, run: Run) -> None:
    seconds, radius, bound = np.array(run.history).T
    axes.step(seconds, radius, where="post", color="#2563eb", label="radius of the best plan")
    axes.step(seconds, bound, where="post", color="#d97706", label="proved lower bound")
    axes.fill_between(seconds, bound, radius, step="post", color="#64748b", alpha=0.12, lw=0)
    axes.set(title=title, xlabel="seconds", xscale="log")
    axes.xaxis.set_major_formatter("{x:g}")
    axes.tick_params(axis="x", which="minor", labelbottom=False)
    axes.spines[["top", "right"]].set_visible(False)
