"""What a sweep found."""

import math
from dataclasses import dataclass, field
from functools import cached_property
from pathlib import Path
from typing import Any

import pandas as pd

from siting._model.config import Config
from siting._model.plan import Plan
from siting._planning.sweep.scenario import Outcome
from siting._views.saving import PathLike

COLUMNS = (
    "k",
    "outliers",
    "status",
    "radius",
    "lower_bound",
    "saved",
    "mean_distance",
    "served",
    "sites",
    "reason",
)


@dataclass(frozen=True, eq=False, repr=False)
class Sweep:
    """The plans for a range of `k` or of `outliers`.

    Attributes:
        table: A row per scenario. Its `status` is that of its plan, or "infeasible" or
            "undecided" with a `reason`. `saved` is how far the radius fell from the scenario
            before it.
        plans: The plan of each scenario that has one, by `(k, outliers)`.
        interrupted: The sweep was stopped by hand, and has only the scenarios done until then.
        read, notes: As on a plan, for all the scenarios together.
    """

    _outcomes: dict[tuple[int, int], Outcome]
    _axis: str = "k"
    _config: Config = field(default_factory=Config)
    interrupted: bool = False
    read: list[str] = field(default_factory=list)
    notes: list[str] = field(default_factory=list)

    @cached_property
    def plans(self) -> dict[tuple[int, int], Plan]:
        return {scenario: one.plan for scenario, one in self._outcomes.items() if one.plan}

    @cached_property
    def table(self) -> pd.DataFrame:
        rows = [_row(*scenario, outcome) for scenario, outcome in self._outcomes.items()]
        table = pd.DataFrame(rows, columns=COLUMNS).astype({"radius": float})
        line = "outliers" if self._axis == "k" else "k"
        return table.assign(saved=table.groupby(line)["radius"].shift() - table["radius"])

    def plot(self, path: PathLike = "sweep.html") -> Path:
        """Write one HTML page, which works offline, with the plot and the table."""
        from siting._views.report.sweep import write_sweep

        return write_sweep(
            self.table,
            self._axis,
            list(self.plans.values()),
            self._config,
            path,
            read=self.read,
            notes=self.notes,
        )

    def to_dict(self) -> dict[str, Any]:
        """The table as plain values, ready for JSON."""
        rows = self.table.astype(object).where(self.table.notna(), None).to_dict("records")
        return {
            "scenarios": rows,
            "interrupted": self.interrupted,
            "read": list(self.read),
            "notes": list(self.notes),
        }

    def __repr__(self) -> str:
        return self.table.drop(columns=["sites", "reason"]).to_string(index=False, na_rep="")


def _row(k: int, outliers: int, outcome: Outcome) -> dict[str, Any]:
    plan = outcome.plan
    return {
        "k": k,
        "outliers": outliers,
        "status": outcome.status,
        "radius": plan.radius if plan else math.nan,
        "lower_bound": plan.lower_bound if plan else math.nan,
        "mean_distance": plan.assignments["distance"].mean() if plan else math.nan,
        "served": plan.assignments["client"].nunique() if plan else 0,
        "sites": list(dict.fromkeys(plan.clusters["facility"])) if plan else [],
        "reason": outcome.reason,
    }
