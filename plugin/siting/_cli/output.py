"""What commands print: JSON for programs, and summaries and tables for people."""

from __future__ import annotations

import json
import math
from collections.abc import Callable, Mapping, Sequence
from typing import TYPE_CHECKING, Any

import click

from siting._model.numbers import percent, readable
from siting._model.plan import Plan, question_of

if TYPE_CHECKING:
    import pandas as pd

    from siting._views.compare import Comparison

_CLUSTERS_SHOWN, _CLIENTS_SHOWN = 40, 10
_COUNTS = ("size", "load")  # Other whole numbers may be ids, which take no commas.
_LENGTHS = {
    "distance",
    "radius",
    "lower_bound",
    "max_distance",
    "mean_distance",
    "distance_before",
    "distance_after",
    "change",
}


def jsonable(value: Any) -> Any:
    """Only what strict JSON can hold: null for NaN and infinity, text for dates and the like."""
    if value is None or isinstance(value, str | int):
        return value
    if isinstance(value, float):
        return value if math.isfinite(value) else None
    if isinstance(value, Mapping):
        return {str(name): jsonable(item) for name, item in value.items()}
    if hasattr(value, "iso_format"):  # Neo4j's times; a duration would pass for a tuple
        return value.iso_format()
    if isinstance(value, list | tuple):
        return [jsonable(item) for item in value]
    return jsonable(value.tolist()) if hasattr(value, "tolist") else str(value)


def print_json(value: Any) -> None:
    click.echo(json.dumps(jsonable(value)))


def print_plan(plan: Plan) -> None:
    from siting._model.summary import summary_lines

    headline, *details = summary_lines(plan)
    print_lines(plan.read)
    click.secho(_cell(headline), bold=True)
    print_lines(details)
    work = "score" if plan.status == "given" else "solve"
    steps = {"read": plan.read_millis, work: plan.compute_millis, "write": plan.write_millis}
    times = (
        f"{step} {millis / 1000:.2f} s" for step, millis in steps.items() if millis is not None
    )
    click.echo(f"Time: {', '.join(times)}")
    clusters = plan.clusters.astype(
        dict.fromkeys([*_COUNTS, *question_of(plan).further_sums], float)
    )
    _print_section("", clusters, _CLUSTERS_SHOWN, plan.unit)
    _print_section("By group", plan.breakdown, _CLUSTERS_SHOWN, plan.unit)
    unserved = plan.unserved.sort_values(["importance", "distance"], ascending=False)
    _print_section("Not served, with the nearest open site", unserved, _CLIENTS_SHOWN, plan.unit)
    print_notes(plan.notes)


def print_comparison(comparison: Comparison) -> None:
    from siting._views.compare.clients import most_affected

    click.echo(comparison)
    sections = {
        "Gained": comparison.clients.query("outcome == 'gained'"),
        "Lost": comparison.clients.query("outcome == 'lost'"),
        "Moved, with as long a trip": comparison.moved.query("outcome == 'same'"),
    }
    for title, clients in sections.items():
        _print_section(title, _trips(most_affected(clients)), _CLIENTS_SHOWN, comparison.unit)


def _trips(clients: pd.DataFrame) -> pd.DataFrame:
    """Rows of a comparison, in which one who is left out is shown at the nearest open site."""
    from siting._views.compare.clients import trips_of

    table = clients.filter(regex="^(client|facility_.*|distance_.*|change|importance)$").copy()
    for side in ("before", "after"):
        nearest = clients[f"nearest_{side}"].map(
            lambda site: "not served" if site is None else f"not served ({site} is nearest)"
        )
        sites = clients[f"facility_{side}"].where(clients[f"served_{side}"], nearest)
        table[f"facility_{side}"], table[f"distance_{side}"] = sites, trips_of(clients, side)
    return table


def _print_section(title: str, table: pd.DataFrame, most: int, unit: str | None) -> None:
    if table.empty:
        return
    click.secho(f"\n{title}", bold=True, nl=bool(title))
    print_table(table.head(most), unit)
    if len(table) > most:
        click.echo(f"... and {len(table) - most:,} more; --json has them all")


def print_lines(lines: Sequence[str]) -> None:
    for line in lines:
        click.echo(_cell(line))


def print_notes(notes: Sequence[str]) -> None:
    """Last, and set apart, so that they are what stays on the screen."""
    if notes:
        click.echo()
    for note in notes:
        click.echo(f"{click.style('Note:', fg='yellow', bold=True)} {_cell(note)}")


def print_table(
    table: pd.DataFrame,
    unit: str | None = None,
    other_units: Mapping[str, str | None] | None = None,
) -> None:
    """Aligned columns, with numbers to the right. Nothing is cut short or wrapped.

    `unit` goes to every column of distances, and `other_units` to the columns that it names.
    """
    from rich.cells import cell_len

    units = {**dict.fromkeys(_LENGTHS, unit), **(other_units or {})}
    columns = []
    for name in table.columns:
        title = f"{name} ({_cell(units[name])})" if units.get(name) else str(name)
        spelled = percent if name == "served_share" else readable
        cells = [title, *(_cell(value, spelled) for value in table[name].tolist())]
        width = max(map(cell_len, cells))
        gaps = [" " * (width - cell_len(cell)) for cell in cells]
        pairs = (gaps, cells) if table[name].dtype.kind in "iuf" else (cells, gaps)
        columns.append([left + right for left, right in zip(*pairs, strict=True)])
    for number, row in enumerate(zip(*columns, strict=True)):
        click.secho("  ".join(row).rstrip(), bold=number == 0)


def _cell(value: Any, spelled: Callable[[float], str] = readable) -> str:
    if value is None or (isinstance(value, float) and math.isnan(value)):
        return ""
    text = spelled(value) if isinstance(value, float) else str(value)
    return text if text.isprintable() else repr(text)  # a name must not steer the terminal
