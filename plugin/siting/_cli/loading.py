"""Filling a database: load."""

from typing import Any

import click

import siting
from siting._cli.logs import notes_taken
from siting._cli.options import SectionedCommand, json_option, key_options
from siting._cli.output import print_json, print_notes
from siting._cli.progress import steps
from siting._model.config import QUERY_KEYS, Config, Reading, Sources
from siting._model.errors import counted

LOAD_KEYS = (
    *Sources.keys(),
    *(Reading.keys().keys() - {*QUERY_KEYS, "parameters", "distance", "two_way_type"}),
    "strict",
)


@click.command(cls=SectionedCommand)
@key_options(Sources, Config, only=LOAD_KEYS)
@click.option(
    "--replace",
    is_flag=True,
    help="Delete the distances between these nodes that the file no longer has.",
)
@json_option
def load(keys: dict[str, Any], replace: bool, as_json: bool) -> None:
    """Put files of clients, sites, distances or roads into Neo4j.

    Nodes are matched by id, so loading again updates them and adds nothing twice.
    """
    with notes_taken() as notes, siting.connect() as graph, steps() as on_step:
        on_step("Loading")
        counts = graph.load(keys, replace=replace)
    if as_json:
        return print_json({**counts, "notes": notes})
    nouns = {
        "clients": "client",
        "facilities": "facility",
        "junctions": "junction",
        "relationships": "relationship",
    }
    loaded = [counted(counts[name], noun) for name, noun in nouns.items() if counts[name]]
    click.echo(f"Loaded {', '.join(loaded) or 'nothing'}.")
    if counts["stale"]:
        fate = "deleted" if replace else "kept; --replace deletes them"
        click.echo(f"Not in the file: {counted(counts['stale'], 'earlier relationship')}, {fate}.")
    print_notes(notes)
    return None
