"""What a sweep found."""

from dataclasses import dataclass, field
from functools import cached_property
from pathlib import Path
from typing import TYPE_CHECKING, Any

import pandas as pd

from siting._model.config import Config
from siting._model.errors import InputError
from siting._model.numbers import finite
from siting._model.plan import Plan, figures_of
from siting._planning.sweep.ranges import SWEPT
from siting._planning.sweep.scenario import Outcome, Scenario
from siting._views.saving import PathLike
from siting._views.tiles import chosen_tiles

if TYPE_CHECKING:
    from siting._views.report.sweep import Scenarios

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
    "max_distance",
    "value",
    "bound",
    "gap",
    "total_distance",
    "served_share",
)
_FIGURES = (
    *("radius", "lower_bound", "value", "bound", "gap"),
    *("total_distance", "mean_distance", "served_share"),
)


@dataclass(frozen=True, eq=False, repr=False)
class Sweep:
    """The plans for ranges of `k`, `outliers` or `max_distance`.

    Attributes:
        interrupted: The sweep was stopped by hand, and has only the scenarios done until then.
        read, notes: As on a plan, for all the scenarios together.
    """

    _outcomes: dict[Scenario, Outcome]
    _axis: str = "k"
    _config: Config = field(default_factory=Config)  # the keys that stay fixed
    interrupted: bool = False
    read: list[str] = field(default_factory=list)
    notes: list[str] = field(default_factory=list)

    @cached_property
    def plans(self) -> dict[tuple[Any, ...], Plan]:
        """The plan of each scenario that has one, by `(k, outliers)`. None stands for no limit.

        Where `max_distance` is swept too, that is the third part of the key.
        """
        width = 3 if self._sweeps_distance else 2
        return {scenario[:width]: one.plan for scenario, one in self._outcomes.items() if one.plan}

    @property
    def _sweeps_distance(self) -> bool:
        has_limits = any(scenario.max_distance is not None for scenario in self._outcomes)
        return has_limits and self._config.max_distance is None

    @cached_property
    def table(self) -> pd.DataFrame:
        """A row per scenario, with its keys and its figures.

        Its `status` is that of its plan, or "infeasible" or "undecided" with a `reason`. `saved` is
        how much better the value is than in the scenario before it.
        """
        rows = [_row(scenario, outcome) for scenario, outcome in self._outcomes.items()]
        numbers = dict.fromkeys([*_FIGURES, "max_distance"], float)
        table = pd.DataFrame(rows, columns=COLUMNS).astype(numbers)
        lines = table.groupby([name for name in SWEPT if name != self._axis], dropna=False)
        costs = self._config.goal.sense * table["value"]
        return table.assign(saved=costs.groupby(lines.ngroup()).shift() - costs)

    def plot(
        self,
        path: PathLike = "sweep.html",
        *,
        title: str | None = None,
        tiles: bool | str = False,
        tile_credit: str | None = None,
    ) -> Path:
        """Write one HTML page that says what each step buys. See `siting.report` for the rest."""
        from siting._views.report.sweep import write_sweep

        chosen, texts = chosen_tiles(tiles, tile_credit), {"read": self.read, "notes": self.notes}
        return write_sweep(self._scenarios, path, title, chosen, **texts)

    def to_geodataframe(self, layer: str = "sites") -> Any:
        """That layer of every plan, each row with its scenario's k, outliers and max_distance."""
        from siting._views.layers import as_geodataframe, layer_of

        layers = [
            as_geodataframe(layer_of(one.plan, layer, "A GeoDataFrame"), scenario._asdict())
            for scenario, one in self._outcomes.items()
            if one.plan
        ]
        if not layers:
            raise InputError("No scenario has a plan. The column 'reason' of `table` says why.")
        return pd.concat(layers, ignore_index=True)

    def _repr_html_(self) -> str:
        from siting._views.report.sweep import sweep_in_a_notebook

        return sweep_in_a_notebook(self._scenarios, self.notes)

    @property
    def _scenarios(self) -> "Scenarios":
        from siting._views.report.sweep import Scenarios

        plans = {row: one.plan for row, one in enumerate(self._outcomes.values()) if one.plan}
        keys = [name for name in SWEPT if self.table[name].notna().any()]
        config = self._config
        return Scenarios(
            self.table, plans, keys, self._axis, config.title, config.shown, config.unit
        )

    def to_dict(self) -> dict[str, Any]:
        """The table as plain values, ready for JSON."""
        rows = [
            {name: finite(cell) if isinstance(cell, float) else cell for name, cell in row.items()}
            for row in self.table.to_dict("records")
        ]
        return {
            "scenarios": rows,
            "interrupted": self.interrupted,
            "read": list(self.read),
            "notes": list(self.notes),
        }

    def __repr__(self) -> str:
        return shown_table(self).to_string(index=False, na_rep="")


def shown_table(sweep: Sweep) -> pd.DataFrame:
    """The columns that say something under this objective, in the order to read them in."""
    table, config = sweep.table, sweep._config
    keys = [name for name in ("k", "outliers") if table[name].notna().any()]
    keys += ["max_distance"] * sweep._sweeps_distance
    if config.goal.is_radius:
        figures = ["radius", "lower_bound", "saved", "mean_distance", "served"]
    else:
        figures = ["value", "bound", "saved", "radius", "mean_distance", "served"]
    figures += ["served_share"] * config.speaks_of_importance
    return table[[*keys, "status", *figures]]


def _row(scenario: Scenario, outcome: Outcome) -> dict[str, Any]:
    plan = outcome.plan
    return {
        **scenario._asdict(),
        "status": outcome.status,
        **{name: getattr(plan, name, None) for name in _FIGURES},
        "served": figures_of(plan).n_served if plan else 0,
        "sites": list(dict.fromkeys(plan.clusters["facility"])) if plan else [],
        "reason": outcome.reason,
    }
