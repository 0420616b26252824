"""One scenario of a sweep. This is all that a cluster's worker runs."""

import threading
from dataclasses import dataclass
from typing import NamedTuple

from siting._model.config import Config
from siting._model.dataset import Dataset
from siting._model.errors import InfeasibleError, TimeLimitError
from siting._model.plan import Plan, with_nodes
from siting._planning.solving import OnProgress, make_plan


class Scenario(NamedTuple):
    """The values of the keys that can be swept. None is no limit."""

    k: int | None
    outliers: int | None
    max_distance: float | None  # in the data's unit

    def is_within(self, other: "Scenario") -> bool:
        """Whether no limit is looser than the other's."""
        pairs = zip(self, other, strict=True)
        return all(
            theirs is None or (ours is not None and ours <= theirs) for ours, theirs in pairs
        )


@dataclass(frozen=True)
class Outcome:
    """A plan, or the reason that there is none."""

    status: str
    plan: Plan | None = None
    reason: str | None = None


def solve_scenario(
    dataset: Dataset,
    config: Config,
    start: Plan | None,
    on_progress: OnProgress | None = None,
    stop: threading.Event | None = None,
) -> Outcome:
    """The plan comes without its nodes, which would otherwise cross the network with it."""
    try:
        plan = make_plan(
            dataset, config, start=start, on_progress=on_progress, stop=stop, in_a_sweep=True
        )
    except InfeasibleError as error:
        reasons = " ".join(reason["message"] for reason in error.reasons)
        return Outcome("infeasible", reason=reasons or str(error))
    except TimeLimitError as error:
        return Outcome("undecided", reason=str(error))
    return Outcome(plan.status, with_nodes(plan, None, None))
