"""A job's queries run with the worker's rights, so they may read the graph and do nothing else.

Every query for nodes runs in read mode, which stops writes. But the server counts LOAD CSV,
procedures and plugins' functions as reads, and they reach files and addresses. They are looked for
in the text, since a query plan does not list the operators of every nested subquery.
"""

from collections.abc import Sequence

from siting._model.errors import InputError
from siting._neo4j.tokens import Token, dotted_name, is_keyword, tokenize

# Plugins cannot add a function without a namespace. These are the namespaces of Cypher's own.
_BUILT_IN = frozenset(
    {"point", "vector.similarity", "coll", "string", "uuid"}
    | {"date", "time", "localtime", "datetime", "localdatetime", "duration"}
)


def vet_query(key: str, text: str) -> None:
    """Raise InputError if `text`, the value of `key`, could reach past the graph."""
    if fault := forbidden_text(text):
        raise InputError(
            f"In a job, {key} may only read the graph, so it cannot use {fault}. "
            "Rewrite it, or run this plan with `siting write` or `siting run`."
        )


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
