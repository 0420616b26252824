"""The page of a sweep: the value over the scenarios, and what each further step buys."""

from pathlib import Path

from siting._views.report import wording
from siting._views.report.breakdown import breakdown_by_scenario
from siting._views.report.map import sweep_maps
from siting._views.report.page import notebook_view, write_page
from siting._views.report.sweep.chart import value_chart
from siting._views.report.sweep.scenarios import Scenarios
from siting._views.report.sweep.steps import steps_of
from siting._views.report.sweep.tables import scenarios_table, steps_table
from siting._views.report.view import PlanView
from siting._views.saving import PathLike
from siting._views.tiles import Tiles

__all__ = ["Scenarios", "sweep_in_a_notebook", "write_sweep"]


def write_sweep(
    scenarios: Scenarios, path: PathLike, title: str | None, tiles: Tiles | None, **texts: list[str]
) -> Path:
    """`texts` are what was `read`, and the `notes`."""
    cards = [value_chart(scenarios), steps_table(scenarios)] if scenarios.plans else []
    cards += [scenarios_table(scenarios), *breakdown_by_scenario(_named(scenarios))]
    return write_page(
        "sweep.html",
        path,
        title=title or scenarios.heading,
        cards=cards,
        scenarios=scenarios,
        maps=sweep_maps(_named(scenarios), tiles),
        config=scenarios.settings,
        **texts,
    )


def sweep_in_a_notebook(scenarios: Scenarios, notes: list[str]) -> str:
    sample = scenarios.sample
    gains = {step.row: f"{step.gain}. {step.sites}".strip() for step in steps_of(scenarios)}
    rows = [("", "Status", wording.value_label(sample) if sample else "", "What it buys")]
    for row in scenarios.table.itertuples():
        title, view = scenarios.title(row.Index), scenarios.views.get(row.Index)
        value = wording.value_text(view, row.value, bare=True) if view else ""
        rows.append((title, row.status, value, gains.get(row.Index, row.reason)))
    maps = sweep_maps(_named(scenarios))
    sentences = [scenarios.answer, scenarios.fixed, scenarios.caveat, *notes]
    return notebook_view(scenarios.heading, scenarios.question, sentences, rows, maps)


def _named(scenarios: Scenarios) -> dict[str, PlanView]:
    return {scenarios.title(row): view for row, view in scenarios.views.items()}
