"""Trips or roads between numbered nodes, and what the data says of their direction."""

from __future__ import annotations

from dataclasses import dataclass, replace
from functools import cached_property

import numpy as np

from siting._model.config import Reading
from siting._model.errors import counted
from siting._model.notes import note
from siting._model.units import SECONDS, Unit
from siting._reading.account import use
from siting._reading.closures import note_unread_closures
from siting._reading.column import Column
from siting._reading.each_way import note_doubtful_ways, read_each_way, turned
from siting._reading.lengths import Ends, refuse_lengths
from siting._reading.one_way import BACKWARD, BOTH, FORWARD, note_unread_direction, read_ways
from siting._reading.speeds import metres_in, seconds_for
from siting._reading.table import Table
from siting._reading.way_back import pairs_in


@dataclass(frozen=True, eq=False)
class Links:
    """Lengths between nodes. A pair may be repeated. A link's *twin* is the one that runs back."""

    tails: np.ndarray
    heads: np.ndarray
    lengths: np.ndarray
    source: str  # for the summary, such as "'km' in roads.csv"
    unit: Unit | None = None
    directed: bool = False  # the data says that a link without a twin runs one way only
    two_way: bool = False  # to be followed both ways, whatever the direction is
    told_apart_by: tuple[str, ...] = ()  # other columns, which may say why a pair is repeated

    def __len__(self) -> int:
        return len(self.lengths)

    def take(self, rows: np.ndarray) -> Links:
        return replace(
            self, tails=self.tails[rows], heads=self.heads[rows], lengths=self.lengths[rows]
        )

    def turned(self) -> Links:
        return replace(self, tails=self.heads, heads=self.tails)

    def plus(self, *others: Links) -> Links:
        columns = zip(
            *((one.tails, one.heads, one.lengths) for one in (self, *others)), strict=True
        )
        tails, heads, lengths = map(np.concatenate, columns)
        return replace(self, tails=tails, heads=heads, lengths=lengths)

    def renumbered(self, of_tails: np.ndarray, of_heads: np.ndarray) -> Links:
        """The links under new node numbers, without those that have an end numbered -1."""
        links = replace(self, tails=of_tails[self.tails], heads=of_heads[self.heads])
        kept = (links.tails >= 0) & (links.heads >= 0)
        return links if kept.all() else links.take(kept)

    @cached_property
    def both_ways(self) -> tuple[np.ndarray, np.ndarray]:
        """For each link the least length of its pair, and of the way back: NaN without a twin."""
        if not len(self):
            return self.lengths, self.lengths
        count = int(max(self.tails.max(), self.heads.max())) + 1
        keys = self.tails.astype(np.int64) * count + self.heads
        pairs, of_link = np.unique(keys, return_inverse=True)
        least = np.full(len(pairs), np.inf)
        np.minimum.at(least, of_link, self.lengths)
        wanted = pairs % count * count + pairs // count
        found = np.minimum(np.searchsorted(pairs, wanted), len(pairs) - 1)
        return least[of_link], np.where(pairs[found] == wanted, least[found], np.nan)[of_link]

    def may_have_twins(self) -> bool:
        """A quick test, which a table from clients to sites fails."""
        is_tail = np.zeros(max(self.tails.max(initial=0), self.heads.max(initial=0)) + 1, bool)
        is_tail[self.tails] = True
        return bool(is_tail[self.heads].any())

    def usable(self) -> Links:
        """The links that can be travelled. A length of NaN is a blank, and infinity is "no way".

        Where one way of every pair is only padding, as in half of a matrix, the other holds both
        ways. Otherwise "no way" opposite a length shows that the links are directed.
        """
        blank = np.isnan(self.lengths)
        links = self.take(~blank) if blank.any() else self
        apart = links.tails != links.heads
        lengths = links.lengths[apart]
        if ((lengths == 0) | (lengths == np.inf)).any() and links.may_have_twins():
            there, back = (way[apart] for way in links.both_ways)
            shorter, longer = np.minimum(there, back), np.maximum(there, back)
            if (shorter == 0).all() and longer.any():
                links = replace(links, lengths=np.maximum(*links.both_ways))
            elif ((there < np.inf) & (back == np.inf)).any() and (longer < np.inf).any():
                links = replace(links, directed=True)
        finite = links.lengths < np.inf
        return links if finite.all() else links.take(finite)


