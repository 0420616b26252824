"""Trips or roads between numbered nodes, and what the data says of their direction."""

from __future__ import annotations

import re
from dataclasses import dataclass, replace
from functools import cached_property

import numpy as np
import pyarrow.compute as pc

from siting._model.config import Config
from siting._model.errors import InputError, a_few
from siting._model.notes import note
from siting._model.units import Unit
from siting._reading import names
from siting._reading.column import Column
from siting._reading.lengths import Ends, read_lengths
from siting._reading.table import Table

_FORWARD, _BOTH, _BACKWARD = 1, 0, -1
# As in OpenStreetMap and ArcGIS. Geofabrik's F, T and B are told by the B, since f and t are
# also how PostgreSQL spells false and true.
_WAYS = {
    **dict.fromkeys(["yes", "y", "true", "t", "1", "ft"], _FORWARD),
    **dict.fromkeys(["no", "n", "false", "f", "0", "", "reversible", "alternating"], _BOTH),
    **dict.fromkeys(["-1", "reverse", "tf"], _BACKWARD),
}
_GEOFABRIK_WAYS = {"F": _FORWARD, "B": _BOTH, "T": _BACKWARD}
_OF_DIRECTION = re.compile(
    r"oneway|twoway|bidir|^othertags$|^(traffic|traf|travel|flow)?dir(ection|ected)?$"
)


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
    config: Config,
    *,
    shares: np.ndarray | float = 1.0,
    drawn: np.ndarray | None = None,
) -> Links:
    """A link for each row, and one back where a column says that the road runs both ways.

    `shares` is the part of its row's length that each link has, where a line was cut up. `drawn`
    is the length of each link's line, where the roads have lines.
    """
    has_costs = bool(table.named("cost") and table.named("reverse_cost"))
    back = table.named(f"reverse_{length.name}")
    lengths, unit = read_lengths(length, ends, config, negatives=has_costs or bool(back))
    links = Links(tails, heads, _part(lengths, shares), f"{length.name!r} in {table.title}", unit)
    if back or has_costs:
        returns = read_lengths(back, ends, config, negatives=True)[0] if back else lengths
        returns = _part(returns, shares)
        for name, way in (("cost", links.lengths), ("reverse_cost", returns)) if has_costs else ():
            way[table.require(name, name).numbers() < 0] = np.inf
        return _directed(links.plus(replace(links.turned(), lengths=returns)))
    if column := next((one for one in table.columns if is_one_way(one.name)), None):
        ways = np.where(column.empty() & _roundabouts(table), _FORWARD, _ways(column, ends))
        against = ways == _BACKWARD
        links = replace(
            links, tails=np.where(against, heads, tails), heads=np.where(against, tails, heads)
        )
        unlisted = (ways == _BOTH) & ~_is_listed_both_ways(links, ways == _BOTH, drawn)
        return _directed(links.plus(links.take(unlisted).turned()))
    return links.usable()


def is_one_way(name: str) -> bool:
    return names.squeezed(name) in ("oneway", "isoneway")


def note_unread_direction(table: Table, config: Config) -> None:
    """Columns such as `dir` have codes that differ from one source to the next."""
    if config.direction or any(is_one_way(name) or "reverse_" in name for name in table.names):
        return
    unread = [name for name in table.names if _OF_DIRECTION.search(names.squeezed(name))]
    if unread := unread + ["junction"] * bool(_roundabouts(table).any()):
        note(
            f"{a_few(unread)} in {table.title} may mark one-way streets, but is not read. Put "
            "yes, no or -1 in 'oneway', or say with direction how every link is followed."
        )


def _roundabouts(table: Table) -> np.ndarray:
    """OpenStreetMap leaves out `oneway` on a roundabout, where it goes without saying."""
    column = table.named("junction")
    if column is None:
        return np.zeros(len(table), dtype=bool)
    return column.cells.isin(["roundabout", "circular"]).to_numpy()


def _part(lengths: np.ndarray, shares: np.ndarray | float) -> np.ndarray:
    return np.multiply(lengths, shares, out=lengths.copy(), where=lengths < np.inf)


def _directed(links: Links) -> Links:
    return replace(links.take(links.lengths < np.inf), directed=True)


def _is_listed_both_ways(links: Links, chosen: np.ndarray, drawn: np.ndarray | None) -> np.ndarray:
    """A road may have a row for each way, each with a length of its own.

    A twin along another line, as a crescent is to its street, is another road.
    """
    lines = replace(links, lengths=np.zeros(len(links)) if drawn is None else drawn)
    found = np.zeros(len(links), dtype=bool)
    found[chosen] = np.isclose(*lines.take(chosen).both_ways)
    return found


def _ways(column: Column, ends: Ends) -> np.ndarray:
    codes, distinct = column.factorize()
    cells = pc.utf8_trim_whitespace(distinct.text).to_pylist()
    if "B" in cells or {"F", "T"}.intersection(cells):
        known, spelled = _GEOFABRIK_WAYS if "B" in cells else {}, cells
    else:
        known, spelled = _WAYS, [cell.lower().removesuffix(".0") for cell in cells]
    for code, cell in enumerate(spelled):
        if cell not in known:
            start, end = ends(int((codes == code).argmax()))
            raise InputError(
                f"{column.name!r} is {a_few([cells[code]])} from {a_few([start])} to "
                f"{a_few([end])}. Write yes, no, or -1 for a street that runs against its link."
            )
    if "n" in spelled and not {"ft", "tf"}.isdisjoint(spelled):
        note(
            f"'N' in {column.name!r} of {column.notation.title} is read as a two-way street, "
            "although beside FT and TF it may mean a closed one, as in ArcGIS. Remove the roads "
            "that are closed, and write no for the others."
        )
    return np.array([known[cell] for cell in spelled] + [_BOTH])[codes]
