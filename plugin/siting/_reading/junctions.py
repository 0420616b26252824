"""Putting places on a network: at the junction that they name, or are, or else by snapping."""

from dataclasses import dataclass

import numpy as np

from siting._model.config import Reading
from siting._model.errors import InputError, a_few, counted, did_you_mean
from siting._model.notes import note
from siting._reading import names
from siting._reading.column import Column, positions_in
from siting._reading.network import Junctions, Network, Parts
from siting._reading.places import Places, Sides
from siting._reading.snapping import Snapper, lie_at
from siting._reading.systems import Positions
from siting._reading.table import Table


@dataclass(frozen=True)
class Attached:
    nodes: list[np.ndarray]  # for each side, the node of each place
    n_nodes: int  # with a node of its own for each place that is on no junction
    words: str = ""
    positions: Positions | None = None
    junctions: Junctions | None = None  # if they had to be read
    snapper: Snapper | None = None  # if it moved any place


def attach(sides: Sides, network: Network, parts: Parts, reading: Reading) -> Attached:
    known = [network.clients] if network.sites is None else [network.clients, network.sites]
    name = reading.junction_property
    if name and not any(places.table.has(name) for places in sides):
        sides.clients.table.require(name, "junction_property")
    linked = [np.append(parts.linked, False)[nodes] for nodes in known]
    if network.junctions is None or (all(map(np.all, linked)) and not name):
        return Attached(known, network.n_nodes)

    junctions = network.junctions()
    snapper = Snapper(sides, junctions, parts, reading)
    found, ways = [], []
    for places, own, is_linked in zip(sides, known, linked, strict=True):
        nodes = np.where(is_linked, own, -1)
        column = junction_column(places.table, junctions, reading) or places.junction
        if column and column is not places.ids:
            named = _named(places, column, junctions, ~is_linked | bool(name))
            nodes = np.where(named >= 0, named, nodes)
            ways += [f"{places.whose} at the junctions in {column.name!r}"] * bool(named.max() >= 0)
        elif junctions.ids and are_junctions(places, junctions, reading, not places.table.is_graph):
            rows = positions_in(junctions.ids, places.ids)
            nodes = np.where((rows >= 0) & ~is_linked, junctions.nodes[rows], nodes)
        if (nodes < 0).any() and snapper.can_place(places):
            if is_linked.any():
                _note_stragglers(places, (nodes < 0) & snapper.located(places), reading)
            nodes = snapper.snap(places, nodes)
        if (nodes < 0).all():
            raise _unplaced(places, junctions)
        found.append(np.where(nodes < 0, own, nodes))

    n_nodes = network.n_nodes
    for nodes in found:
        adrift = np.flatnonzero(nodes < 0)
        nodes[adrift] = n_nodes + np.arange(len(adrift))
        n_nodes += len(adrift)
    words = "".join(f"; {way}" for way in (*ways, snapper.words) if way)
    if not snapper.snapped:
        return Attached(found, n_nodes, words, junctions=junctions)
    return Attached(found, n_nodes, words, snapper.positions, junctions, snapper)


def junction_column(table: Table, junctions: Junctions, reading: Reading) -> Column | None:
    """The column that the key names, or else the one that is named and filled as such."""
    if reading.junction_property:
        return table.named(reading.junction_property)
    ids = junctions.ids
    usual = [one for one in table.meaning(names.JUNCTION) if ids and mostly_among(one, ids)]
    return table.only_distinct(usual, "the junction", "junction_property")


