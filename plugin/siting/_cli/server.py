"""The commands on the local server: db and demo."""

import sys
from pathlib import Path
from typing import TYPE_CHECKING, Any

import click

import siting
from siting._cli.options import OUTPUT_FILE, json_option
from siting._cli.output import print_json, print_lines, print_plan
from siting._cli.progress import progress_display, steps
from siting._model.config import Config

if TYPE_CHECKING:
    from siting._neo4j.server import LocalServer

STOPPED = 1  # The exit code of a check that ran and whose answer is no.


@click.group()
def db() -> None:
    """Run a private Neo4j on this machine.

    It needs no Docker and no Java, has the plugin and listens on loopback only. It keeps its data
    in the folder that SITING_HOME names or else in your data folder.
    """


@db.command()
@click.option(
    "--neo4j-version", metavar="VERSION", help="For the first start, such as 5.26.30 (long-term)."
)
@click.option("--port", type=click.IntRange(0, 65535), help="Otherwise the last, or a free one.")
@json_option
def start(neo4j_version: str | None, port: int | None, as_json: bool) -> None:
    """Start the server. The first start downloads it."""
    _print_status(_started_server(neo4j_version, port), as_json)


@db.command()
def stop() -> None:
    """Stop the server. Its data stays."""
    click.echo("Stopped." if _server().stop() else "The local server was not running.")


@db.command()
@click.option("--show-password", is_flag=True, help="Print the password too, for other tools.")
@json_option
def status(show_password: bool, as_json: bool) -> None:
    """Say where the server is. Exits with 1 if it is not running."""
    server = _server()
    _print_status(server, as_json, show_password)
    sys.exit(0 if server.running else STOPPED)


@click.command()
@click.option(
    "--report",
    type=OUTPUT_FILE,
    default="siting-demo.html",
    show_default=True,
    help="Where to write the page with both networks' maps.",
)
def demo(report: Path) -> None:
    """Score a network of depots among real towns, and prove a better one.

    It uses the local server and labels of its own, whatever NEO4J_URI says.
    """
    from siting._cli import demo as example
    from siting._model.summary import summary_lines

    server = _started_server()
    with siting.connect(server.uri, server.auth, "neo4j") as graph:
        with steps() as on_step:
            on_step("Loading the places")
            click.echo(example.load(graph) + "\n")
        today = graph.score(example.TODAY)
        click.secho("Today", bold=True)
        print_lines([*summary_lines(today), ""])
        with progress_display(Config.parse(example.KEYS)) as on_progress:
            plan = graph.write(example.KEYS, on_progress=on_progress)
    if plan.interrupted:
        print_plan(plan)
        raise KeyboardInterrupt("Nothing was written.")
    comparison = siting.compare(today, plan)
    click.secho("The best plan", bold=True)
    print_lines([*summary_lines(plan), ""])
    click.secho("The change", bold=True)
    click.echo(f"{comparison}\n\nThe maps are in {comparison.report(report)}")
    click.echo(f"\nTo see the plan in Neo4j, give this to `siting run`:\n\n{example.QUERY}")
    click.echo("To solve inside the server, give this to `siting run --on-server` or any driver:")
    click.echo(f"\n{example.CALL}")
    click.echo(f"The server is still running at {server.uri}; `siting db stop` stops it.")


def _server() -> "LocalServer":
    from siting._neo4j.server import LocalServer

    return LocalServer()


def _started_server(version: str | None = None, port: int | None = None) -> "LocalServer":
    server = _server()
    with steps() as on_step:
        server.start(version, port, on_step)
    return server


def _print_status(server: "LocalServer", as_json: bool, show_password: bool = False) -> None:
    facts: dict[str, Any] = {"running": server.running, "home": str(server.home)}
    if server.exists:
        user, password = server.auth
        facts |= {"version": server.version, "uri": server.uri, "user": user}
        facts |= {"password": password} if show_password else {}
    if as_json:
        return print_json(facts)
    running = facts.pop("running")
    click.echo(f"The local server is {'running' if running else 'stopped'}.")
    click.echo("\n".join(f"  {name:<9}{value}" for name, value in facts.items()))
    return None
