"""A table of who goes where today: which columns hold the clients and the sites, and which ids."""

from dataclasses import replace

import numpy as np
import pandas as pd
import pyarrow.compute as pc

from siting._files.formats import open_table
from siting._files.matrix import header_of
from siting._model.config import Reading, Scoring
from siting._model.dataset import Dataset, Nodes
from siting._model.errors import InputError, a_few
from siting._model.given import Given
from siting._model.notes import note
from siting._model.plan import ASSIGNMENT_COLUMNS
from siting._reading import names
from siting._reading.column import Column, positions_in
from siting._reading.table import Table, flag

_NAMES = {"client": names.CLIENT, "facility": names.FACILITY | {"assigned", "current", "to"}}
_NO_IDS = names.LENGTH | names.NUMERIC | {"cluster"}


def read_assignments(sources: Scoring, reading: Reading, dataset: Dataset) -> Given:
    table = open_table(sources, reading, "assignments")
    assert table
    client, site = _ends(table, sources, dataset)
    _require_a_header(table, client, site, dataset)
    if client.empty_or_null().all() and len(table) > len(site.factorize()[1]):
        client.refuse_gaps("Fill in the clients, or name assignment_client_column.")
    clients, sites = _positions(dataset.clients, client), _positions(dataset.facilities, site)
    strangers = {
        "client": ((clients < 0) & ~client.empty_or_null(), client.ids()),
        "site": ((sites < 0) & ~site.empty_or_null(), site.ids()),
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
    is_export = set(ASSIGNMENT_COLUMNS) <= set(table.names)  # whose other columns are the user's
    named = {}
    for role, vocabulary in _NAMES.items():
        key = f"assignment_{role}_column"
        name = getattr(sources, key) or (role if is_export else None)
        named[role] = [table.require(name, key)] if name else table.meaning(vocabulary)

    others = [one for one in spare if one not in named["facility"]]
    client = _client_column(table, named["client"] or others, dataset.clients)
    others = [one for one in spare if one.text != client.text]
    if sources.assignment_facility_column or is_export:
        return client, named["facility"][0]
    return client, _site_column(table, named["facility"], others, dataset.facilities)


def _client_column(table: Table, columns: list[Column], clients: Nodes) -> Column:
    """A site may bear the name of a client, so the column with the most different ids."""
    holders = _holders(columns, clients)
    counts = [pc.count_distinct(one.text).as_py() for one in holders]
    most = [one for one, count in zip(holders, counts, strict=True) if count == max(counts)]
    return _only(table, "client", columns if len(columns) == 1 else most)


def _site_column(table: Table, named: list[Column], others: list[Column], sites: Nodes) -> Column:
    holders = _holders(others, sites)
    likely = [one for one in holders if one in named or names.means(one.name, names.MAYBE_FACILITY)]
    unnamed = holders or (others if len(others) == 1 else [])
    site = _only(table, "facility", likely or named or unnamed)
    # Numbers may be ids by chance, but words are not.
    if rivals := [one.name for one in holders if one.text != site.text and not one.is_numeric()]:
        note(
            f"In {table.title}, the sites are taken from {site.name!r}, although {a_few(rivals)} "
            "has ids of sites too. Say which with assignment_facility_column."
        )
    return site


def _holders(columns: list[Column], nodes: Nodes) -> list[Column]:
    """Those with the most ids, and all that are mostly ids, so that no typo decides."""
    found = [int((_positions(nodes, column) >= 0).sum()) for column in columns]
    return [
        column
        for column, count in zip(columns, found, strict=True)
        if count and (count == max(found) or 2 * count >= (~column.empty()).sum())
    ]


def _only(table: Table, role: str, columns: list[Column]) -> Column:
    key, what = f"assignment_{role}_column", f"the {role} of each assignment"
    if (column := table.only_distinct(columns, what, key)) is None:
        raise InputError(
            f"No column of {table.name} holds {what}. {table.listing} Spell the ids as the data "
            f"does, or name the column with {flag(key)}."
        )
    return column


def _require_a_header(table: Table, client: Column, site: Column, dataset: Dataset) -> None:
    ends = (dataset.clients, client), (dataset.facilities, site)
    tops = [_positions(nodes, header_of([column]))[0] for nodes, column in ends]
    if not table.is_frame and min(tops) >= 0:
        raise InputError(
            f"The first row of {table.name} assigns {client.name!r} to {site.name!r}. Put a row "
            "above it that names the columns, such as client and facility."
        )


def _positions(nodes: Nodes, column: Column) -> np.ndarray:
    """By the spelling, unless the ids themselves tell 7 from "7"."""
    ids = Column("", pd.Series(nodes.ids, dtype=object), column.notation)
    spelled = positions_in(ids, column)
    if pc.any(pc.starts_with(column.text, "'")).as_py():  # as an export marks what is no formula
        bare = pc.replace_substring_regex(column.text, "^'", "").to_pandas()
        spelled = np.where(spelled >= 0, spelled, positions_in(ids, replace(column, cells=bare)))
    if ids.is_unique() or column.untyped:
        return spelled
    exact = nodes.positions(column.filled())
    return np.where(exact >= 0, exact, spelled)
