"""The curve of the share that is served within each distance."""

from collections.abc import Mapping

import numpy as np

from siting._model.plan import percent
from siting._views.report.style import ACCENT, INK, MUTED, Chart, new_figure, plain
from siting._views.report.view import PlanView

MOST_STEPS = 400


def reach_chart(views: Mapping[str, PlanView]) -> Chart:
    """A curve for each named plan. The last is the one that matters, and the others are dashed."""
    last = [*views.values()][-1]
    unit, noun = last.unit.in_charts, plain(last.noun)
    end = 1.04 * max(last.yardstick, *(view.plan.radius for view in views.values())) or 1
    figure = new_figure(
        300,
        xaxis={"ticksuffix": unit.suffix, "range": [0, end / unit.size]},
        yaxis={"tickformat": ".0%", "range": [0, 1.03], "dtick": 0.25},
        showlegend=len(views) > 1,
    )
    for name, view in views.items():
        distances = np.unique(view.service.curve[0])
        if len(distances) > MOST_STEPS:
            distances = np.linspace(0, distances[-1], MOST_STEPS)
        distances = np.unique([0, *distances, last.yardstick, end])
        shares = view.service.share_within(distances)
        line = {"color": ACCENT, "width": 2.5} if view is last else {"color": MUTED, "dash": "dash"}
        figure.add_scatter(
            x=(distances / unit.size).tolist(),
            y=shares.tolist(),
            name=name,
            mode="lines",
            line=line | {"shape": "hv"},
            fill="tozeroy" if view is last else None,
            fillcolor="rgba(59, 116, 217, 0.1)",
            hoverinfo="text",
            hovertext=[
                f"<b>{percent(share)}</b> of {noun} within {unit.format(distance)}"
                for distance, share in zip(distances, shares, strict=True)
            ],
        )
        share = float(view.service.share_within(last.yardstick))
        is_highest = all(
            share >= one.service.share_within(last.yardstick) for one in views.values()
        )
        figure.add_scatter(
            x=[last.yardstick / unit.size],
            y=[share],
            mode="markers+text",
            marker={"color": line["color"], "size": 9, "line": {"color": "white", "width": 1.5}},
            text=[f"<b>{percent(share)}</b> "],
            textposition="top left" if is_highest else "bottom right",
            textfont_color=INK,
            cliponaxis=False,
            showlegend=False,
            hoverinfo="skip",
        )
    figure.update_layout(margin_t=34 if len(views) > 1 else 18)
    note = f"The dot is at {last.unit.format(last.yardstick)}."
    if any(view.plan.outliers for view in views.values()):
        note += " Whoever is not served is missing from the 100%."
    if any(view.n_served < len(view.plan.assignments) for view in views.values()):
        note += " A client with several sites counts by its longest trip."
    return Chart("reach", f"Share of {last.noun} within each distance", note, figure)
