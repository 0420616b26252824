"""The chart of the value and its bound over the scenarios."""

from itertools import cycle
from typing import Any

import pandas as pd

from siting._views.report import wording
from siting._views.report.style import PALETTE, Chart, Unit, new_figure, plain
from siting._views.report.sweep.scenarios import Scenarios

_AXIS_TITLES = {"k": "sites allowed (k)", "outliers": "outliers allowed", "max_distance": "limit"}
_SYMBOLS = ("circle", "square", "diamond", "triangle-up", "triangle-down", "star", "hexagon")


def value_chart(scenarios: Scenarios) -> Chart:
    assert scenarios.sample
    is_length = wording.is_length(scenarios.sample)
    across = scenarios.unit if scenarios.axis == "max_distance" else Unit()
    up = scenarios.unit if is_length else Unit()
    steps = sorted(set(scenarios.table[scenarios.axis].astype(float).fillna(0) / across.size))
    margin = 0.4 * (steps[1] - steps[0] if len(steps) > 1 else 1)
    figure = new_figure(
        360,
        xaxis={
            "title_text": _AXIS_TITLES[scenarios.axis],
            "showgrid": False,
            "range": [steps[0] - margin, steps[-1] + margin],
            "tickvals": steps if len(steps) <= 30 else None,
            "ticksuffix": across.in_charts.suffix,
        },
        yaxis={"ticksuffix": up.in_charts.suffix, "rangemode": "tozero"},
    )
    if scenarios.sample.plan.objective == "sites" and scenarios.table["value"].max() < 8:
        figure.update_yaxes(dtick=1 if scenarios.sample.config.opening_cost is None else None)
    looks = zip(cycle(PALETTE), cycle(_SYMBOLS))
    for (name, rows), (colour, symbol) in zip(scenarios.lines(), looks, strict=False):
        x = rows[scenarios.axis].astype(float).fillna(0) / across.size
        line = {"x": x.tolist(), "name": plain(name), "legendgroup": name, "hoverinfo": "text"}
        figure.add_scatter(
            **line | _series(scenarios, rows, "bound", "proved bound", up),
            mode="lines",
            line={"color": colour, "width": 1.2, "dash": "dash"},
            showlegend=False,
        )
        fills = [colour if status == "optimal" else "white" for status in rows["status"]]
        edge = {"color": colour, "width": 2}
        figure.add_scatter(
            **line | _series(scenarios, rows, "value", "this plan", up),
            mode="lines+markers",
            line=edge,
            marker={"size": 9, "symbol": symbol, "color": fills, "line": edge},
        )
    if scenarios.others:
        figure.update_layout(showlegend=True, margin_t=34)
    solved = set(scenarios.table.loc[[*scenarios.plans], scenarios.axis])
    for step in set(scenarios.table[scenarios.axis].dropna()) - solved:
        at = {"x": step / across.size, "y": 0.1, "yref": "paper"}
        figure.add_annotation(at, text="no plan", textangle=-90, showarrow=False)
    note = "Every plan is proved optimal."
    if (scenarios.table["status"] == "feasible").any():
        note = "A hollow dot is not proved optimal. No plan gets past the dashed line."
    return Chart("value", wording.value_label(scenarios.sample), note, figure)


def _series(
    scenarios: Scenarios, rows: pd.DataFrame, column: str, words: str, unit: Unit
) -> dict[str, Any]:
    assert scenarios.sample
    return {
        "y": (rows[column] / unit.size).tolist(),
        "hovertext": [
            f"<b>{plain(scenarios.title(row))}</b><br>{words}: "
            + plain(wording.value_text(scenarios.sample, value))
            for row, value in rows[column].items()
        ],
    }
