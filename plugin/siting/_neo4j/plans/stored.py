"""Read a stored plan, whole, and the history of runs."""

import time
from collections.abc import Callable
from dataclasses import dataclass
from functools import partial
from typing import Any

import neo4j
import numpy as np
import pandas as pd

from siting._model.dataset import as_floats, id_column, objects
from siting._model.errors import DatabaseError, InputError, a_few, did_you_mean
from siting._model.plan import Plan
from siting._neo4j.batches import by_keys, find_keys, shrinking
from siting._neo4j.plans.locks import locked
from siting._neo4j.plans.run_node import config_of, plan_of, require_known_format
from siting._neo4j.queries import query, quote
from siting._neo4j.runner import Runner, is_forbidden

STEADY_READS = 3


@dataclass(frozen=True)
class Stored:
    """A run node's properties, and those of its relationships that were found."""

    run: dict[str, Any]
    assignments: pd.DataFrame
    importance: np.ndarray  # on each of them; NaN where none is stored

    @property
    def is_whole(self) -> bool:
        counted_right = len(self.assignments) == self.run.get("relationships")
        return counted_right and not self.assignments.isna().any(axis=None)

    @property
    def plan(self) -> Plan:
        return plan_of(self.run, self.assignments, self.importance)


def find_plan(runner: Runner, name: str) -> Stored | None:
    """The current plan of a name. It lacks assignments only if someone deleted them."""

    def unlocked(size: int) -> Stored | None:
        return runner.transact(partial(_read, name=name, size=size), write=False)

    def under_lock(size: int) -> Stored | None:
        with locked(runner, name) as (tx, _):
            stored = _read(tx, name, size)
            tx.rollback()
        return stored

    def read(size: int) -> Stored | None:
        stored = unlocked(size)
        if stored is None or stored.is_whole:
            return stored
        if runner.is_callers:  # A call in the server needs the plan only as a start.
            return stored
        # Either a writer is at work or the graph has lost part of the plan: the lock tells which.
        try:
            return runner.persist(partial(under_lock, size))
        except DatabaseError as error:
            if not is_forbidden(error):
                raise
        return _settled(partial(unlocked, size), stored)

    stored = shrinking(read, runner)
    return stored if stored and stored.run else None


def require_plan(runner: Runner, name: str) -> Stored:
    stored = find_plan(runner, name)
    if stored is None:
        raise InputError(no_such_plan(runner, name))
    return stored


def list_runs(runner: Runner, name: str | None) -> pd.DataFrame:
    def read(tx: neo4j.Transaction) -> pd.DataFrame:
        result = tx.run(query("plan/runs"), name=name)
        runs = pd.DataFrame(result.values(), columns=list(result.keys()))
        if runs["k"].isna().any():  # which would turn the others into floats
            runs["k"] = objects(None if pd.isna(k) else int(k) for k in runs["k"])
        return runs

    return runner.transact(read, write=False)


def selection_of(kind: str) -> str:
    """The clause that finds the relationships of `$runId` and `$name`."""
    return query("plan/select", type=quote(kind))


def assignment_keys(
    tx: neo4j.Transaction, name: str, run_id: str, kind: str, size: int
) -> np.ndarray:
    return find_keys(tx, selection_of(kind), size, name=name, runId=run_id)


def no_such_plan(runner: Runner, name: str) -> str:
    names = [row["name"] for row in runner.read(query("plan/names")) if row["stored"]]
    known = f"The plans are {a_few(names, 30)}." if names else "`siting write` stores one."
    return f"There is no plan named {name!r}.{did_you_mean(name, names)} {known}"


def _settled(read: Callable[[], Stored | None], last: Stored) -> Stored | None:
    """For a user who cannot lock: read until the plan is whole, or stays short in the same way."""
    repeats = 0
    while repeats < STEADY_READS:
        time.sleep(0.25 * 2**repeats)
        stored = read()
        if stored is None or stored.is_whole:
            return stored
        same = stored.run == last.run and len(stored.assignments) == len(last.assignments)
        repeats, last = repeats + 1 if same else 0, stored
    return last


def _read(tx: neo4j.Transaction, name: str, size: int) -> Stored | None:
    found = tx.run(query("plan/current"), name=name).value()
    if not found:
        return None
    run = found[0] or {}  # Empty in the midst of a commit, or if the user deleted the node.
    require_known_format(run)
    columns: list[list[Any]] = [[] for _ in range(6)]
    if run:
        keys = assignment_keys(tx, name, run["runId"], run["relationshipType"], size)
        id_of = config_of(run).id_of
        known = {"runId": run["runId"], "clientId": id_of("client"), "siteId": id_of("facility")}
        for row in by_keys(tx, query("plan/assignments"), keys, size, **known):
            for column, values in zip(columns, row["columns"], strict=True):
                column += values
    client_keys, clients, sites, clusters, distances, importance = columns
    assignments = pd.DataFrame(
        {
            "client": id_column(objects(clients)),
            "facility": id_column(objects(sites)),
            "cluster": np.nan_to_num(as_floats(clusters), nan=-1).astype(np.int64),
            "distance": as_floats(distances),
        }
    )
    as_written = np.lexsort((assignments["cluster"], client_keys))
    assignments = assignments.iloc[as_written].reset_index(drop=True)
    return Stored(run, assignments, as_floats(importance)[as_written])
