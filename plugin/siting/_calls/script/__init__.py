"""Cypher scripts in which `CALL siting.stream`, `stats`, `write` and `estimate` work."""

import json
import os
from collections.abc import Iterator, Mapping
from contextlib import nullcontext
from pathlib import Path
from typing import Any

import pandas as pd

from siting._calls.script.parsing import parse_script
from siting._calls.script.running import Display, ScriptRun
from siting._model.errors import InputError
from siting._neo4j.runner import Runner


def run_script(
    runner: Runner, script: str | os.PathLike[str], parameters: Mapping[str, Any] | None = None
) -> list[pd.DataFrame]:
    """Run Cypher text, or the file at a path, and return the rows of each statement."""
    source = decode(_read(Path(script))) if _is_path(script) else str(script)
    return list(script_results(runner, source, parameters or {}))


def script_results(
    runner: Runner,
    source: str,
    parameters: Mapping[str, Any],
    display: Display = lambda _: nullcontext(),
    on_server: bool = False,
) -> Iterator[pd.DataFrame]:
    """Check the whole script, then run it a statement at a time, up to the first error."""
    steps = parse_script(source, parameters, on_server)
    return ScriptRun(runner, parameters, display).results(steps)


def decode(raw: bytes) -> str:
    """The text of a file in UTF-8 or UTF-16. Guessing at other encodings could spoil data."""
    try:
        return raw.decode(json.detect_encoding(raw))
    except UnicodeDecodeError as error:
        line = raw.count(b"\n", 0, error.start) + 1
        raise InputError(f"Line {line}: this is not UTF-8 text. Save the file as UTF-8.") from None


def _is_path(script: str | os.PathLike[str]) -> bool:
    if not isinstance(script, str):
        return True
    # Path.is_file would raise on text that is too long for a name.
    return script.endswith(".cypher") and (" " not in script or os.path.isfile(script))  # noqa: PTH113


def _read(path: Path) -> bytes:
    try:
        return path.read_bytes()
    except OSError as error:
        raise InputError(f"Cannot read the script {path}: {error.strerror}.") from None
