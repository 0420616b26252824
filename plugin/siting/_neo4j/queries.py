"""The text of the queries in `cypher/`. Values travel as parameters; names fill {{slots}}."""

import re
from functools import cache
from importlib.resources import files

from siting._model.errors import InputError

_SLOT = re.compile(r"\{\{(\w+)\}\}")


def query(path: str, /, **fragments: str) -> str:
    """Return `cypher/<path>.cypher` with its slots filled. Pass users' names through `quote`."""
    return _SLOT.sub(lambda slot: fragments[slot[1]], _source(path))


def quote(name: str) -> str:
    """Spell a label, type or property name so that Cypher can only take it as that name."""
    if not can_be_quoted(name):
        raise InputError(
            f"{name!r} cannot be used as a label, relationship type or property name. "
            "Choose one that is not empty and has no \\u or null character."
        )
    return "`" + name.replace("`", "``") + "`"


def can_be_quoted(name: str) -> bool:
    # Cypher decodes \uXXXX before it looks for the closing backtick, so doubling is not enough.
    return bool(name) and "\0" not in name and "\\u" not in name.lower()


@cache
def _source(path: str) -> str:
    return files("siting_cypher").joinpath(f"{path}.cypher").read_text(encoding="utf-8")
