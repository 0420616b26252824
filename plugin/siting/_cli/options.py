"""Options that commands share. The flags for keys are made from the keys themselves."""

import functools
import os
from collections.abc import Callable, Collection
from pathlib import Path
from typing import Any

import click

from siting._model.config import Config, Key, Question, Scoring, Settings, read_config_file
from siting._model.config.sources import TABLES, file_of
from siting._model.config.values import FLAG
from siting._model.errors import InputError
from siting._views.tiles import chosen_tiles

_GENERAL, _OUTPUT = "Options", "Output"
_TOPICS = (
    _GENERAL,
    *(key.topic for part in (Question, Scoring, Config) for key in part.keys().values()),
    _OUTPUT,
)


class _TopicOption(click.Option):
    def __init__(self, declarations: list[str], topic: str, **attributes: Any) -> None:
        super().__init__(declarations, **attributes)
        self.topic = topic


output_option = functools.partial(click.option, cls=_TopicOption, topic=_OUTPUT)
json_option = output_option("--json", "as_json", is_flag=True, help="Print the result as JSON.")


class _OutputFile(click.Path):
    """A file to write. A bad path shows now, not after a long search."""

    def convert(self, value: Any, param: click.Parameter | None, ctx: click.Context | None) -> Path:
        path = Path(value).expanduser()
        super().convert(path, param, ctx)
        folder = next(one for one in path.absolute().parents if one.exists())  # the rest is made
        if not path.exists() and not (folder.is_dir() and os.access(folder, os.W_OK)):
            self.fail(f"{folder} is not a folder that can be written to.", param, ctx)
        return path


OUTPUT_FILE = _OutputFile(dir_okay=False, readable=False, writable=True)


def _exportable(ctx: click.Context, param: click.Parameter, path: Path | None) -> Path | None:
    if path:
        from siting._views.export import format_of, require_replaceable

        require_replaceable(path, format_of(path))
    return path


export_option = output_option(
    "--export",
    type=OUTPUT_FILE,
    callback=_exportable,
    help="Also write the plan as csv, xlsx, geojson or gpkg.",
)


class _KeyOption(_TopicOption):
    """A key's flag. It passes text on unread, since the key knows how to read it."""

    def __init__(self, declarations: list[str], key: Key, **attributes: Any) -> None:
        super().__init__(
            declarations,
            topic=key.topic,
            default=None,
            multiple=key.kind.repeatable,
            metavar=key.kind.metavar or None,
            help=key.help + (f"  [default: {key.default_text}]" if key.default_text else ""),
        )


class SectionedCommand(click.Command):
    """A command whose help lists its flags by topic."""

    def format_options(self, ctx: click.Context, formatter: click.HelpFormatter) -> None:
        sections: dict[str, list[tuple[str, str]]] = {topic: [] for topic in _TOPICS}
        for parameter in self.get_params(ctx):
            if record := parameter.get_help_record(ctx):
                sections[getattr(parameter, "topic", _GENERAL)].append(record)
        for title, records in sections.items():
            if records:
                with formatter.section(title):
                    formatter.write_dl(records)


def tile_options(command: Callable[..., Any]) -> Callable[..., Any]:
    """Add the flags for street tiles. The command gets a page's arguments as a mapping, `tiles`."""

    @output_option(
        "--tiles", is_flag=True, help="Load OpenStreetMap's streets under the page's map."
    )
    @output_option("--tile-url", metavar="URL", help="Load them from here: .../{z}/{x}/{y}.png.")
    @output_option(
        "--tile-credit", metavar="TEXT", help="The credit for the tiles from --tile-url."
    )
    @functools.wraps(command)
    def with_tiles(tiles: bool, tile_url: str | None, tile_credit: str | None, **rest: Any) -> Any:
        wanted = tiles if tile_url is None else tile_url
        if chosen_tiles(wanted, tile_credit) and rest.get("report", True) is None:
            raise click.UsageError("Tiles go under the map of a page. Ask for one with --report.")
        return command(tiles={"tiles": wanted, "tile_credit": tile_credit}, **rest)

    return with_tiles


def range_option(name: str, help: str) -> Callable[[Callable[..., Any]], Callable[..., Any]]:
    """A key's flag for a sweep, which takes many values."""
    key = Config.keys()[name]
    return click.option(
        *_spellings(key), cls=_TopicOption, topic=key.topic, metavar="RANGE", help=help
    )


def key_options(
    *classes: type[Settings], only: Collection[str] | None = None, without: Collection[str] = ()
) -> Callable[[Callable[..., Any]], Callable[..., Any]]:
    """Add `--config` and a flag per key. The command gets them as one mapping, `keys`."""
    chosen = [
        key
        for settings in classes
        for name, key in settings.keys().items()
        if (only is None or name in only) and name not in without
    ]

    def decorate(command: Callable[..., Any]) -> Callable[..., Any]:
        @functools.wraps(command)
        def with_keys(*args: Any, config_file: Path | None, **arguments: Any) -> Any:
            keys = read_config_file(config_file) if config_file else {}
            for key in chosen:
                value = arguments.pop(key.name)
                if value is not None and value != ():
                    keys[key.name] = value[0] if key.kind.repeatable and len(value) == 1 else value
            _refuse_to_overwrite(keys, arguments)
            return command(*args, keys=keys, **arguments)

        for key in reversed(chosen):
            click.option(*_spellings(key), cls=_KeyOption, key=key)(with_keys)
        return click.option(
            "--config",
            "config_file",
            type=click.Path(path_type=Path),
            metavar="FILE",
            help="Read keys from a TOML or JSON file. Flags override it.",
        )(with_keys)

    return decorate


def _refuse_to_overwrite(keys: dict[str, Any], arguments: dict[str, Any]) -> None:
    names = [keys[key] for key in (*TABLES, "assignments") if isinstance(keys.get(key), str | Path)]
    read = {os.path.realpath(file_of(str(name))) for name in names}
    for flag in ("report", "export"):
        if (target := arguments.get(flag)) and os.path.realpath(target) in read:
            raise InputError(f"--{flag} would overwrite {target}, which is read. Name a new file.")


def _spellings(key: Key) -> list[str]:
    flag = key.name.replace("_", "-")
    if key.kind is FLAG:
        return [f"--{flag}/--no-{flag}"]
    return [f"-{flag}", f"--{flag}"] if len(flag) == 1 else [f"--{flag}"]
