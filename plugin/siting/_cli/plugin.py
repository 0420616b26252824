"""Putting the procedures into a server."""

import math
import sys
from collections.abc import Callable
from pathlib import Path
from typing import Any

import click

from siting._cli.progress import steps
from siting._model.config import values
from siting._neo4j.plugin.limits import Limits, amount


@click.group()
def plugin() -> None:
    """Make CALL siting.write and the others work inside a Neo4j server."""


def _limit_option(flag: str, kind: values.Kind, metavar: str, help: str) -> Callable[..., Any]:
    def convert(ctx: click.Context, param: click.Parameter, text: str | None) -> Any:
        try:
            return None if text is None else kind.convert(text)
        except (ValueError, ArithmeticError):
            raise click.BadParameter(f"It must be {kind.expected}, not {text!r}.") from None

    return click.option(flag, callback=convert, metavar=metavar, help=help)


@plugin.command()
@click.argument("folder", type=click.Path(file_okay=False, path_type=Path))
@_limit_option(
    "--max-memory", values.BYTES, "SIZE", "The most memory that one call may need, such as 4GiB."
)
@_limit_option(
    "--max-time-limit",
    values.number("of seconds above 0", lambda x: 0 < x < math.inf),
    "SECONDS",
    "The longest that one call may search.",
)
@_limit_option("--max-calls", values.whole(1), "N", "The most calls that may run at once.")
def install(
    folder: Path, max_memory: int | None, max_time_limit: float | None, max_calls: int | None
) -> None:
    """Build the jar, and put it in FOLDER, the server's folder of plugins.

    The jar starts the Python that runs this command, so run it on the server's machine. No JDK is
    needed. The limits are kept in the jar, and no caller can raise them.
    """
    from siting._calls.procedures import COLUMNS
    from siting._neo4j.plugin import build, settings

    folder = folder.expanduser()
    earlier, limits = build.limits_in(folder), Limits(max_memory, max_time_limit, max_calls)
    with steps() as on_step:
        jar = build.install(folder, on_step, limits)
    click.echo(f"Installed {jar}")
    click.echo(f"It starts {sys.executable}, which the server's user must be allowed to run.")
    click.echo(f"Limits: {_as_flags(limits) or 'none'}. {_memory_of_all_calls(limits)}")
    if earlier not in (limits, Limits()):
        click.echo(f"They take the place of the earlier jar's {_as_flags(earlier)}.")
    todo = [
        *settings.advice(folder, [f"siting.{name}" for name in (*COLUMNS, "schema")]),
        "Run `siting compile`, so that the first call does not wait for the compiler.",
        "Restart Neo4j.",
        "Run CALL siting.schema() once in each database that will hold plans.",
        "Try CALL siting.stats({k: 5}).",
    ]
    click.echo("\nNext:")
    for number, step in enumerate(todo, 1):
        click.echo(f"  {number}. {step}")


def _as_flags(limits: Limits) -> str:
    flags = {
        "--max-memory": limits.max_memory and amount("max_memory", limits.max_memory),
        "--max-time-limit": limits.time_limit and amount("time_limit", limits.time_limit),
        "--max-calls": limits.calls,
    }
    return ", ".join(f"{flag} {value}" for flag, value in flags.items() if value)


def _memory_of_all_calls(limits: Limits) -> str:
    if limits.max_memory is None or limits.calls is None:
        return "To bound the memory of all calls together, give both --max-memory and --max-calls."
    total = amount("max_memory", limits.max_memory * limits.calls)
    return f"Calls together may take {total}, beside Neo4j's own memory."
