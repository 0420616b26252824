"""Each group's share of every cluster, and its count there, against the bounds."""

import math
from collections.abc import Callable, Iterator
from typing import NamedTuple

import numpy as np

from siting._model.errors import InputError
from siting._model.groups import NamedGroup, named_groups
from siting._model.numbers import percent, readable
from siting._model.plan import context_of
from siting._views.report.cards import MOST_ROWS, Axis, Card, Key, Mark, Row, Rows
from siting._views.report.view import PlanView

MOST_DOTS = 200  # per group; the lowest and the highest cluster are always among them


class _Group(NamedTuple):
    """A group's value in each cluster, NaN in an empty one."""

    label: str
    values: np.ndarray
    low: float
    high: float


def group_charts(view: PlanView) -> Iterator[Card]:
    clients = context_of(view.plan).clients
    if clients is None:
        return
    try:
        groups = named_groups(clients, view.question)
    except InputError as error:  # The graph has changed since the plan was stored.
        yield Card("shares", "Group shares", f"They cannot be recounted on today's data. {error}")
        return
    if not groups:
        return
    shown, cut = groups, ""
    if len(groups) > MOST_ROWS:
        shown = sorted(groups, key=lambda group: -np.size(group.rule.members))[:MOST_ROWS]
        cut = f" These are the {MOST_ROWS} largest of {len(groups):,} groups."

    tables = {
        name: view.figures.group_shares(clients, name) for name in {one.property for one in shown}
    }
    none = np.where(view.sites["size"] > 0, 0, np.nan)

    def by_cluster(group: NamedGroup, column: str) -> np.ndarray:
        table, values = tables[group.property], none.copy()
        theirs = table[table["group"] == group.value]
        values[theirs["row"]] = theirs[column].fillna(0)
        return values

    shares, weighted, counts = [], [], []
    for group in shown:
        rule = group.rule
        low, high = float(rule.min_share), float(min(rule.max_share, 1))
        shares.append(_Group(group.label, by_cluster(group, "share_of_rows"), low, high))
        weighted.append(_Group(group.label, by_cluster(group, "share"), 0, 1))
        most = math.inf if rule.max_count is None else rule.max_count
        counts.append(_Group(group.label, by_cluster(group, "members"), rule.min_count, most))

    by_count = any(group.rule.min_count or group.rule.max_count is not None for group in groups)
    by_share = any(group.rule.min_share or group.rule.max_share < 1 for group in groups)
    note = ("" if by_count or by_share else "No rule applies.") + cut
    rows_differ = np.ptp(view.figures.importance) > 0
    if rows_differ and (by_count or by_share):
        note = f"The rules count rows: each client is one, whatever its {view.noun}.{cut}"
    if by_share or not by_count:
        title = "Group shares, by rows" if rows_differ else "Group shares"
        yield Card("shares", title, note, _chart(view, shares, percent, by_share))
        if rows_differ:
            chart = _chart(view, weighted, percent, False)
            title = f"Group shares, by {view.noun}"
            yield Card("weighted-shares", title, f"No rule bounds these.{cut}", chart)
    if by_count:
        yield Card(
            "counts", "Group members per cluster", note, _chart(view, counts, readable, True)
        )


def _chart(
    view: PlanView, groups: list[_Group], show: Callable[[float], str], banded: bool
) -> Rows:
    bounds = [bound for one in groups for bound in (one.low, one.high) if math.isfinite(bound)]
    widest = max(*(np.nanmax(one.values) for one in groups), *(bounds if banded else []), 0.01)
    axis = Axis.over(0, 1.04 * widest, show=show, whole=show is not percent)
    legend = [Key("A cluster", "dot"), *[Key("What the rules allow", "box", look="band")] * banded]
    return Rows(axis, [_row(view, group, show, banded) for group in groups], legend)


def _row(view: PlanView, group: _Group, show: Callable[[float], str], banded: bool) -> Row:
    labels, colours = view.sites["label"].to_numpy(), view.sites["colour"].to_numpy()
    ranked = np.argsort(group.values)[: np.isfinite(group.values).sum()]
    even = np.linspace(0, len(ranked) - 1, min(len(ranked), MOST_DOTS)).round().astype(int)
    upper = "or more" if math.isinf(group.high) else f"to {show(group.high)}"
    allowed = f"allowed: {show(group.low)} {upper}" if banded else ""
    marks = [Mark("box", (group.low, group.high), (0, 1), look="band", tip=allowed)] * banded
    for site in ranked[even]:
        y = 0.2 + 0.6 * (site + 0.5) / len(labels)  # Ties stay apart.
        tip = f"{labels[site]}\n{group.label}: {show(group.values[site])}\n{allowed}".strip()
        marks.append(Mark("dot", [group.values[site]], [y], colours[site], tip=tip))
    ends = dict.fromkeys(show(value) for value in group.values[ranked[[0, -1]]])
    return Row(group.label, " to ".join(ends), marks)
