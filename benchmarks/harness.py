"""What every suite shares: the options, Markdown tables and child processes."""

import math
import multiprocessing
import os
import pickle
import resource
import subprocess
import sys
from collections.abc import Callable, Sequence
from concurrent.futures import ProcessPoolExecutor
from dataclasses import dataclass, field
from pathlib import Path
from typing import Any, TypeVar

T = TypeVar("T")


class Table:
    """A Markdown table that prints each row as it comes, and its heading with the first."""

    def __init__(self, title: str, target: str, columns: Sequence[str], verdicts: list[bool]):
        rule = _line(["---"] * (len(columns) + 1))
        self._heading = f"\n## {title}\n\n{target}\n\n{_line([*columns, 'Target'])}\n{rule}\n"
        self._verdicts = verdicts

    def row(self, *cells: object, met: bool | None = None) -> None:
        """Print a row. `met` is None where the row has no target of its own."""
        print(self._heading + _line([*map(_text, cells), self._judge(met)]), flush=True)
        self._heading = ""

    def total(self, finding: str, met: bool | None) -> None:
        """Print a finding on the rows together, unless there were none."""
        if not self._heading:
            print(f"\n{finding}. {self._judge(met).capitalize()}".rstrip(), flush=True)

    def _judge(self, met: bool | None) -> str:
        if met is None:
            return ""
        self._verdicts.append(bool(met))
        return "met" if met else "MISSED"


@dataclass(frozen=True)
class Bench:
    """The options of one invocation, and its verdicts so far."""

    data: Path
    only: str = ""
    time_scale: float = 1.0
    peers: bool = True
    stop_at_published: bool = False
    seed: int = 0
    baseline: Path | None = None
    plot: Path = Path("convergence.png")
    verdicts: list[bool] = field(default_factory=list)

    def wants(self, name: str) -> bool:
        # The added space lets "pmed1 " or "k=10 " leave out pmed10 and k=100.
        return self.only in f"{name} "

    def limit(self, seconds: float) -> float:
        return seconds * self.time_scale

    def options(self, seconds: float) -> dict[str, Any]:
        """The solver's arguments for a row whose target allows this long."""
        return {"time_limit": self.limit(seconds), "seed": self.seed}

    def table(self, title: str, target: str, columns: Sequence[str]) -> Table:
        return Table(title, target, columns, self.verdicts)


def in_child(function: Callable[..., T], *args: Any) -> tuple[T, float]:
    """Call a function in a fresh process; return its result and that process's peak MiB.

    HiGHS and OR-Tools cannot share a process. A child of the fork server, unlike a spawned one,
    does not inherit this process's peak.
    """
    with ProcessPoolExecutor(1, multiprocessing.get_context("forkserver")) as pool:
        return pool.submit(_with_peak_memory, function, *args).result()


def with_solver_of(checkout: Path, function: Callable[..., T], *args: Any) -> T:
    """Call a function in a fresh process, whose `ksupplier` is that of another checkout."""
    paths = [checkout.resolve() / "procedures", Path(__file__).parents[1]]
    environment = os.environ | {"PYTHONPATH": os.pathsep.join(map(str, paths))}
    command, call = [sys.executable, "-m", __name__], pickle.dumps((function, args))
    return pickle.loads(subprocess.check_output(command, input=call, env=environment))


def percent(fraction: float) -> str:
    return f"{fraction:z.2%}" if math.isfinite(fraction) else "-"


def _with_peak_memory(function: Callable[..., T], *args: Any) -> tuple[T, float]:
    result = function(*args)
    units_per_mib = 2**20 if sys.platform == "darwin" else 2**10
    return result, resource.getrusage(resource.RUSAGE_SELF).ru_maxrss / units_per_mib


def _line(cells: Sequence[str]) -> str:
    return f"| {' | '.join(cells)} |"


def _text(cell: object) -> str:
    if not isinstance(cell, float):
        return "-" if cell is None else str(cell)
    if not math.isfinite(cell):
        return "-"
    return f"{cell:,.3f}" if 0 < cell < 1 else f"{cell:,.2f}".removesuffix(".00")


if __name__ == "__main__":
    called, arguments = pickle.load(sys.stdin.buffer)
    pickle.dump(called(*arguments), sys.stdout.buffer)
