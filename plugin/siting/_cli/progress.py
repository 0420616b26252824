"""The line that shows work going on, where a person is watching."""

from __future__ import annotations

import contextlib
import math
import sys
from collections.abc import Callable, Iterator
from typing import TYPE_CHECKING

import click

from siting._cli.logs import log_format
from siting._model.config import Config
from siting._model.numbers import readable

if TYPE_CHECKING:
    from ksupplier import Progress
    from siting._planning.solving import OnProgress


@contextlib.contextmanager
def progress_display(config: Config) -> Iterator[OnProgress | None]:
    """Give an `on_progress` that draws on standard error, or None if that is not a terminal."""
    if not sys.stderr.isatty() or log_format():
        yield None
        return

    from rich import progress
    from rich.console import Console

    with progress.Progress(
        progress.SpinnerColumn(),
        progress.TimeElapsedColumn(),
        progress.TextColumn("{task.description}"),
        console=Console(stderr=True),
        transient=True,
        redirect_stdout=False,
        refresh_per_second=5,
    ) as display:
        task = display.add_task("Reading the data", total=None)
        yield lambda state: display.update(task, description=_describe(state, config))


def _describe(state: Progress, config: Config) -> str:
    from rich.markup import escape

    if state.compiling:
        return "Compiling the solver for its first run [dim](this does not count towards the limit)"
    unit = escape(config.value_unit(config.unit) or "")
    bound = f", bound {readable(state.bound, unit)}" * math.isfinite(state.bound)
    if math.isinf(state.radius):
        return f"Looking for a first plan{bound}"
    name, gap = config.goal.value_name.capitalize(), config.goal.gap(state.value, state.bound)
    return (
        f"[bold]{name} {readable(state.value, unit)}[/]{bound}"
        + f", gap {gap:.1%}" * math.isfinite(gap)
        + " [dim](Ctrl-C takes this plan)"
    )


@contextlib.contextmanager
def steps() -> Iterator[Callable[[str], None]]:
    """Show what is going on: a live line on a terminal, and elsewhere a line for each step."""
    if log_format():
        yield lambda _: None
    elif sys.stderr.isatty():
        from rich.console import Console

        with Console(stderr=True).status("") as line:
            yield line.update
    else:
        shown = set()

        def show(text: str) -> None:
            if (step := text.partition(":")[0]) not in shown:
                shown.add(step)
                click.echo(f"{step} ...", err=True)

        yield show
