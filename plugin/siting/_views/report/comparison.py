"""The page of a comparison: before and after, and who gains and who loses."""

from collections.abc import Callable, Sequence
from dataclasses import dataclass
from functools import cached_property
from pathlib import Path
from typing import NamedTuple

import numpy as np
import pandas as pd

from siting._model.errors import counted
from siting._model.figures import Overall
from siting._model.numbers import percent, readable
from siting._model.objectives import Quantity
from siting._model.plan import Plan
from siting._views.report import wording
from siting._views.report.breakdown import changed_breakdown
from siting._views.report.cards import Axis, Card, Column, Key, Mark, Plot, Table
from siting._views.report.map import change_maps
from siting._views.report.page import notebook_view, write_page
from siting._views.report.reach import reach_chart
from siting._views.report.style import GAIN, LOSS, Unit, round_up
from siting._views.report.tables import changed_clients, changed_sites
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
    overall: Sequence[Overall]  # for both plans, or for neither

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
        return [float(view.figures.share_within(self.after.yardstick)) for view in self.views]

    @property
    def _has_a_nearer_limit(self) -> bool:
        """Then the first plan has left out some who are within the second's yardstick."""
        before = self.views[0]
        is_nearer = before.limit is not None and before.limit < self.after.yardstick
        return is_nearer and bool(before.figures.n_unserved)

    @property
    def names(self) -> str:
        before, after = (plan.name for plan in self.plans)
        return "before and after" if before == after else f"from {before} to {after}"

    @property
    def title(self) -> str | None:
        return self.after.title

    @property
    def headline(self) -> str:
        """By the question that the later plan answers."""
        goal, length = self.after.goal, self.after.unit.format
        if not (goal.trip or goal.covers):
            if not self.has_one_value:
                counts = [view.n_sites for view in self.views]
                return _movement("The number of sites", counts, readable)
            subject = f"The {wording.value_label(self.after).lower()}"
            return _movement(subject, [plan.value for plan in self.plans], readable)
        if goal.covers and self._has_a_nearer_limit:
            then, now = (
                f"{percent(view.plan.served_share)} within {length(view.limit or 0)}"
                for view in self.views
            )
            return f"The share of {self.after.noun} served goes from {then} to {now}"
        if not goal.trip or not self._both_serve:
            subject = f"The share of {self.after.noun} within {length(self.after.yardstick)}"
            return _movement(subject, self._shares_within, percent)
        name, figure = goal.trip
        lengths = [getattr(plan, figure) for plan in self.plans]
        shares = [plan.served_share for plan in self.plans]
        words = _movement(f"The {name} trip{self._whose}", lengths, length)
        if shares[0] != shares[1]:
            served = _movement("The share served", shares, percent)
            words = f"{served}, and {_movement(f'their {name} trip', lengths, length)}"
        of_all = [getattr(trips, figure) for trips in self.overall]
        if self._whose and of_all and np.sign(np.diff(of_all)) != np.sign(np.diff(lengths)):
            words += f", but {_movement(f'that {self._of_all}', of_all, length)}"
        return words

    @property
    def summary(self) -> str:
        """Where some are left out, the mean of the served alone would mislead."""
        if not (self._whose and self._both_serve):
            return ""
        length = self.after.unit.format
        means = [plan.mean_distance for plan in self.plans]
        words = _movement("The mean trip of those served", means, length)
        if not self.overall:
            return f"{words}. The trips of the others are not known."
        of_all = [trips.mean_distance for trips in self.overall]
        subject = f"That {self._of_all}, with those left out at their nearest open site,"
        return f"{words}. {_movement(subject, of_all, length)}."

    @property
    def findings(self) -> list[str]:
        return [
            f"{side}: {sentence}"
            for side, view in zip(("Before", "After"), self.views, strict=True)
            for sentence in wording.findings(view, with_overall=False)
        ]

    @property
    def caveat(self) -> str:
        if not (self._whose and self.overall):
            return ""
        return "The trips of all count those who are left out at their nearest open site."

    @property
    def _both_serve(self) -> bool:
        return all(view.figures.n_served for view in self.views)

    @property
    def _whose(self) -> str:
        return wording.of_those_served(*self.views)

    @property
    def _of_all(self) -> str:
        return "of all" + " who can reach a site" * any(one.n_cut_off for one in self.overall)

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
            Figure("Go to another site", self._share(moved), f"{readable(moved)} {noun}"),
            Figure("Sites", f"{opened} opened, {closed} closed", f"{kept} in both plans"),
        ]

    @property
    def rows(self) -> list[Row]:
        after, length = self.after, self.after.unit.format
        shares = [plan.served_share for plan in self.plans]
        rows = [
            _row("Open sites", [view.n_sites for view in self.views], Unit()),
            _row(wording.served_label(after), shares, None),
        ]
        if not (self._has_a_nearer_limit or np.allclose(shares, self._shares_within)):
            rows.append(_row(f"Within {length(after.yardstick)}", self._shares_within, None))
        for name, figure in ("Mean", "mean_distance"), ("Longest", "radius"):
            lengths = [
                getattr(view.plan, figure) if view.figures.n_served else np.nan
                for view in self.views
            ]
            rows.append(_row(f"{name} trip{self._whose}", lengths, after.unit))
            if self._whose and self.overall:
                lengths = [getattr(trips, figure) for trips in self.overall]
                rows.append(_row(f"{name} trip {self._of_all}", lengths, after.unit))
        unit = wording.total_unit(after)
        totals = [plan.total_distance for plan in self.plans]
        label = unit.heading(f"Total travel{self._whose}")
        rows.append(_row(label, totals, unit._replace(suffix="")))
        if self.has_one_value and after.goal.quantity is Quantity.COST:
            rows.append(_row(wording.value_label(after), [one.value for one in self.plans], Unit()))
        return rows

    def chart(self) -> Card:
        """How many gain or lose how much."""
        unit, title = self.after.unit, "How much the trips change"
        differs = self.clients["outcome"].isin(["gained", "lost"]) & self.clients["change"].notna()
        if not differs.any():
            return Card("changes", title, "No trip that is in both plans changes its length.")
        changes = self.clients["change"][differs].to_numpy() / unit.size
        width = round_up(np.abs(changes).max() / _BARS_EACH_WAY)
        steps = np.sign(changes) * np.ceil(np.abs(changes) / width)
        sums = pd.Series(self._weights[differs]).groupby(steps).sum()
        looks = {-1: Key("Shorter", "box", GAIN), 1: Key("Longer", "box", LOSS, "hollow")}
        marks = []
        for step, total in sums.items():
            key, near, far = looks[np.sign(step)], (step - np.sign(step)) * width, step * width
            tip = (
                f"{readable(total)} {self.after.noun}\n{key.label.lower()} by "
                f"{readable(abs(near))} to {readable(abs(far))}{unit.suffix}"
            )
            look = key.look or "column"
            marks.append(Mark("box", sorted([near, far]), (0, total), key.colour, look, tip))
        low, high = (min(steps.min(), 0) - 0.5) * width, (max(steps.max(), 0) + 0.5) * width
        plot = Plot(
            Axis.over(low, high, unit.heading("Change of the trip")),
            Axis.over(0, 1.05 * sums.max(), self.after.noun, whole=not self.after.is_weighted),
            marks,
            [*looks.values()],
        )
        note = "Those who are served in both plans, and whose trip is not as long as it was."
        return Card("changes", title, note, plot)

    def _share(self, weight: float) -> str:
        return percent(weight / (self._weights.sum() or 1))

    def _outcome(self, label: str, theirs: np.ndarray, way: str, otherwise: str) -> Figure:
        """Those who gain, or who lose."""
        changes, weight = self.clients["change"].to_numpy(), self._weights[theirs].sum()
        in_both = theirs & np.isfinite(changes)
        details = [f"{readable(weight)} {self.after.noun}"]
        if self._weights[in_both].any():
            mean = np.average(np.abs(changes[in_both]), weights=self._weights[in_both])
            details.append(f"trips {self.after.unit.format(mean)} {way} on average")
        if in_one := self._weights[theirs & ~in_both].sum():
            details.append(f"{readable(in_one)} {otherwise}")
        return Figure(label, self._share(weight), "; ".join(details))


