"""The page of a sweep: the value over the scenarios, and what each further step buys."""

from collections.abc import Iterator
from dataclasses import dataclass
from functools import cached_property
from itertools import cycle, pairwise
from pathlib import Path
from typing import Any, NamedTuple

import numpy as np
import pandas as pd

from siting._model.config import Config
from siting._model.errors import counted
from siting._model.plan import Plan, percent
from siting._views.report import wording
from siting._views.report.map import sweep_maps
from siting._views.report.page import notebook_view, shown_keys, write_page
from siting._views.report.style import PALETTE, Chart, Unit, amount, excess, new_figure, plain
from siting._views.report.view import PlanView, views_of
from siting._views.saving import PathLike
from siting._views.tiles import Tiles

_QUESTIONS = {
    "k": "What does one more site buy?",
    "outliers": "What does one more outlier buy?",
    "max_distance": "What does a longer trip buy?",
}
_AXIS_TITLES = {"k": "sites allowed (k)", "outliers": "outliers allowed", "max_distance": "limit"}
_SYMBOLS = ("circle", "square", "diamond", "triangle-up", "triangle-down", "star", "hexagon")
_MOST_NAMES = 4


class Step(NamedTuple):
    """From one scenario to the next."""

    title: str
    gain: str
    size: float  # the gain, as a fraction of the largest
    sites: str


@dataclass(frozen=True)
class Scenarios:
    """A sweep, in the shape that its page needs."""

    table: pd.DataFrame
    plans: dict[int, Plan]  # by row of the table
    keys: list[str]  # the columns that make a scenario
    axis: str  # the one of them that the steps go along

    @cached_property
    def views(self) -> dict[int, PlanView]:
        return dict(zip(self.plans, views_of([*self.plans.values()]), strict=True))

    @property
    def sample(self) -> PlanView | None:
        """Any plan, for the words and units that all share."""
        return next(iter(self.views.values()), None)

    @property
    def question(self) -> str:
        return _QUESTIONS[self.axis]

    @property
    def answer(self) -> str:
        """From the first plan to the last, where they lie on one line."""
        if not self.sample:
            return "No scenario has a plan."
        first, last = min(self.views), max(self.views)
        if first == last or self._others:
            return ""
        ends = self.plans[first], self.plans[last]
        subject = wording.value_label(self.sample)
        start, end = (wording.value_text(self.sample, plan.value, bare=True) for plan in ends)
        if self.sample.plan.objective == "coverage":
            start, end = (percent(plan.served_share) for plan in ends)
        elif _mean_tells_the_total(self.sample, *ends):
            subject = "Mean trip"
            start, end = (self._unit.format(plan.mean_distance) for plan in ends)
        return f"{subject}: {start} with {self.title(first)}, and {end} with {self.title(last)}."

    def title(self, row: int, keys: list[str] | None = None) -> str:
        """A scenario by the keys that vary, such as `3 sites, 2 outliers`."""
        words = []
        for key in keys or [self.axis, *self._others]:
            if pd.isna(value := self.table.at[row, key]):
                continue
            if key == "max_distance":
                words.append(f"a limit of {self.key_text(key, value)}")
            else:
                words.append(counted(int(value), "site" if key == "k" else "outlier"))
        return ", ".join(words) or "no limit"

    def key_text(self, key: str, value: float) -> str:
        return self._unit.format(value) if key == "max_distance" else amount(value)

    @cached_property
    def steps(self) -> list[Step]:
        largest = self.table["saved"].abs().max()
        return [
            Step(
                self.title(row),
                self._gain(before, row),
                saved / largest if (saved := self.table.at[row, "saved"]) > 0 else 0,
                _sites_changed(self.table.at[before, "sites"], self.table.at[row, "sites"]),
            )
            for _, rows in self._lines()
            for before, row in pairwise(rows.index)
            if row in self.plans
        ]

    def chart(self) -> Chart:
        assert self.sample
        is_length = wording.is_length(self.sample)
        across = self._unit if self.axis == "max_distance" else Unit()
        up = self._unit if is_length else Unit()
        steps = sorted(set(self.table[self.axis].astype(float).fillna(0) / across.size))
        margin = 0.4 * (steps[1] - steps[0] if len(steps) > 1 else 1)
        figure = new_figure(
            360,
            xaxis={
                "title_text": _AXIS_TITLES[self.axis],
                "showgrid": False,
                "range": [steps[0] - margin, steps[-1] + margin],
                "tickvals": steps if len(steps) <= 30 else None,
                "ticksuffix": across.in_charts.suffix,
            },
            yaxis={"ticksuffix": up.in_charts.suffix, "rangemode": "tozero"},
        )
        if self.sample.plan.objective == "sites" and self.table["value"].max() < 8:
            figure.update_yaxes(dtick=1 if self.sample.config.opening_cost is None else None)
        looks = zip(cycle(PALETTE), cycle(_SYMBOLS))
        for (name, rows), (colour, symbol) in zip(self._lines(), looks, strict=False):
            x = rows[self.axis].astype(float).fillna(0) / across.size
            line = {"x": x.tolist(), "name": plain(name), "legendgroup": name, "hoverinfo": "text"}
            figure.add_scatter(
                **line | self._series(rows, "bound", "proved bound", up),
                mode="lines",
                line={"color": colour, "width": 1.2, "dash": "dash"},
                showlegend=False,
            )
            fills = [colour if status == "optimal" else "white" for status in rows["status"]]
            edge = {"color": colour, "width": 2}
            figure.add_scatter(
                **line | self._series(rows, "value", "this plan", up),
                mode="lines+markers",
                line=edge,
                marker={"size": 9, "symbol": symbol, "color": fills, "line": edge},
            )
        if self._others:
            figure.update_layout(showlegend=True, margin_t=34)
        solved = set(self.table.loc[[*self.plans], self.axis])
        for step in set(self.table[self.axis].dropna()) - solved:
            at = {"x": step / across.size, "y": 0.1, "yref": "paper"}
            figure.add_annotation(at, text="no plan", textangle=-90, showarrow=False)
        note = "Every plan is proved optimal."
        if (self.table["status"] == "feasible").any():
            note = "A hollow dot is not proved optimal. No plan gets past the dashed line."
        return Chart("value", wording.value_label(self.sample), note, figure)

    @property
    def _unit(self) -> Unit:
        return self.sample.unit if self.sample else Unit()

    @cached_property
    def _others(self) -> list[str]:
        return [key for key in self.keys if key != self.axis and self.table[key].nunique() > 1]

    def _lines(self) -> Iterator[tuple[str, pd.DataFrame]]:
        """The scenarios that differ along the axis only, and their name."""
        if not self._others:
            yield "", self.table
            return
        for _, rows in self.table.groupby(self._others):
            yield self.title(rows.index[0], self._others), rows

    def _series(self, rows: pd.DataFrame, column: str, words: str, unit: Unit) -> dict[str, Any]:
        assert self.sample
        return {
            "y": (rows[column] / unit.size).tolist(),
            "hovertext": [
                f"<b>{plain(self.title(row))}</b><br>{words}: "
                + plain(wording.value_text(self.sample, value))
                for row, value in rows[column].items()
            ],
        }

    def _gain(self, before: int, row: int) -> str:
        if before not in self.plans:
            is_proved = self.table.at[before, "status"] == "infeasible"
            return "A plan becomes possible" if is_proved else "A plan is found"
        old, view, saved = self.plans[before], self.views[row], self.table.at[row, "saved"]
        doubt = "" if old.status == view.plan.status == "optimal" else ", as far as was found"
        if np.isclose(old.value, view.plan.value, rtol=1e-9, atol=0):
            return _tie(old, view) + doubt
        size = wording.value_text(view, abs(saved), bare=True)
        if old.objective == "coverage":
            shares = f"from {percent(old.served_share)} to {percent(view.plan.served_share)}"
            return f"{size} {'more' if saved > 0 else 'fewer'} {view.noun} served, {shares}{doubt}"
        subject = wording.value_label(view)
        if _mean_tells_the_total(view, old, view.plan):
            subject = "Mean trip"
            size = view.unit.format(abs(old.mean_distance - view.plan.mean_distance))
        part = f" ({excess(abs(saved) / old.value)})" if old.value else ""
        return f"{subject} {'falls' if saved > 0 else 'rises'} by {size}{part}{doubt}"


