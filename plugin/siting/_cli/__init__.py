"""The `siting` command: finds each subcommand on demand, and turns errors into exit codes."""

import importlib
import io
import sys
import warnings
from typing import Any, NoReturn

import click

from siting._cli.logs import log_format_option, report_failure
from siting._model.config import snake_case
from siting._model.errors import InputError, SitingError, SitingWarning, did_you_mean

INTERRUPTED = 130  # what a shell reports for Ctrl-C

_COMMANDS = {
    "solving": ("stats", "stream", "write", "estimate"),
    "scoring": ("score",),
    "views": ("report", "sweep", "compare", "export"),
    "server": ("demo", "db"),
    "loading": ("load",),
    "plans": ("verify", "runs", "drop"),
    "scripting": ("run", "worker"),
    "setup": ("compile",),
    "plugin": ("plugin",),
}
_MODULES = {name: module for module, names in _COMMANDS.items() for name in names}


class _Siting(click.Group):
    def list_commands(self, ctx: click.Context) -> list[str]:
        return list(_MODULES)

    def get_command(self, ctx: click.Context, cmd_name: str) -> click.Command | None:
        if cmd_name not in _MODULES:
            ctx.fail(f"No such command {cmd_name!r}.{did_you_mean(cmd_name, _MODULES)}")
        if cmd_name not in self.commands:
            module = importlib.import_module(f"{__name__}.{_MODULES[cmd_name]}")
            self.commands[cmd_name] = log_format_option(getattr(module, cmd_name))
        return self.commands[cmd_name]

    def invoke(self, ctx: click.Context) -> Any:
        try:
            # The notes are in the log, so their warnings would say them twice.
            with warnings.catch_warnings(action="ignore", category=SitingWarning):
                return super().invoke(ctx)
        except SitingError as error:
            _fail(error)
        except BrokenPipeError:
            raise  # click ends quietly when the reader, such as `head`, has had enough
        except OSError as error:
            _fail(InputError(str(error)))
        except MemoryError:
            _fail(SitingError("Out of memory. `siting estimate` says how much the job needs."))
        except KeyboardInterrupt as interrupt:
            report_failure(interrupt, f"Interrupted. {interrupt}".strip(), INTERRUPTED)
            ctx.exit(INTERRUPTED)


def _fail(error: SitingError) -> NoReturn:
    report_failure(error, str(error), error.exit_code)
    raise click.exceptions.Exit(error.exit_code)


@click.group(
    "siting",
    cls=_Siting,
    context_settings={
        "help_option_names": ["-h", "--help"],
        "max_content_width": 100,
        "token_normalize_func": lambda token: snake_case(token).replace("_", "-"),
    },
    epilog="Exit codes: 2 bad input, 3 proved impossible, 4 out of time, 5 database fault.",
)
@click.version_option(package_name="neo4j-siting")
@log_format_option
def main() -> None:
    """Choose sites, and who goes to which: for the shortest longest trip, the least travel, the
    most coverage or the fewest sites.

    The data comes from files, or from the Neo4j that NEO4J_URI, NEO4J_USERNAME, NEO4J_PASSWORD
    and NEO4J_DATABASE name. With none of them set, it is the server of `siting db start`.
    To see it all work, run `siting demo`.
    """
    if isinstance(sys.stdout, io.TextIOWrapper) and not sys.stdout.isatty():
        sys.stdout.reconfigure(encoding="utf-8")  # names survive a pipe under any locale
