"""From a dataset to a plan: pose the problem, solve it, and put the names back."""

from __future__ import annotations

import contextlib
import logging
import math
import threading
import time
from collections.abc import Callable
from dataclasses import replace
from typing import Any

import ksupplier
from siting._model.config import Config, Question, Search
from siting._model.dataset import Dataset
from siting._model.errors import InputError, TimeLimitError
from siting._model.notes import announce, with_notes
from siting._model.numbers import readable
from siting._model.plan import Plan
from siting._planning import doubts
from siting._planning.problem import build_problem
from siting._planning.room import Room
from siting._planning.solution import assignment_of, plan_from

log = logging.getLogger("siting.solve")

OnProgress = Callable[[ksupplier.Progress], None]


def make_plan(
    dataset: Dataset,
    config: Config,
    *,
    start: Plan | None = None,
    on_progress: OnProgress | None = None,
    stop: threading.Event | None = None,
    in_a_sweep: bool = False,
) -> Plan:
    """Solve, from an earlier plan if there is one.

    Ctrl-C, or setting `stop`, gives the best plan so far, marked as interrupted.
    `in_a_sweep` leaves it to the caller to announce the notes, and suggests no changes.
    """
    began = time.perf_counter()
    problem = build_problem(dataset, config)
    _require_room(dataset, config, problem)
    notes = doubts.before_solving(dataset, config)
    announce([] if in_a_sweep else notes, config.strict)
    asked = {name: getattr(config, name) for name in ("objective", "k", "method")}
    log.info("solving", extra=dataset.counts | asked)

    def report(progress: ksupplier.Progress) -> None:
        fields = ["seconds", "value", "bound", "radius"]
        fields += ["lower_bound"] * config.goal.is_radius
        log.info("progress", extra={name: getattr(progress, name) for name in fields})
        if on_progress:
            on_progress(progress)

    if on_progress:  # the reading is over, though the solver may be some time with its first news
        on_progress(_before_any_plan(config))
    try:
        with _workers(config, problem) as remote:
            solution = ksupplier.solve(
                problem,
                method=config.method,
                time_limit=config.time_limit,
                gap=config.gap,
                seed=config.seed,
                concurrency=config.concurrency,
                start=None if start is None else assignment_of(start, dataset, problem.k),
                on_progress=report,
                stop=stop,
                remote=remote,
            )
    except ksupplier.Infeasible:
        from siting._planning.reasons import explain

        left = max(0.0, config.time_limit - (time.perf_counter() - began))
        error = explain(dataset, config, seconds=left, stop=stop, suggest=not in_a_sweep)
        raise with_notes(error, notes) from None
    except ksupplier.Undecided as undecided:
        if stop is not None and stop.is_set():
            raise TimeLimitError("The search was stopped before it found a plan.") from None
        if undecided.interrupted:
            raise KeyboardInterrupt from None
        message = (
            f"No plan was found in {readable(config.time_limit)} s, and none was proved "
            "impossible. Raise time_limit, or loosen a rule."
        )
        raise with_notes(TimeLimitError(message), [] if in_a_sweep else notes) from None
    except OverflowError as error:
        raise InputError(str(error)) from None

    millis = round(1000 * (time.perf_counter() - began))
    plan = plan_from(solution, problem, dataset, config, compute_millis=millis)
    late = doubts.after_solving(dataset, config, plan)
    announce([] if in_a_sweep else late, config.strict)
    plan = replace(plan, notes=notes + late)
    fields = (
        *("status", "objective", "value", "bound", "radius", "lower_bound"),
        *("interrupted", "read_millis", "compute_millis"),
    )
    log.info("solved", extra={name: getattr(plan, name) for name in fields})
    return plan


def _require_room(dataset: Dataset, config: Config, problem: ksupplier.Problem) -> None:
    """More memory would not help a problem that counting rules out, so that is said first."""
    room = Room(dataset, config, problem)
    if not room.is_enough and room.is_enough_to_count:
        from siting._planning.reasons import explain, is_counted_out

        if is_counted_out(dataset, config):
            error = explain(dataset, config, seconds=0, suggest=False)
            raise with_notes(error, doubts.before_solving(dataset, config))
    room.require()


def _before_any_plan(question: Question) -> ksupplier.Progress:
    value, bound = (math.inf, 0.0) if question.goal.sense > 0 else (0.0, math.inf)
    return ksupplier.Progress(0.0, math.inf, 0.0, value=value, bound=bound)


def _workers(search: Search, problem: ksupplier.Problem) -> contextlib.AbstractContextManager[Any]:
    if search.scheduler is None:
        return contextlib.nullcontext()
    from siting._planning.scheduler import remote

    return remote(search.scheduler, problem)
