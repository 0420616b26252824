"""Who goes where today, from relationships of the user's own."""

from functools import partial
from typing import Any

import neo4j
import numpy as np
import pandas as pd

from siting._model.config import Scoring
from siting._model.dataset import objects
from siting._model.errors import InputError, a_few, did_you_mean
from siting._model.given import Given
from siting._neo4j.batches import by_keys, find_keys, shrinking
from siting._neo4j.queries import query, quote
from siting._neo4j.reading.snapshot import Snapshot
from siting._neo4j.runner import Runner

_COLUMNS = ("tail", "head", "tail_name", "head_name", "cluster", "plan")


def read_assignments(runner: Runner, sources: Scoring, snapshot: Snapshot) -> Given:
    """The relationships may run from the clients to the sites, or the other way."""

    def read(size: int) -> pd.DataFrame:
        work = partial(_relationships, types=sources.assignment_type, snapshot=snapshot, size=size)
        return runner.transact(work, write=False)

    source = f"the relationships of type {a_few(sources.assignment_type)}"
    rows, remark = _of_one_plan(shrinking(read, runner), source)
    keys = rows[["tail", "head"]].to_numpy(dtype=np.int64).T
    names = rows[["tail_name", "head_name"]].to_numpy().T
    as_client, as_site = snapshot.clients.positions(keys), snapshot.facilities.positions(keys)

    # How many ends of each row are known, if its tail is the client and if its head is.
    forwards, backwards = (as_client >= 0).astype(int) + (as_site[::-1] >= 0)
    # Where the clients are the sites, both ways fit, and the end with more nodes is the clients'.
    tails, heads = (len(np.unique(end)) for end in keys)
    is_turned = np.where(forwards == backwards, heads > tails, backwards > forwards)
    end, row = is_turned.astype(int), np.arange(len(rows))
    clients, sites = as_client[end, row], as_site[1 - end, row]
    strangers = {"client": (clients < 0, names[end, row]), "site": (sites < 0, names[1 - end, row])}
    clusters = pd.factorize(rows["cluster"].map(str))[0]
    return Given.of((clients, sites, clusters), strangers, source + remark, sources.skip_unknown)


def _relationships(
    tx: neo4j.Transaction, types: tuple[str, ...], snapshot: Snapshot, size: int
) -> pd.DataFrame:
    columns: list[list[Any]] = [[] for _ in _COLUMNS]
    ids = {"clientId": snapshot.clients.id_property, "siteId": snapshot.facilities.id_property}
    for kind in types:
        keys = find_keys(tx, query("read/select_type", type=quote(kind)), size)
        if not len(keys):
            known = tx.run(query("read/types")).value()
            raise InputError(
                f"assignment_type is {kind!r}, but no relationship has that type. The types are "
                f"{a_few(known, 15) or 'none'}.{did_you_mean(kind, known)}"
            )
        for batch in by_keys(tx, query("read/assigned"), keys, size, type=kind, **ids):
            for column, values in zip(columns, batch["columns"], strict=True):
                column += values
    return pd.DataFrame(dict(zip(_COLUMNS, map(objects, columns), strict=True)), dtype=object)


def _of_one_plan(rows: pd.DataFrame, source: str) -> tuple[pd.DataFrame, str]:
    """Stored plans may share the type with the user's own relationships, which then come first."""
    is_stored = rows["plan"].notna()
    plans = rows["plan"][is_stored].map(str).unique()
    if len(plans) and not is_stored.all():
        return rows[~is_stored], f" that are no part of a stored plan ({a_few(plans)})"
    if len(plans) > 1:
        raise InputError(
            f"Several stored plans have {source}: {a_few(plans)}. To score one, give "
            "graph.plan(name).assignments, or the file from `siting export`, as assignments."
        )
    return rows, ""
