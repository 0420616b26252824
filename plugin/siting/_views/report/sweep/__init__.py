"""The page of a sweep: the value over the scenarios, and what each further step buys."""

from pathlib import Path

from siting._model.config import Config
from siting._views.report import wording
from siting._views.report.map import sweep_maps
from siting._views.report.page import notebook_view, shown_keys, write_page
from siting._views.report.sweep.chart import value_chart
from siting._views.report.sweep.scenarios import Scenarios
from siting._views.report.sweep.steps import steps_of
from siting._views.report.view import PlanView
from siting._views.saving import PathLike
from siting._views.tiles import Tiles

__all__ = ["Scenarios", "sweep_in_a_notebook", "write_sweep"]


def write_sweep(
    scenarios: Scenarios, config: Config, path: PathLike, tiles: Tiles | None, **texts: list[str]
) -> Path:
    """`config` has the keys that stay fixed. `texts` are what was `read`, and the `notes`."""
    return write_page(
        "sweep.html",
        path,
        scenarios=scenarios,
        steps=steps_of(scenarios),
        wording=wording,
        maps=sweep_maps(_named(scenarios), tiles),
        charts=[value_chart(scenarios)] if scenarios.plans else [],
        config=shown_keys(config),
        **texts,
    )


def sweep_in_a_notebook(scenarios: Scenarios, notes: list[str]) -> str:
    sample, gains = scenarios.sample, {step.title: step.gain for step in steps_of(scenarios)}
    rows = [("", "Status", wording.value_label(sample) if sample else "", "What it buys")]
    for row in scenarios.table.itertuples():
        title, view = scenarios.title(row.Index), scenarios.views.get(row.Index)
        value = wording.value_text(view, row.value, bare=True) if view else ""
        rows.append((title, row.status, value, gains.get(title, "") if view else row.reason))
    maps = sweep_maps(_named(scenarios))
    return notebook_view(scenarios.question, [scenarios.answer, *notes], rows, maps)


def _named(scenarios: Scenarios) -> dict[str, PlanView]:
    return {scenarios.title(row): view for row, view in scenarios.views.items()}
