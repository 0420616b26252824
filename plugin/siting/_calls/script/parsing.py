"""A script as steps. All that can be refused without the database is refused here, up front."""

from collections.abc import Iterable
from dataclasses import dataclass

from siting._calls.script.calls import Call, parse_call
from siting._calls.script.statements import Fragment, split_statements
from siting._model.errors import InputError


@dataclass(frozen=True)
class Param:
    """`:param name => expression` or `:param {name: expression}`, as in cypher-shell."""

    expressions: dict[str, Fragment]


@dataclass(frozen=True)
class Step:
    statement: Fragment
    action: Call | Param | None  # None: the statement goes to Neo4j as it is


def parse_script(
    source: str, parameters: Iterable[str] = (), on_server: bool = False
) -> list[Step]:
    """The steps of a script that is given the named parameters. `on_server` parses no calls."""
    known, steps = set(parameters), []
    for statement in split_statements(source):
        _require_parameters(statement, known)
        action: Call | Param | None = None
        if statement.starts_with(":"):
            action = _parse_param(statement)
            known.update(action.expressions)
        elif not on_server:
            action = parse_call(statement)
        steps.append(Step(statement, action))
    return steps


def _require_parameters(statement: Fragment, known: set[str]) -> None:
    for position, token in enumerate(statement.tokens):
        # $all(...) and $any(...) are dynamic labels.
        is_label = token.reads("$ALL", "$ANY") and statement[position + 1 :].starts_with("(")
        if token.kind == "parameter" and token.name not in known and not is_label:
            raise InputError(
                f"Line {token.line}: the parameter {token.text} has no value. "
                f"Pass one, as with --param {token.name}=VALUE."
            )


def _parse_param(command: Fragment) -> Param:
    if not command[1:].starts_with("PARAM", "PARAMS"):
        raise InputError(
            f"Line {command.line}: {command[:2].text} is not supported. Of the shell's commands a "
            "script can use :param only: every statement is a transaction of its own, on the "
            "database of the connection."
        )
    body = command[2:]
    is_map = body.starts_with("{") and body[-1:].starts_with("}")
    sign = [":"] if is_map else ["=", ">"]
    expressions = {}
    for item in body[1:-1].items() if is_map else [body]:
        expression = item[1 + len(sign) :]
        found = [token.text for token in item.tokens[1 : 1 + len(sign)]]
        if not expression or found != sign or not item.tokens[0].is_name:
            raise InputError(
                f"Line {command.line}: write :param name => value, or :param {{name: value}}."
            )
        expressions[item.tokens[0].name] = expression
    return Param(expressions)
