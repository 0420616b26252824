"""Distances and roads as the relationships that a load will store."""

from collections.abc import Iterator
from dataclasses import dataclass, replace
from typing import Any

import neo4j
import numpy as np
import pandas as pd

from siting._files.roads import Roads
from siting._model.config import Reading
from siting._model.dataset import as_floats, objects
from siting._model.errors import InputError, counted
from siting._model.units import known
from siting._neo4j.batches import one, slices_by_weight
from siting._neo4j.loading.matching import Rows, network_slots
from siting._neo4j.origin import ORIGIN
from siting._neo4j.queries import query
from siting._reading.direction import in_one_unit
from siting._reading.geometry import Geometry
from siting._reading.links import Links
from siting._reading.measures.points import flattened
from siting._reading.streets import Streets, in_system_of

PAIR = ["tail", "head"]


@dataclass(frozen=True)
class LinkTable:
    """The relationships from one set of nodes to another, or among one."""

    tails: Rows
    heads: Rows
    pairs: pd.DataFrame  # a row for each, in the order of the tails
    marks: dict[str, Any]  # what they all share

    def batches(self, size: int) -> Iterator[tuple[slice, pd.DataFrame]]:
        """Runs of tails, with their pairs."""
        starts = self.pairs["tail"].searchsorted(np.arange(len(self.tails.keys) + 1))
        for part in slices_by_weight(np.diff(starts) + 1, size):
            yield part, self.pairs.iloc[starts[part.start] : starts[part.stop]]

    def existing(self, tx: neo4j.Transaction, reading: Reading, keys: np.ndarray) -> pd.DataFrame:
        """The relationships that start at these nodes, and that a load may change."""
        found = one(
            tx,
            query("load/existing", **network_slots(reading)),
            keys=keys.tolist(),
            onlyLoaded=self.tails.ends.id_property == ORIGIN,
        )
        ends = {name: np.array(found[f"{name}s"], np.int64) for name in ("key", *PAIR)}
        marks = {
            f"old_{name}": pd.Series(objects(found[f"{name}s"]), dtype=object)
            for name in ("oneway", "unit", "network", "line")
        }
        return pd.DataFrame({**ends, **marks, "old_length": as_floats(found["lengths"])})


def of_distances(
    links: Links, clients: Rows, sites: Rows | None, reading: Reading
) -> list[LinkTable]:
    """`links` number the clients first, and then the sites if those are other nodes."""
    pairs, marks = _pairs(links, reading)
    if sites is None:
        # Trips among one set of places chain, so another type would pass for a network.
        is_plain = reading.relationship_type[0] == Reading.relationship_type[0]
        return [
            LinkTable(clients, clients, pairs, marks | {"network": None if is_plain else False})
        ]
    first_site = len(clients.keys)
    backward = pairs["tail"] >= first_site
    pairs[PAIR] -= (pairs[PAIR] >= first_site) * first_site
    return [
        LinkTable(clients, sites, pairs[~backward], marks | {"network": None}),
        LinkTable(sites, clients, pairs[backward], marks | {"network": None}),
    ]


def of_network(
    roads: Roads, position: Geometry | None, junctions: Rows, reading: Reading
) -> LinkTable:
    """`position` is that of the junctions, as it will be stored."""
    pairs, marks = _pairs(roads.links, reading, _lines(roads, position))
    return LinkTable(junctions, junctions, pairs, marks | {"network": True})


def _lines(roads: Roads, position: Geometry | None) -> np.ndarray | None:
    """For each link x and y in turn, or None if it is straight."""
    if not (position and roads.position and roads.courses):
        return None
    courses = in_system_of(position, roads.position, roads.courses)
    streets = Streets.of(roads.links, flattened(position), courses)
    lines, found = streets.lines, np.full(len(streets.lines.sizes) + 1, None)
    curved, starts = np.flatnonzero(lines.sizes > 2), lines.starts
    found[curved] = objects(
        lines.points[starts[row] : starts[row] + lines.sizes[row]].ravel().tolist()
        for row in curved
    )
    return found[streets.of_link]


