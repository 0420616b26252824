"""`siting run` and `siting worker`: the ways in from Cypher that need no plugin."""

import contextlib
import json
import signal
import threading
from collections.abc import Iterator
from typing import Any, BinaryIO

import click

import siting
from siting._cli.options import json_option
from siting._cli.output import print_json, print_table
from siting._cli.progress import progress_display
from siting._model.errors import InputError


@click.command()
@click.argument("script", type=click.File("rb"))
@click.option(
    "--param",
    "-P",
    "pairs",
    multiple=True,
    metavar="NAME=VALUE",
    help="A value for $NAME: JSON such as 5 or [1, 2], or else text. May be repeated.",
)
@click.option(
    "--params",
    "file",
    type=click.File("rb"),
    help="A JSON map of parameters. --param overrides it.",
)
@click.option(
    "--on-server",
    is_flag=True,
    help="Leave the calls to the server's plugin, so that they can stand anywhere in a statement.",
)
@json_option
def run(
    script: BinaryIO, pairs: tuple[str, ...], file: BinaryIO | None, on_server: bool, as_json: bool
) -> None:
    """Run a Cypher script that calls the siting procedures.

    They are siting.stream, stats, write and estimate. Other statements go to Neo4j unchanged, and
    the first error ends the script. SCRIPT is a file, or - for standard input.

    \b
    CALL siting.write({k: $k, maxSize: 200}) YIELD radius RETURN radius;
    """
    from siting._calls.script import decode, script_results

    parameters = (_read_parameters(file) if file else {}) | dict(map(_parameter, pairs))
    source = decode(script.read())
    tables = []
    with siting.connect() as graph:
        for table in script_results(graph._runner, source, parameters, progress_display, on_server):
            if as_json:
                tables.append(table.to_dict("records"))
            elif len(table.columns):
                print_table(table)
                click.echo()
    if as_json:
        print_json(tables)


@click.command(context_settings={"default_map": {"log_format": "text"}})
@click.option("--once", is_flag=True, help="Run the jobs that are due, then exit.")
@click.option(
    "--poll",
    default=1.0,
    show_default=True,
    metavar="SECONDS",
    help="How often to look for jobs, to show progress and to look for a cancel.",
)
@click.option(
    "--lease",
    default=30.0,
    show_default=True,
    metavar="SECONDS",
    help="How long this worker may be silent before another takes its job over.",
)
def worker(once: bool, poll: float, lease: float) -> None:
    """Run the jobs that are queued in the graph.

    Queue one with CREATE (:SitingJob {k: 5}). Its outcome is left on its node, so a failed job does
    not change the exit code. SIGTERM or Ctrl-C puts the job in hand back in the queue.
    """
    with _stop_on_signal() as stop, siting.connect() as graph:
        graph.work(once=once, poll=poll, lease=lease, stop=stop)


def _parameter(pair: str) -> tuple[str, Any]:
    name, equals, text = pair.partition("=")
    if not (name.strip() and equals) or text.startswith("> "):
        raise InputError(f"--param takes NAME=VALUE, such as k=5, not {pair!r}.")
    try:
        return name.strip(), json.loads(text)
    except (ValueError, RecursionError):
        return name.strip(), text


def _read_parameters(file: BinaryIO) -> dict[str, Any]:
    try:
        parameters = json.load(file)
    except (ValueError, RecursionError) as error:
        raise InputError(f"{file.name} is not valid JSON: {error}.") from None
    if not isinstance(parameters, dict):
        raise InputError(f'{file.name} must hold a map of parameters, such as {{"k": 5}}.')
    return parameters


@contextlib.contextmanager
def _stop_on_signal() -> Iterator[threading.Event]:
    """An event that the first SIGTERM or Ctrl-C sets. A second one ends the process at once."""
    stop = threading.Event()
    signals = (signal.SIGTERM, signal.SIGINT)

    def on_signal(*_: object) -> None:
        for number in signals:
            signal.signal(number, signal.SIG_DFL)
        threading.Thread(target=stop.set).start()  # the interrupted code may hold the event's lock

    earlier = {number: signal.signal(number, on_signal) for number in signals}
    try:
        yield stop
    finally:
        for number, handler in earlier.items():
            signal.signal(number, handler)
