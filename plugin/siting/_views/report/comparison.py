"""The page of a comparison: before and after, and who gains and who loses."""

from collections.abc import Callable, Sequence
from dataclasses import dataclass
from functools import cached_property
from pathlib import Path
from typing import NamedTuple

import numpy as np
import pandas as pd

from siting._model.errors import counted
from siting._model.plan import Plan, percent
from siting._views.report import wording
from siting._views.report.map import change_maps
from siting._views.report.page import notebook_view, shown_keys, write_page
from siting._views.report.reach import reach_chart
from siting._views.report.style import GAIN, LOSS, Chart, amount, new_figure, plain, round_up
from siting._views.report.view import PlanView, views_of
from siting._views.report.wording import Figure
from siting._views.saving import PathLike
from siting._views.tiles import Tiles

_BARS_EACH_WAY = 12


class Row(NamedTuple):
    label: str
    before: str
    after: str
    change: str


@dataclass(frozen=True)
class Change:
    """A comparison, in the shape that its page needs. Both plans weigh their clients alike."""

    plans: Sequence[Plan]
    clients: pd.DataFrame
    sites: pd.DataFrame
    has_one_value: bool  # whether the plans' values measure the same thing

    @cached_property
    def views(self) -> list[PlanView]:
        return views_of(self.plans)

    @property
    def after(self) -> PlanView:
        return self.views[1]

    @cached_property
    def _weights(self) -> np.ndarray:
        return np.asarray(self.clients.get("importance", np.ones(len(self.clients))))

    @cached_property
    def _shares_within(self) -> list[float]:
        return [float(view.service.share_within(self.after.yardstick)) for view in self.views]

    @property
    def _has_a_nearer_limit(self) -> bool:
        """Then the first plan has left out some who are within the second's yardstick."""
        before = self.views[0]
        is_nearer = before.limit is not None and before.limit < self.after.yardstick
        return is_nearer and bool(before.plan.outliers)

    @property
    def names(self) -> str:
        before, after = (plan.name for plan in self.plans)
        return "before and after" if before == after else f"from {before} to {after}"

    @property
    def headline(self) -> str:
        """By the question that the later plan answers."""
        objective, length = self.after.plan.objective, self.after.unit.format
        if objective == "sites" and self.has_one_value:
            subject = f"The {wording.value_label(self.after).lower()}"
            return _movement(subject, [plan.value for plan in self.plans], amount)
        if objective == "sites":
            return _movement("The number of sites", [view.n_sites for view in self.views], amount)
        if objective == "coverage" and self._has_a_nearer_limit:
            then, now = (
                f"{percent(view.plan.served_share)} within {length(view.limit or 0)}"
                for view in self.views
            )
            return f"The share of {self.after.noun} served goes from {then} to {now}"
        if objective == "coverage" or any(plan.assignments.empty for plan in self.plans):
            subject = f"The share of {self.after.noun} within {length(self.after.yardstick)}"
            return _movement(subject, self._shares_within, percent)
        name, figure = ("mean", "mean_distance") if objective == "total" else ("longest", "radius")
        lengths = [getattr(plan, figure) for plan in self.plans]
        if not self.caveat:
            return _movement(f"The {name} trip", lengths, length)
        served = _movement("The share served", [one.served_share for one in self.plans], percent)
        return f"{served}, and {_movement(f'their {name} trip', lengths, length)}"

    @property
    def caveat(self) -> str:
        if self.plans[0].served_share == self.plans[1].served_share:
            return ""
        return "The plans serve different shares, and the trips count only those who are served."

    @property
    def figures(self) -> list[Figure]:
        outcomes, noun = self.clients["outcome"], self.after.noun
        moved = self._weights[self.clients["moved"]].sum()
        statuses = self.sites["outcome"].value_counts()
        opened, closed, kept = (statuses.get(one, 0) for one in ("opened", "closed", "kept"))
        return [
            self._outcome(
                "Better off", (outcomes == "gained").to_numpy(), "shorter", "newly served"
            ),
            self._outcome(
                "Worse off", (outcomes == "lost").to_numpy(), "longer", "no longer served"
            ),
            Figure("Go to another site", self._share(moved), f"{amount(moved)} {noun}"),
            Figure("Sites", f"{opened} opened, {closed} closed", f"{kept} in both plans"),
        ]

    @property
    def rows(self) -> list[Row]:
        after, length = self.after, self.after.unit.format
        within = f"Within {length(after.yardstick)}"
        rows = [
            _row("Open sites", [view.n_sites for view in self.views], amount),
            _row(wording.served_label(after), [one.served_share for one in self.plans], percent),
            *([] if self._has_a_nearer_limit else [_row(within, self._shares_within, percent)]),
            _row("Mean trip", [plan.mean_distance for plan in self.plans], length),
            _row("Longest trip", [plan.radius for plan in self.plans], length),
            _row("Total travel", [plan.total_distance for plan in self.plans], length),
        ]
        if self.has_one_value and after.config.opening_cost is not None:
            rows.append(_row(wording.value_label(after), [one.value for one in self.plans], amount))
        return rows

    def chart(self) -> Chart:
        """How many gain or lose how much."""
        unit, title = self.after.unit.in_charts, "How much the trips change"
        differs = self.clients["outcome"].isin(["gained", "lost"]) & self.clients["change"].notna()
        if not differs.any():
            return Chart("changes", title, "No trip that is in both plans changes its length.")
        changes = self.clients["change"][differs].to_numpy() / unit.size
        width = round_up(np.abs(changes).max() / _BARS_EACH_WAY)
        steps = np.sign(changes) * np.ceil(np.abs(changes) / width)
        sums = pd.Series(self._weights[differs]).groupby(steps).sum()
        figure = new_figure(
            300,
            xaxis={"ticksuffix": unit.suffix, "showgrid": False},
            yaxis={"title_text": plain(self.after.noun)},
            showlegend=True,
            barmode="overlay",
            barcornerradius=2,
        )
        for name, colour, sign in ("Shorter", GAIN, -1), ("Longer", LOSS, 1):
            side = sums[sign * sums.index > 0]
            figure.add_bar(
                x=list((side.index - sign / 2) * width),
                y=side.tolist(),
                width=0.9 * width,
                name=name,
                marker={
                    "color": colour,
                    "pattern": {"shape": "/" if sign > 0 else "", "fillmode": "overlay"},
                },
                hoverinfo="text",
                hovertext=[
                    f"<b>{amount(total)} {plain(self.after.noun)}</b><br>{name.lower()} by "
                    f"{amount((abs(step) - 1) * width)} to {amount(abs(step) * width)}{unit.suffix}"
                    for step, total in side.items()
                ],
            )
        note = "Those who are served in both plans, and whose trip is not as long as it was."
        return Chart("changes", title, note, figure.update_layout(margin_t=34))

    def _share(self, weight: float) -> str:
        return percent(weight / (self._weights.sum() or 1))

    def _outcome(self, label: str, theirs: np.ndarray, way: str, otherwise: str) -> Figure:
        """Those who gain, or who lose."""
        changes, weight = self.clients["change"].to_numpy(), self._weights[theirs].sum()
        in_both = theirs & np.isfinite(changes)
        details = [f"{amount(weight)} {self.after.noun}"]
        if self._weights[in_both].any():
            mean = np.average(np.abs(changes[in_both]), weights=self._weights[in_both])
            details.append(f"trips {self.after.unit.format(mean)} {way} on average")
        if in_one := self._weights[theirs & ~in_both].sum():
            details.append(f"{amount(in_one)} {otherwise}")
        return Figure(label, self._share(weight), "; ".join(details))


