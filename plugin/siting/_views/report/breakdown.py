"""The figures of each group of people: in one plan, before and after, and over a sweep."""

from collections.abc import Iterator, Mapping
from typing import Any

import numpy as np

from siting._model.numbers import percent, readable
from siting._views.report.cards import MOST_TABLE_ROWS, Card, Column, Table
from siting._views.report.view import PlanView
from siting._views.report.wording import noun_label, of_those_served

MOST_GROUPS = 100  # of each property

Group = tuple[str, Any]
"""A property and one of its values, which is None for those who have none."""


def breakdown_table(view: PlanView) -> Iterator[Card]:
    rows = [[_label(group), *figures] for group, figures in _groups(view).items()]
    yield from _card([view], ["Group"], rows)


def changed_breakdown(before: PlanView, after: PlanView) -> Iterator[Card]:
    old, new, rows = _groups(before), _groups(after), []
    for group in new | old:
        pairs = zip(*(side.get(group, ["?"] * 4) for side in (old, new)), strict=True)
        rows.append([_label(group), *(a if a == b else f"{a} \u2192 {b}" for a, b in pairs)])
    note = "Before \u2192 after. A single figure holds for both."
    if old.keys() != new.keys():
        note += " With ?, that plan has no figures for the group."
    yield from _card([before, after], ["Group"], rows, note)


def breakdown_by_scenario(views: Mapping[str, PlanView]) -> Iterator[Card]:
    by_group: dict[Group, list[list[str]]] = {}
    for title, view in views.items():
        for group, figures in _groups(view).items():
            by_group.setdefault(group, []).append([_label(group), title, *figures])
    rows = [row for theirs in by_group.values() for row in theirs]
    yield from _card([*views.values()], ["Group", "Scenario"], rows)


def _groups(view: PlanView) -> dict[Group, list[str]]:
    """The largest of each property, in the order of the data."""
    table, length = view.plan.breakdown, view.unit.format
    if table.empty:
        return {}
    ranks = table.groupby("property")["importance"].rank(method="first", ascending=False)
    return {
        (row.property, row.group): [
            readable(row.importance),
            percent(row.served_share) if np.isfinite(row.served_share) else "-",
            length(row.mean_distance),
            length(row.radius),
        ]
        for row in table[ranks <= MOST_GROUPS].itertuples()
    }


def _label(group: Group) -> str:
    name, value = group
    return f"no {name}" if value is None else f"{name}={value}"


def _card(
    views: list[PlanView], names: list[str], rows: list[list[str]], note: str = ""
) -> Iterator[Card]:
    if not rows:
        return
    whose = of_those_served(*views)
    figures = (noun_label(views[-1]), "Served", f"Mean trip{whose}", f"Longest trip{whose}")
    columns = [*(Column(name, "name") for name in names), *map(Column, figures)]
    if any(view.plan.breakdown["property"].value_counts().max() > MOST_GROUPS for view in views):
        note += f" These are the {MOST_GROUPS} largest groups of a property."
    if len(rows) > MOST_TABLE_ROWS:
        note += f" These are the first {MOST_TABLE_ROWS:,} rows."
    table = Table.of(columns, rows[:MOST_TABLE_ROWS])
    yield Card("breakdown", "Each group's trips", note.strip(), table, wide=True)
