"""What does one more site buy? One dataset, solved over a range of `k` or of `outliers`."""

import threading
from contextlib import suppress
from dataclasses import replace
from typing import Any

from siting._model.config import Config
from siting._model.dataset import Dataset
from siting._model.notes import announce
from siting._model.plan import with_nodes
from siting._planning import doubts
from siting._planning.solving import OnProgress
from siting._planning.sweep.ranges import checked_ranges, split_ranges
from siting._planning.sweep.result import Sweep
from siting._planning.sweep.running import Runner

__all__ = ["Sweep", "split_ranges", "sweep"]


def sweep(
    dataset: Dataset,
    config: Config,
    k: Any = None,
    outliers: Any = None,
    *,
    on_progress: OnProgress | None = None,
    stop: threading.Event | None = None,
) -> Sweep:
    """Solve for every pair of `k` and `outliers`, each within the time limit.

    Ctrl-C, or setting `stop`, gives the scenarios done so far.
    """
    ranges = checked_ranges(
        config.k if k is None else k, config.outliers if outliers is None else outliers
    )
    configs = {
        (k, outliers): config.replace(k=k, outliers=outliers, scheduler=None)
        for outliers in ranges["outliers"]
        for k in ranges["k"]
    }
    notes = doubts.before_solving(dataset, config.replace(k=max(ranges["k"])))
    announce(notes, config.strict)
    runner = Runner(dataset, configs, on_progress, stop or threading.Event())
    with suppress(KeyboardInterrupt):
        runner.run(config.scheduler)

    outcomes = {scenario: runner.done[scenario] for scenario in configs if scenario in runner.done}
    interrupted = len(outcomes) < len(configs)
    for scenario, outcome in outcomes.items():
        if outcome.plan:
            interrupted |= outcome.plan.interrupted
            plan = with_nodes(outcome.plan, dataset.clients, dataset.facilities)
            outcomes[scenario] = replace(outcome, plan=plan)
    found = (note for one in outcomes.values() if one.plan for note in one.plan.notes)
    late = [note for note in dict.fromkeys(found) if note not in notes][:1]  # The others are alike.
    announce(late, config.strict)
    axis = "outliers" if len(ranges["k"]) == 1 < len(ranges["outliers"]) else "k"
    return Sweep(
        outcomes,
        axis,
        config.replace(k=None, outliers=None),
        interrupted,
        read=list(dataset.read),
        notes=notes + late,
    )