def write_comparison(
    change: Change, path: PathLike, tiles: Tiles | None, **tables: pd.DataFrame
) -> Path:
    """`tables` are the clients who `gained` and those who `lost`, the most affected first."""
    before, after = change.views
    return write_page(
        "comparison.html",
        path,
        change=change,
        wording=wording,
        maps=change_maps(before, after, change.clients, tiles),
        charts=[reach_chart({"Before": before, "After": after}), change.chart()],
        configs=[shown_keys(view.config) for view in change.views],
        **tables,
    )


def comparison_in_a_notebook(change: Change) -> str:
    gain, loss, _, sites = change.figures
    sentence = f"Of all {change.after.noun}, {gain.value} gain and {loss.value} lose."
    broken = [
        f"The {which} plan breaks {counted(len(plan.broken), 'rule')}."
        for which, plan in zip(("first", "second"), change.plans, strict=True)
        if plan.broken
    ]
    return notebook_view(
        change.headline,
        [f"{sentence} Sites: {sites.value}.", change.caveat, *broken],
        [("", "Before", "After", "Change"), *change.rows],
        change_maps(change.views[0], change.after, change.clients),
    )


def _movement(subject: str, values: Sequence[float], show: Callable[[float], str]) -> str:
    before, after = map(show, values)
    if before == after:
        return f"{subject} stays at {after}"
    return f"{subject} {'falls' if values[1] < values[0] else 'rises'} from {before} to {after}"


def _row(label: str, values: Sequence[float], show: Callable[[float], str]) -> Row:
    before, after = values
    size = (
        f"{100 * abs(after - before):.1f} points" if show is percent else show(abs(after - before))
    )
    sign = "+" if after > before else "\u2212"
    return Row(label, show(before), show(after), "" if show(before) == show(after) else sign + size)