def _pairs(
    links: Links, reading: Reading, lines: np.ndarray | None = None
) -> tuple[pd.DataFrame, dict[str, Any]]:
    """`oneway` keeps what the source said of direction, in the way that OpenStreetMap does."""
    (links,), unit = in_one_unit([links], reading)
    unit = unit or known(reading.unit)
    oneway = None
    if links.two_way:
        ends = np.sort([links.tails, links.heads], axis=0)
        links, oneway = replace(links, tails=ends[0], heads=ends[1]), np.zeros(len(links), bool)
    elif links.directed:
        oneway = np.isnan(links.both_ways[1])
    rows = {"tail": links.tails, "head": links.heads, "length": links.lengths, "oneway": oneway}
    table = (
        pd.DataFrame(rows | {"line": lines}).sort_values([*PAIR, "length"]).drop_duplicates(PAIR)
    )
    return table.astype({"oneway": object}), {"unit": unit and unit.symbol}


def fitted(table: LinkTable, tx: neo4j.Transaction, reading: Reading, size: int) -> LinkTable:
    """Refuse a pair whose relationship is in doubt, and turn two-way links as they are stored."""
    if table.pairs.empty or min(table.tails.keys.max(), table.heads.keys.max()) < 0:
        return table
    there = _stored_pairs(table, tx, reading, size)
    pairs, width = table.pairs, len(table.heads.keys)
    tails, heads = (pairs[end].to_numpy(np.int64) for end in PAIR)
    wanted = tails * width + heads
    if table.tails is table.heads:
        back = heads * width + tails
        turned = np.isin(back, there["pair"][there["two_way"]]) & pairs["oneway"].eq(False)
        turned &= ~np.isin(wanted, there["pair"]) & ~np.isin(back, wanted)
        wanted = np.where(turned, back, wanted)
        pairs = pairs.assign(tail=wanted // width, head=wanted % width).sort_values(PAIR)
    there = there[there["pair"].isin(wanted)]

    def refuse(doubtful: "pd.Series[bool]", what: str, remedy: str) -> None:
        if len(found := there["pair"][doubtful].unique()):
            tail, head = divmod(found[0], width)
            others = len(found) - 1
            verb = "does" if others == 1 else "do"
            more = f", and so {verb} {counted(others, 'other pair')}" if others else ""
            raise InputError(
                f"The pair from {table.tails.ends.ids[tail]!r} to {table.heads.ends.ids[head]!r} "
                f"has {what}{more}. Nothing was changed. {remedy}, or load under another "
                "relationship_type."
            )

    kind = reading.relationship_type[0]
    refuse(
        there["pair"].duplicated(),
        f"several {kind} relationships in the graph",
        "A row can stand for only one, so keep one",
    )
    refuse(
        there["has_own_mark"],
        f"a {kind} relationship with a property 'network' of your own",
        "A load would overwrite that, so rename it",
    )
    return replace(table, pairs=pairs)


def _stored_pairs(
    table: LinkTable, tx: neo4j.Transaction, reading: Reading, size: int
) -> pd.DataFrame:
    """A row for each relationship among the table's nodes, with its two ends as one number."""
    tails, heads = (
        pd.Series(np.flatnonzero(side.keys >= 0), side.keys[side.keys >= 0])
        for side in (table.tails, table.heads)
    )
    parts = []
    for part, _ in table.batches(size):
        keys = table.tails.keys[part]
        there = table.existing(tx, reading, keys[keys >= 0])
        there = there[heads.index.get_indexer(pd.Index(there["head"])) >= 0]
        tail, head = tails.loc[there["tail"]].to_numpy(), heads.loc[there["head"]].to_numpy()
        marks = there["old_network"]
        found = {
            "pair": tail * len(table.heads.keys) + head,
            "two_way": np.array([mark is False for mark in there["old_oneway"]], bool),
            "has_own_mark": np.array([not isinstance(m, bool) and m != "" for m in marks], bool),
        }
        parts.append(pd.DataFrame(found))
    return pd.concat(parts, ignore_index=True)
