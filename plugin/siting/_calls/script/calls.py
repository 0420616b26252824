"""Reading `CALL siting.<procedure>(<map>) [YIELD <columns>] [<any Cypher>]`."""

from collections.abc import Iterator
from dataclasses import dataclass

from siting._calls.procedures import COLUMNS, camel_case
from siting._calls.script.statements import Fragment
from siting._model.config import snake_case
from siting._model.errors import InputError, did_you_mean
from siting._neo4j.tokens import dotted_name, is_keyword, outermost


@dataclass(frozen=True)
class Call:
    version: str  # such as `CYPHER 25`, or empty
    procedure: str
    argument: Fragment  # empty when there is none
    variables: dict[str, str]  # what the tail can use, and the column that each one holds
    tail: Fragment


def parse_call(statement: Fragment) -> Call | None:
    """The call that a statement begins with, or None if it is all Neo4j's."""
    has_version = statement.starts_with("CYPHER") and statement[1:2].text.isdigit()
    version, statement = (statement[:2].text, statement[2:]) if has_version else ("", statement)
    starts = list(_call_positions(statement))
    if not starts:
        return None
    if starts != [0]:
        line = statement.tokens[starts[-1]].line
        raise InputError(
            f"Line {line}: a siting procedure must be the first clause of its statement, and the "
            "only one there. End what comes before it with a semicolon, or move that into the "
            "argument, as in {k: COUNT { (:Depot) }}. If the server has the plugin, `siting run "
            "--on-server` runs it as it is."
        )
    name, end = dotted_name(statement.tokens, 1)
    procedure = name.removeprefix("siting.")
    if procedure not in COLUMNS:
        names = [f"siting.{known}" for known in COLUMNS]
        raise InputError(
            f"Line {statement.line}: there is no procedure {name}. There are {', '.join(names)}."
        )
    argument, rest = _split_argument(statement[end:])
    if rest.starts_with("YIELD") and not rest[1:].starts_with("*"):
        return Call(version, procedure, argument, *_split_yield(procedure, rest))
    tail = rest[2:] if rest.starts_with("YIELD") else rest
    return Call(version, procedure, argument, _every_column(procedure, tail), tail)


def _call_positions(statement: Fragment) -> Iterator[int]:
    tokens = statement.tokens
    for position in range(len(tokens)):
        if is_keyword(tokens, position, "CALL"):
            name, _ = dotted_name(tokens, position + 1)
            if name.lower().startswith("siting."):
                yield position


def _split_argument(rest: Fragment) -> tuple[Fragment, Fragment]:
    if not rest.starts_with("("):
        return rest[:0], rest
    close = next((at for at in outermost(rest.tokens) if at > 0), None)
    if close is None or not rest.tokens[close].reads(")"):
        raise InputError(f"Line {rest.line}: the brackets of this call do not match.")
    if len(rest[1:close].items()) > 1:
        raise InputError(f"Line {rest.line}: a siting procedure takes one map, such as {{k: 5}}.")
    return rest[1:close], rest[close + 1 :]


def _split_yield(procedure: str, rest: Fragment) -> tuple[dict[str, str], Fragment]:
    """Read `YIELD a, b AS c`, and return those variables and what follows them."""
    variables: dict[str, str] = {}
    while not variables or rest.starts_with(","):
        line = rest.line
        spelling, rest = _name_after_first(rest)
        variable, rest = _name_after_first(rest) if rest.starts_with("AS") else (spelling, rest)
        if snake_case(spelling) not in COLUMNS[procedure]:
            known = [camel_case(column) for column in COLUMNS[procedure]]
            raise InputError(
                f"Line {line}: siting.{procedure} has no column {spelling!r}."
                f"{did_you_mean(spelling, known)} It yields {', '.join(known)}."
            )
        if variable in variables:
            raise InputError(f"Line {line}: {variable!r} is yielded twice. Rename one with AS.")
        variables[variable] = snake_case(spelling)
    return variables, rest


def _name_after_first(rest: Fragment) -> tuple[str, Fragment]:
    if len(rest) < 2 or not rest.tokens[1].is_name:
        raise InputError(f"Line {rest.line}: a name must follow {rest.tokens[0].text!r}.")
    return rest.tokens[1].name, rest[2:]


def _every_column(procedure: str, tail: Fragment) -> dict[str, str]:
    """Each column under the spellings that the tail uses, or else in camel case."""
    used = {token.name for token in tail.tokens if token.is_name}
    variables: dict[str, str] = {}
    for column in COLUMNS[procedure]:
        spellings = [name for name in (camel_case(column), column) if name in used]
        is_on_request = (procedure, column) == ("stream", "notes")  # It repeats on every row.
        variables |= dict.fromkeys(spellings or [camel_case(column)] * (not is_on_request), column)
    return variables
