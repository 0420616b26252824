"""A table of who goes where today: which columns hold the clients and the sites, and which ids."""

from collections.abc import Callable

import numpy as np
import pandas as pd

from siting._files.formats import open_table
from siting._model.config import Config, Scoring
from siting._model.dataset import Dataset, Nodes
from siting._model.errors import InputError
from siting._model.given import Given
from siting._reading import names
from siting._reading.column import Column, positions_in
from siting._reading.table import Table, flag

_NAMES = {"client": names.CLIENT, "facility": names.FACILITY | {"assigned", "current", "to"}}
_NO_IDS = names.LENGTH | names.NUMERIC | {"cluster"}


def read_assignments(sources: Scoring, config: Config, dataset: Dataset) -> Given:
    table = open_table(sources, config, "assignments")
    assert table
    client, site = _ends(table, sources, dataset)
    clients, sites = _positions(dataset.clients, client), _positions(dataset.facilities, site)
    strangers = {
        "client": ((clients < 0) & ~client.empty(), client.ids()),
        "site": ((sites < 0) & ~site.empty(), site.ids()),
    }
    cluster = table.named("cluster")
    clusters = cluster.factorize()[0] if cluster else np.zeros(len(table), dtype=np.int64)
    source = f"{table.title} ({client.name or 'the index'!r} to {site.name!r})"
    return Given.of((clients, sites, clusters), strangers, source, sources.skip_unknown)


def _ends(table: Table, sources: Scoring, dataset: Dataset) -> tuple[Column, Column]:
    """The columns of the clients and of the sites: by the keys, by their names, or by their ids."""
    unlikely = table.meaning(_NO_IDS)
    spare = [one for one in table.columns if one not in unlikely]
    spare += [] if table.index_is_made_up else [table.index]
    named = {}
    for role, vocabulary in _NAMES.items():
        key = f"assignment_{role}_column"
        name = getattr(sources, key)
        named[role] = [table.require(name, key)] if name else table.meaning(vocabulary)

    def clients_in(column: Column) -> int:
        """Counted once each, since a site may bear the name of a client."""
        return int((np.unique(_positions(dataset.clients, column)) >= 0).sum())

    def sites_in(column: Column) -> int:
        return int((_positions(dataset.facilities, column) >= 0).sum())

    others = [one for one in spare if one not in named["facility"]]
    client = _best(table, "client", named["client"] or others, clients_in)
    others = [one for one in spare if one.text != client.text]
    return client, _best(table, "facility", named["facility"] or others, sites_in)


def _best(table: Table, role: str, columns: list[Column], fit: Callable[[Column], int]) -> Column:
    key, what = f"assignment_{role}_column", f"the {role} of each assignment"
    if len(columns) == 1:
        return columns[0]
    fits = {column: fit(column) for column in columns}
    most = max(fits.values(), default=0)
    if not most:
        raise InputError(
            f"No column of {table.name} holds {what}. {table.listing} Spell the ids as the data "
            f"does, or name the column with {flag(key)}."
        )
    best = [column for column in columns if fits[column] == most]
    table.only_distinct(best, what, key)
    return best[0]


def _positions(nodes: Nodes, column: Column) -> np.ndarray:
    """By the spelling, unless the ids themselves tell 7 from "7"."""
    ids = Column("", pd.Series(nodes.ids, dtype=object), column.notation)
    spelled = positions_in(ids, column)
    if ids.is_unique() or column.untyped:
        return spelled
    exact = nodes.positions(column.filled())
    return np.where(exact >= 0, exact, spelled)
