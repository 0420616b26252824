"""The chart of the value and its bound over the scenarios."""

from collections.abc import Iterator
from itertools import cycle

import pandas as pd

from siting._views.report import wording
from siting._views.report.cards import Axis, Card, Key, Mark, Plot
from siting._views.report.style import PALETTE, Unit
from siting._views.report.sweep.scenarios import Scenarios

_AXIS_TITLES = {"k": "Sites allowed (k)", "outliers": "Outliers allowed", "max_distance": "Limit"}
_SYMBOLS = ("dot", "square", "diamond", "up", "down", "star", "hexagon")


def value_chart(scenarios: Scenarios) -> Card:
    sample, table = scenarios.sample, scenarios.table
    assert sample
    across = scenarios.unit if scenarios.axis == "max_distance" else Unit()
    up = wording.value_unit(sample)
    table = table.assign(
        x=table[scenarios.axis].astype(float).fillna(0) / across.size,
        y=table["value"] / up.size,
        y_bound=table["bound"] / up.size,
    )
    marks: list[Mark] = []
    legend = []
    looks = zip(cycle(PALETTE), cycle(_SYMBOLS))
    for (name, rows), (colour, symbol) in zip(scenarios.lines(), looks, strict=False):
        marks += _line(scenarios, table.loc[rows.index], colour, symbol)
        legend += [Key(name, symbol, colour)] * bool(name)
    if unsolved := set(table["x"]) - set(table["x"][[*scenarios.plans]]):
        marks += [Mark("cross", [x], [0], look="large", tip="no plan") for x in sorted(unsolved)]
        legend.append(Key("No plan", "cross"))

    steps = sorted(set(table["x"]))
    margin = 0.04 * (steps[-1] - steps[0]) or 0.5
    x = Axis.over(
        steps[0] - margin,
        steps[-1] + margin,
        across.heading(_AXIS_TITLES[scenarios.axis]),
        whole=scenarios.axis != "max_distance",
        wanted=steps,
    )
    highest = table[["y", "y_bound"]].max(axis=None)
    is_whole = not (table["y"].dropna() % 1).any()
    y = Axis.over(0, 1.06 * highest, up.suffix.strip(), whole=is_whole)
    note = "Every plan is proved optimal."
    if (table["status"] == "feasible").any():
        note = "A hollow dot is not proved optimal. No plan gets past the dashed line."
    return Card("value", wording.value_label(sample), note, Plot(x, y, marks, legend), wide=True)


def _line(scenarios: Scenarios, rows: pd.DataFrame, colour: str, symbol: str) -> Iterator[Mark]:
    """It breaks where a scenario has no plan."""
    has_plan = rows["y"].notna()
    for _, run in rows[has_plan].groupby((~has_plan).cumsum()):
        yield Mark("line", run["x"].tolist(), run["y_bound"].tolist(), colour, "dashed")
        yield Mark("line", run["x"].tolist(), run["y"].tolist(), colour, "bold")
    for row in rows[has_plan].itertuples():
        view = scenarios.views[row.Index]
        value, bound = wording.value_text(view, row.value), wording.bound_text(view)
        tip = f"{scenarios.title(row.Index)}\nthis plan: {value}\nproved bound: {bound}"
        look = "large" if row.status == "optimal" else "large hollow"
        yield Mark(symbol, [row.x], [row.y], colour, look, tip)
