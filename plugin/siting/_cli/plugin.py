"""Putting the procedures into a server."""

import sys
from pathlib import Path

import click

from siting._cli.progress import steps


@click.group()
def plugin() -> None:
    """Make CALL siting.write and the others work inside a Neo4j server."""


@plugin.command()
@click.argument("folder", type=click.Path(file_okay=False, path_type=Path))
def install(folder: Path) -> None:
    """Build the jar, and put it in FOLDER, the server's folder of plugins.

    The jar starts the Python that runs this command, so run it on the server's machine. No JDK and
    no server setting is needed.
    """
    from siting._neo4j.plugin import build

    with steps() as on_step:
        jar = build.install(folder.expanduser(), on_step)
    click.echo(
        f"Installed {jar}\n"
        f"It starts {sys.executable}, which the server's user must be allowed to run.\n\n"
        "Next:\n"
        "  1. Run `siting compile`, so that the first call does not wait for the compiler.\n"
        "  2. Restart Neo4j.\n"
        "  3. Run CALL siting.schema() once in each database that will hold plans.\n"
        "  4. Try CALL siting.stats({k: 5})."
    )
