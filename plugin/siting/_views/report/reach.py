"""The curve of the share that is served within each distance."""

from collections.abc import Mapping
from itertools import pairwise

import numpy as np

from siting._model.numbers import percent
from siting._views.report.cards import Axis, Card, Key, Mark, Plot
from siting._views.report.style import ACCENT
from siting._views.report.view import PlanView
from siting._views.report.wording import within

MOST_STEPS = 400
_STRIPS = 50  # across the chart, each with the figures at its far side for whoever points at it


def reach_chart(views: Mapping[str, PlanView]) -> Card:
    """A curve for each named plan. The last is the one that matters, and the others are dashed."""
    last = [*views.values()][-1]
    unit, yardstick = last.unit, last.yardstick
    end = 1.04 * max(yardstick, *(view.plan.radius for view in views.values())) or 1

    def words(name: str, distance: float) -> str:
        return f"{name}: " * bool(name) + within(views[name], distance)

    marks, legend = [], []
    for name, view in views.items():
        distances = np.unique(view.figures.curve[0])
        if len(distances) > MOST_STEPS:
            distances = np.linspace(0, distances[-1], MOST_STEPS)
        distances = np.unique([0, *distances, yardstick, end])
        x = np.repeat(distances / unit.size, 2)[1:].tolist()
        y = np.repeat(view.figures.share_within(distances), 2)[:-1].tolist()
        colour, look = (ACCENT, "bold") if view is last else ("currentColor", "dashed")
        if view is last:
            marks.append(Mark("line", [0, *x, x[-1]], [0, *y, 0], colour, "area"))
        share = float(view.figures.share_within(yardstick))
        marks.append(Mark("line", x, y, colour, look))
        marks.append(Mark("dot", [yardstick / unit.size], [share], colour, "large"))
        legend.append(Key(words(name, yardstick), "line", colour, look))
    for near, far in pairwise(np.linspace(0, end, _STRIPS + 1)):
        tip = "\n".join(words(name, far) for name in views)
        marks.append(
            Mark("box", [near / unit.size, far / unit.size], (0, 2), look="strip", tip=tip)
        )

    note = f"The dot is at {unit.format(yardstick)}."
    if any(view.figures.n_unserved for view in views.values()):
        note += " Whoever is not served is missing from the 100%."
    if any((view.figures.n_trips > 1).any() for view in views.values()):
        note += " A client with several sites counts by its longest trip."
    across = Axis.over(0, end / unit.size, unit.heading("Trip"))
    up = Axis.over(0, 1.03, show=percent, wanted=(0, 0.25, 0.5, 0.75, 1))
    title = f"Share of {last.noun} within each distance"
    return Card("reach", title, note, Plot(across, up, marks, legend))