def read_links(
    table: Table,
    length: Column,
    tails: np.ndarray,
    heads: np.ndarray,
    ends: Ends,
    reading: Reading,
    *,
    shares: np.ndarray | float = 1.0,
    drawn: np.ndarray | None = None,
    are_arcs: bool = False,
    may_be_one_way: bool = True,
) -> Links:
    """A link for each row, and one back where a column says that the road runs both ways.

    `shares` is the part of its row's length that each link has, where a line was cut up. `drawn`
    is the length of each link's line, where the roads have lines. `are_arcs` says that the rows are
    the edges of a directed graph, and `may_be_one_way` that nothing else has settled their ways.
    """
    use("length", length)
    found = read_each_way(table, length, ends, reading)
    closes_some = found.back is not None and bool((found.back == np.inf).any())
    ways = read_ways(table, ends, are_arcs=are_arcs, is_needed=not closes_some)
    if may_be_one_way and not (are_arcs or closes_some):
        note_unread_direction(table, reading)
    source = f"{length.name!r} in {table.title}"
    links = Links(tails, heads, found.there, source, found.unit)

    there, back = found.there, found.back
    note_doubtful_ways(
        found, np.zeros(len(there), bool) if ways is None else ways == FORWARD, reading
    )
    if ways is not None:
        has_back = ways != FORWARD
        if back is None:
            has_back &= ~_has_a_row_back(links, ways == BOTH, drawn, are_arcs, reading)
        back = np.where(has_back, there if back is None else back, np.inf)
        there = np.where(ways == BACKWARD, np.inf, there)
    if (missing := np.flatnonzero(np.isnan(there if found.columns else found.there))).size:
        refuse_lengths(length, missing, ends)
    if back is not None:
        back = np.where(np.isnan(back), np.inf, back)
    also = [f"{one.name!r} for the way back" for one in found.columns[: found.has_own_lengths]]

    if reading.speed_property:
        speeds = table.require(reading.speed_property, "speed_property")
        size = metres_in(length, found.unit, source)
        there, back = _timed(table, speeds, (there, back), size, ends, reading)
        links, also = replace(links, unit=SECONDS), [*also, f"the speeds in {speeds.name!r}"]

    note_unread_closures(table, (there if back is None else np.fmin(there, back)) < np.inf, reading)
    source += f" with {' and '.join(also)}" if also else ""
    links = replace(links, lengths=_part(there, shares), source=source)
    if back is None:
        return links.usable()
    links = links.plus(replace(links.turned(), lengths=_part(back, shares)))
    return replace(links.take(links.lengths < np.inf), directed=True)


def _timed(
    table: Table,
    speeds: Column,
    lengths: tuple[np.ndarray, np.ndarray | None],
    size: float,
    ends: Ends,
    reading: Reading,
) -> tuple[np.ndarray, np.ndarray | None]:
    """The seconds there and back. The way back may have a speed of its own, as in `BA_SPEED`."""
    there, back = lengths
    use("speed", speeds)
    seconds = seconds_for(size * there, speeds, ends, reading)
    if own := next((one.back for one in pairs_in(table, speeds) if one.forward is speeds), None):
        use("speed of the way back", own)
        back = there if back is None else back
        speeds = replace(own, cells=own.cells.astype(object).where(~own.empty(), speeds.cells))
    return seconds, None if back is None else seconds_for(
        size * back, speeds, turned(ends), reading
    )


def _part(lengths: np.ndarray, shares: np.ndarray | float) -> np.ndarray:
    return np.multiply(lengths, shares, out=lengths.copy(), where=lengths < np.inf)


def _has_a_row_back(
    links: Links, is_two_way: np.ndarray, drawn: np.ndarray | None, are_arcs: bool, reading: Reading
) -> np.ndarray:
    """A two-way road may have a row for each way, each with a length of its own.

    A twin along another line, as a crescent is to its street, is another road.
    """
    lines = replace(links, lengths=np.zeros(len(links)) if drawn is None else drawn)
    found = np.zeros(len(links), dtype=bool)
    found[is_two_way] = np.isclose(*lines.take(is_two_way).both_ways)
    found &= are_arcs | (links.tails != links.heads)  # A loop is not its own way back.
    lone = int((is_two_way & ~found).sum())
    if not (are_arcs and 0 < lone < found.sum()):
        return found
    # This graph lists both ways of its streets, so the missing ones were taken out.
    if reading.direction is None:
        note(
            f"Of the two-way streets measured by {links.source}, the graph has an edge for only "
            f"one way of {counted(lone, 'street')}, so the other way is closed. Add the edges, "
            "or confirm it with direction."
        )
    return is_two_way
