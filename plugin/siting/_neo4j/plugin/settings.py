"""The settings of a server that would keep it from loading the plugin, as far as they show."""

import os
import re
from collections.abc import Iterable, Iterator
from fnmatch import fnmatchcase
from pathlib import Path

ALLOWLIST = "dbms.security.procedures.allowlist"
_PLUGINS = "server.directories.plugins"
_PACKAGED_HOME, _PACKAGED_CONF = Path("/var/lib/neo4j"), Path("/etc/neo4j")  # Debian and RPM
_MOUNT = Path("/plugins")
_SETTING = re.compile(r"^[ \t]*([\w.]+)[ \t]*[=:][ \t]*(.*?)[ \t]*$", re.MULTILINE)


def advice(folder: Path, procedures: Iterable[str]) -> list[str]:
    """What to change, or to check, so that a server loads these procedures from `folder`."""
    folder = folder.absolute()
    path, settings = _settings(folder)
    sources = dict.fromkeys(settings, str(path))
    for name in (ALLOWLIST, _PLUGINS):  # The official image writes these over the file's.
        if value := os.environ.get(variable := "NEO4J_" + name.replace(".", "_")):
            settings[name], sources[name] = value, f"the variable {variable}"

    steps = []
    if ALLOWLIST in settings:
        patterns = [one.strip() for one in settings[ALLOWLIST].split(",") if one.strip()]
        if not all(any(fnmatchcase(name, one) for one in patterns) for name in procedures):
            steps.append(
                f"In {sources[ALLOWLIST]}, add siting.* to the procedures that may load: "
                f"{ALLOWLIST}={','.join([*patterns, 'siting.*'])}"
            )
    elif path is None:
        steps.append(
            f"If the server sets {ALLOWLIST}, add siting.* to it. Its neo4j.conf was not found "
            "or cannot be read; NEO4J_CONF may name that file's folder."
        )

    loaded = Path(settings.get(_PLUGINS, ""))
    if _PLUGINS in settings and not _may_be(loaded, folder):
        steps.append(
            f"Install into {loaded} instead: {sources[_PLUGINS]} has the server load its plugins "
            "from there."
        )
    elif _is_official_image() and folder != _MOUNT and _PLUGINS not in sources:
        steps.append(
            f"If the container has a folder {_MOUNT}, such as a mounted one, the image loads "
            f"plugins only from that. Then run `siting plugin install {_MOUNT}` in the container."
        )
    return steps


def _settings(folder: Path) -> tuple[Path | None, dict[str, str]]:
    for place in _places_of_conf(folder):
        try:
            text = (place / "neo4j.conf").read_text(encoding="utf-8", errors="replace")
        except OSError:
            continue
        return place / "neo4j.conf", dict(_SETTING.findall(re.sub(r"\\\n[ \t]*", "", text)))
    return None, {}


def _places_of_conf(folder: Path) -> Iterator[Path]:
    if named := os.environ.get("NEO4J_CONF"):
        yield Path(named)
    yield folder.parent / "conf"
    if home := os.environ.get("NEO4J_HOME"):
        yield Path(home, "conf")
    if folder.parent == _PACKAGED_HOME:
        yield _PACKAGED_CONF


def _may_be(setting: Path, folder: Path) -> bool:
    """A relative setting starts at the server's home, which is not known for sure."""
    if setting.is_absolute():
        return setting.resolve() == folder.resolve()
    return setting.name == folder.name


def _is_official_image() -> bool:
    return "NEO4J_TARBALL" in os.environ
