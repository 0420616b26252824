"""The page of a sweep: the radius over the scenarios, and what each step saves."""

from itertools import cycle
from pathlib import Path
from typing import Any

import pandas as pd
import plotly.graph_objects as go

from siting._model.config import Config
from siting._model.plan import Plan
from siting._views.report.page import shown_keys, write_page
from siting._views.report.style import PALETTE, Chart, Unit, new_figure
from siting._views.report.view import unit_of
from siting._views.saving import PathLike

_AXIS_TITLES = {"k": "sites (k)", "outliers": "outliers allowed"}


def write_sweep(
    table: pd.DataFrame,
    axis: str,
    plans: list[Plan],
    config: Config,
    path: PathLike,
    **texts: list[str],
) -> Path:
    """Draw the radius along `axis`, with a line for each value of the other key.

    `texts` are what was `read`, and the `notes`.
    """
    unit = unit_of(max(plans, key=lambda plan: plan.radius)) if plans else Unit()
    radius, saved = (_figure(height, table, axis, unit.in_charts) for height in (400, 240))
    other = "outliers" if axis == "k" else "k"
    for (value, rows), colour in zip(table.groupby(other), cycle(PALETTE), strict=False):
        _draw_series(radius, saved, rows, axis, unit.in_charts, f"{other} = {value}", colour)
    if table[other].nunique() > 1:
        radius.update_layout(showlegend=True, margin_t=34)
    for step in sorted(set(table[axis]) - set(table.dropna(subset="radius")[axis])):
        radius.add_annotation(
            text="no plan", textangle=-90, x=step, y=0.1, yref="paper", showarrow=False
        )

    charts = []
    if plans:
        note = "A hollow dot is not proved optimal; the dashed line under it is the lower bound."
        charts.append(Chart("radius", "The longest trip", note, radius))
    if table["saved"].notna().any():
        note = "How much shorter the longest trip is than in the scenario before."
        charts.append(Chart("saved", "What each step saves", note, saved))
    return write_page(
        "sweep.html",
        path,
        question=f"What does one more {'site' if axis == 'k' else 'outlier'} buy?",
        table=table.fillna({"reason": ""}),
        unit=unit,
        charts=charts,
        config=shown_keys(config),
        **texts,
    )


def _figure(height: int, table: pd.DataFrame, axis: str, unit: Unit) -> go.Figure:
    steps = sorted(set(table[axis]))
    margin = 0.6 * (steps[1] - steps[0] if len(steps) > 1 else 1)
    xaxis: dict[str, Any] = {"title_text": _AXIS_TITLES[axis], "showgrid": False}
    if steps:
        xaxis["range"] = [steps[0] - margin, steps[-1] + margin]
    xaxis["tickvals"] = steps if len(steps) <= 30 else None
    yaxis = {"ticksuffix": unit.suffix, "rangemode": "tozero"}
    return new_figure(height, xaxis=xaxis, yaxis=yaxis, barcornerradius=3, bargap=0.4)


def _draw_series(
    radius: go.Figure,
    saved: go.Figure,
    rows: pd.DataFrame,
    axis: str,
    unit: Unit,
    name: str,
    colour: str,
) -> None:
    def series(column: str, words: str) -> dict[str, Any]:
        return {
            "x": rows[axis].tolist(),
            "y": (rows[column] / unit.size).tolist(),
            "name": name,
            "legendgroup": name,
            "hoverinfo": "text",
            "hovertext": [
                f"<b>k = {k}, outliers = {outliers}</b><br>{words} {unit.format(value)}"
                for k, outliers, value in zip(
                    rows["k"], rows["outliers"], rows[column], strict=True
                )
            ],
        }

    bound = {"color": colour, "width": 1.2, "dash": "dash"}
    radius.add_scatter(
        **series("lower_bound", "no plan is below"), mode="lines", line=bound, showlegend=False
    )
    fills = [colour if status == "optimal" else "white" for status in rows["status"]]
    radius.add_scatter(
        **series("radius", "radius"),
        mode="lines+markers",
        line={"color": colour, "width": 2.5},
        marker={"size": 9, "color": fills, "line": {"color": colour, "width": 2}},
    )
    saved.add_bar(**series("saved", "saves"), marker_color=colour)
