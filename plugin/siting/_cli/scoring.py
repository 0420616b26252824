"""Measuring today's plan: score."""

from contextlib import ExitStack
from pathlib import Path
from typing import Any

import click

import siting
from siting._cli.logs import notes_taken
from siting._cli.options import (
    OUTPUT_FILE,
    SectionedCommand,
    export_option,
    json_option,
    key_options,
    output_option,
    tile_options,
)
from siting._cli.output import print_comparison, print_json, print_plan
from siting._model.config import Config, Scoring, split_scoring


@click.command(cls=SectionedCommand)
@output_option("--compare", metavar="NAME", help="Also compare it with this stored plan.")
@output_option(
    "--report", type=OUTPUT_FILE, help="Also write an HTML page of it, or of both plans."
)
@tile_options
@export_option
@json_option
@key_options(Config, Scoring)
def score(
    keys: dict[str, Any],
    compare: str | None,
    report: Path | None,
    tiles: dict[str, Any],
    export: Path | None,
    as_json: bool,
) -> None:
    """Measure who goes where today, and name the rules that it breaks.

    Nothing is changed, and k is not needed.

    \b
    siting score --clients towns.csv --facilities clinics.csv --assignments today.csv
    siting score --assignment-type GOES_TO --capacity beds --compare proposal --report change.html
    """
    sources, _ = split_scoring(keys)
    with notes_taken(), ExitStack() as stack:
        graph = stack.enter_context(siting.connect()) if compare or not sources.given else None
        source = None if sources.given else graph
        plan = source.score(keys) if source else siting.score(**keys)
        comparison = None
        if graph and compare:
            comparison = siting.compare(plan, graph.plan(compare, roads=bool(report)))
        if report and comparison is not None:
            comparison.report(report, **tiles)
        elif report and source:  # The roads are there.
            source.report(report, plan, **tiles)
        elif report:
            siting.report(plan, report, **tiles)
    if export:
        siting.export(plan, export)

    if as_json:
        against = {} if comparison is None else {"comparison": comparison.to_dict()}
        print_json(plan.to_dict(assignments=False) | against)
        return
    print_plan(plan)
    if comparison is not None:
        click.echo()
        print_comparison(comparison)