def write_comparison(
    change: Change, path: PathLike, title: str | None, tiles: Tiles | None, **tables: pd.DataFrame
) -> Path:
    """`tables` are the clients who `gained` and those who `lost`, the most affected first."""
    before, after = change.views
    columns = [Column("", "name"), *map(Column, ("Before", "After", "Change"))]
    cards = [
        Card("numbers", "In numbers", change.caveat, Table.of(columns, change.rows), wide=True),
        *changed_breakdown(before, after),
        reach_chart({"Before": before, "After": after}),
        change.chart(),
        changed_clients(after, "gained", "Who gains most", tables["gained"]),
        changed_clients(after, "lost", "Who loses most", tables["lost"]),
        changed_sites(after, change.sites),
    ]
    return write_page(
        "comparison.html",
        path,
        title=title or change.title,
        cards=cards,
        change=change,
        wording=wording,
        maps=change_maps(before, after, change.clients, tiles),
        configs=[view.keys for view in change.views],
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
        change.title,
        change.headline,
        [change.summary, f"{sentence} Sites: {sites.value}.", *change.findings, *broken],
        [("", "Before", "After", "Change"), *change.rows],
        change_maps(change.views[0], change.after, change.clients),
    )


def _movement(subject: str, values: Sequence[float], show: Callable[[float], str]) -> str:
    before, after = map(show, values)
    if before == after:
        return f"{subject} stays at {after}"
    return f"{subject} {'falls' if values[1] < values[0] else 'rises'} from {before} to {after}"


def _row(label: str, values: Sequence[float], unit: Unit | None) -> Row:
    """Without a unit, the values are shares."""
    before, after = values
    texts = [*map(unit.format if unit else percent, values)]
    if texts[0] == texts[1] or not np.isfinite(after - before):
        return Row(label, texts[0], texts[1], "")
    size = unit.difference(before, after) if unit else f"{100 * abs(after - before):.1f} points"
    return Row(label, texts[0], texts[1], ("+" if after > before else "\u2212") + size)