def are_junctions(
    places: Places, junctions: Junctions, reading: Reading, by_id_alone: bool
) -> bool:
    """Whether a place with a junction's id is that junction. Numbers may agree by chance.

    Without `by_id_alone`, the positions must agree too: in a graph, equal ids join no nodes.
    """
    column = junction_column(places.table, junctions, reading) or places.junction
    if column or junctions.ids is None:
        return column is places.ids
    rows = positions_in(junctions.ids, places.ids)
    if rows.max() < 0:
        return False
    if junctions.position and places.position:
        is_text = by_id_alone and not places.ids.is_numeric()
        return not places.is_numbered and (is_text or lie_at(places, junctions, rows, reading))
    if not by_id_alone:
        return False
    is_everyone = len(places) == len(junctions.ids) and rows.min() >= 0
    if places.is_numbered and not (is_everyone and places.position is None):
        return False
    if places.is_numbered or (not is_everyone and _may_be_row_numbers(places, junctions, reading)):
        note(
            f"The ids of {places.whose} run {a_few(places.nodes.ids[:3])}, like row numbers, and "
            "are taken for junctions of the network. Name the column that holds each one's "
            "junction with junction_property, or give the network's coordinates with junctions."
        )
    return True


def mostly_among(column: Column, ids: Column) -> bool:
    """Whether at least half of the first cells that are filled are among the ids."""
    top = column.take(slice(500))
    top = top.take(np.flatnonzero(~top.empty()))
    return len(top) > 0 and bool((positions_in(ids, top) >= 0).mean() >= 0.5)


def spare_columns(table: Table, reading: Reading) -> list[Column]:
    """Whatever could hold ids: positions and amounts would match by chance only."""
    taken = [*table.meaning(names.NUMERIC), *map(table.named, reading.needs.client_properties)]
    taken += map(table.named, reading.needs.facility_properties)
    return [column for column in table.columns if column not in taken]


def _may_be_row_numbers(places: Places, junctions: Junctions, reading: Reading) -> bool:
    """Ids that count from 0 or 1, in a table that has another way of saying where its rows are."""
    if not places.ids.counts_rows():
        return False
    others = [one for one in spare_columns(places.table, reading) if one is not places.ids]
    return places.position is not None or any(
        junctions.ids and (positions_in(junctions.ids, one) >= 0).all() for one in others
    )


def _named(places: Places, column: Column, junctions: Junctions, asked: np.ndarray) -> np.ndarray:
    """The node that each of the asked places names, or -1 where its cell is empty."""
    if junctions.ids is None:
        raise InputError(
            f"junction_property is {column.name!r}, but no property identifies {junctions.title}. "
            f"Give them a unique id, or a unique {column.name!r}."
        )
    rows = positions_in(junctions.ids, column)
    if (unknown := asked & (rows < 0) & ~column.empty()).any():
        strangers = column.take(np.flatnonzero(unknown)).ids()
        hint = did_you_mean(strangers[0], junctions.ids.take(slice(10_000)).ids())
        places.nodes.refuse(
            unknown,
            f"{column.name!r} names a junction that the network lacks ({a_few(strangers, 3)})",
            f"Correct it, or name another column with junction_property.{hint}",
        )
    return np.where(asked & (rows >= 0), junctions.nodes[rows], -1)


def _note_stragglers(places: Places, snapped: np.ndarray, reading: Reading) -> None:
    """Where the others have links of their own, a place without any may really be cut off."""
    if snapped.any() and reading.max_snap is None:
        note(
            f"No link leads to {counted(int(snapped.sum()), places.nodes.role)}, although the "
            f"others have links: {a_few(places.nodes.ids[snapped])}. They are snapped to the "
            "network. Link them, or confirm this with max_snap."
        )


def _unplaced(places: Places, junctions: Junctions) -> InputError:
    if places.position is None:
        lack = "they have no coordinates to be snapped by"
    else:
        remedy = "" if places.table.is_graph else " (give them with junctions)"
        lack = f"the network has no coordinates to snap them to{remedy}"
    if places.table.is_graph:
        joined = "None of them has such a relationship, so check relationship_type"
    else:
        sample = junctions.ids and a_few(junctions.ids.take(slice(3)).ids())
        joined = f"No column holds the ids of its junctions, such as {sample}"
    return InputError(
        f"Nothing puts {places.whose} on the network of {junctions.title}. {joined}; and {lack}. "
        f"Name each one's junction with junction_property. {places.table.listing}"
    )
