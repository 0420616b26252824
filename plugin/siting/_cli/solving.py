"""The four modes: stats, stream, write and estimate."""

import contextlib
import functools
from collections.abc import Callable, Iterator
from pathlib import Path
from typing import Any

import click

import siting
from siting._cli.logs import notes_taken
from siting._cli.options import (
    OUTPUT_FILE,
    SectionedCommand,
    json_option,
    key_options,
    tile_options,
)
from siting._cli.output import print_json, print_lines, print_notes, print_plan
from siting._cli.progress import progress_display
from siting._model.config import Config, Sources, split_sources
from siting._model.errors import InputError
from siting._model.plan import Plan

Report = Callable[[Plan], None]
"""Writes the page that --report asks for."""


def _mode(function: Callable[..., None]) -> click.Command:
    """A command that solves, with the options that they all take."""
    report_option = click.option(
        "--report", type=OUTPUT_FILE, help="Also write an HTML page with the plan's map and charts."
    )

    @functools.wraps(function)
    def with_report(keys: dict[str, Any], report: Path | None, tiles: Any, **rest: Any) -> None:
        write = report and functools.partial(_write_page, keys, report, tiles)
        function(keys, report=write, **rest)

    with_options = report_option(tile_options(key_options(Config, Sources)(with_report)))
    return click.command(cls=SectionedCommand)(json_option(with_options))


def _write_page(keys: dict[str, Any], path: Path, tiles: dict[str, Any], plan: Plan) -> None:
    if split_sources(keys)[0].given or plan.distance != "paths":
        siting.report(plan, path, **tiles)
        return
    with siting.connect() as graph:  # The roads are there.
        graph.report(path, plan, **tiles)


@_mode
def stats(keys: dict[str, Any], as_json: bool, report: Report | None) -> None:
    """Solve and print the plan. Nothing is changed.

    \b
    siting stats -k 5 --max-size 200
    siting stats -k 5 --clients towns.csv --facilities clinics.csv --report plan.html
    siting stats -k 5 --objective total --importance people
    siting stats --config job.toml --json
    """
    with notes_taken():
        plan = _solve(keys)
    _show(plan, as_json, report)


@_mode
def stream(keys: dict[str, Any], as_json: bool, report: Report | None) -> None:
    """Solve and print who goes where, as CSV. Nothing is changed.

    With --json it prints the whole plan, with the assignments.

    \b
    siting stream -k 5 --distances minutes.csv > assignments.csv
    """
    plan = _solve(keys)
    with _reporting(plan, report):
        if as_json:
            print_json(plan.to_dict())
        else:
            from siting._views.export.spreadsheet import to_csv

            click.echo(to_csv(plan.assignments), nl=False)


@_mode
def write(keys: dict[str, Any], as_json: bool, report: Report | None) -> None:
    """Solve and store the plan in Neo4j.

    It replaces the plan of the same --name. Ctrl-C prints the best plan so far and stores nothing.

    \b
    siting write -k 5 --capacity beds --demand-property people --name winter
    """
    sources, config = split_sources(keys)
    if sources.given:
        raise InputError(
            "write stores a plan on the nodes of a graph, so it takes no files. Put them there "
            "with `siting load`, or use `siting stats` or `siting stream`."
        )
    config.require_question()
    with notes_taken(), progress_display(config) as on_progress, siting.connect() as graph:
        plan = graph.write(on_progress=on_progress, **config.to_dict())
    _show(plan, as_json, report)
    if plan.run_id is None:
        raise KeyboardInterrupt("Nothing was written.")


@click.command(cls=SectionedCommand)
@json_option
@key_options(Config, Sources)
def estimate(keys: dict[str, Any], as_json: bool) -> None:
    """Count the data and estimate the memory, without solving."""
    with notes_taken():
        figures = _estimate(keys)
    if as_json:
        print_json(figures)
        return
    print_lines(figures["read"])
    for name in ("clients", "facilities", "edges", "groups"):
        click.echo(f"{name.capitalize():<12}{figures[name]:,}")
    click.echo(f"{'Distance':<12}{figures['distance']}")
    click.echo(f"{'Memory':<12}about {figures['memory_bytes'] / 2**20:,.0f} MiB")
    print_notes(figures["notes"])


def _estimate(keys: dict[str, Any]) -> dict[str, Any]:
    sources, config = split_sources(keys)
    if sources.given:
        from siting._files import read_dataset
        from siting._planning import estimating

        return estimating.estimate(read_dataset(sources, config), config)
    with siting.connect() as graph:
        return graph.estimate(**config.to_dict())


def _solve(keys: dict[str, Any]) -> Plan:
    sources, config = split_sources(keys)
    config.require_question()
    with progress_display(config) as on_progress:
        if sources.given:
            return siting.solve(on_progress=on_progress, **keys)
        with siting.connect() as graph:
            return graph.stats(on_progress=on_progress, **config.to_dict())


def _show(plan: Plan, as_json: bool, report: Report | None) -> None:
    with _reporting(plan, report):
        if as_json:
            print_json(plan.to_dict(assignments=False))
        else:
            print_plan(plan)


@contextlib.contextmanager
def _reporting(plan: Plan, report: Report | None) -> Iterator[None]:
    """Write the page after the block, even if a reader such as `head` has cut its output short."""
    try:
        yield
    finally:
        if report:
            report(plan)
