"""Seeing and choosing: report, sweep, compare and export."""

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
    output_option,
    range_option,
    tile_options,
)
from siting._cli.output import print_comparison, print_json, print_lines, print_notes, print_table
from siting._cli.progress import progress_display
from siting._model.config import Config, Sources, Storage, split_sources
from siting._model.numbers import readable
from siting._views.saving import save

_csv_option = output_option("--csv", type=OUTPUT_FILE, help="Also write the whole table as CSV.")
_title_option = click.option("--title", metavar="TEXT", help=Config.keys()["title"].help)


def _stored_plan_options(command: Any) -> Any:
    name = click.option("--name", help=f"The stored plan.  [default: {Storage.name}]")
    output = click.option("-o", "--output", type=OUTPUT_FILE, help="The file to write.")
    return click.argument("word", metavar="[NAME|FILE]", required=False)(name(output(command)))


@click.command()
@_stored_plan_options
@_title_option
@tile_options
def report(
    word: str | None,
    name: str | None,
    output: Path | None,
    title: str | None,
    tiles: dict[str, Any],
) -> None:
    """Write a stored plan's map and charts as one HTML page.

    Without tiles the page works offline. FILE is report.html unless given. For a fresh plan, add
    --report to stats, stream or write.

    \b
    siting report winter
    siting report winter.html --name winter
    """
    name, path = _name_and_file(word, name, output)
    with siting.connect() as graph:
        written = graph.report(path or "report.html", name, title=title, **tiles)
    click.echo(f"Wrote {written}")


@click.command()
@_stored_plan_options
@click.option(
    "--format",
    type=click.Choice(["csv", "xlsx", "geojson", "gpkg"], case_sensitive=False),
    help="Without it, the file's ending decides.",
)
def export(word: str | None, name: str | None, output: Path | None, format: str | None) -> None:
    """Write a stored plan as CSV, xlsx, GeoJSON or GeoPackage.

    Without FILE it goes to standard output, as CSV unless --format says otherwise.

    \b
    siting export plan.xlsx
    siting export winter.geojson --name winter
    """
    from siting._views.export import encode, format_of

    name, path = _name_and_file(word, name, output)
    format = format or (format_of(path) if path else "csv")
    with siting.connect() as graph:
        plan = graph.plan(name)
    if path:
        click.echo(f"Wrote {siting.export(plan, path, format)}")
    else:
        click.echo(encode(plan, format), nl=False)


@click.command(cls=SectionedCommand)
@range_option("k", "Numbers of clusters: 5, 2..8 or 2,4,8.")
@range_option("outliers", "Numbers of outliers: 3, 0..5 or 0..100:20.")
@range_option("max_distance", "Longest trips: 30, 10..60:10 or 5km,10km.")
@output_option("--plot", "--report", "report", type=OUTPUT_FILE, help="Also write an HTML page.")
@tile_options
@_csv_option
@json_option
@key_options(
    Config, Sources, without=("k", "outliers", "max_distance", "name", "write_relationship_type")
)
def sweep(
    keys: dict[str, Any],
    report: Path | None,
    tiles: dict[str, Any],
    csv: Path | None,
    as_json: bool,
    **ranges: str | None,
) -> None:
    """Solve over ranges of k, outliers or max_distance.

    It shows what one more site buys. The data is read once, nothing is changed, and each scenario
    has the whole time limit. Ranges include both ends.

    \b
    siting sweep -k 2..10 --plot sweep.html
    siting sweep -k 5 --outliers 0..50:10 --clients towns.csv
    siting sweep --objective sites --max-distance 10..60:10
    """
    from siting._planning.sweep import split_ranges

    keys |= {name: value for name, value in ranges.items() if value is not None}
    fixed, _ = split_ranges(keys)
    swept = {name: value for name, value in keys.items() if name not in fixed}
    sources, config = split_sources(fixed)
    with notes_taken(), progress_display(config) as on_progress:
        if sources.given:
            result = siting.sweep(on_progress=on_progress, **keys)
        else:
            with siting.connect() as graph:
                result = graph.sweep(config.to_dict() | swept, on_progress=on_progress)

    try:
        if as_json:
            print_json(result.to_dict())
        else:
            print_lines(result.read)
            _print_sweep(result, config)
            print_notes(result.notes)
    finally:  # a reader such as `head` may have cut the output short
        if csv:
            _write_csv(result.table, csv)
        if report:
            result.plot(report, **tiles)
    if result.interrupted:
        raise KeyboardInterrupt("The table has the scenarios done until then.")


@click.command()
@click.argument("before")
@click.argument("after")
@output_option("--report", type=OUTPUT_FILE, help="Also write an HTML page with both plans' maps.")
@_title_option
@tile_options
@_csv_option
@json_option
def compare(
    before: str,
    after: str,
    report: Path | None,
    title: str | None,
    tiles: dict[str, Any],
    csv: Path | None,
    as_json: bool,
) -> None:
    """Say who moved, gained and lost between two stored plans.

    \b
    siting compare today five-sites --report change.html --csv changes.csv
    """
    with siting.connect() as graph:
        comparison = graph.compare(
            *(graph.plan(one, roads=bool(report)) for one in (before, after))
        )
    if report:
        comparison.report(report, title=title, **tiles)
    if csv:
        _write_csv(comparison.clients, csv)
    if as_json:
        print_json(comparison.to_dict())
    else:
        print_comparison(comparison)


def _name_and_file(
    word: str | None, name: str | None, output: Path | None
) -> tuple[str, Path | None]:
    """The argument is what the options leave open. Failing that, a file has an ending or folder."""
    if word is None:
        return Storage.name if name is None else name, output
    if name is not None and output:
        raise click.UsageError(f"With both --name and --output, {word!r} is one too many.")
    is_bare = Path(word).stem == word
    if name is None and (output or is_bare):
        return word, output
    return _name_and_file(None, name, OUTPUT_FILE.convert(word, None, None))


def _print_sweep(result: "siting.Sweep", config: Config) -> None:
    """The table, with a bar for each value, and then why some scenarios have no plan."""
    from siting._planning.sweep.result import shown_table

    table, shown = result.table, shown_table(result)
    widths = (30 * table["value"] / table["value"].max()).fillna(0).round()
    bars = {"": ["█" * int(width) for width in widths]}
    unit = next((plan.unit for plan in result.plans.values()), config.unit)
    units = dict.fromkeys(("value", "bound", "saved"), config.value_unit(unit))
    print_table(shown.assign(**bars), unit, units)
    keys = shown.columns[: list(shown.columns).index("status")]
    for row in table.dropna(subset="reason").to_dict("records"):
        scenario = ", ".join(f"{name}={readable(row[name])}" for name in keys)
        click.echo(f"\n{scenario}: {row['reason']}" if scenario else f"\n{row['reason']}")


def _write_csv(table: Any, path: Path) -> None:
    from siting._views.export.spreadsheet import to_csv

    save(to_csv(table, list_separator=", "), path)
