"""Running the steps. The server does all the Cypher: arguments, tails and other statements."""

import logging
import re
from collections.abc import Callable, Iterator, Mapping
from contextlib import AbstractContextManager, contextmanager
from typing import Any

import pandas as pd
from neo4j.graph import Node, Path, Relationship

from siting._calls.procedures import rows_of
from siting._calls.script.calls import Call
from siting._calls.script.parsing import Param, Step
from siting._calls.script.statements import Fragment
from siting._model.config import Config
from siting._model.errors import DatabaseError, InputError, SitingError
from siting._neo4j.queries import query, quote
from siting._neo4j.runner import Runner
from siting._neo4j.tokens import is_keyword, outermost
from siting._planning.solving import OnProgress

log = logging.getLogger(__name__)

Display = Callable[[Config], AbstractContextManager[OnProgress | None]]
"""Shows the progress of one solve for as long as it is open."""

# A tail with none of these is only a WHERE or the like, and returns what was yielded.
_ENDINGS = ("RETURN", "FINISH", "CALL", "FOREACH")
_UPDATES = ("CREATE", "INSERT", "MERGE", "SET", "REMOVE", "DELETE")
_SERVER_POSITION = re.compile(r"\(line (\d+), column \d+ \(offset: \d+\)\)")


class ScriptRun:
    """One pass over a script, with the parameters as they stand."""

    def __init__(self, runner: Runner, parameters: Mapping[str, Any], display: Display) -> None:
        self._runner = runner
        self._parameters = dict(parameters)
        self._display = display
        self._written: set[str] = set()

    def results(self, steps: list[Step]) -> Iterator[pd.DataFrame]:
        """Run the steps in order, and yield the rows of each statement."""
        for step in steps:
            log.info("statement", extra={"line": step.statement.line})
            try:
                match step.action:
                    case Param(expressions):
                        values = {name: self._evaluate(one) for name, one in expressions.items()}
                        self._parameters |= values
                    case Call() as call:
                        yield self._call(call)
                    case None:
                        yield self._send(step.statement.text, step.statement)
            except SitingError as error:
                error.args = (f"Line {step.statement.line}: {error}",)
                raise

    def _call(self, call: Call) -> pd.DataFrame:
        config = Config.parse(self._evaluate(call.argument, call.version) if call.argument else {})
        tail = _tail_query(call)
        if call.tail:  # a mistake in it must cost neither the solve nor the stored plan
            self._send(f"EXPLAIN {tail}", call.tail, sitingRows=[])
        with self._display(config) as on_progress:
            found = rows_of(
                call.procedure, self._runner, config, self._written, on_progress=on_progress
            )
        rows = list(map(list, found.values(list(call.variables.values()))))
        if not call.tail:
            return _table(rows, list(call.variables))
        try:
            return self._send(tail, call.tail, sitingRows=rows)
        except DatabaseError as error:
            if call.procedure == "write":
                error.args = (f"The plan was written, but the Cypher after it failed. {error}",)
            raise

    def _evaluate(self, expression: Fragment, version: str = "") -> Any:
        text = query("script/evaluate", version=version, expression=expression.text)
        with _in_script_lines(text, expression):
            records = self._runner.read(text, **self._parameters)
        if len(records) != 1 or len(records[0]) != 1:
            raise InputError(f"{expression.text} is not one expression.")
        return _plain(records[0][0])

    def _send(self, text: str, origin: Fragment, **extra: Any) -> pd.DataFrame:
        # Auto-commit, which IN TRANSACTIONS needs. No retry: a user's statement may not bear one.
        with _in_script_lines(text, origin), self._runner.session() as session:
            result = session.run(text, self._parameters | extra)
            rows = [[_plain(value) for value in record] for record in result]
            return _table(rows, list(result.keys()))


def _tail_query(call: Call) -> str:
    names = [quote(name) for name in call.variables]
    columns = ", ".join(f"sitingRow[{index}] AS {name}" for index, name in enumerate(names))
    tokens = call.tail.tokens
    is_whole = any(is_keyword(tokens, at, *_ENDINGS, *_UPDATES) for at in outermost(tokens))
    ending = "" if is_whole else f"\nRETURN {', '.join(names)}"
    return query("script/tail", version=call.version, columns=columns, tail=call.tail.text + ending)


@contextmanager
def _in_script_lines(text: str, origin: Fragment) -> Iterator[None]:
    """Turn the server's positions in `text`, which holds `origin`, into lines of the script."""
    try:
        yield
    except DatabaseError as error:
        shift = origin.line - 1 - text.count("\n", 0, text.rindex(origin.text))
        error.args = (_SERVER_POSITION.sub(lambda at: f"(line {int(at[1]) + shift})", str(error)),)
        raise
    except (TypeError, ValueError, OverflowError) as error:  # the driver's, on packing a value
        raise InputError(f"A parameter cannot be sent to Neo4j: {error}.") from None


def _plain(value: Any) -> Any:
    """A node or a relationship as the map of its properties, and a path as a list of those."""
    if isinstance(value, dict | Node | Relationship):
        return {name: _plain(item) for name, item in value.items()}
    if isinstance(value, Path):
        steps = zip(value.relationships, value.nodes[1:], strict=True)
        value = [value.start_node, *(entity for step in steps for entity in step)]
    return [_plain(item) for item in value] if isinstance(value, list) else value


def _table(rows: list[list[Any]], columns: list[str]) -> pd.DataFrame:
    # By way of objects, so that a null does not turn a column of whole numbers into floats.
    return pd.DataFrame(rows, columns=columns, dtype=object).infer_objects()
