"""The scenarios of a sweep, and the words that name them."""

from collections.abc import Iterator
from dataclasses import dataclass
from functools import cached_property

import pandas as pd

from siting._model.errors import counted
from siting._model.plan import Plan, percent
from siting._views.report import wording
from siting._views.report.style import Unit, amount
from siting._views.report.view import PlanView, views_of

_QUESTIONS = {
    "k": "What does one more site buy?",
    "outliers": "What does one more outlier buy?",
    "max_distance": "What does a longer trip buy?",
}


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
        if first == last or self.others:
            return ""
        ends = self.plans[first], self.plans[last]
        subject = wording.value_label(self.sample)
        start, end = (wording.value_text(self.sample, plan.value, bare=True) for plan in ends)
        if self.sample.plan.objective == "coverage":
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
                words.append("up to " * bool(opens_fewer) + counted(int(value), "site"))
            else:
                words.append(counted(int(value), "outlier"))
        return ", ".join(words) or "no limit"

    def key_text(self, key: str, value: float) -> str:
        return self.unit.format(value) if key == "max_distance" else amount(value)

    @property
    def unit(self) -> Unit:
        return self.sample.unit if self.sample else Unit()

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
    is_travel = view.plan.objective == "total" and wording.is_length(view)
    return is_travel and not any(plan.outliers for plan in plans)
