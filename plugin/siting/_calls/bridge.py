"""The program that the plugin starts. It answers the calls that are made inside the server."""

import os
import sys
import traceback
import warnings
from collections.abc import Sequence
from contextlib import suppress
from dataclasses import replace
from functools import lru_cache, partial
from typing import Any

import msgpack
import numpy as np
import pandas as pd

from siting._calls import modes
from siting._calls.procedures import COLUMNS, Rows, camel_case, rows_of, trips_of
from siting._calls.vetting import vetted_config
from siting._model.config import Config, snake_case
from siting._model.errors import DatabaseError, InputError, SitingError, SitingWarning, a_few
from siting._neo4j.batches import CALLERS_SIZE, one, slices
from siting._neo4j.plans.locks import CONSTRAINTS, ensure_constraints
from siting._neo4j.plugin.build import greeting
from siting._neo4j.plugin.limits import Limits, Places
from siting._neo4j.plugin.pipes import Channel, HungUpError, NodeReference, serve
from siting._neo4j.plugin.transaction import REMEMBERED_TRANSACTIONS, CallersRunner
from siting._neo4j.queries import query
from siting._neo4j.reading.sides import Side
from siting._neo4j.runner import Runner, TooLargeError, code_of

_LISTS = {"clients": "client", "facilities": "facility"}
_TOO_LARGE = (
    "This is too large for one transaction of this server, and a call has only the caller's. Run "
    "it with `siting write` or as a job, CREATE (:SitingJob {...}), which both work in batches."
)
_LEFT_OUT = (
    "unserved and breakdown are null, since they are too large for the server's heap. For them, "
    "use `siting stats --json` or a job, or raise server.memory.heap.max_size."
)


def main() -> None:
    if sys.argv[1:2] != [greeting()]:
        sys.exit("the package has changed since the jar was built")
    outgoing = os.fdopen(os.dup(1), "wb")
    os.dup2(2, 1)  # Whatever a library prints must stay out of the frames.
    outgoing.write(f"\n{greeting()}\n".encode())
    outgoing.flush()
    warnings.simplefilter("ignore", SitingWarning)  # The notes are a column.
    limits = Limits.from_words(sys.argv[2:])
    serve(sys.stdin.buffer, outgoing, partial(answer, limits=limits, places=Places(limits)))
    os._exit(0)  # The server is gone, so no search is waited for.


def answer(channel: Channel, limits: Limits, places: Places) -> None:
    with suppress(HungUpError):
        try:
            with places.one():
                procedure, keys, room = channel.receive()
                _send(channel, *_run(channel, limits, procedure, keys), room)
        except TooLargeError as error:
            channel.send("error", f"{_TOO_LARGE} {error}")
        except SitingError as error:
            is_neo4js = isinstance(error, DatabaseError) and code_of(error)
            channel.send("rethrow" if is_neo4js else "error", limits.explained(str(error)))
        except HungUpError:
            raise
        except Exception as error:  # The caller must get an answer, whatever has happened.
            traceback.print_exc()
            channel.send(
                "error",
                f"Python met a {type(error).__name__}. The server's output has the details.",
            )


def _run(
    channel: Channel, limits: Limits, procedure: str, keys: dict[str, Any] | None
) -> tuple[Sequence[str], Rows]:
    runner = CallersRunner(channel)
    if procedure == "schema":
        ensure_constraints(runner)
        return ["name"], Rows({}, pd.DataFrame({"name": list(CONSTRAINTS)}))
    config = _config(runner, keys or {}, limits)
    if procedure != "stream":
        written = _written_in(runner.transaction_ids[1]) if procedure == "write" else set()
        return COLUMNS[procedure], rows_of(procedure, runner, config, written, stop=channel.hung_up)
    plan, snapshot = modes.solve_on_snapshot(runner, config, stop=channel.hung_up)
    nodes = {
        f"{role}_node": _element_ids(runner, side, plan.assignments[role])
        for role, side in (("client", snapshot.clients), ("facility", snapshot.facilities))
    }
    return [*COLUMNS["stream"], *nodes], trips_of(plan, **nodes)


def _send(channel: Channel, columns: Sequence[str], rows: Rows, room: int) -> None:
    """`room` is how many bytes of rows the jar can hold for all calls together."""
    if channel.hung_up.is_set():  # Then the search was cut short, and nothing was written.
        return
    shared = {name: rows.shared[name] for name in columns if name not in rows.table}
    if "unserved" in shared and 2 * len(msgpack.packb(shared)) > room:
        shared |= {"unserved": None, "breakdown": None, "notes": [*shared["notes"], _LEFT_OUT]}
    others = [name for name in columns if name in rows.table]
    names = list(map(camel_case, [*shared, *others]))
    channel.send_rows(names, list(shared.values()), rows.values(others))


@lru_cache(maxsize=REMEMBERED_TRANSACTIONS)
def _written_in(transaction_id: str) -> set[str]:
    return set()


def _config(runner: Runner, keys: dict[str, Any], limits: Limits) -> Config:
    lists = {
        _LISTS[snake_case(key)]: nodes for key, nodes in keys.items() if snake_case(key) in _LISTS
    }
    config = vetted_config(
        {key: value for key, value in keys.items() if snake_case(key) not in _LISTS}, "call"
    )
    given = [snake_case(key) for key, value in keys.items() if value is not None]
    config = limits.applied_to(config, given)
    listed = {
        role: _keys(runner, role, nodes, config)
        for role, nodes in lists.items()
        if nodes is not None
    }
    return replace(config, listed=listed)


def _keys(runner: Runner, role: str, nodes: Any, config: Config) -> tuple[int, ...]:
    """The internal ids of a list of nodes."""
    name = next(key for key, own in _LISTS.items() if own == role)
    items = nodes if isinstance(nodes, list) else [nodes]
    if odd := [item for item in items if not isinstance(item, NodeReference)]:
        raise InputError(
            f"{name} must be a list of nodes, as collect(n) makes it, but it has {a_few(odd, 1)}. "
            "A call gets no files."
        )
    if not items:
        raise InputError(f"{name} is an empty list. Check the MATCH that it was collected from.")
    for rival in filter(config.gives, (f"{role}_label", f"{role}_query")):
        raise InputError(f"{name} and {rival} both choose the {name}. Give one of them.")
    with runner.transaction() as tx:
        text = query("read/keys_of_nodes")
        parts = (
            one(tx, text, nodes=items[part])["keys"] for part in slices(len(items), CALLERS_SIZE)
        )
        return tuple(sorted({key for keys in parts for key in keys}))


def _element_ids(runner: Runner, side: Side, ids: pd.Series) -> pd.Series:
    keys, of_row = np.unique(side.keys[side.nodes.positions(ids)], return_inverse=True)
    nodes: list[str] = []
    with runner.transaction() as tx:
        for part in slices(len(keys), CALLERS_SIZE):
            nodes += one(tx, query("read/nodes_of_keys"), keys=keys[part].tolist())["nodes"]
    if len(nodes) < len(keys):
        raise DatabaseError(f"A {side.nodes.role} was deleted during the call. Run it again.")
    return pd.Series(np.array(nodes, dtype=object)[of_row], ids.index, dtype=object)


if __name__ == "__main__":
    main()
