"""The line that shows a search going on, where a person is watching."""

from __future__ import annotations

import contextlib
import math
import sys
from collections.abc import Iterator
from typing import TYPE_CHECKING

from siting._cli.logs import log_format
from siting._model.plan import readable

if TYPE_CHECKING:
    from ksupplier import Progress
    from siting._planning.solving import OnProgress


@contextlib.contextmanager
def progress_display() -> Iterator[OnProgress | None]:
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
        yield lambda state: display.update(task, description=_describe(state))


def _describe(state: Progress) -> str:
    if state.compiling:
        return "Compiling the solver for its first run [dim](this does not count towards the limit)"
    bound = f"bound {readable(state.lower_bound)}"
    if math.isinf(state.radius):
        return f"Looking for a first plan, {bound}"
    gap = f", gap {state.radius / state.lower_bound - 1:.1%}" if state.lower_bound > 0 else ""
    return f"[bold]Radius {readable(state.radius)}[/], {bound}{gap} [dim](Ctrl-C takes this plan)"
