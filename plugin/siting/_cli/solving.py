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
    export_option,
    json_option,
    key_options,
    output_option,
    tile_options,
)
from siting._cli.output import print_json, print_lines, print_notes, print_plan
from siting._cli.progress import progress_display
from siting._model.config import Config, Sources, split_sources
from siting._model.errors import InputError, a_few
from siting._model.plan import Plan

Save = Callable[[Plan], None]
"""Writes the files that --report and --export ask for."""


def _mode(function: Callable[..., None]) -> click.Command:
    """A command that solves, with the options that they all take."""

    @click.command(cls=SectionedCommand)
    @json_option
    @output_option(
        "--report", type=OUTPUT_FILE, help="Also write an HTML page with the plan's map and charts."
    )
    @tile_options
    @export_option
    @key_options(Config, Sources)
    @functools.wraps(function)
    def command(
        keys: dict[str, Any], report: Path | None, tiles: Any, export: Path | None, **rest: Any
    ) -> None:
        def save(plan: Plan) -> None:
            if export:
                siting.export(plan, export)
            if report:
                _write_page(keys, report, tiles, plan)

        function(keys, save=save, **rest)

    return command


def _write_page(keys: dict[str, Any], path: Path, tiles: dict[str, Any], plan: Plan) -> None:
    if split_sources(keys)[0].given or plan.distance != "paths":
        siting.report(plan, path, **tiles)
        return
    with siting.connect() as graph:  # The roads are there.
        graph.report(path, plan, **tiles)


@_mode
def stats(keys: dict[str, Any], as_json: bool, save: Save) -> None:
    """Solve and print the plan. Nothing is changed.

    \b
    siting stats -k 5 --max-size 200
    siting stats -k 5 --clients towns.csv --facilities clinics.csv --report plan.html
    siting stats -k 5 --objective total --importance people
    siting stats --config job.toml --json
    """
    with notes_taken():
        plan = _solve(keys)
    _show(plan, as_json, save)


@_mode
def stream(keys: dict[str, Any], as_json: bool, save: Save) -> None:
    """Solve and print who goes where, as CSV. Nothing is changed.

    With --json it prints the whole plan, with the assignments.

    \b
    siting stream -k 5 --distances minutes.csv > assignments.csv
    """
    plan = _solve(keys)
    with _saving(plan, save):
        if as_json:
            print_json(plan.to_dict())
        else:
            from siting._views.export.spreadsheet import to_csv

            click.echo(to_csv(plan.assignments), nl=False)


@_mode
def write(keys: dict[str, Any], as_json: bool, save: Save) -> None:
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
    _show(plan, as_json, save)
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
    for table, uses in figures["columns"].items():
        print_lines([f"Columns of {table}", *_by_use(uses)])
    print_notes(figures["notes"])


def _by_use(uses: dict[str, str]) -> list[str]:
    """A line for each use. Only those that are not used are all named, as a matrix is wide."""
    from siting._reading.account import NOT_USED

    lines = []
    for use in sorted(dict.fromkeys(uses.values()), key=lambda use: use == NOT_USED):
        names = [name for name in uses if uses[name] == use]
        lines.append(f"  {use}: {a_few(names, len(names) if use == NOT_USED else 8)}")
    return lines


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


def _show(plan: Plan, as_json: bool, save: Save) -> None:
    with _saving(plan, save):
        if as_json:
            print_json(plan.to_dict(assignments=False))
        else:
            print_plan(plan)


@contextlib.contextmanager
def _saving(plan: Plan, save: Save) -> Iterator[None]:
    """Write the files after the block, even if a reader such as `head` has cut its output short."""
    try:
        yield
    finally:
        save(plan)
