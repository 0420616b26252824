"""What a comparison found."""

import math
from collections import Counter
from dataclasses import dataclass, field
from pathlib import Path
from typing import TYPE_CHECKING, Any

import pandas as pd

from siting._model.errors import a_few, counted
from siting._model.figures import Overall
from siting._model.numbers import percent, readable
from siting._model.plan import Plan, context_of, figures_of, goal_of, question_of
from siting._model.summary import has_weighted_figures
from siting._views.compare.clients import most_affected
from siting._views.layers import as_geodataframe, changed_layer, own_system, require_layer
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
        radius_before, radius_after: The longest trip of each.
        opened, closed: The ids of the sites that only the later, or only the earlier, plan has.
        clients: A row per client of either plan. `outcome` is "gained" (a shorter trip, or served
            and was not), "lost" (the reverse), "same", "added" or "removed" (it is in only one
            plan). `moved` says that both plans serve it, from different sites. A client with
            several sites has a list of them, and its longest trip as its distance. Where
            `served_before` or `served_after` is false, `nearest_*` and `nearest_distance_*` have
            its nearest open site. Where clients have an `importance`, that is the last column.
        unit: The unit of the distances, if it is known.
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

        The `value` is among them if both plans measure it in the same way. Each plan's trips are
        those of the clients that it serves.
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
        gained = most_affected(self._with("gained"))
        return gained.sort_values("change", na_position="first", kind="stable")

    @property
    def lost(self) -> pd.DataFrame:
        """The clients that are worse off: the new outliers, then by the distance added."""
        lost = most_affected(self._with("lost"))
        return lost.sort_values("change", ascending=False, na_position="first", kind="stable")

    @property
    def changes(self) -> pd.DataFrame:
        """The clients for whom anything differs."""
        return self.clients[self.clients["moved"] | (self.clients["outcome"] != "same")]

    def report(
        self,
        path: PathLike = "comparison.html",
        *,
        title: str | None = None,
        tiles: bool | str = False,
        tile_credit: str | None = None,
    ) -> Path:
        """Write one HTML page with both plans, and who gains and loses. See `siting.report`."""
        from siting._views.report.comparison import write_comparison

        chosen = chosen_tiles(tiles, tile_credit)
        gained, lost = most_affected(self._with("gained")), most_affected(self._with("lost"))
        return write_comparison(self._change, path, title, chosen, gained=gained, lost=lost)

    def to_geodataframe(self, layer: str = "clients") -> Any:
        """The table `clients` or `sites`, with each one's point or area and its own columns."""
        require_layer(layer, ("clients", "sites"))
        table = self.clients if layer == "clients" else self.sites
        before, after = self._plans
        located = after if context_of(after).clients else before
        points_to_export(located, self.clients["client"], "A GeoDataFrame")
        contexts = map(context_of, self._plans)
        sides = [one.clients if layer == "clients" else one.facilities for one in contexts]
        return as_geodataframe(changed_layer(table, sides, own_system(located)))

    def to_dict(self) -> dict[str, Any]:
        """The counts and the changed clients as plain values, ready for JSON."""
        outcomes = Counter(self.clients["outcome"])
        changes = self.changes.astype(object)
        is_plain = changes.notna() & (changes != math.inf)
        overall = dict(zip(("before", "after"), self._overall, strict=False))
        return {
            **{
                f"{name}_{when}": figure
                for name, figures in self.figures.to_dict("index").items()
                for when, figure in figures.items()
            },
            **{
                f"overall_{name}_{when}": getattr(trips, name)
                for name in ("radius", "mean_distance")
                for when, trips in overall.items()
            },
            "opened": self.opened,
            "closed": self.closed,
            "moved": len(self.moved),
            **{name: outcomes[name] for name in ("gained", "lost", "same", "added", "removed")},
            "changes": changes.where(is_plain, None).to_dict("records"),
        }

    def __repr__(self) -> str:
        lines = [f"{name} {before} -> {after}" for name, (before, after) in self._shown().items()]
        for verb, sites in ("Opened", self.opened), ("Closed", self.closed):
            if sites:
                lines.append(f"{verb} {counted(len(sites), 'site')}: {a_few(sites, 10)}")
        outcomes = Counter(self.clients["outcome"])
        lines.append(
            f"Of {counted(len(self.clients), 'client')}, {len(self.moved):,} moved, "
            f"{outcomes['gained']:,} gained and {outcomes['lost']:,} lost"
        )
        for outcome, which in ("added", "second"), ("removed", "first"):
            if count := outcomes[outcome]:
                lines.append(f"Only in the {which} plan: {counted(count, 'client')}")
        return "\n".join(lines)

    def _repr_html_(self) -> str:
        from siting._views.report.comparison import comparison_in_a_notebook

        return comparison_in_a_notebook(self._change)

    @property
    def _change(self) -> "Change":
        from siting._views.report.comparison import Change

        return Change(self._plans, self.clients, self.sites, self._has_one_value, self._overall)

    @property
    def _has_one_value(self) -> bool:
        before, after = map(_measure_of_value, self._plans)
        return before == after

    @property
    def _overall(self) -> list[Overall]:
        """Both plans' trips with those left out counted too, if both are known."""
        known = list(filter(None, (figures_of(plan).overall for plan in self._plans)))
        return known if len(known) == len(self._plans) else []

    def _shown(self) -> dict[str, list[str]]:
        """The value first. The weighted figures follow if either question turns on them."""
        plans, question = self._plans, question_of(self._plans[1])
        leaves_some_out = any(figures_of(plan).n_unserved for plan in plans)
        whose = " of those served" * leaves_some_out
        shown = {}
        if self._has_one_value and not question.goal.is_radius:
            values = [plan.value for plan in plans]
            shown[question.goal.value_name.capitalize()] = _pair(
                values, question.value_unit(self.unit)
            )
        shown[f"Radius{whose}"] = _pair([plan.radius for plan in plans], self.unit)
        if any(map(has_weighted_figures, plans)):
            shown[f"Mean trip{whose}"] = _pair([plan.mean_distance for plan in plans], self.unit)
            shown["Share served"] = [percent(plan.served_share) for plan in plans]
        if leaves_some_out and (overall := self._overall):
            whose = " who can reach a site" * any(trips.n_cut_off for trips in overall)
            whose = f"of all{whose}, with those left out at their nearest open site,"
            shown[f"Radius {whose}"] = _pair([trips.radius for trips in overall], self.unit)
            means = [trips.mean_distance for trips in overall]
            shown[f"Mean trip {whose}"] = _pair(means, self.unit)
        return shown

    def _with(self, outcome: str) -> pd.DataFrame:
        return self.clients[self.clients["outcome"] == outcome]


def _measure_of_value(plan: Plan) -> tuple[Any, ...]:
    question = question_of(plan)
    reach = question.max_distance if goal_of(plan).covers else None
    return plan.objective, question.opening_cost, reach, math.isnan(plan.value)


def _pair(numbers: list[float], unit: str | None) -> list[str]:
    before, after = numbers
    if math.isclose(before, after):
        return [readable(after, unit)] * 2
    return [readable(before, unit, beside=after), readable(after, unit, beside=before)]


def _served_by_site(plan: Plan) -> dict[Any, float]:
    served: dict[Any, float] = {}
    amounts = figures_of(plan).by_cluster["importance"].tolist()
    for site, importance in zip(plan.clusters["facility"].tolist(), amounts, strict=True):
        served[site] = served.get(site, 0) + importance
    return served
