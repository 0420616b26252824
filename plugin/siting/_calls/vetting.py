"""What a job, or a call inside the server, may ask for: whoever wrote it may only read the graph.

Every query for nodes or relationships is refused if it writes. But the server counts LOAD CSV,
procedures and plugins' functions as reads, and they reach files and addresses. They are looked for
in the text, since a query plan does not list the operators of every nested subquery.
"""

from collections.abc import Iterable, Mapping, Sequence
from typing import Any

import ksupplier
from siting._model.config import QUERY_KEYS, Config, Sources, snake_case
from siting._model.errors import InputError, did_you_mean
from siting._neo4j.tokens import Token, dotted_name, is_keyword, tokenize

# Plugins cannot add a function without a namespace. These are the namespaces of Cypher's own.
_BUILT_IN = frozenset(
    {"point", "vector.similarity", "coll", "string", "uuid"}
    | {"date", "time", "localtime", "datetime", "localdatetime", "duration"}
)


def vetted_config(
    keys: Mapping[str, Any], asker: str, others: Iterable[str] = (), remedy: str = ""
) -> Config:
    """The keys of a "job" or a "call". An unknown one may be a slip for one of the `others`."""
    known, outside = Config.keys(), {"scheduler", *Sources.keys()}
    for name in keys:
        if snake_case(name) in outside:
            raise InputError(
                f"A {asker} cannot have {name}: it gets no files and no addresses. "
                "Remove it, or run this plan with `siting write`."
            )
        if snake_case(name) not in known:
            raise InputError(
                f"Unknown key {name!r}.{did_you_mean(name, [*known, *others]) or remedy}"
            )
    config = Config.parse(keys)
    for key in QUERY_KEYS:
        if fault := forbidden_text(getattr(config, key) or ""):
            raise InputError(
                f"In a {asker}, {key} may only read the graph, so it cannot use {fault}. "
                "Rewrite it, or run this plan with `siting write` or `siting run`."
            )
    cores = ksupplier.Machine.here().cores
    return config.replace(concurrency=cores) if (config.concurrency or 0) > cores else config


def forbidden_text(text: str) -> str | None:
    """The first thing in a query that could reach past the graph, in words."""
    if "\\u" in text.lower():  # the server decodes these first, so one can spell any word
        return "\\u escapes"
    tokens = list(tokenize(text))
    return next(filter(None, (_forbidden_at(tokens, at) for at in range(len(tokens)))), None)


def _forbidden_at(tokens: Sequence[Token], position: int) -> str | None:
    token = tokens[position]
    following = tokens[position + 1] if position + 1 < len(tokens) else token
    if token.kind == "symbol" and not (token.text.isascii() and token.text.isprintable()):
        return f"the character {token.text!a} outside quotes"
    if token.reads("S") and following.kind == "string" and following.start == token.end:
        return "interpolated strings"  # they hold expressions
    if token.reads("CSV") and following.reads("FROM", "WITH"):
        return "LOAD CSV"
    if is_keyword(tokens, position, "CALL") and following.is_name:
        return "procedures"
    if is_keyword(tokens, position, "USE", "SHOW", "TERMINATE"):
        return token.text.upper()
    is_inside_name = (
        position > 1 and tokens[position - 1].reads(".") and tokens[position - 2].is_name
    )
    if not is_inside_name:
        name, end = dotted_name(tokens, position)
        namespace = name.rpartition(".")[0].lower()
        if (
            namespace
            and namespace not in _BUILT_IN
            and end < len(tokens)
            and tokens[end].reads("(")
        ):
            return f"the function {name}"
    return None
