"""The scenarios of a sweep, and the words that name them."""

from collections.abc import Iterator
from dataclasses import dataclass
from functools import cached_property

import numpy as np
import pandas as pd

from siting._model.errors import counted
from siting._model.numbers import percent, readable
from siting._model.objectives import Quantity
from siting._model.plan import Plan, figures_of
from siting._views.report import wording
from siting._views.report.style import Unit
from siting._views.report.view import PlanView, views_of

_COUNTS = {"k": "site", "outliers": "outlier"}


@dataclass(frozen=True)
class Scenarios:
    """A sweep, in the shape that its page needs."""

    table: pd.DataFrame
    plans: dict[int, Plan]  # by row of the table
    keys: list[str]  # the columns that make a scenario
    axis: str  # the one of them that the steps go along
    heading: str | None
    settings: dict[str, str]  # the keys that stay fixed, as a page lists them
    asked_unit: str | None

    @cached_property
    def views(self) -> dict[int, PlanView]:
        return dict(zip(self.plans, views_of([*self.plans.values()]), strict=True))

    @property
    def sample(self) -> PlanView | None:
        """Any plan, for the words and units that all share."""
        return next(iter(self.views.values()), None)

    @property
    def question(self) -> str:
        if self.axis not in _COUNTS:
            return "What does a longer trip buy?"
        noun, steps = _COUNTS[self.axis], {*np.diff(np.unique(self.table[self.axis].dropna()))}
        if steps <= {1}:
            return f"What does one more {noun} buy?"
        return f"What do {f'{readable(*steps)} more' if len(steps) == 1 else 'more'} {noun}s buy?"

    @property
    def fixed(self) -> str:
        """The limits that all scenarios share, which their titles leave out."""
        keys = self._fixed_keys
        return f"Every scenario has {self.title(0, keys)}." if keys else ""

    @property
    def caveat(self) -> str:
        """Whom the figures count, and what the value adds up."""
        sentences = []
        if wording.of_those_served(*self.views.values()):
            sentences.append("Trips are those of the served, unless they are said to be of all.")
        if self.sample and self.sample.goal.adds_costs_to_travel:
            unit = self.sample.question.travel_unit(self.sample.plan.unit)
            travel = f"travel in {unit}" if unit else "travel"
            sentences.append(f"The total adds opening costs to {travel}, as if in one unit.")
        return " ".join(sentences)

    @property
    def _fixed_keys(self) -> list[str]:
        keys = [key for key in self.keys if key not in (self.axis, *self.others)]
        return [key for key in keys if key != "outliers" or self.table[key].any()]

    @property
    def answer(self) -> str:
        """From the first plan to the last, where they lie on one line."""
        if not self.sample:
            return "No scenario has a plan."
        first, last = min(self.views), max(self.views)
        if first == last or self.others:
            return ""
        ends = self.plans[first], self.plans[last]
        subject = wording.value_label(self.sample)
        start, end = (wording.value_text(self.sample, plan.value, bare=True) for plan in ends)
        if self.sample.goal.covers:
            start, end = (percent(plan.served_share) for plan in ends)
        elif mean_tells_the_total(self.sample, *ends):
            subject = "Mean trip"
            start, end = (self.unit.format(plan.mean_distance) for plan in ends)
        return f"{subject}: {start} with {self.title(first)}, and {end} with {self.title(last)}."

    def title(self, row: int, keys: list[str] | None = None) -> str:
        """A scenario by the keys that vary, such as `3 sites, 2 outliers`."""
        words, is_one_plan = [], keys is None and row in self.plans
        for key in keys or [self.axis, *self.others]:
            if pd.isna(value := self.table.at[row, key]):
                continue
            if key == "max_distance":
                words.append(f"a limit of {self.key_text(key, value)}")
            elif key == "k":
                opens_fewer = is_one_plan and len(self.plans[row].clusters) < value
                is_a_limit = opens_fewer or keys == self._fixed_keys
                words.append("up to " * bool(is_a_limit) + counted(int(value), "site"))
            else:
                words.append(counted(int(value), "outlier"))
        return ", ".join(words) or "no limit"

    def key_text(self, key: str, value: float) -> str:
        return self.unit.format(value) if key == "max_distance" else readable(value)

    @property
    def unit(self) -> Unit:
        if self.sample:
            return self.sample.unit
        return Unit(1, f" {self.asked_unit}" if self.asked_unit else "")

    @cached_property
    def others(self) -> list[str]:
        """The keys that vary besides the axis."""
        return [key for key in self.keys if key != self.axis and self.table[key].nunique() > 1]

    def lines(self) -> Iterator[tuple[str, pd.DataFrame]]:
        """The scenarios that differ along the axis only, and their name."""
        if not self.others:
            yield "", self.table
            return
        for _, rows in self.table.groupby(self.others):
            yield self.title(rows.index[0], self.others), rows


def mean_tells_the_total(view: PlanView, *plans: Plan) -> bool:
    """Where everyone travels, it says the same, and more plainly."""
    is_travel = view.goal.quantity is Quantity.TRAVEL
    return is_travel and not any(figures_of(plan).n_unserved for plan in plans)
