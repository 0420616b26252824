"""Looking after stored plans: verify, runs and drop."""

import sys
from collections.abc import Callable

import click

import siting
from siting._cli.options import json_option
from siting._cli.output import print_json, print_table
from siting._model.config import Storage
from siting._model.errors import InputError, counted
from siting._model.objectives import LONGEST

DRIFTED = 1  # The exit code of a check that ran and whose answer is no.


def plan_name(command: Callable[..., None]) -> Callable[..., None]:
    """Take the plan as an argument, or with --name as `write` does."""
    command = click.option("--name", "flag", metavar="NAME", help="The same as NAME.")(command)
    return click.argument("name", required=False)(command)


@click.command()
@plan_name
@json_option
def verify(name: str | None, flag: str | None, as_json: bool) -> None:
    """Recount a stored plan against today's graph.

    Exits with 1 if it has drifted. NAME is "default" unless given.
    """
    with siting.connect() as graph:
        verification = graph.verify(_either(name, flag) or Storage.name)
    if as_json:
        print_json(verification.to_dict())
    else:
        click.echo(verification)
    sys.exit(0 if verification.ok else DRIFTED)


@click.command()
@plan_name
@json_option
def runs(name: str | None, flag: str | None, as_json: bool) -> None:
    """List the writes of the plan NAME, or of all, newest first."""
    with siting.connect() as graph:
        table = graph.runs(name := _either(name, flag))
    if as_json:
        print_json(table.to_dict("records"))
    elif table.empty and name:
        click.echo(f"There are no runs of {name!r}. `siting runs` lists those of all plans.")
    elif table.empty:
        click.echo("There are no runs. `siting write` stores one.")
    else:
        table["written_at"] = table["written_at"].str.replace(r"\.\d+", "", regex=True)
        table["current"] = table["current"].map({True: "yes", False: ""})
        shown = ["written_at", "name", "current", "k", "status"]
        if (table["objective"] == LONGEST.name).all():
            shown += ["radius", "lower_bound"]
        else:
            shown += ["objective", "value", "bound", "radius"]
        shown += ["unit"] if table["unit"].notna().any() else []
        print_table(table[[*shown, "outliers", "run_id"]])


@click.command()
@plan_name
@json_option
def drop(name: str | None, flag: str | None, as_json: bool) -> None:
    """Remove a stored plan and its history, and nothing else.

    NAME is "default" unless given.
    """
    name = _either(name, flag) or Storage.name
    with siting.connect() as graph:
        removed = graph.drop(name)
    if as_json:
        print_json({"name": name, "relationships_deleted": removed})
    else:
        click.echo(f"Dropped the plan {name!r} and its {counted(removed, 'relationship')}.")


def _either(argument: str | None, flag: str | None) -> str | None:
    if "" in (argument, flag):  # An unset shell variable must not stand for the default plan.
        raise InputError("The plan's name is empty.")
    if argument and flag and argument != flag:
        raise InputError(f"Name one plan, not both {argument!r} and {flag!r}.")
    return argument or flag
