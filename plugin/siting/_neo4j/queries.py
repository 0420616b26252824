"""The text of the queries in `cypher/`. Values travel as parameters; names fill {{slots}}."""

import re
from functools import cache
from importlib.resources import files

from siting._model.errors import InputError, a_few

_SLOT = re.compile(r"\{\{([\w/]+)\}\}")
_LONGEST_NAME = 16_383  # in the store format of Enterprise and Aura


def query(path: str, /, **fragments: str) -> str:
    """Return `cypher/<path>.cypher` with its slots filled. Pass users' names through `quote`.

    A slot with a slash, such as {{plan/is_run}}, takes in that file.
    """

    def filled(slot: re.Match[str]) -> str:
        return query(slot[1], **fragments) if "/" in slot[1] else fragments[slot[1]]

    return _SLOT.sub(filled, _source(path))


def quote(name: str) -> str:
    """Spell a label, type or property name so that Cypher can only take it as that name."""
    if not can_be_quoted(name):
        raise InputError(
            f"{a_few([name])} cannot be used as a label, relationship type or property name. "
            f"Choose one of 1 to {_LONGEST_NAME:,} characters, in UTF-8, with no \\u or null "
            "character."
        )
    return "`" + name.replace("`", "``") + "`"


def can_be_quoted(name: str) -> bool:
    # Cypher decodes \uXXXX before it looks for the closing backtick, so doubling is not enough.
    is_safe = "\0" not in name and "\\u" not in name.lower()
    return is_safe and 0 < len(name) <= _LONGEST_NAME and can_be_sent(name)


def can_be_sent(text: str) -> bool:
    """Bytes on a command line that are not UTF-8 become surrogates, which Neo4j cannot be sent."""
    return not re.search("[\ud800-\udfff]", text)


@cache
def _source(path: str) -> str:
    return files("siting_cypher").joinpath(f"{path}.cypher").read_text(encoding="utf-8")
