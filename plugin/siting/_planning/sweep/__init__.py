"""What does one more site buy? One dataset, solved over ranges of some keys."""

import threading
from contextlib import suppress
from dataclasses import replace

from siting._model.config import Config
from siting._model.dataset import Dataset
from siting._model.notes import announce
from siting._model.plan import with_nodes
from siting._model.units import in_unit
from siting._planning import doubts
from siting._planning.problem import build_problem
from siting._planning.room import Room
from siting._planning.solving import OnProgress
from siting._planning.sweep.ranges import SWEPT, Ranges, split_ranges
from siting._planning.sweep.result import Sweep
from siting._planning.sweep.running import Runner
from siting._planning.sweep.scenario import Scenario

__all__ = ["Sweep", "split_ranges", "sweep"]


def sweep(
    dataset: Dataset,
    config: Config,
    ranges: Ranges,
    *,
    on_progress: OnProgress | None = None,
    stop: threading.Event | None = None,
) -> Sweep:
    """Solve for every combination of the values from `split_ranges`, each within the time limit.

    Ctrl-C, or setting `stop`, gives the scenarios done so far.
    """
    limits = {
        in_unit("max_distance", given, dataset.unit): given
        for given in ranges.get("max_distance", [config.max_distance])
    }
    configs = {
        Scenario(k, outliers, limit): config.replace(
            k=k, outliers=outliers, max_distance=limits[limit], scheduler=None
        )
        for limit in sorted(limits, key=lambda limit: limit or 0)
        for outliers in ranges["outliers"]
        for k in ranges["k"]
    }
    for earlier_plans, keys in enumerate(configs.values()):
        Room(dataset, keys, build_problem(dataset, keys), earlier_plans).require()
    notes = doubts.before_solving(dataset, [*configs.values()][-1])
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
    axis = next((name for name in SWEPT if len(ranges.get(name, ())) > 1), "k")
    return Sweep(
        outcomes,
        axis,
        config,
        interrupted,
        read=list(dataset.read),
        notes=notes + late,
    )
