"""Logs on request, to standard error: lines of JSON for machines, or text for people."""

import json
import logging
import os
import re
import sys
from collections.abc import Iterator
from contextlib import contextmanager
from datetime import UTC, datetime
from functools import partial
from typing import Any

import click

from siting._cli.output import jsonable
from siting._model import notes

log = logging.getLogger("siting")

_FORMAT, _HANDLER = "siting.log_format", "siting.log_handler"  # kept in click's context
_STANDARD_FIELDS = {*vars(logging.makeLogRecord({})), "message", "asctime"}
_CREDENTIALS_IN_URI = re.compile(r"(?<=://)[^\s/]*:\S*@")
_SHORTEST_PASSWORD = 6  # a shorter one cannot be told from the words around it


class _Formatter(logging.Formatter):
    def __init__(self, style: str | None) -> None:
        super().__init__()
        self.style = style

    def format(self, record: logging.LogRecord) -> str:
        time = datetime.fromtimestamp(record.created, UTC).isoformat(timespec="milliseconds")
        event = without_secrets(record.getMessage())
        fields = without_secrets(
            jsonable({k: v for k, v in vars(record).items() if k not in _STANDARD_FIELDS})
        )
        if self.style == "json":
            return json.dumps(
                {"time": time, "level": record.levelname.lower(), "event": event} | fields
            )
        level = "Note" if record.name == notes.log.name else record.levelname.capitalize()
        start = time if self.style else f"{level}:"
        return " ".join([start, event, *(f"{name}={value!r}" for name, value in fields.items())])


def without_secrets(value: Any) -> Any:
    """The same JSON value, with the password and any credentials in an address masked."""
    if isinstance(value, dict):
        return {
            name: "***" if "password" in name.lower() else without_secrets(item)
            for name, item in value.items()
        }
    if isinstance(value, list):
        return [without_secrets(item) for item in value]
    if not isinstance(value, str):
        return value
    password = os.environ.get("NEO4J_PASSWORD", "")
    if len(password) >= _SHORTEST_PASSWORD:
        value = value.replace(password, "***")
    return _CREDENTIALS_IN_URI.sub("***@", value)


def log_format() -> str | None:
    """The format that this run logs in, if it logs."""
    context = click.get_current_context(silent=True)
    return context.meta.get(_FORMAT) if context else None


@contextmanager
def notes_taken() -> Iterator[list[str]]:
    """Gather the notes of a block, for a command that prints them itself. A log still has them."""
    taken: list[str] = []

    def take(record: logging.LogRecord) -> bool:
        taken.append(record.getMessage())
        return log_format() is not None

    notes.log.addFilter(take)
    try:
        yield taken
    finally:
        notes.log.removeFilter(take)


def report_failure(error: BaseException, message: str, exit_code: int) -> None:
    """Say why the command ends: as a last log line if it logs JSON, and in plain words if not."""
    if log_format() == "json":
        fields = {"error": type(error).__name__, "detail": message, "exit_code": exit_code}
        log.error("failed", extra=fields | vars(error))
    else:
        click.echo(without_secrets(f"Error: {message}"), err=True)


def _start_logging(context: click.Context, _: click.Parameter, style: str | None) -> None:
    """Called for `siting` and again for its subcommand; either may have the option."""
    if _HANDLER not in context.meta:
        handler = context.meta[_HANDLER] = logging.StreamHandler(sys.stderr)
        handler.setFormatter(_Formatter(None))
        context.find_root().call_on_close(partial(log.removeHandler, handler))
        context.find_root().call_on_close(partial(log.setLevel, log.level))
        log.addHandler(handler)
        log.setLevel(logging.WARNING)
    if style is not None:
        context.meta[_FORMAT] = style
        context.meta[_HANDLER].setFormatter(_Formatter(style))
        log.setLevel(logging.INFO)


log_format_option = click.option(
    "--log-format",
    type=click.Choice(["json", "text"]),
    envvar="SITING_LOG_FORMAT",
    callback=_start_logging,
    expose_value=False,
    is_eager=True,
    help="Log each step to standard error.",
)
