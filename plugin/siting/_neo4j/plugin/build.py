"""Build the jar from its source, and put it in a server's folder of plugins."""

import hashlib
import sys
import zipfile
from collections.abc import Callable
from pathlib import Path

from siting._model.errors import InputError
from siting._neo4j.plugin.limits import Limits

JAR_NAME = "neo4j-siting.jar"

_SOURCES = Path(__file__).with_name("java")
_COMMAND = "siting/command.txt"
# What is compiled against the oldest server that is supported loads in the later ones too.
_INTERFACES = [
    f"org.neo4j:{name}:5.26.30"
    for name in (
        "neo4j-procedure-api",
        "neo4j-graphdb-api",
        "neo4j-resource",
        "neo4j-common",
        "neo4j-gql-status",
        "annotations",
    )
]


def greeting() -> str:
    """What Python says first. It changes with the jar's source, so only a matching pair talks."""
    sources = (path.read_text(encoding="utf-8") for path in sorted(_SOURCES.glob("*.java")))
    return f"neo4j-siting {hashlib.sha256(''.join(sources).encode()).hexdigest()[:16]}"


def install(folder: Path, on_step: Callable[[str], None], limits: Limits | None = None) -> Path:
    """Put the jar in a server's folder of plugins. It will start this Python.

    Without `limits`, it keeps those of the jar that it replaces.
    """
    from siting._neo4j.server.compiler import compile_java

    target, command = folder / JAR_NAME, _command(limits or limits_in(folder))
    classes = compile_java(_SOURCES, "the plugin", on_step, _INTERFACES)
    try:
        folder.mkdir(parents=True, exist_ok=True)
        draft = target.with_suffix(".part")  # A server must never find half a jar.
        with zipfile.ZipFile(draft, "w", zipfile.ZIP_DEFLATED) as jar:
            for name, content in classes.items():
                jar.writestr(name, content)
            jar.writestr(_COMMAND, command)
        draft.chmod(0o644)
        draft.replace(target)
    except OSError as error:
        raise InputError(
            f"Cannot write {target}: {error.strerror}. Name the server's folder of plugins, as a "
            "user who may write there."
        ) from error
    return target


def is_installed(folder: Path) -> bool:
    """Whether the folder has the jar of this source, made for this Python."""
    return _command_in(folder) == _command(limits_in(folder))


def limits_in(folder: Path) -> Limits:
    """Those of the folder's jar, which follow the greeting in its command."""
    words = _command_in(folder).splitlines()
    return Limits.from_words(words[words.index(words[0], 1) + 1 :] if words else [])


def _command_in(folder: Path) -> str:
    try:
        with zipfile.ZipFile(folder / JAR_NAME) as jar:
            return jar.read(_COMMAND).decode()
    except (OSError, KeyError, zipfile.BadZipFile):
        return ""


def _command(limits: Limits) -> str:
    """The greeting to expect, and then the command, a word on each line."""
    program = [sys.executable, "-P", "-m", "siting._calls.bridge"]
    return "\n".join([greeting(), *program, greeting(), *limits.to_words()])
