"""One timed solve, with its radius and bound over time."""

import math
import threading
import time
from dataclasses import dataclass
from typing import Any, NamedTuple

import numpy as np

import ksupplier


class Moment(NamedTuple):
    seconds: float
    radius: float
    lower_bound: float


@dataclass(frozen=True)
class Run:
    """The last moment of `history` is the result. Without a plan, its radius is infinite."""

    status: str
    history: list[Moment]
    guarantee: int | None = None

    @property
    def seconds(self) -> float:
        return self.history[-1].seconds

    @property
    def radius(self) -> float:
        return self.history[-1].radius

    @property
    def lower_bound(self) -> float:
        return self.history[-1].lower_bound

    @property
    def proved(self) -> bool:
        return self.status == "optimal"

    @property
    def gap(self) -> float:
        return self.radius / self.lower_bound - 1 if self.lower_bound else math.inf

    @property
    def seconds_to_prove(self) -> float:
        """Without the tie-break that follows the proof."""
        proofs = (moment.seconds for moment in self.history if moment.radius <= moment.lower_bound)
        return next(proofs, self.seconds)

    def seconds_until_below(self, radius: float = math.inf) -> float:
        """When the first plan below this radius was found; by default, the first plan."""
        return next((moment.seconds for moment in self.history if moment.radius < radius), math.inf)


def gap_between(value: float, bound: float) -> float:
    low, high = sorted([value, bound])
    return 0.0 if low == high else high / low - 1 if low else math.inf


def timed(problem: ksupplier.Problem, stop_below: float = -math.inf, **options: Any) -> Run:
    """Solve on the benchmark's own clock. The solver never learns `stop_below`."""
    history = []
    stop = threading.Event()
    began = time.perf_counter()

    def record(radius: float, lower_bound: float) -> None:
        history.append(Moment(time.perf_counter() - began, radius, lower_bound))

    def watch(progress: ksupplier.Progress) -> None:
        record(progress.radius, progress.lower_bound)
        if progress.radius < stop_below:
            stop.set()

    try:
        solution = ksupplier.solve(problem, on_progress=watch, stop=stop, **options)
    except ksupplier.Undecided as undecided:
        if undecided.interrupted:
            raise KeyboardInterrupt from None
        record(math.inf, history[-1].lower_bound if history else 0.0)
        return Run("no plan", history)
    if solution.interrupted and not stop.is_set():
        raise KeyboardInterrupt  # The solver absorbs Ctrl-C, which is meant for the whole run.
    record(solution.radius, solution.lower_bound)
    return Run(solution.status, history, solution.guarantee)


def warm_up() -> None:
    """Load the compiled loops, so that no row pays for them. `cold-start` measures that cost."""
    if hasattr(ksupplier, "precompile"):
        ksupplier.precompile()
        return
    # A baseline from before there was such a function.
    points = ksupplier.Points(np.random.default_rng(0).random((300, 2)))
    table = ksupplier.Table.from_matrix(points.from_clients(np.arange(300)), same_nodes=True)
    for distances in points, table:
        timed(ksupplier.Problem(distances, 12), time_limit=5)
        timed(ksupplier.Problem(distances, 4, max_size=78), time_limit=1)