def write_sweep(
    scenarios: Scenarios, config: Config, path: PathLike, tiles: Tiles | None, **texts: list[str]
) -> Path:
    """`config` has the keys that stay fixed. `texts` are what was `read`, and the `notes`."""
    return write_page(
        "sweep.html",
        path,
        scenarios=scenarios,
        wording=wording,
        maps=sweep_maps(_named(scenarios), tiles),
        charts=[scenarios.chart()] if scenarios.plans else [],
        config=shown_keys(config),
        **texts,
    )


def sweep_in_a_notebook(scenarios: Scenarios, notes: list[str]) -> str:
    sample, gains = scenarios.sample, {step.title: step.gain for step in scenarios.steps}
    rows = [("", "Status", wording.value_label(sample) if sample else "", "What it buys")]
    for row in scenarios.table.itertuples():
        title, view = scenarios.title(row.Index), scenarios.views.get(row.Index)
        value = wording.value_text(view, row.value, bare=True) if view else ""
        rows.append((title, row.status, value, gains.get(title, "") if view else row.reason))
    maps = sweep_maps(_named(scenarios))
    return notebook_view(scenarios.question, [scenarios.answer, *notes], rows, maps)


def _named(scenarios: Scenarios) -> dict[str, PlanView]:
    return {scenarios.title(row): view for row, view in scenarios.views.items()}


def _mean_tells_the_total(view: PlanView, *plans: Plan) -> bool:
    """Where everyone travels, it says the same, and more plainly."""
    is_travel = view.plan.objective == "total" and wording.is_length(view)
    return is_travel and not any(plan.outliers for plan in plans)


def _tie(old: Plan, view: PlanView) -> str:
    """What a step buys when the value stays as it was."""
    new, words = view.plan, f"No change in {wording.value_label(view).lower()}"
    if new.served_share > old.served_share:
        return f"{words}, but {percent(new.served_share)} of {view.noun} served"
    before, after = (view.unit.format(plan.mean_distance) for plan in (old, new))
    if new.mean_distance < old.mean_distance and before != after:
        return f"{words}, but the mean trip falls from {before} to {after}"
    return words


def _sites_changed(old: list[Any], new: list[Any]) -> str:
    sentences = []
    for verb, sites, others in ("Opens", new, set(old)), ("Closes", old, set(new)):
        if names := [str(site) for site in sites if site not in others]:
            rest = f" and {len(names) - _MOST_NAMES:,} more" if names[_MOST_NAMES:] else ""
            sentences.append(f"{verb} {', '.join(names[:_MOST_NAMES])}{rest}.")
    return " ".join(sentences)
