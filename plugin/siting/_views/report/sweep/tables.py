"""The tables of a sweep's page: its steps, and its scenarios."""

from siting._model.numbers import percent, readable
from siting._views.report import wording
from siting._views.report.cards import Card, Cell, Column, Table
from siting._views.report.sweep.scenarios import Scenarios
from siting._views.report.sweep.steps import steps_of
from siting._views.report.view import PlanView

_HEADINGS = {"k": "k", "outliers": "Outliers", "max_distance": "Limit"}


def steps_table(scenarios: Scenarios) -> Card:
    rows = (
        [Cell(scenarios.title(step.row)), Cell(step.gain, step.sites, bar=step.size)]
        for step in steps_of(scenarios)
    )
    note = (
        "Each scenario against the one before it. The best sites are chosen afresh each time, so "
        "some may move."
    )
    table = Table.of([Column("", "name"), Column("", "name")], rows)
    return Card("steps", "What each step buys", note, table, wide=True)


def scenarios_table(scenarios: Scenarios) -> Card:
    whose = wording.of_those_served(*scenarios.views.values())
    headings = [*_figures(scenarios.sample, whose)] if scenarios.sample else []
    columns = [*(Column(_HEADINGS[key]) for key in scenarios.keys), Column("Status", "badge")]
    columns += [*map(Column, headings)] or [Column("Reason", "name")]
    rows: list[list[Cell | str]] = []
    for row, scenario in scenarios.table.iterrows():
        keys = [scenarios.key_text(key, scenario[key]) for key in scenarios.keys]
        rows.append([*keys, scenario["status"]])
        if view := scenarios.views.get(row):
            rows[-1] += _figures(view, whose).values()
        else:
            rows[-1].append(Cell("", scenario["reason"], span=len(headings) or 1))
    note = (
        "The trips of all count those left out at their nearest open site, if they can reach one."
    )
    return Card("scenarios", "Scenarios", note if whose else "", Table.of(columns, rows), wide=True)


def _figures(view: PlanView, whose: str) -> dict[str, str]:
    plan, length, overall = view.plan, view.unit.format, view.figures.overall
    label = wording.value_label(view) + whose * wording.is_length(view)
    figures = {
        label: wording.value_text(view, plan.value, bare=True),
        "Bound": wording.bound_text(view, bare=True),
        "Open sites": readable(view.n_sites),
        "Share served": percent(plan.served_share),
        f"Longest trip{whose}": length(plan.radius),
        f"Mean trip{whose}": length(plan.mean_distance),
    }
    if whose:
        figures["Longest trip of all"] = length(overall.radius) if overall else "-"
        figures["Mean trip of all"] = length(overall.mean_distance) if overall else "-"
    return figures
