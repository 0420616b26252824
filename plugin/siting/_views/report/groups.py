"""Each group's share of every cluster, and its count there, against the bounds."""

import math
from collections.abc import Callable, Iterator
from typing import NamedTuple

import numpy as np
import plotly.graph_objects as go

from siting._model.errors import InputError
from siting._model.groups import named_groups
from siting._model.plan import context_of, percent, readable
from siting._views.report.style import MOST_ROWS, Chart, plain, row_figure
from siting._views.report.view import PlanView

BAND, BAND_EDGE = "#e4f4ea", "#a9d8ba"
MOST_DOTS = 200  # per group; the lowest and the highest cluster are always among them


class _Row(NamedTuple):
    """A group's value in each cluster, NaN in an empty one."""

    label: str
    values: np.ndarray
    low: float
    high: float


def group_charts(view: PlanView) -> Iterator[Chart]:
    clients = context_of(view.plan).clients
    if clients is None:
        return
    try:
        groups = named_groups(clients, context_of(view.plan).config)
    except InputError as error:  # The graph has changed since the plan was stored.
        yield Chart("shares", "Group shares", f"They cannot be recounted on today's data. {error}")
        return
    if not groups:
        return
    shown, cut = groups, ""
    if len(groups) > MOST_ROWS:
        shown = sorted(groups, key=lambda group: -np.size(group.rule.members))[:MOST_ROWS]
        cut = f" These are the {MOST_ROWS} largest of {len(groups):,} groups."

    travellers = clients.positions(view.plan.assignments["client"])
    sizes = view.sites["size"].where(view.sites["size"] > 0).to_numpy(dtype=float)
    shares, counts = [], []
    for group in shown:
        rule = group.rule
        theirs = view.site_of_trip[np.isin(travellers, rule.members)]
        members = np.bincount(theirs, minlength=len(sizes))
        low, high = float(rule.min_share), float(min(rule.max_share, 1))
        shares.append(_Row(group.label, members / sizes, low, high))
        most = math.inf if rule.max_count is None else rule.max_count
        counts.append(_Row(group.label, members, rule.min_count, most))

    by_count = any(group.rule.min_count or group.rule.max_count is not None for group in groups)
    by_share = any(group.rule.min_share or group.rule.max_share < 1 for group in groups)
    note = "A dot is a cluster. "
    note += (
        "The green band is what the rules allow." if by_count or by_share else "No rule applies."
    )
    if by_share or not by_count:
        figure = _figure(view, shares, percent, banded=by_share).update_xaxes(tickformat=".0%")
        yield Chart("shares", "Group shares", note + cut, figure)
    if by_count:
        few = max(row.values.max() for row in counts) < 6
        figure = _figure(view, counts, readable, banded=True).update_xaxes(dtick=1 if few else None)
        yield Chart("counts", "Group members per cluster", note + cut, figure)


def _figure(
    view: PlanView, rows: list[_Row], show: Callable[[float], str], banded: bool
) -> go.Figure:
    bounds = [bound for row in rows for bound in (row.low, row.high) if math.isfinite(bound)]
    widest = max(*(np.nanmax(row.values) for row in rows), *(bounds if banded else []), 0.01)
    figure = row_figure([row.label for row in rows], xaxis_range=[-0.03 * widest, 1.05 * widest])
    if banded:
        figure.add_bar(
            base=[row.low for row in rows],
            x=[min(row.high, 2 * widest) - row.low for row in rows],
            y=list(range(len(rows))),
            orientation="h",
            width=0.7,
            marker={"color": BAND, "line": {"color": BAND_EDGE, "width": 1}},
            name="allowed",
            hoverinfo="skip",
        )
    labels, colours = view.sites["label"].to_numpy(), view.sites["colour"].to_numpy()
    for position, row in enumerate(rows):
        ranked = np.argsort(row.values)[: np.isfinite(row.values).sum()]
        picked = ranked[
            np.linspace(0, len(ranked) - 1, min(len(ranked), MOST_DOTS)).round().astype(int)
        ]
        allowed = f"{show(row.low)} " + (
            "or more" if math.isinf(row.high) else f"to {show(row.high)}"
        )
        figure.add_scatter(
            x=row.values[picked].tolist(),
            y=(position + 0.44 * ((picked + 0.5) / len(labels) - 0.5)).tolist(),  # Ties stay apart.
            mode="markers",
            marker={"color": colours[picked].tolist(), "size": 7},
            hovertext=[
                f"<b>{plain(labels[site])}</b><br>{plain(row.label)}: {show(row.values[site])}"
                f"<br>allowed: {allowed}"
                for site in picked
            ],
            hoverinfo="text",
        )
    return figure
