"""What a comparison found."""

import math
from collections import Counter
from dataclasses import dataclass, field
from pathlib import Path
from typing import TYPE_CHECKING, Any

import numpy as np
import pandas as pd

from siting._model.errors import a_few, counted
from siting._model.objectives import value_name, value_unit
from siting._model.plan import Plan, context_of, importance_of, percent, readable
from siting._views.layers import Layer, as_geodataframe, own_system, require_layer, shapes_of
from siting._views.positions import points_to_export
from siting._views.saving import PathLike
from siting._views.tiles import chosen_tiles

if TYPE_CHECKING:
    from siting._views.report.comparison import Change

_FIGURES = ("radius", "value", "total_distance", "mean_distance", "served_share")


@dataclass(frozen=True, eq=False, repr=False)
class Comparison:
    """The difference from one plan to another.

    Attributes:
        opened, closed: The ids of the sites that only the later, or only the earlier, plan has.
        clients: A row per client of either plan. `outcome` is "gained" (a shorter trip, or served
            and was not), "lost" (the reverse), "same", "added" or "removed" (it is in only one
            plan). `moved` says that both plans serve it, from different sites. A client with
            several sites has a list of them, and its longest trip as its distance. Where
            clients have an `importance`, that is the last column.
        unit: The unit of the distances, as the plans' key `unit` gave it.
    """

    radius_before: float
    radius_after: float
    opened: list[Any]
    closed: list[Any]
    clients: pd.DataFrame
    unit: str | None = None
    _plans: tuple[Plan, ...] = field(default=(), kw_only=True)  # with their clients weighed alike

    @property
    def figures(self) -> pd.DataFrame:
        """The radius, total_distance, mean_distance and served_share, `before` and `after`.

        The `value` is among them if both plans measure it in the same way.
        """
        names = [name for name in _FIGURES if name != "value" or self._has_one_value]
        rows = [[getattr(plan, name) for plan in self._plans] for name in names]
        return pd.DataFrame(rows, index=names, columns=["before", "after"])

    @property
    def sites(self) -> pd.DataFrame:
        """A row per site of either plan, with the importance that it serves `before` and `after`.

        Its `outcome` is "opened", "closed" or "kept".
        """
        old, new = map(_served_by_site, self._plans)
        kept = [site for site in new if site in old]
        outcomes = {"opened": self.opened, "closed": self.closed, "kept": kept}
        rows = [
            (site, outcome, old.get(site), new.get(site))
            for outcome, sites in outcomes.items()
            for site in sites
        ]
        table = pd.DataFrame(rows, columns=["facility", "outcome", "before", "after"], dtype=object)
        return table.astype({"before": float, "after": float})

    @property
    def moved(self) -> pd.DataFrame:
        """The clients that go to another site."""
        return self.clients[self.clients["moved"]]

    @property
    def gained(self) -> pd.DataFrame:
        """The clients that are better off: the newly served, then by the distance saved."""
        return self._with("gained").sort_values("change", na_position="first", kind="stable")

    @property
    def lost(self) -> pd.DataFrame:
        """The clients that are worse off: the new outliers, then by the distance added."""
        lost = self._with("lost")
        return lost.sort_values("change", ascending=False, na_position="first", kind="stable")

    @property
    def changes(self) -> pd.DataFrame:
        """The clients for whom anything differs."""
        return self.clients[self.clients["moved"] | (self.clients["outcome"] != "same")]

    def report(
        self,
        path: PathLike = "comparison.html",
        *,
        tiles: bool | str = False,
        tile_credit: str | None = None,
    ) -> Path:
        """Write one HTML page with both plans, and who gains and loses. See `siting.report`."""
        from siting._views.report.comparison import write_comparison

        chosen = chosen_tiles(tiles, tile_credit)
        return write_comparison(self._change, path, chosen, gained=self.gained, lost=self.lost)

    def to_geodataframe(self, layer: str = "clients") -> Any:
        """The table `clients` or `sites`, with each one's point or area."""
        require_layer(layer, ("clients", "sites"))
        table = self.clients if layer == "clients" else self.sites
        before, after = self._plans
        located = after if context_of(after).clients else before
        points_to_export(located, self.clients["client"], "A GeoDataFrame")
        system = own_system(located)
        old, new = (
            shapes_of(
                one.clients if layer == "clients" else one.facilities,
                table.iloc[:, 0],
                system,
                True,
            )
            for one in (context_of(before), context_of(after))
        )
        return as_geodataframe(Layer(table, np.where(pd.isna(new), old, new), system))

    def to_dict(self) -> dict[str, Any]:
        """The counts and the changed clients as plain values, ready for JSON."""
        outcomes = Counter(self.clients["outcome"])
        changes = self.changes.astype(object)
        return {
            **{
                f"{name}_{when}": figure
                for name, figures in self.figures.to_dict("index").items()
                for when, figure in figures.items()
            },
            "opened": self.opened,
            "closed": self.closed,
            "moved": len(self.moved),
            **{name: outcomes[name] for name in ("gained", "lost", "same", "added", "removed")},
            "changes": changes.where(changes.notna(), None).to_dict("records"),
        }

    def __repr__(self) -> str:
        lines = [f"{name} {before} -> {after}" for name, (before, after) in self._shown().items()]
        for verb, sites in ("Opened", self.opened), ("Closed", self.closed):
            if sites:
                lines.append(f"{verb} {counted(len(sites), 'site')}: {a_few(sites, 10)}")
        lines.append(
            f"Of {counted(len(self.clients), 'client')}, {len(self.moved):,} moved, "
            f"{len(self.gained):,} gained and {len(self.lost):,} lost"
        )
        for outcome, which in ("added", "second"), ("removed", "first"):
            if count := len(self._with(outcome)):
                lines.append(f"Only in the {which} plan: {counted(count, 'client')}")
        return "\n".join(lines)

    def _repr_html_(self) -> str:
        from siting._views.report.comparison import comparison_in_a_notebook

        return comparison_in_a_notebook(self._change)

    @property
    def _change(self) -> "Change":
        from siting._views.report.comparison import Change

        return Change(self._plans, self.clients, self.sites, self._has_one_value)

    @property
    def _has_one_value(self) -> bool:
        before, after = map(_measure_of_value, self._plans)
        return before == after

    def _shown(self) -> dict[str, list[str]]:
        """The value first. The weighted figures follow if either question turns on them."""
        plans, config = self._plans, context_of(self._plans[1]).config
        shown = {}
        if self._has_one_value:
            values = [readable(plan.value, value_unit(config)) for plan in plans]
            shown[value_name(config).capitalize()] = values
        shown["Radius"] = [readable(plan.radius, self.unit) for plan in plans]
        if any(
            one.status == "given" or context_of(one).config.speaks_of_importance for one in plans
        ):
            shown["Mean trip"] = [readable(plan.mean_distance, self.unit) for plan in plans]
            shown["Share served"] = [percent(plan.served_share) for plan in plans]
        return shown

    def _with(self, outcome: str) -> pd.DataFrame:
        return self.clients[self.clients["outcome"] == outcome]


def _measure_of_value(plan: Plan) -> tuple[Any, ...]:
    config = context_of(plan).config
    reach = config.max_distance if plan.objective == "coverage" else None
    return plan.objective, config.opening_cost, reach, math.isnan(plan.value)


def _served_by_site(plan: Plan) -> dict[Any, float]:
    served = dict.fromkeys(plan.clusters["facility"], 0.0)
    weights = importance_of(plan, plan.assignments["client"]).tolist()
    for site, weight in zip(plan.assignments["facility"].tolist(), weights, strict=True):
        served[site] = served.get(site, 0) + weight
    return served
