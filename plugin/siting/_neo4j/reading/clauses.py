"""A user's query, checked and made into a clause that binds `item` for a query of ours."""

from collections.abc import Iterator, Mapping, Sequence
from contextlib import contextmanager
from dataclasses import dataclass, field
from typing import Any

import neo4j
from neo4j.exceptions import ClientError

from siting._model.config import Reading
from siting._model.errors import InputError, did_you_mean
from siting._neo4j.queries import query, quote
from siting._neo4j.tokens import split_options, tokenize


@dataclass(frozen=True)
class Clause:
    text: str
    parameters: Mapping[str, Any] = field(default_factory=dict)


@dataclass(frozen=True)
class _Items:
    noun: str
    pattern: str
    example: str


_NODES = _Items("nodes", "(item)", "MATCH (n:Place) WHERE n.open RETURN n")
_RELATIONSHIPS = _Items("relationships", "()-[item]->()", "MATCH ()-[r:ROAD]->() RETURN r")


def checked_clause(tx: neo4j.Transaction, key: str, reading: Reading) -> Clause:
    """The query of this key, which must only read."""
    items = _items(key)
    written = Clause(getattr(reading, key).strip().rstrip(";"), reading.parameters or {})
    renamed = _with_names_apart(written, key)
    columns = _columns_if_it_only_reads(tx, key, written)
    if len(columns) != 1:
        raise InputError(
            f"{key} must return one column of {items.noun}, but it returns {len(columns)}. End it "
            f"as in `{items.example}`."
        )
    options, text = split_options(renamed.text)
    slots = {"options": options, "text": text, "column": quote(columns[0])}
    clause = query("read/select_query", **slots, pattern=items.pattern)
    # Inside siting.write no read mode stands guard, so what will really run is checked too.
    _columns_if_it_only_reads(tx, key, Clause(f"{clause} RETURN item", renamed.parameters))
    return Clause(clause, renamed.parameters)


@contextmanager
def blaming(key: str) -> Iterator[None]:
    """Neo4j's objections to a statement are taken as faults of this key's query."""
    try:
        yield
    except ClientError as error:
        if ".Statement." not in (error.code or "") and ".Procedure." not in (error.code or ""):
            raise
        raise InputError(
            f"{key} must be a read-only query that returns {_items(key).noun}. "
            f"Neo4j says: {error.message}"
        ) from None


def _items(key: str) -> _Items:
    return _RELATIONSHIPS if key == "relationship_query" else _NODES


def _with_names_apart(written: Clause, key: str) -> Clause:
    """The user's `$limit` becomes `$given0`, and so cannot meet a parameter of ours."""
    try:
        used = [token for token in tokenize(written.text) if token.kind == "parameter"]
    except InputError as error:
        raise InputError(f"{key} must be a read-only query. {error}") from None
    names = {name: f"given{number}" for number, name in enumerate(written.parameters)}
    text = written.text
    for token in reversed(used):
        if token.name not in names:
            raise InputError(
                f"{key} uses {token.text}, which parameters does not have."
                f'{did_you_mean(token.name, list(names))} Give it as in {{"{token.name}": 1}}.'
            )
        text = f"{text[: token.start]}${names[token.name]} {text[token.end :]}"
    return Clause(text, {names[token.name]: written.parameters[token.name] for token in used})


def _columns_if_it_only_reads(tx: neo4j.Transaction, key: str, whole: Clause) -> Sequence[str]:
    options, text = split_options(whole.text)
    explained = tx.run(f"EXPLAIN {options} {text}", dict(whole.parameters))
    columns = explained.keys()
    if explained.consume().query_type != "r":
        raise InputError(f"{key} must be read-only, but this one writes.")
    return columns
